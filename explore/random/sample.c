#include "explore/random/sample.h"

#include <inttypes.h>

#include "base/memory_limit.h"
#include "base/parallel.h"
#include "engine/object_programs.h"
#include "engine/registry.h"
#include "explore/random/pct.h"
#include "explore/scenario/scope.h"
#include "explore/witness/confirm.h"
#include "explore/witness/run_audit.h"
#include "report/properties.h"
#include "report/status.h"
#include "spec/spec.h"

enum { PILOTS = 4, SMALLEST_BATCH = 32, LARGEST_BATCH = 1024, STEPS_IN_BATCH = 1 << 20 };
/* A run keeps its events and its log in arrays that double. */
enum { BYTES_PER_EVENT = 2 * (sizeof(event) + sizeof(log_entry)) };

typedef struct {
    const search_options *bounds;
    uint64_t samples, seed;
    uint64_t stride, offset; /* which samples are this shard's */
    property_set checks;
    uint64_t length; /* of a run, at a guess */
    uint64_t first;  /* of the batch, among this shard's samples */
    uint64_t endless;
    unsigned jobs;
    double deadline;
    size_t max_events;           /* of one run */
    _Atomic search_ending limit; /* once a run has met one, no other begins */
    sample *batch;
} sampler;

enum { NARROW_WINDOW = 4 };

typedef struct {
    cset_key first;
    uint64_t width;
} key_window;

void draw_keys(key_list *drawn, int64_t keys, uint64_t eighths, rng *random) {
    drawn->count = 0;
    for (cset_key key = 1; key <= keys; key++) {
        if (rng_below(random, 8) >= eighths)
            continue;
        ARRAY_PUSH(drawn, key);
        size_t place = rng_below(random, drawn->count);
        ARRAY_LAST(drawn) = drawn->items[place];
        drawn->items[place] = key;
    }
}

static void draw_setup(setup *start, const search_options *bounds, rng *random) {
    if (!bounds->given_initial && takes_initial_keys(start->algorithm) &&
        !has_program_rules(start->algorithm))
        draw_keys(&start->initial, bounds->keys, 1 + rng_below(random, 7), random);
    unsigned tallest = tallest_in(bounds);
    for (unsigned i = 0; i < bounds->keys && i < CHOSEN_HEIGHTS; i++)
        if (tallest && !start->heights[i])
            start->heights[i] = (uint8_t)(1 + rng_below(random, tallest));
}

/* Among many keys operations seldom meet, so half of the scenarios keep to a few neighbours. */
static key_window draw_window(unsigned keys, rng *random) {
    uint64_t width = keys;
    if (keys > NARROW_WINDOW && rng_below(random, 2))
        width = 1 + rng_below(random, NARROW_WINDOW);
    return (key_window){1 + (cset_key)rng_below(random, keys - width + 1), width};
}

static operation draw_operation(const cset_algorithm *algorithm, key_window keys, rng *random) {
    size_t kinds = 0;
    while (operation_at(algorithm, kinds))
        kinds++;
    const cset_operation *code = operation_at(algorithm, rng_below(random, kinds));
    cset_key key = keys.first + (cset_key)rng_below(random, keys.width);
    return (operation){code, code->takes_key ? key : 0};
}

scenario random_scenario(const search_options *bounds, rng *random) {
    scenario drawn = scenario_copy(&bounds->scene);
    if (drawn.programs.count)
        return drawn;
    draw_setup(&drawn.start, bounds, random);
    key_window keys = draw_window(bounds->keys, random);
    ARRAY_RESIZE(&drawn.programs, bounds->threads);
    if (has_program_rules(drawn.start.algorithm)) {
        object_load load = object_load_of(&drawn.start, bounds->threads);
        for (unsigned thread = 0; thread < bounds->threads; thread++)
            for (size_t i = 0; i < program_length(load.algorithm, bounds->operations); i++)
                ARRAY_PUSH(&drawn.programs.items[thread],
                           draw_object_operation(&load, thread, i, random));
        return drawn;
    }
    ARRAY_EACH(own, &drawn.programs) {
        for (unsigned i = 0; i < bounds->operations; i++)
            ARRAY_PUSH(own, draw_operation(drawn.start.algorithm, keys, random));
    }
    return drawn;
}

