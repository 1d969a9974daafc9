#include "spec/per_key/checker.h"

#include "base/text.h"
#include "spec/per_key/key_table.h"
#include "spec/per_key/witness.h"

enum { RECENT_CALLS = 1024, FEW_THREADS = 1024 };

typedef struct {
    int64_t key; /* unless it reads all */
    key_call call;
} keyed_call;

struct per_key_checker {
    const history_legend *legend;
    key_table keys;
    map call_of_thread;          /* to one more than an index */
    ARRAY(keyed_call) calls;     /* the latest of each thread */
    ARRAY(keyed_call) abandoned; /* updates whose outcome will never be known */
    ARRAY(keyed_call) recent;    /* a ring of those that returned */
    size_t oldest_recent;
    finding found; /* HELD until the first call that settles it otherwise */
    bool has_read_all, starts_unsure;
    char *doubt; /* why a failure that has been passed over proves nothing, or NULL */
};

static keyed_call *call_of(per_key_checker *self, uint32_t thread) {
    map_entry *entry = map_put(&self->call_of_thread, thread);
    if (!entry->number) {
        ARRAY_PUSH(&self->calls, (keyed_call){0});
        entry->number = self->calls.count;
    }
    return &self->calls.items[entry->number - 1];
}

/* A few threads keep their places, which is quicker. */
static void end_call(per_key_checker *self, keyed_call *latest) {
    latest->call.answer = ANSWER_NULL;
    if (self->calls.count <= FEW_THREADS)
        return;
    uint32_t thread = latest->call.thread;
    *latest = self->calls.items[--self->calls.count];
    map_put(&self->call_of_thread, latest->call.thread)->number = latest - self->calls.items + 1;
    map_remove(&self->call_of_thread, thread);
}

per_key_checker *per_key_new(const history_legend *legend) {
    per_key_checker *self = allocate(1, sizeof *self);
    self->found.verdict = HELD;
    self->legend = legend;
    return self;
}

void per_key_start_with(per_key_checker *self, const key_list *present, const key_list *unsure) {
    ARRAY_EACH(key, present)
        key_start_present(&self->keys, *key);
    ARRAY_EACH(key, unsure) {
        key_record *record = key_record_of(&self->keys, *key);
        record->states.may_be[false] = true;
        record->has_whole_past = false;
        self->starts_unsure = true;
    }
}

static void give_up(per_key_checker *self, char *note) {
    self->found.verdict = UNKNOWN;
    self->found.note = note;
}

