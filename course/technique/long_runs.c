#include "course/technique/long_runs.h"

#include "course/technique/resizing.h"
#include "engine/registry.h"
#include "engine/replay/notation.h"
#include "engine/replay/scheduler.h"
#include "spec/spec.h"

enum { STOPPED = 1, RUNNER = 2 };
enum { MOST_FIRST_WORDS = 512, KEYS_A_WORD = 32, GROWTH = 8, PROBES = 32, LONGEST_INSERT = 150 };
enum { ROUNDS = 300, SLACK = 8, HELD_VALUES = 3, FEW_KEYS = 8, MOST_STOPS = 200 };
enum { RACED_GROWTHS = 2, DRAINED_VALUES = 64, CONTESTED_STOPS = 12 };
enum { CROWD = 130, ARRIVAL_STEPS = 60, HANDOVER_STEPS = 20 };
#define FREEING_FACTS (FACT_BIT(FREES_REMOVED) | FACT_BIT(BOUNDED_GARBAGE))

static run_outcome perform(recording *run, const cset_operation *code, cset_key key) {
    recording_give(run, RUNNER, (operation){code, code->takes_key ? key : 0});
    return run_steps(run, RUNNER, TO_THE_END);
}

static void refute_by_outcome(fact_inquiry *inquiry, fact_set facts, const recording *run,
                              run_outcome outcome, const char *setting) {
    text story = {0};
    tell_outcome(run, outcome, &story);
    refute(inquiry, facts, run, "%s: %s.", setting, text_string(&story));
    text_free(&story);
}

static recording *begin(fact_inquiry *inquiry, fact_set facts, cset_key values) {
    setup start = inquiry->empty;
    problem why;
    for (cset_key value = 1; value <= values; value++)
        ARRAY_PUSH(&start.initial, value);
    recording *run = recording_new(&start, &why);
    setup_free(&start);
    if (run)
        count_run(inquiry, facts);
    else
        refute(inquiry, facts, NULL, "%s", why.message);
    return run;
}

/* Growth. */

static uint64_t words_in(const heap *memory) {
    uint64_t words = 0;
    ARRAY_EACH(node, &memory->nodes)
        words += node->freed ? 0 : node->word_count;
    return words;
}

/* The mean number of steps of a search for one of the keys from 1. Its gift is an entry too. */
static uint64_t cost_of_search(recording *run, const cset_operation *own, cset_key keys) {
    uint64_t before = recording_position(run);
    rng random = rng_seeded(0);
    for (int i = 0; i < PROBES; i++)
        perform(run, &own[OP_SEARCH], 1 + (cset_key)rng_below(&random, (uint64_t)keys));
    return (recording_position(run) - before) / PROBES - 1;
}

/* It gets far more keys than the empty table has words, so a large table does not pass for one
 * that grows. */
static void fill_table(fact_inquiry *inquiry, recording *run, cset_key keys) {
    const cset_operation *own = inquiry->empty.algorithm->set_operations;
    cset_key key = 1, few = keys / GROWTH;
    uint64_t early = 0;
    for (; key <= keys && recording_position(run) < (uint64_t)keys * LONGEST_INSERT; key++) {
        run_outcome outcome = perform(run, &own[OP_INSERT], key);
        if (outcome.status != RUN_DONE) {
            refute_by_outcome(inquiry, FACT_BIT(GROWS), run, outcome, "As the table filled");
            return;
        }
        if (!machine_view(recording_machine(run), RUNNER).result.number) {
            refute(inquiry, FACT_BIT(GROWS), NULL,
                   "After the keys below it, insert %lld returned false.", (long long)key);
            return;
        }
        early = key == few ? cost_of_search(run, own, few) : early;
    }
    uint64_t late = cost_of_search(run, own, key - 1);
    if (late > early + early / 2 + SLACK / 2)
        refute(inquiry, FACT_BIT(GROWS), NULL,
               "With the keys 1 to %lld, a search takes %llu steps on average. Add buckets as the "
               "table fills, with no upper limit.",
               (long long)key - 1, (unsigned long long)late);
}

static cset_key keys_to_fill(uint64_t words) {
    return (cset_key)(words < SLACK ? SLACK : words) * KEYS_A_WORD;
}