recording *sample_begin(sample *made, bool drew_keys) {
    scenario *scene = &made->played.scene;
    made->state = SAMPLE_REFUSED;
    recording *run = scenario_begin(scene, &made->why);
    if (run || !drew_keys || !scene->start.initial.count)
        return run;
    ARRAY_EACH(own, &scene->programs)
        ARRAY_FREE(own);
    ARRAY_RESIZE(&scene->programs, 1);
    ARRAY_EACH(key, &scene->start.initial)
        ARRAY_PUSH(&scene->programs.items[0], {filling_operation(scene->start.algorithm), *key});
    scene->start.initial.count = 0;
    return scenario_begin(scene, &made->why);
}

static recording *play_sample(sampler *self, uint64_t number, sample *made) {
    rng random = rng_seeded(hash_more(self->seed, number));
    made->played.scene = random_scenario(self->bounds, &random);
    recording *run =
        sample_begin(made, !self->bounds->given_initial && !self->bounds->scene.programs.count);
    if (!run)
        return NULL;
    pct_options options = {pct_changes(recording_position(run), &random), self->length,
                           self->deadline, self->max_events};
    search_ending ending = run_pct(run, options, &random, &made->played.steps);
    made->state = !ending                      ? SAMPLE_JUDGED
                  : ending == SEARCH_UNBOUNDED ? SAMPLE_ENDLESS
                                               : SAMPLE_NOT_RUN;
    if (made->state == SAMPLE_NOT_RUN)
        self->limit = ending;
    made->steps = recording_steps_done(run);
    return run;
}

/* Looking at the contents met a lock that nobody will release. So would one more search. */
static void judge_as_one_more_search(sample *made) {
    key_list keys = keys_of(&made->played.scene);
    made->played.contents = false;
    scenario_add_searches(&made->played.scene, &keys);
    ARRAY_FREE(&keys);
    recording *again = counterexample_confirm(&made->played, DEADLOCK_FREEDOM, NULL);
    made->judged.findings[DEADLOCK_FREEDOM].verdict = again ? VIOLATED : UNKNOWN;
    recording_free(again);
}

void sample_judge(sample *made, recording *run, property_set checks, bool warns) {
    const machine *simulator = recording_machine(run);
    const cset_algorithm *algorithm = machine_setup(simulator)->algorithm;
    bool looks = has_contents(algorithm) || setup_forbids_leaks(machine_setup(simulator));
    made->played.contents = looks && made->state == SAMPLE_JUDGED && !machine_fault(simulator) &&
                            !machine_stuck(simulator, NULL);
    bool lost = made->played.contents && !recording_contents(run, &made->why);
    if (!(warns ? audit_run : audit_run_verdicts)(run, "sample", checks, &made->judged,
                                                  &made->why)) {
        made->state = SAMPLE_REFUSED;
        return;
    }
    PROPERTY_EACH(id, ALWAYS_CHECKED)
        if (made->judged.findings[id].verdict == UNTESTED)
            made->judged.findings[id] = (finding){.verdict = HELD, .cases = 1};
    if (lost && has_contents(algorithm) && !machine_fault(simulator))
        judge_as_one_more_search(made);
}

static void take_sample(void *context, size_t index, unsigned worker) {
    sampler *self = context;
    const search_options *bounds = self->bounds;
    sample *made = &self->batch[index];
    if (self->limit)
        return;
    uint64_t mine = self->first + index;
    recording *run = play_sample(self, mine * self->stride + self->offset, made);
    if (run && made->state != SAMPLE_NOT_RUN)
        sample_judge(made, run, self->checks, true);
    recording_free(run);
    if (worker == 0 && bounds->progress)
        bounds->progress(bounds->context, (search_progress){mine, (double)(mine * self->stride) /
                                                                      (double)self->samples});
}

void sample_clear(sample *made) {
    counterexample_free(&made->played);
    algorithm_report_free(&made->judged);
    *made = (sample){0};
}

static void measure_length(sampler *self) {
    uint64_t longest = 1;
    for (uint64_t number = 0; number < PILOTS && longest < STEPS_IN_BATCH && !self->limit;
         number++) {
        sample pilot = {0};
        recording_free(play_sample(self, number, &pilot));
        longest = pilot.steps > longest && pilot.state == SAMPLE_JUDGED ? pilot.steps : longest;
        sample_clear(&pilot);
    }
    self->length = longest;
}