static key_call_list calls_around(const per_key_checker *self, const key_record *record) {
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

/* Another key may still fail beyond doubt, so the checker goes on. */
static bool is_excused(per_key_checker *self, int64_t key) {
    if (!legend_is_tied(self->legend, key))
        return false;
    if (self->doubt)
        return true;
    text note = {0};
    text_add_string(&note, "the calls on ");
    legend_word_key(&note, self->legend, key);
    text_add_string(&note, " fit no order, unless it is one that a tie hides: several processes "
                           "end a call and invoke the next at the same moment");
    self->doubt = text_release(&note);
    return true;
}

static void fail(per_key_checker *self, const keyed_call *offender, key_outcome failure) {
    const key_record *record = key_record_of(&self->keys, offender->key);
    text name = {0};
    legend_word_key(&name, self->legend, offender->key);
    if (record->incomplete) {
        give_up(self,
                format_string("too many updates of %s without an answer overlap", name.bytes));
        text_free(&name);
        return;
    }
    key_failure failed = {.key = name.bytes,
                          .set = legend_set_name(self->legend, offender->key),
                          .initially_present = record->initially_present,
                          .has_whole_past = record->has_whole_past,
                          .names_processes = self->legend->is_from_jepsen,
                          .failure = failure,
                          .offender = offender->call,
                          .others = calls_around(self, record)};
    self->found.verdict = VIOLATED;
    self->found.witness = (witness){.event = offender->call.returned};
    tell_key_failure(&failed, &self->found.witness);
    ARRAY_FREE(&failed.others);
    text_free(&name);
}

static void remember(per_key_checker *self, const keyed_call *done) {
    if (self->recent.count < RECENT_CALLS)
        ARRAY_PUSH(&self->recent, *done);
    else
        self->recent.items[self->oldest_recent++ % RECENT_CALLS] = *done;
}

static void prune_keys(per_key_checker *self) {
    uint64_t oldest_read = UINT64_MAX;
    ARRAY_EACH(each, &self->calls)
        if (each->call.reads_all && each->call.answer == ANSWER_PENDING &&
            each->call.invoked < oldest_read)
            oldest_read = each->call.invoked;
    key_table_prune(&self->keys, oldest_read);
}

static void take_invoke(per_key_checker *self, const event *next, uint64_t index) {
    bool reads_all = is_read_all(next);
    if (next->op == OP_OTHER && !reads_all) {
        give_up(self, format_string("%s is none of insert, delete and search, and the header "
                                    "names no other \"spec\"",
                                    next->op_name));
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

static void search_key(per_key_checker *self, key_record *record, const key_call *search,
                       keyed_call *offender) {
    if (!key_explains_search(&self->keys, record, search) && record->key < offender->key &&
        !is_excused(self, record->key))
        *offender = (keyed_call){record->key, *search};
}

/* Of several keys that fail, the smallest is the witness. */
static void search_every_key(per_key_checker *self, key_call search, const event *seen) {
    keyed_call offender = {.key = KEY_PLUS_INFINITY};
    search.answer = ANSWER_FALSE;
    for (size_t i = 0; i < self->keys.listed.count; i++) {
        key_record *record = &self->keys.records.items[self->keys.listed.items[i]];
        if (!seen->key_count ||
            !bsearch(&record->key, seen->keys, seen->key_count, sizeof(int64_t), key_order))
            search_key(self, record, &search, &offender);
    }
    search.answer = ANSWER_TRUE;
    for (size_t i = 0; i < seen->key_count; i++)
        search_key(self, key_record_of(&self->keys, seen->keys[i]), &search, &offender);
    key_table_trim_list(&self->keys);
    if (offender.key != KEY_PLUS_INFINITY)
        fail(self, &offender, KEY_NO_FLIP);
}

static call_answer answer_of(trace_value result) {
    if (result.kind == VALUE_BOOLEAN)
        return result.number ? ANSWER_TRUE : ANSWER_FALSE;
    if (result.kind == VALUE_UNKNOWN)
        return ANSWER_PENDING;
    return result.kind == VALUE_FAILED ? ANSWER_FAILED : ANSWER_NULL;
}

static void take_return(per_key_checker *self, const event *next, uint64_t index) {
    keyed_call *latest = call_of(self, next->thread);
    keyed_call closed = *latest;
    end_call(self, latest);
    closed.call.answer = (uint8_t)answer_of(next->value);
    closed.call.returned = closed.call.answer == ANSWER_PENDING ? UINT64_MAX : index;
    if (closed.call.reads_all) {
        self->has_read_all |= next->value.kind == VALUE_KEYS;
        if (next->value.kind == VALUE_KEYS)
            search_every_key(self, closed.call, next);
        return;
    }
    key_outcome result =
        key_return(&self->keys, key_record_of(&self->keys, closed.key), &closed.call);
    if (result != KEY_EXPLAINED && !is_excused(self, closed.key))
        fail(self, &closed, result);
    else if (closed.call.answer != ANSWER_PENDING)
        remember(self, &closed);
    else if (closed.call.op != OP_SEARCH)
        ARRAY_PUSH(&self->abandoned, closed);
}

void per_key_take(per_key_checker *self, const event *next, uint64_t index) {
    if (self->found.verdict != HELD)
        return;
    if (next->kind == EV_INVOKE)
        take_invoke(self, next, index);
    else if (next->kind == EV_RETURN)
        take_return(self, next, index);
    else
        search_every_key(self, (key_call){index, index, next->thread, .op = OP_SEARCH}, next);
    if (self->found.verdict == VIOLATED)
        self->found.witness.at = next->at;
    if (key_table_needs_pruning(&self->keys))
        prune_keys(self);
}

finding per_key_finding(per_key_checker *self) {
    if (self->doubt && self->found.verdict == HELD)
        give_up(self, copy_string(self->doubt));
    finding found = self->found;
    if (self->starts_unsure && found.verdict == HELD)
        found.note = copy_string("the outermost keys of the set-up may be sentinels', so they may "
                                 "have been absent; record the contents before the first call");
    if (self->has_read_all && !found.note)
        found.note = copy_string("a read of the whole set is judged key by key: one that overlaps "
                                 "updates need not be a snapshot");
    self->found = (finding){0};
    return found;
}

void per_key_free(per_key_checker *self) {
    if (!self)
        return;
    key_table_free(&self->keys);
    ARRAY_FREE(&self->calls);
    ARRAY_FREE(&self->abandoned);
    ARRAY_FREE(&self->recent);
    map_free(&self->call_of_thread);
    finding_free(&self->found);
    free(self->doubt);
    free(self);
}
