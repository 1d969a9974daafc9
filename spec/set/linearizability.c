#include "spec/set/linearizability.h"

#include <inttypes.h>

#include "base/text.h"
#include "spec/set/coupled.h"
#include "spec/set/keys.h"
#include "spec/set/story.h"

enum { RECENT_CALLS = 1024, FEW_THREADS = 1024 };

typedef struct {
    int64_t key; /* unless it reads all */
    key_call call;
} keyed_call;

struct history_checker {
    symbol trace;
    bool names_processes;
    key_table keys;
    map call_of_thread;          /* to one more than an index */
    ARRAY(keyed_call) calls;     /* the latest of each thread */
    ARRAY(keyed_call) abandoned; /* updates whose outcome will never be known */
    ARRAY(keyed_call) recent;    /* a ring of those that returned */
    size_t oldest_recent;
    call_log log;
    finding found;
    bool has_read_all;
    bool settled; /* later events cannot change the verdict */
};

static keyed_call *call_of(history_checker *self, uint32_t thread) {
    map_entry *entry = map_put(&self->call_of_thread, thread);
    if (!entry->number) {
        ARRAY_PUSH(&self->calls, (keyed_call){0});
        entry->number = self->calls.count;
    }
    return &self->calls.items[entry->number - 1];
}

/* A few threads keep their places, which is quicker. */
static void end_call(history_checker *self, keyed_call *latest) {
    latest->call.answer = ANSWER_NULL;
    if (self->calls.count <= FEW_THREADS)
        return;
    uint32_t thread = latest->call.thread;
    *latest = self->calls.items[--self->calls.count];
    map_put(&self->call_of_thread, latest->call.thread)->number = latest - self->calls.items + 1;
    map_remove(&self->call_of_thread, thread);
}

history_checker *history_checker_new(const trace_header *header, symbol trace) {
    history_checker *self = allocate(1, sizeof *self);
    self->trace = trace;
    self->names_processes = is_from_jepsen(header);
    ARRAY_COPY(&self->log.initial, &header->initial);
    ARRAY_EACH(key, &header->initial) {
        key_record *record = key_record_of(&self->keys, *key);
        record->states = (key_states){.may_be[true] = true};
        record->initially_present = true;
    }
    return self;
}

static void give_up(history_checker *self, char *note) {
    self->settled = true;
    self->found.verdict = UNKNOWN;
    self->found.note = note;
}

static key_call_list calls_around(const history_checker *self, const key_record *record) {
    key_call_list calls = {0};
    for (op_kind op = 0; op < OP_OTHER; op++)
        if (record->last[op].returned)
            ARRAY_PUSH(&calls, record->last[op]);
    ARRAY_EACH(other, &self->recent)
        if (other->key == record->key)
            ARRAY_PUSH(&calls, other->call);
    ARRAY_EACH(other, &self->abandoned)
        if (other->key == record->key)
            ARRAY_PUSH(&calls, other->call);
    ARRAY_EACH(other, &self->calls)
        if (other->key == record->key && other->call.answer == ANSWER_PENDING &&
            !other->call.reads_all)
            ARRAY_PUSH(&calls, other->call);
    return calls;
}

static void fail(history_checker *self, const keyed_call *offender, sweep_result failure) {
    const key_record *record = key_record_of(&self->keys, offender->key);
    if (record->unsure) {
        give_up(self, format_string("too many updates of %" PRId64 " without an answer overlap",
                                    offender->key));
        return;
    }
    key_failure failed = {.key = offender->key,
                          .initially_present = record->initially_present,
                          .has_whole_past = record->has_whole_past,
                          .names_processes = self->names_processes,
                          .failure = failure,
                          .offender = offender->call,
                          .others = calls_around(self, record)};
    self->settled = true;
    self->found.verdict = VIOLATED;
    self->found.witness = (witness){.trace = self->trace, .event = offender->call.returned};
    tell_key_failure(&failed, &self->found.witness);
    ARRAY_FREE(&failed.others);
}

static void remember(history_checker *self, const keyed_call *done) {
    if (self->recent.count < RECENT_CALLS)
        ARRAY_PUSH(&self->recent, *done);
    else
        self->recent.items[self->oldest_recent++ % RECENT_CALLS] = *done;
}

static void tidy(history_checker *self) {
    uint64_t oldest_read = UINT64_MAX;
    ARRAY_EACH(each, &self->calls)
        if (each->call.reads_all && each->call.answer == ANSWER_PENDING &&
            each->call.invoked < oldest_read)
            oldest_read = each->call.invoked;
    key_table_tidy(&self->keys, oldest_read);
}

