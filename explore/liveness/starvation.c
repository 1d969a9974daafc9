#include "explore/liveness/starvation.h"

#include <string.h>

#include "explore/bfs/starts.h"
#include "explore/liveness/cycles.h"
#include "explore/liveness/steady_rival.h"
#include "explore/scenario/scope.h"
#include "explore/witness/confirm.h"
#include "report/properties.h"
#include "spec/spec.h"

/* The threads' places. The rival's plan is the later one, so packing never swaps them. */
enum { RIVAL, VICTIM };
/* A state's first edge is the victim's move. The others are the operations of the menu or, while
 * the rival is in one, its next move. */
enum { VICTIM_SLOT, RIVAL_SLOT };
enum { NEAREST_HORIZON = 2, FARTHEST_HORIZON = 32 };
enum { MAX_RIVAL_MOVES = 300, STATES_PER_CHECK = 128 };

#define BEGINS UINT32_MAX

typedef struct {
    uint32_t parent; /* or, if the slot is BEGINS, the number of a start */
    uint32_t slot;
} starvation_parent;

/* What the searches for all victims share. */
typedef struct {
    budget *limits;
    uint64_t max_states;
    search_result *result;
    property_set sought;
    bool knows_fault;
    starvation_findings findings;
    /* The rival only updates, and the victim steps only in between. That finds most starvation, and
     * the plainest, in few states, but cannot rule it out. */
    bool whole_updates;
    start_list starts;
    map horizons; /* by victim: the one that its latest search needed */
} starvation_run;

typedef struct {
    candidate starved, faulted;
    bool may_be_misled; /* by comparing versions, of which one has wrapped */
} victim_findings;

/* The moves with which an idle rival begins an operation, for as long as it only reads. It reads
 * what the root leads to. So they are the same wherever the victim is, and whichever loose nodes
 * that keeps, as long as it has not written or locked anything. */
typedef struct {
    bool is_known;
    bool is_whole; /* they end the operation, and leave the state as it was */
    unsigned moves;
    pool_id rival; /* its part after them */
} rival_opening;

/* The search for one victim. */
typedef struct {
    const starvation_run *run;
    search_context *context;
    unsigned victim; /* a place in the menu */
    search_state *now;
    state_table states;
    ARRAY(starvation_parent) parents;
    graph moves;
    size_t bytes;
    uint64_t steps;
    bool victim_writes; /* and so the rival's reads no longer commute with its steps */
    bool starts_again, left_some_out, wrapped_version;
    map version_lookers; /* the states in which the victim's move looks at a version */
    bool uses_openings;
    state_table rival_views;       /* states without the victim and the loose nodes */
    ARRAY(rival_opening) openings; /* for each of those, one for each slot */
    victim_findings *found;
} starvation_search;

static bool runs(const starvation_search *self, uint32_t state, unsigned thread) {
    return running_in(
        packed_status(self->context, state_at(&self->states, state)[PART_THREADS + thread]));
}

static bool rival_pauses(const starvation_search *self) {
    return !self->run->whole_updates && (self->victim_writes || state_effects(self->now)->changed);
}

static move_result make(starvation_search *self, state_move_label next, move_list *made) {
    if (made)
        ARRAY_PUSH(made, next);
    return make_move(self->now, next);
}

/* From the rival's move `next`, which has so many before it, until the rival pauses. */
static move_result move_rival(starvation_search *self, state_move_label next, unsigned before,
                              move_list *made) {
    move_result result = make(self, next, made);
    for (; result == MOVE_MADE && !rival_pauses(self); before++) {
        if (before == MAX_RIVAL_MOVES)
            return self->run->whole_updates ? MOVE_BLOCKED : MOVE_MADE;
        result = make(self, (state_move_label){RIVAL, 0}, made);
    }
    return result;
}

/* Adds the moves to `made`, unless that is NULL. */
static move_result take_slot(starvation_search *self, uint32_t state, unsigned slot,
                             move_list *made) {
    state_load(self->now, state_at(&self->states, state));
    state_move_label first = slot == VICTIM_SLOT
                                 ? (state_move_label){VICTIM, (uint16_t)(self->victim + 1)}
                                 : (state_move_label){RIVAL, (uint16_t)slot};
    if (runs(self, state, first.thread))
        first.invokes = 0;
    return slot == VICTIM_SLOT ? make(self, first, made) : move_rival(self, first, 0, made);
}

