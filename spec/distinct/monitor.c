/* Pairs each invoke with its return, and hands the call to the monitor of the object's kind.
 *
 * A `contents` event of a queue or a stack counts as removals that empty it, so it has to be the
 * last event. If more follow and no call could still take effect, the history so far is judged, and
 * another starts from those contents. Otherwise they are passed over, and "held" is out of reach.
 */
#include "spec/distinct/monitor.h"

#include <inttypes.h>

#include "spec/distinct/counts.h"
#include "spec/distinct/values.h"

enum { DRAIN_ROW = 2, NO_ROW }; /* after the specification's own two rows */

typedef struct {
    timed_call call; /* NO_CALL once it has ended */
    int row;
    int64_t argument;
} monitored_call;

struct object_monitor {
    history_terms terms;
    symbol names[NO_ROW]; /* of the rows */
    map place_of_thread;  /* to one more than an index in `open` */
    ARRAY(monitored_call) open;
    size_t unsettled; /* calls that may yet take effect */
    finding found;    /* anything but HELD is final */
    char *doubt;      /* why "held" cannot be said, though "violated" still can */
    value_history values;
    count_history counts;
    timed_call holder; /* the acquire of the thread that has the lock */
};

static bool has_values(const object_monitor *self) {
    return self->terms.object.kind == QUEUE_HISTORY || self->terms.object.kind == STACK_HISTORY;
}

static void give_up(object_monitor *self, char *why) {
    self->found = (finding){UNKNOWN, .note = why};
}

static void doubt(object_monitor *self, const char *what, instant when) {
    if (!self->doubt)
        self->doubt = format_string("%s at event %" PRIu64, what, when - self->terms.offset);
}

static void start_values(object_monitor *self, const key_list *initial) {
    if (self->terms.offset <= 2 * initial->count)
        self->terms.offset = 2 * initial->count + 1;
    self->values = (value_history){.terms = &self->terms};
    for (instant i = 0; i < initial->count; i++)
        values_add(&self->values, initial->items[i],
                   (timed_call){2 * i + 1, 2 * i + 2, .role = INITIAL_CALL});
}

object_monitor *object_monitor_new(monitored_object object, const history_legend *legend,
                                   const key_list *initial) {
    if (object.kind == NO_MONITOR)
        return NULL;
    object_monitor *self = allocate(1, sizeof *self);
    *self = (object_monitor){{object, legend, .offset = 1}, .found.verdict = HELD};
    for (size_t row = 0; row < DRAIN_ROW; row++)
        self->names[row] = intern(object.operations[row]);
    self->names[DRAIN_ROW] = object.kind == QUEUE_HISTORY ? intern(DRAIN) : NULL;
    if (has_values(self))
        start_values(self, initial);
    self->counts = (count_history){&self->terms, .initial = initial->count ? initial->items[0] : 0};
    return self;
}

/* ---- A lock: see spec/lock.c for why no more is needed */

static void begin_release(object_monitor *self, timed_call release) {
    if (self->holder.role == NO_CALL || self->holder.thread != release.thread)
        give_up(self, format_string("%s releases a lock that it does not hold, at event %" PRIu64,
                                    thread_name(release.thread).letters,
                                    release.invoked - self->terms.offset));
    self->holder.role = NO_CALL;
}

static bool take_lock_call(object_monitor *self, const monitored_call *made, const event *end) {
    bool acquires = made->row == FIRST_ROW;
    if (!acquires || made->call.role != ANSWERED_CALL)
        return acquires || made->call.role != FAILED_CALL;
    if (self->holder.role != NO_CALL) {
        witness *told = &self->found.witness;
        self->found.verdict = VIOLATED;
        *told = (witness){.event = made->call.returned - self->terms.offset, .at = end->at};
        told->text = format_string("%s acquired the lock while %s held it",
                                   thread_name(made->call.thread).letters,
                                   thread_name(self->holder.thread).letters);
        show_timed_call(told, &self->terms, self->holder, self->names[FIRST_ROW], NULL);
        show_timed_call(told, &self->terms, made->call, self->names[FIRST_ROW], NULL);
    }
    self->holder = made->call;
    return true;
}

/* ---- Calls that have ended. Each function is false for a result that it cannot judge. */

static bool is_vague(trace_value result) {
    return result.kind == VALUE_NULL || (result.kind == VALUE_BOOLEAN && result.number);
}

/* One that does not tell its result counts as pending, which asks less of it than is known. */
static bool take_untold(object_monitor *self, const monitored_call *made, const event *end,
                        timed_call_list *pending) {
    if (made->call.role == FAILED_CALL)
        return true;
    if (made->call.role == ANSWERED_CALL)
        doubt(self, "a result is not told", made->call.returned);
    ARRAY_PUSH(pending, (timed_call){made->call.invoked, NEVER, made->call.thread, PENDING_CALL});
    return made->call.role == PENDING_CALL || is_vague(end->value);
}

static bool take_value_call(object_monitor *self, const monitored_call *made, const event *end) {
    value_history *values = &self->values;
    value_kind kind = end->value.kind;
    if (made->row == FIRST_ROW)
        values_add(values, made->argument, made->call);
    else if (made->row == DRAIN_ROW && kind == VALUE_KEYS)
        values_drain(values, end, made->call);
    else if (made->row == DRAIN_ROW && made->call.role == PENDING_CALL)
        values_may_drain(values, made->call);
    else if (made->row == DRAIN_ROW)
        return made->call.role == FAILED_CALL;
    else if (kind == VALUE_INTEGER)
        values_remove(values, end->value.number, made->call, end->at);
    else if (kind == VALUE_EMPTY)
        ARRAY_PUSH(&values->empties, (empty_answer){made->call, made->call.invoked, end->at});
    else
        return take_untold(self, made, end, &values->pending);
    return made->row != FIRST_ROW || made->call.role != ANSWERED_CALL || is_vague(end->value);
}

