#include "course/technique/resizing.h"

#include "engine/replay/scheduler.h"
#include "explore/witness/run_audit.h"

enum { STOPPED = 1, RIVAL = 2, NEW_KEYS = 4 };
/* A larger table gets fewer stops, since each run must fill it first. */
enum { FEWEST_STOPS = 4, MOST_STOPS = 24, FILLING_STEPS = 20000 };

typedef struct {
    fact_inquiry *inquiry;
    growing_insert growth;
    setup start;
    op_kind rival;
} growth_race;

/* The largest keys go first, as the likeliest to change their bucket. */
static void give_work(const growth_race *self, recording *run, uint32_t grower, uint32_t rival) {
    const cset_operation *own = self->start.algorithm->set_operations;
    cset_key key = self->growth.key;
    recording_give(run, grower, (operation){&own[OP_INSERT], key});
    bool adds = self->rival == OP_INSERT;
    for (cset_key other = adds ? key + NEW_KEYS : key - 1; other > (adds ? key : 0); other--)
        recording_give(run, rival, (operation){&own[self->rival], other});
}

static void tell_failure(recording *run, run_outcome outcome, text *story) {
    algorithm_report audited = {0};
    problem why;
    if (outcome.status != RUN_DONE)
        tell_outcome(run, outcome, story);
    else if (!recording_contents(run, &why))
        text_add_string(story, why.message);
    else if (audit_run(run, "growth", PROPERTY_BIT(LINEARIZABILITY), &audited, &why) &&
             audited.findings[LINEARIZABILITY].verdict == VIOLATED)
        text_add_string(story, audited.findings[LINEARIZABILITY].witness.text);
    algorithm_report_free(&audited);
}

static void play(const growth_race *self, uint32_t grower, uint64_t stop) {
    problem ignored; /* these inserts have been run before */
    recording *run =
        is_open(self->inquiry, GROWS_SAFELY) ? recording_new(&self->start, &ignored) : NULL;
    if (!run)
        return;
    give_work(self, run, grower, STOPPED + RIVAL - grower);
    run_steps(run, STOPPED, stop);
    run_steps(run, RIVAL, TO_THE_END);
    rng random = rng_seeded(stop);
    text story = {0};
    tell_failure(run, run_randomly(run, &random), &story);
    count_run(self->inquiry, FACT_BIT(GROWS_SAFELY));
    if (story.length)
        refute(self->inquiry, FACT_BIT(GROWS_SAFELY), run,
               "While insert %lld made the table grow, another thread used it: %s.",
               (long long)self->growth.key, story.bytes);
    text_free(&story);
    recording_free(run);
}

void race_with_growth(fact_inquiry *inquiry, growing_insert growth) {
    growth_race self = {inquiry, growth, .start = inquiry->empty};
    for (cset_key key = 1; key < growth.key; key++)
        ARRAY_PUSH(&self.start.initial, key);
    uint64_t stops = FEWEST_STOPS + FILLING_STEPS / (growth.steps_before + 1);
    stops = stops < MOST_STOPS ? stops : MOST_STOPS;
    for (self.rival = OP_INSERT; self.rival <= OP_SEARCH; self.rival++) {
        for (uint64_t stop = 1; stop <= stops; stop++) {
            play(&self, STOPPED, 1 + stop * growth.steps / (stops + 1));
            play(&self, RIVAL, stop);
        }
    }
    setup_free(&self.start);
}
