#include "course/rubric.h"

#include <limits.h>
#include <string.h>

#include "base/characters.h"
#include "course/passing.h"
#include "course/technique/duels.h"
#include "course/technique/long_runs.h"
#include "engine/object_programs.h"
#include "explore/orders/weaken.h"
#include "report/properties.h"
#include "report/status.h"
#include "spec/spec.h"

enum { SEED = 1, RANDOM_THREADS = 3, RANDOM_OPERATIONS = 6, RANDOM_KEYS = 10 };
/* In percent. A run of plain C costs about three times as much. */
enum { PLAIN_FOLLOW_UP = 35 };
/* Keys this near the ends of an `int` are often kept for sentinels. */
enum { LARGEST_DUE_KEY = INT_MAX - 16 };

typedef struct {
    const lab *of;
    const cset_algorithm *algorithm;
    grade *result;
    const grading_options *options;
    bool *searched, *inquired; /* for each item */
} item_judge;

static const rubric_item *item_at(const item_judge *self, size_t place) {
    return &self->of->rubric.items[place];
}

/* Plain C frees its own memory, whatever scheme the lab has for cset.h. */
static setup setup_for(const item_judge *self, const rubric_item *item) {
    const cset_algorithm *algorithm = self->algorithm;
    bool takes_scheme = !algorithm->plain || item->setting.reclaim == RECLAIM_REUSE;
    return (setup){.algorithm = algorithm,
                   .reclaim = takes_scheme ? item->setting.reclaim : RECLAIM_NEVER,
                   .model =
                       item->setting.has_model ? item->setting.model : usual_model_of(algorithm),
                   .phases = PHASES_INFERRED};
}

/* Properties. */

/* After a deadlock or a fault the rest of that run was never seen, and under c11 a data race leaves
 * it undefined. */
static property_set implied_by(const setup *start) {
    bool may_race = start->model == MODEL_C11 && setup_has_races(start);
    return ALWAYS_CHECKED | (may_race ? PROPERTY_BIT(DATA_RACE_FREEDOM) : 0);
}

/* A cset.h file seldom has a way to race, and its leaks are a matter for FREES_REMOVED. */
static property_set asked_by(const item_judge *self, const rubric_item *item) {
    setup start = setup_for(self, item);
    return item->holds & ~(self->algorithm->plain ? 0 : PLAIN_PROPERTIES & ~implied_by(&start));
}

static verify_options options_for(const item_judge *self, const rubric_item *item) {
    const cset_algorithm *algorithm = self->algorithm;
    search_bounds bounds = item->setting.bounds;
    bool has_keys = !has_program_rules(algorithm) && kind_of_algorithm(algorithm) != &counter_spec;
    int64_t share = algorithm->plain ? PLAIN_FOLLOW_UP : 0;
    return (verify_options){.search = {.scene.start = setup_for(self, item),
                                       .threads = (unsigned)bounds.threads,
                                       .operations = (unsigned)bounds.operations,
                                       .keys = has_keys ? (unsigned)bounds.keys : 1,
                                       .jobs = 1,
                                       .bytes = self->options->bytes / 2,
                                       .steps = (uint64_t)self->of->steps},
                            .seed = SEED,
                            .follows_up = true,
                            .follow_up_percent =
                                (unsigned)(self->of->follow_up ? self->of->follow_up : share)};
}

static void add_names(text *to, property_set ids) {
    PROPERTY_EACH(id, ids) {
        ids &= ~PROPERTY_BIT(id);
        text_add(to, "%s%s", property_of(id)->name, !ids ? "" : ids & (ids - 1) ? ", " : " and ");
    }
}

/* Those with the same note share a sentence. `scope` says where they held, unless the note does. */
static void tell_held(text *to, property_set held, const char *scope,
                      const algorithm_report *judged) {
    while (held) {
        const char *note = judged->findings[next_property(held, 0)].note;
        property_set alike = 0;
        PROPERTY_EACH(id, held) {
            const char *other = judged->findings[id].note;
            if (note && other ? strcmp(note, other) == 0 : note == other)
                alike |= PROPERTY_BIT(id);
        }
        held &= ~alike;
        add_names(to, alike);
        if (scope)
            text_add(to, note ? " held in %s (%s).\n" : " held in %s.\n", scope, note);
        else
            text_add(to, " held %s.\n", note ? note : "in random schedules, not in all");
    }
}