static bool take_count_call(object_monitor *self, const monitored_call *made, const event *end) {
    if (end->value.kind == VALUE_INTEGER) {
        ARRAY_PUSH(&self->counts.seen,
                   (seen_count){end->value.number, end->at, made->call, made->row == FIRST_ROW});
        return end->value.number < INT64_MAX;
    }
    if (made->row == FIRST_ROW)
        return take_untold(self, made, end, &self->counts.pending);
    return made->call.role != ANSWERED_CALL || is_vague(end->value);
}

static void end_call(object_monitor *self, monitored_call *made, const event *end, instant now) {
    value_kind kind = end->value.kind;
    made->call.role = kind == VALUE_UNKNOWN  ? PENDING_CALL
                      : kind == VALUE_FAILED ? FAILED_CALL
                                             : ANSWERED_CALL;
    made->call.returned = kind == VALUE_UNKNOWN ? NEVER : now;
    self->unsettled -= kind != VALUE_UNKNOWN;
    bool is_judged = false;
    if (has_values(self))
        is_judged = take_value_call(self, made, end);
    else if (self->terms.object.kind == COUNTER_HISTORY)
        is_judged = take_count_call(self, made, end);
    else
        is_judged =
            (!took_effect(end->value) || is_vague(end->value)) && take_lock_call(self, made, end);
    if (!is_judged)
        give_up(self, format_string("%s has an unusual result at event %" PRIu64,
                                    self->names[made->row], now - self->terms.offset));
    made->call.role = NO_CALL;
}

/* ---- Events */

static void begin_call(object_monitor *self, monitored_call *made, const event *invoke,
                       instant now) {
    int row = 0;
    while (row < NO_ROW && (!invoke->op_name || self->names[row] != invoke->op_name))
        row++;
    *made = (monitored_call){{now, NEVER, invoke->thread, PENDING_CALL}, row, invoke->key.number};
    self->unsettled++;
    if (row == NO_ROW ||
        (row == FIRST_ROW && has_values(self) && invoke->key.kind != VALUE_INTEGER))
        self->found.verdict = UNKNOWN; /* the search says why */
    else if (self->terms.object.kind == LOCK_HISTORY && row == SECOND_ROW)
        begin_release(self, made->call);
}

static void take_contents(object_monitor *self, const event *seen, instant now) {
    timed_call look = {now, now, seen->thread, CONTENTS_CALL};
    if (has_values(self)) {
        self->values.end = (empty_answer){look, .at = seen->at};
        self->values.contents.count = 0;
        for (size_t i = 0; i < seen->key_count; i++)
            ARRAY_PUSH(&self->values.contents, seen->keys[i]);
    } else if (self->terms.object.kind == COUNTER_HISTORY && seen->key_count == 1) {
        ARRAY_PUSH(&self->counts.seen, (seen_count){seen->keys[0], seen->at, look, false});
    } else {
        doubt(self, "there are unusual contents", now);
    }
}

static void go_past_contents(object_monitor *self) {
    if (self->unsettled) {
        doubt(self, "operations overlap the contents", self->values.end.call.invoked);
        self->values.end.call.role = NO_CALL;
        return;
    }
    self->found = values_judge(&self->values);
    key_list contents;
    ARRAY_COPY(&contents, &self->values.contents);
    values_free(&self->values);
    start_values(self, &contents);
    ARRAY_FREE(&contents);
}

void object_monitor_take(object_monitor *self, const event *next, uint64_t index) {
    if (self->found.verdict == HELD && self->values.end.call.role == CONTENTS_CALL)
        go_past_contents(self);
    if (self->found.verdict != HELD)
        return;
    uint64_t now = index + self->terms.offset;
    if (now + 2 * (next->key_count + 2) >= NEVER) {
        give_up(self, copy_string("the history is too long"));
        return;
    }
    if (next->kind == EV_CONTENTS) {
        take_contents(self, next, (instant)now);
        return;
    }
    map_entry *slot = map_put(&self->place_of_thread, next->thread);
    if (!slot->number) {
        ARRAY_PUSH(&self->open, (monitored_call){0});
        slot->number = self->open.count;
    }
    if (next->kind == EV_INVOKE)
        begin_call(self, &self->open.items[slot->number - 1], next, (instant)now);
    else
        end_call(self, &self->open.items[slot->number - 1], next, (instant)now);
}

finding object_monitor_finish(object_monitor *self, text *counts) {
    ARRAY_EACH(made, &self->open)
        if (self->found.verdict == HELD && made->call.role != NO_CALL)
            end_call(self, made, &(event){.value.kind = VALUE_UNKNOWN}, NEVER);
    if (self->found.verdict == HELD && has_values(self)) {
        if (self->terms.legend->is_from_jepsen)
            tell_jepsen_counts(counts, &self->values);
        self->found = values_judge(&self->values);
    } else if (self->found.verdict == HELD && self->terms.object.kind == COUNTER_HISTORY) {
        self->found = counts_judge(&self->counts);
    }
    if (self->found.verdict == HELD && self->doubt)
        give_up(self, copy_string(self->doubt));
    finding found = self->found;
    self->found = (finding){.verdict = UNKNOWN};
    return found;
}

void object_monitor_free(object_monitor *self) {
    if (!self)
        return;
    map_free(&self->place_of_thread);
    ARRAY_FREE(&self->open);
    finding_free(&self->found);
    free(self->doubt);
    values_free(&self->values);
    ARRAY_FREE(&self->counts.seen);
    ARRAY_FREE(&self->counts.pending);
    free(self);
}
