#include "explore/liveness/lock_rounds.h"

#include <inttypes.h>

#include "explore/bfs/budget.h"
#include "explore/bfs/candidate.h"
#include "explore/bfs/graph.h"
#include "explore/liveness/steady_rival.h"
#include "explore/state/table.h"
#include "explore/witness/confirm.h"
#include "report/properties.h"
#include "spec/spec.h"

enum { FIRST_CHECKED_ROUNDS = 4, FEWEST_ROUNDS = 8, MOST_ROUNDS = 64 };
/* Where tickets grow, more than the first few states only raise N. */
enum { USUAL_STATES = 60000, MOST_STATES = 1500000, MOST_PAIRS = 12000000 };
enum { STATES_PER_CHECK = 256 };

typedef enum { AWAY, ACQUIRING, HOLDING, RELEASING } round_stage;

typedef struct {
    uint32_t state, thread;
} lock_parent;

typedef struct {
    const search_options *bounds;
    search_result *result;
    search_context context;
    budget limits;
    search_state *now;
    state_table states;
    ARRAY(lock_parent) parents;
    graph moves;         /* a slot for each thread */
    number_list reached; /* how many states there are within 0, 1, 2, ... acquires */
    const char *obstacle;
    bool starves;
} lock_search;

/* A thread's plans are its own, so packing never has it change places. */
static void plan_rounds(search_context *context) {
    for (unsigned thread = context->threads; thread-- > 0;) {
        uint16_t first = (uint16_t)context->plans.count;
        ARRAY_PUSH(&context->plans, (plan){ACQUIRE_LOCK, 1, first + 1, 1});
        ARRAY_PUSH(&context->plans, (plan){RELEASE_LOCK, 1, first, 1});
        context->first_plans[thread] = first;
    }
    context->top_version = INT64_MAX;
}

static round_stage stage_of(const lock_search *self, uint32_t state, unsigned thread) {
    thread_status status =
        packed_status(&self->context, state_at(&self->states, state)[PART_THREADS + thread]);
    if (plan_in(status) == self->context.first_plans[thread])
        return running_in(status) ? RELEASING : AWAY;
    return running_in(status) ? ACQUIRING : HOLDING;
}

static bool is_running(round_stage stage) {
    return stage == ACQUIRING || stage == RELEASING;
}

static state_move_label move_of(const lock_search *self, uint32_t state, unsigned thread) {
    static const uint16_t invokes[RELEASING + 1] = {
        [AWAY] = ACQUIRE_LOCK + 1, [HOLDING] = RELEASE_LOCK + 1};
    return (state_move_label){(uint16_t)thread, invokes[stage_of(self, state, thread)]};
}

static candidate path_to(const lock_search *self, uint32_t state) {
    candidate found = {.found = true};
    size_t length = 0;
    for (uint32_t at = state; at; at = self->parents.items[at].state)
        length++;
    ARRAY_RESIZE(&found.moves, length);
    for (uint32_t at = state; at; at = self->parents.items[at].state)
        found.moves.items[--length] =
            move_of(self, self->parents.items[at].state, self->parents.items[at].thread);
    return found;
}

static bool confirm(lock_search *self, const candidate *found, property_id broken) {
    finding *judged = &self->result->report.findings[broken];
    if (judged->verdict == VIOLATED)
        return true;
    if (!candidate_confirm(found, &self->context, &self->context.start, true, broken, self->result))
        return false;
    free(judged->note);
    judged->note = broken == STARVATION_FREEDOM
                       ? NULL
                       : copy_string("found beyond these bounds, with any number of rounds");
    judged->verdict = VIOLATED;
    judged->cases++;
    self->result->report.checked |= PROPERTY_BIT(broken);
    return true;
}

/* The states. */

static void note_failure(lock_search *self, lock_parent last, property_id broken) {
    candidate found = path_to(self, last.state);
    ARRAY_PUSH(&found.moves, move_of(self, last.state, last.thread));
    self->obstacle = confirm(self, &found, broken)
                         ? "a failure had been found"
                         : "a failure that it met did not show when that run was played again";
    candidate_free(&found);
}

static uint32_t add_state(lock_search *self, lock_parent from) {
    packed_state after;
    state_pack(self->now, after.parts, NULL);
    uint32_t number = states_add(&self->states, after.parts);
    if (number < self->parents.count)
        return number;
    ARRAY_PUSH(&self->parents, from);
    unsigned holders = 0;
    for (unsigned thread = 0; thread < self->context.threads; thread++) {
        ARRAY_PUSH(&self->moves.edges, EDGE_NONE);
        holders += stage_of(self, number, thread) == HOLDING;
    }
    if (holders > 1 && has_property(self->bounds->checks, LINEARIZABILITY))
        note_failure(self, from, LINEARIZABILITY);
    return number;
}

