/* The auditor takes a trace in one pass, and keeps little of it but the memory image.
 *
 * Take "cas 10.next 20 ⇒ 30 ok" in B's parse phase. The image (image/) applies it, and finds that
 * node 20 is no longer linked. The tracker (tracking/) knows that 20 was logically deleted, so the
 * store cleans up. Since B is parsing, the traversal rules (rules/) get the event, and SP5 lets a
 * store that cleans up pass. Beside the rules, diagnostics/ looks for reasons not to trust a
 * verdict, and spec/ gets the invokes and returns to judge linearizability.
 *
 * This file only routes events, always in that order. An event is checked before anything takes it,
 * so the layers below may assume that operations and phases nest properly. What the rules need to
 * know of a structure is in baselines/, and what they share with the search's monitor is in
 * definitions/. Where an update has no marks, inference/ says when its phase changes. */
#include "sp_audit/audit.h"

#include <assert.h>

#include "base/json.h"
#include "base/parallel.h"
#include "report/status.h"
#include "sp_audit/diagnostics/contradictions.h"
#include "sp_audit/diagnostics/evasion.h"
#include "sp_audit/diagnostics/missing_shape.h"
#include "sp_audit/diagnostics/weak_doubt.h"
#include "sp_audit/rules/modify.h"
#include "sp_audit/rules/restart.h"
#include "sp_audit/rules/solo.h"
#include "sp_audit/rules/traversal.h"
#include "sp_audit/tracking/prefill.h"
#include "sp_audit/tracking/weak_tracker.h"
#include "spec/history_checker.h"
#include "spec/spec.h"
#include "traces/limits.h"

/* A shorter run is audited even after Ctrl-C, as a witness has to be. */
enum { LONG_RUN = 1 << 19 };

struct auditor {
    sp_tracker state;
    sp_findings found;
    phase_source phases;
    bool has_marks;
    shape_check shape_check;
    contradiction_log contradictions;
    weak_tracker weak;
    weak_doubt doubt;
    struct history_checker *history;   /* NULL unless linearizability is wanted */
    struct history_checker *exclusion; /* the same check, under the name that it has for a lock */
    bool awaits_prefill;
};

auditor *auditor_new(const trace_header *header, const char *trace, property_set wanted,
                     problem *why) {
    auditor *self = allocate(1, sizeof *self);
    if (!shape_read(header, &self->state.form, why)) {
        free(self);
        return NULL;
    }
    self->phases = header->phases;
    self->weak.model = trace_header_model(header);
    self->state.memory.shape = &self->state.form;
    self->state.baseline = baseline_for(header->structure);
    self->found = (sp_findings){
        .state = &self->state, .trace = intern(trace), .open = wanted & SP_PROPERTIES};
    self->found.result = (algorithm_report){
        .name = header->algorithm, .traces = 1, .checked = wanted & TRACE_PROPERTIES};
    if (has_property(wanted, LINEARIZABILITY))
        self->history = history_checker_new(header, self->found.trace);
    if (has_property(wanted, MUTUAL_EXCLUSION) && spec_of_trace(header)->in_rounds) {
        self->exclusion = history_checker_new(header, self->found.trace);
        self->found.result.checked |= PROPERTY_BIT(MUTUAL_EXCLUSION);
    }
    self->awaits_prefill = is_prefilled(header);
    return self;
}

static void take_invoke(auditor *self, const event *invoke) {
    audited_operation *started = tracker_invoke(&self->state, invoke);
    if (started->solo)
        shape_check_invoke(&self->state, started);
}

static void take_return(auditor *self, audited_operation *done, trace_value result) {
    if (self->state.baseline)
        evasion_take_return(&self->found, done, result);
    if (done->solo && done->phase != UNMARKED && result.kind == VALUE_BOOLEAN) {
        judge_solo(&self->found, done, result.number);
        if (result.number && !self->doubt.has_weak_step)
            shape_check_success(&self->shape_check, &self->state, done);
    }
    tracker_return(&self->state, done);
}

static void begin_modify(auditor *self, audited_operation *update, const event *cause) {
    update->began_modify = self->state.now;
    update->stores = (store_counts){0};
    update->made_node = false;
    count_cases(&self->found, modify_cases(update->op.kind));
    if (update->solo) {
        evasion_take_begin_modify(&self->found, update);
        watch_solo(&self->found, &(tracked_event){.what = cause, .by = update});
    }
}

