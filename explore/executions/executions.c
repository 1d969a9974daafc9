#include "explore/executions/executions.h"

#include "base/map.h"
#include "base/parallel.h"
#include "explore/traced/machine.h"
#include "report/properties.h"

enum { STATES_BETWEEN_LOOKS = 1024, LONGEST_PATH = 20000 };

typedef struct {
    judge *judging;
    const scenario *scene;
    execution_tally *tally;
    traced_machine *start;
    ARRAY(uint32_t) path; /* the thread of each step */
    map visited;
    /* The base-point checks would only call any other execution untested. */
    bool one_update_at_a_time;
    /* They then see only a sequence of updates, and other scenarios have each such sequence. */
    bool one_thread_at_a_time;
} walk;

/* Real time, as far as it matters: what had returned when each operation began. */
typedef struct {
    uint64_t returned, overlaps;
    unsigned updates_running;
} chronology;

static void keep_example(const walk *self, counterexample *example) {
    *example = (counterexample){.scene = scenario_copy(self->scene)};
    ARRAY_EACH(thread, &self->path)
        schedule_add_step(&example->steps, *thread);
}

static void judge_path(const walk *self) {
    execution_tally *tally = self->tally;
    call_list calls = {0};
    traced_machine *again = traced_copy(self->start);
    traced_record(again, &calls);
    ARRAY_EACH(thread, &self->path)
        traced_step(again, *thread);
    finding findings[PROPERTY_COUNT] = {0};
    property_set judged = tally->wanted;
    judge_calls(self->judging, &calls, judged, findings);
    tally->executions++;
    if (tally->each)
        tally->each(tally->context, findings);
    PROPERTY_EACH(id, judged) {
        if (findings[id].verdict == VIOLATED && tally->verdicts[id] != VIOLATED)
            keep_example(self, &tally->examples[id]);
        if (findings[id].verdict == VIOLATED && !tally->each)
            tally->wanted &= ~PROPERTY_BIT(id);
        if (findings[id].verdict > tally->verdicts[id])
            tally->verdicts[id] = findings[id].verdict;
        tally->cases[id] += findings[id].cases;
        finding_free(&findings[id]);
    }
    traced_free(again);
    call_list_free(&calls);
}

static bool must_stop(const walk *self) {
    execution_tally *tally = self->tally;
    if (self->visited.count > tally->most_states || self->path.count > LONGEST_PATH)
        tally->ending = WALK_OUT_OF_MEMORY;
    else if (tally->budget && tally->states > tally->budget)
        tally->ending = WALK_OUT_OF_STEPS;
    else if (stop_requested())
        tally->ending = WALK_INTERRUPTED;
    else if (tally->deadline > 0 && tally->states % STATES_BETWEEN_LOOKS == 0 &&
             clock_seconds() > tally->deadline)
        tally->ending = WALK_OUT_OF_TIME;
    return tally->ending || !tally->wanted;
}

static bool is_updating(const traced_machine *at, uint32_t thread) {
    return !machine_operation(traced_simulator(at), thread).code->read_only;
}

static bool may_step(const walk *self, const traced_machine *at, chronology time, uint32_t thread) {
    const machine *simulator = traced_simulator(at);
    uint32_t latest = self->path.count ? ARRAY_LAST(&self->path) : thread;
    if (self->one_thread_at_a_time && latest != thread &&
        machine_state(simulator, latest) != THREAD_IDLE)
        return false;
    return machine_state(simulator, thread) == THREAD_READY &&
           (!self->one_update_at_a_time || !time.updates_running ||
            machine_request(simulator, thread) || !is_updating(at, thread));
}

static void visit(walk *self, traced_machine *at, chronology time);

/* Takes the probe. False if the thread cannot step after all. */
static bool follow(walk *self, traced_machine *at, chronology time, uint32_t thread) {
    bool updating = is_updating(at, thread);
    uint64_t before = traced_history(at, thread);
    stride_result result = traced_stride(at, thread, updating && self->one_update_at_a_time);
    const stride *taken = traced_latest(at);
    if (taken->invoked)
        time.overlaps += hash_more(hash_more(before, thread), time.returned);
    time.returned += taken->returned ? hash_word(thread) : 0;
    time.updates_running += updating ? (unsigned)taken->invoked - taken->returned : 0;
    bool cut = traced_restarts(at, thread) > MAX_RESTARTS_FOLLOWED;
    self->tally->restarts_cut |= cut;
    if (result == STRIDE_BLOCKED || cut ||
        map_put(&self->visited, hash_more(traced_hash(at) + result, time.overlaps))->number++) {
        traced_free(at);
        return result != STRIDE_BLOCKED;
    }
    size_t length = self->path.count;
    for (unsigned step = 0; step < taken->steps; step++)
        ARRAY_PUSH(&self->path, thread);
    visit(self, at, time);
    self->path.count = length;
    return true;
}

/* Takes the probe. An execution ends where no thread can step, which may be at a fault. */
static void visit(walk *self, traced_machine *at, chronology time) {
    self->tally->states++;
    uint32_t threads =
        machine_fault(traced_simulator(at)) ? 0 : (uint32_t)self->scene->programs.count;
    while (threads && !may_step(self, at, time, threads))
        threads--;
    bool moved = false;
    for (uint32_t thread = 1; thread < threads && !must_stop(self); thread++)
        if (may_step(self, at, time, thread)) {
            traced_rest(at);
            moved |= follow(self, traced_copy(at), time, thread);
        }
    if (threads && !must_stop(self))
        moved |= follow(self, at, time, threads);
    else
        traced_free(at);
    if (!moved && !must_stop(self))
        judge_path(self);
}

void judge_executions(judge *judging, const scenario *scene, execution_tally *tally) {
    problem ignored;
    walk self = {judging, scene, tally, .start = traced_new(&scene->start, &ignored)};
    if (!self.start)
        return;
    self.one_update_at_a_time = !(tally->wanted & ~BASE_POINT_PROPERTIES);
    self.one_thread_at_a_time = self.one_update_at_a_time && tally->all_scenarios;
    for (uint32_t thread = 0; thread < scene->programs.count; thread++)
        ARRAY_EACH(op, &scene->programs.items[thread]) {
            traced_give(self.start, thread + 1, *op);
            self.one_thread_at_a_time &= !op->code->read_only;
        }
    visit(&self, traced_copy(self.start), (chronology){0});
    traced_free(self.start);
    ARRAY_FREE(&self.path);
    map_free(&self.visited);
}