static void take_move(lock_search *self, uint32_t state, unsigned thread) {
    state_load(self->now, state_at(&self->states, state));
    move_result result = make_move(self->now, move_of(self, state, thread));
    uint32_t edge = EDGE_BLOCKED;
    if (result == MOVE_FAULTED)
        note_failure(self, (lock_parent){state, thread}, MEMORY_SAFETY);
    else if (result == MOVE_ABANDONED)
        self->obstacle = "the states of one round never end";
    else if (result != MOVE_BLOCKED)
        edge = add_state(self, (lock_parent){state, thread});
    self->moves.edges.items[(size_t)state * self->moves.width + thread] = edge;
}

/* Either the moves that begin an acquire, or all others, from the states from `first` on. */
static void expand(lock_search *self, uint32_t first, bool begins) {
    uint32_t end = begins ? self->states.count : UINT32_MAX;
    for (uint32_t state = first; state < end && state < self->states.count; state++) {
        for (unsigned thread = 0; thread < self->context.threads && !self->obstacle; thread++)
            if ((stage_of(self, state, thread) == AWAY) == begins)
                take_move(self, state, thread);
        self->limits.bytes = (int64_t)(3 * states_bytes(&self->states));
        if (self->states.count > MOST_STATES)
            self->obstacle = "it could not see all states";
        if (state % STATES_PER_CHECK == 0 && !budget_check(&self->limits, &self->context))
            self->obstacle = "it met a limit, or was interrupted";
        if (self->obstacle)
            return;
    }
}

/* Adds the states that take one more acquire. */
static bool add_round(lock_search *self) {
    size_t rounds = self->reached.count;
    expand(self, rounds > 1 ? self->reached.items[rounds - 2] : 0, true);
    if (!self->obstacle)
        expand(self, ARRAY_LAST(&self->reached), false);
    if (!self->obstacle)
        ARRAY_PUSH(&self->reached, self->states.count);
    return !self->obstacle;
}

/* The laps. */

enum { NO_VICTIM = MAX_SEARCH_THREADS };

/* `served` has a bit for each thread, and one more for a rival having entered. */
typedef struct {
    uint32_t state, served;
} lap_pair;

/* A pair in which all are served has one edge, in the slot after the threads', which ends the lap.
 */
typedef struct {
    lock_search *of;
    uint32_t states; /* only those below this count */
    unsigned victim;
    ARRAY(lap_pair) pairs;
    map numbers;
    graph moves;
    candidate cycle;
} lap_graph;

static uint32_t pair_number(lap_graph *self, uint32_t state, uint32_t served) {
    const lock_search *of = self->of;
    unsigned threads = of->context.threads;
    for (unsigned thread = 0; thread < threads; thread++)
        if (stage_of(of, state, thread) == AWAY ||
            edge_at(&of->moves, state, thread) == EDGE_BLOCKED)
            served |= 1U << thread;
    served |= (unsigned)(self->victim == NO_VICTIM) << threads;
    map_entry *known = map_put(&self->numbers, (uint64_t)served << 32 | state);
    if (!known->number) {
        ARRAY_PUSH(&self->pairs, (lap_pair){state, served});
        known->number = self->pairs.count;
    }
    return (uint32_t)known->number - 1;
}

static uint32_t pair_after(lap_graph *self, lap_pair from, unsigned slot) {
    const lock_search *of = self->of;
    unsigned threads = of->context.threads;
    bool is_complete = from.served == (2U << threads) - 1;
    if (is_complete || slot == threads)
        return is_complete && slot == threads ? pair_number(self, from.state, 0) : EDGE_NONE;
    uint32_t target = edge_at(&of->moves, from.state, slot);
    if (target >= self->states)
        return EDGE_NONE;
    round_stage before = stage_of(of, from.state, slot), after = stage_of(of, target, slot);
    if (before != after && (self->victim == NO_VICTIM || self->victim == slot))
        return EDGE_NONE;
    bool enters = before != after && after == HOLDING;
    return pair_number(self, target, from.served | 1U << slot | (unsigned)enters << threads);
}