static void add_path_to(starvation_search *self, uint32_t state, candidate *found) {
    number_list path = {0};
    for (; self->parents.items[state].slot != BEGINS; state = self->parents.items[state].parent)
        ARRAY_PUSH(&path, state);
    *found =
        (candidate){.found = true, .start = self->parents.items[state].parent, .thread = VICTIM};
    while (path.count) {
        starvation_parent next = self->parents.items[path.items[--path.count]];
        take_slot(self, next.parent, next.slot, &found->moves);
    }
    ARRAY_FREE(&path);
}

static void note_fault(starvation_search *self, starvation_parent from) {
    candidate *faulted = &self->found->faulted;
    self->left_some_out = true;
    if (faulted->found || self->run->findings.violated & PROPERTY_BIT(MEMORY_SAFETY))
        return;
    add_path_to(self, from.parent, faulted);
    take_slot(self, from.parent, from.slot, &faulted->moves);
}

/* Adds the state that a move has made, and gives its edge. */
static uint32_t add_successor(starvation_search *self, move_result result, starvation_parent from) {
    const move_effects *effects = state_effects(self->now);
    bool by_victim = from.slot == VICTIM_SLOT;
    self->steps += effects->steps;
    self->left_some_out |= result == MOVE_ABANDONED;
    self->wrapped_version |= effects->wrapped_version;
    if (by_victim && effects->saw_version)
        map_put(&self->version_lookers, from.parent);
    self->uses_openings &= !(by_victim && effects->changed);
    if (by_victim && effects->changed && !self->victim_writes && !self->run->whole_updates)
        self->victim_writes = self->starts_again = true;
    if (result == MOVE_FAULTED && !self->run->knows_fault)
        note_fault(self, from);
    if (result != MOVE_MADE && (by_victim || result != MOVE_RETURNED))
        return result == MOVE_BLOCKED ? EDGE_BLOCKED : EDGE_NONE;
    packed_state after;
    state_pack(self->now, after.parts, NULL);
    uint32_t number = states_add(&self->states, after.parts);
    if (number == self->parents.count)
        ARRAY_PUSH(&self->parents, from);
    return number;
}

static bool has_slot(const starvation_search *self, bool rival_runs, unsigned slot) {
    if (slot == VICTIM_SLOT || rival_runs)
        return slot <= RIVAL_SLOT;
    return !self->run->whole_updates || !self->context->menu.items[slot - 1].code->read_only;
}

static packed_state copy_of_state(const starvation_search *self, uint32_t state) {
    packed_state copy = {0};
    memcpy(copy.parts, state_at(&self->states, state), self->states.width * sizeof *copy.parts);
    return copy;
}

/* Makes up to `most` moves of the operation, and tells how many of them only read. */
static unsigned read_on(starvation_search *self, starvation_parent from, unsigned most,
                        move_result *result) {
    const move_effects *effects = state_effects(self->now);
    state_load(self->now, state_at(&self->states, from.parent));
    unsigned moves = 0;
    for (*result = MOVE_MADE; *result == MOVE_MADE && moves < most; moves++) {
        *result = make_move(self->now, (state_move_label){RIVAL, moves ? 0 : (uint16_t)from.slot});
        if ((*result != MOVE_MADE && *result != MOVE_RETURNED) || effects->changed ||
            effects->edits)
            return moves;
    }
    return moves;
}

static rival_opening find_opening(starvation_search *self, starvation_parent from) {
    rival_opening none = {.is_known = true};
    move_result result;
    unsigned moves = read_on(self, from, MAX_RIVAL_MOVES, &result);
    /* The first run went one move too far. */
    if (!moves || read_on(self, from, moves, &result) != moves)
        return none;
    packed_state before = copy_of_state(self, from.parent), after = {0};
    state_pack(self->now, after.parts, NULL);
    pool_id rival = after.parts[PART_THREADS + RIVAL];
    if (result == MOVE_MADE)
        before.parts[PART_THREADS + RIVAL] = rival;
    return memcmp(&before, &after, sizeof after) == 0
               ? (rival_opening){true, result == MOVE_RETURNED, moves, rival}
               : none;
}

/* By slot. */
static rival_opening *openings_from(starvation_search *self, uint32_t state) {
    packed_state view = copy_of_state(self, state);
    view.parts[PART_LOOSE] = view.parts[PART_THREADS + VICTIM] = 0;
    size_t first = (size_t)states_add(&self->rival_views, view.parts) * self->moves.width;
    if (first == self->openings.count)
        ARRAY_RESIZE(&self->openings, first + self->moves.width);
    return &self->openings.items[first];
}

