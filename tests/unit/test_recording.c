#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <cjson/cJSON.h>
#include <cmocka.h>

#include "engine/registry.h"
#include "engine/replay/replay.h"
#include "engine/replay/workload.h"

enum { A = 1, B, C };

static problem why;

static recording *start(const char *algorithm, const char *keys) {
    setup chosen = {.algorithm = algorithm_named(algorithm)};
    assert_true(parse_keys(keys, &chosen.initial, &why));
    recording *run = recording_new(&chosen, &why);
    setup_free(&chosen);
    assert_non_null(run);
    return run;
}

static const cset_algorithm *algorithm_of(const recording *run) {
    return machine_setup(recording_machine(run))->algorithm;
}

static void give(recording *run, uint32_t thread, const char *words) {
    program operations = {0};
    assert_true(parse_program(algorithm_of(run), words, &operations, &why));
    ARRAY_EACH(op, &operations)
        recording_give(run, thread, *op);
    ARRAY_FREE(&operations);
}

static run_status play(recording *run, const char *words) {
    schedule turns = {0};
    assert_true(parse_schedule(words, &turns, &why));
    run_status status = run_schedule(run, &turns, NULL).status;
    ARRAY_FREE(&turns);
    return status;
}

static uint64_t digest(const recording *run) {
    uint64_t hash = 0;
    ARRAY_EACH(next, recording_events(run)) {
        int64_t parts[] = {next->kind, next->thread,     next->node,
                           next->ok,   next->key.number, next->value.number};
        hash = hash_more(hash, hash_bytes(parts, sizeof parts));
    }
    return hash;
}

static recording *random_run(const char *algorithm, uint64_t seed) {
    recording *run = start(algorithm, "2 4");
    assert_int_equal(run_workload(run, &(workload){3, 6, 4, 80, seed}, &why).status, RUN_DONE);
    return run;
}

static void notation_reads_what_it_prints(void **state) {
    (void)state;
    program operations = {0};
    schedule turns = {0};
    text printed = {0};
    assert_true(
        parse_program(algorithm_named("lazy"), " Insert 1 2,remove -3, find 4", &operations, &why));
    assert_true(parse_schedule("3A b AA* 12main", &turns, &why));
    print_program(&printed, operations.items, operations.count);
    print_schedule(&printed, &turns);
    assert_string_equal(text_string(&printed),
                        "insert 1, insert 2, delete -3, search 43A B AA* 12main");
    text_free(&printed);
    ARRAY_FREE(&turns);
    ARRAY_FREE(&operations);
}

static void notation_names_the_bad_word_and_keeps_nothing(void **state) {
    (void)state;
    static const char *const programs[][2] = {{"insert 1, pop 2", "'pop'"},
                                              {"insert 1, delete", "needs a key"},
                                              {"insert 2x", "'2x'"},
                                              {"insert 9007199254740992", "out of range"},
                                              {"", "no operation"}};
    static const char *const schedules[] = {"0A", "3", "3A*", "*", "A-", "99999999999999999999A"};
    program operations = {0};
    schedule turns = {0};
    for (size_t i = 0; i < COUNT_OF(programs); i++) {
        assert_false(parse_program(algorithm_named("lazy"), programs[i][0], &operations, &why));
        assert_non_null(strstr(why.message, programs[i][1]));
    }
    for (size_t i = 0; i < COUNT_OF(schedules); i++) {
        assert_false(parse_schedule(schedules[i], &turns, &why));
        assert_non_null(strstr(why.message, schedules[i]));
    }
    assert_int_equal(operations.count + turns.count, 0);
    ARRAY_FREE(&turns);
    ARRAY_FREE(&operations);
}

static void the_seed_decides_the_trace(void **state) {
    (void)state;
    recording *runs[] = {random_run("harris", 7), random_run("harris", 7), random_run("harris", 8)};
    assert_int_equal(digest(runs[0]), digest(runs[1]));
    assert_int_not_equal(digest(runs[0]), digest(runs[2]));
    assert_int_equal(ARRAY_LAST(recording_events(runs[0])).kind, EV_CONTENTS);
    for (size_t i = 0; i < COUNT_OF(runs); i++)
        recording_free(runs[i]);
}

static void any_steps_can_be_undone_and_redone(void **state) {
    (void)state;
    recording *run = random_run("lazy", 1);
    uint64_t whole = digest(run);
    uint64_t steps = recording_steps_done(run);
    for (uint64_t back = 1; back <= steps; back += 7) {
        assert_int_equal(recording_back(run, back), back);
        assert_int_not_equal(digest(run), whole);
        assert_int_equal(recording_steps_undone(run), back);
        assert_int_equal(recording_forward(run, TO_THE_END), back);
        assert_int_equal(digest(run), whole);
    }
    assert_int_equal(recording_back(run, TO_THE_END), steps);
    recording_free(run);
}

/* The same log, done from the setup and never undone. */
static recording *done_afresh(const recording *run) {
    recording *fresh = recording_new(machine_setup(recording_machine(run)), &why);
    for (size_t i = 0; i < recording_position(run); i++) {
        const log_entry *entry = recording_entry(run, i);
        if (entry->kind == ENTRY_GIVE)
            recording_give(fresh, entry->thread, entry->op);
        else if (entry->kind == ENTRY_STEP)
            recording_step(fresh, entry->thread);
        else
            recording_contents(fresh, &why);
    }
    return fresh;
}