static void end_modify(auditor *self, const audited_operation *update, trace_value result) {
    if (update->op.kind == OP_INSERT && !update->made_node && result.kind == VALUE_BOOLEAN &&
        result.number)
        tracker_revive(&self->state, update->op.key);
    if (update->op.kind != OP_OTHER && has_property(self->found.result.checked, SP7))
        judge_end_modify(&self->found, update, result.kind == VALUE_RESTART);
}

/* The only place where a phase changes. `result` is that of a modify phase which ends. */
static void enter_next_phase(auditor *self, const tracked_event *step, trace_value result,
                             bool keeps_rivals) {
    audited_operation *current = step->by;
    bool is_first = current->phase == UNMARKED;
    operation_phase phase = current->phase = next_phase(current->phase);
    if (!self->state.baseline || !is_update(current))
        return;
    self->state.marked_updates += is_first;
    if (phase == PARSING) {
        current->walk = (traversal){.began = self->state.now - 1}; /* this event may be its first */
        if (!keeps_rivals)
            current->past_rivals.count = current->distinct_rivals = 0;
    } else if (phase == MODIFYING) {
        begin_modify(self, current, step->what);
    } else if (phase == AFTER_MODIFY) {
        end_modify(self, current, result);
    }
}

/* From an update's first mark on, its marks hold. What it was inferred to do before is over. */
static void take_mark(auditor *self, const tracked_event *mark) {
    if (mark->by->inference.begun)
        mark->by->phase = AFTER_MODIFY;
    mark->by->inference = (phase_inference){0};
    self->has_marks = true;
    enter_next_phase(self, mark, mark->what->value, false);
    assert(mark->by->phase == phase_begun_by(mark->what));
}

static bool infers_phases_of(const auditor *self, const audited_operation *current) {
    return self->state.baseline && is_update(current) &&
           is_inferred(self->phases, current->inference, current->phase);
}

static void follow_inference(auditor *self, const tracked_event *step) {
    const sp_tracker *state = &self->state;
    audited_operation *update = step->by;
    if (step->what->reclaim || (step->place.field && is_own_node(state, update, step->place.node)))
        return;
    doubt_inferred_phases(&self->doubt, &self->found);
    trace_value value = step->what->value;
    inference_facts facts = {
        .baseline = state->baseline,
        .now = view_of(state),
        .op = update->op,
        .phase = update->phase,
        .access = facts_of(state, step),
        .unlinked_deleted = step->cleans_up,
        .stores_own = value.kind == VALUE_REFERENCE &&
                      is_own_node(state, update, image_find_node(&state->memory, value.number))};
    phase_change change = infer_phase(&update->inference, &facts);
    self->found.result.inferred_phases |= (self->found.result.checked & SP_PROPERTIES) != 0;
    for (unsigned i = 0; i < change.steps; i++)
        enter_next_phase(self, step, (trace_value){.kind = VALUE_RESTART}, change.keeps_rivals);
}

static void take_counted(sp_findings *found, const tracked_event *step) {
    evasion_take_counted(found, step);
    if (is_traversing(step->by->op.kind, step->by->phase))
        judge_traversal(found, step);
    else if (step->by->phase == MODIFYING)
        judge_modify(found, step);
    if (step->by->solo && event_is_store(step->what))
        watch_solo(found, step);
}

/* The image has taken the event. `current` is its thread's operation, or NULL. */
static void route(auditor *self, audited_operation *current, const event *next, image_place place) {
    sp_tracker *state = &self->state;
    tracked_event step = {.what = next, .by = current, .place = place};
    if (place.field)
        step.field = image_field_at(&state->memory, place.field)->meaning;
    if (state->baseline && (event_writes(next) || next->kind == EV_ALLOC))
        step.cleans_up = tracker_follow(state, &step);
    if (!current) {
        if (next->kind == EV_INVOKE)
            take_invoke(self, next);
        return;
    }
    if (next->reclaim && state->baseline)
        evasion_take_reclaim(&self->found, &step);
    if (next->kind == EV_RETURN) {
        if (current->inference.begun)
            enter_next_phase(self, &step, next->value, false);
        take_return(self, current, next->value);
    } else if (is_phase_mark(next)) {
        take_mark(self, &step);
    } else if (state->baseline && may_be_counted(next)) {
        if (infers_phases_of(self, current))
            follow_inference(self, &step);
        if (tracker_count(state, &step))
            take_counted(&self->found, &step);
    }
}

