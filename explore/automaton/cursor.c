#include "explore/automaton/cursor.h"

#include "base/files.h"
#include "base/map.h"

const cset_request runaway_request = {.action = CSET_DO_CRASH};

void raise_learning_error(learnt_code *self, learning_error error, operation op, const char *at,
                          const char *format, ...) {
    if (error <= self->error)
        return;
    text sentence = {0};
    if (at)
        text_add(&sentence, "%s: ", base_name(at));
    text_add(&sentence, "%s ", op.code->name);
    va_list arguments;
    va_start(arguments, format);
    text_add_list(&sentence, format, arguments);
    va_end(arguments);
    problem_set(&self->cause, "%s", text_string(&sentence));
    text_free(&sentence);
    self->error = error;
}

cset_word cursor_stand_in(code_cursor *self, cset_word answer) {
    if (!is_address(answer))
        return answer;
    if (node_at(answer) > self->register_count)
        self->stand_ins[++self->register_count] = ++self->last_stand_in;
    return address_of(self->stand_ins[node_at(answer)]) + offset_at(answer);
}

/* No two nodes get the same number. They stay aligned as they are on real threads: to a word.
 * Plain C's are only mirrored: its interpreter knows what depends on an address, and relies on
 * where in a block one lies. */
cset_word cursor_as_seen(const code_cursor *self, cset_word word) {
    if (!self->placement || !is_address(word))
        return word;
    if (self->of->start->algorithm->plain)
        return word ^ (cset_word)INT32_MAX << NODE_SHIFT;
    uint64_t node = ~(uint64_t)node_at(word), shift = UINT64_MAX;
    if (self->placement != MIRRORED) {
        shift = hash_more(self->placement, is_contract(self->of->start->reclaim) ? 0 : node);
        node = node * (self->placement | 1) + (self->placement >> 32);
    }
    shift &= (1U << (NODE_SHIFT - 1)) - sizeof word;
    return address_of((uint32_t)node & INT32_MAX) + (cset_word)shift + offset_at(word);
}

void cursor_start(code_cursor *self, operation op) {
    self->stand_ins[1] = self->register_count = self->last_stand_in = 1;
    self->request =
        runner_start(self->code, self->of->start, cursor_as_seen(self, address_of(1)), op);
}

uint32_t cursor_register_of(const code_cursor *self, cset_word address) {
    for (uint32_t number = self->register_count; number > 0; number--)
        if (self->stand_ins[number] == node_at(address))
            return number;
    return 0;
}

static inline bool is_operand(const code_cursor *self, operand expected, cset_word word) {
    if (!expected.base)
        return word == expected.rest;
    cset_word node = address_of(self->stand_ins[expected.base]);
    return word == expected.rest + (self->placement ? cursor_as_seen(self, node) : node);
}

bool cursor_is_at(const code_cursor *self, const position *expected) {
    const cset_request *request = self->request;
    return request->action == expected->action &&
           (request->action == CSET_DO_CRASH ||
            (request->at == expected->at && is_operand(self, expected->address, request->address) &&
             is_operand(self, expected->value, request->value) &&
             is_operand(self, expected->expect, request->expect)));
}

void cursor_adopt(code_cursor *self, const position *at) {
    self->register_count = at->register_count;
    self->last_stand_in = at->origin->last_stand_in;
    for (uint32_t number = 1; number <= at->register_count; number++)
        self->stand_ins[number] = at->origin->stand_ins[number];
}

static void fail_replay(const code_cursor *self, const position *at) {
    const position *before = at->origin->parent;
    raise_learning_error(
        self->of, LEARNING_UNRELIABLE, at->origin->op, at->at || !before ? at->at : before->at,
        "%s",
        self->placement ? "does something else when its nodes lie at other addresses; compare "
                          "references only for equality, and order and choose locks by key"
                        : "did something else when it was run again and read the same values, "
                          "so it has hidden state, such as a static variable, an uninitialized "
                          "one or rand(); keep all state in nodes");
}

bool cursor_replay(code_cursor *self, const position *to, cursor_visitor *visit, void *context) {
    position_list path = {0};
    ARRAY_RESERVE(&path, to->origin->depth + 1);
    cursor_start(self, to->origin->op);
    for (const position *at = to; at; at = at->origin->parent)
        ARRAY_PUSH(&path, at);
    bool same = true;
    while (same && path.count) {
        const position *at = path.items[--path.count];
        if (at->origin->parent)
            self->request = runner_answer(self->code, cursor_as_seen(self, at->origin->answer));
        cursor_pass_over(self);
        cursor_adopt(self, at);
        same = cursor_is_at(self, at);
        if (!same)
            fail_replay(self, at);
        else if (visit)
            visit(self, at, context);
    }
    ARRAY_FREE(&path);
    return same;
}
