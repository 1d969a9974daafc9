#include "explore/follow_up/follow_up.h"

#include <inttypes.h>
#include <limits.h>

#include "base/json.h"
#include "engine/registry.h"
#include "explore/follow_up/rarity.h"
#include "explore/scenario/traits.h"
#include "explore/shrink/shrink.h"
#include "explore/witness/confirm.h"
#include "report/properties.h"
#include "report/status.h"
#include "spec/spec.h"

enum { USUAL_EVENTS = 1800000, MOST_EVENTS = 20000000, EVENTS_A_STATE = 1, EVENTS_A_RUN = 40 };
enum { BATCH = 48, MOST_THREADS = 4, OBJECT_RUNS = 5 * BATCH, MIXES_OF_KEYS = 6 };
enum { SPECIFIED_RUNS = 30 * BATCH, CHEAP_EVENTS = 200 };

typedef struct {
    sample run;
    branch_list branches;
    uint64_t events;
    bool retires;
} trial_outcome;

typedef struct {
    cset_key stride;
    set_capacity room;
} key_spread;

typedef struct {
    const search_options *bounds;
    search_result *result;
    trial_ground ground;
    cset_key places; /* how many keys it took */
    ARRAY(key_spread) spreads;
    uint64_t seed;
    double deadline;
    uint64_t runs, events, budget;
    uint64_t drawn; /* trials so far, judged or not */
    uint64_t endless;
    property_set found;
    search_ending cut;
    const char *stage; /* ends "found beyond these bounds, ..." */
    bool warned, retires;
    cJSON *limits;
    branch_tally tally;
    trial_outcome batch[BATCH];
} follower;

static bool goes_on(follower *self) {
    if (stop_requested())
        self->cut = SEARCH_INTERRUPTED;
    else if (self->deadline > 0 && clock_seconds() > self->deadline)
        self->cut = SEARCH_OUT_OF_TIME;
    return !self->cut && !(self->found & failures_under(self->ground.empty.model));
}

/* Counts the run, and reports each violation that shows again when it is played once more. */
static void take_run(follower *self, sample *made) {
    algorithm_report *judged = &self->result->report;
    const finding *safety = &made->judged.findings[MEMORY_SAFETY];
    const char *obstacle = made->state == SAMPLE_REFUSED ? made->why.message
                           : safety->verdict == UNKNOWN  ? safety->note
                                                         : NULL;
    if (obstacle && !self->warned)
        ARRAY_PUSH(&judged->warnings,
                   format_string("a run beyond the bounds cannot be judged: %s", obstacle));
    self->warned |= obstacle != NULL;
    self->runs += made->state == SAMPLE_JUDGED && !obstacle;
    self->endless += made->state == SAMPLE_ENDLESS;
    property_set fresh = violated_in(&made->judged) & self->ground.checks & ~violated_in(judged);
    /* The machine knows a spin by its LOOP's variables, so it is misled if one is omitted. */
    if (self->result->ending == SEARCH_UNRELIABLE)
        fresh &= ~PROPERTY_BIT(DEADLOCK_FREEDOM);
    PROPERTY_EACH(id, fresh) {
        recording *again = counterexample_confirm(&made->played, id, NULL);
        if (!again)
            continue;
        recording_free(again);
        counterexample_free(&self->result->examples[id]);
        self->result->examples[id] = counterexample_copy(&made->played);
        finding *found = &judged->findings[id];
        free(found->note);
        found->note = format_string("found beyond these bounds, %s", self->stage);
        found->verdict = VIOLATED;
        found->cases++;
        self->found |= PROPERTY_BIT(id);
    }
}

/* False if nothing goes wrong in the run. */
static bool take_limit(follower *self, sample *made, const char *claim) {
    property_id broken = main_violation(&made->judged, 0);
    if (broken == PROPERTY_COUNT)
        return false;
    if (made->played.scene.start.initial.count < CHOSEN_HEIGHTS)
        shrink_example(&made->played, broken, true, self->deadline);
    finding told = {0};
    counterexample_tell(&made->played, broken, &told);
    cJSON *limit = json_append_object(self->limits);
    json_add_string(limit, "limit", claim);
    json_add_string(limit, "text", told.witness.text);
    json_add_string(limit, "at", told.witness.at);
    json_add_string(limit, "replay", told.witness.replay);
    finding_free(&told);
    return true;
}

