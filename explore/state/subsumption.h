/* Subsumption: a state is not searched if the same one was, with more work left.
 *
 * Say A has searched for 1 and is now inserting 2, its last operation. The search has been there
 * before: when inserting 2 was A's first operation, with one more to go. Whatever can happen now
 * could happen then, since a thread need not begin the work that it has left.
 *
 * So a state is taken apart into its core, in which no thread has a plan, and the number of
 * operations that each thread has left. One state subsumes another if their cores are equal, and no
 * thread has less left. That needs every plan to offer the same operations, as within bounds.
 *
 * What needs a thread to have finished is not kept: a deadlock, or the final state of an object. */
#ifndef EXPLORE_STATE_SUBSUMPTION_H
#define EXPLORE_STATE_SUBSUMPTION_H

#include "explore/state/table.h"

/* A byte for each thread of a core, with the operations that it has left. */
typedef uint64_t work_counts;

/* States that were searched, on their way into a table. */
typedef struct {
    ARRAY(pool_id) cores;
    ARRAY(work_counts) work;
} subsumer_list;

typedef struct {
    work_counts work;
    uint32_t earlier; /* one more than the place of another with this core, or 0 */
} subsumer;

/* Zeroed at first. Any number of threads may ask it while none adds. */
typedef struct {
    state_table cores;
    ARRAY(uint32_t) latest; /* for each core, as a subsumer's `earlier` */
    ARRAY(subsumer) all;
} subsumer_table;

/* Whether a state of the table subsumes this one. If not, and it could subsume another, it joins
 * `searched`, unless that is NULL. It uses `scratch`. */
bool is_subsumed(const subsumer_table *self, search_state *scratch, const pool_id *parts,
                 subsumer_list *searched);
/* Fetches what is_subsumed will need for a state with no work left, as most are. */
static inline void subsumers_expect(const subsumer_table *self, const pool_id *parts) {
    if (self->cores.count)
        states_expect(&self->cores, parts);
}
/* Empties the list. */
void subsumers_add(subsumer_table *self, const search_context *context, subsumer_list *searched);
size_t subsumers_bytes(const subsumer_table *self);
void subsumers_free(subsumer_table *self);
void subsumer_list_free(subsumer_list *self);

#endif
