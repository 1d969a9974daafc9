/* Shrinking: a failure that a search met with 8 threads and 160 operations is told with two
 * threads and one operation each.
 *
 * The shrinker holds the best counterexample so far, and is offered others. One replaces it only
 * if it is smaller, in the order of example_size, and still violates the property when the
 * machine plays it. So the best is always a true counterexample, and shrinking can stop at any
 * point. Offers come in three stages:
 *
 *     1. Exhaustive searches of smaller bounds, which find the smallest scenario if it is small.
 *        Under a weak model, searches that allow 0, 1, 2, ... weak steps come first.
 *     2. The best scenario less some operations or keys, in stretches that halve as in delta
 *        debugging (Zeller and Hildebrandt, "Simplifying and Isolating Failure-Inducing Input").
 *     3. The best scenario under schedules with fewer context switches.
 *
 * A smaller scenario needs a schedule of its own, since step 12 of the old run means nothing in
 * the new one. So each step is anchored to its operation, and the new run follows those anchors
 * as closely as it can. If that run passes, the scenario is searched. */
#include "explore/shrink/shrink.h"

#include <assert.h>
#include <string.h>

#include "base/parallel.h"
#include "engine/object_programs.h"
#include "explore/random/sample.h"
#include "explore/search/search.h"
#include "explore/witness/confirm.h"
#include "report/properties.h"
#include "report/status.h"
#include "spec/spec.h"

enum {
    MAX_SMALL_THREADS = 4,
    MAX_SMALL_OPERATIONS = 3,
    MAX_SMALL_KEYS = 4,
    STEPS_FOR_FAILURES = 3000000, /* of the search, for each choice of bounds */
    STEPS_FOR_FINDINGS = 200000,
    EFFORT_FOR_FAILURE = 3000000,
    EFFORT_FOR_FINDING = 100000,
};

enum {
    LONGEST_STRETCH = 1000, /* of steps that a thread takes to catch up */
    SEARCHED_THREADS = 4,
    SEARCHED_OPERATIONS = 8,
    SEARCH_STEPS = 300000,
    SEARCH_STEPS_A_STEP = 10, /* what one step of the machine costs */
    SAMPLES = 32,
};

enum { MAX_COUNTED_WEAK_STEPS = 8 };
enum { LONGEST_TURN = 400, MAX_TURNS = 8 };

typedef struct {
    counterexample *best;
    property_id broken;
    bool keeps_keys; /* the user chose them, so they are not renumbered */
    int64_t effort;  /* the steps that it may still spend */
    double deadline;
    symbol site; /* if not NULL, the line at which the fault must stay */
} shrinker;

/* A step of the best run, tied to its operation so that it means something in a smaller run. */
typedef struct {
    uint32_t thread;
    uint32_t left; /* the thread's unfinished operations before it */
    bool returns;
    step_choice choice;
} anchored_step;
typedef ARRAY(anchored_step) anchored_step_list;

/* Where the stretch of turns ends that one thread takes from `first` on. */
static size_t end_of_burst(const schedule *turns, size_t first) {
    size_t end = first + 1;
    while (end < turns->count && turns->items[end].thread == turns->items[first].thread &&
           (turns->items[end].choice || turns->items[end - 1].choice))
        end++;
    return end;
}

static size_t bursts_in(const schedule *turns) {
    size_t count = 0;
    for (size_t first = 0; first < turns->count; first = end_of_burst(turns, first))
        count++;
    return count;
}

example_size size_of_example(const counterexample *example) {
    key_list keys = keys_of(&example->scene);
    example_size size = {.weak_steps = example->weak_steps,
                         .keys = keys.count,
                         .initial_keys = example->scene.start.initial.count,
                         .highest_key = keys.count ? (uint64_t)llabs(ARRAY_LAST(&keys)) : 0,
                         .turns = bursts_in(&example->steps) + bursts_in(&example->cycle)};
    ARRAY_FREE(&keys);
    ARRAY_EACH(own, &example->scene.programs) {
        size.threads += own->count > 0;
        size.operations += own->count;
    }
    ARRAY_EACH(next, &example->steps)
        size.steps += next->steps == TO_THE_END ? 1 : next->steps;
    return size;
}

