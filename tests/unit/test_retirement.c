/* Every correct set keeps the contract of RETIRE, on which each reclamation scheme relies. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <string.h>

#include "engine/registry.h"
#include "engine/replay/workload.h"

enum { RUNS = 40, THREADS = 4 };

/* When each node was retired, as an event's index. Fails if one is retired twice, or is touched
 * by an operation that began afterwards. */
static map retirements(const event_list *events, const char *name) {
    map retired = {0};
    size_t invoked[THREADS + 1] = {0};
    for (size_t i = 0; i < events->count; i++) {
        const event *next = &events->items[i];
        const map_entry *earlier = next->has_node ? map_find(&retired, (uint64_t)next->node) : NULL;
        if (earlier && (next->kind == EV_RETIRE || earlier->number < invoked[next->thread]))
            fail_msg("%s: %s of a retired node at %s", name, event_kind_name(next->kind), next->at);
        if (next->kind == EV_RETIRE)
            map_put(&retired, (uint64_t)next->node)->number = i;
        if (next->kind == EV_INVOKE)
            invoked[next->thread] = i;
    }
    return retired;
}

static void visit(const heap *memory, uint32_t number, map *accounted) {
    if (map_find(accounted, number))
        return;
    map_put(accounted, number);
    const heap_node *node = heap_node_at(memory, number);
    for (uint32_t i = 0; i < node->word_count; i++)
        if (is_address(node->words[i]))
            visit(memory, node_at(node->words[i]), accounted);
}

static void check_run(const recording *run, const cset_algorithm *algorithm) {
    map accounted = retirements(recording_events(run), algorithm->name);
    const heap *memory = machine_heap(recording_machine(run));
    visit(memory, 1, &accounted);
    for (uint32_t number = 1; number <= memory->nodes.count; number++) {
        const heap_node *node = heap_node_at(memory, number);
        if (!map_find(&accounted, number) && !node->freed &&
            node->layout != algorithm->thread_state)
            fail_msg("%s leaks a %s", algorithm->name, node->layout->name);
    }
    map_free(&accounted);
}

static void check_algorithm(const cset_algorithm *algorithm) {
    for (uint64_t seed = 1; seed <= RUNS; seed++) {
        workload load = {THREADS, .operations = 6, .range = 4, .update_percent = 90, .seed = seed};
        problem why = {0};
        recording *run = recording_new(&(setup){.algorithm = algorithm}, &why);
        assert_non_null(run);
        if (run_workload(run, &load, &why).status != RUN_DONE)
            fail_msg("%s: %s", algorithm->name, why.message);
        check_run(run, algorithm);
        recording_free(run);
    }
}

static void unlinked_nodes_are_retired_once_and_not_reached_again(void **state) {
    (void)state;
    size_t checked = 0;
    for (size_t i = 0; i < algorithm_count(); i++) {
        const cset_algorithm *algorithm = algorithm_at(i);
        if (algorithm->flaw || !is_set_structure(algorithm->structure) ||
            strstr(algorithm->file, "tests/"))
            continue;
        check_algorithm(algorithm);
        checked++;
    }
    assert_true(checked >= 14);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(unlinked_nodes_are_retired_once_and_not_reached_again),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