static void inquire_into_growth(fact_inquiry *inquiry) {
    recording *run = begin(inquiry, FACT_BIT(GROWS), 0);
    uint64_t words = run ? words_in(machine_heap(recording_machine(run))) : 0;
    if (words > MOST_FIRST_WORDS)
        refute(inquiry, FACT_BIT(GROWS), NULL,
               "The empty table takes %llu bytes, too many to see it grow. Start with at most %d.",
               (unsigned long long)words * sizeof(cset_word),
               (int)(MOST_FIRST_WORDS * sizeof(cset_word)));
    else if (run)
        fill_table(inquiry, run, keys_to_fill(words));
    recording_free(run);
}

static void inquire_into_resizing(fact_inquiry *inquiry) {
    recording *run = begin(inquiry, FACT_BIT(GROWS_SAFELY), 0);
    if (!run)
        return;
    const heap *memory = machine_heap(recording_machine(run));
    uint64_t words = words_in(memory);
    cset_key keys = keys_to_fill(words < MOST_FIRST_WORDS ? words : MOST_FIRST_WORDS);
    size_t last_allocated = SIZE_MAX, growths = 0;
    for (cset_key key = 1; key <= keys && growths < RACED_GROWTHS; key++) {
        uint64_t before = recording_steps_done(run);
        size_t nodes = memory->nodes.count;
        if (before > (uint64_t)keys * LONGEST_INSERT ||
            perform(run, &inquiry->empty.algorithm->set_operations[OP_INSERT], key).status !=
                RUN_DONE)
            break;
        size_t allocated = memory->nodes.count - nodes;
        if (allocated > last_allocated) {
            race_with_growth(inquiry,
                             (growing_insert){key, recording_steps_done(run) - before, before});
            growths++;
        }
        last_allocated = allocated;
    }
    recording_free(run);
}

/* Freeing. */

typedef struct {
    fact_inquiry *inquiry;
    const cset_operation *add, *remove;
    recording *run;
    cset_key next;       /* to be added */
    run_outcome outcome; /* of the runner's latest operation */
} churn;

/* Without a scheme to free it, a node that is retired has been given back. */
static size_t live_nodes(const churn *self) {
    size_t live = 0;
    ARRAY_EACH(node, &machine_heap(recording_machine(self->run))->nodes)
        live += !node->freed && (!node->retired || self->inquiry->empty.reclaim != RECLAIM_NEVER);
    return live;
}

static bool churn_begin(churn *self) {
    self->run = begin(self->inquiry, FREEING_FACTS, HELD_VALUES);
    self->next = HELD_VALUES + 1;
    self->outcome = (run_outcome){RUN_DONE, RUNNER};
    return self->run;
}

static void churn_once(churn *self, const cset_operation *code, cset_key key) {
    if (self->outcome.status == RUN_DONE)
        self->outcome = perform(self->run, code, key);
}

/* Adds and removes in each round, and tells the most nodes that were live after one. */
static size_t churn_for(churn *self, size_t rounds) {
    bool has_few_keys =
        self->inquiry->may_be_bounded && self->inquiry->empty.algorithm->set_operations;
    size_t most = 0;
    for (; rounds > 0 && self->outcome.status == RUN_DONE; rounds--, self->next++) {
        cset_key key = has_few_keys ? 1 + self->next % FEW_KEYS : self->next;
        churn_once(self, self->add, key);
        churn_once(self, self->remove, key);
        size_t live = live_nodes(self);
        most = live > most ? live : most;
    }
    return most;
}

/* Tells how many nodes at most awaited their freeing. */
static size_t churn_alone(churn *self) {
    if (!churn_begin(self))
        return 0;
    size_t before = live_nodes(self);
    size_t early = churn_for(self, ROUNDS), late = churn_for(self, ROUNDS);
    if (self->outcome.status != RUN_DONE)
        refute_by_outcome(self->inquiry, FREEING_FACTS, self->run, self->outcome,
                          "As one thread added and removed in turn");
    else if (late > early + SLACK)
        refute(self->inquiry, FREEING_FACTS, NULL,
               "After one thread had added and removed %d times, %zu more nodes were live than at "
               "first, and still more came. Free each removed node once no thread can use it.",
               2 * ROUNDS, late - before);
    recording_free(self->run);
    return late > before ? late - before : 0;
}