/* `opening` may be NULL. */
static uint32_t edge_of_slot(starvation_search *self, starvation_parent from,
                             rival_opening *opening) {
    if (opening && !opening->is_known)
        *opening = find_opening(self, from);
    if (!opening || !opening->moves)
        return add_successor(self, take_slot(self, from.parent, from.slot, NULL), from);
    if (opening->is_whole)
        return from.parent;
    packed_state ahead = copy_of_state(self, from.parent);
    ahead.parts[PART_THREADS + RIVAL] = opening->rival;
    state_load(self->now, ahead.parts);
    return add_successor(self, move_rival(self, (state_move_label){RIVAL, 0}, opening->moves, NULL),
                         from);
}

static void expand(starvation_search *self, uint32_t state) {
    bool rival_runs = runs(self, state, RIVAL);
    rival_opening *openings =
        self->uses_openings && !rival_runs ? openings_from(self, state) : NULL;
    for (unsigned slot = 0; slot < self->moves.width; slot++)
        ARRAY_PUSH(&self->moves.edges,
                   has_slot(self, rival_runs, slot)
                       ? edge_of_slot(self, (starvation_parent){state, slot},
                                      openings && slot != VICTIM_SLOT ? &openings[slot] : NULL)
                       : EDGE_NONE);
    self->starts_again |= self->context->forgot_too_much;
    self->starts_again |= types_revise(&self->context->types) && self->context->coalesces_reads;
    if (!self->starts_again && edge_at(&self->moves, state, VICTIM_SLOT) == EDGE_BLOCKED)
        add_path_to(self, state, &self->found->starved);
}

/* A cycle begins between two updates if it can, so that each lap has the same ones. */
static uint32_t first_of_cycle(const starvation_search *self, const number_list *members) {
    bool victim_steps = false;
    uint64_t best = UINT64_MAX;
    ARRAY_EACH(state, members) {
        bool steps = edge_stays(&self->moves, *state, VICTIM_SLOT);
        uint64_t rank = ((uint64_t)runs(self, *state, RIVAL) * 2 + !steps) << 32 | *state;
        victim_steps |= steps;
        best = rank < best ? rank : best;
    }
    return victim_steps ? (uint32_t)best : EDGE_NONE;
}

static uint32_t follow_slot(starvation_search *self, uint32_t state, unsigned slot,
                            move_list *made) {
    take_slot(self, state, slot, made);
    return edge_at(&self->moves, state, slot);
}

static void take_component(void *context, const number_list *members) {
    starvation_search *self = context;
    candidate *found = &self->found->starved;
    uint32_t state = found->found ? EDGE_NONE : first_of_cycle(self, members);
    if (state == EDGE_NONE)
        return;
    add_path_to(self, state, found);
    number_list slots = {0};
    graph_cycle(&self->moves, state, 1U << VICTIM_SLOT, &slots);
    size_t lead_in = 0; /* so that the cycle ends with the victim's steps, which a witness shows */
    for (; lead_in < slots.count && slots.items[lead_in] == VICTIM_SLOT; lead_in++)
        state = follow_slot(self, state, VICTIM_SLOT, &found->moves);
    for (size_t i = 0; i < slots.count; i++)
        state = follow_slot(self, state, slots.items[(lead_in + i) % slots.count], &found->cycle);
    ARRAY_FREE(&slots);
}

static void look_for_cycle(starvation_search *self) {
    size_t known = self->moves.edges.count;
    while (self->moves.edges.count < (size_t)self->states.count * self->moves.width)
        ARRAY_PUSH(&self->moves.edges, EDGE_NONE);
    graph_components(&self->moves, NULL, take_component, self);
    self->moves.edges.count = known;
}

static bool spend(starvation_search *self) {
    budget *limits = self->run->limits;
    size_t bytes = states_bytes(&self->states) + states_bytes(&self->rival_views) +
                   self->openings.capacity * sizeof(rival_opening) +
                   2 * self->parents.capacity * sizeof(starvation_parent) +
                   self->moves.edges.capacity * sizeof(uint32_t);
    limits->bytes += (int64_t)bytes - (int64_t)self->bytes;
    limits->steps += self->steps;
    self->bytes = bytes;
    self->steps = 0;
    return budget_check(limits, self->context);
}

