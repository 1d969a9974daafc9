#include "engine/replay/recording.h"

typedef ARRAY(log_entry) entry_list;

struct recording {
    setup start;
    machine *simulator;
    event_sink sink;
    event_list events;
    entry_list log;
    size_t position; /* the entries from here on have been undone */
};

static recording *started(recording *self, const setup *start, problem *why) {
    self->start = setup_copy(start);
    self->simulator = machine_new(&self->start, self->sink, why);
    if (self->simulator)
        return self;
    recording_free(self);
    return NULL;
}

recording *recording_new(const setup *start, problem *why) {
    recording *self = allocate(1, sizeof *self);
    self->sink = event_list_sink(&self->events);
    return started(self, start, why);
}

recording *recording_streaming(const setup *start, event_sink sink, problem *why) {
    recording *self = allocate(1, sizeof *self);
    self->sink = sink;
    return started(self, start, why);
}

void recording_free(recording *self) {
    if (!self)
        return;
    if (self->simulator)
        machine_free(self->simulator);
    setup_free(&self->start);
    event_list_free(&self->events);
    ARRAY_FREE(&self->log);
    free(self);
}

const machine *recording_machine(const recording *self) {
    return self->simulator;
}

const event_list *recording_events(const recording *self) {
    return &self->events;
}

size_t recording_position(const recording *self) {
    return self->position;
}

const log_entry *recording_entry(const recording *self, size_t position) {
    return &self->log.items[position];
}

/* Doing just what was undone keeps the rest ready to be redone. */
static void note(recording *self, log_entry done) {
    const log_entry *undone =
        self->position < self->log.count ? &self->log.items[self->position] : NULL;
    if (undone && undone->kind == done.kind && undone->thread == done.thread &&
        undone->op.code == done.op.code && undone->op.key == done.op.key) {
        self->log.items[self->position++] = done;
        return;
    }
    self->log.count = self->position++;
    ARRAY_PUSH(&self->log, done);
}

void recording_give(recording *self, uint32_t thread, operation op) {
    machine_give(self->simulator, thread, op);
    note(self, (log_entry){.kind = ENTRY_GIVE, .thread = thread, .op = op});
}

step_result recording_step(recording *self, uint32_t thread) {
    if (machine_fault(self->simulator))
        return STEP_FAULTED;
    log_entry step = {.kind = ENTRY_STEP, .thread = thread};
    step.before = machine_state(self->simulator, thread);
    step_result result = machine_step(self->simulator, thread);
    step.after = machine_state(self->simulator, thread);
    if (result != STEP_REFUSED)
        note(self, step);
    return result;
}

bool recording_contents(recording *self, problem *why) {
    if (!machine_contents(self->simulator, why))
        return false;
    note(self, (log_entry){.kind = ENTRY_CONTENTS});
    return true;
}

/* False if it cannot be done any more, which only hidden state in the algorithm can cause. */
static bool redo(recording *self) {
    log_entry next = self->log.items[self->position];
    size_t before = self->position;
    problem ignored;
    if (next.kind == ENTRY_GIVE)
        recording_give(self, next.thread, next.op);
    else if (next.kind == ENTRY_STEP)
        recording_step(self, next.thread);
    else
        recording_contents(self, &ignored);
    if (self->position == before)
        self->log.count = before;
    return self->position > before;
}

static void run_again_to(recording *self, size_t position) {
    event_list earlier = self->events;
    self->events = (event_list){0};
    problem ignored;
    machine *fresh = machine_new(&self->start, self->sink, &ignored);
    if (!fresh) { /* hidden state again; the run stays as it was */
        event_list_free(&self->events);
        self->events = earlier;
        return;
    }
    event_list_free(&earlier);
    machine_free(self->simulator);
    self->simulator = fresh;
    self->position = 0;
    while (self->position < position && redo(self))
        continue;
}

void recording_truncate(recording *self, size_t position) {
    if (position >= self->position)
        return;
    run_again_to(self, position);
    self->log.count = self->position;
}

static bool is_kept_by_back(const log_entry *entry) {
    return entry->kind == ENTRY_GIVE && entry->thread != 0;
}

/* Moves what threads were given since `cut` to the front of that stretch, and tells its end. */
static size_t hoist_gifts(recording *self, size_t cut) {
    entry_list rest = {0};
    size_t kept = cut;
    for (size_t i = cut; i < self->position; i++)
        if (is_kept_by_back(&self->log.items[i]))
            self->log.items[kept++] = self->log.items[i];
        else
            ARRAY_PUSH(&rest, self->log.items[i]);
    for (size_t i = 0; i < rest.count; i++)
        self->log.items[kept + i] = rest.items[i];
    ARRAY_FREE(&rest);
    return kept;
}

uint64_t recording_back(recording *self, uint64_t steps) {
    const log_entry *log = self->log.items;
    size_t cut = self->position;
    uint64_t undone = 0;
    for (size_t i = self->position; undone < steps && i-- > 0;)
        if (log[i].kind == ENTRY_STEP) {
            cut = i;
            undone++;
        }
    if (!undone)
        return 0;
    while (cut > 0 && log[cut].thread == 0 && log[cut - 1].kind == ENTRY_GIVE &&
           log[cut - 1].thread == 0)
        cut--;
    run_again_to(self, hoist_gifts(self, cut));
    return undone;
}

uint64_t recording_forward(recording *self, uint64_t steps) {
    uint64_t redone = 0;
    while (self->position < self->log.count) {
        entry_kind kind = self->log.items[self->position].kind;
        if ((redone == steps && kind != ENTRY_CONTENTS) || !redo(self))
            break;
        redone += kind == ENTRY_STEP;
    }
    return redone;
}

static uint64_t steps_between(const recording *self, size_t from, size_t to) {
    uint64_t steps = 0;
    for (size_t i = from; i < to; i++)
        steps += self->log.items[i].kind == ENTRY_STEP;
    return steps;
}

uint64_t recording_steps_done(const recording *self) {
    return steps_between(self, 0, self->position);
}

uint64_t recording_steps_undone(const recording *self) {
    return steps_between(self, self->position, self->log.count);
}
