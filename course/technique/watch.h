/* One run, with the rule of each fact applied to every event and every wait.
 *
 * The rules for a list never ask which field is a lock. They follow where each operation is, and
 * see what the others get done meanwhile. A position is a rank: how many of the initial keys lie at
 * or before the node whose link the operation touched last. In 10 → 20 → 30 the head has rank 0,
 * and a new node 25 has rank 2. Two positions are far apart if more than NEARBY ranks lie between
 * them, which no window of locks spans.
 *
 * So if B gets to rank 6 while A stands at rank 2, A had let go of one lock before it took the
 * next. If B waits at rank 0 while only A runs, at rank 6, some lock is not its node's own. */
#ifndef COURSE_TECHNIQUE_WATCH_H
#define COURSE_TECHNIQUE_WATCH_H

#include "course/technique/inquiry.h"

enum { WATCHED_THREADS = 4, NEARBY = 3 };

typedef struct watched_run watched_run;

/* What earlier runs, of an operation alone, have shown. A zeroed one knows nothing. */
typedef struct {
    unsigned walks; /* how many A's operation makes before it changes a link, or 0 */
    map read_by_inserts, changed_by_inserts; /* names of the fields of linked nodes */
    bool has_seen_links;                     /* a walk has followed them past NEARBY keys */
} solo_knowledge;

typedef enum {
    RUN_OF_ONE, /* it adds to the solo_knowledge */
    RUN_OF_TWO, /* A runs undisturbed until it stops, and then B */
    RUN_OF_MANY,
} run_company;

/* The keys of a set's operations must lie near the initial ones, which have one sign. NULL if the
 * set-up fails. */
watched_run *watch_begin(fact_inquiry *inquiry, const key_list *initial, run_company company,
                         solo_knowledge *known, problem *why);
void watch_free(watched_run *self);
recording *watch_recording(const watched_run *self);

/* False if the thread is idle or blocked, or the run has faulted. */
bool watch_step(watched_run *self, uint32_t thread);
/* The thread cannot go on until another does. If it spins, this takes it once more round. */
void watch_wait(watched_run *self, uint32_t thread);
/* Whether it has read, or failed a CAS, since this was last asked. */
bool watch_has_looked(watched_run *self, uint32_t thread);

#endif
