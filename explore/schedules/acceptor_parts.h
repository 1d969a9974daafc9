/* An acceptor's insides, for the files that implement acceptor.h. */
#ifndef EXPLORE_SCHEDULES_ACCEPTOR_PARTS_H
#define EXPLORE_SCHEDULES_ACCEPTOR_PARTS_H

#include "base/map.h"
#include "explore/schedules/acceptor.h"

typedef ARRAY(uint32_t) position_numbers;

typedef struct {
    graph_position at;
    uint64_t gathering; /* the latest that took it */
} known_position;

struct acceptor {
    lane_graph *executions;
    ARRAY(known_position) positions;
    ARRAY(position_numbers) sets;
    map position_by_hash, set_by_hash, advances;
    uint64_t gatherings;
};

/* The lane's pending action that is of the expected kind and place, or NULL. A move must have been
 * made for it if it is not among those left; `move` is then that one. */
const action *offered_action(acceptor *self, const graph_position *at, unsigned lane,
                             const action *expected, const graph_move **move);
bool fulfils(const action *offered, const agenda *next);

/* These give the positions after free moves, after the step, and after its operation's return. */
position_numbers after_free_moves(acceptor *self, const position_numbers *from, const agenda *next);
position_numbers after_step(acceptor *self, const position_numbers *from, const agenda *next);
agenda agenda_for_return(const agenda *next);

#endif
