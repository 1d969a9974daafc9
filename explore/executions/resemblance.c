#include "explore/executions/resemblance.h"

#include <string.h>

typedef struct {
    node_name own, model;
} node_pair;

typedef struct {
    const call *own, *model;
    bool *voided;
    ARRAY(node_pair) pairs;
} matching;

bool *voided_actions(const call *of, size_t count) {
    bool *voided = allocate(count + 1, sizeof *voided);
    for (size_t i = 0; i < count; i++) {
        const action *restart = &of->actions.items[i];
        for (size_t j = (size_t)restart->value.number; restart->kind == ACT_RESTART && j < i; j++)
            voided[j] = of->actions.items[j].kind != ACT_WRITE;
    }
    return voided;
}

static const node_name *own_node_for(const matching *self, node_name model) {
    ARRAY_EACH(pair, &self->pairs)
        if (same_node(pair->model, model))
            return &pair->own;
    return NULL;
}

/* Pairs two nodes that it has not met before. */
static bool values_agree(matching *self, named_value own, named_value model) {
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

static bool matches_from(matching *self, size_t next);

/* `met` tells whether there was any access to try. */
static bool matches_with(matching *self, size_t next, const action *wanted, bool voided,
                         bool *met) {
    size_t paired = self->pairs.count;
    const action *tried = NULL;
    for (size_t i = 0; i < self->own->actions.count; i++) {
        const action *own = &self->own->actions.items[i];
        if (self->voided[i] != voided || !stands_for(own, wanted) ||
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

static bool matches_from(matching *self, size_t next) {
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

bool call_resembles(const call *own, const call *model) {
    if (!has_returned(model) || !same_result(own->result, model->result))
        return false;
    matching self = {own, model, voided_actions(own, own->actions.count), {0}};
    ARRAY_PUSH(&self.pairs, (node_pair){{.kind = NODE_ROOT}, {.kind = NODE_ROOT}});
    bool resembles = matches_from(&self, 0);
    free(self.voided);
    ARRAY_FREE(&self.pairs);
    return resembles;
}
