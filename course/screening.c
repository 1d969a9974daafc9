#include "course/screening.h"

#include "course/technique/inquiry.h"
#include "engine/registry.h"
#include "engine/replay/workload.h"
#include "explore/witness/run_audit.h"
#include "frontend/user_file.h"
#include "sp_audit/audit.h"

enum { KEYS = 16, RANDOM_RUNS = 6, THREADS = 3, OPERATIONS = 12 };
/* A modify phase that meets more nodes than this is walking. */
enum { MAX_NEARBY = 6 };

/* What one thread's current operation has done. */
typedef struct {
    const event *invoke;
    int locks;
    map met; /* in this modify phase */
} operation_log;

/* With others about, a walk that holds no lock may be a restart. */
static bool follow(const lab *which, operation_log *self, const event *next, bool is_held_back,
                   problem *why) {
    if (next->reclaim)
        return FAIL(why, "makes an access that is flagged as memory reclamation, which no "
                         "property can judge. Use READ, WRITE and the other macros");
    if (!is_held_back)
        map_clear(&self->met);
    else if (event_is_access(next))
        map_put(&self->met, (uint64_t)next->node);
    return which->may_walk_again || self->met.count <= MAX_NEARBY ||
           FAIL(why, "walks again after it has found its place. In this lab, validate by looking "
                     "only at the nodes there");
}

static bool check_accesses(const lab *which, const recording *run, bool alone, problem *why) {
    trace_header header = setup_header(machine_setup(recording_machine(run)));
    auditor *phases = auditor_new(&header, "screening", SP_PROPERTIES, why);
    operation_log threads[THREADS + 1] = {0};
    const event_list *events = recording_events(run);
    bool fine = phases;
    for (size_t i = 0; fine && i < events->count; i++) {
        const event *next = &events->items[i];
        operation_log *self = &threads[next->thread];
        if (next->kind == EV_INVOKE)
            *self = (operation_log){.invoke = next, .met = self->met};
        self->locks += next->kind == EV_LOCK || (next->kind == EV_TRYLOCK && next->ok);
        self->locks -= next->kind == EV_UNLOCK;
        fine = auditor_take(phases, next, why);
        bool is_held_back = auditor_is_modifying(phases, next->thread) && (alone || self->locks);
        if (fine && self->invoke && !follow(which, self, next, is_held_back, why))
            fine = FAIL(why, "%s's %s %lld %s", thread_name(next->thread).letters,
                        self->invoke->op_name, (long long)self->invoke->key.number, why->message);
    }
    for (size_t i = 0; i < COUNT_OF(threads); i++)
        map_free(&threads[i].met);
    if (phases)
        auditor_free(phases);
    trace_header_free(&header);
    return fine;
}

static bool check_answers(const recording *run, problem *why) {
    algorithm_report audited = {0};
    const finding *order = &audited.findings[LINEARIZABILITY];
    bool fine = audit_run(run, "screening", PROPERTY_BIT(LINEARIZABILITY), &audited, why) &&
                (order->verdict != VIOLATED ||
                 FAIL(why, "%s. No other thread ran, so mend the sequential code first",
                      order->witness.text));
    algorithm_report_free(&audited);
    return fine;
}

static bool check_walks(const lab *which, const recording *run, bool alone, problem *why) {
    algorithm_report audited = {0};
    bool fine = check_accesses(which, run, alone, why) &&
                audit_run(run, "screening", TRACE_PROPERTIES, &audited, why);
    for (int kind = 0; fine && kind < EVASION_KINDS; kind++)
        fine = !audited.evasions[kind] ||
               FAIL(why,
                    "%s. This lab asks for a %s%s: keep each key in a shared node, and have each "
                    "operation go to its key's place",
                    audited.evasions[kind], structures[which->structure].name,
                    which->structure == CSET_LIST ? " in rising order" : "");
    algorithm_report_free(&audited);
    return fine;
}

/* Takes the story. */
static void reject_run(grade *result, grade_status status, const recording *run, text *story) {
    text_add_string(story, "\n");
    add_replay_of(story, run, "trace");
    grade_reject(result, status, "%s", text_string(story));
    text_free(story);
}