static void take_key_limit(follower *self, sample *made, cset_key key) {
    if (take_limit(self, made, intern_format("it does not take the key %" PRId64, key)))
        cJSON_AddNumberToObject(
            cJSON_GetArrayItem(self->limits, cJSON_GetArraySize(self->limits) - 1), "key",
            (double)key);
}

/* Solo runs. */

static sample solo_sample(const follower *self) {
    sample made = {.played.scene.start = setup_copy(&self->ground.empty)};
    ARRAY_RESIZE(&made.played.scene.programs, 1);
    return made;
}

static void add_operation(sample *made, op_kind kind, cset_key key) {
    scenario *scene = &made->played.scene;
    ARRAY_PUSH(&scene->programs.items[0], {&scene->start.algorithm->set_operations[kind], key});
}

static void show_capacity(follower *self) {
    set_capacity room = self->ground.room;
    sample made = solo_sample(self);
    for (cset_key key = 1; !room.by_key && key <= room.highest; key++)
        ARRAY_PUSH(&made.played.scene.start.initial, key);
    add_operation(&made, OP_INSERT, room.highest + 1);
    recording_free(try_given(&self->ground, &made));
    char *claim = format_string("it takes the keys 1 to %" PRId64 ", but not %" PRId64 "%s",
                                room.highest, room.highest + 1, room.by_key ? "" : " as well");
    take_limit(self, &made, claim);
    free(claim);
    sample_clear(&made);
}

/* Fills the set in rising or falling order, and empties it. */
static void try_many_keys(follower *self, bool rising) {
    static const op_kind sweeps[] = {OP_INSERT, OP_SEARCH, OP_DELETE};
    cset_key highest = self->ground.room.highest;
    sample made = solo_sample(self);
    for (size_t sweep = 0; sweep < COUNT_OF(sweeps); sweep++)
        for (cset_key key = 1; key <= highest; key++)
            add_operation(&made, sweeps[sweep], rising ? key : highest + 1 - key);
    recording_free(try_given(&self->ground, &made));
    take_run(self, &made);
    sample_clear(&made);
}

/* A few keys are often kept for sentinels at each end of an `int`. */
enum { NEAR_INT_MAX = INT_MAX - 8, NEAR_INT_MIN = INT_MIN + 8 };
#define PAST_INT (INT64_C(1) << 32)

/* Some would be taken for 1 or 2 if they were cut to 8, 16 or 32 bits. */
static const cset_key odd_keys[] = {0,
                                    -1,
                                    -2,
                                    -7,
                                    -128,
                                    -32769,
                                    NEAR_INT_MIN,
                                    255,
                                    256,
                                    257,
                                    999,
                                    32768,
                                    65538,
                                    1000000,
                                    NEAR_INT_MAX,
                                    INT_MAX,
                                    INT_MIN,
                                    PAST_INT + 1,
                                    1 - PAST_INT,
                                    LARGEST_INTEGER,
                                    -LARGEST_INTEGER};

static bool is_wide(cset_key key) {
    return key < NEAR_INT_MIN || key > NEAR_INT_MAX;
}

static bool has_int_sentinel(const setup *empty) {
    problem ignored;
    machine *built = machine_new(empty, (event_sink){0}, &ignored);
    bool found = false;
    for (size_t i = 0; built && i < machine_heap(built)->nodes.count; i++) {
        const heap_node *node = &machine_heap(built)->nodes.items[i];
        found |= node->has_key && (node->key == INT_MAX || node->key == INT_MIN);
    }
    machine_free(built);
    return found;
}

/* Whether the code makes it evident that the key is not for it. cset.h promises all of them, so
 * there a sentinel such as 100 is no excuse; plain C promises nothing. */
static bool is_excused(const follower *self, cset_key key) {
    const setup *empty = &self->ground.empty;
    const cset_plain *plain = empty->algorithm->plain;
    if (plain && ((plain->has_low && key <= plain->low) || (plain->has_high && key >= plain->high)))
        return true;
    return self->ground.room.bounded || asserts_against(empty, key) ||
           (is_wide(key) && has_int_sentinel(empty));
}