bool is_smaller(example_size one, example_size other) {
    uint64_t ours[sizeof one / sizeof(uint64_t)], theirs[COUNT_OF(ours)];
    memcpy(ours, &one, sizeof one);
    memcpy(theirs, &other, sizeof other);
    for (size_t i = 0; i < COUNT_OF(ours); i++)
        if (ours[i] != theirs[i])
            return ours[i] < theirs[i];
    return false;
}

static bool has_time(double deadline) {
    return !stop_requested() && (deadline <= 0 || clock_seconds() < deadline);
}

static bool can_go_on(const shrinker *self) {
    return self->effort > 0 && has_time(self->deadline);
}

/* Confirming may let the threads run on, and those steps count too. */
static void adopt_steps(counterexample *example, const recording *run) {
    example->steps.count = 0;
    for (size_t i = 0; i < recording_position(run); i++)
        if (recording_entry(run, i)->kind == ENTRY_STEP)
            schedule_add(&example->steps, (turn){recording_entry(run, i)->thread, 1,
                                                 recording_entry(run, i)->choice});
}

/* A lock that is never released, or a ring that is overfilled, would seem to deadlock. */
static bool keeps_rules(const shrinker *self, const scenario *scene) {
    return keeps_program_rules(&scene->start, scene->programs.items, scene->programs.count,
                               self->broken == DEADLOCK_FREEDOM ||
                                   self->broken == LIVELOCK_FREEDOM);
}

static bool may_replace_best(const shrinker *self, const scenario *scene) {
    return keeps_rules(self, scene) || !keeps_rules(self, &self->best->scene);
}

static symbol site_of(const recording *run) {
    const fault *faulted = run ? machine_fault(recording_machine(run)) : NULL;
    return faulted ? faulted->at : NULL;
}

/* If so, its steps become just those that were taken. */
static bool still_fails(shrinker *self, counterexample *trial) {
    if (!may_replace_best(self, &trial->scene))
        return false;
    example_size size = size_of_example(trial);
    recording *run = counterexample_confirm(trial, self->broken, NULL);
    self->effort -= (int64_t)(1 + size.steps + size.operations + size.initial_keys);
    bool fails = run && (!self->site || site_of(run) == self->site);
    trial->weak_steps = run ? machine_weak_steps(recording_machine(run)) : 0;
    if (fails && !has_property(PROGRESS_PROPERTIES, self->broken))
        adopt_steps(trial, run);
    recording_free(run);
    return fails;
}

/* Makes the trial the best, or frees it. */
static bool take_if(bool wanted, shrinker *self, counterexample *trial) {
    counterexample_free(wanted ? self->best : trial);
    if (wanted)
        *self->best = *trial;
    return wanted;
}

/* Takes the trial, and makes it the best if it violates the property and is smaller. */
static bool offer(shrinker *self, counterexample *trial) {
    example_size best = size_of_example(self->best);
    trial->weak_steps = 0; /* for all that is known */
    bool better = is_smaller(size_of_example(trial), best) && still_fails(self, trial) &&
                  is_smaller(size_of_example(trial), best);
    return take_if(better, self, trial);
}

/* A failing schedule for a scenario that has just been made smaller. */

static anchored_step_list anchored_steps(const counterexample *example) {
    anchored_step_list steps = {0};
    problem ignored;
    recording *run = scenario_begin(&example->scene, &ignored);
    for (size_t i = 0; run && i < example->steps.count; i++) {
        turn next = example->steps.items[i];
        bool to_the_end = next.steps == TO_THE_END;
        for (step_result result = STEP_TAKEN; next.steps-- && result == STEP_TAKEN;) {
            if (to_the_end && machine_state(recording_machine(run), next.thread) != THREAD_READY)
                break;
            uint32_t left = (uint32_t)work_left(run, next.thread);
            result = recording_step_with(run, next.thread, next.choice);
            if (result != STEP_REFUSED)
                ARRAY_PUSH(&steps,
                           {next.thread, left, work_left(run, next.thread) < left, next.choice});
        }
    }
    recording_free(run);
    return steps;
}

