#include "explore/follow_up/trial.h"

#include "engine/object_programs.h"
#include "engine/registry.h"
#include "explore/random/pct.h"
#include "spec/spec.h"

enum { MAX_TRIAL_EVENTS = 150000, STEPS_AN_OPERATION = 12, LONGEST_TURN = 2000 };
enum { FEW_KEYS = 4, MANY_KEYS = 24, FEW_OPERATIONS = 3, MANY_OPERATIONS = 6, SOLO_KEYS = 32 };
/* What the usual bounds already ask of an object, whose capacity nothing tells. */
enum { OBJECT_KEYS = 3, OBJECT_OPERATIONS = 7 };
enum { VICTIM = 1, RIVAL = 2 };

/* A run whose threads get their operations as it goes. */
typedef struct {
    const trial_ground *ground;
    rng *random;
    sample *made;
    recording *run;
    uint64_t inserts;
} growing_run;

static uint64_t between(rng *random, uint64_t least, uint64_t most) {
    return least + rng_below(random, most - least + 1);
}

static unsigned keys_up_to(const trial_ground *ground, uint64_t wanted) {
    return (unsigned)((cset_key)wanted < ground->room.highest ? (cset_key)wanted
                                                              : ground->room.highest);
}

static operation set_operation(const trial_ground *ground, op_kind kind, cset_key key) {
    return (operation){&ground->empty.algorithm->set_operations[kind], key};
}

/* Spreads the keys. An insert that there may be no room for becomes a search. */
static operation within_room(growing_run *self, operation op) {
    const cset_operation *own = self->ground->empty.algorithm->set_operations;
    op.key *= self->ground->stride;
    if (own && op.code == &own[OP_INSERT] && ++self->inserts > self->ground->room.inserts)
        op.code = &own[OP_SEARCH];
    return op;
}

static void draw_heights(growing_run *self) {
    uint64_t tallest = between(self->random, 2, CSET_MAX_HEIGHT);
    for (size_t i = 0; self->ground->draws_heights && i < CHOSEN_HEIGHTS; i++)
        self->made->played.scene.start.heights[i] = (uint8_t)between(self->random, 1, tallest);
}

static bool begin(growing_run *self) {
    scenario *scene = &self->made->played.scene;
    self->inserts = scene->start.initial.count;
    ARRAY_EACH(key, &scene->start.initial)
        *key *= self->ground->stride;
    ARRAY_EACH(own, &scene->programs)
        ARRAY_EACH(op, own)
            *op = within_room(self, *op);
    self->run = sample_begin(self->made, true);
    return self->run;
}

static void give(growing_run *self, uint32_t thread, operation op) {
    scenario *scene = &self->made->played.scene;
    if (scene->programs.count < thread)
        ARRAY_RESIZE(&scene->programs, thread);
    op = within_room(self, op);
    ARRAY_PUSH(&scene->programs.items[thread - 1], op);
    recording_give(self->run, thread, op);
}

static bool take_step(growing_run *self, uint32_t thread) {
    return !machine_fault(recording_machine(self->run)) &&
           recording_step_fairly(self->run, thread, self->random, &self->made->played.steps) !=
               STEP_REFUSED;
}

/* Of a run that has used up its events: whether it is stuck, and not just long. */
static bool has_stalled(const recording *run) {
    const event_list *events = recording_events(run);
    for (size_t i = events->count / 2; i < events->count; i++)
        if (events->items[i].kind == EV_RETURN)
            return false;
    return true;
}

/* Lets PCT run what is left, and judges the whole. */
static recording *finish(growing_run *self) {
    const machine *simulator = recording_machine(self->run);
    uint64_t operations = 0;
    for (uint32_t thread = 1; thread < machine_threads(simulator); thread++)
        operations += work_left(self->run, thread);
    pct_options options = {.changes = pct_changes(operations, self->random),
                           .length = 1 + operations * between(self->random, STEPS_AN_OPERATION / 2,
                                                              3 * (uint64_t)STEPS_AN_OPERATION),
                           .max_events = MAX_TRIAL_EVENTS};
    search_ending ending = machine_fault(simulator) ? SEARCH_FINISHED
                                                    : run_pct(self->run, options, self->random,
                                                              &self->made->played.steps);
    self->made->state = !ending                  ? SAMPLE_JUDGED
                        : has_stalled(self->run) ? SAMPLE_ENDLESS
                                                 : SAMPLE_NOT_RUN;
    sample_judge(self->made, self->run, self->ground->checks, false);
    return self->run;
}

recording *try_given(const trial_ground *ground, sample *made) {
    rng random = rng_seeded(0);
    growing_run self = {ground, &random, made, .run = sample_begin(made, false)};
    return self.run ? finish(&self) : NULL;
}

