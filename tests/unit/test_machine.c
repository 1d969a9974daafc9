#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

#include "base/parallel.h"
#include "engine/fiber/guard.h"
#include "engine/registry.h"
#include "engine/sim/machine.h"

enum { A = 1, B, C };

static event_list events;
static machine *current;

static int discard_machine(void **state) {
    (void)state;
    machine_free(current);
    current = NULL;
    event_list_free(&events);
    return 0;
}

static void start(const char *algorithm, cset_key keys) {
    discard_machine(NULL);
    setup chosen = {.algorithm = algorithm_named(algorithm)};
    for (cset_key key = 1; key <= keys; key++)
        ARRAY_PUSH(&chosen.initial, key);
    problem why;
    current = machine_new(&chosen, event_list_sink(&events), &why);
    assert_non_null(current);
    setup_free(&chosen);
}

static void give(uint32_t thread, const char *name, cset_key key) {
    const cset_operation *code = operation_named(machine_setup(current)->algorithm, name);
    assert_non_null(code);
    machine_give(current, thread, (operation){code, key});
}

static void step_while_ready(uint32_t thread) {
    while (machine_state(current, thread) == THREAD_READY &&
           machine_step(current, thread) == STEP_TAKEN) {
    }
}

static int64_t run(uint32_t thread, const char *name, cset_key key) {
    give(thread, name, key);
    step_while_ready(thread);
    return machine_view(current, thread).result.number;
}

static void assert_mentions(const char *sentence, const char *part) {
    if (!strstr(sentence, part))
        fail_msg("\"%s\" does not say \"%s\"", sentence, part);
}

static void assert_stuck(const char *part) {
    text story = {0};
    assert_true(machine_stuck(current, &story));
    assert_mentions(text_string(&story), part);
    text_free(&story);
}

static void assert_fault(fault_kind kind, const char *part) {
    assert_non_null(machine_fault(current));
    assert_mentions(machine_fault(current)->why.message, part);
    assert_int_equal(machine_fault(current)->kind, kind);
    assert_int_equal(machine_step(current, A), STEP_FAULTED);
}

static void assert_step_sends(const char *expected) {
    size_t first = events.count;
    assert_int_equal(machine_step(current, A), STEP_TAKEN);
    text kinds = {0};
    for (size_t i = first; i < events.count; i++)
        text_add(&kinds, "%s ", event_kind_name(events.items[i].kind));
    assert_string_equal(text_string(&kinds), expected);
    text_free(&kinds);
}

static void a_step_is_one_shared_access(void **state) {
    (void)state;
    start("test-engine", 0);
    give(A, "push", 3);
    assert_step_sends("alloc invoke alloc write read write ");
    thread_view view = machine_view(current, A);
    assert_int_equal(view.next.kind, EV_WRITE);
    assert_string_equal(view.next.field, "first");
    assert_mentions(view.next.at, "test-engine.c:");
    assert_step_sends("write return ");
    assert_int_equal(machine_step(current, A), STEP_REFUSED);
}

static void atomic_updates_answer_with_what_they_found(void **state) {
    (void)state;
    start("test-engine", 0);
    assert_true(run(A, "claim", 4));
    assert_false(run(B, "claim", 9));
    assert_int_equal(events.items[events.count - 2].seen.number, 4);
    assert_int_equal(run(A, "add", 3), 4);
    assert_int_equal(run(A, "swap", 1), 7);
    run(A, "set_flag", 2);
    assert_string_equal(events.items[events.count - 2].field, "flags[2]");
    assert_int_equal(events.items[events.count - 2].value.kind, VALUE_BOOLEAN);
}

static void each_thread_has_its_own_node(void **state) {
    (void)state;
    start("test-engine", 0);
    assert_int_equal(run(A, "own", 0), 0);
    assert_int_equal(run(A, "own", 0), 1);
    assert_int_equal(run(B, "own", 0), 0);
}

