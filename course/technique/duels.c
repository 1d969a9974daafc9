#include "course/technique/duels.h"

#include "course/technique/watch.h"
#include "engine/registry.h"
#include "engine/replay/scheduler.h"
#include "spec/spec.h"

enum { HARRIER = 0, STOPPED = 1, RIVAL = 2 };
/* A thread that has not ended in so many steps of its own is waiting. Only where that alone fails
 * an item is it worth being patient. */
enum { SHORT_TURN = 300, LONG_TURN = 20000, STEPS_A_KEY = 16, MOST_LAPS = 100 };
enum { KEY_GAP = 10, USUAL_KEYS = 10, LONG_SIEGE = 100, SEEDED_DUELS = 40, MOST_KEYS = 48 };
enum { LOCK_RUNS = 150, LOCK_THREADS = 3, LOCK_ROUNDS = 3, LOCK_TURNS = 400, BURST_BITS = 8 };
#define DUEL_FACTS (~LONG_RUN_FACTS)
#define NEVER UINT64_MAX

typedef struct {
    fact_inquiry *inquiry;
    const cset_algorithm *algorithm;
    solo_knowledge known;
    key_list initial;
    operation stopped, rival; /* without the second's code, A runs alone */
    unsigned rounds;          /* of the siege */
    watched_run *watch;
} duel;

static const machine *machine_of(const duel *self) {
    return recording_machine(watch_recording(self->watch));
}

static bool is_busy(const duel *self, uint32_t thread) {
    const machine *simulator = machine_of(self);
    return !machine_fault(simulator) && thread < machine_threads(simulator) &&
           machine_state(simulator, thread) != THREAD_IDLE;
}

static bool goes_on(const duel *self) {
    return self->inquiry->open & DUEL_FACTS;
}

static bool is_about_to_store(const duel *self, uint32_t thread) {
    event_kind next = machine_view(machine_of(self), thread).next.kind;
    return next == EV_WRITE || next == EV_CAS || next == EV_RMW || next == EV_LOCK ||
           next == EV_TRYLOCK;
}

/* Until it ends or waits or, with `to_store`, is about to act on what it has read. */
static void advance(duel *self, uint32_t thread, bool to_store) {
    size_t left = STEPS_A_KEY * self->initial.count +
                  (is_open(self->inquiry, NO_LOCK) ? LONG_TURN : SHORT_TURN);
    for (; is_busy(self, thread); left--) {
        if (!left || machine_state(machine_of(self), thread) != THREAD_READY) {
            watch_wait(self->watch, thread);
            return;
        }
        watch_step(self->watch, thread);
        if (to_store && is_about_to_store(self, thread) && watch_has_looked(self->watch, thread))
            return;
    }
}

/* A run that cannot be finished shows nothing for the technique, and something against the code. */
static void give_up(duel *self, const recording *run, const char *cause) {
    if (!self->inquiry->may_be_bounded)
        refute(self->inquiry, DUEL_FACTS, run, "A run that was to show this failed: %s", cause);
}

static bool begin(duel *self, run_company company) {
    problem why;
    self->watch = watch_begin(self->inquiry, &self->initial, company, &self->known, &why);
    if (!self->watch)
        give_up(self, NULL, why.message);
    return self->watch;
}

static void finish(duel *self) {
    recording *run = watch_recording(self->watch);
    run_outcome outcome = {RUN_WAITING, 0};
    for (int lap = 0; outcome.status != RUN_DONE && lap < MOST_LAPS; lap++) {
        outcome.status = RUN_DONE;
        for (uint32_t thread = 0; thread < WATCHED_THREADS; thread++) {
            for (size_t i = 0; i < SHORT_TURN && is_busy(self, thread); i++)
                if (!watch_step(self->watch, thread) ||
                    machine_state(machine_of(self), thread) != THREAD_READY)
                    break;
            if (is_busy(self, thread))
                outcome = (run_outcome){RUN_WAITING, thread};
        }
    }
    outcome.status = status_after(run, outcome);
    if (outcome.status == RUN_FAULTED || outcome.status == RUN_DEADLOCK) {
        text story = {0};
        tell_outcome(run, outcome, &story);
        give_up(self, run, text_string(&story));
        text_free(&story);
    } else {
        count_run(self->inquiry, DUEL_FACTS);
    }
    watch_free(self->watch);
}

/* If main has to wait, the others go on to their next store. */
static void harry(duel *self, operation op) {
    if (is_busy(self, HARRIER))
        return;
    recording_give(watch_recording(self->watch), HARRIER, op);
    advance(self, HARRIER, false);
    for (int tries = 0; tries < NEARBY && is_busy(self, HARRIER); tries++) {
        advance(self, STOPPED, true);
        advance(self, RIVAL, true);
        advance(self, HARRIER, false);
    }
}