/* The key's life beside two usual ones. False if it shows a limit. */
static bool try_odd_key(follower *self, cset_key key, bool tells_limit) {
    static const op_kind life[] = {OP_SEARCH, OP_DELETE, OP_INSERT, OP_SEARCH, OP_INSERT,
                                   OP_DELETE, OP_SEARCH, OP_DELETE, OP_INSERT};
    sample made = solo_sample(self);
    for (cset_key usual = 1; usual <= 2 && usual < self->ground.room.highest - 1; usual++)
        add_operation(&made, OP_INSERT, usual);
    for (size_t i = 0; i < COUNT_OF(life); i++)
        add_operation(&made, life[i], key);
    recording_free(try_given(&self->ground, &made));
    bool is_limit = violated_in(&made.judged) && is_excused(self, key);
    if (is_limit && tells_limit)
        take_key_limit(self, &made, key);
    if (!is_limit)
        take_run(self, &made);
    sample_clear(&made);
    return !is_limit;
}

/* An empty list often finds its own tail. */
static void try_tail_key(follower *self) {
    const cset_plain *plain = self->ground.empty.algorithm->plain;
    if (!plain || !plain->has_high || plain->high != INT_MAX)
        return;
    sample made = solo_sample(self);
    add_operation(&made, OP_SEARCH, INT_MAX);
    recording_free(try_given(&self->ground, &made));
    take_key_limit(self, &made, INT_MAX);
    sample_clear(&made);
}

/* Each alone, and then together all that the set takes. One limit is told at each end. */
static void try_odd_keys(follower *self) {
    const trial_ground *ground = &self->ground;
    bool told_low = false, told_high = ground->room.refuses;
    key_list taken = {0};
    for (size_t i = 0; i < COUNT_OF(odd_keys) && goes_on(self); i++) {
        cset_key key = odd_keys[i];
        bool *told = key > 0 ? &told_high : &told_low;
        if ((ground->room.bounded && *told) || (is_wide(key) && ground->empty.algorithm->plain))
            continue;
        if (!try_odd_key(self, key, !*told))
            *told = true;
        else if (!is_excused(self, key))
            ARRAY_PUSH(&taken, key);
    }
    if (!told_high && goes_on(self))
        try_tail_key(self);
    for (cset_key key = 1; taken.count && key <= 2; key++)
        ARRAY_PUSH(&taken, key);
    for (uint64_t i = 0; taken.count && i < MIXES_OF_KEYS && goes_on(self); i++) {
        rng random = rng_seeded(hash_more(~self->seed, i));
        sample made = {0};
        recording_free(try_solo(ground, &taken, &random, &made));
        take_run(self, &made);
        sample_clear(&made);
    }
    ARRAY_FREE(&taken);
}

static void try_solo_runs(follower *self) {
    self->ground.room = measure_capacity(&self->ground.empty);
    const cset_plain *plain = self->ground.empty.algorithm->plain;
    if (plain && plain->has_high && plain->high <= FILLED_KEYS && !self->ground.room.bounded)
        self->ground.room = (set_capacity){true, true, true, plain->high - 1, UINT64_MAX, NULL};
    if (self->ground.room.refuses)
        show_capacity(self);
    self->places = self->ground.room.highest;
    self->ground.room = short_of_full(self->ground.room);
    self->stage = "in a solo run with many keys";
    for (int rising = 1; rising >= 0 && goes_on(self); rising--)
        try_many_keys(self, rising);
    self->stage = "in a solo run with 0, negative or extreme keys";
    try_odd_keys(self);
}

static void measure_values(follower *self) {
    set_capacity room = self->ground.room = measure_room_for_values(&self->ground.empty);
    if (!room.refuses)
        return;
    sample made = solo_sample(self);
    for (cset_key value = 1; value <= room.highest; value++)
        ARRAY_PUSH(&made.played.scene.start.initial, value);
    ARRAY_PUSH(&made.played.scene.programs.items[0],
               {filling_operation(self->ground.empty.algorithm), room.highest + 1});
    recording_free(try_given(&self->ground, &made));
    take_limit(self, &made,
               intern_format("it takes %" PRId64 " values, but no more", room.highest));
    sample_clear(&made);
}

/* Trials, in batches. */

/* Multiples of the usual numbers of buckets: powers of two, all up to 16, and some primes. */
static const cset_key strides[] = {2, 8, 16, 64, 1024, 5040, 11 * 13 * 17 * 100, 31 * 97 * 101};

static void add_spread(follower *self, cset_key stride) {
    set_capacity room = capacity_for_multiples(&self->ground.empty, self->ground.room, stride);
    if (room.highest > 1)
        ARRAY_PUSH(&self->spreads, {stride, room});
}

/* A set that holds just N keys probably has N places. */
static void find_spreads(follower *self) {
    for (size_t i = 0; i < COUNT_OF(strides); i++)
        add_spread(self, strides[i]);
    if (self->ground.room.refuses)
        add_spread(self, self->places);
}

