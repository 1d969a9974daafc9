/* A user's lazy list that records itself. Its threads run one after another, so that every run
 * gives the same trace. */
#include "cset_record.h"

enum { THREADS = 3, OPERATIONS = 6, KEYS = 4 };

typedef struct node {
    int64_t key;
    struct node *next;
    bool marked;
    pthread_mutex_t lock; /* guards next and marked */
} node;

typedef struct {
    node *prev, *curr;
} window;

static struct { node *head; } set;

/* Each thread takes its nodes from a pool of its own, and none is freed. */
static node pools[THREADS + 1][OPERATIONS];
static _Thread_local node *fresh;

static node *new_node(int64_t key, node *next) {
    node *added = fresh++;
    added->key = key;
    pthread_mutex_init(&added->lock, NULL);
    CSET_NODE(added, key);
    CSET_WRITE(added, next, next);
    return added;
}

static window locate(int64_t key) {
    window w = {NULL, CSET_READ(&set, head)};
    while (w.curr->key < key)
        w = (window){w.curr, CSET_READ(w.curr, next)};
    return w;
}

static bool search(int64_t key) {
    CSET_INVOKE("search", key);
    node *found = locate(key).curr;
    return CSET_RETURN(found->key == key && !CSET_READ(found, marked));
}

/* Ends in a modify phase, with prev locked and still pointing to curr. */
static window locate_and_lock(int64_t key) {
    for (;;) {
        CSET_BEGIN_PARSE();
        window w = locate(key);
        CSET_END_PARSE();
        CSET_BEGIN_MODIFY();
        CSET_LOCK(w.prev, lock);
        if (!CSET_READ(w.prev, marked) && CSET_READ(w.prev, next) == w.curr)
            return w;
        CSET_UNLOCK(w.prev, lock);
        CSET_RESTART();
    }
}

static bool insert(int64_t key) {
    CSET_INVOKE("insert", key);
    window w = locate_and_lock(key);
    bool is_new = w.curr->key != key;
    if (is_new)
        CSET_WRITE(w.prev, next, new_node(key, w.curr));
    CSET_UNLOCK(w.prev, lock);
    CSET_END_MODIFY(is_new);
    return CSET_RETURN(is_new);
}

static bool delete (int64_t key) {
    CSET_INVOKE("delete", key);
    window w = locate_and_lock(key);
    bool found = w.curr->key == key;
    if (found) {
        CSET_LOCK(w.curr, lock);
        CSET_WRITE(w.curr, marked, true);
        CSET_WRITE(w.prev, next, CSET_READ(w.curr, next));
        CSET_UNLOCK(w.curr, lock);
    }
    CSET_UNLOCK(w.prev, lock);
    CSET_END_MODIFY(found);
    return CSET_RETURN(found);
}

static void *work(void *pool) {
    static bool (*const operations[])(int64_t) = {insert, delete, search};
    fresh = pool;
    uint32_t random = (uint32_t)((node(*)[OPERATIONS])pool - pools);
    for (int i = 0; i < OPERATIONS; i++) {
        random = random * 1664525 + 1013904223;
        operations[(random >> 24) % 3](1 + (random >> 16) % KEYS);
    }
    return NULL;
}

static void record_contents(void) {
    int64_t keys[KEYS];
    size_t count = 0;
    for (node *each = set.head->next; each->next; each = each->next)
        keys[count++] = each->key;
    cset_record_contents(keys, count);
}

int main(int count, char **words) {
    if (!cset_record_open(count > 1 ? words[1] : "mine.json", "my-list", "list"))
        return 1;
    fresh = pools[THREADS];
    CSET_ROOT(&set);
    CSET_WRITE(&set, head, new_node(CSET_MINUS_INFINITY, new_node(CSET_PLUS_INFINITY, NULL)));

    /* SP6 and SP9 are about updates that run alone. Each of these succeeds once and fails once. */
    for (int i = 0; i < 4; i++)
        (i < 2 ? insert : delete)(1);

    pthread_t threads[THREADS];
    for (int i = 0; i < THREADS; i++) {
        pthread_create(&threads[i], NULL, work, pools[i]);
        pthread_join(threads[i], NULL);
    }
    record_contents();
    return cset_record_close() ? 0 : 1;
}
