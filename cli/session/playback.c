#include "cli/session/playback.h"

static bool is_access(event_kind kind) {
    return kind >= EV_READ && kind <= EV_FLUSH;
}

/* As in the simulator, a step is one access with the same thread's events around it. */
static void find_steps(playback *self) {
    const event *events = self->all.items;
    size_t next = 0;
    while (next < self->all.count &&
           (events[next].kind == EV_ALLOC || events[next].kind == EV_WRITE))
        next++;
    ARRAY_PUSH(&self->bounds, next);
    while (next < self->all.count) {
        uint32_t thread = events[next].thread;
        bool accessed = is_access(events[next++].kind);
        while (next < self->all.count && events[next].thread == thread &&
               events[next].kind != EV_INVOKE && !(accessed && is_access(events[next].kind)))
            accessed |= is_access(events[next++].kind);
        ARRAY_PUSH(&self->bounds, next);
    }
}

playback *playback_new(trace_header header, event_list events) {
    playback *self = allocate(1, sizeof *self);
    self->header = header;
    self->all = self->shown = events;
    find_steps(self);
    playback_seek(self, SIZE_MAX);
    return self;
}

void playback_free(playback *self) {
    if (!self)
        return;
    trace_header_free(&self->header);
    event_list_free(&self->all);
    ARRAY_FREE(&self->bounds);
    free(self);
}

size_t playback_step_count(const playback *self) {
    return self->bounds.count - 1;
}

void playback_seek(playback *self, size_t steps) {
    self->steps_done = steps < playback_step_count(self) ? steps : playback_step_count(self);
    self->shown.count = self->bounds.items[self->steps_done];
}

bool playback_step_thread(playback *self, uint32_t thread, uint64_t steps) {
    for (size_t step = self->steps_done; steps && step < playback_step_count(self); step++) {
        if (self->all.items[self->bounds.items[step]].thread == thread) {
            playback_seek(self, step + 1);
            steps--;
        }
    }
    return steps == 0;
}

bool playback_until(playback *self, uint32_t thread, event_kind kind) {
    while (playback_step_thread(self, thread, 1))
        for (size_t i = self->bounds.items[self->steps_done - 1]; i < self->shown.count; i++)
            if (self->all.items[i].kind == kind)
                return true;
    return false;
}
