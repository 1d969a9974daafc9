/* HOH-find on the skip list: updates one at a time, and searches that couple shared locks.
 *
 * Gramoli et al., "In the Search for Optimal Concurrency", Algorithm 1; see hoh-find.h.
 *
 * A node's lock guards its links on all levels against searches. An update holds all its locks
 * while it writes, so to a search it takes effect at once; a search does at its last link.
 */
#include "cset.h"

typedef struct node {
    FIXED(cset_key) key;
    FIXED(int) height;
    SHARED(struct node *) next[CSET_MAX_HEIGHT];
    cset_shared_lock lock;
} node;
DESCRIBE(node, key, height, next, lock);

#include "skiplist/levels.h"

typedef skiplist container;
typedef path plan;

#include "hoh-find.h"

static node *first_node(skiplist *set) {
    return READ(set->head);
}

static bool parse(skiplist *set, cset_key key, path *p) {
    locate(set, key, p);
    return found_node(p) != NULL;
}

/* From the top, which is from the left. */
static void lock_predecessors(node *first, const path *p, int height) {
    for (int level = height - 1; level >= 0; level--)
        if (is_new_predecessor(p, level, 0))
            lock_for_writing(first, p->prev[level]);
}

static void unlock_predecessors(node *first, const path *p, int height) {
    for (int level = 0; level < height; level++)
        if (is_new_predecessor(p, level, 0))
            unlock_after_writing(first, p->prev[level]);
}

static void insert_at(node *first, const path *p, cset_key key) {
    int height = HEIGHT_OF(key);
    node *fresh = new_node(key, height);
    for (int level = 0; level < height; level++)
        INIT(fresh->next[level], p->curr[level]);
    lock_predecessors(first, p, height);
    for (int level = 0; level < height; level++)
        WRITE(p->prev[level]->next[level], fresh);
    unlock_predecessors(first, p, height);
}

static void delete_at(node *first, const path *p) {
    node *victim = found_node(p);
    int height = READ(victim->height);
    lock_predecessors(first, p, height);
    LOCK(victim->lock);
    for (int level = height - 1; level >= 0; level--)
        WRITE(p->prev[level]->next[level], READ(victim->next[level]));
    UNLOCK(victim->lock);
    unlock_predecessors(first, p, height);
    RETIRE(victim);
}

/* Locks the node's successors, from the left, and gives the one on each level up to `top`. */
static void lock_successors(node *owner, int top, node **ahead) {
    for (int level = 0; level <= top; level++) {
        ahead[level] = READ(owner->next[level]);
        if (level == 0 || ahead[level] != ahead[level - 1])
            LOCK_SHARED(ahead[level]->lock);
    }
}

static void unlock_all_but(const node *kept, node *owner, int top, node **ahead) {
    for (int level = 0; level <= top; level++)
        if (ahead[level] != kept && (level == 0 || ahead[level] != ahead[level - 1]))
            UNLOCK_SHARED(ahead[level]->lock);
    UNLOCK_SHARED(owner->lock);
}

/* Goes down from `level` to the first successor whose key is not larger; NULL if there is none. */
static node *descend(node *owner, int *level, cset_key key) {
    for (; *level >= 0; --*level) {
        node *curr = READ(owner->next[*level]);
        if (READ(curr->key) <= key)
            return curr;
    }
    return NULL;
}

static bool search_key(skiplist *set, cset_key key) {
    node *prev = READ(set->head);
    int level = TOP_LEVEL;
    LOCK_SHARED(prev->lock);
    LOOP(prev, level) {
        node *ahead[CSET_MAX_HEIGHT];
        int top = level;
        lock_successors(prev, top, ahead);
        node *curr = descend(prev, &level, key);
        bool ends = !curr || READ(curr->key) == key;
        unlock_all_but(ends ? NULL : curr, prev, top, ahead);
        if (ends)
            return curr != NULL;
        prev = curr;
    }
}

SET_ALGORITHM(skiplist, create, insert_key, delete_key, search_key, .name = "hoh-find-skiplist",
              .structure = CSET_SKIPLIST,
              .summary = "one update at a time; searches couple shared locks",
              .paper = "Gramoli et al., In the Search for Optimal Concurrency");
