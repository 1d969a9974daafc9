#include "course/rubric.h"

#include <string.h>

#include "engine/replay/replay.h"
#include "engine/replay/scheduler.h"
#include "explore/verify.h"
#include "report/properties.h"

enum { RANDOM_THREADS = 3, RANDOM_OPERATIONS = 6, RANDOM_KEYS = 10, RANDOM_SEED = 1 };

typedef struct {
    const lab *of;
    const cset_algorithm *algorithm;
    grade *result;
    const grading_options *options;
    bool *searched; /* for each item */
} item_judge;

static bool tell_finding(const item_judge *self, text *to, property_id id, const finding *found) {
    if (found->verdict == VIOLATED)
        self->options->render_witness(to, id, &found->witness);
    else if (found->verdict == UNTESTED)
        text_add(to, "%s is untested, which is not held: it needs %s.\n", property_of(id)->name,
                 property_of(id)->needs);
    return found->verdict == HELD;
}

static void judge_item(const item_judge *self, size_t place, const search_result *found) {
    const rubric_item *item = &self->of->rubric.items[place];
    item_grade *earned = &self->result->items.items[place];
    bool any_unknown = false;
    /* After a deadlock or a fault, the rest of that run was never seen. */
    PROPERTY_EACH(id, item->holds | ALWAYS_CHECKED) {
        const finding *each = &found->report.findings[id];
        any_unknown |= each->verdict == UNKNOWN;
        if (has_property(item->holds, id) || each->verdict == VIOLATED)
            earned->passed &= tell_finding(self, &earned->feedback, id, each);
    }
    if (found->ending == SEARCH_OUT_OF_STEPS) {
        text_add_string(&earned->feedback, "The search did not end within this lab's budget of ");
        text_add_count(&earned->feedback, (uint64_t)self->of->steps, "step.\n", "steps.\n");
    } else if (any_unknown && found->ending != SEARCH_FAILURE_FOUND) {
        add_lines(&earned->feedback, found->cause.message);
    }
}

/* Random runs prove nothing, so only a violation counts. */
static void judge_item_by_samples(const item_judge *self, size_t place, const search_result *found,
                                  const search_result *sampled) {
    item_grade *earned = &self->result->items.items[place];
    PROPERTY_EACH(id, self->of->rubric.items[place].holds | ALWAYS_CHECKED)
        if (sampled->report.findings[id].verdict == VIOLATED)
            earned->passed &=
                tell_finding(self, &earned->feedback, id, &sampled->report.findings[id]);
    if (earned->passed)
        text_add(&earned->feedback, "Held in %s,\nand in %s.\n", found->report.coverage,
                 sampled->report.coverage);
    else
        text_add(&earned->feedback, "A random run found this, beyond the search of %s.\n",
                 found->report.coverage);
}

/* False, with nothing to free, if it ended the grading. */
static bool try_to_verify(const item_judge *self, const verify_options *options,
                          search_result *found) {
    problem why;
    if (!verify(options, found, &why)) {
        grade_reject(self->result, GRADE_REFUSED, "%s", why.message);
        return false;
    }
    if (found->ending != SEARCH_OUT_OF_MEMORY && found->ending != SEARCH_INTERRUPTED)
        return true;
    grade_reject(self->result, GRADE_NOT_GRADED, "%s", found->cause.message);
    search_result_free(found);
    return false;
}

static bool shares_search(const item_judge *self, size_t first, size_t other) {
    const rubric_item *items = self->of->rubric.items;
    return items[other].holds && !self->searched[other] &&
           items[first].required == items[other].required &&
           memcmp(&items[first].bounds, &items[other].bounds, sizeof(search_bounds)) == 0;
}

/* A search's bounds are small, and code can be right within them alone. */
static void sample_for(const item_judge *self, size_t first, verify_options options,
                       const search_result *found) {
    const item_grade *earned = self->result->items.items;
    options.samples = (uint64_t)self->of->runs;
    options.seed = RANDOM_SEED;
    if (!asks_thread_id(self->algorithm) || self->algorithm->set_operations)
        options.search.threads = RANDOM_THREADS;
    options.search.operations = RANDOM_OPERATIONS;
    options.search.keys = RANDOM_KEYS;
    options.search.checks = 0;
    for (size_t i = first; i < self->of->rubric.count; i++)
        if (shares_search(self, first, i) && earned[i].passed)
            options.search.checks |= self->of->rubric.items[i].holds;
    search_result sampled;
    if (!options.search.checks || !try_to_verify(self, &options, &sampled))
        return;
    for (size_t i = first; i < self->of->rubric.count; i++)
        if (shares_search(self, first, i) && earned[i].passed)
            judge_item_by_samples(self, i, found, &sampled);
    search_result_free(&sampled);
}