/* Number 0 has the keys from 1, and each other one a spread. */
static trial_ground ground_numbered(const follower *self, size_t number) {
    trial_ground ground = self->ground;
    if (number) {
        ground.stride = self->spreads.items[number - 1].stride;
        ground.room = self->spreads.items[number - 1].room;
    }
    return ground;
}

static size_t draw_ground(const follower *self, rng *random) {
    cset_structure structure = self->ground.empty.algorithm->structure;
    uint64_t odds = structure == CSET_HASH || self->ground.room.bounded ? 2 : 8;
    return self->spreads.count && !rng_below(random, odds)
               ? 1 + rng_below(random, self->spreads.count)
               : 0;
}

static recording *try_any(const follower *self, uint64_t number, sample *made, size_t *chosen) {
    enum {
        DRAWN = 55,
        SOLO = DRAWN + 1,
        STARVING = SOLO + 5,
        ALL = 100
    }; /* the rest are resumed */
    rng random = rng_seeded(hash_more(self->seed, number));
    uint64_t share = self->ground.empty.algorithm->set_operations ? rng_below(&random, ALL) : 0;
    if (share >= STARVING && self->tally.branches.count) {
        trial_moment rare = draw_rare_moment(&self->tally, &random);
        trial_ground its_own = ground_numbered(self, *chosen = rare.ground);
        /* A moment deep in a long run is resumed so much less often as it costs more. */
        if (rng_below(&random, rare.event + 1) < CHEAP_EVENTS)
            return try_resumed(&its_own, rare, &random, made);
    }
    trial_ground ground = ground_numbered(self, *chosen = draw_ground(self, &random));
    if (share < DRAWN || share >= STARVING)
        return try_drawn(&ground, &random, made);
    if (share >= SOLO)
        return try_starving(&ground, &random, made);
    key_list keys = draw_solo_keys(&ground, &random);
    recording *run = try_solo(&ground, &keys, &random, made);
    ARRAY_FREE(&keys);
    return run;
}

static void run_trial(void *context, size_t index, unsigned worker) {
    (void)worker;
    follower *self = context;
    trial_outcome *outcome = &self->batch[index];
    size_t ground = 0;
    recording *run = try_any(self, self->drawn + index, &outcome->run, &ground);
    outcome->events = EVENTS_A_RUN + (run ? recording_events(run)->count : 0);
    if (run && outcome->run.state == SAMPLE_JUDGED)
        outcome->branches = branches_of(run, ground);
    outcome->retires = false;
    for (size_t i = 0; run && !self->retires && i < recording_events(run)->count; i++)
        outcome->retires |= recording_events(run)->items[i].kind == EV_RETIRE;
    recording_free(run);
}

/* Retries can use up a pool sooner than a solo run does, and then it refuses in the same way. */
static bool met_capacity(const follower *self, const sample *made) {
    const finding *safety = &made->judged.findings[MEMORY_SAFETY];
    const set_capacity *room = &self->ground.room;
    return safety->verdict == VIOLATED && !room->by_key && room->checked_at &&
           safety->witness.at == room->checked_at;
}

static void run_batch(follower *self) {
    const search_options *bounds = self->bounds;
    parallel_for(BATCH, bounds->jobs ? bounds->jobs : core_count(), run_trial, self);
    self->drawn += BATCH;
    bool interrupted = stop_requested();
    for (trial_outcome *each = self->batch; each < self->batch + BATCH; each++) {
        self->events += each->events;
        self->retires |= each->retires;
        if (!interrupted && !(self->found & failures_under(self->ground.empty.model)) &&
            !met_capacity(self, &each->run)) {
            take_run(self, &each->run);
            branch_tally_add(&self->tally, &each->branches, &each->run.played);
        }
        sample_clear(&each->run);
        ARRAY_FREE(&each->branches);
    }
    if (bounds->progress)
        bounds->progress(bounds->context,
                         (search_progress){self->result->report.exploration.states,
                                           (double)self->events / (double)self->budget});
}

/* Judging an object's run takes a search, which its events do not measure. */
static void run_trials(follower *self, uint64_t until) {
    const cset_algorithm *algorithm = self->ground.empty.algorithm;
    const spec *named = spec_of_algorithm(algorithm);
    uint64_t most = named && !named->context ? SPECIFIED_RUNS : OBJECT_RUNS;
    uint64_t last =
        algorithm->set_operations && named == &set_spec ? UINT64_MAX : self->drawn + most;
    while (self->events < until && self->drawn < last && goes_on(self))
        run_batch(self);
}