/* A flush that is not possible is left out. Any other choice gives way to the usual step. */
static void repeat_step(recording *run, const anchored_step *step, schedule *taken) {
    turn next = {step->thread, 1, step->choice};
    if (machine_fault(recording_machine(run)))
        return;
    step_result result = recording_step_with(run, next.thread, next.choice);
    if (result == STEP_REFUSED && next.choice && next.choice != CHOICE_FLUSH)
        result = recording_step_with(run, next.thread, next.choice = 0);
    if (result != STEP_REFUSED)
        schedule_add(taken, next);
}

static bool catch_up(recording *run, uint32_t thread, uint32_t left, schedule *taken) {
    int steps = 0;
    while (steps < LONGEST_STRETCH && work_left(run, thread) > left &&
           machine_state(recording_machine(run), thread) == THREAD_READY &&
           !machine_fault(recording_machine(run)) &&
           recording_step_fairly(run, thread, NULL, taken) != STEP_REFUSED)
        steps++;
    return steps > 0 && steps < LONGEST_STRETCH;
}

static void follow(recording *run, const anchored_step_list *steps, schedule *taken) {
    ARRAY_EACH(next, steps) {
        catch_up(run, next->thread, next->left, taken);
        if (work_left(run, next->thread) == next->left)
            repeat_step(run, next, taken);
        if (next->returns)
            catch_up(run, next->thread, next->left - 1, taken);
    }
    for (bool moved = true; moved;) {
        moved = false;
        for (uint32_t thread = 1; thread < machine_threads(recording_machine(run)); thread++)
            moved |= catch_up(run, thread, 0, taken);
    }
}

static bool offer_followed(shrinker *self, const scenario *scene, const anchored_step_list *steps) {
    problem ignored;
    recording *run = scenario_begin(scene, &ignored);
    if (!run)
        return false;
    counterexample trial = {.scene = scenario_copy(scene)};
    follow(run, steps, &trial.steps);
    trial.contents = self->best->contents && recording_contents(run, &ignored);
    recording_free(run);
    return offer(self, &trial);
}

static unsigned budget_for(const scenario *scene, uint64_t most_weak_steps) {
    return scene->start.model != MODEL_SC && most_weak_steps < MAX_COUNTED_WEAK_STEPS
               ? (unsigned)most_weak_steps + 1
               : 0;
}

static bool offer_searched(shrinker *self, const scenario *scene) {
    example_size size = size_of_example(&(counterexample){.scene = *scene});
    bool small = size.threads <= SEARCHED_THREADS && size.operations <= SEARCHED_OPERATIONS;
    search_options options = {.scene = *scene,
                              .checks = PROPERTY_BIT(self->broken),
                              .jobs = 1,
                              .violations_only = true,
                              .weak_budget = budget_for(scene, self->best->weak_steps),
                              .seconds = seconds_until(self->deadline),
                              .steps = SEARCH_STEPS};
    search_result result;
    problem ignored;
    if (small && search(&options, &result, &ignored))
        result.steps /= SEARCH_STEPS_A_STEP;
    else if (size.operations > SAMPLES ||
             !sample_schedules(&options, SAMPLES, (uint64_t)self->effort, &result, &ignored))
        return false;
    self->effort -= (int64_t)result.steps;
    bool taken = false;
    if (result.report.findings[self->broken].verdict == VIOLATED) {
        counterexample found = counterexample_copy(&result.examples[self->broken]);
        taken = offer(self, &found);
    }
    search_result_free(&result);
    return taken;
}

/* Smaller scenarios, tried one change at a time. */

/* The best scenario and its steps, to be changed and offered. */
typedef struct {
    scenario scene;
    anchored_step_list steps;
} scenario_draft;

static scenario_draft draft_of(const shrinker *self) {
    return (scenario_draft){scenario_copy(&self->best->scene), anchored_steps(self->best)};
}

static void draft_free(scenario_draft *made) {
    scenario_free(&made->scene);
    ARRAY_FREE(&made->steps);
}

