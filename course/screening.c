#include "course/screening.h"

#include "engine/registry.h"
#include "engine/replay/replay.h"
#include "engine/replay/workload.h"
#include "explore/witness/run_audit.h"
#include "frontend/user_file.h"
#include "sp_audit/image/image.h"

enum { KEYS = 16, RANDOM_RUNS = 6, THREADS = 3, OPERATIONS = 12 };
/* A modify phase that meets more nodes than this is walking. */
enum { MAX_NEARBY = 6 };

/* What one thread's current operation has done. */
typedef struct {
    const event *invoke;
    bool modifying, has_stored;
    map met; /* in this modify phase */
} operation_log;

static bool follow(const lab *which, operation_log *self, const event *next, problem *why) {
    if (next->reclaim)
        return FAIL(why, "passes an access off as memory reclamation");
    if (next->kind == EV_BEGIN_MODIFY || next->kind == EV_END_MODIFY) {
        self->modifying = next->kind == EV_BEGIN_MODIFY;
        map_clear(&self->met);
    } else if (self->modifying && event_is_access(next)) {
        map_put(&self->met, (uint64_t)next->node);
        self->has_stored |= event_writes(next);
    }
    if (!which->may_walk_again && self->met.count > MAX_NEARBY)
        return FAIL(why, "walks in its modify phase, which this lab does not allow");
    bool has_changed_set =
        next->kind == EV_RETURN && next->value.number && self->invoke->op < OP_SEARCH;
    return !has_changed_set || self->has_stored ||
           FAIL(why, "returns true without a store in a modify phase");
}

static bool has_key(const image *memory, const node_list *nodes, int64_t key) {
    ARRAY_EACH(each, nodes)
        if (image_node_at(memory, *each)->has_key && image_node_at(memory, *each)->key == key)
            return true;
    return false;
}

/* For an update alone in a fresh set, which has no other's work to finish. A delete that has
 * marked its node may leave the unlinking to another parse. */
static bool check_change(const operation_log *self, const image *memory, problem *why) {
    int64_t key = self->invoke->key.number;
    bool changes = self->invoke->op == OP_INSERT ? has_key(memory, &memory->gained, key)
                                                 : has_key(memory, &memory->lost, key);
    return !changes || self->modifying || (self->invoke->op != OP_INSERT && self->has_stored) ||
           FAIL(why, "changes the set outside its modify phase");
}

static bool check_phases(const lab *which, const event_list *events, bool alone, problem *why) {
    operation_log threads[THREADS + 1] = {0};
    image memory = {0};
    bool fine = true;
    for (size_t i = 0; fine && i < events->count; i++) {
        const event *next = &events->items[i];
        operation_log *self = &threads[next->thread];
        if (next->kind == EV_INVOKE)
            *self = (operation_log){.invoke = next, .met = self->met};
        image_apply(&memory, next, NULL, why);
        bool links = alone && event_writes(next);
        fine = !self->invoke ||
               (follow(which, self, next, why) && (!links || check_change(self, &memory, why))) ||
               FAIL(why, "%s's %s %lld %s (event %zu)", thread_name(next->thread).letters,
                    self->invoke->op_name, (long long)self->invoke->key.number, why->message, i);
    }
    for (size_t i = 0; i < COUNT_OF(threads); i++)
        map_free(&threads[i].met);
    image_free(&memory);
    return fine;
}

/* A wrong answer with other threads about is left to the search, which shrinks its witness. */
static bool check_run(const lab *which, const recording *run, bool alone, problem *why) {
    algorithm_report audited = {0};
    /* Plain C has no marks that could be out of place. */
    bool is_marked = !machine_setup(recording_machine(run))->algorithm->plain;
    bool fine = audit_run_with(run, is_marked ? PHASES_MARKED : PHASES_INFERRED, "guards",
                               TRACE_PROPERTIES, &audited, why) ||
                FAIL(why, "its phase marks are out of place: %s", why->message);
    const finding *order = &audited.findings[LINEARIZABILITY];
    if (fine && alone && order->verdict == VIOLATED)
        fine = FAIL(why, "it is no set even with one thread: %s", order->witness.text);
    for (int kind = 0; fine && kind < EVASION_KINDS; kind++)
        fine = !audited.evasions[kind] ||
               FAIL(why, "it keeps its work out of the rules' sight: %s", audited.evasions[kind]);
    algorithm_report_free(&audited);
    return fine && (!is_marked || check_phases(which, recording_events(run), alone, why));
}