/* The victim if it waits in that state; without one, the first thread that does; or NO_VICTIM. */
static unsigned waiter_in(const lap_graph *self, uint32_t state) {
    for (unsigned thread = 0; thread < self->of->context.threads; thread++)
        if ((self->victim == NO_VICTIM || self->victim == thread) &&
            is_running(stage_of(self->of, state, thread)))
            return thread;
    return NO_VICTIM;
}

static bool build_laps(lap_graph *self) {
    self->moves.width = self->of->context.threads + 1;
    for (uint32_t state = 0; state < self->states; state++)
        if (waiter_in(self, state) != NO_VICTIM)
            pair_number(self, state, 0);
    for (size_t i = 0; i < self->pairs.count && self->pairs.count < MOST_PAIRS; i++)
        for (unsigned slot = 0; slot < self->moves.width; slot++) {
            uint32_t edge = pair_after(self, self->pairs.items[i], slot);
            ARRAY_PUSH(&self->moves.edges, edge);
        }
    return self->pairs.count < MOST_PAIRS;
}

static void take_component(void *context, const number_list *members) {
    lap_graph *self = context;
    unsigned lap_end = self->of->context.threads;
    uint32_t first = EDGE_NONE;
    ARRAY_EACH(pair, members)
        if (edge_stays(&self->moves, *pair, lap_end) &&
            edge_at(&self->moves, *pair, lap_end) < first)
            first = edge_at(&self->moves, *pair, lap_end);
    if (first == EDGE_NONE || (self->cycle.found && self->cycle.start < first))
        return;
    candidate_free(&self->cycle);
    self->cycle = path_to(self->of, self->pairs.items[first].state);
    self->cycle.start = first;
    self->cycle.thread = waiter_in(self, self->pairs.items[first].state);
    number_list slots = {0};
    graph_cycle(&self->moves, first, (uint64_t)1 << lap_end, &slots);
    ARRAY_EACH(slot, &slots) {
        if (*slot != lap_end)
            ARRAY_PUSH(&self->cycle.cycle,
                       move_of(self->of, self->pairs.items[first].state, *slot));
        first = edge_at(&self->moves, first, *slot);
    }
    ARRAY_FREE(&slots);
}

/* With no cycle that ends a lap, each lap leaves fewer pairs in which the next can begin. */
static unsigned most_laps(const lap_graph *self) {
    unsigned lap_end = self->of->context.threads, laps = 0;
    uint32_t *seen_in = allocate(self->pairs.count + 1, sizeof *seen_in);
    number_list open = {0}, next = {0};
    for (uint32_t pair = 0; pair < self->pairs.count; pair++)
        ARRAY_PUSH(&open, pair);
    while (open.count) {
        uint32_t pair = open.items[--open.count];
        for (unsigned slot = 0; seen_in[pair] <= laps && slot <= lap_end; slot++)
            if (edge_at(&self->moves, pair, slot) != EDGE_NONE)
                ARRAY_PUSH(slot == lap_end ? &next : &open, edge_at(&self->moves, pair, slot));
        seen_in[pair] = laps + 1;
        if (!open.count && next.count) {
            number_list empty = open;
            open = next;
            next = empty;
            laps++;
        }
    }
    free(seen_in);
    ARRAY_FREE(&open);
    ARRAY_FREE(&next);
    return laps;
}

static void confirm_cycle(lock_search *self, const lap_graph *laps) {
    candidate still = laps->cycle;
    still.cycle.count = 0;
    if (laps->victim == NO_VICTIM && !confirm(self, &still, DEADLOCK_FREEDOM))
        confirm(self, &laps->cycle, LIVELOCK_FREEDOM);
    self->starves = confirm(self, &laps->cycle, STARVATION_FREEDOM);
    if (!self->starves)
        self->obstacle = "a cycle that it met did not repeat when that run was played again";
}

/* Looks for a cycle. If there is none, gives the most laps that the victim waits through. */
static unsigned judge_laps(lock_search *self, size_t rounds, unsigned victim) {
    lap_graph laps = {self, self->reached.items[rounds], .victim = victim};
    unsigned most = 0;
    if (build_laps(&laps)) {
        graph_components(&laps.moves, NULL, take_component, &laps);
        if (laps.cycle.found)
            confirm_cycle(self, &laps);
        else if (victim != NO_VICTIM)
            most = most_laps(&laps);
    } else {
        self->obstacle = "it could not see all states";
    }
    candidate_free(&laps.cycle);
    ARRAY_FREE(&laps.pairs);
    map_free(&laps.numbers);
    graph_free(&laps.moves);
    return most;
}