static void add_sample(sampler *self, sample *made, search_result *result) {
    PROPERTY_EACH(id, self->checks) {
        if (made->judged.findings[id].verdict != VIOLATED ||
            result->report.findings[id].verdict == VIOLATED)
            continue;
        result->examples[id] = counterexample_copy(&made->played);
        if (has_property(failures_under(self->bounds->scene.start.model) & ~self->bounds->tolerated,
                         id) ||
            has_first_failure(self->bounds, PROPERTY_BIT(id)))
            result->ending = SEARCH_FAILURE_FOUND;
    }
    self->endless += made->state == SAMPLE_ENDLESS;
    result->steps += made->steps;
    algorithm_report_merge(&result->report, &made->judged);
}

static bool run_batch(sampler *self, size_t count, search_result *result, problem *why) {
    parallel_for(count, self->jobs, take_sample, self);
    bool sound = true;
    for (sample *made = self->batch; made < self->batch + count; made++) {
        if (made->state == SAMPLE_REFUSED && sound)
            sound = FAIL(why, "%s", made->why.message);
        if (made->state == SAMPLE_JUDGED || made->state == SAMPLE_ENDLESS)
            add_sample(self, made, result);
        sample_clear(made);
    }
    if (self->limit)
        result->ending = self->limit;
    self->first += count;
    return sound;
}

static void tell_ending(const sampler *self, search_result *result) {
    search_result_end(result, !result->ending && self->endless ? SEARCH_UNBOUNDED : result->ending);
    if (result->ending == SEARCH_UNBOUNDED)
        problem_set(&result->cause,
                    "%" PRIu64 " of the runs never ended; an exhaustive search can tell whether "
                    "that is a livelock",
                    self->endless);
    else if (result->ending == SEARCH_FAILURE_FOUND)
        problem_set(&result->cause, "it stopped at the first failure");
    else if (result->ending == SEARCH_OUT_OF_MEMORY)
        problem_set(&result->cause,
                    "a run did not fit in memory; try fewer --jobs, or smaller bounds");
}

static void finish_report(const sampler *self, algorithm_report *judged) {
    judged->name = intern(self->bounds->scene.start.algorithm->name);
    judged->checked = self->checks;
    judged->exploration = (exploration_summary){.searched = true};
    PROPERTY_EACH(id, self->checks & PROGRESS_PROPERTIES)
        judged->findings[id].note = copy_string("needs every schedule: verify without --random");
    const char *own = own_specification_note(self->bounds->scene.start.algorithm);
    finding *linearizable = &judged->findings[LINEARIZABILITY];
    if (own && linearizable->verdict == HELD && !linearizable->note)
        linearizable->note = copy_string(own);
    text scope = {0};
    text_add(&scope, "%" PRIu64 " random schedule%s (seed %" PRIu64 ") of ", judged->traces,
             judged->traces == 1 ? "" : "s", self->seed);
    tell_scope(self->bounds, &scope);
    judged->coverage = text_release(&scope);
}

static size_t batch_size(uint64_t length) {
    uint64_t size = STEPS_IN_BATCH / length;
    return size < SMALLEST_BATCH ? SMALLEST_BATCH : size > LARGEST_BATCH ? LARGEST_BATCH : size;
}

bool sample_schedules(const search_options *bounds, uint64_t samples, uint64_t seed,
                      search_result *result, problem *why) {
    sampler self = {bounds,
                    samples,
                    seed,
                    .stride = bounds->shards ? bounds->shards : 1,
                    .offset = bounds->shards ? bounds->shard - 1 : 0,
                    .checks = bounds->checks | ALWAYS_CHECKED,
                    .jobs = bounds->jobs ? bounds->jobs : core_count(),
                    .deadline = deadline_of(bounds)};
    self.max_events =
        (bounds->bytes ? bounds->bytes : free_bytes("", 0) / 2) / self.jobs / BYTES_PER_EVENT;
    measure_length(&self);
    uint64_t count = (samples + self.stride - 1 - self.offset) / self.stride;
    size_t most = batch_size(self.length);
    self.batch = allocate(most, sizeof *self.batch);
    *result = (search_result){0};
    bool sound = true;
    for (size_t size = SMALLEST_BATCH; sound && self.first < count && !result->ending;) {
        sound =
            run_batch(&self, count - self.first < size ? count - self.first : size, result, why);
        size = 2 * size < most ? 2 * size : most;
    }
    free(self.batch);
    tell_ending(&self, result);
    finish_report(&self, &result->report);
    if (!sound)
        search_result_free(result);
    return sound;
}
