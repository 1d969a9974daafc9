#include "sp_audit/dispatch.h"

#include "sp_audit/activity.h"
#include "sp_audit/baseline.h"
#include "sp_audit/rules.h"

static bool is_judged(const auditor *self, const operation *current) {
    return self->baseline && current->kind != OP_OTHER;
}

static bool is_judged_update(const auditor *self, const operation *current) {
    return is_judged(self, current) && is_update(current);
}

static void take_invoke(auditor *self, const event *invoke) {
    operation *started = operation_start(&self->operations, invoke, self->now);
    if (self->baseline && is_update(started))
        activity_invoke(self, started);
}

static void take_return(auditor *self, operation *done, trace_value result) {
    if (done->solo && done->phase != UNMARKED && result.kind == VALUE_BOOLEAN)
        judge_solo(self, done, result.number);
    operation_return(&self->operations, done);
    if (self->baseline && is_update(done))
        activity_return(self, done);
    else
        operation_forget(&self->operations, done);
}

static void begin_parse(auditor *self, operation *current) {
    if (is_update(current)) {
        self->marked_updates += current->phase == UNMARKED;
        current->walk = (traversal){.began = self->now};
        current->past_rivals.count = current->distinct_rivals = 0;
    }
    current->phase = PARSING;
}

static void begin_modify(auditor *self, operation *current, const event *mark) {
    current->phase = MODIFYING;
    if (is_judged_update(self, current))
        judge_begin_modify(self, current);
    if (current->solo)
        watch_solo(self, &(counted_event){.what = mark, .by = current});
}

static void end_modify(auditor *self, operation *current, const event *mark) {
    current->phase = AFTER_MODIFY;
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
        step->cleans_up = here->was_read && here->writes_known != writes;
    }
}

static void take_counted(auditor *self, counted_event *step) {
    operation *current = step->by;
    if (step->place.field)
        visit_field(self, step);
    if (is_traversing(current)) {
        judge_traversal(self, step);
    } else if (current->phase == MODIFYING) {
        if (current->kind == OP_DELETE && event_writes(step->what) &&
            self->baseline->deletes(self, step))
            activity_delete(self, current, step->place.node);
        judge_modify(self, step);
    }
    if (current->solo && event_is_store(step->what))
        watch_solo(self, step);
}

static void take_memory_event(auditor *self, counted_event *step) {
    image_node *node = step->place.node ? image_node_at(&self->memory, step->place.node) : NULL;
    uint64_t own = step->by->invoke.index + 1;
    if (node && step->what->kind == EV_ALLOC)
        node->allocator = own;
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
        if (is_judged(self, step->by))
            take_memory_event(self, step);
    }
}

void dispatch(auditor *self, operation *current, const event *next, image_place place) {
    counted_event step = {.what = next, .by = current, .place = place};
    if (self->baseline && (self->memory.gained.count || self->memory.lost.count))
        step.cleans_up = activity_follow_links(self);
    if (current)
        take_in_operation(self, &step);
    else if (next->kind == EV_INVOKE)
        take_invoke(self, next);
}
