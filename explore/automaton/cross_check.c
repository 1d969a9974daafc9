#include "explore/automaton/cross_check.h"

#include "base/rng.h"

enum {
    FEWEST_WALKS = 2, /* from each junction */
    WALKS_IN_ALL = 4000,
    MAX_WALKS = 40,
    WALK_LENGTH = 100,
    LONG_WALKS = 40,
    LONG_WALK_LENGTH = 6000, /* enough for a counter of a thousand short rounds to run out */
};

/* The code and the automaton, side by side. */
typedef struct {
    code_cursor now;
    const position *at;
    rng random;
} random_walk;

static bool follow(random_walk *self, const transition *by) {
    code_cursor *now = &self->now;
    now->request = runner_answer(now->code, cursor_stand_in(now, by->answer));
    cursor_pass_over(now);
    uint32_t before[COUNT_OF(now->stand_ins)];
    for (uint32_t number = 1; by->sources && number <= now->register_count; number++)
        before[number] = now->stand_ins[number];
    now->register_count = by->target->register_count;
    for (uint32_t number = 1; by->sources && number <= now->register_count; number++)
        now->stand_ins[number] = before[by->sources[number]];
    self->at = by->target;
    return cursor_is_at(now, self->at);
}

/* By lot, whatever the order in which they were learnt. A long walk keeps to `allowed`. */
static const transition *choose(random_walk *self, const map *allowed) {
    uint64_t lot = rng_next(&self->random);
    const transition *best = NULL;
    for (const transition *next = self->at->transitions; next; next = next->next)
        if ((!allowed || map_find(allowed, next->target->identity)) &&
            (!best || hash_word(lot + next->answer) < hash_word(lot + best->answer)))
            best = next;
    return best;
}

static bool wander(random_walk *self, const map *allowed, size_t length) {
    for (const transition *next; length > 0 && (next = choose(self, allowed)); length--)
        if (!follow(self, next))
            return false;
    return true;
}

static void walk_from(const code_cursor *fresh, const junction *joint, uint64_t seed,
                      const map *cyclic) {
    random_walk both = {.now = {.of = fresh->of, .code = fresh->code}, .at = joint->from};
    both.random = rng_seeded(hash_more(joint->from->identity, joint->by->answer) + seed);
    if (!cursor_replay(&both.now, joint->from, NULL, NULL) ||
        (follow(&both, joint->by) && wander(&both, cyclic, cyclic ? LONG_WALK_LENGTH : 0) &&
         wander(&both, NULL, WALK_LENGTH)))
        return;
    raise_learning_error(
        fresh->of, LEARNING_UNRELIABLE, joint->from->origin->op,
        both.now.loop_at ? both.now.loop_at : both.at->at,
        "behaves in two ways from what should be one state: a LOOP omits a variable "
        "that one round hands to the next, or there is hidden state, such as a static "
        "variable or rand()");
}

static bool leads_into(const position *from, const map *targets) {
    for (const transition *next = from->transitions; next; next = next->next)
        if (map_find(targets, next->target->identity))
            return true;
    return false;
}

/* The positions from which a walk can go on for ever. Most come before those they lead to. */
static map find_cyclic(const position_graph *self) {
    map cyclic = map_copy(&self->positions);
    for (bool shrinks = true; shrinks;) {
        shrinks = false;
        for (size_t i = self->all.count; i-- > 0;)
            if (!leads_into(self->all.items[i], &cyclic))
                shrinks |= map_remove(&cyclic, self->all.items[i]->identity);
    }
    return cyclic;
}

static int junction_order(const void *one, const void *other) {
    const junction *left = one;
    const junction *right = other;
    uint64_t first = hash_more(left->from->identity, left->by->answer);
    uint64_t second = hash_more(right->from->identity, right->by->answer);
    return (first > second) - (first < second);
}

static void walk_from_junctions(position_graph *self, const code_cursor *again) {
    qsort(self->junctions.items, self->junctions.count, sizeof(junction), junction_order);
    size_t walks = FEWEST_WALKS + WALKS_IN_ALL / self->junctions.count;
    size_t long_walks = 0;
    map cyclic = find_cyclic(self);
    ARRAY_EACH(joint, &self->junctions) {
        for (size_t seed = 0; seed < walks && seed < MAX_WALKS && !again->of->error; seed++)
            walk_from(again, joint, seed, NULL);
        if (!again->of->error && map_find(&cyclic, joint->by->target->identity) &&
            long_walks++ < LONG_WALKS)
            walk_from(again, joint, 0, &cyclic);
    }
    map_free(&cyclic);
}

/* Every position is on the way to one that leads to no new one. */
static bool ends_a_path(const position *at) {
    for (const transition *next = at->transitions; next; next = next->next)
        if (next->target->origin->parent == at && next->target->action != CSET_DO_CRASH)
            return false;
    return at->action != CSET_DO_CRASH;
}

static void replay_all(const position_graph *self, code_cursor *again) {
    ARRAY_EACH(at, &self->all)
        if (!again->of->error && ends_a_path(*at))
            cursor_replay(again, *at, NULL, NULL);
}

void cross_check(learnt_code *of, position_graph *graph) {
    code_cursor again = {.of = of, .code = runner_new()};
    replay_all(graph, &again);
    again.mirrored = true;
    replay_all(graph, &again);
    if (graph->junctions.count)
        walk_from_junctions(graph, &again);
    runner_free(again.code);
}