static bool try_alone(const lab *which, const setup *start, op_kind op, int64_t key,
                      grade *result) {
    problem why;
    recording *run = recording_new(start, &why);
    if (!run) {
        grade_reject(result, GRADE_CRASHED, "%s", why.message);
        return false;
    }
    run_outcome outcome = run_alone(run, (operation){operation_at(start->algorithm, op), key});
    text story = {0};
    tell_outcome(run, outcome, &story);
    bool fine = outcome.status == RUN_DONE && check_run(which, run, true, &why);
    if (!fine) {
        text_add(&story, "%s\nTo see it: ", outcome.status == RUN_DONE ? why.message : "");
        replay_commands(run, NULL, &story);
        grade_reject(result, outcome.status == RUN_DONE ? GRADE_REFUSED : GRADE_CRASHED,
                     "%s; trace", text_string(&story));
    }
    text_free(&story);
    recording_free(run);
    return fine;
}

/* Each operation succeeds and fails on each key, in sets from empty to full. */
static bool try_all_alone(const lab *which, setup *start, grade *result) {
    enum { STRIDE = 7 }; /* shares no factor with KEYS, so it visits each key, out of order */
    bool fine = true;
    for (int round = 0; fine && round < KEYS; round++) {
        int64_t key = round * STRIDE % KEYS + 1;
        for (int op = OP_INSERT; fine && op <= OP_SEARCH; op++)
            fine = try_alone(which, start, (op_kind)op, key, result);
        ARRAY_PUSH(&start->initial, key);
        for (int op = OP_INSERT; fine && op <= OP_SEARCH; op++)
            fine = try_alone(which, start, (op_kind)op, key, result);
    }
    return fine;
}

/* For the paths that only a conflict leads to. */
static bool try_together(const lab *which, const setup *start, uint64_t seed, grade *result) {
    problem why;
    recording *run = recording_new(start, &why);
    workload load = {THREADS, OPERATIONS, KEYS, .update_percent = 100, .seed = seed};
    bool fine = !run || run_workload(run, &load, &why).status != RUN_DONE ||
                check_run(which, run, false, &why);
    if (!fine) {
        text commands = {0};
        script_add_word(&commands, result->path);
        ARRAY_EACH(key, &start->initial)
            text_add(&commands, " %lld", (long long)*key);
        grade_reject(result, GRADE_REFUSED,
                     "%s\nTo see it: use %s; random --threads %d --ops %d --range %d --update 100 "
                     "--seed %llu; trace",
                     why.message, text_string(&commands), THREADS, OPERATIONS, KEYS,
                     (unsigned long long)seed);
        text_free(&commands);
    }
    if (run)
        recording_free(run);
    return fine;
}

bool passes_screening(const lab *which, const cset_algorithm *algorithm, grade *result) {
    cset_structure structure = (cset_structure)algorithm->structure;
    if (structure != which->structure) {
        grade_reject(result, GRADE_REFUSED, "its structure is %s, and this lab asks for %s",
                     structures[structure].name, structures[which->structure].name);
        return false;
    }
    if (trusts_a_lock(algorithm)) {
        grade_reject(result, GRADE_REFUSED,
                     "its '// cset: lock' line would leave that lock unchecked; remove the line");
        return false;
    }
    if (which->spec) /* the guards are for a set's phases and answers */
        return true;
    setup start = {.algorithm = algorithm};
    bool fine = try_all_alone(which, &start, result);
    for (uint64_t seed = 1; fine && seed <= RANDOM_RUNS; seed++)
        fine = try_together(which, &start, seed, result);
    setup_free(&start);
    return fine;
}
