#include "cli/view/page/unseen.h"

#include <string.h>

#include "sp_audit/image/wording.h"

enum { MOST_SHOWN = 8 }; /* for a thread */

void unseen_note_older(unseen_stores *self, uint64_t from, const event_list *values) {
    ARRAY_PUSH(&self->notes, (older_values){.from = from});
    ARRAY_COPY(&ARRAY_LAST(&self->notes).values, values);
}

void unseen_take(unseen_stores *self, uint64_t index, const event *next) {
    while (self->notes.count > 1 && self->notes.items[1].from <= index) {
        older_values *notes = self->notes.items;
        ARRAY_FREE(&notes->values);
        memmove(notes, notes + 1, --self->notes.count * sizeof *notes);
    }
    if (next->buffered)
        ARRAY_PUSH(&self->buffered, *next);
    for (size_t i = 0; next->kind == EV_FLUSH && i < self->buffered.count; i++) {
        event *oldest = &self->buffered.items[i];
        if (oldest->thread == next->thread) {
            memmove(oldest, oldest + 1, (--self->buffered.count - i) * sizeof *oldest);
            return;
        }
    }
}

static void add_stores(cJSON *object, const event_list *stores, const char *sign,
                       const image *memory) {
    ARRAY_EACH(store, stores) {
        thread_label name = thread_name(store->thread);
        cJSON *list = cJSON_GetObjectItemCaseSensitive(object, name.letters);
        list = list ? list : cJSON_AddArrayToObject(object, name.letters);
        int shown = cJSON_GetArraySize(list);
        if (shown > MOST_SHOWN)
            continue;
        text words = {0};
        word_location(&words, memory, store->node, store->field);
        text_add_string(&words, sign);
        word_value(&words, memory, store->value);
        json_append_string(list, shown < MOST_SHOWN ? text_string(&words) : "…");
        text_free(&words);
    }
}

cJSON *unseen_json(const unseen_stores *self, uint64_t index, const image *memory) {
    cJSON *object = cJSON_CreateObject();
    add_stores(object, &self->buffered, " ⇒ ", memory);
    if (self->notes.count && self->notes.items[0].from <= index)
        add_stores(object, &self->notes.items[0].values, " = ", memory);
    return object;
}

void unseen_free(unseen_stores *self) {
    ARRAY_FREE(&self->buffered);
    ARRAY_EACH(note, &self->notes)
        ARRAY_FREE(&note->values);
    ARRAY_FREE(&self->notes);
}
