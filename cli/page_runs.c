#include "cli/page_runs.h"

#include "cli/command.h"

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

static bool send_replay(void *context, run_request wanted, const trace_consumer *to, problem *why) {
    const char *const *words = context;
    if (wanted.shown ? !wanted.shown->replay : !words)
        return FAIL(why, "it has no replay line");
    session *scratch = session_new();
    bool ran;
    if (wanted.shown) {
        ran = command_run_line_silently(scratch, wanted.shown->replay, why);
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