static void a_held_lock_blocks_until_it_is_released(void **state) {
    (void)state;
    start("test-engine", 0);
    run(A, "take", 0);
    run(B, "take", 0);
    assert_int_equal(machine_view(current, B).holder, A);
    assert_int_equal(machine_step(current, B), STEP_REFUSED);
    assert_stuck("B waits for root.locks[0], which A holds although its operation has returned");
    give(A, "give", 0);
    assert_false(machine_stuck(current, NULL));
    step_while_ready(A);
    assert_int_equal(machine_step(current, B), STEP_TAKEN);
}

static void a_deadlock_names_both_sides(void **state) {
    (void)state;
    start("test-engine", 0);
    give(A, "both", 0);
    give(B, "both", 1);
    machine_step(current, A);
    machine_step(current, B);
    assert_stuck("A waits for root.locks[1], which B holds (test-engine.c:");
    assert_stuck("; B waits for root.locks[0], which A holds (");
}

static void only_the_last_reader_can_upgrade(void **state) {
    (void)state;
    start("test-engine", 0);
    run(A, "share", 0);
    run(B, "share", 0);
    assert_false(run(A, "upgrade", 0));
    run(B, "unshare", 0);
    assert_true(run(A, "upgrade", 0));
    run(B, "share", 0);
    assert_int_equal(machine_state(current, B), THREAD_BLOCKED);
}

static void a_version_lock_counts_reverts_and_seals(void **state) {
    (void)state;
    start("test-engine", 0);
    assert_true(run(A, "try_at", 0));
    assert_false(run(B, "try_at", 1));
    run(A, "revert", 0);
    assert_true(run(A, "try_at", 0));
    run(A, "bump", 0);
    assert_false(run(B, "try_at", 0));
    assert_true(run(B, "seal", 2));
    assert_int_equal(run(A, "version", 0), CSET_SEALED);
    run(B, "bump", 0);
    assert_fault(FAULT_LOCK, "sealed for good");
}

static void a_spinner_yields_until_memory_changes(void **state) {
    (void)state;
    static const char *const spins[] = {"await", "await_plainly"};
    for (size_t i = 0; i < COUNT_OF(spins); i++) {
        start("test-engine", 0);
        run(A, spins[i], 0);
        assert_int_equal(machine_state(current, A), THREAD_SPINNING);
        assert_stuck("A spins");
        run(B, "set_flag", 0);
        step_while_ready(A);
        assert_int_equal(machine_state(current, A), THREAD_IDLE);
    }
}

static void a_spinner_that_lets_go_of_a_lock_is_no_deadlock(void **state) {
    (void)state;
    start("test-engine", 0);
    run(C, "take", 1);
    run(A, "back_off", 0);
    assert_int_equal(machine_state(current, A), THREAD_SPINNING);
    machine_step(current, A);
    run(B, "take", 0);
    assert_int_equal(machine_state(current, B), THREAD_BLOCKED);
    assert_false(machine_stuck(current, NULL));
}

static void a_long_loop_is_no_spin(void **state) {
    (void)state;
    start("test-engine", 0);
    run(A, "count_rounds", 2000);
    for (int i = 0; i < 1000; i++)
        run(A, "push", i);
    run(A, "walk_plainly", 0);
    assert_int_equal(machine_state(current, A), THREAD_IDLE);
    assert_null(machine_fault(current));
}