/* The keys on both sides of a set's operation come and go. An object's is beaten by its like. */
static void harry_around(duel *self, operation victim, unsigned round) {
    const cset_operation *own = self->algorithm->set_operations;
    if (!own) {
        harry(self, (operation){victim.code, victim.key ? self->rival.key + 1 + round : 0});
        return;
    }
    const cset_operation *code = &own[round % 2 ? OP_DELETE : OP_INSERT];
    harry(self, (operation){code, victim.key - 1});
    harry(self, (operation){code, victim.key + 1});
}

static void lay_siege(duel *self) {
    for (unsigned round = 0; round < self->rounds && is_busy(self, STOPPED); round++) {
        advance(self, STOPPED, true);
        advance(self, RIVAL, true);
        harry_around(self, self->stopped, round);
        if (self->algorithm->set_operations && self->rival.key != self->stopped.key)
            harry_around(self, self->rival, round);
    }
}

/* Tells how many steps A took before the stop: fewer than `stop` if it ended or had to wait. */
static uint64_t play(duel *self, uint64_t stop) {
    if (!begin(self, !self->rival.code ? RUN_OF_ONE : self->rounds ? RUN_OF_MANY : RUN_OF_TWO))
        return 0;
    recording_give(watch_recording(self->watch), STOPPED, self->stopped);
    if (self->rival.code)
        recording_give(watch_recording(self->watch), RIVAL, self->rival);
    lay_siege(self);
    uint64_t steps = 0;
    while (steps < stop && steps < LONG_TURN &&
           machine_state(machine_of(self), STOPPED) == THREAD_READY &&
           watch_step(self->watch, STOPPED))
        steps++;
    advance(self, RIVAL, false);
    finish(self);
    return steps;
}

static uint64_t play_alone(duel *self, operation op) {
    self->stopped = op;
    self->rival = (operation){0};
    self->rounds = self->known.walks = 0;
    return play(self, NEVER);
}

/* After a siege every other stop will do, since a lock is held for two at least. */
static void play_every_stop(duel *self, operation rival, unsigned rounds) {
    self->rival = rival;
    self->rounds = rounds;
    for (uint64_t stop = 1 + (rounds > 1); goes_on(self) && stop < SHORT_TURN;
         stop += rounds ? 2 : 1)
        if (play(self, stop) < stop)
            return;
}

static void play_long_siege(duel *self, operation rival) {
    self->rival = rival;
    self->rounds = LONG_SIEGE;
    if (goes_on(self))
        play(self, 1);
}

/* Sets. */

static operation set_operation(const duel *self, op_kind kind, cset_key key) {
    return (operation){&self->algorithm->set_operations[kind], key};
}

/* In falling order, which builds a sorted list soonest. */
static void choose_keys(duel *self, cset_key base, cset_key count) {
    self->initial.count = 0;
    for (; count > 0; count--)
        ARRAY_PUSH(&self->initial, base + count * KEY_GAP);
}

static void duel_on_usual_keys(duel *self) {
    enum { FIRST = KEY_GAP, MIDDLE = 6 * KEY_GAP, LAST = USUAL_KEYS * KEY_GAP, BESIDE = 5 };
    const operation behind = set_operation(self, OP_DELETE, FIRST);
    const operation ahead = set_operation(self, OP_INSERT, LAST - BESIDE);
    const operation updates[] = {set_operation(self, OP_INSERT, MIDDLE + BESIDE),
                                 set_operation(self, OP_DELETE, MIDDLE)};
    const operation others[] = {
        set_operation(self, OP_SEARCH, MIDDLE), set_operation(self, OP_SEARCH, MIDDLE + BESIDE),
        set_operation(self, OP_INSERT, MIDDLE), set_operation(self, OP_DELETE, MIDDLE + BESIDE),
        set_operation(self, OP_INSERT, BESIDE), behind,
    };
    choose_keys(self, 0, USUAL_KEYS);
    for (size_t i = 0; i < COUNT_OF(updates); i++) {
        play_alone(self, updates[i]);
        play_every_stop(self, ahead, 0);
        play_every_stop(self, behind, 0);
        play_every_stop(self, updates[i], 0);
        play_every_stop(self, set_operation(self, OP_SEARCH, MIDDLE), 0);
        play_every_stop(self, i ? behind : updates[i], 1);
        play_every_stop(self, i ? updates[i] : behind, 4);
        play_long_siege(self, updates[i]);
        play_long_siege(self, i ? behind : set_operation(self, OP_INSERT, BESIDE));
    }
    for (size_t i = 0; i < COUNT_OF(others); i++) {
        play_alone(self, others[i]);
        play_every_stop(self, ahead, 0);
    }
}

