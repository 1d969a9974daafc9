#include "spec/element_tally.h"

enum { MAX_ELEMENTS_TOLD = 5 };

static element_record *record_of(element_tally *self, int64_t key) {
    map_entry *slot = map_put(&self->places, (uint64_t)key);
    if (!slot->number) {
        ARRAY_PUSH(&self->elements, (element_record){.key = key});
        slot->number = self->elements.count;
    }
    return &self->elements.items[slot->number - 1];
}

static uint64_t later_of(uint64_t one, uint64_t other) {
    return one > other ? one : other;
}

void tally_invoke(element_tally *self, const event *invoke) {
    if (self->shrinks)
        return;
    if (invoke->op == OP_INSERT) {
        record_of(self, invoke->key.number)->adds++;
    } else if (invoke->op != OP_SEARCH && !is_read_all(invoke)) {
        tally_free(self);
        self->shrinks = true;
    }
}

static void see(element_record *record, uint64_t invoked, uint64_t now) {
    record->known = record->known ? record->known : now;
    record->last_present = later_of(record->last_present, invoked);
}

void tally_return(element_tally *self, tallied_call ended, const event *next, uint64_t index) {
    if (self->shrinks)
        return;
    uint64_t invoked = ended.invoked + 1;
    if (ended.op == OP_OTHER && next->value.kind == VALUE_KEYS) {
        ARRAY_PUSH(&self->reads, (int64_t)invoked);
        for (size_t i = 0; i < next->key_count; i++) {
            element_record *record = record_of(self, next->keys[i]);
            see(record, invoked, index + 1);
            record->reads_with += invoked > record->known;
        }
    } else if (ended.op == OP_INSERT) {
        element_record *record = record_of(self, ended.key);
        record->adds -= next->value.kind == VALUE_FAILED;
        if (took_effect(next->value))
            see(record, 0, index + 1);
    } else if (ended.op == OP_SEARCH && next->value.kind == VALUE_BOOLEAN) {
        element_record *record = record_of(self, ended.key);
        if (next->value.number)
            see(record, invoked, index + 1);
        else
            record->last_absent = later_of(record->last_absent, invoked);
    }
}

static size_t reads_since(const element_tally *self, uint64_t time) {
    size_t first = 0;
    for (size_t end = self->reads.count; first < end;) {
        size_t middle = (first + end) / 2;
        if ((uint64_t)self->reads.items[middle] < time)
            first = middle + 1;
        else
            end = middle;
    }
    return self->reads.count - first;
}

/* ELEMENT_FATES if there is nothing to tell. */
static element_fate fate_of(const element_tally *self, const element_record *record) {
    if (!record->known)
        return ELEMENT_FATES;
    if (!record->adds)
        return NEVER_ADDED;
    uint64_t last_read = self->reads.count ? (uint64_t)ARRAY_LAST(&self->reads) : 0;
    if (later_of(last_read, record->last_absent) > later_of(record->known, record->last_present))
        return LOST;
    if (record->last_absent > record->known ||
        record->reads_with < reads_since(self, record->known))
        return STALE;
    return record->last_present ? ELEMENT_FATES : NEVER_READ;
}

void tally_finish(element_tally *self, element_fates *fates) {
    sort_keys(&self->reads);
    ARRAY_EACH(record, &self->elements) {
        element_fate fate = fate_of(self, record);
        if (fate != ELEMENT_FATES)
            ARRAY_PUSH(&fates->keys[fate], record->key);
    }
}

void tally_free(element_tally *self) {
    map_free(&self->places);
    ARRAY_FREE(&self->elements);
    ARRAY_FREE(&self->reads);
}

static void tell_elements(text *to, const key_list *keys, const history_legend *legend) {
    for (size_t i = 0; i < keys->count && i < MAX_ELEMENTS_TOLD; i++) {
        const char *set = legend_set_name(legend, keys->items[i]);
        text_add_string(to, i ? ", " : ": ");
        if (set)
            text_add(to, "[%s ", set);
        legend_word_key(to, legend, keys->items[i]);
        text_add_string(to, set ? "]" : "");
    }
    text_add_string(to, keys->count > MAX_ELEMENTS_TOLD ? ", …" : "");
}

void tell_fates(text *note, element_fates *fates, const history_legend *legend) {
    static const char *const words[ELEMENT_FATES][2] = {
        [LOST] = {"lost element", "lost elements"},
        [STALE] = {"stale element", "stale elements"},
        [NEVER_ADDED] = {"never-added element", "never-added elements"},
        [NEVER_READ] = {"element added too late for any read",
                        "elements added too late for any read"}};
    for (element_fate fate = 0; fate < ELEMENT_FATES; fate++) {
        key_list *keys = &fates->keys[fate];
        if (keys->count) {
            sort_keys(keys);
            text_add_string(note, note->length ? "; " : "");
            text_add_count(note, keys->count, words[fate][0], words[fate][1]);
            tell_elements(note, keys, legend);
            if (fate == STALE)
                text_add_string(note, " (which Jepsen's set-full allows by default)");
        }
        ARRAY_FREE(keys);
    }
}
