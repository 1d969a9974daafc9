/* The sequential skip list: sorted lists on top of each other, with no synchronization at all.
 *
 * Pugh, "Skip Lists: A Probabilistic Alternative to Balanced Trees". It is the baseline that the
 * ten properties compare a skip list with: one walk down, then one store on each of the node's
 * levels. Heights come from outside, so that it and every algorithm build the same shape.
 *
 * Nothing guards anything. Run alone, an update takes effect at its store on level 0; two that
 * overlap can overwrite each other's.
 */
#include "cset.h"

typedef struct node {
    FIXED(cset_key) key;
    FIXED(int) height;
    SHARED(struct node *) next[CSET_MAX_HEIGHT];
} node;
DESCRIBE(node, key, height, next);

#include "skiplist/levels.h"

static void link_new(const path *p, cset_key key) {
    int height = HEIGHT_OF(key);
    node *fresh = new_node(key, height);
    for (int level = 0; level < height; level++)
        INIT(fresh->next[level], p->curr[level]);
    for (int level = 0; level < height; level++)
        WRITE(p->prev[level]->next[level], fresh);
}

static void unlink_found(const path *p) {
    node *victim = found_node(p);
    for (int level = (int)p->found_on; level >= 0; level--)
        WRITE(p->prev[level]->next[level], READ(victim->next[level]));
    RETIRE(victim);
}

static bool update(skiplist *set, cset_key key, bool inserting) {
    BEGIN_PARSE();
    path p;
    locate(set, key, &p);
    END_PARSE();
    if ((found_node(&p) != NULL) == inserting)
        return false;

    BEGIN_MODIFY();
    if (inserting)
        link_new(&p, key);
    else
        unlink_found(&p);
    END_MODIFY(DONE);
    return true;
}

static bool insert_key(skiplist *set, cset_key key) {
    return update(set, key, true);
}

static bool delete_key(skiplist *set, cset_key key) {
    return update(set, key, false);
}

static bool search_key(skiplist *set, cset_key key) {
    return find_node(set, key) != NULL;
}

SET_ALGORITHM(skiplist, create, insert_key, delete_key, search_key, .name = "seq-skiplist",
              .structure = CSET_SKIPLIST,
              .summary = "the sequential skip list, with no synchronization",
              .paper = "Pugh, Skip Lists: A Probabilistic Alternative to Balanced Trees",
              .flaw = "two updates at one place overwrite each other's stores");