static void take_invoke(history_checker *self, const event *next, uint64_t index) {
    bool reads_all = is_read_all(next);
    if (next->op == OP_OTHER && !reads_all) {
        give_up(self, format_string("%s is none of insert, delete and search", next->op_name));
        return;
    }
    keyed_call *opened = call_of(self, next->thread);
    *opened = (keyed_call){next->key.number,
                           {index, UINT64_MAX, next->thread, reads_all ? OP_SEARCH : next->op,
                            ANSWER_PENDING, reads_all}};
    if (reads_all)
        self->keys.last_read_all = index;
    else
        key_invoke(&self->keys, key_record_of(&self->keys, opened->key), &opened->call);
}

/* Of several keys that fail, the smallest is the witness. */
static void look_at_all(history_checker *self, key_call look, const event *seen) {
    for (size_t i = 0; i < seen->key_count; i++)
        key_record_of(&self->keys, seen->keys[i]);
    self->keys.looks_at_absent += self->keys.records.count - seen->key_count;
    keyed_call offender = {.key = KEY_PLUS_INFINITY};
    ARRAY_EACH(record, &self->keys.records) {
        look.answer = seen->key_count && bsearch(&record->key, seen->keys, seen->key_count,
                                                 sizeof(int64_t), key_order);
        if (!key_explains_look(&self->keys, record, &look) && record->key < offender.key)
            offender = (keyed_call){record->key, look};
    }
    if (offender.key != KEY_PLUS_INFINITY)
        fail(self, &offender, SWEEP_NO_FLIP);
}

static call_answer answer_of(trace_value result) {
    if (result.kind == VALUE_BOOLEAN)
        return result.number ? ANSWER_TRUE : ANSWER_FALSE;
    if (result.kind == VALUE_UNKNOWN)
        return ANSWER_PENDING;
    return result.kind == VALUE_FAILED ? ANSWER_FAILED : ANSWER_NULL;
}

static void take_return(history_checker *self, const event *next, uint64_t index) {
    keyed_call *latest = call_of(self, next->thread);
    keyed_call closed = *latest;
    end_call(self, latest);
    closed.call.answer = (uint8_t)answer_of(next->value);
    closed.call.returned = closed.call.answer == ANSWER_PENDING ? UINT64_MAX : index;
    if (closed.call.reads_all) {
        self->has_read_all |= next->value.kind == VALUE_KEYS;
        if (next->value.kind == VALUE_KEYS)
            look_at_all(self, closed.call, next);
        return;
    }
    sweep_result result =
        key_return(&self->keys, key_record_of(&self->keys, closed.key), &closed.call);
    if (result != SWEEP_EXPLAINED)
        fail(self, &closed, result);
    else if (closed.call.answer != ANSWER_PENDING)
        remember(self, &closed);
    else if (closed.call.op != OP_SEARCH)
        ARRAY_PUSH(&self->abandoned, closed);
}

static bool is_case(const event *next) {
    return next->kind == EV_CONTENTS || (next->kind == EV_RETURN && took_effect(next->value));
}

void history_checker_take(history_checker *self, const event *next, uint64_t index) {
    self->found.cases += is_case(next);
    call_log_take(&self->log, next, index);
    if (self->settled)
        return;
    if (next->kind == EV_INVOKE)
        take_invoke(self, next, index);
    else if (next->kind == EV_RETURN)
        take_return(self, next, index);
    else if (next->kind == EV_CONTENTS)
        look_at_all(self, (key_call){index, index, next->thread, .op = OP_SEARCH}, next);
    if (self->found.verdict == VIOLATED)
        self->found.witness.at = next->at;
    if (key_table_is_untidy(&self->keys))
        tidy(self);
}

finding history_checker_finish(history_checker *self) {
    if (self->log.coupled && self->found.verdict != VIOLATED) {
        free(self->found.note);
        self->found = (finding){.cases = self->found.cases};
        search_for_order(&self->log, ORDER_BUDGET, &self->found);
        self->found.witness.trace = self->trace;
    }
    finding found = self->found;
    if (!self->settled && found.cases)
        found.verdict = HELD;
    if (self->has_read_all && !found.note)
        found.note = copy_string("a read of the whole set is judged key by key: one that overlaps "
                                 "updates need not be a snapshot");
    self->found = (finding){0};
    history_checker_free(self);
    return found;
}

void history_checker_free(history_checker *self) {
    if (!self)
        return;
    key_table_free(&self->keys);
    call_log_free(&self->log);
    ARRAY_FREE(&self->calls);
    ARRAY_FREE(&self->abandoned);
    ARRAY_FREE(&self->recent);
    map_free(&self->call_of_thread);
    finding_free(&self->found);
    free(self);
}
