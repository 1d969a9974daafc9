#include "explore/automaton/cross_check.h"

#include "base/rng.h"
#include "explore/automaton/creation.h"

enum {
    FEWEST_WALKS = 2, /* from each junction */
    WALKS_IN_ALL = 4000,
    MAX_WALKS = 40,
    WALK_LENGTH = 100,
    RECENTLY_FORGOTTEN = 4,
    SCATTERED_IN_ALL = 1000, /* few paths are each replayed more often */
    SCATTERED_CREATIONS = 4,
    COUNTED_WALKS = 300, /* in all, each of another length: a count may matter at one value only */
    LONGEST_COUNTED_WALK = 150,
    LONG_WALKS = 40,
    LONG_WALK_LENGTH = 6000, /* enough for a counter of a thousand short rounds to run out */
};

typedef struct {
    const transition *by;
    uint32_t stand_in; /* if the answer is a node that no register holds */
} walk_step;

/* The code and the automaton, side by side. */
typedef struct {
    code_cursor now;
    const position *start, *at;
    rng random;
    ARRAY(walk_step) taken;
} random_walk;

static bool meets_new_node(const random_walk *self, const transition *by) {
    return is_address(by->answer) && node_at(by->answer) > self->now.register_count;
}

/* A node that no register holds gets the stand-in, or a new one if that is 0. */
static ALWAYS_INLINE bool follow(random_walk *self, const transition *by, uint32_t stand_in) {
    code_cursor *now = &self->now;
    if (meets_new_node(self, by))
        now->stand_ins[++now->register_count] = stand_in =
            stand_in ? stand_in : ++now->last_stand_in;
    ARRAY_PUSH(&self->taken, (walk_step){by, stand_in});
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
    const transition *best = self->at->transitions;
    if (!allowed && (!best || !best->next))
        return best;
    best = NULL;
    uint64_t lowest = 0;
    for (const transition *next = self->at->transitions; next; next = next->next) {
        uint64_t drawn = hash_word(lot + next->answer);
        if ((!best || drawn < lowest) && (!allowed || map_find(allowed, next->target->identity))) {
            best = next;
            lowest = drawn;
        }
    }
    return best;
}

/* A read may well meet a node again that a round has forgotten. The automaton takes it for a new
 * one, and so must the code: it can tell them apart only by a variable that the LOOP omits. */
static uint32_t choose_forgotten(random_walk *self, const transition *by) {
    uint64_t lot = rng_below(&self->random, 4);
    uint32_t seen = self->now.last_stand_in;
    if (!lot || !meets_new_node(self, by) || !cset_accesses_field(self->at->action))
        return 0;
    uint64_t skipped = rng_below(&self->random, lot == 1 ? seen : RECENTLY_FORGOTTEN);
    /* From the latest down, those that a register holds are not counted. */
    for (uint64_t held = 0; skipped + held + 1 < seen;) {
        uint64_t stand_in = seen - skipped - held, passed = 0;
        for (uint32_t number = 1; number <= self->now.register_count; number++)
            passed += self->now.stand_ins[number] >= stand_in;
        if (passed == held)
            return (uint32_t)stand_in;
        held = passed;
    }
    return 0;
}

static bool wander(random_walk *self, const map *allowed, size_t length) {
    for (const transition *next; length > 0 && (next = choose(self, allowed)); length--)
        if (!follow(self, next, choose_forgotten(self, next)))
            return false;
    return true;
}

/* Brings the code to where the walk was before that step. */
static random_walk retrace(const random_walk *walk, size_t steps) {
    random_walk again = {.now = {.of = walk->now.of, .code = walk->now.code}, .at = walk->start};
    bool same = cursor_replay(&again.now, walk->start, NULL, NULL);
    for (size_t i = 0; same && i < steps; i++)
        same = follow(&again, walk->taken.items[i].by, walk->taken.items[i].stand_in);
    return again;
}

/* Whether the walk still goes wrong if the code knows nothing of its first steps, having come to
 * that position by the path that it was learnt from. */
static bool fails_without(const random_walk *walk, size_t steps) {
    random_walk rest = retrace(walk, steps);
    code_cursor before = rest.now;
    bool same = cursor_replay(&rest.now, rest.at, NULL, NULL);
    map renamed = {0};
    for (uint32_t number = 1; number <= before.register_count; number++)
        map_put(&renamed, before.stand_ins[number])->number = rest.now.stand_ins[number];
    for (size_t i = steps; same && i < walk->taken.count; i++) {
        map_entry *name = map_put(&renamed, walk->taken.items[i].stand_in);
        same = follow(&rest, walk->taken.items[i].by, (uint32_t)name->number);
        name->number = ARRAY_LAST(&rest.taken).stand_in;
    }
    map_free(&renamed);
    ARRAY_FREE(&rest.taken);
    return !same;
}

