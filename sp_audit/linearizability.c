#include "sp_audit/linearizability.h"

#include <inttypes.h>

#include "base/map.h"
#include "base/text.h"
#include "sp_audit/linearizability/story.h"

enum { RECENT_CALLS = 1024 };

typedef struct {
    key_sweep *sweep;        /* only while calls on the key are open */
    key_call last_effect[2]; /* of a delete [0] and an insert [1]; `returned` is 0 if none */
    uint8_t states;          /* while there is no sweep */
    bool initially_present;
    bool unsure; /* explanations were dropped, so a failure proves nothing */
} key_record;

typedef struct {
    int64_t key;
    size_t record;
    key_call call;
} keyed_call;

struct history_checker {
    symbol trace;
    map record_of_key, call_of_thread; /* to one more than an index */
    ARRAY(key_record) records;
    ARRAY(keyed_call) calls;  /* the latest of each thread */
    ARRAY(keyed_call) recent; /* a ring of those that returned */
    size_t oldest_recent;
    ARRAY(key_sweep *) spare_sweeps;
    finding found;
    bool settled; /* later events cannot change the verdict */
};

static size_t record_for(history_checker *self, int64_t key) {
    map_entry *entry = map_put(&self->record_of_key, (uint64_t)key);
    if (!entry->number) {
        ARRAY_PUSH(&self->records, (key_record){.states = MAY_BE_ABSENT});
        entry->number = self->records.count;
    }
    return entry->number - 1;
}

static keyed_call *call_of(history_checker *self, uint32_t thread) {
    map_entry *entry = map_put(&self->call_of_thread, thread);
    if (!entry->number) {
        ARRAY_PUSH(&self->calls, (keyed_call){0});
        entry->number = self->calls.count;
    }
    return &self->calls.items[entry->number - 1];
}

history_checker *history_checker_new(const trace_header *header, symbol trace) {
    history_checker *self = allocate(1, sizeof *self);
    self->trace = trace;
    ARRAY_EACH(key, &header->initial) {
        size_t record = record_for(self, *key);
        self->records.items[record] =
            (key_record){.states = MAY_BE_PRESENT, .initially_present = true};
    }
    return self;
}

static void open_call(history_checker *self, const keyed_call *opened) {
    key_record *record = &self->records.items[opened->record];
    if (!record->sweep) {
        record->sweep = self->spare_sweeps.count
                            ? self->spare_sweeps.items[--self->spare_sweeps.count]
                            : allocate(1, sizeof(key_sweep));
        sweep_start(record->sweep, record->states);
    }
    sweep_invoke(record->sweep, opened->call.op, opened->call.invoked);
}

static void give_up(history_checker *self, char *note) {
    self->settled = true;
    self->found.verdict = UNKNOWN;
    self->found.note = note;
}

static call_list calls_around(const history_checker *self, const keyed_call *offender) {
    call_list calls = {0};
    for (size_t effect = 0; effect < 2; effect++)
        if (self->records.items[offender->record].last_effect[effect].returned)
            ARRAY_PUSH(&calls, self->records.items[offender->record].last_effect[effect]);
    ARRAY_EACH(other, &self->recent)
        if (other->key == offender->key)
            ARRAY_PUSH(&calls, other->call);
    ARRAY_EACH(other, &self->calls)
        if (other->key == offender->key && other->call.answer == ANSWER_PENDING)
            ARRAY_PUSH(&calls, other->call);
    return calls;
}

static void fail(history_checker *self, const keyed_call *offender, sweep_result failure) {
    const key_record *record = &self->records.items[offender->record];
    if (record->unsure) {
        give_up(self, format_string("too many updates of %" PRId64 " without an answer overlap",
                                    offender->key));
        return;
    }
    key_failure failed = {offender->key, record->initially_present, failure, offender->call,
                          calls_around(self, offender)};
    self->settled = true;
    self->found.verdict = VIOLATED;
    self->found.witness = (witness){.trace = self->trace, .event = offender->call.returned};
    tell_key_failure(&failed, &self->found.witness);
    ARRAY_FREE(&failed.others);
}

static sweep_result close_call(history_checker *self, const keyed_call *closed) {
    key_record *record = &self->records.items[closed->record];
    sweep_result result = sweep_return(record->sweep, &closed->call);
    record->unsure |= record->sweep->dropped_some;
    if (!record->sweep->open) {
        record->states = (uint8_t)sweep_states(record->sweep);
        ARRAY_PUSH(&self->spare_sweeps, record->sweep);
        record->sweep = NULL;
    }
    return result;
}

