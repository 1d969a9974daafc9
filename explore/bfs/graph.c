#include "explore/bfs/graph.h"

#include <assert.h>

#include "base/map.h"

enum { NO_GROUP = 0 };

typedef struct {
    uint32_t state, slot, lowest;
} tarjan_frame;

/* A state leaves `group` when its component is closed, so those that have a rank there are open. */
typedef struct {
    graph *of;
    uint32_t group, ranked;
    ARRAY(tarjan_frame) path;
    number_list open, members;
    component_taker *take;
    void *context;
} tarjan;

void graph_free(graph *self) {
    ARRAY_FREE(&self->edges);
    ARRAY_FREE(&self->ends);
    ARRAY_FREE(&self->group);
    ARRAY_FREE(&self->rank);
}

static void enter(tarjan *self, uint32_t state) {
    self->of->rank.items[state] = ++self->ranked;
    ARRAY_PUSH(&self->path, (tarjan_frame){state, 0, self->ranked});
    ARRAY_PUSH(&self->open, state);
}

static bool leads_to_itself(const graph *self, uint32_t state) {
    for (unsigned slot = 0; slot < edge_count(self, state); slot++)
        if (edge_target(edge_at(self, state, slot)) == state)
            return true;
    return false;
}

static void close_component(tarjan *self, uint32_t first) {
    bool cyclic = ARRAY_LAST(&self->open) != first || leads_to_itself(self->of, first);
    uint32_t group = cyclic ? ++self->of->groups : NO_GROUP;
    self->members.count = 0;
    do {
        uint32_t state = self->open.items[--self->open.count];
        self->of->group.items[state] = group;
        ARRAY_PUSH(&self->members, state);
    } while (ARRAY_LAST(&self->members) != first);
    if (cyclic)
        self->take(self->context, &self->members);
}

static void search_from(tarjan *self, uint32_t state) {
    const graph *of = self->of;
    for (enter(self, state); self->path.count;) {
        tarjan_frame *top = &ARRAY_LAST(&self->path);
        if (top->slot < edge_count(of, top->state)) {
            uint32_t target = edge_target(edge_at(of, top->state, top->slot++));
            if (target >= EDGE_NONE || of->group.items[target] != self->group)
                continue;
            if (!of->rank.items[target])
                enter(self, target);
            else if (of->rank.items[target] < top->lowest)
                top->lowest = of->rank.items[target];
            continue;
        }
        self->path.count--;
        if (top->lowest == of->rank.items[top->state])
            close_component(self, top->state);
        else if (top->lowest < top[-1].lowest)
            top[-1].lowest = top->lowest;
    }
}

void graph_components(graph *self, const number_list *among, component_taker *take, void *context) {
    size_t count = among         ? among->count
                   : self->width ? self->edges.count / self->width
                                 : self->ends.count;
    if (!among) {
        ARRAY_RESERVE(&self->group, count);
        ARRAY_RESERVE(&self->rank, count);
        self->groups = NO_GROUP;
    }
    tarjan job = {.of = self, .group = ++self->groups, .take = take, .context = context};
    for (uint32_t i = 0; i < count; i++) {
        self->group.items[among ? among->items[i] : i] = job.group;
        self->rank.items[among ? among->items[i] : i] = 0;
    }
    for (uint32_t i = 0; i < count; i++)
        if (self->group.items[among ? among->items[i] : i] == job.group)
            search_from(&job, among ? among->items[i] : i);
    ARRAY_FREE(&job.path);
    ARRAY_FREE(&job.open);
    ARRAY_FREE(&job.members);
}

/* Kahn's algorithm: takes away the states that no edge enters, and sees whether any is left. */
bool has_cycle(const graph *self) {
    const number_list *edges = &self->edges, *ends = &self->ends;
    uint32_t *entering = allocate(ends->count + 1, sizeof *entering);
    number_list free_states = {0};
    ARRAY_EACH(target, edges)
        entering[*target]++;
    for (uint32_t state = 0; state < ends->count; state++)
        if (!entering[state])
            ARRAY_PUSH(&free_states, state);
    size_t left = ends->count;
    for (; free_states.count; left--) {
        uint32_t state = free_states.items[--free_states.count];
        for (uint32_t i = state ? ends->items[state - 1] : 0; i < ends->items[state]; i++)
            if (!--entering[edges->items[i]])
                ARRAY_PUSH(&free_states, edges->items[i]);
    }
    free(entering);
    ARRAY_FREE(&free_states);
    return left;
}

typedef struct {
    uint32_t state, slot, earlier;
} path_arrival;
typedef ARRAY(path_arrival) arrival_list;

static void add_slots(const arrival_list *found, size_t last, number_list *slots) {
    size_t length = 0;
    for (size_t i = last; i; i = found->items[i].earlier)
        length++;
    ARRAY_RESIZE(slots, slots->count + length);
    size_t place = slots->count;
    for (size_t i = last; i; i = found->items[i].earlier)
        slots->items[--place] = found->items[i].slot;
}

static bool has_slot(uint64_t slots, unsigned slot) {
    return slot < 64 && slots >> slot & 1;
}

/* The shortest path to an edge of a wanted slot or, if none is wanted, to `home`. */
static uint32_t walk_to(const graph *self, uint32_t from, uint64_t *wanted, uint32_t home,
                        number_list *slots) {
    arrival_list found = {0};
    map seen = {0};
    ARRAY_PUSH(&found, (path_arrival){from, 0, 0});
    bool there = false;
    for (uint32_t i = 0; !there; i++) {
        assert(i < found.count); /* the group is strongly connected */
        for (unsigned slot = 0; !there && slot < self->width; slot++) {
            if (!edge_stays(self, found.items[i].state, slot))
                continue;
            uint32_t target = edge_target(edge_at(self, found.items[i].state, slot));
            there = *wanted ? has_slot(*wanted, slot) : target == home;
            if (there || !map_put(&seen, target)->number++)
                ARRAY_PUSH(&found, (path_arrival){target, slot, i});
        }
    }
    path_arrival last = ARRAY_LAST(&found);
    if (*wanted)
        *wanted &= ~((uint64_t)1 << last.slot);
    add_slots(&found, found.count - 1, slots);
    ARRAY_FREE(&found);
    map_free(&seen);
    return last.state;
}

void graph_cycle(const graph *self, uint32_t from, uint64_t wanted, number_list *slots) {
    for (uint32_t at = from; wanted || at != from;)
        at = walk_to(self, at, &wanted, from, slots);
}
