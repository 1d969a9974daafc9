#include "cli/session/move.h"

#include <assert.h>

#include "base/parallel.h"
#include "cli/common/reply.h"
#include "cli/view/event_lines.h"

enum { MAX_EVENTS_SHOWN = 500, SHOWN_WHEN_ENDLESS = 12 };

typedef struct {
    const char *name; /* in JSON */
    const char *opening;
    exit_status status;
    bool ends_move;
} outcome_row;

static const outcome_row outcomes[] = {
    [RUN_DONE] = {"done", "", STATUS_FINE, false},
    [RUN_IDLE] = {"idle", "", STATUS_FINE, false},
    [RUN_WAITING] = {"waiting", "", STATUS_FINE, false},
    [RUN_NO_CHOICE] = {"refused", "", STATUS_BAD_INPUT, true},
    [RUN_DEADLOCK] = {"deadlock", "deadlock: ", STATUS_FAILED, true},
    [RUN_FAULTED] = {"fault", "fault: ", STATUS_FAILED, true},
    [RUN_ENDLESS] = {"endless", "gave up: ", STATUS_NO_ANSWER, true},
    [RUN_FULL] = {"full", "gave up: ", STATUS_NO_ANSWER, true},
    [RUN_STOPPED] = {"interrupted", "", STATUS_NO_ANSWER, true},
    [RUN_PAUSED] = {"paused", "", STATUS_FINE, true},
};

move move_begin(session *current) {
    const recording *run = current->run;
    assert(!run != !current->record);
    return (move){
        .current = current,
        .position = run ? recording_position(run) : current->record->steps_done,
        .first_event = session_events(current)->count,
        .most_shown = MAX_EVENTS_SHOWN,
        .json = cJSON_CreateObject(),
    };
}

void move_remark(move *self, exit_status status, const char *format, ...) {
    text words = {0};
    TEXT_ADD_ARGUMENTS(&words, format);
    ARRAY_PUSH(&self->remarks,
               {session_events(self->current)->count, status, text_release(&words)});
    self->status = worse_status(self->status, status);
}

void move_note(move *self, run_outcome outcome) {
    if (outcome.status == RUN_PAUSED) { /* the step may also have led to a wait or a deadlock */
        self->ending = RUN_PAUSED;
        outcome.status = RUN_DONE;
    }
    outcome.status = status_after(self->current->run, outcome);
    const outcome_row *row = &outcomes[outcome.status];
    const fault *fell = machine_fault(session_machine(self->current));
    if (outcome.status == RUN_FAULTED && fell && fell->kind == FAULT_UNMODELLED)
        row = &outcomes[RUN_ENDLESS];
    text story = {0};
    tell_outcome(self->current->run, outcome, &story);
    if (story.length)
        move_remark(self, row->status, "%s%s", row->opening, text_string(&story));
    text_free(&story);
    if (row->ends_move)
        self->ending = outcome.status;
    bool ran_long = session_events(self->current)->count > self->first_event + self->most_shown;
    if (row->ends_move && ran_long)
        self->most_shown = SHOWN_WHEN_ENDLESS;
}

void move_note_lost_contents(move *self, const char *cause) {
    if (stop_requested() && !machine_fault(session_machine(self->current))) {
        move_note(self, (run_outcome){RUN_STOPPED, 0});
        return;
    }
    self->ending = machine_fault(session_machine(self->current)) ? RUN_FAULTED : RUN_DEADLOCK;
    move_remark(self, STATUS_FAILED, "%sin checking the contents, %s",
                outcomes[self->ending].opening, cause);
}

void move_steps(move *self, turn next) {
    playback *record = self->current->record;
    if (self->ending != RUN_DONE)
        return;
    session_choose_thread(self->current, next.thread);
    if (!record)
        move_note(self, run_turn(self->current->run, next));
    else if (!playback_step_thread(record, next.thread, next.steps) && next.steps != TO_THE_END)
        move_remark(self, STATUS_FINE, "the trace has no further step of %s",
                    thread_name(next.thread).letters);
}

void move_until(move *self, uint32_t thread, event_kind kind) {
    playback *record = self->current->record;
    run_outcome outcome = {RUN_DONE, thread};
    session_choose_thread(self->current, thread);
    if (!record)
        outcome = run_until(self->current->run, thread, kind);
    if (record ? !playback_until(record, thread, kind) : outcome.status == RUN_IDLE) {
        move_remark(self, STATUS_FINE, "%s came to its end with no %s", thread_name(thread).letters,
                    event_kind_name(kind));
        outcome.status = RUN_DONE;
    }
    if (!record)
        move_note(self, outcome);
}

static size_t first_shown(const move *self) {
    size_t end = session_events(self->current)->count;
    return end > self->first_event + self->most_shown ? end - self->most_shown : self->first_event;
}

static void print_events(const move *self, size_t first, size_t end) {
    if (first < end)
        print_event_lines(stdout, session_header(self->current), session_events(self->current),
                          (event_selection){.first = first, .end = end});
}

static void print_line(style look, const char *words) {
    text line = {0};
    text_add_line(&line, look, "  %s", words);
    print_text(&line);
}

static void print_move(const move *self) {
    size_t next = first_shown(self), end = session_events(self->current)->count;
    if (self->most_shown && next > self->first_event)
        print_line(DIM, "⋮ 'trace' shows the earlier events");
    ARRAY_EACH(said, &self->remarks) {
        print_events(self, next, said->before);
        next = said->before > next ? said->before : next;
        print_line(said->status == STATUS_FAILED ? RED : PLAIN, said->words);
    }
    print_events(self, next, end);
}

static void describe_move(const move *self) {
    const event_list *events = session_events(self->current);
    json_add_string(self->json, "outcome", outcomes[self->ending].name);
    json_add_count(self->json, "trace_events", events->count);
    cJSON *remarks = cJSON_AddArrayToObject(self->json, "remarks");
    ARRAY_EACH(said, &self->remarks)
        json_append_string(remarks, said->words);
    event_selection made = {.first = first_shown(self), .end = events->count};
    cJSON_AddItemToObject(self->json, "events",
                          event_lines_json(session_header(self->current), events, made));
}

static void undo(const move *self) {
    recording *run = self->current->run;
    if (!run)
        playback_seek(self->current->record, self->position);
    else if (recording_position(run) >= self->position)
        recording_truncate(run, self->position);
    else
        while (recording_position(run) < self->position && recording_forward(run, 1))
            continue;
}

static void choose_last_thread(const move *self) {
    const event_list *events = session_events(self->current);
    if (events->count > self->first_event && ARRAY_LAST(events).thread)
        session_choose_thread(self->current, ARRAY_LAST(events).thread);
}

exit_status move_end(move *self, const arguments *given, problem *why) {
    choose_last_thread(self);
    const char *path = flag_value(given, "--json");
    if (path)
        describe_move(self);
    bool written = write_json(path, self->json, why);
    if (!written)
        undo(self);
    else if (!is_standard_output(path))
        print_move(self);
    ARRAY_EACH(said, &self->remarks)
        free(said->words);
    ARRAY_FREE(&self->remarks);
    if (written && self->ending == RUN_NO_CHOICE)
        problem_set(why, "that step has no such choice; 'show' lists those that it has");
    return written ? self->status : STATUS_BAD_INPUT;
}
