/* The sequential internal tree, in the parts that offences.h needs. */
#include "bst/seq-internal-bst.c"

#define CREATE create
#define STRUCTURE CSET_INTERNAL_BST
typedef tree set_type;
typedef place spot;

static bool parse(tree *set, cset_key key, place *at) {
    *at = locate(set, key);
    return at->found != NULL;
}

static void change(place *at, cset_key key, bool inserting) {
    if (inserting)
        WRITE(*link_at(at->down), NEW_KEYED(node, key));
    else
        unlink_found(*at);
}

#define link_near(at) link_at((at)->down)
#define link_far(set, key) link_at((edge){READ((set)->root), LEFT})

#include "offences.h"