static void begin(starvation_search *self) {
    const state_table *starts = &self->run->starts.states;
    states_clear(&self->states, starts->width, 0);
    states_clear(&self->rival_views, starts->width, 0);
    self->parents.count = self->moves.edges.count = self->openings.count = 0;
    /* A thread's own node and the older values of weak memory may be loose. */
    self->uses_openings = self->context->memoizes && !self->victim_writes &&
                          !is_weak(self->context) && !self->context->start.algorithm->thread_state;
    self->starts_again = self->left_some_out = self->wrapped_version = false;
    map_clear(&self->version_lookers);
    candidate_free(&self->found->faulted);
    self->context->forgot_too_much = self->context->met_horizon = false;
    for (uint32_t start = 0; start < starts->count; start++) {
        state_load(self->now, state_at(starts, start));
        add_successor(self, MOVE_MADE, (starvation_parent){start, BEGINS});
    }
}

/* False if a limit ended it. Cycles are sought each time that the states have doubled. */
static bool search_once(starvation_search *self) {
    begin(self);
    for (uint32_t done = 0; done < self->states.count && !self->found->starved.found;) {
        expand(self, done++);
        if (self->starts_again)
            return true;
        bool is_cut = self->states.count > self->run->max_states ||
                      (done % STATES_PER_CHECK == 0 && !spend(self));
        if (is_cut || done == self->states.count || !(done & (done - 1)))
            look_for_cycle(self);
        if (is_cut)
            return false;
    }
    return true;
}

static bool search_until_sound(starvation_search *self) {
    bool whole;
    do
        whole = search_once(self);
    while (self->starts_again);
    return whole;
}

static void reach(map *seen, number_list *open, uint32_t edge) {
    if (edge != EDGE_NONE && edge != EDGE_BLOCKED && !map_put(seen, edge)->number++)
        ARRAY_PUSH(open, edge);
}

/* With one look it can only ask whether the lock is held or sealed, which wrapping keeps. */
static bool looks_at_two_versions(const starvation_search *self) {
    const graph *moves = &self->moves;
    map seen = {0};
    number_list open = {0};
    MAP_EACH(looker, &self->version_lookers)
        reach(&seen, &open, edge_at(moves, (uint32_t)looker->key, VICTIM_SLOT));
    bool twice = false;
    while (open.count && !twice) {
        uint32_t state = open.items[--open.count];
        twice = map_find(&self->version_lookers, state);
        for (unsigned slot = 0; slot < moves->width && state < moves->edges.count / moves->width;
             slot++)
            reach(&seen, &open, edge_at(moves, state, slot));
    }
    map_free(&seen);
    ARRAY_FREE(&open);
    return twice;
}

/* Widens the horizon for as long as that may show more. False if a limit ended it. */
static bool search_ever_wider(starvation_search *self) {
    search_context *context = self->context;
    remember_nothing(context);
    context->horizon = NEAREST_HORIZON;
    bool whole;
    while ((whole = search_until_sound(self)) && !self->found->starved.found &&
           context->met_horizon && context->horizon < FARTHEST_HORIZON)
        context->horizon += (context->horizon + 1) / 2;
    return whole;
}

/* A victim tends to need the same horizon from every start, and a search that sees every state and
 * finds nothing makes the narrower ones needless. Anything else is left for those to find, since
 * their witnesses are plainer. */
static bool is_cleared_at(starvation_search *self, unsigned horizon) {
    remember_nothing(self->context);
    self->context->horizon = horizon;
    bool cleared = search_until_sound(self) && !self->found->starved.found && !self->left_some_out;
    candidate_free(&self->found->starved);
    self->victim_writes &= cleared;
    return cleared;
}

/* True if it saw every state. */
static bool search_victim(starvation_run *run, search_context *context, unsigned victim,
                          victim_findings *found) {
    starvation_search job = {run, context, victim, state_new(context), .found = found};
    job.moves.width = (unsigned)context->menu.count + 1;
    operation op = context->menu.items[victim];
    map_entry *needed = map_put(&run->horizons, hash_more((uintptr_t)op.code, (uint64_t)op.key));
    bool whole = (context->memoizes && needed->number > NEAREST_HORIZON &&
                  is_cleared_at(&job, (unsigned)needed->number)) ||
                 search_ever_wider(&job);
    needed->number = whole && !job.left_some_out ? context->horizon : 0;
    context->horizon = 0;
    found->may_be_misled = job.wrapped_version && looks_at_two_versions(&job);
    map_free(&job.version_lookers);
    spend(&job);
    run->limits->bytes -= (int64_t)job.bytes;
    state_free(job.now);
    states_free(&job.states);
    states_free(&job.rival_views);
    ARRAY_FREE(&job.openings);
    ARRAY_FREE(&job.parents);
    graph_free(&job.moves);
    return !found->starved.found && whole && !job.left_some_out && !found->may_be_misled;
}

