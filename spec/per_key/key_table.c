#include "spec/per_key/key_table.h"

enum { FEW_RECORDS = 4096 };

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

static void list_record(key_table *self, key_record *record) {
    record->is_listed = true;
    ARRAY_PUSH(&self->listed, (size_t)(record - self->records.items));
}

static bool may_be_present(const key_record *record) {
    return (record->monitor ? key_monitor_states(record->monitor) : record->states).may_be[true];
}

void key_table_trim_list(key_table *self) {
    size_t kept = 0;
    ARRAY_EACH(index, &self->listed) {
        key_record *record = &self->records.items[*index];
        record->is_listed = may_be_present(record);
        if (record->is_listed)
            self->listed.items[kept++] = *index;
    }
    self->listed.count = kept;
}

void key_start_present(key_table *self, int64_t key) {
    key_record *record = key_record_of(self, key);
    record->states = (key_states){.may_be[true] = true};
    record->initially_present = true;
    if (!record->is_listed)
        list_record(self, record);
}

void key_invoke(key_table *self, key_record *record, const key_call *call) {
    if (!record->monitor) {
        record->monitor = self->spare_monitors.count
                              ? self->spare_monitors.items[--self->spare_monitors.count]
                              : allocate(1, sizeof(key_monitor));
        key_monitor_start(record->monitor, &record->states);
    }
    key_monitor_invoke(record->monitor, call->op, call->invoked);
}

static void remember(key_record *record, const key_call *call) {
    bool answer_tells =
        call->op == OP_SEARCH ? call->answer == ANSWER_FALSE : call->answer == ANSWER_NULL;
    if (call->answer == ANSWER_TRUE || answer_tells)
        record->last[call->op] = *call;
}

key_outcome key_return(key_table *self, key_record *record, const key_call *call) {
    key_monitor_note_invoke(record->monitor, self->last_read_all);
    key_outcome result = key_monitor_return(record->monitor, call);
    record->incomplete |= record->monitor->dropped_some;
    if (!record->monitor->open) {
        record->states = key_monitor_states(record->monitor);
        ARRAY_PUSH(&self->spare_monitors, record->monitor);
        record->monitor = NULL;
    }
    if (!record->is_listed)
        list_record(self, record);
    if (result == KEY_EXPLAINED)
        remember(record, call);
    return result;
}

bool key_explains_search(key_table *self, key_record *record, const key_call *search) {
    if (!record->monitor && !record->states.may_be[search->answer != ANSWER_TRUE]) {
        remember(record, search);
        return true;
    }
    key_invoke(self, record, search);
    return key_return(self, record, search) == KEY_EXPLAINED;
}

bool key_table_needs_pruning(const key_table *self) {
    return self->records.count > FEW_RECORDS + 2 * self->kept;
}

static bool is_as_new(const key_record *record, uint64_t oldest_read) {
    return !record->monitor && !record->incomplete && !record->states.may_be[true] &&
           record->states.flipped_after[false] <= oldest_read;
}

void key_table_prune(key_table *self, uint64_t oldest_read) {
    self->kept = self->listed.count = 0;
    map_clear(&self->places);
    ARRAY_EACH(record, &self->records) {
        if (is_as_new(record, oldest_read))
            continue;
        self->records.items[self->kept++] = *record;
        map_put(&self->places, (uint64_t)record->key)->number = self->kept;
        if (record->is_listed)
            ARRAY_PUSH(&self->listed, self->kept - 1);
    }
    self->forgot_some |= self->kept < self->records.count;
    self->records.count = self->kept;
}

void key_table_free(key_table *self) {
    ARRAY_EACH(record, &self->records)
        if (record->monitor)
            ARRAY_PUSH(&self->spare_monitors, record->monitor);
    ARRAY_EACH(monitor, &self->spare_monitors) {
        key_monitor_free(*monitor);
        free(*monitor);
    }
    ARRAY_FREE(&self->spare_monitors);
    ARRAY_FREE(&self->records);
    ARRAY_FREE(&self->listed);
    map_free(&self->places);
}
