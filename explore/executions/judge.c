#include <string.h>

#include "explore/executions/parts.h"
#include "report/properties.h"

enum { MAX_CALLS = 1000 };

static void choose_baseline(judge *self) {
    const cset_algorithm *algorithm = self->start.algorithm;
    const cset_algorithm *baseline = sequential_code_for(algorithm);
    self->follows = baseline && follows_baseline(algorithm, baseline);
    self->baseline = self->follows ? baseline : algorithm;
    int64_t key = 1;
    setup sample = {.algorithm = self->baseline, .initial = {&key, 1, 1}};
    if (self->follows)
        self->data_fields = fields_of(&sample);
}

judge *judge_new(const setup *start, const key_list *keys) {
    judge *self = allocate(1, sizeof *self);
    self->start = setup_copy(start);
    ARRAY_COPY(&self->keys, keys);
    ARRAY_EACH(key, &start->initial)
        ARRAY_PUSH(&self->keys, *key);
    sort_keys(&self->keys);
    choose_baseline(self);
    self->initial_values = initial_values(start);
    self->specification = self->reachable = sequential_new(start, &self->keys);
    self->post_states = sequential_new_exact(start);
    if (start->algorithm->set_operations && !start->algorithm->operations) {
        setup plain = {baseline_of_structure(CSET_LIST, false), start->initial, {0}, RECLAIM_NEVER};
        self->specification = sequential_new(&plain, &self->keys);
    }
    return self;
}

void judge_forget_post_states(judge *self) {
    sequential_free(self->post_states);
    self->post_states = sequential_new_exact(&self->start);
    map_clear(&self->conditions);
}

void judge_validity_afresh(judge *self) {
    self->validity_afresh = true;
}

void judge_free(judge *self) {
    if (!self)
        return;
    if (self->specification != self->reachable)
        sequential_free(self->specification);
    sequential_free(self->reachable);
    sequential_free(self->roomier);
    ARRAY_FREE(&self->more_keys);
    sequential_free(self->post_states);
    mutation_points_free(&self->mutation_points);
    map_free(&self->remembered);
    map_free(&self->conditions);
    map_free(&self->initial_values);
    map_free(&self->data_fields);
    ARRAY_FREE(&self->points);
    ARRAY_FREE(&self->keys);
    setup_free(&self->start);
    free(self);
}

static void decline(property_set declined, finding *findings, verdict found, const char *note) {
    PROPERTY_EACH(id, declined)
        findings[id] = (finding){.verdict = found, .note = copy_string(note)};
}

/* A property that is two: the worse finding, with the cases of both or only of the first. */
static finding both(finding one, finding other, bool adding) {
    uint64_t cases = one.cases + (adding ? other.cases : 0);
    finding worse = other.verdict > one.verdict ? other : one;
    finding_free(other.verdict > one.verdict ? &one : &other);
    worse.cases = cases;
    return worse;
}

static void judge_serial(judge *self, const call_list *calls, property_set wanted,
                         finding *findings) {
    if (has_property(wanted, LS_LINEARIZABILITY))
        findings[LS_LINEARIZABILITY] = both(check_linearizability(self, calls),
                                            check_local_serializability(self, calls), false);
    if (has_property(wanted, STRICT_SERIALIZABILITY))
        findings[STRICT_SERIALIZABILITY] = check_strict_serializability(self, calls);
    if (has_property(wanted, SAFE_STRICT_SERIALIZABILITY))
        findings[SAFE_STRICT_SERIALIZABILITY] =
            both(has_property(wanted, STRICT_SERIALIZABILITY)
                     ? finding_copy(&findings[STRICT_SERIALIZABILITY])
                     : check_strict_serializability(self, calls),
                 check_attempts(self, calls), true);
}

static bool writes_shared_memory(const call *one) {
    ARRAY_EACH(done, &one->actions)
        if (done->kind == ACT_WRITE && done->published)
            return true;
    return false;
}

