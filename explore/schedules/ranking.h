/* Counts the schedules of every scenario within bounds, to rank algorithms by how many they
 * accept.
 *
 * One algorithm is more concurrent than another if it accepts every correct schedule that the
 * other does, and more. So for each ordered pair, one schedule is kept that the first accepts
 * and the second does not. A pair that has one each way is incomparable. */
#ifndef EXPLORE_SCHEDULES_RANKING_H
#define EXPLORE_SCHEDULES_RANKING_H

#include "explore/scenario/options.h"
#include "explore/schedules/count.h"

/* A correct schedule that one algorithm accepts and another does not. */
typedef struct {
    bool found;
    uint64_t number; /* of its scenario; the lowest is kept */
    scenario scene;
    schedule turns;
} advantage;

typedef struct {
    schedule_totals counts;
    uint64_t scenarios;
    size_t algorithms;
    advantage *advantages;
    const char *cut_short; /* why some scenarios are missing, or NULL */
} ranking;

/* Takes the baseline, the bounds, `jobs` and `progress` from `options`. */
bool rank_algorithms(const search_options *options, const algorithm_list *algorithms,
                     ranking *result, problem *why);
void ranking_free(ranking *self);

static inline advantage *advantage_of(const ranking *self, size_t accepting, size_t rejecting) {
    return &self->advantages[accepting * self->algorithms + rejecting];
}
static inline bool are_incomparable(const ranking *ranked, size_t one, size_t other) {
    return advantage_of(ranked, one, other)->found && advantage_of(ranked, other, one)->found;
}

#endif