/* A walk passes many LOOPs before it goes wrong. The one to blame went round in the last step that
 * it needs to go wrong. */
static const char *line_to_blame(const random_walk *walk) {
    size_t needed = 0;
    for (size_t spared = walk->taken.count; needed + 1 < spared;) {
        size_t middle = (needed + spared) / 2;
        *(fails_without(walk, middle) ? &needed : &spared) = middle;
    }
    random_walk again = retrace(walk, needed);
    again.now.loop_at = NULL;
    if (!walk->now.of->error)
        follow(&again, walk->taken.items[needed].by, walk->taken.items[needed].stand_in);
    ARRAY_FREE(&again.taken);
    return again.now.loop_at   ? again.now.loop_at
           : walk->now.loop_at ? walk->now.loop_at
                               : walk->at->at;
}

static void walk_from(const code_cursor *fresh, const junction *joint, uint64_t seed,
                      const map *cyclic, size_t cyclic_steps) {
    random_walk both = {{.of = fresh->of, .code = fresh->code},
                        joint->from,
                        joint->from,
                        .random =
                            rng_seeded(hash_more(joint->from->identity, joint->by->answer) + seed)};
    if (cursor_replay(&both.now, joint->from, NULL, NULL) &&
        !(follow(&both, joint->by, 0) && wander(&both, cyclic, cyclic_steps) &&
          wander(&both, NULL, WALK_LENGTH)))
        raise_learning_error(
            fresh->of, LEARNING_UNRELIABLE, joint->from->origin->op, line_to_blame(&both),
            "behaves in two ways from what should be one state: a LOOP omits a variable "
            "that one round hands to the next, even if only to compare it, or there is hidden "
            "state, such as a static variable or rand()");
    ARRAY_FREE(&both.taken);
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
    map cyclic = find_cyclic(self);
    /* Plain C's rounds omit no counter, and its recursion has no stack for a long walk. */
    size_t long_walks = again->of->start->algorithm->plain ? LONG_WALKS : 0;
    ARRAY_EACH(joint, &self->junctions) {
        for (size_t seed = 0; seed < walks && seed < MAX_WALKS && !again->of->error; seed++)
            walk_from(again, joint, seed, NULL, 0);
        if (!again->of->error && map_find(&cyclic, joint->by->target->identity) &&
            long_walks++ < LONG_WALKS)
            walk_from(again, joint, 0, &cyclic, LONG_WALK_LENGTH);
    }
    for (size_t seed = 0; seed < COUNTED_WALKS && !again->of->error; seed++) {
        const junction *joint = &self->junctions.items[seed % self->junctions.count];
        if (map_find(&cyclic, joint->by->target->identity))
            walk_from(again, joint, seed, &cyclic, seed % LONGEST_COUNTED_WALK);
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

/* Hidden state shows at the first addresses too, and then that is the cause to name. */
static void replay_elsewhere(code_cursor *again, const position *to, uint64_t placement) {
    learnt_code *of = again->of;
    learnt_code trial = {.start = of->start, .marks = of->marks};
    code_cursor moved = {.of = &trial, .code = again->code, .placement = placement};
    if (!of->error && !cursor_replay(&moved, to, NULL, NULL) &&
        cursor_replay(again, to, NULL, NULL)) {
        of->cause = trial.cause;
        of->error = trial.error;
    }
}

void cross_check(learnt_code *of, position_graph *graph) {
    code_cursor again = {.of = of, .code = runner_new()};
    ARRAY_EACH(at, &graph->all)
        if (ends_a_path(*at)) {
            replay_elsewhere(&again, *at, MIRRORED);
            for (size_t seed = 0; seed <= SCATTERED_IN_ALL / graph->all.count; seed++)
                replay_elsewhere(&again, *at, hash_more((*at)->identity, seed));
        }
    for (uint64_t seed = 0; seed <= SCATTERED_CREATIONS && !of->error; seed++)
        check_creation(of, seed ? hash_word(seed) : MIRRORED);
    if (graph->junctions.count)
        walk_from_junctions(graph, &again);
    runner_free(again.code);
}