static void drop_idle_thread(scenario_draft *made, uint32_t index) {
    program *programs = made->scene.programs.items;
    ARRAY_FREE(&programs[index]);
    memmove(programs + index, programs + index + 1,
            (--made->scene.programs.count - index) * sizeof *programs);
    ARRAY_EACH(next, &made->steps)
        next->thread -= next->thread > index + 1;
}

/* Takes the draft, and offers it under a schedule as close to its steps as it allows, and failing
 * that under any other that can be found. */
static bool offer_draft(shrinker *self, scenario_draft *made) {
    for (uint32_t index = (uint32_t)made->scene.programs.count; index-- > 0;)
        if (!made->scene.programs.items[index].count)
            drop_idle_thread(made, index);
    bool can_follow = !has_property(PROGRESS_PROPERTIES, self->broken);
    bool taken = made->scene.programs.count && can_go_on(self) &&
                 may_replace_best(self, &made->scene) &&
                 ((can_follow && offer_followed(self, &made->scene, &made->steps)) ||
                  offer_searched(self, &made->scene));
    draft_free(made);
    return taken;
}

static void drop_operations(scenario_draft *made, uint32_t index, size_t first, size_t count) {
    program *own = &made->scene.programs.items[index];
    assert(first + count <= own->count);
    size_t after = own->count - first - count, kept = 0;
    memmove(own->items + first, own->items + first + count, after * sizeof *own->items);
    own->count -= count;
    ARRAY_EACH(next, &made->steps) {
        anchored_step step = *next;
        bool shifts = step.thread == index + 1 && step.left > after;
        if (shifts && step.left <= after + count)
            continue;
        step.left -= shifts ? (uint32_t)count : 0;
        made->steps.items[kept++] = step;
    }
    made->steps.count = kept;
}

static void set_initially(setup *start, cset_key key, bool present) {
    size_t kept = 0;
    ARRAY_EACH(each, &start->initial) {
        if (*each != key)
            start->initial.items[kept++] = *each;
    }
    start->initial.count = kept;
    if (present)
        ARRAY_PUSH(&start->initial, key);
}

static op_kind update_kind(operation op) {
    op_kind kind = op_kind_named(op.code->name);
    return kind == OP_SEARCH ? OP_OTHER : kind;
}

/* No witness shows the set-up's steps, so the fault must not move there. */
static bool fails_in_setup(const shrinker *self, const setup *start) {
    counterexample idle = {.scene.start = *start, .contents = true};
    recording *run =
        self->broken == LINEARIZABILITY ? counterexample_confirm(&idle, self->broken, NULL) : NULL;
    recording_free(run);
    return run != NULL;
}

/* If `absorbed`, the updates among them take effect before the run instead. */
static bool offer_without(shrinker *self, uint32_t index, size_t first, size_t count,
                          bool absorbed) {
    const operation *dropped = self->best->scene.programs.items[index].items + first;
    if (absorbed && (!self->best->scene.start.algorithm->set_operations ||
                     (count == 1 && update_kind(*dropped) == OP_OTHER)))
        return false;
    scenario_draft made = draft_of(self);
    for (size_t i = 0; absorbed && i < count; i++)
        if (update_kind(dropped[i]) != OP_OTHER)
            set_initially(&made.scene.start, dropped[i].key, update_kind(dropped[i]) == OP_INSERT);
    drop_operations(&made, index, first, count);
    if (absorbed && fails_in_setup(self, &made.scene.start)) {
        draft_free(&made);
        return false;
    }
    return offer_draft(self, &made);
}

static size_t length_of(const shrinker *self, uint32_t index) {
    const scenario *scene = &self->best->scene;
    return index < scene->programs.count ? scene->programs.items[index].count : 0;
}

/* Stretches of up to `most` operations, from the last thread's last. */
static bool drop_stretches(shrinker *self, size_t most) {
    bool shrunk = false;
    for (uint32_t index = (uint32_t)self->best->scene.programs.count; index-- > 0;) {
        for (size_t end = length_of(self, index); end > 0 && can_go_on(self);) {
            size_t count = end < most ? end : most;
            end -= count;
            if (end + count <= length_of(self, index))
                shrunk |= offer_without(self, index, end, count, false) ||
                          offer_without(self, index, end, count, true);
        }
    }
    return shrunk;
}

