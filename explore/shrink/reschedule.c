/* Finds a failing schedule for a scenario that has just been made smaller. */
#include "explore/random/sample.h"
#include "explore/shrink/parts.h"
#include "report/properties.h"

enum {
    LONGEST_STRETCH = 1000, /* of steps that a thread takes to catch up */
    SEARCHED_THREADS = 4,
    SEARCHED_OPERATIONS = 8,
    SEARCH_STEPS = 300000,
    SEARCH_STEPS_A_STEP = 10, /* what one step of the machine costs */
    SAMPLES = 32,
};

static uint32_t work_left(const recording *run, uint32_t thread) {
    return (uint32_t)machine_view(recording_machine(run), thread).operation_count;
}

traced_step_list traced_steps(const counterexample *example) {
    traced_step_list steps = {0};
    problem ignored;
    recording *run = scenario_begin(&example->scene, &ignored);
    for (size_t i = 0; run && i < example->steps.count; i++) {
        turn next = example->steps.items[i];
        bool to_the_end = next.steps == TO_THE_END;
        for (step_result result = STEP_TAKEN; next.steps-- && result == STEP_TAKEN;) {
            if (to_the_end && machine_state(recording_machine(run), next.thread) != THREAD_READY)
                break;
            uint32_t left = work_left(run, next.thread);
            result = recording_step(run, next.thread);
            if (result != STEP_REFUSED)
                ARRAY_PUSH(&steps, {next.thread, left, work_left(run, next.thread) < left});
        }
    }
    recording_free(run);
    return steps;
}

static bool step_if_able(recording *run, uint32_t thread, schedule *taken) {
    if (machine_fault(recording_machine(run)) || recording_step(run, thread) == STEP_REFUSED)
        return false;
    schedule_add_step(taken, thread);
    return true;
}

static bool catch_up(recording *run, uint32_t thread, uint32_t left, schedule *taken) {
    int steps = 0;
    while (steps < LONGEST_STRETCH && work_left(run, thread) > left &&
           machine_state(recording_machine(run), thread) == THREAD_READY &&
           step_if_able(run, thread, taken))
        steps++;
    return steps > 0 && steps < LONGEST_STRETCH;
}

static void follow(recording *run, const traced_step_list *steps, schedule *taken) {
    ARRAY_EACH(next, steps) {
        catch_up(run, next->thread, next->left, taken);
        if (work_left(run, next->thread) == next->left)
            step_if_able(run, next->thread, taken);
        if (next->returns)
            catch_up(run, next->thread, next->left - 1, taken);
    }
    for (bool moved = true; moved;) {
        moved = false;
        for (uint32_t thread = 1; thread < machine_threads(recording_machine(run)); thread++)
            moved |= catch_up(run, thread, 0, taken);
    }
}

static bool offer_followed(shrinker *self, const scenario *scene, const traced_step_list *steps) {
    problem ignored;
    recording *run = scenario_begin(scene, &ignored);
    if (!run)
        return false;
    counterexample candidate = {.scene = scenario_copy(scene)};
    follow(run, steps, &candidate.steps);
    candidate.contents = self->best->contents && recording_contents(run, &ignored);
    recording_free(run);
    return offer(self, &candidate);
}

static bool offer_searched(shrinker *self, const scenario *scene) {
    example_size size = size_of_example(&(counterexample){.scene = *scene});
    bool small = size.threads <= SEARCHED_THREADS && size.operations <= SEARCHED_OPERATIONS;
    verify_options options = {
        .search = {.scene = *scene,
                   .checks = PROPERTY_BIT(self->broken),
                   .jobs = 1,
                   .violations_only = true,
                   .steps = SEARCH_STEPS},
        .samples = SAMPLES,
        .seed = (uint64_t)self->effort,
    };
    search_result result;
    problem ignored;
    if (small && search(&options.search, &result, &ignored))
        result.steps /= SEARCH_STEPS_A_STEP;
    else if (size.operations > SAMPLES || !sample_schedules(&options, &result, &ignored))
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

bool offer_scenario(shrinker *self, scenario *scene, const traced_step_list *steps) {
    bool has_work = size_of_example(&(counterexample){.scene = *scene}).operations > 0;
    bool can_follow = !has_property(PROGRESS_PROPERTIES, self->broken);
    bool taken =
        has_work && can_go_on(self) &&
        ((can_follow && offer_followed(self, scene, steps)) || offer_searched(self, scene));
    scenario_free(scene);
    return taken;
}
