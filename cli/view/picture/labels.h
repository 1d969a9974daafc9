/* The words in and under a node's box. */
#ifndef CLI_VIEW_PICTURE_LABELS_H
#define CLI_VIEW_PICTURE_LABELS_H

#include "cli/view/picture/picture.h"

/* Fills `cells`, `notes` and `round` from the fields; and `key`, if a field has a newer one. */
void label_node(const scene *of, picture_node *node);

#endif
