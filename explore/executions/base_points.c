/* Base point consistency in its three strengths (Lev-Ari, Chockler and Keidar, "On Correctness
 * of Data Structures under Reads-Write Concurrency").
 *
 * A state is a base point of a reader's local state if the reader, run alone from there, reaches
 * that local state. Say a search reads head.next → 1, then 2 is inserted, and the search reads
 * 1.next → 2. Run alone after the insert it reads just that, so the state after the insert is a
 * base point.
 *
 * The candidates are the post-states: the initial state and the one after each update. Base
 * point consistency asks that every local state has a base point. A regularity base point, for a
 * reader's return, must follow an update that overlaps the reader or is the last before it.
 * Linearizability base points must also keep the order of readers that do not overlap. */
#include "explore/executions/base_points.h"

#include "explore/executions/witness.h"

enum { STATES_SHOWN = 3 };

/* The states that may be a reader's regularity base points: the last before it, and those of the
 * updates that overlap it. */
typedef struct {
    size_t first, last;
} state_range;

static state_range range_of(const execution *run, const call *reader) {
    state_range range = {0};
    ARRAY_EACH(update, &run->updates) {
        range.first += (*update)->end < reader->begin;
        range.last += (*update)->begin < reader->end;
    }
    return range;
}

static const call *run_from(execution_checker *self, const execution *run, size_t state,
                            const call *again) {
    const solo_run *alone =
        sequential_run(self->post_states, run->states.items[state], again->op, again->creator);
    return alone ? &alone->done : NULL;
}

static bool is_base_point(execution_checker *self, const execution *run, size_t state,
                          const call *reader, const local_state *local) {
    const call *alone = run_from(self, run, state, reader);
    return alone && call_reaches(alone, local->hash);
}

/* Past the range if there is none. */
static size_t first_base_point(execution_checker *self, const execution *run, state_range range,
                               const call *reader, const local_state *local) {
    while (range.first <= range.last && !is_base_point(self, run, range.first, reader, local))
        range.first++;
    return range.first;
}

bool has_base_point(execution_checker *self, const execution *run, const call *reader,
                    const local_state *local) {
    state_range near = range_of(run, reader);
    state_range all = {0, run->updates.count};
    return first_base_point(self, run, near, reader, local) <= near.last ||
           first_base_point(self, run, all, reader, local) <= all.last;
}

static verdict verdict_for(const execution_checker *self, bool found) {
    return found ? HELD : sequential_over_budget(self->post_states) ? UNKNOWN : VIOLATED;
}

static void word_runs_alone(execution_checker *self, text *to, const execution *run,
                            state_range range, const call *reader) {
    for (size_t state = range.first; state <= range.last && state < range.first + STATES_SHOWN;
         state++) {
        const call *alone = run_from(self, run, state, reader);
        text_add(to, "%s from %s it reads ", state == range.first ? " Run alone" : ";",
                 post_state_name(run, state));
        word_reads(to, alone, alone->actions.count);
        text_add_string(to, has_returned(alone) ? " and returns " : " and never returns");
        if (has_returned(alone))
            word_result(to, alone->result);
    }
    text_add_string(to, range.last >= range.first + STATES_SHOWN ? "; and so on." : ".");
}

static void explain_no_point(execution_checker *self, finding *of, const execution *run,
                             const call *reader, const local_state *local, const char *lacking) {
    text sentence = {0};
    word_local_state(&sentence, reader, local);
    text_add(&sentence, ": a local state with no %s.", lacking);
    word_runs_alone(self, &sentence, run, range_of(run, reader), reader);
    show_accesses(of, run->calls, reader, local->actions);
    set_witness(of, local->event, local->at, &sentence);
}

finding check_base_points(execution_checker *self, const execution *run) {
    finding result = {0};
    ARRAY_EACH(reader, &run->readers)
        ARRAY_EACH(local, &(*reader)->states)
            if (!local->condition &&
                note_case(&result, verdict_for(self, has_base_point(self, run, *reader, local))))
                explain_no_point(self, &result, run, *reader, local, "base point");
    return result;
}

finding check_regularity_points(execution_checker *self, const execution *run) {
    finding result = {0};
    ARRAY_EACH(reader, &run->readers) {
        state_range range = range_of(run, *reader);
        const local_state *last = has_returned(*reader) ? &ARRAY_LAST(&(*reader)->states) : NULL;
        if (last && note_case(&result, verdict_for(self, first_base_point(self, run, range, *reader,
                                                                          last) <= range.last)))
            explain_no_point(self, &result, run, *reader, last,
                             "base point among the updates that overlap it or last precede it");
    }
    return result;
}

static void explain_inversion(execution_checker *self, finding *of, const execution *run,
                              const call *earlier, size_t its_point, const call *later) {
    const local_state *last = &ARRAY_LAST(&later->states);
    text sentence = {0};
    size_t point = first_base_point(self, run, range_of(run, later), later, last);
    text_add(&sentence, "%s begins after %s has returned, and yet has only earlier base points. ",
             call_name(later), call_name(earlier));
    text_add(&sentence, "It returns %s from %s; the other returned %s from %s.", result_name(later),
             post_state_name(run, point), result_name(earlier), post_state_name(run, its_point));
    show_call(of, earlier);
    show_accesses(of, run->calls, earlier, earlier->actions.count);
    show_accesses(of, run->calls, later, later->actions.count);
    set_witness(of, later->end, last->at, &sentence);
}

/* Giving each reader the earliest point that it may have leaves the most for those after it. */
finding check_linearizability_points(execution_checker *self, const execution *run) {
    finding result = check_regularity_points(self, run);
    size_t *points = allocate(run->readers.count + 1, sizeof *points);
    for (size_t i = 0; result.verdict == HELD && i < run->readers.count; i++) {
        const call *reader = run->readers.items[i];
        state_range range = range_of(run, reader);
        size_t bound_by = i;
        for (size_t j = 0; j < i; j++)
            if (run->readers.items[j]->end < reader->begin && points[j] > range.first)
                range.first = points[bound_by = j];
        if (!has_returned(reader))
            continue;
        points[i] = first_base_point(self, run, range, reader, &ARRAY_LAST(&reader->states));
        result.verdict = verdict_for(self, points[i] <= range.last);
        if (result.verdict == VIOLATED)
            explain_inversion(self, &result, run, run->readers.items[bound_by], points[bound_by],
                              reader);
    }
    free(points);
    return result;
}
