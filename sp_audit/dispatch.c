#include "sp_audit/dispatch.h"

#include "sp_audit/activity.h"
#include "sp_audit/baseline.h"
#include "sp_audit/evasion.h"
#include "sp_audit/gaps.h"
#include "sp_audit/rules.h"

static bool is_judged_update(const auditor *self, const audited_operation *current) {
    return self->baseline && current->task.kind != OP_OTHER && is_update(current);
}

static void take_invoke(auditor *self, const event *invoke) {
    audited_operation *started = operation_start(&self->operations, invoke, self->now);
    if (self->baseline && is_update(started))
        activity_invoke(self, started);
    if (started->solo)
        gaps_take_invoke(self, started);
}

static void take_return(auditor *self, audited_operation *done, trace_value result) {
    if (self->baseline)
        evasion_take_return(self, done, result);
    if (done->solo && done->phase != UNMARKED && result.kind == VALUE_BOOLEAN) {
        judge_solo(self, done, result.number);
        if (result.number)
            gaps_take_success(self, done);
    }
    operation_return(&self->operations, done);
    if (self->baseline && is_update(done))
        activity_return(self, done);
    else
        operation_forget(&self->operations, done);
}

static void begin_parse(auditor *self, audited_operation *current) {
    if (is_update(current)) {
        self->marked_updates += self->baseline && current->phase == UNMARKED;
        current->walk = (traversal){.began = self->now};
        current->past_rivals.count = current->distinct_rivals = 0;
    }
    current->phase = PARSING;
}

static void begin_modify(auditor *self, audited_operation *current, const event *mark) {
    current->phase = MODIFYING;
    if (current->solo)
        evasion_take_begin_modify(self, current);
    if (is_judged_update(self, current))
        judge_begin_modify(self, current);
    if (current->solo)
        watch_solo(self, &(counted_event){.what = mark, .by = current});
}

static void end_modify(auditor *self, audited_operation *current, const event *mark) {
    current->phase = AFTER_MODIFY;
    bool inserted =
        current->task.kind == OP_INSERT && mark->value.kind == VALUE_BOOLEAN && mark->value.number;
    if (inserted && !current->stores.made_node && self->baseline)
        activity_insert(self, current->task.key);
    if (is_judged_update(self, current) && has_property(self->result.checked, SP7))
        judge_end_modify(self, current, mark->value.kind == VALUE_RESTART);
}

/* A failed CAS cleans up if another thread has written there since the operation's first read. */
static void visit_field(auditor *self, counted_event *step) {
    visit *here = step->visit = operation_visit(step->by, step->place.field);
    uint32_t writes = image_field_at(&self->memory, step->place.field)->writes;
    if (step->what->kind == EV_READ && !here->was_read) {
        here->was_read = true;
        here->writes_known = writes;
    } else if (event_writes(step->what)) {
        here->writes_known++;
    } else if (step->what->kind == EV_CAS) {
        step->cleans_up |= here->was_read && here->writes_known != writes;
    }
}

static void take_store(auditor *self, counted_event *step) {
    store_facts facts = facts_of(self, step);
    if (self->baseline->helps_to_unlink)
        step->cleans_up |= self->baseline->helps_to_unlink(&self->memory, &facts);
    if (step->by->phase != MODIFYING || !event_writes(step->what))
        return;
    node_ref victim = victim_of(self->baseline, view_of(self), &step->by->task, &facts);
    if (victim)
        activity_delete(self, step->by, victim);
}

static void take_counted(auditor *self, counted_event *step) {
    audited_operation *current = step->by;
    if (event_is_store(step->what) && !event_is_locking(step->what))
        take_store(self, step);
    if (current->task.kind == OP_OTHER)
        return;
    evasion_take_counted(self, step);
    if (step->place.field)
        visit_field(self, step);
    if (is_traversing(current))
        judge_traversal(self, step);
    else if (current->phase == MODIFYING)
        judge_modify(self, step);
    if (current->solo && event_is_store(step->what))
        watch_solo(self, step);
}

static void take_memory_event(auditor *self, counted_event *step) {
    image_node *node = step->place.node ? image_node_at(&self->memory, step->place.node) : NULL;
    uint64_t own = step->by->invoke.index + 1;
    if (node && step->what->kind == EV_ALLOC)
        node->allocator = own;
    subject *task = &step->by->task;
    if (node && node->height > task->size && shows_size(task, node->key, node->allocator == own))
        task->size = node->height;
    if (node && step->place.field && node->allocator == own)
        return;
    if (!step->what->reclaim)
        take_counted(self, step);
    else if (event_writes(step->what))
        operation_visit(step->by, step->place.field)->writes_known++;
}

static void take_in_operation(auditor *self, counted_event *step) {
    switch (step->what->kind) {
    case EV_RETURN:
        take_return(self, step->by, step->what->value);
        break;
    case EV_BEGIN_PARSE:
        begin_parse(self, step->by);
        break;
    case EV_END_PARSE:
        step->by->phase = AFTER_PARSE;
        break;
    case EV_BEGIN_MODIFY:
        begin_modify(self, step->by, step->what);
        break;
    case EV_END_MODIFY:
        end_modify(self, step->by, step->what);
        break;
    case EV_RETIRE:
    case EV_FREE:
    case EV_CONTENTS:
    case EV_OTHER:
        break;
    default:
        if (self->baseline)
            take_memory_event(self, step);
    }
}

void dispatch(auditor *self, audited_operation *current, const event *next, image_place place) {
    counted_event step = {.what = next, .by = current, .place = place};
    if (place.field)
        step.field = image_field_at(&self->memory, place.field)->meaning;
    if (self->baseline && (event_writes(next) || next->kind == EV_ALLOC))
        step.cleans_up = activity_follow(self, &step);
    if (current && next->reclaim && self->baseline)
        evasion_take_reclaim(self, &step);
    if (current)
        take_in_operation(self, &step);
    else if (next->kind == EV_INVOKE)
        take_invoke(self, next);
}
