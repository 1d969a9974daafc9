/* Which nodes are linked, kept up as links change, against a search from scratch. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/rng.h"
#include "sp_audit/image/image.h"

enum { NODES = 12, LINKS = 3, GRAPHS = 300, WRITES = 200 };

typedef struct {
    int target[NODES][LINKS]; /* one more than the node; 0 for null */
    bool linked[NODES];
} graph;

static void search_from_root(graph *plain) {
    for (int node = 0; node < NODES; node++)
        plain->linked[node] = node == 0;
    for (int round = 0; round < NODES; round++)
        for (int link = 0; link < NODES * LINKS; link++)
            if (plain->linked[link / LINKS] && plain->target[link / LINKS][link % LINKS])
                plain->linked[plain->target[link / LINKS][link % LINKS] - 1] = true;
}

static int times_listed(const node_list *list, node_ref node) {
    int times = 0;
    ARRAY_EACH(each, list)
        times += *each == node;
    return times;
}

static void redirect(image *memory, graph *plain, int node, int link, int target) {
    static const char *const names[LINKS] = {"left", "right", "up"};
    event write = {.kind = EV_WRITE, .node = node + 1, .field = intern(names[link])};
    write.value = (trace_value){.kind = target ? VALUE_REFERENCE : VALUE_NULL, .number = target};
    problem why;
    assert_true(image_apply(memory, &write, NULL, &why));
    graph before = *plain;
    plain->target[node][link] = target;
    search_from_root(plain);
    for (node_ref each = 1; each <= NODES; each++) {
        bool was = before.linked[each - 1];
        bool is = plain->linked[each - 1];
        assert_int_equal(image_node_at(memory, each)->linked, is);
        assert_int_equal(times_listed(&memory->gained, each), is && !was);
        assert_int_equal(times_listed(&memory->lost, each), was && !is);
    }
}

static void linked_nodes_are_those_a_search_finds(void **state) {
    (void)state;
    rng chance = {1};
    for (uint64_t trial = 0; trial < GRAPHS; trial++) {
        image memory = {0};
        graph plain = {.linked = {true}};
        problem why;
        for (int node = 1; node <= NODES; node++)
            image_apply(&memory, &(event){.kind = EV_ALLOC, .node = node, .root = node == 1}, NULL,
                        &why);
        for (int i = 0; i < WRITES; i++) {
            int node = (int)rng_below(&chance, NODES);
            int link = (int)rng_below(&chance, 1 + trial % LINKS);
            redirect(&memory, &plain, node, link, (int)rng_below(&chance, NODES + 1));
        }
        image_free(&memory);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(linked_nodes_are_those_a_search_finds)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