static search_options draw_bounds(const trial_ground *ground, rng *random) {
    search_options bounds = {.scene.start = ground->empty,
                             .threads = (unsigned)between(random, 2, ground->threads)};
    if (!ground->empty.algorithm->set_operations) {
        bounds.keys = OBJECT_KEYS;
        bounds.operations = (unsigned)between(random, 1, OBJECT_OPERATIONS / bounds.threads);
        bounds.given_initial = bounds.threads * bounds.operations + OBJECT_KEYS > OBJECT_OPERATIONS;
        return bounds;
    }
    bool large = rng_below(random, 3) == 0;
    bounds.operations = (unsigned)between(random, 1, large ? MANY_OPERATIONS : FEW_OPERATIONS);
    bounds.keys = keys_up_to(ground, large ? between(random, FEW_KEYS + 1, MANY_KEYS)
                                           : between(random, 1, FEW_KEYS));
    return bounds;
}

/* Now and then one thread runs for long. A queue or a stack may start with values. The threads of
 * a lock stop after different numbers of rounds. */
static scenario draw_specified(const trial_ground *ground, rng *random) {
    enum { SOLO_ODDS = 24, SOLO_OPERATIONS = 300, MANY_VALUES = 20 };
    const cset_algorithm *algorithm = ground->empty.algorithm;
    bool solo = ground->threads < 2 || !rng_below(random, SOLO_ODDS);
    search_options bounds = {.scene.start = setup_copy(&ground->empty),
                             .threads = solo ? 1 : (unsigned)between(random, 2, ground->threads),
                             .keys = OBJECT_KEYS,
                             .given_initial = true};
    uint64_t most = solo ? SOLO_OPERATIONS : is_lock(algorithm) ? FEW_OPERATIONS : MANY_OPERATIONS;
    if (holds_values(kind_of_algorithm(algorithm))) {
        uint64_t room = ground->room.inserts;
        uint64_t held = between(random, 0, solo ? MANY_VALUES : FEW_KEYS);
        held = algorithm->capacity ? held % algorithm->capacity : held;
        bounds.threads = bounds.threads > room ? 1 : bounds.threads;
        for (cset_key value = 1; (uint64_t)value <= held && room > bounds.threads; value++, room--)
            ARRAY_PUSH(&bounds.scene.start.initial, value);
        most = most * bounds.threads > room ? room / bounds.threads : most;
    }
    bounds.operations = (unsigned)between(random, most > 0, most);
    scenario drawn = random_scenario(&bounds, random);
    ARRAY_EACH(own, &drawn.programs)
        if (is_lock(algorithm) && !solo && rng_below(random, 2))
            own->count = 2 * between(random, 1, own->count / 2);
    setup_free(&bounds.scene.start);
    return drawn;
}

recording *try_drawn(const trial_ground *ground, rng *random, sample *made) {
    const cset_algorithm *algorithm = ground->empty.algorithm;
    if (has_program_rules(algorithm) || kind_of_algorithm(algorithm) == &counter_spec) {
        growing_run self = {ground, random, .made = made};
        made->played.scene = draw_specified(ground, random);
        return begin(&self) ? finish(&self) : NULL;
    }
    growing_run self = {ground, random, .made = made};
    search_options bounds = draw_bounds(ground, random);
    made->played.scene = random_scenario(&bounds, random);
    draw_heights(&self);
    return begin(&self) ? finish(&self) : NULL;
}

key_list draw_solo_keys(const trial_ground *ground, rng *random) {
    key_list keys = {0};
    for (cset_key key = keys_up_to(ground, between(random, FEW_KEYS, SOLO_KEYS)); key > 0; key--)
        ARRAY_PUSH(&keys, key);
    return keys;
}

/* Mostly inserts, then mostly deletes, and then both once more. */
recording *try_solo(const trial_ground *ground, const key_list *keys, rng *random, sample *made) {
    static const op_kind mixes[][6] = {
        {OP_INSERT, OP_INSERT, OP_INSERT, OP_INSERT, OP_DELETE, OP_SEARCH},
        {OP_DELETE, OP_DELETE, OP_DELETE, OP_DELETE, OP_INSERT, OP_SEARCH}};
    growing_run self = {ground, random, .made = made};
    made->played.scene.start = setup_copy(&ground->empty);
    draw_heights(&self);
    if (!begin(&self))
        return NULL;
    for (uint64_t phase = 0, phases = between(random, 2, 4); phase < phases; phase++)
        for (uint64_t left = between(random, keys->count, 2 * keys->count); left > 0; left--) {
            op_kind kind = mixes[phase % 2][rng_below(random, COUNT_OF(mixes[0]))];
            give(&self, 1,
                 set_operation(ground, kind, keys->items[rng_below(random, keys->count)]));
        }
    return finish(&self);
}

