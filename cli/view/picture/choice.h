/* Which nodes a picture shows. */
#ifndef CLI_VIEW_PICTURE_CHOICE_H
#define CLI_VIEW_PICTURE_CHOICE_H

#include "cli/view/picture/scene.h"

typedef struct {
    node_list nodes;
    map places; /* from a node_ref to its place in `nodes`, counted from 1 */
} node_choice;

/* The linked nodes and those that a running operation can reach; or, if they are more than `most`,
 * those nearest to the threads. The caller frees both members. */
node_choice choose_nodes(const scene *of, size_t most);

#endif
