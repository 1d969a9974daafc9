#include "cli/page_runs.h"

#include <string.h>
#include <strings.h>

#include "cli/command.h"
#include "cli/common/script.h"

#define SAMPLE_RUN "random --threads 2 --ops 3 --range 6 --update 80 --seed 1"

static bool send_session(void *context, run_request wanted, const trace_consumer *to,
                         problem *why) {
    const session *current = context;
    if (!session_header(current) ||
        (wanted.shown && wanted.shown->event > session_events(current)->count))
        return FAIL(why, "its replay line does not get that far");
    bool sent = to->begin(to->context, session_header(current), why);
    ARRAY_EACH(next, session_events(current))
        sent = sent && to->take(to->context, next, why);
    return sent;
}

run_source session_runs(session *current) {
    return (run_source){send_session, current};
}

static bool only_runs(const word_list *words) {
    const command *row = command_named(words->items[0]);
    if (!row || row == command_named("new") ||
        (row->group != GROUP_STRUCTURE && row->group != GROUP_SCHEDULE &&
         row != command_named("audit") && row != command_named("verify")))
        return false;
    for (const flag *each = row->flags; each && each->name; each++)
        ARRAY_EACH(word, words)
            if (is_output_kind(each->kind) && !strncasecmp(*word, each->name, strlen(each->name)))
                return false;
    return true;
}

/* The line may come from a file, which must not get to write anything. */
static bool check_replay_line(const char *line, problem *why) {
    script rest = script_of(line, strlen(line));
    statement next;
    bool harmless = true;
    while (harmless && script_next(&rest, &next, why) == SCRIPT_COMMAND) {
        harmless = only_runs(&next.words);
        word_list_free(&next.words);
    }
    return harmless || FAIL(why, "its replay line does more than replay");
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
        ran = check_replay_line(wanted.shown->replay, why) &&
              command_run_line_silently(scratch, wanted.shown->replay, why) &&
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
