/* Going back means running again, from the latest checkpoint that is early enough, or else from the
 * setup. A checkpoint is a copy of the machine. A long run takes one each time that it has grown by
 * a sixteenth, and keeps a few, which lie the closer together the later they are. So going back
 * costs about as much as the steps that it undoes.
 *
 * Checkpoints are in order, and none lies beyond the present position. */
#include "engine/replay/recording.h"

#include "base/parallel.h"
#include "engine/replay/room.h"

enum { MAX_CHECKPOINTS = 8, LEAST_GAP = 8192, GAPS_IN_A_RUN = 16, RUN_UP = 1024 };
enum { USUAL_LENGTH = 512 }; /* of a random run, which would spend a twentieth on growing */
/* From so many nodes on, the set-up or the contents take longer than a copy. */
enum { LARGE_HEAP = 256, ROOM_FOR_A_NODE = 1024 };

typedef struct {
    size_t position;
    machine *copy;
} checkpoint;

typedef ARRAY(log_entry) entry_list;

struct recording {
    setup start;
    machine *simulator;
    event_sink sink;
    event_list events;
    entry_list log;
    size_t position; /* the entries from here on have been undone */
    bool keeps_events;
    ARRAY(checkpoint) checkpoints;
    size_t checkpoint_due; /* a position */
    step_watcher watcher;
};

static void drop_checkpoints_after(recording *self, size_t position) {
    while (self->checkpoints.count && ARRAY_LAST(&self->checkpoints).position > position)
        machine_free(self->checkpoints.items[--self->checkpoints.count].copy);
}

/* Drops the one that leaves the smallest gap for its distance from the present. */
static void thin_checkpoints(recording *self) {
    checkpoint *all = self->checkpoints.items;
    size_t least = 0;
    double smallest = 2;
    for (size_t i = 1; i + 1 < self->checkpoints.count; i++) {
        double gap = (double)(all[i + 1].position - all[i - 1].position) /
                     (double)(self->position - all[i - 1].position + 1);
        if (gap < smallest) {
            smallest = gap;
            least = i;
        }
    }
    machine_free(all[least].copy);
    for (self->checkpoints.count--; least < self->checkpoints.count; least++)
        all[least] = all[least + 1];
}

static size_t heap_size(const recording *self) {
    return machine_heap(self->simulator)->nodes.count;
}

static void plan_checkpoint(recording *self) {
    self->checkpoint_due = self->position + LEAST_GAP + self->position / GAPS_IN_A_RUN;
}

static void take_checkpoint(recording *self) {
    plan_checkpoint(self);
    if (!self->keeps_events || machine_fault(self->simulator) ||
        !has_room_for((uint64_t)heap_size(self) * ROOM_FOR_A_NODE))
        return;
    ARRAY_PUSH(&self->checkpoints, (checkpoint){self->position, machine_copy(self->simulator)});
    if (self->checkpoints.count > MAX_CHECKPOINTS)
        thin_checkpoints(self);
}

static recording *started(recording *self, const setup *start, problem *why) {
    self->start = setup_copy(start);
    self->simulator = machine_new(&self->start, self->sink, why);
    if (!self->simulator) {
        recording_free(self);
        return NULL;
    }
    plan_checkpoint(self);
    if (heap_size(self) > LARGE_HEAP)
        take_checkpoint(self);
    return self;
}

