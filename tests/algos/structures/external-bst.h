/* The sequential external tree, in the parts that offences.h needs. */
#include "bst/seq-external-bst.c"

#define CREATE create
#define STRUCTURE CSET_EXTERNAL_BST
typedef tree set_type;
typedef path spot;

static bool parse(tree *set, cset_key key, path *at) {
    *at = locate(set, key);
    return at->seen == key;
}

static void change(path *at, cset_key key, bool inserting) {
    if (inserting)
        link_new(*at, key);
    else
        unlink_leaf(*at);
}

#define link_near(at) link_at((at)->to_leaf)
#define link_far(set, key) link_at((edge){READ((set)->root), RIGHT})

#include "offences.h"
