/* What a field means to a drawing. The header's shape decides; where it is silent, the field's
 * name gives a hint, which no verdict ever depends on. */
#ifndef CLI_VIEW_PICTURE_ROLES_H
#define CLI_VIEW_PICTURE_ROLES_H

#include "cli/view/picture/scene.h"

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

/* Of a field that holds a reference or null. */
link_role role_of_link(const scene *of, const image_field *field);
/* Where it leads, or 0. */
node_ref link_target(const scene *of, const image_field *field);
/* Of any other. */
field_role role_of_field(const scene *of, symbol name);
bool is_tree(const scene *of);

#endif