static bool is_history(const event *next) {
    return next->kind == EV_INVOKE || next->kind == EV_RETURN || next->kind == EV_CONTENTS;
}

static void take_history(auditor *self, const event *next) {
    if (self->history && self->awaits_prefill) {
        key_list present = {0};
        key_list unsure = {0};
        find_prefill(&self->state.memory, next, &present, &unsure);
        history_checker_start_with(self->history, &present, &unsure);
        ARRAY_FREE(&present);
        ARRAY_FREE(&unsure);
        self->awaits_prefill = false;
    }
    if (self->history)
        history_checker_take(self->history, next, self->state.now);
    if (self->exclusion)
        history_checker_take(self->exclusion, next, self->state.now);
}

/* Until a weak step shows otherwise, a buffered write has reached memory at once, so that the rules
 * meet it in its own phase. Its flush then only looks the field up, as a read would. */
static const event *as_if_unbuffered(const event *next, event *room) {
    *room = *next;
    room->buffered = false;
    room->kind = next->kind == EV_FLUSH ? EV_READ : next->kind;
    return room;
}

static void check_against_model(auditor *self, const event *next, field_ref field) {
    const sp_tracker *state = &self->state;
    weak_judgement judged = weak_tracker_take(&self->weak, next, field, state->now);
    if (judged.is_weak)
        doubt_after_weak_step(&self->doubt, &self->found, next);
    if (judged.impossible)
        contradictions_add_impossible(&self->contradictions, state, next, judged.impossible);
    else if (event_tells_value_seen(next))
        contradictions_check(&self->contradictions, state, next, field, judged.due);
}

bool auditor_take(auditor *self, const event *next, problem *why) {
    sp_tracker *state = &self->state;
    audited_operation *current = operation_of(&state->operations, next->thread);
    image_place place;
    if (self->phases == PHASES_INFERRED && is_phase_mark(next)) {
        findings_remember(&self->found, next);
        state->now++;
        return true;
    }
    if (state->marked_updates == MAX_MARKED && current && is_update(current) &&
        current->phase == UNMARKED &&
        (next->kind == EV_BEGIN_PARSE || (may_be_counted(next) && infers_phases_of(self, current))))
        return FAIL(why, "this passes the limit of %d updates with phase marks running at once",
                    MAX_MARKED);
    if (!operation_admits(current, next, why))
        return false;
    event sequential;
    const event *judged = next;
    if ((next->buffered || next->kind == EV_FLUSH) && !self->doubt.has_weak_step)
        judged = as_if_unbuffered(next, &sequential);
    if (!image_apply(&state->memory, judged, &place, why))
        return false;
    if (self->weak.model != MODEL_SC || has_weak_mark(next))
        check_against_model(self, next, place.field);
    else if (next->kind == EV_READ)
        contradictions_check(&self->contradictions, state, next, place.field,
                             image_field_at(&state->memory, place.field)->value);
    if (is_history(next))
        take_history(self, next);
    findings_remember(&self->found, next);
    if (judged->kind == next->kind)
        route(self, current, judged, place);
    state->now++;
    return true;
}

/* Takes only what decides whether the trace is well formed, and its history. */
static bool take_for_history(auditor *self, const event *next, problem *why) {
    sp_tracker *state = &self->state;
    audited_operation *current = operation_of(&state->operations, next->thread);
    if (self->phases != PHASES_INFERRED || !is_phase_mark(next)) {
        if (!operation_admits(current, next, why) || !image_admits(&state->memory, next, why))
            return false;
        if (is_history(next))
            take_history(self, next);
        if (is_history(next) || is_phase_mark(next))
            route(self, current, next, (image_place){0});
    }
    state->now++;
    return true;
}

const image *auditor_image(const auditor *self) {
    return &self->state.memory;
}

bool auditor_is_modifying(const auditor *self, uint32_t thread) {
    const audited_operation *current = operation_of(&self->state.operations, thread);
    return current && current->phase == MODIFYING;
}

