#include "explore/executions/baseline.h"

#include <string.h>

#include "engine/registry.h"
#include "explore/traced/machine.h"

const cset_algorithm *baseline_of_structure(cset_structure structure, bool marking) {
    if (marking)
        return structures[structure].is_chain ? algorithm_named("seq-marking") : NULL;
    return sequential_algorithm(structure);
}

bool is_marking_baseline(const cset_algorithm *baseline) {
    return baseline == baseline_of_structure(CSET_LIST, true);
}

typedef struct {
    node_name own, model;
} node_pair;

/* A backtracking search for a renaming of nodes under which each of the model's accesses is one
 * of `own`'s. The roots are paired at the start, and two more nodes whenever both calls read or
 * write them at the same place. */
typedef struct {
    const call *own, *model;
    bool *aborted;
    ARRAY(node_pair) pairs;
} call_matcher;

static const node_name *own_node_for(const call_matcher *self, node_name model) {
    ARRAY_EACH(pair, &self->pairs)
        if (same_node(pair->model, model))
            return &pair->own;
    return NULL;
}

/* Pairs two nodes that it has not met before. */
static bool values_agree(call_matcher *self, named_value own, named_value model) {
    if (own.number != model.number || !own.node.kind != !model.node.kind)
        return false;
    if (!own.node.kind)
        return true;
    ARRAY_EACH(pair, &self->pairs)
        if (same_node(pair->own, own.node) || same_node(pair->model, model.node))
            return same_node(pair->own, own.node) && same_node(pair->model, model.node);
    ARRAY_PUSH(&self->pairs, (node_pair){own.node, model.node});
    return true;
}

static bool stands_for(const action *own, const action *wanted) {
    return own->kind == wanted->kind && !own->failed && same_location(own, wanted);
}

static bool matches_from(call_matcher *self, size_t next);

/* `met` tells whether there was any access to try. */
static bool matches_with(call_matcher *self, size_t next, const action *wanted, bool aborted,
                         bool *met) {
    size_t paired = self->pairs.count;
    const action *tried = NULL;
    for (size_t i = 0; i < self->own->actions.count; i++) {
        const action *own = &self->own->actions.items[i];
        if (self->aborted[i] != aborted || !stands_for(own, wanted) ||
            (tried && same_named(tried->value, own->value)))
            continue;
        tried = own;
        *met = true;
        if (values_agree(self, own->value, wanted->value) && matches_from(self, next + 1))
            return true;
        self->pairs.count = paired;
    }
    return false;
}

static bool is_compared(const action *of) {
    return of->published && !of->failed && (of->kind == ACT_READ || of->kind == ACT_WRITE);
}

static bool matches_from(call_matcher *self, size_t next) {
    const action_list *steps = &self->model->actions;
    while (next < steps->count && !is_compared(&steps->items[next]))
        next++;
    if (next == steps->count)
        return true;
    action wanted = steps->items[next];
    const node_name *node = own_node_for(self, wanted.node);
    if (!node)
        return false;
    wanted.node = *node;
    /* An attempt that resumes in the middle relies on what an earlier one read. */
    bool met = false;
    if (matches_with(self, next, &wanted, false, &met) ||
        (!met && matches_with(self, next, &wanted, true, &met)))
        return true;
    /* What never changes need not be read. */
    return !met && wanted.fixed &&
           (strcmp(wanted.field, "key") != 0 || wanted.node.key == wanted.value.number) &&
           matches_from(self, next + 1);
}

bool call_matches(const call *own, const call *model) {
    if (!has_returned(model) || !same_result(own->result, model->result))
        return false;
    call_matcher self = {own, model, aborted_actions(own, own->actions.count), {0}};
    ARRAY_PUSH(&self.pairs, (node_pair){{.kind = NODE_ROOT}, {.kind = NODE_ROOT}});
    bool matches = matches_from(&self, 0);
    free(self.aborted);
    ARRAY_FREE(&self.pairs);
    return matches;
}

/* Runs one operation alone on the set {2, 1, 3}. The call has not returned if the algorithm fails.
 */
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
            follows = has_returned(&own) && call_matches(&own, &model);
            call_free(&own);
            call_free(&model);
        }
    return follows;
}

operation operation_for(const cset_algorithm *other, operation op) {
    return (operation){operation_named(other, op.code->name), op.key};
}
