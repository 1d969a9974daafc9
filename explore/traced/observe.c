/* From what the machine serves to actions, local states and calls. */
#include "algos/cset/annotations.h"
#include "base/map.h"
#include "explore/traced/parts.h"

static call *call_of(const traced_machine *self, uint32_t thread) {
    return self->calls ? &self->calls->items[self->threads.items[thread].call] : NULL;
}

static void note_state(traced_machine *self, uint32_t thread, uint64_t place, symbol at,
                       const char *condition) {
    call *current = call_of(self, thread);
    const follower *own = &self->threads.items[thread];
    ARRAY_PUSH(&current->states,
               (local_state){.hash = hash_more(locals_hash(&own->state, &self->names), place),
                             .shape = hash_more(locals_shape(&own->state, &self->names), place),
                             .event = machine_events(self->simulator) - 1,
                             .at = at,
                             .actions = own->actions,
                             .answers = current->answers.count + self->answers.count,
                             .condition = condition});
}

static void see_invoke(traced_machine *self, uint32_t thread) {
    follower *own = &self->threads.items[thread];
    locals_clear(&own->state);
    own->actions = own->restarts = 0;
    self->latest.invoked = true;
    if (!self->calls)
        return;
    own->call = self->calls->count;
    ARRAY_PUSH(self->calls, (call){.thread = thread,
                                   .maker = own->maker,
                                   .op = machine_operation(self->simulator, thread),
                                   .begin = machine_events(self->simulator) - 1,
                                   .end = NOT_YET});
}

static void see_event(void *context, const event *next) {
    traced_machine *self = context;
    if (next->kind == EV_INVOKE)
        see_invoke(self, next->thread);
    self->latest.returned |= next->kind == EV_RETURN;
    for (size_t i = 0; self->contents && i < next->key_count; i++)
        ARRAY_PUSH(self->contents, next->keys[i]);
}

static void add_action(traced_machine *self, const event *made, action done) {
    done.at = made->at;
    done.event = machine_events(self->simulator) - 1;
    self->threads.items[made->thread].actions++;
    ARRAY_PUSH(&self->latest.actions, done);
}

static cset_word word_of_value(trace_value value) {
    return value.kind == VALUE_REFERENCE ? address_of((uint32_t)value.number) + value.tag
                                         : value.number;
}

static void see_access(traced_machine *self, const cset_request *request, const event *made,
                       cset_word answer) {
    const heap *memory = machine_heap(self->simulator);
    const heap_node *node = heap_node_at(memory, node_at(request->address));
    unsigned type = layout_field(node->layout, offset_at(request->address) / sizeof answer)->type;
    action done = {.kind = ACT_READ,
                   .published = node->published,
                   .fixed = (type & CSET_FIELD_FIXED) != 0,
                   .link = (type & ~(unsigned)CSET_FIELD_FIXED) == CSET_FIELD_REFERENCE,
                   .boolean = (type & ~(unsigned)CSET_FIELD_FIXED) == CSET_FIELD_BOOLEAN,
                   .releases = made->kind == EV_UNLOCK,
                   .implied = made->kind == EV_CAS || made->kind == EV_RMW,
                   .node.key = address_of(node_at(request->address)),
                   .field = made->field,
                   .value.number = made->kind == EV_CAS ? word_of_value(made->seen) : answer};
    if (!done.fixed && type >= CSET_FIELD_LOCK)
        done.kind = ACT_LOCKING;
    if (made->kind != EV_WRITE)
        add_action(self, made, done);
    if (made->kind == EV_READ || done.kind == ACT_LOCKING)
        return;
    cset_word value = word_of_value(made->value);
    const cset_word *onward =
        is_address(value) ? word_of_field(heap_node_at(memory, node_at(value)), made->field) : NULL;
    done.kind = ACT_WRITE;
    done.implied = false;
    done.failed = made->kind == EV_CAS && !made->ok;
    done.value.number = value;
    done.onward.number = onward ? *onward : 0;
    add_action(self, made, done);
}

static void see_request(void *context, const cset_request *request, const event *made,
                        cset_word answer) {
    traced_machine *self = context;
    follower *own = &self->threads.items[made->thread];
    if (self->calls && request->action == CSET_DO_NOTE && request->value == CSET_NOTE_CONDITION)
        note_state(self, made->thread, (uintptr_t)request->at, made->at, request->detail);
    ARRAY_PUSH(&self->answers, answer);
    uint64_t kept = own->actions;
    if (locals_note(&own->state, request, answer, &kept)) {
        own->restarts++;
        self->latest.restarted = true;
        add_action(self, made, (action){.kind = ACT_RESTART, .value.number = (int64_t)kept});
    } else if (made->kind == EV_ALLOC) {
        add_action(self, made, (action){.kind = ACT_NEW, .node.key = answer});
    } else if (made->field) {
        see_access(self, request, made, answer);
    }
}

void traced_listen(traced_machine *self) {
    machine_listen(self->simulator, (event_sink){see_event, self}, see_request);
}

static void extend_call(traced_machine *self, uint32_t thread, size_t first) {
    call *current = call_of(self, thread);
    for (size_t i = first; i < self->latest.actions.count; i++)
        ARRAY_PUSH(&current->actions, self->latest.actions.items[i]);
    ARRAY_EACH(answer, &self->answers)
        ARRAY_PUSH(&current->answers, name_word(&self->names, *answer));
    self->answers.count = 0;
    const cset_request *coming = machine_request(self->simulator, thread);
    if (!coming) {
        current->end = machine_events(self->simulator) - 1;
        current->result = machine_view(self->simulator, thread).result;
    }
    uint64_t place = coming ? hash_more((uintptr_t)coming->at, coming->action)
                            : hash_more(current->result.kind, (uint64_t)current->result.number);
    note_state(self, thread, place,
               current->actions.count ? ARRAY_LAST(&current->actions).at : NULL, NULL);
}

void traced_settle(traced_machine *self, uint32_t thread, size_t first) {
    follower *own = &self->threads.items[thread];
    names_extend(&self->names, machine_heap(self->simulator), own->maker);
    for (size_t i = first; i < self->latest.actions.count; i++) {
        action *done = &self->latest.actions.items[i];
        done->node = name_word(&self->names, done->node.key).node;
        done->value = name_word(&self->names, done->value.number);
        done->onward = name_word(&self->names, done->onward.number);
    }
    ARRAY_EACH(answer, &self->answers)
        own->history = hash_word(own->history + hash_value(name_word(&self->names, *answer)) + 1);
    if (self->calls)
        extend_call(self, thread, first);
    self->answers.count = 0;
    if (self->latest.returned) {
        own->maker++;
        own->history++;
    }
}
