/* Faults and waits, in words. */
#include <inttypes.h>

#include "engine/sim/machine_parts.h"

static void name_operation(const simulated_thread *thread, text *story) {
    if (thread->finished >= thread->operations.count) {
        text_add_string(story, "its create function");
        return;
    }
    operation op = thread->operations.items[thread->finished];
    text_add(story, "%s's %s", thread_name(thread->number).letters, op.code->name);
    if (op.code->takes_key)
        text_add(story, " %" PRId64, op.key);
}

void machine_fail(machine *self, const simulated_thread *thread, fault_kind kind,
                  const char *format, ...) {
    text story = {0};
    name_operation(thread, &story);
    text_add_string(&story, " ");
    va_list arguments;
    va_start(arguments, format);
    text_add_list(&story, format, arguments);
    va_end(arguments);
    self->faulted = true;
    const char *site = thread->runner ? runner_crash_site(thread->runner) : NULL;
    self->fault =
        (fault){kind, thread->number, source_position(site ? site : thread->request->at), {{0}}};
    problem_set(&self->fault.why, "%s", text_string(&story));
    text_free(&story);
}

void machine_name_field(const machine *self, cset_word address, text *name) {
    const heap_node *node = heap_node_at(&self->memory, node_at(address));
    uint32_t word = offset_at(address) / sizeof(cset_word);
    heap_name_node(&self->memory, node_at(address), name);
    text_add(name, ".%s", field_name(layout_field(node->layout, word), word));
}

static void tell_holder(const machine *self, uint32_t waiter, uint32_t holder, text *story) {
    bool running = holder < self->threads.count && self->threads.items[holder].runner;
    if (holder == waiter)
        text_add_string(story, ", which it holds itself");
    else
        text_add(story, ", which %s holds%s", thread_name(holder).letters,
                 running ? "" : " although its operation has returned");
}

static bool has_company(const machine *self, const simulated_thread *thread) {
    ARRAY_EACH(other, &self->threads)
        if (other != thread && other->finished < other->operations.count)
            return true;
    return false;
}

void machine_tell_wait_of(const machine *self, const simulated_thread *thread, text *story) {
    const cset_request *request = thread->request;
    uint32_t holder = 0;
    text_add_string(story, thread_name(thread->number).letters);
    if (locks_block(&self->locks, request, &holder)) {
        text_add_string(story, " waits for ");
        machine_name_field(self, request->address, story);
        tell_holder(self, thread->number, holder, story);
    } else {
        text_add(story, " spins%s",
                 has_company(self, thread) ? ", and cannot leave its loop until another thread acts"
                                           : " in an endless loop, with no other thread running");
    }
    text_add(story, " (%s)", source_position(request->at));
}

void machine_tell_wait(const machine *self, uint32_t thread, text *story) {
    if (thread < self->threads.count && self->threads.items[thread].runner)
        machine_tell_wait_of(self, &self->threads.items[thread], story);
}

bool machine_stuck(const machine *self, text *story) {
    size_t waiting = 0;
    bool restless = false;
    ARRAY_EACH(thread, &self->threads) {
        thread_state state = machine_state(self, thread->number);
        if (state == THREAD_READY)
            return false;
        waiting += state != THREAD_IDLE;
        restless |= state == THREAD_SPINNING && !thread->watch.quiet;
    }
    if (self->faulted || !waiting || (restless && waiting > 1))
        return false;
    ARRAY_EACH(thread, &self->threads)
        if (story && thread->runner) {
            machine_tell_wait_of(self, thread, story);
            text_add_string(story, --waiting ? "; " : "");
        }
    return true;
}