static void remember(history_checker *self, const keyed_call *done) {
    if (done->call.op != OP_SEARCH && done->call.answer != ANSWER_FALSE)
        self->records.items[done->record].last_effect[done->call.op == OP_INSERT] = done->call;
    if (self->recent.count < RECENT_CALLS)
        ARRAY_PUSH(&self->recent, *done);
    else
        self->recent.items[self->oldest_recent++ % RECENT_CALLS] = *done;
}

static void take_invoke(history_checker *self, const event *next, uint64_t index) {
    if (next->op == OP_OTHER) {
        give_up(self, format_string("%s is none of insert, delete and search", next->op_name));
        return;
    }
    keyed_call *opened = call_of(self, next->thread);
    *opened = (keyed_call){next->key.number,
                           record_for(self, next->key.number),
                           {index, UINT64_MAX, next->thread, (uint8_t)next->op, ANSWER_PENDING}};
    open_call(self, opened);
}

static void take_return(history_checker *self, const event *next, uint64_t index) {
    keyed_call *closed = call_of(self, next->thread);
    closed->call.returned = index;
    closed->call.answer = next->value.kind != VALUE_BOOLEAN ? ANSWER_NULL
                          : next->value.number              ? ANSWER_TRUE
                                                            : ANSWER_FALSE;
    self->found.cases++;
    sweep_result result = close_call(self, closed);
    if (result == SWEEP_EXPLAINED)
        remember(self, closed);
    else
        fail(self, closed, result);
}

static int compare_keys(const void *left, const void *right) {
    int64_t first = *(const int64_t *)left;
    int64_t second = *(const int64_t *)right;
    return (first > second) - (first < second);
}

static bool explains_look(history_checker *self, const keyed_call *look) {
    const key_record *record = &self->records.items[look->record];
    unsigned seen = look->call.answer == ANSWER_TRUE ? MAY_BE_PRESENT : MAY_BE_ABSENT;
    if (!record->sweep && record->states == seen)
        return true;
    open_call(self, look);
    if (close_call(self, look) != SWEEP_EXPLAINED)
        return false;
    remember(self, look);
    return true;
}

/* Of several keys that fail, the smallest is the witness. */
static void take_contents(history_checker *self, const event *next, uint64_t index) {
    for (size_t i = 0; i < next->key_count; i++)
        record_for(self, next->keys[i]);
    self->found.cases++;
    keyed_call offender = {.record = SIZE_MAX};
    MAP_EACH(entry, &self->record_of_key) {
        keyed_call look = {
            (int64_t)entry->key, entry->number - 1, {index, index, next->thread, OP_SEARCH, 0}};
        look.call.answer = next->key_count && bsearch(&look.key, next->keys, next->key_count,
                                                      sizeof(int64_t), compare_keys);
        if (!explains_look(self, &look) && (offender.record == SIZE_MAX || look.key < offender.key))
            offender = look;
    }
    if (offender.record != SIZE_MAX)
        fail(self, &offender, SWEEP_NO_FLIP);
}

void history_checker_take(history_checker *self, const event *next, uint64_t index) {
    if (self->settled) {
        self->found.cases += next->kind == EV_RETURN || next->kind == EV_CONTENTS;
        return;
    }
    if (next->kind == EV_INVOKE)
        take_invoke(self, next, index);
    else if (next->kind == EV_RETURN)
        take_return(self, next, index);
    else if (next->kind == EV_CONTENTS)
        take_contents(self, next, index);
    if (self->found.verdict == VIOLATED)
        self->found.witness.at = next->at;
}

finding history_checker_finish(history_checker *self) {
    finding found = self->found;
    if (!self->settled && found.cases)
        found.verdict = HELD;
    self->found = (finding){0};
    history_checker_free(self);
    return found;
}

void history_checker_free(history_checker *self) {
    if (!self)
        return;
    ARRAY_EACH(record, &self->records)
        if (record->sweep)
            ARRAY_PUSH(&self->spare_sweeps, record->sweep);
    ARRAY_EACH(sweep, &self->spare_sweeps) {
        sweep_free(*sweep);
        free(*sweep);
    }
    ARRAY_FREE(&self->spare_sweeps);
    ARRAY_FREE(&self->records);
    ARRAY_FREE(&self->calls);
    ARRAY_FREE(&self->recent);
    map_free(&self->record_of_key);
    map_free(&self->call_of_thread);
    finding_free(&self->found);
    free(self);
}
