/* All the schedules of one scenario: which are correct, and which each algorithm accepts.
 * Schedules that no check and no algorithm can tell apart from some step on are counted together,
 * so there may be far more of them than could be listed. docs/schedules.md has the definitions. */
#ifndef EXPLORE_SCHEDULES_CENSUS_H
#define EXPLORE_SCHEDULES_CENSUS_H

#include "explore/scenario.h"
#include "explore/schedules/steps.h"

enum { MOST_CONTESTANTS = 64 };

typedef ARRAY(const cset_algorithm *) algorithm_list;

typedef struct {
    const scenario *scene; /* its algorithm is the baseline */
    const algorithm_list *algorithms;
    const schedule *only; /* or NULL for all */
    bool one_by_one;      /* a group for each schedule */
} census_request;

typedef struct {
    bool locally_serializable, linearizable, strictly_serializable;
    bool correct; /* locally serializable, and linearizable even with a search for every key */
} schedule_class;

typedef ARRAY(uint8_t) lane_order;

/* Schedules of one class that the same algorithms accept. */
typedef struct {
    uint64_t count;
    schedule_class kind;
    uint64_t accepted;  /* a bit an algorithm */
    lane_order example; /* one with few changes of lane */
} schedule_group;
typedef ARRAY(schedule_group) group_list;

typedef struct {
    uint64_t schedules, locally_serializable, linearizable, correct, strictly_serializable;
    uint64_t accepted[MOST_CONTESTANTS], accepted_incorrect[MOST_CONTESTANTS];
} schedule_counts;

typedef struct census census;

/* Borrows the request's parts. NULL if it is not a sound one, or a structure cannot be built. */
census *census_take(const census_request *request, problem *why);
void census_free(census *self);

/* NULL, or why the census was cut short. It then has no groups. */
const char *census_cut_short(const census *self);
const group_list *census_groups(const census *self);
/* Adds to `counts`. */
void census_count(const census *self, schedule_counts *counts);
/* The simplest group that is correct and that the algorithm rejects, or else that is not and that
 * it accepts. NULL if there is none. */
const schedule_group *census_example(const census *self, size_t algorithm, bool correct);

/* These give a schedule's steps, in the notation of `play`, and what is needed to name them. The
 * caller frees the first two. */
step_list census_steps(census *self, const lane_order *order);
schedule census_turns(const census *self, const lane_order *order);
schedule_context census_context(const census *self, const step_list *steps);
/* The first step that the algorithm cannot follow, with the reason; past the last if it can. */
size_t census_obstacle(census *self, const lane_order *order, size_t algorithm, text *reason);
/* What a search for every key finds afterwards. False if it cannot. */
bool census_contents(census *self, const lane_order *order, key_list *keys);

#endif