static void tell_follow_up(text *to, property_set held, const algorithm_report *judged) {
    const cJSON *done = json_member(judged->more, "follow_up");
    property_set followed = held & ~PROGRESS_PROPERTIES & ~PROPERTY_BIT(STARVATION_FREEDOM);
    uint64_t runs = 0, threads = 0, unfinished = 0;
    if (!cJSON_IsTrue(json_member(done, "complete")) || !json_count(done, "runs", &runs) ||
        !json_count(done, "threads", &threads))
        return;
    if (followed) {
        /* Only failures are looked for in every run. */
        text_add(to, "Beyond those bounds, %s showed no violation of ",
                 followed & ~FAILURES ? "seeded runs"
                                      : counted(runs, "seeded run", "seeded runs").letters);
        add_names(to, followed);
        text_add(to, ", with up to %s.\n", counted(threads, "thread", "threads").letters);
    }
    ARRAY_EACH(warning, &judged->warnings)
        if (held & FAILURES)
            add_lines(to, intern_format("Note: %s", *warning));
    if (held & PROGRESS_PROPERTIES && json_count(done, "unfinished", &unfinished) && unfinished)
        text_add(to, "%s beyond them did not end, which may be a livelock.\n",
                 counted(unfinished, "run", "runs").letters);
}

/* What `verify` excuses as a limit is a wrong answer where the lab asks for a set of any keys. */
static bool tell_limits(const item_judge *self, text *to, const algorithm_report *judged) {
    const cJSON *limit;
    bool fine = self->of->may_be_bounded || !self->algorithm->capacity;
    if (!fine)
        text_add_string(to, "This lab asks for room for any number of values; remove .capacity.\n");
    cJSON_ArrayForEach(limit, json_member(judged->more, "limits")) {
        const cJSON *key = json_member(limit, "key");
        if (self->of->may_be_bounded ||
            (key && (key->valuedouble > LARGEST_DUE_KEY || key->valuedouble < -LARGEST_DUE_KEY)))
            continue;
        fine = false;
        text_add(to, "%s, but %s.\n",
                 self->of->spec ? "This lab asks for room for any number of values"
                                : "This lab asks for a set of any ints between INT_MIN and INT_MAX",
                 json_symbol(limit, "limit"));
        if (json_symbol(limit, "text") && json_symbol(limit, "replay")) {
            add_lines(to, intern_format("  %s", json_symbol(limit, "text")));
            add_replay_line(to, json_symbol(limit, "replay"));
        }
    }
    return fine;
}

static bool tell_violations(const item_judge *self, text *to, property_set ids,
                            const algorithm_report *judged) {
    PROPERTY_EACH(id, ids & violated_in(judged)) {
        self->options->render_witness(to, id, &judged->findings[id].witness);
        if (judged->findings[id].note)
            text_add(to, "  (%s)\n", judged->findings[id].note);
    }
    return !(ids & violated_in(judged));
}

static void tell_unsettled(const item_judge *self, text *to, property_set ids,
                           const search_result *found) {
    if (found->ending == SEARCH_OUT_OF_STEPS) {
        text_add_string(to, "The search did not end within this lab's budget of ");
        text_add_count(to, (uint64_t)self->of->steps, "step.\n", "steps.\n");
        return;
    }
    if (found->ending == SEARCH_FAILURE_FOUND) {
        text_add_string(to, "This was not judged, since the search ended at a failure.\n");
        return;
    }
    if (found->ending)
        add_lines(to, found->cause.message);
    PROPERTY_EACH(id, ids) {
        const finding *each = &found->report.findings[id];
        if (each->verdict == UNTESTED)
            text_add(to, "%s is untested, which is not held: %s%s.\n", property_of(id)->name,
                     each->note ? "" : "it needs ",
                     each->note ? each->note : property_of(id)->needs);
        else if (each->note && !found->ending)
            add_lines(to, intern_format("%s is unknown: %s", property_of(id)->name, each->note));
    }
}

static void judge_properties(const item_judge *self, size_t place, const verify_options *asked,
                             const search_result *found) {
    item_grade *earned = &self->result->items.items[place];
    text *to = &earned->feedback;
    const algorithm_report *judged = &found->report;
    property_set holds = asked_by(self, item_at(self, place));
    property_set unsettled = holds & ~with_verdict(judged, HELD);
    bool passed = tell_violations(self, to, holds | implied_by(&asked->search.scene.start), judged);
    if (passed && unsettled)
        tell_unsettled(self, to, unsettled, found);
    passed = passed && !unsettled &&
             (!has_property(holds, LINEARIZABILITY) || tell_limits(self, to, judged));
    earned->passed &= passed; /* its technique may have been judged with an earlier item's */
    if (!passed)
        return;
    const setup *start = &asked->search.scene.start;
    property_set sampled = self->algorithm->plain ? SP_PROPERTIES | PROPERTY_BIT(LEAK_FREEDOM) : 0;
    property_set only_sc = start->model == MODEL_SC ? 0 : holds & SP_PROPERTIES;
    symbol scope = start->reclaim == RECLAIM_NEVER || strstr(judged->coverage, "reclaim")
                       ? judged->coverage
                       : intern_format("%s, with --reclaim %s", judged->coverage,
                                       reclaim_name(start->reclaim));
    tell_held(to, holds & ~sampled, scope, judged);
    tell_held(to, holds & sampled, NULL, judged);
    if (only_sc)
        text_add_string(to, "SP was judged under sc only.\n");
    tell_follow_up(to, holds & ~only_sc, judged);
    if (has_property(item_at(self, place)->holds & ~holds, DATA_RACE_FREEDOM))
        text_add_string(to, "Every access that cset.h allows is atomic, so none can race.\n");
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
    return item_at(self, other)->holds && !self->searched[other] &&
           same_setting(&item_at(self, first)->setting, &item_at(self, other)->setting);
}