/* One search serves all the items that have its bounds. False if it ended the grading. */
static bool search_for(const item_judge *self, size_t first) {
    search_bounds bounds = self->of->rubric.items[first].bounds;
    verify_options options = {.search = {.scene.start.algorithm = self->algorithm,
                                         .threads = (unsigned)bounds.threads,
                                         .operations = (unsigned)bounds.operations,
                                         .keys = (unsigned)bounds.keys,
                                         .first_failure = self->of->rubric.items[first].required,
                                         .jobs = 1,
                                         .bytes = self->options->bytes / 2,
                                         .steps = (uint64_t)self->of->steps}};
    for (size_t i = first; i < self->of->rubric.count; i++)
        options.search.checks |=
            shares_search(self, first, i) ? self->of->rubric.items[i].holds : 0;
    search_result found;
    if (!try_to_verify(self, &options, &found))
        return false;
    for (size_t i = first; i < self->of->rubric.count; i++)
        if (shares_search(self, first, i))
            judge_item(self, i, &found);
    sample_for(self, first, options, &found);
    for (size_t i = first; i < self->of->rubric.count; i++)
        self->searched[i] |= shares_search(self, first, i);
    search_result_free(&found);
    return self->result->status == GRADE_JUDGED;
}

static void give(recording *run, uint32_t thread, const char *words) {
    program operations = {0};
    problem ignored; /* check_gradable has read them */
    parse_program(machine_setup(recording_machine(run))->algorithm, words, &operations, &ignored);
    ARRAY_EACH(each, &operations)
        recording_give(run, thread, *each);
    ARRAY_FREE(&operations);
}

static bool b_gets_past(recording *run, const rubric_item *item, text *feedback) {
    size_t position = recording_position(run);
    run_outcome outcome = run_steps(run, 2, TO_THE_END);
    if (outcome.status == RUN_DONE) {
        recording_truncate(run, position);
        return true;
    }
    text story = {0};
    text_add(&story, "While A's %s is stopped in its modify phase, B's %s cannot finish.\n",
             item->stopped, item->passes);
    tell_outcome(run, outcome, &story);
    text_add_string(&story, "\nTo see it: ");
    replay_commands(run, NULL, &story);
    text_add_string(&story, "; show");
    add_lines(feedback, text_string(&story));
    text_free(&story);
    return false;
}

static bool judge_passing(const item_judge *self, const rubric_item *item, text *feedback) {
    problem why;
    recording *run =
        recording_new(&(setup){.algorithm = self->algorithm, .initial = self->of->initial}, &why);
    if (!run) {
        add_lines(feedback, why.message);
        return false;
    }
    give(run, 1, item->stopped);
    give(run, 2, item->passes);
    bool passed = true, stopped = false;
    for (int step = 0; passed && step < STEP_BUDGET && recording_step(run, 1) == STEP_TAKEN;
         step++) {
        if (machine_view(recording_machine(run), 1).phase != PHASE_MODIFY)
            continue;
        stopped = true;
        passed = b_gets_past(run, item, feedback);
    }
    recording_free(run);
    if (!stopped)
        add_lines(feedback, "The operation that is to be stopped never gets to a modify phase.");
    return passed && stopped;
}

/* False if there is no point in going on. */
static bool judge_items(const item_judge *self, bool required) {
    bool all_passed = true;
    for (size_t i = 0; i < self->of->rubric.count; i++) {
        const rubric_item *item = &self->of->rubric.items[i];
        item_grade *earned = &self->result->items.items[i];
        if (item->required != required)
            continue;
        if (item->holds && !self->searched[i] && !search_for(self, i))
            return false;
        if (item->stopped && earned->passed)
            earned->passed = judge_passing(self, item, &earned->feedback);
        all_passed &= earned->passed;
    }
    return all_passed;
}

void judge_rubric(const lab *of, const cset_algorithm *algorithm, grade *result,
                  const grading_options *options) {
    item_judge self = {of, algorithm, result, options, allocate(of->rubric.count, sizeof(bool))};
    result->status = GRADE_JUDGED;
    ARRAY_EACH(item, &result->items)
        item->passed = true;
    if (judge_items(&self, true)) {
        judge_items(&self, false);
    } else if (result->status == GRADE_JUDGED) {
        text_add_string(&result->remark, "fails a required item");
        text_add_string(&result->feedback, "Nothing counts until every required item passes.\n");
        for (size_t i = 0; i < of->rubric.count; i++)
            result->items.items[i].passed &= of->rubric.items[i].required;
    }
    free(self.searched);
}
