#include "explore/executions/enumerate.h"

#include "base/parallel.h"

enum { STATES_PER_CLOCK_CHECK = 1024, MAX_PATH_LENGTH = 20000 };

typedef struct {
    execution_checker *checker;
    const scenario *scene;
    enumeration *total;
    ARRAY(uint32_t) path; /* the thread of each step */
    call_list calls;      /* what they did */
    map visited;
    /* Set if only base-point properties are wanted: they are untested where updates overlap. */
    bool one_update_at_a_time;
    /* Set if the scenario also has no reader. Each of its executions is then a sequence of updates,
     * which some other scenario runs without switching threads. */
    bool one_thread_at_a_time;
} execution_dfs;

/* Real time, as far as it matters: what had returned when each operation began. */
typedef struct {
    uint64_t returned, overlaps;
    unsigned updates_running;
} real_time_order;

static void keep_example(const execution_dfs *self, counterexample *example) {
    *example = (counterexample){.scene = scenario_copy(self->scene)};
    ARRAY_EACH(thread, &self->path)
        schedule_add_step(&example->steps, *thread);
}

static void check_path(const execution_dfs *self) {
    enumeration *total = self->total;
    finding findings[PROPERTY_COUNT] = {0};
    property_set checked = total->wanted;
    check_execution(self->checker, &self->calls, checked, findings);
    total->executions++;
    if (total->each)
        total->each(total->context, findings);
    PROPERTY_EACH(id, checked) {
        if (findings[id].verdict == VIOLATED && total->verdicts[id] != VIOLATED)
            keep_example(self, &total->examples[id]);
        if (findings[id].verdict == VIOLATED && !total->each)
            total->wanted &= ~PROPERTY_BIT(id);
        if (findings[id].verdict > total->verdicts[id])
            total->verdicts[id] = findings[id].verdict;
        total->cases[id] += findings[id].cases;
        finding_free(&findings[id]);
    }
}

static bool must_stop(const execution_dfs *self) {
    enumeration *total = self->total;
    if (self->visited.count > total->max_states || self->path.count > MAX_PATH_LENGTH)
        total->ending = SEARCH_OUT_OF_MEMORY;
    else if (total->budget && total->states > total->budget)
        total->ending = SEARCH_OUT_OF_STEPS;
    else if (stop_requested())
        total->ending = SEARCH_INTERRUPTED;
    else if (total->deadline > 0 && total->states % STATES_PER_CLOCK_CHECK == 0 &&
             clock_seconds() > total->deadline)
        total->ending = SEARCH_OUT_OF_TIME;
    return total->ending || !total->wanted;
}

static bool is_updating(const traced_machine *at, uint32_t thread) {
    return !machine_operation(at->simulator, thread).code->read_only;
}

static bool may_step(const execution_dfs *self, const traced_machine *at, real_time_order time,
                     uint32_t thread) {
    const machine *simulator = at->simulator;
    uint32_t latest = self->path.count ? ARRAY_LAST(&self->path) : thread;
    if (self->one_thread_at_a_time && latest != thread &&
        machine_state(simulator, latest) != THREAD_IDLE)
        return false;
    return machine_state(simulator, thread) == THREAD_READY &&
           (!self->one_update_at_a_time || !time.updates_running ||
            machine_request(simulator, thread) || !is_updating(at, thread));
}

static void visit(execution_dfs *self, traced_machine *at, real_time_order time);

/* Takes the machine. False if the thread cannot step after all. */
static bool follow(execution_dfs *self, traced_machine *at, real_time_order time, uint32_t thread) {
    bool updating = is_updating(at, thread);
    uint64_t before = at->threads.items[thread].history;
    at->calls = &self->calls;
    call_mark mark = traced_mark(at, thread);
    step_result result = traced_macro_step(at, thread, updating && self->one_update_at_a_time);
    const step_summary *taken = &at->latest;
    if (taken->invoked)
        time.overlaps += hash_more(hash_more(before, thread), time.returned);
    time.returned += taken->returned ? hash_word(thread) : 0;
    time.updates_running += updating ? (unsigned)taken->invoked - taken->returned : 0;
    bool cut = at->threads.items[thread].restarts > MAX_RESTARTS_FOLLOWED;
    self->total->restarts_cut |= cut;
    if (result == STEP_REFUSED || cut ||
        map_put(&self->visited, hash_more(traced_hash(at) + result, time.overlaps))->number++) {
        traced_pool_put(&self->checker->spares, at);
    } else {
        size_t length = self->path.count;
        for (unsigned step = 0; step < taken->steps; step++)
            ARRAY_PUSH(&self->path, thread);
        visit(self, at, time);
        self->path.count = length;
    }
    call_list_rewind(&self->calls, mark);
    return result != STEP_REFUSED;
}

/* Takes the machine. An execution ends where no thread can step, which may be at a fault. */
static void visit(execution_dfs *self, traced_machine *at, real_time_order time) {
    self->total->states++;
    uint32_t threads = machine_fault(at->simulator) ? 0 : (uint32_t)self->scene->programs.count;
    while (threads && !may_step(self, at, time, threads))
        threads--;
    bool moved = false;
    for (uint32_t thread = 1; thread < threads && !must_stop(self); thread++)
        if (may_step(self, at, time, thread)) {
            if (self->path.count >= self->total->steps_with_stacks)
                machine_rest(at->simulator);
            moved |= follow(self, traced_pool_copy(&self->checker->spares, at), time, thread);
        }
    if (threads && !must_stop(self))
        moved |= follow(self, at, time, threads);
    else
        traced_pool_put(&self->checker->spares, at);
    if (!moved && !must_stop(self))
        check_path(self);
}

void enumerate_executions(execution_checker *checker, const scenario *scene, enumeration *total) {
    if (!checker->post_states) /* it cannot be set up */
        return;
    execution_dfs self = {checker, scene, .total = total};
    traced_machine *start =
        traced_pool_copy(&checker->spares, sequential_machine(checker->post_states, 0));
    self.one_update_at_a_time = !(total->wanted & ~BASE_POINT_PROPERTIES);
    self.one_thread_at_a_time = self.one_update_at_a_time && total->all_scenarios;
    for (uint32_t thread = 0; thread < scene->programs.count; thread++)
        ARRAY_EACH(op, &scene->programs.items[thread]) {
            traced_give(start, thread + 1, *op);
            self.one_thread_at_a_time &= !op->code->read_only;
        }
    visit(&self, start, (real_time_order){0});
    call_list_free(&self.calls);
    ARRAY_FREE(&self.path);
    map_free(&self.visited);
}