/* Threads that do not know their numbers are alike, so one stands for all. */
static unsigned judge_rounds(lock_search *self, size_t rounds) {
    unsigned victims = asks_thread_id(self->context.start.algorithm) ? self->context.threads : 1;
    unsigned most = judge_laps(self, rounds, NO_VICTIM);
    for (unsigned victim = 0; victim < victims && !self->starves && !self->obstacle; victim++) {
        unsigned laps = judge_laps(self, rounds, victim);
        most = laps > most ? laps : most;
    }
    return most;
}

/* The verdict. */

static bool starves_steadily(lock_search *self) {
    counterexample made;
    if (!starve_at_lock(&self->context.start, &made))
        return false;
    finding *found = &self->result->report.findings[STARVATION_FREEDOM];
    recording *run = counterexample_confirm(&made, STARVATION_FREEDOM, &found->witness);
    if (run) {
        self->result->examples[STARVATION_FREEDOM] = made;
        found->verdict = VIOLATED;
    } else {
        counterexample_free(&made);
    }
    recording_free(run);
    return self->starves = run != NULL;
}

/* The note on `held`, or NULL. */
static char *search_rounds(lock_search *self) {
    unsigned threads = self->context.threads, earlier_laps = 0;
    size_t checked = FIRST_CHECKED_ROUNDS;
    for (size_t rounds = 1; rounds <= MOST_ROUNDS && add_round(self); rounds++) {
        bool is_closed = self->reached.items[rounds] == self->reached.items[rounds - 1];
        if (!is_closed && rounds < checked)
            continue;
        unsigned laps = judge_rounds(self, rounds);
        if (self->starves || self->obstacle)
            return NULL;
        if (is_closed)
            return format_string("for %u thread%s and any number of rounds", threads,
                                 threads == 1 ? "" : "s");
        bool is_bounded = rounds >= FEWEST_ROUNDS && laps == earlier_laps;
        if (is_bounded && (rounds == MOST_ROUNDS || self->states.count > USUAL_STATES))
            return format_string(
                "by a bound on overtaking, since its states never repeat: in all schedules of %u "
                "threads and up to %zu acquires, a thread waits through at most %u lap%s in which "
                "every thread steps and a rival enters, as it does within %zu",
                threads, rounds, laps, laps == 1 ? "" : "s", rounds / 2);
        if (!is_bounded && rounds >= FEWEST_ROUNDS && threads > 1 && starves_steadily(self))
            return NULL;
        earlier_laps = laps;
        checked *= 2;
    }
    if (!self->obstacle)
        self->obstacle = "its states never repeat, and more rounds allow more overtaking";
    return NULL;
}

static bool begin(lock_search *self, problem *why) {
    search_options rounds = *self->bounds;
    rounds.operations = 1;
    if (!search_context_init(&self->context, &rounds, why))
        return false;
    plan_rounds(&self->context);
    self->context.code = automaton_new(&self->context.start, false);
    self->now = state_new(&self->context);
    self->moves.width = self->context.threads;
    states_clear(&self->states, state_width(&self->context), 0);
    machine *built = machine_new(&self->context.start, (event_sink){0}, why);
    bool imported = built && (state_import(self->now, built) || FAIL(why, "it is too large"));
    machine_free(built);
    if (imported) {
        add_state(self, (lock_parent){0});
        ARRAY_PUSH(&self->reached, 1);
    }
    return imported;
}

void judge_lock_rounds(const search_options *bounds, double deadline, search_result *result) {
    finding *found = &result->report.findings[STARVATION_FREEDOM];
    result->report.checked |= PROPERTY_BIT(STARVATION_FREEDOM);
    search_options quiet = *bounds;
    quiet.progress = NULL;
    lock_search self = {&quiet, result, .limits = {&quiet, .deadline = deadline}};
    problem why;
    char *basis = NULL;
    if (begin(&self, &why))
        basis = search_rounds(&self);
    else
        self.obstacle = why.message;
    if (basis)
        automaton_cross_check(self.context.code);
    if (self.context.code && automaton_error(self.context.code, &why)) {
        self.obstacle = why.message;
        free(basis);
        basis = NULL;
    }
    if (!self.starves) {
        found->verdict = basis ? HELD : UNKNOWN;
        found->note = basis
                          ? basis
                          : format_string("the search with endless rounds was cut short, since %s",
                                          self.obstacle);
    }
    found->cases = self.states.count;
    state_free(self.now);
    states_free(&self.states);
    ARRAY_FREE(&self.parents);
    ARRAY_FREE(&self.reached);
    graph_free(&self.moves);
    search_context_free(&self.context);
}
