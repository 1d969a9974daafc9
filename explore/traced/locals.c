#include "explore/traced/locals.h"

#include <string.h>

#include "algos/cset/annotations.h"
#include "base/map.h"

static uint64_t hash_so_far(const locals *self) {
    return self->values.count ? ARRAY_LAST(&self->values).hash : 0;
}

static void keep(locals *self, const char *at, cset_word word, bool starts_loop) {
    uint64_t hash = hash_word(hash_word(hash_so_far(self) + (uintptr_t)at) + (uint64_t)word);
    if (self->described > self->values.count)
        self->described = self->values.count;
    ARRAY_PUSH(&self->values, (local_value){at, word, hash, starts_loop, 0, 0, 0, 0});
}

static bool starts_loop_at(const local_value *value, const char *at) {
    return value->starts_loop && (value->at == at || strcmp(value->at, at) == 0);
}

static void begin_round(locals *self, const cset_request *request) {
    while (self->values.count && !starts_loop_at(&ARRAY_LAST(&self->values), request->at))
        self->values.count--;
    if (!self->values.count) /* LOCAL_STATE has dropped the start */
        keep(self, request->at, 0, true);
    const cset_word *variables = request->detail;
    for (cset_word i = 0; i < request->value; i++)
        keep(self, request->at, variables[i], false);
}

static bool has_come_back(locals *self, uint64_t *actions) {
    for (size_t i = 0; i < self->rounds.count; i++)
        if (self->rounds.items[i].hash == hash_so_far(self)) {
            self->rounds.count = i + 1;
            *actions = self->rounds.items[i].actions;
            return true;
        }
    ARRAY_PUSH(&self->rounds, (loop_round){hash_so_far(self), *actions});
    return false;
}

static void keep_only(locals *self, const cset_request *request) {
    self->values.count = 0;
    keep(self, request->at, 0, false);
    for (const cset_variable *named = request->detail; named->start; named++)
        for (size_t done = 0; done < named->size; done += sizeof(cset_word)) {
            cset_word word = 0;
            size_t left = named->size - done;
            memcpy(&word, (const char *)named->start + done,
                   left < sizeof word ? left : sizeof word);
            keep(self, request->at, word, false);
        }
}

bool locals_note(locals *self, const cset_request *request, cset_word answer, uint64_t *actions) {
    switch (request->action) {
    case CSET_DO_ROUND:
        begin_round(self, request);
        return has_come_back(self, actions);
    case CSET_DO_END_MODIFY:
        if (request->value != RESTART)
            return false;
        self->rounds.count = 0;
        *actions = 0;
        return true;
    case CSET_DO_NOTE:
        if (request->value == CSET_NOTE_LOCAL_STATE)
            keep_only(self, request);
        return false;
    default:
        /* A thread's own node is the same to it, whichever thread it is. */
        keep(self, request->at, request->action == CSET_DO_MINE ? 0 : answer,
             request->action == CSET_DO_ENTER_LOOP);
        return false;
    }
}

/* In the shape, nodes are numbered in the order in which the values meet them. */
static void describe(local_value *values, size_t place, const name_table *names) {
    static const local_value none;
    local_value *next = &values[place];
    const local_value *last = place ? next - 1 : &none;
    named_value named = name_word(names, next->word);
    next->node = 0;
    next->nodes = last->nodes;
    if (named.node.kind != NODE_NONE) {
        for (size_t i = place; !next->node && i-- > 0;)
            if (node_at(values[i].word) == node_at(next->word))
                next->node = values[i].node;
        named.node.creator = next->node = next->node ? next->node : ++next->nodes;
        named.node.rank = 0;
    }
    next->named_hash =
        hash_more(last->named_hash + (uintptr_t)next->at, hash_named_word(names, next->word));
    next->shape = hash_more(last->shape + (uintptr_t)next->at, hash_value(named));
}

local_state locals_state(locals *self, const name_table *names, uint64_t place) {
    if (!self->values.count)
        return (local_state){.hash = place, .shape = place};
    for (size_t i = self->described; i < self->values.count; i++) {
        cset_word word = self->values.items[i].word;
        describe(self->values.items, i, names);
        /* A node gets its name only at the end of the step that makes it. */
        self->described += self->described == i && (!is_address(word) || is_named(names, word));
    }
    const local_value *last = &ARRAY_LAST(&self->values);
    return (local_state){.hash = last->named_hash + place, .shape = last->shape + place};
}

void locals_assign(locals *self, const locals *from) {
    ARRAY_ASSIGN(&self->values, &from->values);
    ARRAY_ASSIGN(&self->rounds, &from->rounds);
    self->described = from->described;
}

void locals_clear(locals *self) {
    self->values.count = self->rounds.count = 0;
}

void locals_free(locals *self) {
    ARRAY_FREE(&self->values);
    ARRAY_FREE(&self->rounds);
}
