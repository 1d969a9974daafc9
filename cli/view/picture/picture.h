/* The structure at one instant, laid out on a grid, as every drawing of it needs it.
 *
 * picture_take makes it from a scene in three passes: it chooses the nodes to show, describes
 * each (label, links, locks and threads), and gives each a column and a row (layout.h). The
 * terminal, Graphviz and the page only render that, so they always agree.
 *
 * It comes from events alone, so it serves any recorder's trace. Names are the trace's own: a
 * view must still make them safe. */
#ifndef CLI_VIEW_PICTURE_PICTURE_H
#define CLI_VIEW_PICTURE_PICTURE_H

#include "base/words.h"
#include "cli/view/picture/scene.h"

/* How many nodes a drawing of one instant shows. */
enum { MAX_NODES_DRAWN = 1000 };

typedef struct picture_node picture_node;
typedef ARRAY(uint32_t) thread_list;

typedef struct {
    symbol field;
    picture_node *to; /* NULL for a null link, and for one that goes `beyond` the picture */
    uint32_t tag;
    link_role role;
    size_t index; /* a skip list's level, or a bucket's number */
    size_t row;   /* of a bucket, counted from its table's row */
    bool beyond;
    bool hidden; /* it would only clutter: a parent link, an empty level */
} picture_link;

typedef struct {
    symbol field;
    uint32_t thread;
    bool shared;
} picture_lock;

typedef struct {
    symbol field;
    trace_value value;
} picture_field;

typedef enum {
    NODE_LINKED,
    NODE_UNLINKED,
    NODE_NEW,
    NODE_RECORD,
    NODE_FIXED, /* there from the start, though no walk leads to it: a lock's segment, a sentinel */
} node_state;

struct picture_node {
    node_ref ref;
    int64_t id;
    char *name;      /* as event lines call it */
    word_list cells; /* what its box says: one key, or an array's slots */
    word_list notes; /* "version 3": other fields of the node touched last */
    node_state state;
    bool root, has_key, marked, freed;
    bool round; /* it holds no element: a router, an auxiliary node, a record */
    int64_t key;
    /* Only in a queue, a stack, a counter or a lock; see object.h. */
    bool is_header, has_slots;
    word_list pointers; /* the fields of headers that lead here: "tail" */
    ARRAY(picture_link) links;
    ARRAY(picture_lock) locks;   /* those held */
    ARRAY(picture_field) fields; /* all that is neither link nor lock */
    thread_list threads_here;    /* the threads that stand here */
    thread_list holders;         /* if it is not linked, those that can still get to it */

    size_t column, row;
    size_t rows;   /* more than 1 for a table of buckets */
    size_t height; /* of a skip list's tower; else 0 */
};

typedef struct {
    const scene *of;
    /* The linked nodes from the root on, then those that only a running operation can reach. */
    ARRAY(picture_node) nodes;
    size_t left_out;     /* linked nodes */
    size_t least_levels; /* of a skip list, even if they are empty */
} picture;

/* What a picture has to show. */
typedef struct {
    node_list nodes;
    field_ref field; /* or 0 */
} picture_focus;

/* Of a structure with more than `most` nodes, those nearest to the threads. It holds until the
 * scene changes. */
picture picture_take(const scene *of, size_t most);
/* The same, but nearest to the focus. */
picture picture_take_around(const scene *of, size_t most, const picture_focus *focus);
void picture_free(picture *self);

/* NULL if it has none. An `index` of SIZE_MAX stands for any. */
const picture_link *find_link(const picture_node *node, link_role role, size_t index);
const char *node_state_name(node_state state);
/* All that stands under its box. The caller frees it. */
word_list notes_of(const picture *self, const picture_node *node);
/* "A,B". */
void add_thread_names(text *to, const thread_list *threads, const char *between);
/* "A", "A:left_lock" where a node may have several locks, "A:read" for a shared hold. */
void add_lock_label(text *to, const picture *self, const picture_lock *lock);

/* The nodes, for programs. */
struct cJSON *picture_json(const picture *self);
/* What the page draws of one. */
struct cJSON *picture_box_json(const picture *self, const picture_node *node);
/* Lines for a terminal, ended by a legend of the signs used. */
void view_picture(text *out, const picture *self);
/* A Graphviz file. */
void view_graphviz(text *out, const picture *self);

#endif
