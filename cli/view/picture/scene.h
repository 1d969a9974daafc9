/* What a trace's events add up to: the memory image, and where each thread has got to.
 *
 * The image says which nodes are linked. But a drawing must also show a node that was unlinked
 * while a thread still stands on it, and events do not show local variables. So the scene keeps,
 * for each thread, the last few nodes that its operation met, and takes those for what it can
 * still reach. That is a guess, which no verdict depends on.
 *
 * A scene takes one event at a time. Its size follows the nodes and threads, not the events. */
#ifndef CLI_VIEW_PICTURE_SCENE_H
#define CLI_VIEW_PICTURE_SCENE_H

#include "sp_audit/image/image.h"
#include "spec/spec.h"

typedef struct {
    uint32_t thread;
    bool running;
    event invoke; /* of its latest operation */
    event latest; /* never `contents` */
    uint64_t invoke_index, latest_index;
    const char *phase; /* "parse", "modify" or NULL */
    node_ref position; /* the last published node that it touched */
    /* Events do not show local variables. These stand in for them: the last few nodes that its
     * walk met, and all that it has met in a modify phase since. */
    node_list recent;
    ARRAY(field_ref) shared_locks;
} scene_thread;

typedef struct {
    bool published;
    bool referred_to_at_start; /* before the first operation */
    bool deleted; /* a delete of its key has stored to it, and no insert of that key since */
    int64_t deleted_key;
    uint32_t owner; /* in a lock, the thread whose own variables it holds; or 0 */
} node_history;

typedef struct {
    trace_header header;
    const spec *kind;      /* of a queue, a stack, a counter or a lock; else NULL */
    size_t nodes_at_start; /* before the first operation */
    shape *form;           /* apart, since the image points at it */
    image memory;
    ARRAY(node_history) histories; /* in the order of the image's nodes */
    ARRAY(scene_thread) threads;   /* in order of appearance */
    map thread_places;
    node_list roots;
    size_t linked;       /* how many nodes are */
    uint64_t events;     /* how many it has taken */
    image_place touched; /* by the latest event that touched anything */
    uint32_t last_thread;
} scene;

scene scene_new(const trace_header *header);
/* An event that names a node which does not exist is only counted. */
void scene_take(scene *self, const event *next);
/* After the first `count` events. */
scene scene_after(const trace_header *header, const event_list *events, size_t count);
/* For one who knows which node the thread touches next. */
void scene_move(scene *self, scene_thread *who, node_ref node);
void scene_free(scene *self);

/* NULL for a thread that has made no event. */
const scene_thread *scene_thread_of(const scene *self, uint32_t thread);

/* What a field means to a drawing. The header's shape decides; where it is silent, the field's
 * name gives a hint, which no verdict ever depends on. */
typedef enum {
    LINK_NEXT, /* along a list, a chain or a level; or from a tree's root block to its top */
    LINK_LEFT,
    LINK_RIGHT,
    LINK_BUCKET,
    LINK_ASIDE, /* no walk follows it: a back link, a helping record */
} link_role;

typedef enum {
    FIELD_PLAIN,
    FIELD_KEY,
    FIELD_SLOT, /* of an array of keys */
    FIELD_MARK,
    FIELD_EVIDENT, /* the drawing says it anyway: a tower's height, being a leaf */
} field_role;

#define NAME_HAS(name, ...) name_has(name, (const char *const[]){__VA_ARGS__, NULL})
/* Any of the words, which end with NULL, in any letter case. */
bool name_has(symbol name, const char *const *words);

/* Of a field that holds a reference or null. */
link_role role_of_link(const scene *of, const image_field *field);
/* Where it leads, or 0. */
node_ref link_target(const scene *of, const image_field *field);
/* Of any other. */
field_role role_of_field(const scene *of, symbol name);
bool is_tree(const scene *of);

#endif