static bool is_about_to_store(const growing_run *self) {
    const cset_request *next = machine_request(recording_machine(self->run), VICTIM);
    return next && next->action != CSET_DO_READ && next->action != CSET_DO_UNLOCK;
}

/* So many steps or, for a `stride` of 0, up to its next store or lock. */
static void advance_victim(growing_run *self, uint64_t stride) {
    for (uint64_t steps = 1; steps <= (stride ? stride : LONGEST_TURN); steps++)
        if (!take_step(self, VICTIM) || (!stride && is_about_to_store(self)))
            return;
}

/* The rival inserts and deletes its key in turn. It may have to stop at a lock. */
static void advance_rival(growing_run *self, cset_key key) {
    const scenario *scene = &self->made->played.scene;
    size_t given = scene->programs.count < RIVAL ? 0 : scene->programs.items[RIVAL - 1].count;
    if (!work_left(self->run, RIVAL))
        give(self, RIVAL, set_operation(self->ground, given % 2 ? OP_DELETE : OP_INSERT, key));
    for (int steps = 0; steps < LONGEST_TURN; steps++)
        if (machine_state(recording_machine(self->run), RIVAL) != THREAD_READY ||
            !take_step(self, RIVAL))
            return;
}

recording *try_starving(const trial_ground *ground, rng *random, sample *made) {
    growing_run self = {ground, random, .made = made};
    search_options bounds = {.scene.start = ground->empty,
                             .threads = 1,
                             .operations = 1,
                             .keys = keys_up_to(ground, between(random, 2, FEW_KEYS))};
    made->played.scene = random_scenario(&bounds, random);
    draw_heights(&self);
    if (!begin(&self))
        return NULL;
    cset_key key = (cset_key)between(random, 1, bounds.keys);
    uint64_t stride = rng_below(random, 2) ? 0 : between(random, 1, STEPS_AN_OPERATION);
    uint64_t updates = between(random, 1, 2);
    uint64_t rounds = rng_below(random, 8) ? between(random, 2, 16) : 20U << rng_below(random, 5);
    for (advance_victim(&self, stride); rounds-- > 0 && work_left(self.run, VICTIM) &&
                                        !machine_fault(recording_machine(self.run));) {
        for (uint64_t i = 0; i < updates; i++)
            advance_rival(&self, key);
        advance_victim(&self, stride);
    }
    return finish(&self);
}

/* A thread is given each operation only as it gets there, so what lay ahead is left out. */
static void replay_until(growing_run *self, const counterexample *earlier, size_t events) {
    const scenario *scene = &self->made->played.scene;
    ARRAY_EACH(next, &earlier->steps) {
        const program *own = &earlier->scene.programs.items[next->thread - 1];
        for (uint64_t step = 0; step < next->steps; step++) {
            size_t given = scene->programs.count < next->thread
                               ? 0
                               : scene->programs.items[next->thread - 1].count;
            if (recording_events(self->run)->count >= events)
                return;
            if (!work_left(self->run, next->thread) && given < own->count)
                give(self, next->thread,
                     (operation){own->items[given].code,
                                 own->items[given].key / self->ground->stride});
            if (!take_step(self, next->thread))
                return;
        }
    }
}

static operation draw_near(growing_run *self, cset_key key) {
    static const op_kind mix[] = {OP_INSERT, OP_INSERT, OP_DELETE, OP_DELETE, OP_SEARCH};
    static const cset_key distances[] = {0, 0, 0, -1, 1, -1, 1, -2, 2};
    key += distances[rng_below(self->random, COUNT_OF(distances))];
    if (key > self->ground->room.highest)
        key = self->ground->room.highest;
    return set_operation(self->ground, mix[rng_below(self->random, COUNT_OF(mix))],
                         key < 1 ? 1 : key);
}

recording *try_resumed(const trial_ground *ground, trial_moment from, rng *random, sample *made) {
    growing_run self = {ground, random, .made = made};
    made->played.scene.start = setup_copy(&from.run->scene.start);
    ARRAY_EACH(key, &made->played.scene.start.initial)
        *key /= ground->stride;
    if (!begin(&self))
        return NULL;
    size_t back = rng_below(random, STEPS_AN_OPERATION);
    replay_until(&self, from.run, from.event + 2 > back ? from.event + 2 - back : 0);
    uint64_t threads = made->played.scene.programs.count + 1;
    threads = threads < ground->threads ? threads : ground->threads;
    for (uint64_t left = between(random, 1, FEW_OPERATIONS + 1); left > 0; left--)
        give(&self, (uint32_t)(rng_below(random, 2) ? threads : between(random, 1, threads)),
             draw_near(&self, from.key / ground->stride));
    return finish(&self);
}