typedef enum { CHECK_ANSWERS, CHECK_WALKS } solo_check;

static bool try_alone(const lab *which, const setup *start, solo_check check, op_kind op,
                      int64_t key, grade *result) {
    problem why;
    recording *run = recording_new(start, &why);
    if (!run) {
        grade_reject(result, GRADE_CRASHED, "%s", why.message);
        return false;
    }
    run_outcome outcome = run_alone(run, (operation){operation_at(start->algorithm, op), key});
    bool fine =
        outcome.status == RUN_DONE &&
        (check == CHECK_ANSWERS ? check_answers(run, &why) : check_walks(which, run, true, &why));
    if (!fine) {
        text story = {0};
        tell_outcome(run, outcome, &story);
        text_add_string(&story, outcome.status == RUN_DONE ? why.message : "");
        reject_run(result, outcome.status == RUN_DONE ? GRADE_REFUSED : GRADE_CRASHED, run, &story);
    }
    recording_free(run);
    return fine;
}

/* Each operation succeeds and fails on each key, in sets from empty to full. */
static bool try_all_alone(const lab *which, setup *start, solo_check check, grade *result) {
    enum { STRIDE = 7 }; /* shares no factor with KEYS, so it visits each key, out of order */
    bool fine = true;
    start->initial.count = 0;
    for (int round = 0; fine && round < KEYS; round++) {
        int64_t key = round * STRIDE % KEYS + 1;
        for (int op = OP_INSERT; fine && op <= OP_SEARCH; op++)
            fine = try_alone(which, start, check, (op_kind)op, key, result);
        ARRAY_PUSH(&start->initial, key);
        for (int op = OP_INSERT; fine && op <= OP_SEARCH; op++)
            fine = try_alone(which, start, check, (op_kind)op, key, result);
    }
    return fine;
}

/* For the paths that only a conflict leads to. A wrong answer here is left to the search, which
 * shrinks its witness. */
static bool try_together(const lab *which, const setup *start, uint64_t seed, grade *result) {
    problem why;
    recording *run = recording_new(start, &why);
    workload load = {THREADS, OPERATIONS, KEYS, .update_percent = 100, .seed = seed};
    bool fine = !run || run_workload(run, &load, &why).status != RUN_DONE ||
                check_walks(which, run, false, &why);
    if (!fine) {
        text story = {0};
        text_add_string(&story, why.message);
        reject_run(result, GRADE_REFUSED, run, &story);
    }
    recording_free(run);
    return fine;
}

/* Such a table has no fixed shape to recognize, and no fixed place for a key. */
static bool asks_for_growth(const lab *which) {
    ARRAY_EACH(item, &which->rubric)
        if (item->technique & (FACT_BIT(GROWS) | FACT_BIT(GROWS_SAFELY)))
            return true;
    return false;
}

bool passes_screening(const lab *which, const cset_algorithm *algorithm, grade *result) {
    cset_structure structure = (cset_structure)algorithm->structure;
    bool may_grow = asks_for_growth(which) && algorithm->set_operations;
    if (structure != which->structure && !may_grow) {
        grade_reject(result, GRADE_REFUSED,
                     "its structure is %s, and this lab asks for %s; start from the file that "
                     "`cset lab %s` writes",
                     structures[structure].name, structures[which->structure].name, which->name);
        return false;
    }
    if (trusts_a_lock(algorithm)) {
        grade_reject(result, GRADE_REFUSED,
                     "its '// cset: lock' line would leave that lock unchecked; remove the line");
        return false;
    }
    if (which->spec || may_grow) /* the rest is for the walks of a set with a shape */
        return true;
    setup start = {.algorithm = algorithm, .phases = PHASES_INFERRED};
    /* Plain C that fails alone has no known shape, so its walks would be blamed for that. */
    bool fine = try_all_alone(which, &start, CHECK_ANSWERS, result) &&
                try_all_alone(which, &start, CHECK_WALKS, result);
    for (uint64_t seed = 1; fine && seed <= RANDOM_RUNS; seed++)
        fine = try_together(which, &start, seed, result);
    setup_free(&start);
    return fine;
}
