/* The facts in which a rubric states a technique.
 *
 * A fact speaks of what the code does in runs, and never of its text. So a lock is whatever makes
 * another thread wait: a spin lock of the student's own counts, and a mutex that keeps nobody out
 * does not. docs/rubrics.md has each fact's exact rule. */
#ifndef COURSE_TECHNIQUE_FACT_H
#define COURSE_TECHNIQUE_FACT_H

#include <stdint.h>

#include "algos/cset/structure.h"
#include "base/text.h"

typedef enum { ON_ANYTHING, ON_LISTS, ON_HASHES, ON_LOCKS, ON_NO_LOCKS, ON_CONTAINERS } fact_scope;

/* The constant, the name in lab.json, what it can be asked of, and what a pass claims. */
#define FACT_ROWS(ROW)                                                                             \
    ROW(ONE_LOCK, "one-lock", ON_LISTS, "one lock is held around every operation")                 \
    ROW(ONE_UPDATE_LOCK, "one-update-lock", ON_LISTS, "one lock is held around every update")      \
    ROW(ONE_STORE_LOCK, "one-store-lock", ON_LISTS, "one lock guards every change of a link")      \
    ROW(LOCK_COUPLING, "lock-coupling", ON_LISTS,                                                  \
        "a walk takes the next lock before it lets go of the last")                                \
    ROW(UNLOCKED_WALK, "unlocked-walk", ON_LISTS, "no lock is taken on the way to the key")        \
    ROW(NODE_LOCKS, "node-locks", ON_LISTS, "a link changes only under a lock of its own place")   \
    ROW(WALKS_AGAIN, "walks-again", ON_LISTS, "an update walks again while it holds its locks")    \
    ROW(WALKS_ONCE, "walks-once", ON_LISTS, "nothing walks while it holds a lock")                 \
    ROW(NO_MARKS, "no-marks", ON_LISTS, "a delete leaves no mark in its node")                     \
    ROW(NO_LOCK, "no-lock", ON_NO_LOCKS, "no operation takes a lock or waits for another")         \
    ROW(NO_LIBRARY_LOCK, "no-library-lock", ON_ANYTHING, "no ready-made lock is used")             \
    ROW(LOADS_AND_STORES, "loads-and-stores", ON_ANYTHING, "there are only loads and stores")      \
    ROW(FIRST_COME_FIRST_SERVED, "first-come-first-served", ON_LOCKS,                              \
        "no later acquire gets past one that waits")                                               \
    ROW(MANY_THREADS, "many-threads", ON_LOCKS, "one thread at a time gets in, of very many")      \
    ROW(GROWS, "grows", ON_HASHES, "searches stay short as the table fills")                       \
    ROW(GROWS_SAFELY, "grows-safely", ON_HASHES, "the table stays correct while it grows")         \
    ROW(FREES_REMOVED, "frees-removed", ON_CONTAINERS,                                             \
        "removed nodes are given back, and none while it is in use")                               \
    ROW(BOUNDED_GARBAGE, "bounded-garbage", ON_CONTAINERS,                                         \
        "removed nodes are given back even while a thread is stopped")                             \
    ROW(RETURNS_MEMORY, "returns-memory", ON_CONTAINERS, "its memory is freed as it is emptied")

#define FACT_CONSTANT(id, ...) id,
typedef enum { FACT_ROWS(FACT_CONSTANT) FACT_COUNT } fact_id;

typedef uint32_t fact_set;
#define FACT_BIT(id) ((fact_set)1 << (id))
#define FACT_EACH(id, set)                                                                         \
    for (fact_id id = 0; (id) < FACT_COUNT; (id)++)                                                \
        if ((set)&FACT_BIT(id))
/* Those that long runs decide (long_runs.h). All others are watched in duels (duels.h). */
#define LONG_RUN_FACTS                                                                             \
    (FACT_BIT(GROWS) | FACT_BIT(GROWS_SAFELY) | FACT_BIT(FREES_REMOVED) |                          \
     FACT_BIT(BOUNDED_GARBAGE) | FACT_BIT(RETURNS_MEMORY) | FACT_BIT(MANY_THREADS))

typedef struct {
    const char *name;
    fact_scope scope;
    const char *claim;
} fact;

const fact *fact_of(fact_id id);
/* Adds the names in a list such as "unlocked-walk, node-locks". `spec_name` is NULL for a set. */
bool facts_parse(const char *list, cset_structure structure, const char *spec_name,
                 fact_set *chosen, problem *why);

#endif
