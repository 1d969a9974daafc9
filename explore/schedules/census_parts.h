/* A census's insides, for the files that implement census.h. */
#ifndef EXPLORE_SCHEDULES_CENSUS_PARTS_H
#define EXPLORE_SCHEDULES_CENSUS_PARTS_H

#include "base/map.h"
#include "explore/histories/judge.h"
#include "explore/schedules/acceptor.h"
#include "explore/schedules/census.h"

struct census {
    census_request request;
    program lanes;
    uint32_t threads[MOST_LANES];
    graph *baseline;
    ARRAY(acceptor *) acceptors;
    judge *judging;
    lane_order only;
    group_list groups;
    const char *cut_short;
};

/* How far a schedule has come. */
typedef struct {
    graph_position at;
    unsigned begun, ended, lingering; /* a bit a lane */
    uint16_t before[MOST_LANES];      /* the lanes that had ended when each began */
    bool broken;                      /* the sequential code has faulted, which ends the schedule */
} schedule_prefix;

/* prefix.c */
schedule_prefix empty_prefix(const census *self);
bool prefix_is_whole(const census *self, const schedule_prefix *of);
bool lane_may_step(const census *self, const schedule_prefix *of, unsigned lane);
uint64_t hash_prefix(const schedule_prefix *of);
/* Adds the lane's next step, and gives what the algorithms are to do. */
agenda extend_prefix(census *self, schedule_prefix *of, unsigned lane);
schedule_prefix prefix_after(census *self, const lane_order *order, step_list *steps);
/* Turns the request's schedule into the census's `only`. */
bool read_only_schedule(census *self, problem *why);

/* classify.c */
schedule_class classify_schedule(census *self, const lane_order *order);

/* tally.c */
void find_groups(census *self);

#endif
