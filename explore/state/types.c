#include "explore/state/types.h"

void types_init(type_table *self) {
    *self = (type_table){.assumes_no_free = true};
    pthread_mutex_init(&self->adding, NULL);
}

void types_free(type_table *self) {
    for (unsigned number = 0; number < self->count; number++)
        free(self->types[number]);
    pthread_mutex_destroy(&self->adding);
}

static node_type *new_type(const cset_layout *layout) {
    uint32_t fixed = (uint32_t)(layout->size / sizeof(cset_word));
    node_type *type = allocate(1, sizeof *type + (fixed + 1) * sizeof(word_type));
    type->layout = layout;
    type->fixed_words = fixed;
    for (uint32_t word = 0; word <= fixed; word++) {
        const cset_field *field = layout_field(layout, word);
        type->words[word] =
            (word_type){field, field->type, field->count == 1 ? intern(field->name) : NULL,
                        .assumed = UINT64_MAX, .kept = UINT64_MAX};
    }
    return type;
}

static unsigned find_type(const type_table *self, const cset_layout *layout) {
    for (unsigned number = 0, count = self->count; number < count; number++)
        if (self->types[number]->layout == layout)
            return number;
    return MAX_TYPES;
}

unsigned type_number(type_table *self, const cset_layout *layout) {
    unsigned number = find_type(self, layout);
    if (number < MAX_TYPES)
        return number;
    pthread_mutex_lock(&self->adding);
    number = find_type(self, layout);
    if (number == MAX_TYPES && self->count < MAX_TYPES) {
        self->types[self->count] = new_type(layout);
        number = self->count++;
    }
    pthread_mutex_unlock(&self->adding);
    return number;
}

bool types_met_new_uses(const type_table *self) {
    bool met = self->assumed_uses != self->uses;
    for (unsigned number = 0; number < self->count; number++) {
        const node_type *type = self->types[number];
        for (uint32_t word = 0; word <= type->fixed_words; word++)
            met |= type->words[word].assumed_uses != type->words[word].uses;
    }
    return met;
}

bool types_revise(type_table *self) {
    bool revised = (self->assumes_no_free && self->saw_free) || types_met_new_uses(self);
    self->assumed_uses = self->uses;
    self->assumes_no_free = !self->saw_free;
    for (unsigned number = 0; number < self->count; number++) {
        node_type *type = self->types[number];
        for (word_type *word = type->words; word <= type->words + type->fixed_words; word++) {
            revised |= word->assumed != word->kept;
            word->assumed_uses = word->uses;
            word->assumed = word->kept;
        }
    }
    return revised;
}
