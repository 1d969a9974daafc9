/* Base point consistency in its three strengths. */
#include "engine/replay/notation.h"
#include "explore/executions/parts.h"

enum { STATES_TOLD = 3 };

/* The states that may be a reader's regularity base points: the last before it, and those of the
 * updates that overlap it. */
typedef struct {
    size_t first, last;
} state_range;

static state_range range_of(const timeline *line, const call *reader) {
    state_range range = {0};
    ARRAY_EACH(update, &line->updates) {
        range.first += (*update)->end < reader->begin;
        range.last += (*update)->begin < reader->end;
    }
    return range;
}

static const call *run_from(judge *self, const timeline *line, size_t state, const call *again) {
    const solo_run *run =
        sequential_run(self->post_states, line->states.items[state], again->op, again->maker);
    return run ? &run->done : NULL;
}

static bool is_base_point(judge *self, const timeline *line, size_t state, const call *reader,
                          const local_state *local) {
    const call *alone = run_from(self, line, state, reader);
    return alone && call_reaches(alone, local->hash);
}

/* Past the range if there is none. */
static size_t first_base_point(judge *self, const timeline *line, state_range range,
                               const call *reader, const local_state *local) {
    while (range.first <= range.last && !is_base_point(self, line, range.first, reader, local))
        range.first++;
    return range.first;
}

bool has_base_point(judge *self, const timeline *line, const call *reader,
                    const local_state *local) {
    state_range near = range_of(line, reader);
    state_range all = {0, line->updates.count};
    return first_base_point(self, line, near, reader, local) <= near.last ||
           first_base_point(self, line, all, reader, local) <= all.last;
}

static verdict verdict_for(const judge *self, bool found) {
    return found ? HELD : sequential_is_spent(self->post_states) ? UNKNOWN : VIOLATED;
}

void word_local_state(text *to, const call *of, const local_state *local) {
    word_call(to, of);
    text_add_string(to, " has read ");
    word_reads(to, of, local->actions);
    if (local->event == of->end) {
        text_add_string(to, ", and returns ");
        word_result(to, of->result);
    }
}

static void word_runs_alone(judge *self, text *to, const timeline *line, state_range range,
                            const call *reader) {
    for (size_t state = range.first; state <= range.last && state < range.first + STATES_TOLD;
         state++) {
        const call *alone = run_from(self, line, state, reader);
        text_add_string(to, state == range.first ? " Run alone from " : "; from ");
        word_post_state(to, line, state);
        text_add_string(to, " it reads ");
        word_reads(to, alone, alone->actions.count);
        text_add_string(to, has_returned(alone) ? " and returns " : " and never returns");
        if (has_returned(alone))
            word_result(to, alone->result);
    }
    text_add_string(to, range.last >= range.first + STATES_TOLD ? "; and so on." : ".");
}

static void tell_no_point(judge *self, finding *of, const timeline *line, const call *reader,
                          const local_state *local, const char *lacking) {
    text sentence = {0};
    word_local_state(&sentence, reader, local);
    text_add(&sentence, ": a local state with no %s.", lacking);
    word_runs_alone(self, &sentence, line, range_of(line, reader), reader);
    show_accesses(of, line->calls, reader, local->actions);
    tell_violation(of, local->event, local->at, &sentence);
}

finding check_base_points(judge *self, const timeline *line) {
    finding result = {0};
    ARRAY_EACH(reader, &line->readers)
        ARRAY_EACH(local, &(*reader)->states)
            if (!local->condition &&
                note_case(&result, verdict_for(self, has_base_point(self, line, *reader, local))))
                tell_no_point(self, &result, line, *reader, local, "base point");
    return result;
}

finding check_regularity_points(judge *self, const timeline *line) {
    finding result = {0};
    ARRAY_EACH(reader, &line->readers) {
        state_range range = range_of(line, *reader);
        const local_state *last = has_returned(*reader) ? &ARRAY_LAST(&(*reader)->states) : NULL;
        if (last &&
            note_case(&result, verdict_for(self, first_base_point(self, line, range, *reader,
                                                                  last) <= range.last)))
            tell_no_point(self, &result, line, *reader, last,
                          "base point among the updates that overlap it or last precede it");
    }
    return result;
}

static void tell_inversion(judge *self, finding *of, const timeline *line, const call *earlier,
                           size_t its_point, const call *later) {
    const local_state *last = &ARRAY_LAST(&later->states);
    text sentence = {0};
    word_call(&sentence, later);
    text_add_string(&sentence, " begins after ");
    word_call(&sentence, earlier);
    text_add_string(&sentence, " has returned, and yet has only earlier base points. It returns ");
    word_result(&sentence, later->result);
    text_add_string(&sentence, " from ");
    word_post_state(&sentence, line,
                    first_base_point(self, line, range_of(line, later), later, last));
    text_add_string(&sentence, "; the other returned ");
    word_result(&sentence, earlier->result);
    text_add_string(&sentence, " from ");
    word_post_state(&sentence, line, its_point);
    text_add_string(&sentence, ".");
    show_call(of, earlier);
    show_accesses(of, line->calls, earlier, earlier->actions.count);
    show_accesses(of, line->calls, later, later->actions.count);
    tell_violation(of, later->end, last->at, &sentence);
}

/* Giving each reader the earliest point that it may have leaves the most for those after it. */
finding check_linearizability_points(judge *self, const timeline *line) {
    finding result = check_regularity_points(self, line);
    size_t *points = allocate(line->readers.count + 1, sizeof *points);
    for (size_t i = 0; result.verdict == HELD && i < line->readers.count; i++) {
        const call *reader = line->readers.items[i];
        state_range range = range_of(line, reader);
        size_t bound_by = i;
        for (size_t j = 0; j < i; j++)
            if (line->readers.items[j]->end < reader->begin && points[j] > range.first)
                range.first = points[bound_by = j];
        if (!has_returned(reader))
            continue;
        points[i] = first_base_point(self, line, range, reader, &ARRAY_LAST(&reader->states));
        result.verdict = verdict_for(self, points[i] <= range.last);
        if (result.verdict == VIOLATED)
            tell_inversion(self, &result, line, line->readers.items[bound_by], points[bound_by],
                           reader);
    }
    free(points);
    return result;
}