/* Adds the call, or says why the execution is outside the paper's model. */
static bool extend_timeline(judge *self, timeline *line, const call *next, text *why) {
    const call *latest = line->updates.count ? ARRAY_LAST(&line->updates) : NULL;
    bool overlaps = !is_reader(next) && latest && latest->end > next->begin;
    const solo_run *alone =
        is_reader(next) || overlaps
            ? NULL
            : sequential_run(self->post_states, ARRAY_LAST(&line->states), next->op, next->maker);
    if (is_reader(next) && !writes_shared_memory(next)) {
        ARRAY_PUSH(&line->readers, next);
        return true;
    }
    if (alone && has_returned(&alone->done)) {
        ARRAY_PUSH(&line->updates, next);
        ARRAY_PUSH(&line->states, alone->target);
        return true;
    }
    text_add_string(why, is_reader(next) ? "needs readers that only read, but "
                         : overlaps      ? "needs one update at a time, but "
                                         : "needs the state after each update, but ");
    word_call(why, next);
    text_add_string(why, is_reader(next) ? " writes"
                         : overlaps      ? " overlaps "
                         : alone         ? " does not end when it runs alone"
                                         : " is past the budget");
    if (overlaps)
        word_call(why, latest);
    return false;
}

/* With the execution's keys, the least that it lacks, and for a reader one past them all. */
static void choose_other_operations(const judge *self, timeline *line) {
    key_list keys;
    ARRAY_COPY(&keys, &self->start.initial);
    ARRAY_EACH(each, line->calls)
        if (each->op.code->takes_key)
            ARRAY_PUSH(&keys, each->op.key);
    add_spare_keys(&keys, 1);
    line->other_updates = operations_on(self->start.algorithm, &keys, false);
    int64_t beyond = ARRAY_LAST(&keys) + 1;
    ARRAY_PUSH(&keys, beyond);
    line->other_readers = operations_on(self->start.algorithm, &keys, true);
    ARRAY_FREE(&keys);
}

static finding check_timeline_consistency(judge *self, const timeline *line) {
    return check_sequential_consistency(self, line->calls);
}

static void judge_timeline(judge *self, const call_list *calls, property_set wanted,
                           finding *findings) {
    static finding (*const checks[])(judge *, const timeline *) = {
        [BASE_POINT_CONSISTENCY] = check_base_points,
        [REGULARITY_BASE_POINTS] = check_regularity_points,
        [LINEARIZABILITY_BASE_POINTS] = check_linearizability_points,
        [BASE_CONDITIONS] = check_base_conditions,
        [VALIDITY] = check_validity,
        [REGULARITY] = check_regularity,
        [SEQUENTIAL_CONSISTENCY] = check_timeline_consistency,
        [SVMP] = check_svmp,
    };
    timeline line = {.calls = calls};
    ARRAY_PUSH(&line.states, 0);
    choose_other_operations(self, &line);
    text why = {0};
    for (size_t i = 0; i < calls->count && extend_timeline(self, &line, &calls->items[i], &why);
         i++)
        continue;
    if (why.length)
        decline(wanted, findings, UNTESTED, text_string(&why));
    else
        PROPERTY_EACH(id, wanted)
            if (checks[id])
                findings[id] = checks[id](self, &line);
    text_free(&why);
    ARRAY_FREE(&line.updates);
    ARRAY_FREE(&line.readers);
    ARRAY_FREE(&line.states);
    ARRAY_FREE(&line.other_updates);
    ARRAY_FREE(&line.other_readers);
}

void judge_calls(judge *self, const call_list *calls, property_set wanted, finding *findings) {
    if (self->start.reclaim != RECLAIM_NEVER || !self->reachable || !self->specification) {
        decline(wanted, findings, UNTESTED, "needs a run without a reclamation scheme");
        return;
    }
    if (calls->count > MAX_CALLS) {
        decline(wanted, findings, UNKNOWN, "the run has more than 1,000 operations");
        return;
    }
    if (has_property(wanted, LINEARIZABILITY))
        findings[LINEARIZABILITY] = check_linearizability(self, calls);
    judge_serial(self, calls, wanted, findings);
    if (wanted & BASE_POINT_PROPERTIES)
        judge_timeline(self, calls, wanted & BASE_POINT_PROPERTIES, findings);
}

void judge_list_points(const judge *self, symbol_list *points) {
    ARRAY_EACH(point, &self->points)
        ARRAY_PUSH(points, *point);
}

static int symbol_order(const void *one, const void *other) {
    return strcmp(*(const symbol *)one, *(const symbol *)other);
}

void note_mutation_points(finding *svmp, symbol_list *points) {
    if (svmp->verdict != HELD || !points->count)
        return;
    qsort(points->items, points->count, sizeof(symbol), symbol_order);
    text note = {0};
    for (size_t i = 0; i < points->count; i++)
        if (i == 0 || points->items[i] != points->items[i - 1])
            text_add(&note, "%s%s", i ? ", " : "readers see ", points->items[i]);
    if (svmp->note)
        text_add(&note, "; %s", svmp->note);
    free(svmp->note);
    svmp->note = text_release(&note);
}
