#include "spec/history_checker.h"

#include "spec/call_log.h"
#include "spec/distinct/monitor.h"
#include "spec/element_tally.h"
#include "spec/per_key/checker.h"

/* A trace has one. A Jepsen history may have many, which are independent. */
typedef struct {
    per_key_checker *per_key;
    /* Only for Jepsen: */
    element_tally tally;
    bool was_updated; /* an update has been invoked */
    bool was_read;    /* some call has given an answer, and not only before that */
} judged_set;

typedef struct {
    size_t set;
    tallied_call call;
} running_call;

struct history_checker {
    symbol trace;
    uint64_t cases;
    history_legend legend;
    ARRAY(judged_set) sets;  /* none unless the specification allows it */
    object_monitor *monitor; /* or NULL */
    call_log log;
    /* Only for Jepsen: */
    map place_of_thread; /* to one more than an index */
    ARRAY(running_call) running;
    bool has_dequeued; /* or found a queue empty */
};

static monitored_object monitored_as(const spec *object) {
    const spec *const specs[] = {[QUEUE_HISTORY] = &queue_spec,
                                 [STACK_HISTORY] = &stack_spec,
                                 [COUNTER_HISTORY] = &counter_spec,
                                 [LOCK_HISTORY] = &lock_spec};
    const cset_operation *rows = object->operations;
    for (unsigned kind = QUEUE_HISTORY; kind < COUNT_OF(specs); kind++)
        if (specs[kind] == object)
            return (monitored_object){
                kind, object->name, {rows[0].name, rows[1].name}, object->added, object->removed};
    return (monitored_object){.kind = NO_MONITOR};
}

history_checker *history_checker_new(const trace_header *header, symbol trace) {
    const spec *object = spec_of_trace(header);
    history_checker *self = allocate(1, sizeof *self);
    *self = (history_checker){trace, .legend = legend_read(header), .log.spec = object};
    size_t sets = self->legend.sets.count ? self->legend.sets.count : 1;
    while (object->is_per_key && self->sets.count < sets)
        ARRAY_PUSH(&self->sets, (judged_set){.per_key = per_key_new(&self->legend)});
    history_checker_start_with(self, &header->initial, &(key_list){0});
    return self;
}

void history_checker_start_with(history_checker *self, const key_list *present,
                                const key_list *unsure) {
    ARRAY_FREE(&self->log.initial);
    self->log.initial = self->log.spec->initial_state(present);
    object_monitor_free(self->monitor);
    self->monitor = object_monitor_new(monitored_as(self->log.spec), &self->legend, present);
    if (!self->sets.count)
        return;
    per_key_start_with(self->sets.items->per_key, present, unsure);
    self->sets.items->tally.shrinks |= present->count > 0;
}

/* Gives the set that the event is of. Calls are followed only as long as that or a tally needs it.
 */
static judged_set *follow_call(history_checker *self, const event *next, uint64_t index) {
    if (next->kind == EV_CONTENTS || (self->sets.count == 1 && self->sets.items->tally.shrinks))
        return self->sets.items;
    map_entry *slot = map_put(&self->place_of_thread, next->thread);
    if (!slot->number) {
        ARRAY_PUSH(&self->running, (running_call){0});
        slot->number = self->running.count;
    }
    running_call *own = &self->running.items[slot->number - 1];
    if (next->kind == EV_INVOKE)
        *own =
            (running_call){legend_set_of(&self->legend, next), {index, next->key.number, next->op}};
    judged_set *set = &self->sets.items[own->set];
    if (next->kind == EV_INVOKE)
        tally_invoke(&set->tally, next);
    else
        tally_return(&set->tally, own->call, next, index);
    return set;
}

static judged_set *follow_jepsen(history_checker *self, const event *next, uint64_t index) {
    judged_set *set = follow_call(self, next, index);
    if (next->kind != EV_INVOKE) {
        set->was_read |= took_effect(next->value) && next->value.kind != VALUE_NULL;
    } else if (next->op <= OP_DELETE && !set->was_updated) {
        set->was_updated = true;
        set->was_read = false;
    }
    return set;
}

void history_checker_take(history_checker *self, const event *next, uint64_t index) {
    if (next->kind != EV_INVOKE && next->kind != EV_RETURN && next->kind != EV_CONTENTS)
        return;
    self->cases +=
        next->kind == EV_CONTENTS || (next->kind == EV_RETURN && took_effect(next->value));
    self->has_dequeued |= took_effect(next->value) && next->value.kind > VALUE_NULL;
    call_log_take(&self->log, next, index);
    if (self->monitor)
        object_monitor_take(self->monitor, next, index);
    if (!self->sets.count)
        return;
    judged_set *set =
        self->legend.is_from_jepsen ? follow_jepsen(self, next, index) : self->sets.items;
    per_key_take(set->per_key, next, index);
}

/* The worst of the sets' verdicts, with the earliest witness. */
static finding judge_sets(history_checker *self) {
    finding worst = {0};
    ARRAY_EACH(set, &self->sets) {
        finding found = per_key_finding(set->per_key);
        bool is_earlier = found.witness.event < worst.witness.event;
        if (found.verdict > worst.verdict || (found.verdict == worst.verdict &&
                                              (found.verdict == HELD ? !worst.note : is_earlier))) {
            finding_free(&worst);
            worst = found;
        } else {
            finding_free(&found);
        }
    }
    return worst;
}

