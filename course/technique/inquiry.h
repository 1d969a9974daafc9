/* What runs have shown of the facts that a rubric asks for.
 *
 * Runs can only refute a fact. Each starts open, and stays so unless some run goes against it. The
 * first such run gives the feedback: what happened, what to change, and a line that replays it. */
#ifndef COURSE_TECHNIQUE_INQUIRY_H
#define COURSE_TECHNIQUE_INQUIRY_H

#include "course/technique/fact.h"
#include "engine/replay/recording.h"

/* Owns its texts. */
typedef struct {
    setup empty;         /* the algorithm and its reclamation scheme */
    bool may_be_bounded; /* so a run that fails may only have asked too much of it */
    fact_set open;       /* those asked for that no run has refuted yet */
    uint64_t runs[FACT_COUNT];
    text refutations[FACT_COUNT]; /* a sentence and a replay line */
} fact_inquiry;

static inline bool is_open(const fact_inquiry *self, fact_id id) {
    return self->open & FACT_BIT(id);
}
/* Closes those of the facts that are open. `run`, unless NULL, has just shown it. */
void refute(fact_inquiry *self, fact_set facts, const recording *run, const char *format, ...)
    PRINTF_LIKE(4, 5);
/* Counts one more run for each of them. */
void count_run(fact_inquiry *self, fact_set facts);
void fact_inquiry_free(fact_inquiry *self);

/* Indented, and ready to paste into a shell. */
void add_replay_line(text *to, const char *commands);
/* The one that plays the run as far as it has got, and then gives `last`. Nothing if that would be
 * too long to paste. */
void add_replay_of(text *to, const recording *run, const char *last);

#endif