algorithm_report auditor_finish(auditor *self) {
    contradictions_report(&self->contradictions, &self->found);
    doubt_report(&self->doubt, &self->found);
    algorithm_report result = self->found.result;
    self->found.result = (algorithm_report){0};
    shape_check_withdraw(&self->shape_check, &self->state, &result);
    PROPERTY_EACH(id, SP_PROPERTIES) {
        finding *found = &result.findings[id];
        if (!has_property(result.checked, id))
            found->cases = 0;
        if (found->verdict == UNTESTED && found->cases)
            found->verdict = HELD;
    }
    if (self->history)
        result.findings[LINEARIZABILITY] = history_checker_finish(self->history);
    if (self->exclusion)
        result.findings[MUTUAL_EXCLUSION] = history_checker_finish(self->exclusion);
    self->history = self->exclusion = NULL;
    auditor_free(self);
    return result;
}

void say_sp_is_left_out(algorithm_report *result) {
    json_add_string(more_members(result), "left_out",
                    "SP1-SP10 are for search structures, so they do not apply.");
}

void auditor_free(auditor *self) {
    if (!self)
        return;
    tracker_free(&self->state);
    findings_free(&self->found);
    history_checker_free(self->history);
    history_checker_free(self->exclusion);
    free(self->shape_check.key_not_found);
    ARRAY_FREE(&self->shape_check.scratch);
    ARRAY_FREE(&self->contradictions.first);
    map_free(&self->contradictions.names);
    weak_tracker_free(&self->weak);
    free(self);
}

typedef bool event_taker(auditor *self, const event *next, problem *why);

/* Frees the auditor if it fails. */
static inline bool take_all(auditor *self, event_taker *take, const event_list *events,
                            problem *why) {
    for (size_t i = 0; i < events->count; i++) {
        if (i > LONG_RUN && stop_requested()) {
            auditor_free(self);
            return FAIL(why, "interrupted");
        }
        if (!take(self, &events->items[i], why)) {
            auditor_free(self);
            symbol at = events->items[i].at;
            return FAIL(why, "event %zu%s%s: %s", i, at ? ", at " : "", at ? at : "", why->message);
        }
    }
    return true;
}

static bool audit_once(const trace_header *header, const event_list *events, const char *trace,
                       property_set wanted, algorithm_report *result, bool *has_marks,
                       problem *why) {
    auditor *self = auditor_new(header, trace, wanted, why);
    if (!self || !take_all(self, auditor_take, events, why))
        return false;
    *has_marks = self->has_marks;
    *result = auditor_finish(self);
    return true;
}

static void overrule_marks(finding *marked, finding *inferred) {
    finding overruled = *marked;
    *marked = *inferred;
    *inferred = overruled;
    char *told = marked->witness.text;
    marked->witness.text =
        format_string("With its phases inferred and not as marked, %s The marks hide that here; "
                      "--phases marked trusts them.",
                      told);
    free(told);
}

bool audit_events(const trace_header *header, const event_list *events, const char *trace,
                  property_set wanted, algorithm_report *result, problem *why) {
    bool has_marks = false;
    if (!audit_once(header, events, trace, wanted, result, &has_marks, why))
        return false;
    property_set doubted = wanted & SP_PROPERTIES & ~with_verdict(result, VIOLATED);
    if (header->phases != PHASES_MARKED_AND_TESTED || !has_marks || !doubted)
        return true;
    trace_header unmarked = *header;
    unmarked.phases = PHASES_INFERRED;
    algorithm_report second = {0};
    problem unwanted;
    if (audit_once(&unmarked, events, trace, doubted, &second, &has_marks, &unwanted))
        PROPERTY_EACH(id, with_verdict(&second, VIOLATED))
            overrule_marks(&result->findings[id], &second.findings[id]);
    algorithm_report_free(&second);
    return true;
}

/* Only the SP rules, the warnings and a prefilled set need the image's fields. */
bool audit_verdicts(const trace_header *header, const event_list *events, const char *trace,
                    property_set wanted, algorithm_report *result, problem *why) {
    if (wanted & SP_PROPERTIES || is_prefilled(header))
        return audit_events(header, events, trace, wanted, result, why);
    auditor *self = auditor_new(header, trace, wanted, why);
    if (!self)
        return false;
    self->state.baseline = NULL;
    if (!take_all(self, take_for_history, events, why))
        return false;
    *result = auditor_finish(self);
    return true;
}