static const char *separator(const text *note) {
    return note->length ? "; " : "";
}

/* Adds that give no answer fit any set, so a history that never reads them back tests nothing. */
static void explain_jepsen(history_checker *self, finding *found) {
    element_fates fates = {0};
    size_t unread = 0;
    ARRAY_EACH(set, &self->sets) {
        unread += !set->was_read;
        tally_finish(&set->tally, &fates);
    }
    text note = {0};
    tell_fates(&note, &fates, &self->legend);
    if (found->verdict == HELD && unread == self->sets.count) {
        found->verdict = UNTESTED;
        found->cases = 0;
        text_clear(&note);
        text_add_string(&note, "the set was never read after an update");
    } else {
        if (unread && self->sets.count > 1)
            text_add(&note, "%s%zu of the %zu sets %s never read after an update", separator(&note),
                     unread, self->sets.count, unread == 1 ? "was" : "were");
        if (found->note)
            text_add(&note, "%s%s", separator(&note), found->note);
    }
    if (self->legend.ordered_by)
        text_add(&note, "%sin the order of %s", separator(&note), self->legend.ordered_by);
    free(found->note);
    found->note = note.length ? text_release(&note) : NULL;
    text_free(&note);
}

static void cite_entries(const history_legend *legend, witness *told) {
    if (!legend->cited.count)
        return;
    told->at = legend_cite(legend, told->event);
    ARRAY_EACH(line, &told->nearby)
        line->at = legend_cite(legend, line->index);
}

/* Jepsen's own checkers of a queue ask less in one way, and more in another. */
static void explain_jepsen_queue(const history_checker *self, const text *counts, finding *found) {
    text note = {0};
    if (found->verdict == VIOLATED && (self->legend.all_tied || self->legend.tied.count)) {
        finding_free(found);
        *found = (finding){UNKNOWN, .cases = self->cases};
        text_add(&note, "it fails, but perhaps only because entries with one %s were put in order",
                 self->legend.ordered_by ? self->legend.ordered_by : ":time");
    } else if (found->verdict == HELD && !self->has_dequeued) {
        *found = (finding){.verdict = UNTESTED};
        text_add_string(&note, "no dequeue or drain ever succeeded");
    } else if (found->note) {
        text_add_string(&note, found->note);
    }
    if (found->verdict != UNTESTED)
        text_add(&note, "%sthis asks for first in, first out, as Jepsen's queue checkers do not",
                 separator(&note));
    if (counts->length)
        text_add(&note, "; total-queue would count %s", text_string(counts));
    if (self->legend.ordered_by)
        text_add(&note, "; in the order of %s", self->legend.ordered_by);
    free(found->note);
    found->note = text_release(&note);
}

/* A monitor blames some return that no order explains, and the search the first. That is better
 * if it can be told as plainly. */
static void prefer_first_offender(history_checker *self, finding *found) {
    enum { FEW_CALLS = 40, SMALL_BUDGET = ORDER_BUDGET / 100 };
    if (self->log.calls > FEW_CALLS || self->legend.is_from_jepsen)
        return;
    self->log.only_patterns = true;
    finding searched = call_log_check(&self->log, SMALL_BUDGET, USUAL_STRETCH);
    if (searched.witness.text) {
        finding_free(found);
        *found = searched;
    } else {
        finding_free(&searched);
    }
}

static finding judge_object(history_checker *self) {
    text counts = {0};
    finding found = object_monitor_finish(self->monitor, &counts);
    object_monitor_free(self->monitor);
    self->monitor = NULL;
    if (found.verdict == UNKNOWN) {
        char *doubt = found.note;
        found = call_log_check(&self->log, ORDER_BUDGET, USUAL_STRETCH);
        char *limit = found.note;
        if (doubt && limit) {
            found.note = format_string("%s, which calls for a search; %s", doubt, limit);
            free(limit);
        }
        free(doubt);
    } else if (found.verdict == VIOLATED) {
        prefer_first_offender(self, &found);
    }
    found.cases = self->cases;
    if (self->legend.is_from_jepsen)
        explain_jepsen_queue(self, &counts, &found);
    text_free(&counts);
    return found;
}

static finding judge_by_keys_or_search(history_checker *self) {
    finding found = judge_sets(self);
    if (!self->sets.count || (self->log.across_keys && found.verdict != VIOLATED)) {
        finding_free(&found);
        found = call_log_check(&self->log, ORDER_BUDGET, USUAL_STRETCH);
    }
    found.cases = self->cases;
    if (self->legend.is_from_jepsen)
        explain_jepsen(self, &found);
    return found;
}

finding history_checker_finish(history_checker *self) {
    finding found = self->monitor ? judge_object(self) : judge_by_keys_or_search(self);
    if (found.verdict == HELD && !found.cases)
        found.verdict = UNTESTED;
    if (found.verdict == VIOLATED) {
        found.witness.trace = self->trace;
        cite_entries(&self->legend, &found.witness);
    }
    history_checker_free(self);
    return found;
}

void history_checker_free(history_checker *self) {
    if (!self)
        return;
    ARRAY_EACH(set, &self->sets) {
        per_key_free(set->per_key);
        tally_free(&set->tally);
    }
    ARRAY_FREE(&self->sets);
    object_monitor_free(self->monitor);
    ARRAY_FREE(&self->running);
    map_free(&self->place_of_thread);
    legend_free(&self->legend);
    call_log_free(&self->log);
    free(self);
}
