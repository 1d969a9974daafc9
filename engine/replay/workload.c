#include "engine/replay/workload.h"

#include "engine/object_programs.h"
#include "engine/registry.h"
#include "spec/spec.h"

enum { PERCENT = 100, LONG_WORKLOAD = 10000, PILOT_OPERATIONS = 500 };

static const cset_algorithm *algorithm_of(const recording *run) {
    return machine_setup(recording_machine(run))->algorithm;
}

static cset_key random_key(const workload *load, rng *random) {
    return 1 + (cset_key)rng_below(random, (uint64_t)load->range);
}

/* Any operation that is read-only, or any that is not; of the other sort if there is none. */
static const cset_operation *random_own_operation(const cset_algorithm *algorithm, bool updates,
                                                  rng *random) {
    const cset_operation *chosen = operation_at(algorithm, 0);
    uint64_t fitting = 0;
    for (size_t i = 0; operation_at(algorithm, i); i++)
        if (operation_at(algorithm, i)->read_only != updates && rng_below(random, ++fitting) == 0)
            chosen = operation_at(algorithm, i);
    return chosen;
}

static operation random_operation(const cset_algorithm *algorithm, const workload *load,
                                  rng *random) {
    bool updates = rng_below(random, PERCENT) < load->update_percent;
    const cset_operation *code =
        algorithm->set_operations
            ? operation_at(algorithm, updates ? rng_below(random, 2) : OP_SEARCH)
            : random_own_operation(algorithm, updates, random);
    /* A set's further operations, such as delete-ge, share the turns of delete and search. */
    if (algorithm->set_operations && algorithm->operations &&
        code != operation_at(algorithm, OP_INSERT))
        code = random_own_operation(algorithm, updates, random);
    return (operation){code, code->takes_key ? random_key(load, random) : 0};
}

/* A search tells which way round to go, so that the set ends as it began. */
static run_outcome run_solo_round(recording *run, cset_key key) {
    static const op_kind rounds[2][5] = {
        {OP_DELETE, OP_INSERT, OP_INSERT, OP_SEARCH, OP_DELETE},
        {OP_INSERT, OP_DELETE, OP_DELETE, OP_SEARCH, OP_INSERT},
    };
    const cset_operation *codes = algorithm_of(run)->set_operations;
    run_outcome outcome = run_alone(run, (operation){&codes[OP_SEARCH], key});
    bool present = machine_view(recording_machine(run), 0).result.number;
    for (size_t i = 0; i < COUNT_OF(rounds[0]) && outcome.status == RUN_DONE; i++)
        outcome = run_alone(run, (operation){&codes[rounds[present][i]], key});
    return outcome;
}

/* It goes on from the values that the run has added and removed so far. */
static object_load object_load_after(const recording *run, uint32_t threads) {
    object_load load = object_load_of(machine_setup(recording_machine(run)), threads);
    ARRAY_EACH(next, recording_events(run)) {
        if (next->kind == EV_INVOKE && next->key.kind == VALUE_INTEGER) {
            load.held++;
            if (next->key.number > load.last_value)
                load.last_value = next->key.number;
        }
        load.held -= load.held && next->kind == EV_RETURN && next->value.kind == VALUE_INTEGER;
    }
    return load;
}

static run_outcome run_threads(recording *run, const workload *load, rng *random) {
    const cset_algorithm *algorithm = algorithm_of(run);
    bool has_rules = has_program_rules(algorithm);
    object_load object = has_rules ? object_load_after(run, load->threads) : (object_load){0};
    for (uint32_t thread = 1; thread <= load->threads; thread++)
        for (uint64_t i = 0; i < program_length(algorithm, load->operations); i++)
            recording_give(run, thread,
                           has_rules ? draw_object_operation(&object, thread - 1, i, random)
                                     : random_operation(algorithm, load, random));
    return run_randomly(run, random);
}

uint64_t estimate_events(const setup *start, workload load) {
    uint64_t operations = load.operations;
    if (load.threads * operations < LONG_WORKLOAD)
        return 0;
    setup empty = *start;
    empty.initial = (key_list){0};
    problem ignored;
    recording *pilot = recording_streaming(&empty, (event_sink){0}, &ignored);
    load.operations = load.threads < PILOT_OPERATIONS ? PILOT_OPERATIONS / load.threads : 1;
    rng random = rng_seeded(load.seed);
    bool ran = pilot && run_threads(pilot, &load, &random).status == RUN_DONE;
    uint64_t events = ran ? machine_events(recording_machine(pilot)) : 0;
    recording_free(pilot);
    return (uint64_t)((double)events / (double)load.operations * (double)operations);
}

static void give_owed_releases(recording *run) {
    const char *release = lock_spec.operations[RELEASE_LOCK].name;
    for (uint32_t thread = 0; thread < machine_threads(recording_machine(run)); thread++)
        if (machine_owes_release(recording_machine(run), thread))
            recording_give(run, thread,
                           (operation){operation_named(algorithm_of(run), release), 0});
}

run_outcome run_workload(recording *run, const workload *load, problem *why) {
    bool is_set = algorithm_of(run)->set_operations;
    rng random = rng_seeded(load->seed);
    give_owed_releases(run);
    run_outcome outcome = run_randomly(run, &random);
    if (outcome.status == RUN_DONE && is_set)
        outcome = run_solo_round(run, random_key(load, &random));
    if (outcome.status == RUN_DONE)
        outcome = run_threads(run, load, &random);

    text story = {0};
    tell_outcome(run, outcome, &story);
    problem_set(why, "%s", text_string(&story));
    text_free(&story);
    if (outcome.status == RUN_DONE && has_contents(algorithm_of(run)))
        recording_contents(run, why);
    return outcome;
}
