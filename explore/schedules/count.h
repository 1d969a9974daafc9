/* All the schedules of one scenario: which are correct, and which each algorithm accepts.
 * docs/schedules.md has the definitions. */
#ifndef EXPLORE_SCHEDULES_COUNT_H
#define EXPLORE_SCHEDULES_COUNT_H

#include "explore/schedules/classify.h"

enum { MAX_COMPARED_ALGORITHMS = 64 };

typedef ARRAY(const cset_algorithm *) algorithm_list;

typedef struct {
    const scenario *scene; /* its algorithm is the baseline */
    const algorithm_list *algorithms;
    const schedule *only; /* or NULL for all */
    bool one_by_one;      /* a group for each schedule */
} schedule_count_request;

/* Schedules of one class that the same algorithms accept. */
typedef struct {
    uint64_t count;
    schedule_class kind;
    uint64_t accepted;    /* a bit for each algorithm */
    interleaving example; /* one with few context switches */
} schedule_group;
typedef ARRAY(schedule_group) group_list;

typedef struct {
    uint64_t schedules, locally_serializable, linearizable, correct, strictly_serializable;
    uint64_t accepted[MAX_COMPARED_ALGORITHMS], accepted_incorrect[MAX_COMPARED_ALGORITHMS];
} schedule_totals;

/* Concurrency-optimal: the algorithm accepts every correct schedule. */
static inline bool is_optimal(const schedule_totals *totals, size_t algorithm) {
    return totals->accepted[algorithm] == totals->correct;
}

typedef struct schedule_count schedule_count;

/* Borrows the request's parts. NULL if it is not a sound one, or a structure cannot be built. */
schedule_count *count_schedules(const schedule_count_request *request, problem *why);
void schedule_count_free(schedule_count *self);

/* NULL, or why the count was cut short. It then has no groups. */
const char *schedule_count_cut_short(const schedule_count *self);
const group_list *schedule_count_groups(const schedule_count *self);
/* Adds to `counts`. */
void schedule_count_add_totals(const schedule_count *self, schedule_totals *counts);
/* Of the groups that are correct and that the algorithm rejects, or else are incorrect and that it
 * accepts, the one with the simplest example. NULL if there is none. */
const schedule_group *schedule_count_example(const schedule_count *self, size_t algorithm,
                                             bool correct);

/* These give a schedule's steps, in the notation of `play`, and what is needed to name them. The
 * caller frees the first two. */
step_list schedule_count_steps(schedule_count *self, const interleaving *order);
schedule schedule_count_turns(const schedule_count *self, const interleaving *order);
schedule_context schedule_count_context(const schedule_count *self, const step_list *steps);
/* The first step that the algorithm cannot follow, with the reason; past the last if it can. */
size_t schedule_count_rejection(schedule_count *self, const interleaving *order, size_t algorithm,
                                text *reason);
/* What a search for every key finds afterwards. False if it cannot. */
bool schedule_count_contents(schedule_count *self, const interleaving *order, key_list *keys);

#endif