static reclaim_scheme scheme_to_try(const follower *self) {
    const setup *empty = &self->ground.empty;
    if (!self->retires || empty->algorithm->plain || empty->reclaim != RECLAIM_NEVER)
        return RECLAIM_NEVER;
    return empty->algorithm->protects ? RECLAIM_HAZARD : RECLAIM_EPOCH;
}

static void add_to_report(follower *self) {
    const trial_ground *ground = &self->ground;
    algorithm_report *judged = &self->result->report;
    cJSON *object = cJSON_AddObjectToObject(more_members(judged), "follow_up");
    json_add_count(object, "runs", self->runs);
    json_add_count(object, "unfinished", self->endless);
    json_add_count(object, "seed", self->seed);
    json_add_count(object, "threads", ground->threads);
    if (ground->empty.algorithm->set_operations) {
        json_add_count(object, "keys", (uint64_t)ground->room.highest);
        cJSON_AddBoolToObject(object, "bounded", ground->room.bounded);
    }
    if (ground->draws_heights)
        json_add_count(object, "tallest", CSET_MAX_HEIGHT);
    json_add_string(object, "reclaim", reclaim_name(ground->empty.reclaim));
    cJSON_AddBoolToObject(object, "complete",
                          !self->cut && !(self->found & failures_under(self->ground.empty.model)));
    cJSON_AddItemToObject(judged->more, "limits", self->limits);
    if (self->cut) {
        search_result_end(self->result, self->cut);
        problem_set(&self->result->cause, "%s in the runs beyond the bounds",
                    self->result->cause.message);
    }
}

property_set follow_up(const search_options *bounds, property_set checks, uint64_t seed,
                       unsigned percent, double deadline, search_result *result) {
    const cset_algorithm *algorithm = bounds->scene.start.algorithm;
    code_traits traits = traits_of_code(algorithm);
    uint64_t budget = USUAL_EVENTS + result->report.exploration.states * EVENTS_A_STATE;
    follower *self = allocate(1, sizeof *self);
    self->bounds = bounds;
    self->result = result;
    self->seed = seed;
    self->retires = traits.retires; /* or else a race may show that it does */
    self->deadline = deadline;
    self->budget = budget < MOST_EVENTS ? budget : MOST_EVENTS;
    self->budget = percent ? self->budget / 100 * percent : self->budget;
    self->limits = cJSON_CreateArray();
    self->ground = (trial_ground){.empty = bounds->scene.start,
                                  .stride = 1,
                                  .threads = MOST_THREADS,
                                  .draws_heights = traits.asks_heights,
                                  .checks = checks & failures_under(bounds->scene.start.model)};
    /* Code that knows its thread's number may have an array for just those that were searched. */
    if (algorithm->max_threads)
        self->ground.threads =
            algorithm->max_threads < MOST_THREADS ? algorithm->max_threads : MOST_THREADS;
    else if (asks_thread_id(algorithm))
        self->ground.threads = self->ground.empty.threads = bounds->threads;
    if (holds_values(kind_of_algorithm(algorithm)))
        measure_values(self);
    if (algorithm->set_operations && goes_on(self))
        try_solo_runs(self);
    if (algorithm->set_operations && goes_on(self))
        find_spreads(self);

    self->ground.checks = checks;
    self->stage = "in a random run";
    run_trials(self, self->budget / 3 * 2);
    reclaim_scheme scheme = scheme_to_try(self);
    if (scheme != RECLAIM_NEVER && goes_on(self)) {
        branch_tally_free(&self->tally); /* its runs have no scheme */
        self->ground.empty.reclaim = scheme;
        self->ground.checks = checks & failures_under(bounds->scene.start.model);
        self->stage = intern_format("in a random run with --reclaim %s", reclaim_name(scheme));
        self->events = self->budget / 3 * 2;
    }
    run_trials(self, self->budget);
    branch_tally_free(&self->tally);
    add_to_report(self);
    property_set found = self->found;
    ARRAY_FREE(&self->spreads);
    free(self);
    return found;
}

bool is_worth_following(const search_result *result) {
    return !(violated_in(&result->report) & failures_of(&result->report)) &&
           result->ending != SEARCH_FAILURE_FOUND && result->ending != SEARCH_OUT_OF_TIME &&
           result->ending != SEARCH_INTERRUPTED;
}