/* The lab's `runs`. Random runs prove nothing, so only a violation counts. */
static void sample_for(const item_judge *self, size_t first, verify_options options) {
    item_grade *earned = self->result->items.items;
    options.samples = (uint64_t)self->of->runs;
    options.follows_up = options.search.first_failure = false;
    if (!asks_thread_id(self->algorithm) || self->algorithm->set_operations)
        options.search.threads = RANDOM_THREADS;
    options.search.operations = RANDOM_OPERATIONS;
    options.search.keys = RANDOM_KEYS;
    options.search.checks = 0;
    for (size_t i = 0; i < self->of->rubric.count; i++)
        if (shares_search(self, first, i) && earned[i].passed)
            options.search.checks |= asked_by(self, item_at(self, i));
    search_result sampled;
    if (!options.samples || !options.search.checks || !try_to_verify(self, &options, &sampled))
        return;
    for (size_t i = 0; i < self->of->rubric.count; i++)
        if (shares_search(self, first, i) && earned[i].passed)
            earned[i].passed =
                tell_violations(self, &earned[i].feedback,
                                asked_by(self, item_at(self, i)) | ALWAYS_CHECKED, &sampled.report);
    search_result_free(&sampled);
}

/* Bounds that the lab did not choose are no reason to fail: a smaller search takes their place. */
static bool verify_within_budget(const item_judge *self, const rubric_item *item,
                                 verify_options *options, search_result *found) {
    if (!try_to_verify(self, options, found))
        return false;
    if (found->ending != SEARCH_OUT_OF_STEPS || item->setting.has_bounds ||
        violated_in(&found->report) & FAILURES)
        return true;
    search_result_free(found);
    options->search.operations = 1;
    return try_to_verify(self, options, found);
}

/* One `verify` serves all the items that have its setting. It ends at the first violation of what
 * is required. */
static void search_for(const item_judge *self, size_t first) {
    verify_options options = options_for(self, item_at(self, first));
    property_set fatal = implied_by(&options.search.scene.start);
    for (size_t i = 0; i < self->of->rubric.count; i++) {
        property_set asked = shares_search(self, first, i) ? asked_by(self, item_at(self, i)) : 0;
        options.asked |= asked;
        fatal |= item_at(self, i)->required ? asked : 0;
    }
    options.search.checks = options.asked | fatal;
    options.search.first_failure = true;
    /* So that the feedback is on correctness first. */
    options.search.tolerated = ~(fatal & (FAILURES | implied_by(&options.search.scene.start)));
    if (has_property(fatal, MUTUAL_EXCLUSION))
        options.search.tolerated &= ~PROPERTY_BIT(LINEARIZABILITY);
    search_result found;
    if (!verify_within_budget(self, item_at(self, first), &options, &found))
        return;
    for (size_t i = 0; i < self->of->rubric.count; i++)
        if (shares_search(self, first, i))
            judge_properties(self, i, &options, &found);
    search_result_free(&found);
    sample_for(self, first, options);
    for (size_t i = 0; i < self->of->rubric.count; i++)
        self->searched[i] |= shares_search(self, first, i);
}

/* Techniques. */

static fact_set facts_asked_by(const item_judge *self, const rubric_item *item) {
    bool asks_for_leaks = !self->algorithm->plain && has_property(item->holds, LEAK_FREEDOM);
    return item->technique | (asks_for_leaks ? FACT_BIT(FREES_REMOVED) : 0);
}

static bool shares_inquiry(const item_judge *self, size_t first, size_t other) {
    return facts_asked_by(self, item_at(self, other)) && !self->inquired[other] &&
           self->result->items.items[other].passed &&
           item_at(self, first)->setting.reclaim == item_at(self, other)->setting.reclaim;
}

static void tell_facts(const fact_inquiry *inquiry, fact_set asked, item_grade *earned) {
    FACT_EACH(id, asked) {
        const fact *each = fact_of(id);
        if (is_open(inquiry, id)) {
            text_add(&earned->feedback, "In %s, %s.\n",
                     counted(inquiry->runs[id], "run", "runs").letters, each->claim);
            continue;
        }
        earned->passed = false;
        text_add(&earned->feedback, "This item asks that %s (%s).\n", each->claim, each->name);
        add_lines(&earned->feedback, intern_format("  %s", text_string(&inquiry->refutations[id])));
    }
}

