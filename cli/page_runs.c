#include "cli/page_runs.h"

#include <string.h>
#include <strings.h>

#include "cli/command.h"
#include "cli/common/script.h"

#define SAMPLE_RUN "random --threads 2 --ops 3 --range 6 --update 80 --seed 1"

static void add_coming_steps(const machine *simulator, coming_steps *to) {
    for (uint32_t thread = 0; simulator && thread < machine_threads(simulator); thread++) {
        thread_view view = machine_view(simulator, thread);
        if (view.started)
            ARRAY_PUSH(to, (coming_step){view.next, view.state == THREAD_BLOCKED, view.holder});
    }
}

/* A run done once more, since its machine knows what the threads may read only at its end. */
typedef struct {
    const recording *run;
    machine *again; /* NULL unless the model is c11 */
    size_t position;
} rerun;

static rerun rerun_of(const recording *run) {
    const setup *start = run ? machine_setup(recording_machine(run)) : NULL;
    problem ignored;
    bool has_older_values = start && start->model == MODEL_C11;
    return (rerun){run, .again = has_older_values ? machine_new(start, (event_sink){0}, &ignored)
                                                  : NULL};
}

/* Goes on to the end of the step that makes the event, unless it is there already. */
static void tell_older_values(rerun *self, uint64_t index, run_request wanted, void *context) {
    if (!self->again || machine_events(self->again) > index)
        return;
    while (machine_events(self->again) <= index && self->position < recording_position(self->run)) {
        const log_entry *next = recording_entry(self->run, self->position++);
        problem ignored;
        if (next->kind == ENTRY_GIVE)
            machine_give(self->again, next->thread, next->op);
        else if (next->kind == ENTRY_STEP)
            machine_step_with(self->again, next->thread, next->choice);
        else
            machine_contents(self->again, &ignored);
    }
    event_list values = {0};
    for (uint32_t thread = 0; thread < machine_threads(self->again); thread++) {
        pending_list own = machine_pending(self->again, thread);
        ARRAY_EACH(each, &own) {
            each->what.thread = thread;
            ARRAY_PUSH(&values, each->what);
        }
        ARRAY_FREE(&own);
    }
    wanted.note_older(context, &values);
    ARRAY_FREE(&values);
}

static bool send_session(void *context, run_request wanted, const trace_consumer *to,
                         problem *why) {
    const session *current = context;
    if (!session_header(current) ||
        (wanted.shown && wanted.shown->event > session_events(current)->count))
        return FAIL(why, "its replay line does not get that far");
    bool sent = to->begin(to->context, session_header(current), why);
    const event_list *events = session_events(current);
    rerun beside = rerun_of(current->run);
    for (size_t i = 0; sent && i < events->count; i++) {
        tell_older_values(&beside, i, wanted, to->context);
        sent = to->take(to->context, &events->items[i], why);
    }
    machine_free(beside.again);
    add_coming_steps(session_machine(current), wanted.coming);
    return sent;
}

run_source session_runs(session *current) {
    return (run_source){send_session, current};
}

static bool writes_nothing(const command *row, const word_list *words) {
    for (const flag *each = row->flags; each && each->name; each++)
        ARRAY_EACH(word, words)
            if (is_output_kind(each->kind) && !strncasecmp(*word, each->name, strlen(each->name)))
                return false;
    return row != command_named("new");
}

/* Only the commands that make the run, and not those that go on to judge it. The line may come
 * from a file, which must not get to write anything. */
static bool play_replay_line(session *scratch, const char *line, problem *why) {
    script rest = script_of(line, strlen(line));
    statement next;
    bool ran = true;
    while (ran && script_next(&rest, &next, why) == SCRIPT_COMMAND) {
        const command *row = command_named(next.words.items[0]);
        row = row ? row : command_named("do");
        if ((row->group == GROUP_STRUCTURE || row->group == GROUP_SCHEDULE) &&
            writes_nothing(row, &next.words))
            ran = command_run_silently(scratch, next.words.count, next.words.items, why);
        word_list_free(&next.words);
    }
    return ran;
}

/* The code may have been edited since the report was written. */
static bool check_same_run(const session *current, const witness *shown, problem *why) {
    const event_list *events = session_events(current);
    ARRAY_EACH(line, &shown->nearby)
        if (!events || line->index >= events->count ||
            events->items[line->index].kind != line->kind ||
            events->items[line->index].thread != line->thread)
            return FAIL(why, "its replay line gives another run with today's code");
    return true;
}

static bool send_replay(void *context, run_request wanted, const trace_consumer *to, problem *why) {
    const char *const *words = context;
    if (wanted.shown ? !wanted.shown->replay : !words)
        return FAIL(why, "it has no replay line");
    session *scratch = session_new();
    bool ran;
    if (wanted.shown) {
        ran = play_replay_line(scratch, wanted.shown->replay, why) &&
              check_same_run(scratch, wanted.shown, why);
    } else {
        char *use[] = {"use", "--", (char *)words[wanted.row], "4", "2", "6"};
        ran = command_run_silently(scratch, COUNT_OF(use), use, why) &&
              command_run_line_silently(scratch, SAMPLE_RUN, why);
    }
    bool sent = ran && send_session(scratch, wanted, to, why);
    session_free(scratch);
    return sent;
}

run_source replayed_runs(const char *const *words) {
    return (run_source){send_replay, (void *)words};
}
