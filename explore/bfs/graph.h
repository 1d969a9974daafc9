/* The moves between states, and the cycles among them.
 *
 * Every cycle lies within a strongly connected component, and Tarjan's algorithm finds those in
 * one depth-first search ("Depth-First Search and Linear Graph Algorithms"). Each state gets a
 * rank as it is entered, and learns the lowest rank that it can reach among the states that are
 * still open. A state that reaches nothing below itself closes a component: itself and all open
 * states entered after it. The stack is explicit, since paths can be millions of states long.
 *
 * Each state belongs to a group, and a search sees only the edges within one. A component
 * becomes a group of its own as it is closed. So it can be asked which of its edges stay inside,
 * and a part of it can be split into components again, which is how fair cycles are found. */
#ifndef EXPLORE_BFS_GRAPH_H
#define EXPLORE_BFS_GRAPH_H

#include <stdbool.h>
#include <stdint.h>

#include "base/memory.h"

/* An edge is a state's number, or one of the last three. */
#define EDGE_CHANGES ((uint32_t)1 << 31) /* added if the move changes memory or a lock */
#define EDGE_LEAVES (EDGE_CHANGES - 1)   /* to a state outside the graph, or to a fault */
#define EDGE_BLOCKED (EDGE_CHANGES - 2)
#define EDGE_NONE (EDGE_CHANGES - 3)

typedef ARRAY(uint32_t) number_list;

/* Each state has `width` edges: one for each thread, say. With a width of 0, states differ in their
 * number of edges, and those of state i end at `ends[i]`. */
typedef struct {
    unsigned width;
    number_list edges, ends;
    number_list group, rank; /* of each state; see graph_components */
    uint32_t groups;
} graph;

void graph_free(graph *self);

static inline size_t first_edge(const graph *self, uint32_t state) {
    return self->width || !state ? (size_t)state * self->width : self->ends.items[state - 1];
}
static inline unsigned edge_count(const graph *self, uint32_t state) {
    return (unsigned)(first_edge(self, state + 1) - first_edge(self, state));
}
static inline uint32_t edge_at(const graph *self, uint32_t state, unsigned slot) {
    return self->edges.items[first_edge(self, state) + slot];
}
static inline uint32_t edge_target(uint32_t edge) {
    return edge & ~EDGE_CHANGES;
}
/* Whether the edge stays within the state's group. */
static inline bool edge_stays(const graph *self, uint32_t state, unsigned slot) {
    uint32_t target = edge_target(edge_at(self, state, slot));
    return target < EDGE_NONE && self->group.items[target] == self->group.items[state];
}

/* Calls `take` for each strongly connected component that has a cycle, among the given states or,
 * if that is NULL, all. The component is then a group, and `take` may split it further. */
typedef void component_taker(void *context, const number_list *members);
void graph_components(graph *self, const number_list *among, component_taker *take, void *context);

/* Quicker than looking for components. The width must be 0, and every edge a state's number. */
bool has_cycle(const graph *self);

/* Adds to `slots` a cycle within the state's group, from that state and back, with an edge of each
 * slot whose bit is set. The group must be strongly connected, and have such edges. */
void graph_cycle(const graph *self, uint32_t from, uint64_t wanted, number_list *slots);

#endif
