"""Sorted lists in plain C as students write them: any technique, on any kind of lock."""

LOCKS = {
    "mutex": """typedef pthread_mutex_t lock_t;
static void take(lock_t *l) { pthread_mutex_lock(l); }
static void drop(lock_t *l) { pthread_mutex_unlock(l); }
""",
    "tas": """typedef atomic_int lock_t;
static void take(lock_t *l) { while (atomic_exchange(l, 1)) while (*l) {} }
static void drop(lock_t *l) { *l = 0; }
""",
    "ticket": """typedef struct { atomic_int drawn, served; } lock_t;
static void take(lock_t *l) { int mine = l->drawn++; while (l->served != mine) {} }
static void drop(lock_t *l) { l->served = l->served + 1; }
""",
}
HEAD = """#include <limits.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
%s
typedef struct node { int key; _Atomic(struct node *) next; atomic_bool marked; lock_t lock; } node;
static node *head;
static lock_t big;
static node *make(int key, node *next) {
    node *n = calloc(1, sizeof *n);
    n->key = key;
    n->next = next;
    return n;
}
void list_init(void) { head = make(INT_MIN, make(INT_MAX, NULL)); }
enum { INSERT, DELETE, SEARCH };
static bool run(int op, int key);
bool list_insert(int key) { return run(INSERT, key); }
bool list_delete(int key) { return run(DELETE, key); }
bool list_contains(int key) { return run(SEARCH, key); }
#define WALK node *prev = head, *curr = prev->next; \\
    while (curr->key < key) { prev = curr; curr = curr->next; }
static bool apply(int op, int key, node *prev, node *curr) {
    bool found = curr->key == key;
    if (op == INSERT && !found) prev->next = make(key, curr);
    if (op == DELETE && found) { MARK; prev->next = curr->next; }
    return op == INSERT ? !found : found;
}
"""
VALIDATED = """static bool reaches(node *prev) {
    node *n = head;
    while (n->key < prev->key) n = n->next;
    return n == prev;
}
static bool run(int op, int key) {
    for (;;) {
        WALK
        %s
        take(&prev->lock);
        take(&curr->lock);
        bool valid = %s && prev->next == curr;
        bool result = valid && apply(op, key, prev, curr);
        drop(&curr->lock);
        drop(&prev->lock);
        if (valid) return result;
    }
}
"""
BODIES = {
    "coarse": """static bool run(int op, int key) {
    take(&big);
    WALK
    bool result = apply(op, key, prev, curr);
    drop(&big);
    return result;
}
""",
    "hand-over-hand": """static bool run(int op, int key) {
    node *prev = head;
    take(&prev->lock);
    node *curr = prev->next;
    take(&curr->lock);
    while (curr->key < key) {
        drop(&prev->lock);
        prev = curr;
        curr = curr->next;
        take(&curr->lock);
    }
    bool result = apply(op, key, prev, curr);
    drop(&curr->lock);
    drop(&prev->lock);
    return result;
}
""",
    "optimistic": VALIDATED % ("", "reaches(prev)"),
    "lazy": VALIDATED % ("if (op == SEARCH) return curr->key == key && !curr->marked;",
                         "!prev->marked && !curr->marked"),
    "lock-free": """#define IS_MARKED(p) ((uintptr_t)(p) & 1)
#define BARE(p) ((node *)((uintptr_t)(p) & ~(uintptr_t)1))
static bool swing(node *at, node *from, node *to) {
    return atomic_compare_exchange_strong(&at->next, &from, to);
}
static bool run(int op, int key) {
    for (int tries = 0;; tries++) {
        node *prev = head, *curr = prev->next, *after = curr->next;
        while (IS_MARKED(after) ? swing(prev, curr, BARE(after)) : curr->key < key) {
            prev = IS_MARKED(after) ? prev : curr;
            curr = BARE(after);
            after = curr->next;
        }
        if (IS_MARKED(after)) continue;
        bool found = curr->key == key;
        if (op == SEARCH || found == (op == INSERT)) return op == SEARCH && found;
        /* before */
        bool done = op == INSERT ? swing(prev, curr, make(key, curr))
                                 : swing(curr, after, (node *)((uintptr_t)after | 1));
        if (done && op == DELETE) swing(prev, curr, after);
        /* after */
        if (done) return true;
    }
}
""",
}


def plain_list(technique: str, lock: str = "mutex", *edits: tuple[str, str]) -> str:
    text = HEAD % LOCKS[lock] + BODIES[technique]
    text = text.replace("MARK;", "curr->marked = true;" if technique == "lazy" else "")
    for old, new in edits:
        assert old in text, old
        text = text.replace(old, new)
    return text