static bool drop_initial_keys(shrinker *self, size_t most) {
    bool shrunk = false;
    for (size_t end = self->best->scene.start.initial.count; end > 0 && can_go_on(self);) {
        size_t count = end < most ? end : most;
        end -= count;
        scenario_draft made = draft_of(self);
        key_list *keys = &made.scene.start.initial;
        keys->count -= count;
        memmove(keys->items + end, keys->items + end + count,
                (keys->count - end) * sizeof *keys->items);
        shrunk |= offer_draft(self, &made);
    }
    return shrunk;
}

static void rename_key(scenario *scene, cset_key from, cset_key to) {
    if (structures[scene->start.algorithm->structure].has_levels && to >= 1 && to <= CHOSEN_HEIGHTS)
        scene->start.heights[to - 1] = (uint8_t)setup_height(&scene->start, from);
    bool met = false;
    size_t kept = 0;
    ARRAY_EACH(key, &scene->start.initial) {
        bool renamed = *key == from || *key == to;
        if (!renamed || !met)
            scene->start.initial.items[kept++] = renamed ? to : *key;
        met |= renamed;
    }
    scene->start.initial.count = kept;
    ARRAY_EACH(own, &scene->programs) {
        ARRAY_EACH(op, own)
            op->key = op->code->takes_key && op->key == from ? to : op->key;
    }
}

/* Code that is no set may need the user's arguments to differ, and fail for another reason. */
static bool may_merge_keys(const shrinker *self) {
    const cset_algorithm *algorithm = self->best->scene.start.algorithm;
    return !has_program_rules(algorithm) && (algorithm->set_operations || !self->keeps_keys);
}

static bool merge_neighbouring_keys(shrinker *self) {
    key_list keys = keys_of(&self->best->scene);
    bool shrunk = false;
    for (size_t i = keys.count; i-- > 1 && can_go_on(self);) {
        scenario_draft made = draft_of(self);
        rename_key(&made.scene, keys.items[i], keys.items[i - 1]);
        shrunk |= offer_draft(self, &made);
    }
    ARRAY_FREE(&keys);
    return shrunk;
}

static bool number_keys_from_one(shrinker *self) {
    key_list keys = keys_of(&self->best->scene);
    bool shrunk = false;
    if (!self->keeps_keys && keys.count && ARRAY_LAST(&keys) > (cset_key)keys.count) {
        scenario_draft made = draft_of(self);
        for (size_t i = 0; i < keys.count; i++)
            rename_key(&made.scene, keys.items[i], (cset_key)i + 1);
        shrunk = offer_draft(self, &made);
    }
    ARRAY_FREE(&keys);
    return shrunk;
}

static void shrink_scenario(shrinker *self) {
    for (bool shrunk = true; shrunk && can_go_on(self);) {
        shrunk = false;
        example_size size = size_of_example(self->best);
        for (size_t most = size.operations - size.threads + 1; most > 0; most /= 2)
            shrunk |= drop_stretches(self, most);
        for (size_t most = self->best->scene.start.initial.count; most > 0; most /= 2)
            shrunk |= drop_initial_keys(self, most);
        if (is_lock(self->best->scene.start.algorithm))
            shrunk |= drop_stretches(self, 2);
        if (may_merge_keys(self))
            shrunk |= merge_neighbouring_keys(self);
        shrunk |= number_keys_from_one(self);
    }
}

/* Fewer context switches: first by joining turns, then by trying every schedule with fewer. */

static void add_burst(schedule *to, const schedule *turns, size_t first) {
    for (size_t i = first, end = end_of_burst(turns, first); i < end; i++)
        schedule_add(to, turns->items[i]);
}

static void count_steps(counterexample *example) {
    anchored_step_list steps = anchored_steps(example);
    example->steps.count = 0;
    ARRAY_EACH(next, &steps)
        schedule_add(&example->steps, (turn){next->thread, 1, next->choice});
    ARRAY_FREE(&steps);
}

