#include "sp_audit/tracking/operation.h"

#include <assert.h>
#include <inttypes.h>

#include "traces/legend.h"

/* `running` may be NULL. */
static void set_running(operation_table *table, uint32_t thread, audited_operation *running) {
    if (thread < FIRST_THREADS)
        table->of_first[thread] = running;
    else if (running)
        map_put(&table->of_thread, thread)->pointer = running;
    else
        map_remove(&table->of_thread, thread);
}

static bool admits_result(const audited_operation *current, trace_value result, problem *why) {
    if (result.kind == VALUE_NULL || !took_effect(result))
        return true;
    if (is_read_all(&current->invoke.what))
        return result.kind == VALUE_KEYS ||
               FAIL(why, "the \"result\" of " READ_ALL " must be an array of keys");
    if (current->op.kind == OP_OTHER)
        return result.kind != VALUE_KEYS || current->invoke.what.op_name == intern(DRAIN) ||
               FAIL(why, "only the \"result\" of " READ_ALL " or " DRAIN " may be an array");
    return result.kind == VALUE_BOOLEAN ||
           FAIL(why, "the \"result\" of %s must be true, false or null",
                op_kind_name(current->op.kind));
}

bool operation_admits(const audited_operation *current, const event *next, problem *why) {
    if (!current)
        return (next->kind != EV_RETURN && !is_phase_mark(next)) ||
               FAIL(why, "%s outside an operation: thread %" PRIu32 " has none running",
                    event_kind_name(next->kind), next->thread);
    if (next->kind == EV_INVOKE)
        return FAIL(why,
                    "invoke inside an operation: the one that thread %" PRIu32
                    " invoked at event %" PRIu64 " has not returned",
                    next->thread, current->invoke.index);
    if (next->kind == EV_RETURN)
        return admits_result(current, next->value, why);
    operation_phase due = next_phase(current->inference.begun ? UNMARKED : current->phase);
    if (is_phase_mark(next) && phase_begun_by(next) != due)
        return FAIL(why, "%s where %s is due: phases must alternate parse, modify, parse",
                    event_kind_name(next->kind), event_kind_name(mark_that_begins(due)));
    bool between = current->phase == AFTER_PARSE || current->phase == AFTER_MODIFY;
    if (between && is_update(current) && event_is_access(next) && !next->reclaim)
        return FAIL(why,
                    "%s between phases: after %s, an update may access memory only in its "
                    "next phase, or for reclamation",
                    event_kind_name(next->kind),
                    current->phase == AFTER_PARSE ? "end-parse" : "end-modify");
    return true;
}

static audited_operation *blank_operation(operation_table *table) {
    if (table->spare.count)
        return table->spare.items[--table->spare.count];
    ARRAY_PUSH(&table->all, allocate(1, sizeof(audited_operation)));
    return ARRAY_LAST(&table->all);
}

audited_operation *operation_start(operation_table *table, const event *invoke, uint64_t index) {
    audited_operation *self = blank_operation(table);
    self->op = (sp_operation){.kind = invoke->op, .key = invoke->key.number};
    self->invoke = (dated_event){*invoke, index};
    self->phase = UNMARKED;
    self->inference = (phase_inference){0};
    self->running = true;
    self->solo = self->has_counted = self->saw_key = false;
    self->if_false.count = self->if_true.count = 0;
    map_clear(&self->footprint);
    self->walk = (traversal){.began = index};
    self->region.count = self->victims.count = self->past_rivals.count = 0;
    set_running(table, invoke->thread, self);
    return self;
}

void operation_return(operation_table *table, audited_operation *done) {
    done->running = false;
    done->visits.count = 0;
    map_clear(&done->visit_of_field);
    set_running(table, done->invoke.what.thread, NULL);
}

void operation_forget(operation_table *table, audited_operation *done) {
    assert(!done->running);
    ARRAY_PUSH(&table->spare, done);
}

void operation_table_free(operation_table *table) {
    ARRAY_EACH(each, &table->all) {
        map_free(&(*each)->visit_of_field);
        ARRAY_FREE(&(*each)->visits);
        ARRAY_FREE(&(*each)->region);
        ARRAY_FREE(&(*each)->if_false);
        ARRAY_FREE(&(*each)->if_true);
        map_free(&(*each)->footprint);
        ARRAY_FREE(&(*each)->victims);
        ARRAY_FREE(&(*each)->past_rivals);
        free(*each);
    }
    ARRAY_FREE(&table->all);
    ARRAY_FREE(&table->spare);
    map_free(&table->of_thread);
}

visit *operation_visit(audited_operation *self, field_ref field) {
    map_entry *entry = map_put(&self->visit_of_field, field);
    if (!entry->number) {
        ARRAY_PUSH(&self->visits, (visit){0});
        entry->number = self->visits.count;
    }
    return &self->visits.items[entry->number - 1];
}
