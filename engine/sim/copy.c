/* Copying a machine. A stack cannot be copied, so a thread of the copy runs its operation again,
 * with the answers that it had, when it is next to step. */
#include "engine/sim/machine_parts.h"

static void copy_thread(simulated_thread *copy, const simulated_thread *from) {
    *copy = *from;
    ARRAY_COPY(&copy->operations, &from->operations);
    ARRAY_COPY(&copy->answers, &from->answers);
    ARRAY_COPY(&copy->watch.loops, &from->watch.loops);
    copy->sightings = map_copy(&from->sightings);
    if (from->runner) {
        copy->runner = runner_copy(from->runner);
        copy->request = runner_request(copy->runner);
    }
}

machine *machine_copy(const machine *self) {
    machine *copy = copy_bytes(self, sizeof *self);
    copy->start = setup_copy(&self->start);
    copy->memory = heap_copy(&self->memory);
    ARRAY_COPY(&copy->pool, &self->pool);
    copy->locks = locks_copy(&self->locks);
    copy->named_keys = map_copy(&self->named_keys);
    ARRAY_COPY(&copy->threads, &self->threads);
    for (size_t i = 0; i < self->threads.count; i++)
        copy_thread(&copy->threads.items[i], &self->threads.items[i]);
    machine_listen(copy, (event_sink){0}, NULL);
    return copy;
}

void machine_rest(machine *self) {
    ARRAY_EACH(thread, &self->threads)
        if (thread->runner)
            runner_rest(thread->runner);
}

bool machine_wake(machine *self, simulated_thread *thread) {
    if (!runner_is_resting(thread->runner))
        return true;
    cset_request before = *thread->request;
    thread->request = runner_start(thread->runner, &self->start, self->root,
                                   thread->operations.items[thread->finished]);
    ARRAY_EACH(answer, &thread->answers)
        thread->request = runner_answer(thread->runner, *answer);
    if (thread->request->action == before.action && thread->request->address == before.address &&
        thread->request->value == before.value)
        return true;
    machine_fail(self, thread, FAULT_CRASH,
                 "did something else when it was run again: it has state outside its nodes and "
                 "local variables");
    return false;
}
