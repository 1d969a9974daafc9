/* Strict serializability, and the attempts that its safe form judges too. */
#include "explore/executions/footprint.h"
#include "explore/executions/resemblance.h"

typedef struct {
    uint64_t location, value;
} overwritten;

/* Memory as the transactions so far have left it. */
typedef struct {
    const footprint_list *all;
    const map *initial;
    map written;
    ARRAY(overwritten) undo;
    ARRAY(size_t) marks;
    uint64_t hash;
} serial_memory;

static bool is_data(const judge *self, const action *done) {
    bool accesses =
        done->kind == ACT_WRITE ? !done->failed : done->kind == ACT_READ && done->published;
    return accesses && !done->fixed &&
           (!self->follows || map_find(&self->data_fields, (uintptr_t)done->field));
}

/* Of the attempt that is under way after `count` actions. */
static footprint footprint_of(const judge *self, const call *by, size_t count) {
    footprint made = {.by = by};
    bool *voided = voided_actions(by, count);
    for (size_t i = 0; i < count; i++)
        if (!voided[i] && is_data(self, &by->actions.items[i]))
            ARRAY_PUSH(&made.accesses, &by->actions.items[i]);
    free(voided);
    return made;
}

static footprint_list footprints_of(const judge *self, const call_list *calls) {
    footprint_list all = {0};
    ARRAY_EACH(each, calls)
        ARRAY_PUSH(&all, footprint_of(self, each, each->actions.count));
    return all;
}

static void footprints_free(footprint_list *all) {
    ARRAY_EACH(each, all)
        ARRAY_FREE(&each->accesses);
    ARRAY_FREE(all);
}

static uint64_t value_at(const serial_memory *self, uint64_t location) {
    const map_entry *entry = map_find(&self->written, location);
    entry = entry ? entry : map_find(self->initial, location);
    return entry ? entry->number : 0;
}

static void put_value(serial_memory *self, uint64_t location, uint64_t value) {
    self->hash ^= hash_more(location, value_at(self, location)) ^ hash_more(location, value);
    map_put(&self->written, location)->number = value;
}

static void undo_transaction(void *object) {
    serial_memory *self = object;
    for (size_t mark = self->marks.items[--self->marks.count]; self->undo.count > mark;) {
        overwritten before = self->undo.items[--self->undo.count];
        put_value(self, before.location, before.value);
    }
}

static bool run_transaction(void *object, size_t item) {
    serial_memory *self = object;
    ARRAY_PUSH(&self->marks, self->undo.count);
    ARRAY_EACH(access, &self->all->items[item].accesses) {
        overwritten before = {hash_location(*access), value_at(self, hash_location(*access))};
        if ((*access)->kind == ACT_WRITE) {
            ARRAY_PUSH(&self->undo, before);
            put_value(self, before.location, hash_value((*access)->value));
        } else if (before.value != hash_value((*access)->value)) {
            undo_transaction(self);
            return false;
        }
    }
    return true;
}

static uint64_t memory_hash(const void *object) {
    return ((const serial_memory *)object)->hash;
}

/* With ANY_ORDER, only the first need have its place. */
static verdict find_serial_order(const judge *self, const footprint_list *all, order_rule rule) {
    serial_memory memory = {.all = all, .initial = &self->initial_values};
    order_puzzle puzzle = {{0}, rule, run_transaction, undo_transaction, memory_hash, &memory};
    ARRAY_EACH(each, all)
        ARRAY_PUSH(&puzzle.items,
                   (order_item){each->by->thread, each->by->begin, each->by->end,
                                rule == ANY_ORDER ? each != all->items : !has_returned(each->by)});
    order_found found = find_order(&puzzle);
    ARRAY_FREE(&found.longest);
    ARRAY_FREE(&puzzle.items);
    map_free(&memory.written);
    ARRAY_FREE(&memory.undo);
    ARRAY_FREE(&memory.marks);
    return found.verdict;
}

verdict judge_strictly_serializable(judge *self, const call_list *calls) {
    footprint_list all = footprints_of(self, calls);
    verdict found = find_serial_order(self, &all, REAL_TIME_ORDER);
    footprints_free(&all);
    return found;
}

finding check_strict_serializability(judge *self, const call_list *calls) {
    finding result = {0};
    ARRAY_EACH(each, calls)
        result.cases += has_returned(each);
    result.verdict = result.cases ? judge_strictly_serializable(self, calls) : UNTESTED;
    if (result.verdict == VIOLATED) {
        footprint_list all = footprints_of(self, calls);
        tell_cycle(&result, &all);
        footprints_free(&all);
    }
    return result;
}

static bool writes_data(const footprint *of) {
    ARRAY_EACH(access, &of->accesses)
        if ((*access)->kind == ACT_WRITE)
            return true;
    return false;
}

static void tell_attempt(finding *of, const call_list *calls, const footprint *attempt) {
    const action *last = ARRAY_LAST(&attempt->accesses);
    size_t count = (size_t)(last - attempt->by->actions.items) + 1;
    text sentence = {0};
    text_add_string(&sentence, "An attempt of ");
    word_call(&sentence, attempt->by);
    text_add_string(&sentence,
                    " sees a state that no order of the other operations leaves. It reads ");
    word_reads(&sentence, attempt->by, count);
    text_add_string(&sentence, ", and goes on.");
    show_accesses(of, calls, attempt->by, count);
    tell_violation(of, last->event, last->at, &sentence);
}

/* Its last read is left out: that is the one that returns the abort, or may yet. */
static void check_attempt(judge *self, finding *of, const call_list *calls,
                          const footprint_list *all, footprint attempt) {
    if (attempt.accesses.count && ARRAY_LAST(&attempt.accesses)->kind == ACT_READ)
        attempt.accesses.count--;
    footprint_list some = {0};
    ARRAY_PUSH(&some, attempt);
    ARRAY_EACH(other, all)
        if (attempt.accesses.count && other->by != attempt.by && writes_data(other) &&
            other->by->begin < ARRAY_LAST(&attempt.accesses)->event)
            ARRAY_PUSH(&some, *other);
    if (note_case(of, find_serial_order(self, &some, ANY_ORDER)) && attempt.accesses.count)
        tell_attempt(of, calls, &attempt);
    ARRAY_FREE(&attempt.accesses);
    ARRAY_FREE(&some);
}

finding check_attempts(judge *self, const call_list *calls) {
    finding result = {0};
    footprint_list all = footprints_of(self, calls);
    ARRAY_EACH(each, calls)
        for (size_t i = 0; i <= each->actions.count; i++)
            if (i < each->actions.count ? each->actions.items[i].kind == ACT_RESTART
                                        : !has_returned(each))
                check_attempt(self, &result, calls, &all, footprint_of(self, each, i));
    footprints_free(&all);
    return result;
}
