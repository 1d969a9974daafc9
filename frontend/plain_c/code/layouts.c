#include "frontend/plain_c/code/layouts.h"

/* Each element of an array of structs needs fields of its own. Those beyond go without names. */
enum { MOST_ELEMENTS_NAMED = 64, MOST_FIELDS = 4096 };

typedef struct {
    typed_layout *to;
    const ir_code *code;
} flattening;

/* Keeps them in order, for a union's sake. */
static void add_field(const flattening *self, cset_field field, uint32_t type) {
    typed_layout *to = self->to;
    ARRAY_PUSH(&to->fields, field);
    ARRAY_PUSH(&to->types, type);
    size_t place = to->fields.count - 1;
    for (; place && to->fields.items[place - 1].offset > field.offset; place--) {
        to->fields.items[place] = to->fields.items[place - 1];
        to->types.items[place] = to->types.items[place - 1];
    }
    to->fields.items[place] = field;
    to->types.items[place] = type;
}

static void add_scalars(const flattening *self, cset_field field, uint32_t index) {
    const ir_type *type = &self->code->types.items[index];
    field.size = field.size ? field.size : (unsigned)type->size;
    field.type = type->kind == IR_TYPE_POINTER   ? CSET_FIELD_REFERENCE
                 : type->kind == IR_TYPE_BOOLEAN ? CSET_FIELD_BOOLEAN
                 : type->is_signed               ? CSET_FIELD_INTEGER | CSET_FIELD_SIGNED
                                                 : CSET_FIELD_INTEGER;
    if (type->lock) {
        field.type = type->lock;
        field.size = field.size < LOCK_BYTES ? field.size : LOCK_BYTES;
    } else if (field.size > sizeof(cset_word)) {
        field.count *= field.size / sizeof(cset_word);
        field.size = sizeof(cset_word);
    }
    if (field.size)
        add_field(self, field, index);
}

static void add_value(const flattening *self, symbol name, uint32_t index, size_t offset,
                      bool is_last);

static void add_members(const flattening *self, symbol name, const ir_struct *of, size_t offset,
                        bool is_last) {
    for (uint32_t i = 0; i < of->member_count; i++) {
        const ir_member *member = &self->code->members.items[of->first_member + i];
        symbol own = ir_text(self->code, member->name);
        symbol whole = intern_format("%s%s%s", name, *name && *own ? "." : "", own);
        size_t at = offset + member->offset / 8;
        unsigned bytes = (unsigned)(member->offset % 8 + member->bit_count + 7) / 8;
        if (member->bit_count)
            add_scalars(self, (cset_field){whole, at, 1, .size = bytes > 8 ? 8 : bytes},
                        member->type);
        else
            add_value(self, whole, member->type, at,
                      is_last && i + 1 == of->member_count && member->offset);
    }
}

static void add_value(const flattening *self, symbol name, uint32_t index, size_t offset,
                      bool is_last) {
    const ir_type *type = &self->code->types.items[index];
    if (type->kind == IR_TYPE_STRUCT && !type->lock) {
        add_members(self, name, &self->code->structs.items[type->target], offset, is_last);
        return;
    }
    if (type->kind != IR_TYPE_ARRAY) {
        add_scalars(self, (cset_field){name, offset, .count = 1}, index);
        return;
    }
    const ir_type *element = &self->code->types.items[type->target];
    if (element->kind != IR_TYPE_STRUCT && element->kind != IR_TYPE_ARRAY) {
        /* `next[1]` at the end is the old way to write `next[]`. */
        size_t count = is_last && type->count == 1 ? 0 : type->count;
        if (count || is_last)
            add_scalars(self, (cset_field){name, offset, .count = count}, type->target);
        return;
    }
    for (size_t i = 0;
         i < type->count && i < MOST_ELEMENTS_NAMED && self->to->fields.count < MOST_FIELDS; i++)
        add_value(self, intern_format("%s[%zu]", name, i), type->target, offset + i * element->size,
                  false);
}

void layout_add_variable(typed_layout *self, const ir_code *code, const char *name, uint32_t type,
                         size_t offset) {
    add_value(&(flattening){self, code}, intern(name), type, offset, false);
}

void layout_add_members(typed_layout *self, const ir_code *code, const ir_struct *of) {
    add_members(&(flattening){self, code}, "", of, 0, true);
}

void layout_finish(typed_layout *self, symbol name, size_t size) {
    self->layout = (cset_layout){name, size, self->fields.items, self->fields.count};
}

void layout_free(typed_layout *self) {
    ARRAY_FREE(&self->fields);
    ARRAY_FREE(&self->types);
}
