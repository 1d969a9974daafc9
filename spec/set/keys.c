#include "spec/set/keys.h"

enum { FEW_RECORDS = 4096, FEW_LOOKS = 1 << 20 };

key_record *key_record_of(key_table *self, int64_t key) {
    map_entry *entry = map_put(&self->places, (uint64_t)key);
    if (!entry->number) {
        ARRAY_PUSH(&self->records, (key_record){.key = key,
                                                .states.may_be[false] = true,
                                                .has_whole_past = !self->forgot_some});
        entry->number = self->records.count;
    }
    return &self->records.items[entry->number - 1];
}

void key_invoke(key_table *self, key_record *record, const key_call *call) {
    if (!record->sweep) {
        record->sweep = self->spare_sweeps.count
                            ? self->spare_sweeps.items[--self->spare_sweeps.count]
                            : allocate(1, sizeof(key_sweep));
        sweep_start(record->sweep, &record->states);
    }
    sweep_invoke(record->sweep, call->op, call->invoked);
}

static void remember(key_record *record, const key_call *call) {
    bool answer_tells =
        call->op == OP_SEARCH ? call->answer == ANSWER_FALSE : call->answer == ANSWER_NULL;
    if (call->answer == ANSWER_TRUE || answer_tells)
        record->last[call->op] = *call;
}

sweep_result key_return(key_table *self, key_record *record, const key_call *call) {
    sweep_note_invoke(record->sweep, self->last_read_all);
    sweep_result result = sweep_return(record->sweep, call);
    record->unsure |= record->sweep->dropped_some;
    if (!record->sweep->open) {
        record->states = sweep_states(record->sweep);
        ARRAY_PUSH(&self->spare_sweeps, record->sweep);
        record->sweep = NULL;
    }
    if (result == SWEEP_EXPLAINED)
        remember(record, call);
    return result;
}

bool key_explains_look(key_table *self, key_record *record, const key_call *look) {
    if (!record->sweep && !record->states.may_be[look->answer != ANSWER_TRUE]) {
        remember(record, look);
        return true;
    }
    key_invoke(self, record, look);
    return key_return(self, record, look) == SWEEP_EXPLAINED;
}

bool key_table_is_untidy(const key_table *self) {
    return self->records.count > FEW_RECORDS + 2 * self->kept ||
           self->looks_at_absent > FEW_LOOKS + 16 * self->kept;
}

static bool is_as_new(const key_record *record, uint64_t oldest_read) {
    return !record->sweep && !record->unsure && !record->states.may_be[true] &&
           record->states.flipped_after[false] <= oldest_read;
}

void key_table_tidy(key_table *self, uint64_t oldest_read) {
    self->kept = self->looks_at_absent = 0;
    map_clear(&self->places);
    ARRAY_EACH(record, &self->records) {
        if (is_as_new(record, oldest_read))
            continue;
        self->records.items[self->kept++] = *record;
        map_put(&self->places, (uint64_t)record->key)->number = self->kept;
    }
    self->forgot_some |= self->kept < self->records.count;
    self->records.count = self->kept;
}

void key_table_free(key_table *self) {
    ARRAY_EACH(record, &self->records)
        if (record->sweep)
            ARRAY_PUSH(&self->spare_sweeps, record->sweep);
    ARRAY_EACH(sweep, &self->spare_sweeps) {
        sweep_free(*sweep);
        free(*sweep);
    }
    ARRAY_FREE(&self->spare_sweeps);
    ARRAY_FREE(&self->records);
    map_free(&self->places);
}