static void checkpoints_change_nothing_in_a_long_run(void **state) {
    (void)state;
    recording *run = start("lazy", "2 4");
    rng random = rng_seeded(1);
    assert_int_equal(run_workload(run, &(workload){3, 2000, 8, 80, 1}, &why).status, RUN_DONE);
    assert_true(recording_steps_done(run) > 60000);
    for (uint64_t round = 0; round < 8; round++) {
        recording_back(run, 1 + rng_below(&random, (uint64_t)16 << (round * 11 / 7)));
        recording_forward(run, rng_below(&random, 50));
        if (round % 2)
            run_workload(run, &(workload){3, 200, 8, 80, round}, &why);
        recording *fresh = done_afresh(run);
        assert_int_equal(digest(run), digest(fresh));
        assert_int_equal(machine_hash(recording_machine(run)),
                         machine_hash(recording_machine(fresh)));
        recording_free(fresh);
    }
    recording_free(run);
}

static void undoing_keeps_programs_and_allows_another_schedule(void **state) {
    (void)state;
    recording *run = start("lazy", "1");
    give(run, A, "delete 1");
    assert_int_equal(play(run, "2A"), RUN_DONE);
    give(run, B, "insert 2");
    assert_int_equal(play(run, "A*"), RUN_DONE);
    recording_back(run, recording_steps_done(run) - 1);
    assert_int_equal(play(run, "B* A*"), RUN_DONE);
    assert_int_equal(recording_steps_undone(run), 0);
    text commands = {0};
    replay_commands(run, NULL, &commands);
    assert_string_equal(text_string(&commands), "use lazy 1; thread A: delete 1; play A; "
                                                "thread B: insert 2; play B* A*");
    text_free(&commands);
    recording_free(run);
}

static void a_header_runs_again_unless_the_algorithm_changed(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < 10; seed++) {
        recording *run = random_run(seed % 2 ? "vbl" : "glock-version", seed);
        trace_header header = replay_header(run, &seed);
        assert_true(is_replayable(&header));
        recording *again = replay_trace(algorithm_of(run), &header, recording_events(run), &why);
        assert_non_null(again);
        assert_int_equal(digest(again), digest(run));
        assert_null(replay_trace(algorithm_named("pugh"), &header, recording_events(run), &why));
        assert_non_null(strstr(why.message, "comes out differently"));
        trace_header_free(&header);
        recording_free(again);
        recording_free(run);
    }
}

static void the_largest_keys_survive_a_saved_header(void **state) {
    (void)state;
    recording *run = start("lazy", "9007199254740991 -9007199254740991 1000000000000001");
    trace_header header = replay_header(run, NULL);
    char *saved = cJSON_PrintUnformatted(header.more);
    cJSON_Delete(header.more);
    header.more = cJSON_Parse(saved);
    recording *again = replay_trace(algorithm_of(run), &header, recording_events(run), &why);
    assert_non_null(again);
    cJSON_free(saved);
    trace_header_free(&header);
    recording_free(again);
    recording_free(run);
}

static void schedules_stop_at_waits_and_deadlocks(void **state) {
    (void)state;
    recording *run = start("test-engine", "");
    give(run, A, "both 0");
    give(run, B, "both 1");
    assert_int_equal(play(run, "C"), RUN_IDLE);
    assert_int_equal(play(run, "2A B*"), RUN_WAITING);
    recording_back(run, 2);
    assert_int_equal(play(run, "B A*"), RUN_DEADLOCK);
    recording_free(run);
}

/* B spins, and holds at times the lock that A needs in order to end B's spin. */
static void a_random_run_steps_a_spinner_that_others_wait_for(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < 40; seed++) {
        recording *run = start("test-engine", "");
        give(run, A, "take 1, take 0, give 1, give 0");
        give(run, B, "back_off 0");
        assert_int_equal(play(run, "A"), RUN_DONE);
        run_steps(run, B, 60 + seed);
        rng random = rng_seeded(seed);
        assert_int_equal(run_randomly(run, &random).status, RUN_DONE);
        assert_int_equal(machine_state(recording_machine(run), A), THREAD_IDLE);
        assert_int_equal(machine_state(recording_machine(run), B), THREAD_IDLE);
        recording_free(run);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(notation_reads_what_it_prints),
        cmocka_unit_test(notation_names_the_bad_word_and_keeps_nothing),
        cmocka_unit_test(the_seed_decides_the_trace),
        cmocka_unit_test(any_steps_can_be_undone_and_redone),
        cmocka_unit_test(checkpoints_change_nothing_in_a_long_run),
        cmocka_unit_test(undoing_keeps_programs_and_allows_another_schedule),
        cmocka_unit_test(a_header_runs_again_unless_the_algorithm_changed),
        cmocka_unit_test(the_largest_keys_survive_a_saved_header),
        cmocka_unit_test(schedules_stop_at_waits_and_deadlocks),
        cmocka_unit_test(a_random_run_steps_a_spinner_that_others_wait_for),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