/* For code that changes its ways with the key or the length of the list. */
static void duel_on_drawn_keys(duel *self) {
    static const cset_key bases[] = {100, -1000, 70000, -2000000000, 2000000000};
    for (uint64_t number = 0; number < SEEDED_DUELS && goes_on(self); number++) {
        rng random = rng_seeded(number);
        cset_key base = bases[number % COUNT_OF(bases)];
        cset_key count = USUAL_KEYS + (cset_key)rng_below(&random, MOST_KEYS - USUAL_KEYS);
        cset_key place = count - NEARBY - (cset_key)rng_below(&random, NEARBY);
        op_kind kind = (op_kind)rng_below(&random, OP_OTHER);
        choose_keys(self, base, count);
        uint64_t steps = play_alone(
            self, set_operation(self, kind, base + place * KEY_GAP + (kind == OP_INSERT)));
        cset_key rival_place = rng_below(&random, NEARBY) ? count : 1;
        self->rival = set_operation(self, OP_DELETE, base + rival_place * KEY_GAP);
        uint64_t from_end = rng_below(&random, rng_below(&random, 2) ? steps + 1 : KEY_GAP);
        play(self, steps > from_end ? steps - from_end : 1);
    }
}

/* Other objects. */

/* Values are new, and follow the initial ones. */
static operation object_operation(const duel *self, size_t index, cset_key number) {
    const cset_operation *code = operation_at(self->algorithm, index);
    return (operation){code, code->takes_key ? (cset_key)self->initial.count + number : 0};
}

static void hold_values(duel *self, cset_key count) {
    self->initial.count = 0;
    for (cset_key value = 1; value <= count && takes_initial_keys(self->algorithm); value++)
        ARRAY_PUSH(&self->initial, value);
}

static void duel_pair(duel *self, size_t first, size_t second) {
    enum { SHORT_SIEGE = 4 };
    static const unsigned sieges[] = {0, 0, 0, 1, SHORT_SIEGE, LONG_SIEGE};
    static const cset_key values[] = {0, 1, 2, 3, SHORT_SIEGE + 2, LONG_SIEGE + 2};
    unsigned room = self->algorithm->capacity;
    for (size_t i = 0; i < COUNT_OF(sieges); i++) {
        if ((room && values[i] + 2 + sieges[i] > room) ||
            (sieges[i] && (first != second || self->algorithm->max_threads)))
            continue;
        hold_values(self, values[i]);
        play_alone(self, object_operation(self, first, 1));
        if (sieges[i] == LONG_SIEGE)
            play_long_siege(self, object_operation(self, second, 2));
        else
            play_every_stop(self, object_operation(self, second, 2), sieges[i]);
    }
}

static void contend(duel *self, uint32_t threads, rng *random) {
    if (!begin(self, RUN_OF_MANY))
        return;
    for (uint32_t thread = 1; thread <= threads; thread++)
        for (int i = 0; i < 2 * LOCK_ROUNDS; i++)
            recording_give(
                watch_recording(self->watch), thread,
                (operation){operation_named(self->algorithm, lock_spec.operations[i % 2].name), 0});
    for (int turns = 0; turns < LOCK_TURNS; turns++) {
        uint32_t thread = 1 + (uint32_t)rng_below(random, threads);
        for (uint64_t left = 1 + rng_below(random, 1U << rng_below(random, BURST_BITS));
             left > 0 && watch_step(self->watch, thread) &&
             machine_state(machine_of(self), thread) == THREAD_READY;)
            left--;
    }
    finish(self);
}

/* Code that knows its thread's number may have room for no more than the lab's threads. */
static uint32_t contenders(const setup *empty) {
    uint32_t room = empty->algorithm->max_threads ? empty->algorithm->max_threads : empty->threads;
    return room && room < LOCK_THREADS ? room : LOCK_THREADS;
}

void inquire_by_duels(fact_inquiry *inquiry) {
    duel self = {.inquiry = inquiry, .algorithm = inquiry->empty.algorithm};
    if (!goes_on(&self))
        return;
    if (self.algorithm->set_operations) {
        duel_on_usual_keys(&self);
        duel_on_drawn_keys(&self);
    } else if (is_lock(self.algorithm)) {
        rng random = rng_seeded(0);
        for (int number = 0; number < LOCK_RUNS && goes_on(&self); number++)
            contend(&self, contenders(&inquiry->empty), &random);
    } else {
        for (size_t first = 0; operation_at(self.algorithm, first); first++)
            for (size_t second = 0; operation_at(self.algorithm, second); second++)
                duel_pair(&self, first, second);
    }
    FACT_EACH(id, inquiry->open & DUEL_FACTS)
    if (!inquiry->runs[id] || (fact_of(id)->scope == ON_LISTS && !self.known.has_seen_links))
        refute(inquiry, FACT_BIT(id), NULL, "No run could show this. %s",
               inquiry->runs[id] ? "Keep each key in a node of its own, linked in rising order."
                                 : "Each of them failed; `cset verify` may tell why.");
    ARRAY_FREE(&self.initial);
    map_free(&self.known.read_by_inserts);
    map_free(&self.known.changed_by_inserts);
}