/* Moves the burst at `from` to just before the one at `to`, or drops it if there is none. */
static bool offer_moved(shrinker *self, size_t from, size_t to) {
    const schedule *turns = &self->best->steps;
    counterexample trial = counterexample_copy(self->best);
    trial.steps.count = 0;
    for (size_t i = 0; i < turns->count; i = end_of_burst(turns, i)) {
        if (i == to)
            add_burst(&trial.steps, turns, from);
        if (i != from)
            add_burst(&trial.steps, turns, i);
    }
    count_steps(&trial);
    return offer(self, &trial);
}

static bool join_turn(shrinker *self, size_t first) {
    const schedule *turns = &self->best->steps;
    if (first && end_of_burst(turns, first - 1) > first)
        return false;
    size_t second = end_of_burst(turns, first);
    while (second < turns->count && turns->items[second].thread != turns->items[first].thread)
        second++;
    if (second == turns->count)
        return offer_moved(self, first, SIZE_MAX);
    return offer_moved(self, second, first) || offer_moved(self, first, second);
}

static void join_turns(shrinker *self) {
    for (bool shrunk = true; shrunk;) {
        shrunk = false;
        for (size_t i = self->best->steps.count; i-- > 0 && can_go_on(self);)
            shrunk |= i < self->best->steps.count && join_turn(self, i);
    }
}

/* How far the thread gets after these turns, and whether the contents can then be looked at. */
static uint64_t longest_turn(shrinker *self, const schedule *turns, uint32_t thread,
                             bool *settled) {
    problem ignored;
    recording *run = scenario_begin(&self->best->scene, &ignored);
    if (!run)
        return 0;
    ARRAY_EACH(next, turns) {
        for (uint64_t i = 0; i < next->steps; i++)
            recording_step(run, next->thread);
    }
    const machine *simulator = recording_machine(run);
    uint64_t steps = 0;
    for (; steps < LONGEST_TURN && !machine_fault(simulator) &&
           machine_state(simulator, thread) == THREAD_READY;
         steps++)
        recording_step(run, thread);
    *settled = has_contents(machine_setup(simulator)->algorithm) && !machine_fault(simulator);
    for (uint32_t each = 0; each < machine_threads(simulator); each++)
        *settled &= !machine_view(simulator, each).started;
    self->effort -= (int64_t)recording_position(run);
    recording_free(run);
    return steps;
}

static bool offer_turns(shrinker *self, const schedule *turns, bool contents) {
    counterexample trial = {.scene = scenario_copy(&self->best->scene), .contents = contents};
    ARRAY_COPY(&trial.steps, turns);
    return offer(self, &trial) && self->best->steps.count <= turns->count;
}

/* A last turn goes as far as it can, since a violation stays one when the run goes on. */
// NOLINTNEXTLINE(misc-no-recursion): at most MAX_TURNS deep
static bool extend(shrinker *self, schedule *turns, size_t more) {
    bool found = false;
    for (uint32_t thread = 1; !found && thread <= self->best->scene.programs.count; thread++) {
        if (turns->count && ARRAY_LAST(turns).thread == thread)
            continue;
        bool settled = false;
        uint64_t steps = longest_turn(self, turns, thread, &settled);
        for (; !found && steps > 0 && can_go_on(self); steps = more > 1 ? steps - 1 : 0) {
            ARRAY_PUSH(turns, {thread, steps, 0});
            found = more > 1 ? extend(self, turns, more - 1) : offer_turns(self, turns, settled);
            turns->count--;
        }
    }
    return found;
}

static void try_all_with_fewer_turns(shrinker *self) {
    schedule turns = {0};
    for (size_t count = 1; count < self->best->steps.count && count <= MAX_TURNS; count++)
        if (extend(self, &turns, count))
            break;
    ARRAY_FREE(&turns);
}

static void swap_names(uint32_t *thread, uint32_t one, uint32_t other) {
    *thread = *thread == one ? other : *thread == other ? one : *thread;
}

