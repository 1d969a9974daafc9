#include "native/object_calls.h"

enum { PERCENT = 100, VALUES = 1 << 30 }; /* they fit the `int` of plain C */

object_caller object_caller_new(const trial *plan, native_object object, unsigned thread,
                                bool in_pairs) {
    const spec *kind = object_spec(plan->subject->algorithm);
    unsigned capacity = plan->subject->code->capacity;
    int64_t room = capacity && capacity < plan->range ? capacity : plan->range;
    in_pairs |= kind->in_rounds;
    bool can_get = object.operations[GET_COUNT].run;
    return (object_caller){
        .kind = kind,
        .object = object,
        .random = rng_seeded(hash_more(plan->seed, thread)),
        .update_percent = can_get ? plan->update_percent : PERCENT,
        .in_pairs = in_pairs,
        .share = in_pairs || room < plan->threads ? 1 : (uint32_t)(room / plan->threads),
        .next_value = thread - 1,
        .threads = plan->threads};
}

set_call object_next_call(object_caller *self, uint32_t left) {
    if (self->kind == &counter_spec)
        return (set_call){(op_kind)(rng_below(&self->random, PERCENT) >= self->update_percent), 0};
    bool has_room = self->surplus < self->share && self->surplus + 1 < left;
    if (!has_room || (!self->in_pairs && rng_below(&self->random, 2))) {
        self->surplus -= self->surplus > 0;
        return (set_call){(op_kind)REMOVE_VALUE, 0};
    }
    set_call add = {(op_kind)ADD_VALUE, 1 + self->next_value % VALUES};
    self->surplus++;
    self->next_value += self->threads;
    return add;
}

cset_result object_call(const spec *kind, native_object object, set_call next) {
    cset_result given = object.operations[next.op].run(object.root, next.key);
    return kind->meaning ? kind->meaning(kind, &kind->operations[next.op], given) : given;
}

typedef struct {
    const spec *kind;
    native_object object;
} object_reader;

static bool run_to_read(void *context, spec_call made, cset_result *result) {
    const object_reader *self = context;
    set_call next = {(op_kind)(made.operation - self->kind->operations), made.argument};
    *result = object_call(self->kind, self->object, next);
    native_quiesce();
    native_beat();
    return true;
}

key_list object_contents(const spec *kind, native_object object, size_t most) {
    key_list contents = {0}, given = {0};
    ARRAY_RESIZE(&given, most);
    if (kind->read_state)
        kind->read_state(&given, run_to_read, &(object_reader){kind, object}, &contents);
    ARRAY_FREE(&given);
    return contents;
}