/* False once A ends before the stop. */
static bool churn_beside(churn *self, operation stopped, uint64_t stop, size_t rounds) {
    if (!churn_begin(self))
        return false;
    recording_give(self->run, STOPPED, stopped);
    run_steps(self->run, STOPPED, stop);
    bool has_stopped = machine_state(recording_machine(self->run), STOPPED) != THREAD_IDLE;
    for (cset_key value = 1; value <= HELD_VALUES; value++)
        churn_once(self, self->remove, value);
    size_t early = churn_for(self, rounds);
    size_t late = is_open(self->inquiry, BOUNDED_GARBAGE) ? churn_for(self, rounds) : 0;
    if (late > early + SLACK)
        refute(self->inquiry, FACT_BIT(BOUNDED_GARBAGE), self->run,
               "While A's %s is stopped, the nodes that B removes pile up. Keep only those that A "
               "may still use.",
               stopped.code->name);
    rng random = rng_seeded(stop);
    run_outcome ending = run_randomly(self->run, &random);
    if (ending.status != RUN_DONE)
        refute_by_outcome(self->inquiry, FREEING_FACTS, self->run, ending,
                          intern_format("A was stopped after %llu steps, while B removed %zu nodes",
                                        (unsigned long long)stop, rounds));
    recording_free(self->run);
    return has_stopped;
}

/* At most `awaiting` nodes wait to be freed, so it is given more values than that. */
static void fill_and_drain(churn *self, size_t awaiting) {
    if (!(self->run = begin(self->inquiry, FACT_BIT(RETURNS_MEMORY), 0)))
        return;
    cset_key values = (cset_key)awaiting + DRAINED_VALUES;
    self->outcome = (run_outcome){RUN_DONE, RUNNER};
    for (cset_key value = values; value > 0; value--)
        churn_once(self, self->add, value);
    size_t full = live_nodes(self);
    for (cset_key value = 1; value <= values; value++)
        churn_once(self, self->remove, value);
    if (self->outcome.status != RUN_DONE)
        refute_by_outcome(self->inquiry, FACT_BIT(RETURNS_MEMORY), self->run, self->outcome,
                          "As one thread filled it and emptied it");
    else if (live_nodes(self) + DRAINED_VALUES / 2 > full)
        refute(self->inquiry, FACT_BIT(RETURNS_MEMORY), NULL,
               "With %lld values it had %zu live nodes, and after it was emptied it still had %zu. "
               "Free removed nodes, rather than keep them for later.",
               (long long)values, full, live_nodes(self));
    recording_free(self->run);
}

/* In each round A's removal is stopped, B removes the same value, and both finish. Tells the most
 * nodes that were live after one. */
static size_t contest_removals(churn *self, rng *random) {
    size_t most = 0;
    for (uint64_t round = 0; round < ROUNDS && self->outcome.status == RUN_DONE; round++) {
        operation removal = {self->remove, self->remove->takes_key ? 1 : 0};
        churn_once(self, self->add, 1);
        if (self->outcome.status != RUN_DONE)
            break;
        recording_give(self->run, STOPPED, removal);
        run_steps(self->run, STOPPED, 1 + round % CONTESTED_STOPS);
        perform(self->run, self->remove, 1);
        self->outcome = run_randomly(self->run, random);
        size_t live = live_nodes(self);
        most = live > most ? live : most;
    }
    return most;
}

/* Either thread may have `awaiting` nodes still to free. */
static void look_for_dropped_nodes(churn *self, size_t awaiting) {
    if (!(self->run = begin(self->inquiry, FACT_BIT(RETURNS_MEMORY), 0)))
        return;
    self->outcome = (run_outcome){RUN_DONE, RUNNER};
    rng random = rng_seeded(0);
    size_t early = contest_removals(self, &random), late = contest_removals(self, &random);
    if (self->outcome.status != RUN_DONE)
        refute_by_outcome(self->inquiry, FACT_BIT(RETURNS_MEMORY), self->run, self->outcome,
                          "As two threads removed the same value");
    else if (late > early + 2 * awaiting + SLACK)
        refute(self->inquiry, FACT_BIT(RETURNS_MEMORY), NULL,
               "After two threads had raced to remove a value %d times, %zu nodes were live, and "
               "still more came. Keep a node that cannot be freed yet, and try it again later.",
               2 * ROUNDS, late);
    recording_free(self->run);
}

