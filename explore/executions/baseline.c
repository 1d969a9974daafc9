#include "explore/executions/baseline.h"

#include "engine/registry.h"
#include "explore/executions/resemblance.h"
#include "explore/traced/machine.h"

const cset_algorithm *baseline_of_structure(cset_structure structure, bool marking) {
    if (marking)
        return structures[structure].is_chain ? algorithm_named("seq-marking") : NULL;
    return sequential_algorithm(structure);
}

bool is_marking_baseline(const cset_algorithm *baseline) {
    return baseline == baseline_of_structure(CSET_LIST, true);
}

/* On the keys 2, 1 and 3. The call has not returned if the algorithm fails. */
static call sample_call(const cset_algorithm *algorithm, op_kind kind, cset_key key) {
    int64_t keys[] = {2, 1, 3};
    setup start = {.algorithm = algorithm, .initial = {keys, COUNT_OF(keys), COUNT_OF(keys)}};
    problem ignored;
    traced_machine *alone = traced_new(&start, &ignored);
    call done = {.end = NOT_YET};
    if (alone)
        traced_call(alone, (operation){operation_at(algorithm, kind), key}, 1, &done);
    traced_free(alone);
    return done;
}

static bool marks_links(const cset_algorithm *algorithm) {
    call deletion = sample_call(algorithm, OP_DELETE, 2);
    bool marks = false;
    ARRAY_EACH(done, &deletion.actions)
        marks |= done->kind == ACT_WRITE && done->value.node.kind && done->value.number;
    call_free(&deletion);
    return marks;
}

const cset_algorithm *sequential_code_for(const cset_algorithm *algorithm) {
    return baseline_of_structure(algorithm->structure, structures[algorithm->structure].is_chain &&
                                                           marks_links(algorithm));
}

bool follows_baseline(const cset_algorithm *algorithm, const cset_algorithm *baseline) {
    bool follows = true;
    for (op_kind kind = OP_INSERT; kind <= OP_SEARCH; kind++)
        for (cset_key key = 2; follows && key <= 4; key++) {
            call own = sample_call(algorithm, kind, key);
            call model = sample_call(baseline, kind, key);
            follows = has_returned(&own) && call_resembles(&own, &model);
            call_free(&own);
            call_free(&model);
        }
    return follows;
}

operation operation_for(const cset_algorithm *other, operation op) {
    return (operation){operation_named(other, op.code->name), op.key};
}

static map survey_fields(const setup *start, bool with_values) {
    map found = {0};
    problem ignored;
    traced_machine *fresh = traced_new(start, &ignored);
    const name_table *names = fresh ? traced_names(fresh) : &(name_table){0};
    for (uint32_t number = 1; number <= names->count; number++) {
        const heap_node *node = heap_node_at(machine_heap(traced_simulator(fresh)), number);
        for (uint32_t word = 0; word < node->word_count; word++) {
            action place = {.node = names->items[number - 1],
                            .field = field_name(layout_field(node->layout, word), word)};
            map_put(&found, with_values ? hash_location(&place) : (uintptr_t)place.field)->number =
                hash_value(name_word(names, node->words[word]));
        }
    }
    traced_free(fresh);
    return found;
}

map fields_of(const setup *start) {
    return survey_fields(start, false);
}

map initial_values(const setup *start) {
    return survey_fields(start, true);
}