/* One set of runs serves all the items. They are sequentially consistent, since a technique is the
 * same under any model, and duels have no scheme, whose steps are not the student's. */
static void inquire_for(const item_judge *self, size_t first) {
    const rubric_item *item = item_at(self, first);
    fact_inquiry inquiry = {.empty.algorithm = self->algorithm,
                            .may_be_bounded = self->of->may_be_bounded};
    if (is_lock(self->algorithm) && asks_thread_id(self->algorithm))
        inquiry.empty.threads = (uint32_t)item->setting.bounds.threads;
    for (size_t i = 0; i < self->of->rubric.count; i++)
        inquiry.open |= shares_inquiry(self, first, i) ? facts_asked_by(self, item_at(self, i)) : 0;
    inquire_by_duels(&inquiry);
    inquiry.empty.reclaim = setup_for(self, item).reclaim;
    inquire_by_long_runs(&inquiry);
    for (size_t i = 0; i < self->of->rubric.count; i++) {
        if (!shares_inquiry(self, first, i))
            continue;
        self->inquired[i] = true;
        tell_facts(&inquiry, facts_asked_by(self, item_at(self, i)), &self->result->items.items[i]);
    }
    fact_inquiry_free(&inquiry);
}

/* It names the lines, and leaves the orders for the student to find. */
static bool judge_orders(const item_judge *self, const rubric_item *item, text *to) {
    verify_options options = options_for(self, item);
    options.search.checks =
        ALWAYS_CHECKED | PROPERTY_BIT(LIVELOCK_FREEDOM) |
        PROPERTY_BIT(is_lock(self->algorithm) ? MUTUAL_EXCLUSION : LINEARIZABILITY);
    const char *model = memory_model_name(options.search.scene.start.model);
    weakening found;
    problem why;
    if (!weaken_orders(&options, &found, &why)) {
        add_lines(
            to, intern_format("Under %s no weaker order was tried, since %s.", model, why.message));
        return false;
    }
    bool passed = orders_are_weakest(&found) == HELD;
    ARRAY_EACH(change, &found.weaker)
        add_lines(to, intern_format("An order at %s can be weaker: the code still passes under %s.",
                                    source_position(change->site.at), model));
    if (found.undecided.count)
        add_lines(to,
                  intern_format("A weaker order got no answer, since %s.", found.cause.message));
    if (passed)
        text_add(to, "Under %s, the code fails with any weaker order (tried for %s).\n", model,
                 counted(found.needed, "order", "orders").letters);
    weakening_free(&found);
    return passed;
}

static void judge_item(const item_judge *self, size_t place) {
    const rubric_item *item = item_at(self, place);
    item_grade *earned = &self->result->items.items[place];
    if (item->holds && !self->searched[place])
        search_for(self, place);
    if (shares_inquiry(self, place, place))
        inquire_for(self, place);
    if (earned->passed && item->stopped) {
        setup start = {self->algorithm, self->of->initial, .phases = PHASES_INFERRED};
        text said = {0};
        earned->passed = judge_passing(&start, item, &said);
        add_lines(&earned->feedback, text_string(&said));
        text_free(&said);
    }
    if (earned->passed && item->weakest_orders)
        earned->passed = judge_orders(self, item, &earned->feedback);
}

/* Tells the first that fails, or the count. */
static size_t judge_required(const item_judge *self) {
    size_t place = 0;
    for (; place < self->of->rubric.count; place++) {
        if (!item_at(self, place)->required)
            continue;
        judge_item(self, place);
        if (!self->result->items.items[place].passed)
            break;
    }
    return place;
}

void judge_rubric(const lab *of, const cset_algorithm *algorithm, grade *result,
                  const grading_options *options) {
    size_t count = of->rubric.count;
    item_judge self = {of,
                       algorithm,
                       result,
                       options,
                       allocate(count, sizeof(bool)),
                       allocate(count, sizeof(bool))};
    result->status = GRADE_JUDGED;
    ARRAY_EACH(item, &result->items)
        item->passed = true;
    size_t failed = judge_required(&self);
    for (size_t i = 0; i < count && result->status == GRADE_JUDGED; i++) {
        bool is_settled = of->rubric.items[i].required && i <= failed;
        if (!is_settled && failed == count) {
            judge_item(&self, i);
        } else if (!is_settled) {
            result->items.items[i].passed = false;
            text_clear(&result->items.items[i].feedback);
        }
    }
    if (failed < count && result->status == GRADE_JUDGED) {
        text_add_string(&result->remark, "fails a required item");
        text_add_string(&result->feedback,
                        "Nothing else is judged until every required item passes.\n");
    }
    free(self.searched);
    free(self.inquired);
}