static void each_fault_is_told_for_what_it_is(void **state) {
    (void)state;
    guard_catch_signals(); /* cmocka has put in its own handlers */
    static const struct {
        const char *before, *name;
        fault_kind kind;
        const char *says;
    } faults[] = {
        {NULL, "null", FAULT_MEMORY, "A's null 0 followed a null reference"},
        {NULL, "wild", FAULT_MEMORY, "followed a wild reference"},
        {NULL, "tagged", FAULT_MEMORY, "node 5 without removing its tag"},
        {NULL, "store_wild", FAULT_MEMORY, "gave root.first a wild reference"},
        {NULL, "rekey", FAULT_MEMORY, "changed 5.key, which is FIXED"},
        {NULL, "late_init", FAULT_MEMORY, "used INIT on root.count"},
        {"free_first", "walk_plainly", FAULT_MEMORY, "used node 5 after it was freed"},
        {"free_first", "free_first", FAULT_MEMORY, "freed node 5, which was freed before"},
        {"free_first", "retire_first", FAULT_MEMORY, "retired node 5, which was freed before"},
        {"take", "give", FAULT_LOCK, "unlocked root.locks[0], which it does not hold"},
        {NULL, "unshare", FAULT_LOCK, "which it does not hold"},
        {NULL, "upgrade", FAULT_LOCK, "upgraded root.readers"},
        {NULL, "bypass", FAULT_CRASH, "crashed on a bad pointer"},
        {NULL, "overflow", FAULT_CRASH, "overflowed its stack"},
        {NULL, "give_up", FAULT_CRASH, "aborted"},
        {NULL, "doubt", FAULT_CRASH, "ASSERT(key == 1) failed"},
        {NULL, "idle", FAULT_RUNAWAY, "without touching shared memory"},
        {NULL, "count_up", FAULT_RUNAWAY, "has not returned"},
    };
    for (size_t i = 0; i < COUNT_OF(faults); i++) {
        start("test-engine", 0);
        if (faults[i].before)
            run(B, faults[i].before, 0);
        assert_null(machine_fault(current));
        run(A, faults[i].name, 0);
        assert_fault(faults[i].kind, faults[i].says);
        if (faults[i].kind != FAULT_CRASH)
            assert_mentions(machine_fault(current)->at, "test-engine.c:");
    }
    start("test-engine", 0);
    run(A, "beyond", 99);
    assert_fault(FAULT_MEMORY, "past the end of node root");
}

static void crash_on_a_worker(void *causes, size_t index, unsigned worker) {
    (void)worker;
    setup chosen = {.algorithm = algorithm_named("test-engine")};
    problem *why = (problem *)causes + index;
    machine *own = machine_new(&chosen, (event_sink){0}, why);
    const char *name = index < 2 ? "think" : "overflow";
    machine_give(own, A, (operation){operation_named(chosen.algorithm, name), 0});
    if (machine_step(own, A) == STEP_FAULTED)
        *why = machine_fault(own)->why;
    machine_free(own);
}

static void every_system_thread_survives_a_crash(void **state) {
    (void)state;
    guard_catch_signals();
    problem causes[4] = {0};
    parallel_for(COUNT_OF(causes), 2, crash_on_a_worker, causes);
    for (size_t i = 0; i < COUNT_OF(causes); i++)
        assert_mentions(causes[i].message, i < 2 ? "endless local loop" : "overflowed");
}

static void contents_wait_for_rest_and_leave_no_mark(void **state) {
    (void)state;
    problem why;
    start("lazy", 100);
    assert_true(run(A, "delete", 7));
    give(B, "insert", 500);
    machine_step(current, B);
    assert_false(machine_contents(current, &why));
    assert_mentions(why.message, "B is in the middle");
    step_while_ready(B);
    size_t before = events.count;
    assert_true(machine_contents(current, &why));
    assert_int_equal(events.count, before + 1);
    assert_int_equal(ARRAY_LAST(&events).key_count, 100);
    assert_int_equal(ARRAY_LAST(&events).keys[6], 8);
    assert_int_equal(ARRAY_LAST(&events).keys[99], 500);
}

#define TEST(name) cmocka_unit_test_teardown(name, discard_machine)

int main(void) {
    const struct CMUnitTest tests[] = {
        TEST(a_step_is_one_shared_access),
        TEST(atomic_updates_answer_with_what_they_found),
        TEST(each_thread_has_its_own_node),
        TEST(a_held_lock_blocks_until_it_is_released),
        TEST(a_deadlock_names_both_sides),
        TEST(only_the_last_reader_can_upgrade),
        TEST(a_version_lock_counts_reverts_and_seals),
        TEST(a_spinner_yields_until_memory_changes),
        TEST(a_spinner_that_lets_go_of_a_lock_is_no_deadlock),
        TEST(a_long_loop_is_no_spin),
        TEST(each_fault_is_told_for_what_it_is),
        TEST(every_system_thread_survives_a_crash),
        TEST(contents_wait_for_rest_and_leave_no_mark),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
