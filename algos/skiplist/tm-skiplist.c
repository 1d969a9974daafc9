/* The sequential skip list, with each operation a transaction; see transaction.h for the guards and
 * for where operations take effect.
 *
 * Gramoli et al., "In the Search for Optimal Concurrency".
 */
#include "cset.h"

typedef SHARED(struct node *) tx_link;
typedef struct node {
    FIXED(cset_key) key;
    FIXED(int) height;
    tx_link next[CSET_MAX_HEIGHT];
    SHARED(int64_t) stamp;
} node;
DESCRIBE(node, key, height, next, stamp);

#include "skiplist/levels.h"

typedef struct {
    FIXED(node *) head;
    SHARED(int64_t) clock;
    cset_queue_lock commit;
} container;
DESCRIBE(container, head, clock, commit);

typedef struct {
    path walk;
    bool found;
} plan;

#include "transaction.h"

static container *create_with_clock(void) {
    container *set = NEW(container);
    skiplist *plain = create();
    INIT(set->head, READ(plain->head));
    FREE(plain);
    return set;
}

/* Its `curr` is NULL if it aborts. */
static window load_level(int level, node *prev, cset_key key, instant start) {
    LOOP(prev) {
        node *curr = load(prev, &prev->next[level], start);
        cset_key seen = curr ? READ(curr->key) : CSET_PLUS_INFINITY;
        if (seen >= key)
            return (window){prev, curr, seen == key};
        prev = curr;
    }
}

static bool parse(container *set, cset_key key, intent why, instant start, plan *p) {
    window w = {.prev = READ(set->head)};
    p->walk.found_on = NOT_FOUND;
    for (int level = TOP_LEVEL; level >= 0 && !(w.found && why == TO_SEARCH); level--) {
        w = load_level(level, w.prev, key, start);
        if (!w.curr)
            return false;
        note_window(&p->walk, level, w);
    }
    p->found = w.found;
    /* A delete goes on to read its victim's links, which one stamp covers. */
    return !w.found || why != TO_DELETE || READ(w.curr->stamp) <= start;
}

static void insert_at(const plan *p, cset_key key, instant now) {
    int height = HEIGHT_OF(key);
    node *fresh = new_node(key, height);
    for (int level = 0; level < height; level++)
        INIT(fresh->next[level], p->walk.curr[level]);
    for (int level = 0; level < height; level++)
        store(p->walk.prev[level], &p->walk.prev[level]->next[level], fresh, now);
}

static void delete_at(const plan *p, instant now) {
    node *victim = found_node(&p->walk);
    for (int level = (int)p->walk.found_on; level >= 0; level--) {
        node *prev = p->walk.prev[level];
        store(prev, &prev->next[level], READ(victim->next[level]), now);
    }
    RETIRE(victim);
}

SET_ALGORITHM(container, create_with_clock, insert_key, delete_key, find_key, .name = "tm-skiplist",
              .structure = CSET_SKIPLIST, .summary = "each operation is a transaction",
              .paper = "Gramoli et al., In the Search for Optimal Concurrency");