static void inquire_into_freeing(fact_inquiry *inquiry) {
    const cset_algorithm *algorithm = inquiry->empty.algorithm;
    const spec *kind = kind_of_algorithm(algorithm);
    churn self = {.inquiry = inquiry,
                  .add = operation_named(algorithm, kind->operations[ADD_VALUE].name),
                  .remove = operation_named(algorithm, kind->operations[REMOVE_VALUE].name)};
    size_t awaiting = churn_alone(&self), rounds = awaiting + (size_t)2 * SLACK;
    if (is_open(inquiry, RETURNS_MEMORY))
        fill_and_drain(&self, rounds);
    if (is_open(inquiry, RETURNS_MEMORY))
        look_for_dropped_nodes(&self, awaiting);
    for (size_t i = 0; i < kind->required; i++) {
        const cset_operation *code = operation_named(algorithm, kind->operations[i].name);
        cset_key key = code == self.add ? HELD_VALUES + 1 : HELD_VALUES;
        uint64_t stop = 1;
        while (inquiry->open & FREEING_FACTS && stop < MOST_STOPS &&
               churn_beside(&self, (operation){code, code->takes_key ? key : 0}, stop, rounds))
            stop++;
    }
}

/* Many threads at one lock. */

typedef struct {
    fact_inquiry *inquiry;
    recording *run;
    uint32_t threads; /* that have come so far */
    uint32_t holder;  /* or 0 */
} crowd;

static void give_lock_operation(const crowd *self, uint32_t thread, size_t row) {
    const cset_operation *code =
        operation_named(self->inquiry->empty.algorithm, lock_spec.operations[row].name);
    recording_give(self->run, thread, (operation){code, 0});
}

/* Lets a thread that is in its acquire go on. */
static void advance_acquire(crowd *self, uint32_t thread, uint64_t steps) {
    const machine *now = recording_machine(self->run);
    if (!is_open(self->inquiry, MANY_THREADS) || machine_state(now, thread) == THREAD_IDLE)
        return;
    run_outcome outcome = run_steps(self->run, thread, steps);
    outcome.status = status_after(self->run, outcome);
    bool entered = machine_state(recording_machine(self->run), thread) == THREAD_IDLE;
    if (outcome.status == RUN_FAULTED)
        refute_by_outcome(self->inquiry, FACT_BIT(MANY_THREADS), self->run, outcome,
                          intern_format("With %u threads", self->threads));
    else if (entered && self->holder)
        refute(self->inquiry, FACT_BIT(MANY_THREADS), self->run,
               "With %u threads, %s got the lock while %s held it. Put no limit on their number.",
               self->threads, thread_name(thread).letters, thread_name(self->holder).letters);
    else if (entered)
        self->holder = thread;
}

/* All come while the first holds the lock. After its release they step in turn, so that two who
 * wait on one slot both see it open. */
static void inquire_into_crowd(fact_inquiry *inquiry) {
    enum { ACQUIRE, RELEASE };
    unsigned room = inquiry->empty.algorithm->max_threads;
    if (room && room < CROWD) {
        refute(inquiry, FACT_BIT(MANY_THREADS), NULL,
               "It has room for %u threads. Put no limit on their number.", room);
        return;
    }
    crowd self = {.inquiry = inquiry, .run = begin(inquiry, FACT_BIT(MANY_THREADS), 0)};
    if (!self.run)
        return;
    while (self.threads < CROWD && is_open(inquiry, MANY_THREADS)) {
        give_lock_operation(&self, ++self.threads, ACQUIRE);
        advance_acquire(&self, self.threads, self.threads == 1 ? TO_THE_END : ARRIVAL_STEPS);
    }
    if (self.holder && is_open(inquiry, MANY_THREADS)) {
        give_lock_operation(&self, self.holder, RELEASE);
        bool released = run_steps(self.run, self.holder, TO_THE_END).status == RUN_DONE;
        self.holder = 0;
        for (uint32_t turns = 0; released && turns < CROWD * HANDOVER_STEPS; turns++)
            advance_acquire(&self, 1 + turns % CROWD, 1);
    }
    recording_free(self.run);
}

void inquire_by_long_runs(fact_inquiry *inquiry) {
    if (is_open(inquiry, MANY_THREADS))
        inquire_into_crowd(inquiry);
    if (is_open(inquiry, GROWS))
        inquire_into_growth(inquiry);
    if (is_open(inquiry, GROWS_SAFELY))
        inquire_into_resizing(inquiry);
    if (inquiry->open & FREEING_FACTS || is_open(inquiry, RETURNS_MEMORY))
        inquire_into_freeing(inquiry);
}