static void swap_threads(counterexample *example, uint32_t one, uint32_t other) {
    program *programs = example->scene.programs.items, kept = programs[one - 1];
    programs[one - 1] = programs[other - 1];
    programs[other - 1] = kept;
    ARRAY_EACH(next, &example->steps)
        swap_names(&next->thread, one, other);
    ARRAY_EACH(next, &example->cycle)
        swap_names(&next->thread, one, other);
    swap_names(&example->thread, one, other);
}

/* A steps first, and the contents are shown only if they matter. */
static void tidy(shrinker *self) {
    counterexample trial = counterexample_copy(self->best);
    uint32_t unmet = 1;
    for (size_t i = 0; !self->keeps_keys && i < trial.steps.count; i++)
        if (trial.steps.items[i].thread >= unmet)
            swap_threads(&trial, trial.steps.items[i].thread, unmet++);
    take_if(still_fails(self, &trial), self, &trial);
    trial = counterexample_copy(self->best);
    trial.contents = false;
    take_if(still_fails(self, &trial), self, &trial);
}

static void shrink_schedule(shrinker *self) {
    still_fails(self, self->best);
    count_steps(self->best);
    join_turns(self);
    if (!has_property(PROGRESS_PROPERTIES, self->broken) && !self->best->weak_steps)
        try_all_with_fewer_turns(self);
    tidy(self);
}

/* Smaller bounds, and the order of the stages. */

/* Real code may have several faults. Whoever gives a scenario wants to see the one that it has. */
static shrinker shrinker_of(counterexample *example, property_id id, bool keeps_keys,
                            double deadline) {
    bool keeps_site = keeps_keys && id == MEMORY_SAFETY && example->scene.start.algorithm->plain;
    bool is_weak = example->scene.start.model != MODEL_SC;
    recording *run = keeps_site || is_weak ? counterexample_confirm(example, id, NULL) : NULL;
    symbol site = keeps_site ? site_of(run) : NULL;
    example->weak_steps = run ? machine_weak_steps(recording_machine(run)) : 0;
    recording_free(run);
    return (shrinker){example,
                      id,
                      keeps_keys,
                      has_property(failures_under(example->scene.start.model), id)
                          ? EFFORT_FOR_FAILURE
                          : EFFORT_FOR_FINDING,
                      deadline,
                      site};
}

/* A search gives only the operations that have begun. */
static void complete_rounds(shrinker *self) {
    if (is_lock(self->best->scene.start.algorithm) && !keeps_rules(self, &self->best->scene))
        scenario_complete_rounds(&self->best->scene);
}

/* Those whose example is larger than the smallest that needs these bounds. */
static property_set improvable(const search_options *smaller, property_set violated,
                               const counterexample *examples) {
    example_size least = {.threads = smaller->threads,
                          .operations = smaller->threads + smaller->operations - 1,
                          .keys = smaller->keys,
                          .initial_keys = UINT64_MAX};
    property_set chosen = 0;
    PROPERTY_EACH(id, violated) {
        least.weak_steps =
            smaller->weak_budget ? smaller->weak_budget - 1 : examples[id].weak_steps;
        if (is_smaller(least, size_of_example(&examples[id])))
            chosen |= PROPERTY_BIT(id);
    }
    return chosen;
}

/* False if the bounds are too large for the budget. */
static bool search_within(search_options smaller, property_set violated, counterexample *examples,
                          double deadline) {
    property_set wanted = improvable(&smaller, violated, examples);
    smaller.checks = wanted;
    smaller.seconds = seconds_until(deadline);
    smaller.steps = wanted & failures_under(smaller.scene.start.model) ? STEPS_FOR_FAILURES
                                                                       : STEPS_FOR_FINDINGS;
    search_result result;
    problem ignored;
    if (!wanted || !search(&smaller, &result, &ignored))
        return true;
    PROPERTY_EACH(id, wanted & violated_in(&result.report)) {
        counterexample found = counterexample_copy(&result.examples[id]);
        shrinker inner = shrinker_of(&found, id, smaller.given_initial, deadline);
        complete_rounds(&inner);
        shrink_scenario(&inner);
        shrinker outer = shrinker_of(&examples[id], id, smaller.given_initial, deadline);
        offer(&outer, &found);
    }
    bool finished = result.ending == SEARCH_FINISHED || result.ending == SEARCH_FAILURE_FOUND;
    search_result_free(&result);
    return finished;
}