static property_set still_open(const starvation_run *self) {
    return self->sought & ~self->findings.violated & ~self->findings.undecided;
}

static void confirm(starvation_run *self, search_context *context, candidate *found,
                    property_set broken) {
    PROPERTY_EACH(id, found->found ? broken : 0)
        if (candidate_confirm(found, context, &self->starts.setups.items[found->start], true, id,
                              self->result))
            self->findings.violated |= PROPERTY_BIT(id);
    candidate_free(found);
}

static void try_steady_rival(starvation_run *self, search_context *context, unsigned victim,
                             property_set open) {
    counterexample made;
    ARRAY_EACH(start, &self->starts.setups) {
        if (!(open &= ~self->findings.violated) || !budget_check(self->limits, context))
            return;
        if (!starve_by_steady_rival(start, context->menu.items[victim], &context->menu, &made))
            continue;
        PROPERTY_EACH(id, open) {
            recording *run =
                counterexample_confirm(&made, id, &self->result->report.findings[id].witness);
            if (run) {
                self->result->examples[id] = counterexample_copy(&made);
                self->findings.violated |= PROPERTY_BIT(id);
            }
            recording_free(run);
        }
        counterexample_free(&made);
    }
}

/* Gives the properties for which some search did not see every state. */
static property_set search_each_victim(starvation_run *self, search_context *context) {
    property_set undecided = 0;
    for (unsigned victim = 0; victim < context->menu.count; victim++) {
        property_set open =
            wait_freedoms_of(context, context->menu.items[victim]) & still_open(self);
        victim_findings found = {0};
        if (open &&
            !(budget_check(self->limits, context) && search_victim(self, context, victim, &found)))
            undecided |= open;
        confirm(self, context, &found.starved, open);
        confirm(self, context, &found.faulted, PROPERTY_BIT(MEMORY_SAFETY));
        bool counts = kind_of_algorithm(context->start.algorithm) == &counter_spec;
        if (counts ? undecided & open : found.may_be_misled && !self->whole_updates)
            try_steady_rival(self, context, victim, open);
    }
    return undecided;
}

static void search_each_start(starvation_run *self, search_context *context, unsigned keys) {
    const search_options *options = self->limits->options;
    first_heights(&context->start, keys, tallest_in(options));
    do {
        problem ignored;
        bool built =
            starts_find(&self->starts, context, self->limits, !options->given_initial, &ignored);
        property_set undecided = built ? search_each_victim(self, context) : self->sought;
        self->findings.undecided |= undecided;
        starts_free(&self->starts);
    } while (still_open(self) && next_heights(&context->start, keys, tallest_in(options)));
}

static void add_rival(search_context *context) {
    uint16_t endless = (uint16_t)context->plans.count;
    ARRAY_PUSH(&context->plans, (plan){0, (uint16_t)context->menu.count, endless, 1});
    context->first_plans[RIVAL] = endless;
    context->wraps_versions = true;
    context->top_version = INT64_MAX;
}

static void search_on_keys(starvation_run *self, unsigned keys) {
    search_options pair = *self->limits->options;
    pair.threads = 2;
    pair.operations = 1;
    pair.keys = keys;
    search_context context;
    problem ignored;
    if (search_context_init(&context, &pair, &ignored)) {
        add_rival(&context);
        context.memoizes = !(pair.without & REDUCE_REPEATS);
        context.coalesces_reads = !(pair.without & REDUCE_READS);
        context.code = automaton_new(&context.start, false);
        search_each_start(self, &context, keys);
        if (automaton_error(context.code, NULL) == LEARNING_UNRELIABLE) {
            automaton_error(context.code, &self->result->cause);
            self->limits->ending = SEARCH_UNRELIABLE;
        }
    } else {
        self->findings.undecided = self->sought;
    }
    search_context_free(&context);
}

starvation_findings search_starvation(budget *limits, property_set sought, uint64_t max_states,
                                      bool knows_fault, search_result *result) {
    starvation_run self = {limits, max_states, result, .sought = sought,
                           .knows_fault = knows_fault};
    for (int round = 0; round < 2; round++) {
        self.whole_updates = round == 0;
        self.findings.undecided = 0;
        for (unsigned keys = 1; keys <= limits->options->keys && still_open(&self); keys++)
            search_on_keys(&self, keys);
    }
    map_free(&self.horizons);
    return self.findings;
}