recording *recording_new(const setup *start, problem *why) {
    recording *self = allocate(1, sizeof *self);
    self->sink = event_list_sink(&self->events);
    self->keeps_events = true;
    ARRAY_RESERVE(&self->events, USUAL_LENGTH);
    ARRAY_RESERVE(&self->log, USUAL_LENGTH);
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
    ARRAY_EACH(each, &self->checkpoints)
        machine_free(each->copy);
    ARRAY_FREE(&self->checkpoints);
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

bool recording_make_room(recording *self) {
    return self->events.count < MAX_KEPT_EVENTS && make_room_for_events(&self->events);
}

size_t recording_position(const recording *self) {
    return self->position;
}

const log_entry *recording_entry(const recording *self, size_t position) {
    return &self->log.items[position];
}

/* Gives the entry. Doing just what was undone keeps the rest ready to be redone. */
static inline log_entry *note(recording *self, entry_kind kind, uint32_t thread, operation op,
                              step_choice choice) {
    const log_entry *undone =
        self->position < self->log.count ? &self->log.items[self->position] : NULL;
    if (!undone || undone->kind != kind || undone->thread != thread || undone->op.code != op.code ||
        undone->op.key != op.key || undone->choice != choice) {
        ARRAY_RESERVE(&self->log, self->position + 1);
        self->log.count = self->position + 1;
    }
    log_entry *entry = &self->log.items[self->position++];
    *entry = (log_entry){.kind = kind, .thread = thread, .op = op, .choice = choice};
    return entry;
}

void recording_give(recording *self, uint32_t thread, operation op) {
    machine_give(self->simulator, thread, op);
    note(self, ENTRY_GIVE, thread, op, 0);
}

static ALWAYS_INLINE step_result step_and_note(recording *self, uint32_t thread,
                                               step_choice choice) {
    if (machine_fault(self->simulator))
        return STEP_FAULTED;
    thread_state before = machine_state(self->simulator, thread);
    step_result result = machine_step_with(self->simulator, thread, choice);
    if (result == STEP_REFUSED)
        return result;
    log_entry *step = note(self, ENTRY_STEP, thread, (operation){0}, choice);
    step->before = before;
    step->after = machine_state(self->simulator, thread);
    if (result == STEP_TAKEN && self->position >= self->checkpoint_due)
        take_checkpoint(self);
    return result;
}

step_result recording_step_with(recording *self, uint32_t thread, step_choice choice) {
    return step_and_note(self, thread, choice);
}

step_result recording_step(recording *self, uint32_t thread) {
    return recording_step_with(self, thread, 0);
}

step_result recording_step_fairly(recording *self, uint32_t thread, rng *random, schedule *taken) {
    step_choice choice = machine_fair_choice(self->simulator, thread, random);
    step_result result = step_and_note(self, thread, choice);
    if (taken && result != STEP_REFUSED)
        schedule_add(taken, (turn){thread, 1, choice});
    return result;
}

bool recording_contents(recording *self, problem *why) {
    bool was_sound = !machine_fault(self->simulator);
    bool found = machine_contents(self->simulator, why);
    if (found || (was_sound && machine_fault(self->simulator)))
        note(self, ENTRY_CONTENTS, 0, (operation){0}, 0);
    if (found && heap_size(self) > LARGE_HEAP)
        take_checkpoint(self);
    return found;
}

/* False if it cannot be done any more, which only Ctrl-C or hidden state can cause. */
static bool redo(recording *self) {
    log_entry next = self->log.items[self->position];
    size_t before = self->position;
    problem ignored;
    if (next.kind == ENTRY_GIVE)
        recording_give(self, next.thread, next.op);
    else if (next.kind == ENTRY_STEP)
        recording_step_with(self, next.thread, next.choice);
    else
        recording_contents(self, &ignored);
    if (self->position == before && !stop_requested())
        self->log.count = before;
    return self->position > before;
}

/* Returns to a checkpoint, or to the start. False if the run has to stay as it is. */
static bool rewind_before(recording *self, size_t position) {
    drop_checkpoints_after(self, position);
    checkpoint from = self->checkpoints.count ? ARRAY_LAST(&self->checkpoints) : (checkpoint){0};
    problem ignored;
    machine *earlier =
        from.copy ? machine_copy(from.copy) : machine_new(&self->start, (event_sink){0}, &ignored);
    if (!earlier) /* hidden state again */
        return false;
    machine_listen(earlier, self->sink, NULL);
    machine_free(self->simulator);
    self->simulator = earlier;
    event_list_truncate(&self->events, machine_events(earlier));
    self->position = from.position;
    plan_checkpoint(self);
    return true;
}

/* One step back is seldom the last, so a checkpoint is left shortly before the goal. */
static void run_again_to(recording *self, size_t position, bool may_stop) {
    if (!rewind_before(self, position))
        return;
    size_t run_up = position > self->position + LEAST_GAP ? position - RUN_UP : SIZE_MAX;
    while (self->position < position && !(may_stop && stop_requested()) && redo(self))
        if (self->position == run_up)
            take_checkpoint(self);
}

void recording_truncate(recording *self, size_t position) {
    if (position >= self->position)
        return;
    run_again_to(self, position, false);
    self->log.count = self->position;
}

void recording_withdraw(recording *self, uint32_t thread) {
    log_entry *log = self->log.items;
    size_t gift = self->position - 1;
    while (log[gift].kind != ENTRY_GIVE || log[gift].thread != thread)
        gift--;
    self->log.count = self->position - 1;
    for (size_t i = gift; i < self->log.count; i++)
        log[i] = log[i + 1];
    drop_checkpoints_after(self, gift);
    run_again_to(self, self->log.count, false);
}

void recording_set_watcher(recording *self, step_watcher watcher) {
    self->watcher = watcher;
}

bool recording_pauses(const recording *self, uint32_t thread) {
    return self->watcher.pauses && self->watcher.pauses(self->watcher.context, thread);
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
    drop_checkpoints_after(self, cut);
    run_again_to(self, hoist_gifts(self, cut), true);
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