static unsigned at_most(unsigned number, unsigned most) {
    return number < most ? number : most;
}

static void search_smaller_bounds(const search_options *bounds, property_set violated,
                                  counterexample *examples, double deadline) {
    search_options smaller = {.scene = bounds->scene,
                              .given_initial = bounds->given_initial,
                              .tallest = bounds->tallest,
                              .jobs = 1,
                              .violations_only = true,
                              .weak_budget = bounds->weak_budget};
    unsigned max_operations = at_most(bounds->operations, MAX_SMALL_OPERATIONS);
    for (smaller.threads = 1; smaller.threads <= at_most(bounds->threads, MAX_SMALL_THREADS);
         smaller.threads++) {
        unsigned max_keys = at_most(bounds->keys, MAX_SMALL_KEYS);
        for (smaller.operations = 1; smaller.operations <= max_operations; smaller.operations++)
            for (smaller.keys = 1; smaller.keys <= max_keys && has_time(deadline); smaller.keys++)
                if (!search_within(smaller, violated, examples, deadline))
                    max_keys = smaller.keys - 1;
    }
}

/* Searches the bounds with ever more weak steps. Gives the most that an example is left with. */
static uint64_t lessen_weak_steps(const search_options *bounds, property_set violated,
                                  counterexample *examples, double deadline) {
    search_options again = {bounds->scene,
                            bounds->threads,
                            bounds->operations,
                            bounds->keys,
                            .given_initial = bounds->given_initial || bounds->scene.programs.count,
                            .tallest = bounds->tallest,
                            .jobs = 1,
                            .violations_only = true};
    PROPERTY_EACH(id, violated)
        shrinker_of(&examples[id], id, false, deadline);
    for (unsigned allowed = 0;; allowed++) {
        property_set weaker = 0;
        uint64_t most = 0;
        PROPERTY_EACH(id, violated) {
            weaker |= examples[id].weak_steps > allowed ? PROPERTY_BIT(id) : 0;
            most = examples[id].weak_steps > most ? examples[id].weak_steps : most;
        }
        again.weak_budget = budget_for(&bounds->scene, allowed);
        if (!weaker || !again.weak_budget || !has_time(deadline) ||
            !search_within(again, weaker, examples, deadline))
            return most;
    }
}

void shrink_example(counterexample *example, property_id broken, bool keeps_keys, double deadline) {
    shrinker self = shrinker_of(example, broken, keeps_keys, deadline);
    complete_rounds(&self);
    shrink_scenario(&self);
    if (example->weak_steps) {
        counterexample examples[PROPERTY_COUNT];
        scenario scene = scenario_copy(&example->scene);
        examples[broken] = *example;
        lessen_weak_steps(&(search_options){.scene = scene}, PROPERTY_BIT(broken), examples,
                          deadline);
        *example = examples[broken];
        scenario_free(&scene);
    }
    self = shrinker_of(example, broken, keeps_keys, deadline);
    shrink_schedule(&self);
}

/* Under a weak model, some examples come from a search under sc. */
void shrink(const search_options *bounds, property_set violated,
            counterexample examples[PROPERTY_COUNT], double deadline) {
    property_set weak = 0;
    PROPERTY_EACH(id, violated)
        weak |= examples[id].scene.start.model != MODEL_SC ? PROPERTY_BIT(id) : 0;
    search_options under_sc = *bounds, under_model = *bounds;
    under_sc.scene.start.model = MODEL_SC;
    under_model.weak_budget =
        budget_for(&bounds->scene, lessen_weak_steps(bounds, weak, examples, deadline));
    if (!bounds->scene.programs.count) {
        search_smaller_bounds(&under_sc, violated & ~weak, examples, deadline);
        search_smaller_bounds(&under_model, weak, examples, deadline);
    }
    PROPERTY_EACH(id, violated)
        shrink_example(&examples[id], id, bounds->given_initial || bounds->scene.programs.count,
                       deadline);
}
