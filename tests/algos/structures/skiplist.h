/* The sequential skip list, in the parts that offences.h needs. */
#include "skiplist/seq-skiplist.c"

#define CREATE create
#define STRUCTURE CSET_SKIPLIST
typedef skiplist set_type;
typedef path spot;

static bool parse(skiplist *set, cset_key key, path *at) {
    locate(set, key, at);
    return found_node(at) != NULL;
}

static void change(path *at, cset_key key, bool inserting) {
    if (inserting)
        link_new(at, key);
    else
        unlink_found(at);
}

/* The predecessor on the top level is in the region only if it is one on a low level too. */
static node *top_predecessor(skiplist *set, cset_key key) {
    return locate_on(TOP_LEVEL, READ(set->head), key).prev;
}

#define link_near(at) (&(at)->prev[0]->next[0])
#define link_far(set, key) (&top_predecessor(set, key)->next[TOP_LEVEL])

#include "offences.h"
