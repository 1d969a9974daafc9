/* The structure at one instant, as every drawing of it needs it. It comes from events alone, so it
 * serves any recorder's trace. Names are the trace's own: a view must still make them safe. */
#ifndef CLI_VIEW_PICTURE_PICTURE_H
#define CLI_VIEW_PICTURE_PICTURE_H

#include "cli/view/picture/scene.h"

typedef struct picture_node picture_node;
typedef ARRAY(uint32_t) thread_list;

typedef struct {
    symbol field;
    picture_node *to; /* NULL for a null link */
    uint32_t tag;
    bool forward; /* a walk follows it; a back link or a helping record is not */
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

typedef enum { NODE_LINKED, NODE_UNLINKED, NODE_NEW } node_state;

struct picture_node {
    node_ref ref;
    int64_t id;
    char *name;
    node_state state;
    bool root, has_key, marked, freed;
    int64_t key;
    ARRAY(picture_link) links;
    ARRAY(picture_lock) locks;   /* those held */
    ARRAY(picture_field) fields; /* all that is neither link nor lock */
    thread_list visitors;        /* the threads that stand here */
    thread_list holders;         /* if it is not linked, those that can still get to it */
};

typedef struct {
    const scene *of;
    /* The linked nodes from the root on, then those that only a running operation can reach. */
    ARRAY(picture_node) nodes;
} picture;

/* Holds until the scene changes. */
picture picture_take(const scene *of);
void picture_free(picture *self);

/* NULL if it has none. */
const picture_link *first_forward_link(const picture_node *node);
const char *node_state_name(node_state state);

/* An array of the nodes. */
struct cJSON *picture_json(const picture *self);
/* Lines for a terminal, ended by a legend of the signs used. */
void view_picture(text *out, const picture *self);

#endif
