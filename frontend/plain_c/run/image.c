#include "frontend/plain_c/run/image.h"

#include <string.h>

#include "base/map.h"
#include "engine/semantics/block.h"
#include "frontend/plain_c/analysis/prune.h"

enum { MAX_ACCESSES = 1 << 15, ACCESS_SLOTS = 2 * MAX_ACCESSES };

int c_image_function_named(const c_image *self, const char *name) {
    const ir_code *code = &self->code;
    for (size_t i = 0; i < code->functions.count; i++)
        if (code->functions.items[i].is_entry &&
            strcmp(ir_text(code, code->functions.items[i].name), name) == 0)
            return (int)i;
    ARRAY_EACH(step, &code->instructions) {
        for (uint32_t i = 0; i <= step->operand_count; i++) {
            ir_operand used = i < step->operand_count ? ir_operands(code, step)[i] : IR_ZERO;
            bool is_taken = used < 0 && ir_constant_of(code, used)->kind == IR_FUNCTION;
            uint32_t callee = is_taken ? ir_constant_of(code, used)->target : step->target;
            if ((is_taken || step->opcode == IR_CALL) &&
                strcmp(ir_text(code, code->functions.items[callee].name), name) == 0)
                return (int)callee;
        }
    }
    return -1;
}

/* Globals. */

static void note_use(const ir_code *code, ir_operand operand, bool *is_used) {
    if (operand < 0 && ir_constant_of(code, operand)->kind == IR_GLOBAL)
        is_used[ir_constant_of(code, operand)->target] = true;
}

/* Whether the instructions only look: at globals by their names, and with no counting. */
static bool only_looks(const c_image *self, size_t first, size_t end, bool follows_calls) {
    const ir_code *code = &self->code;
    for (size_t i = first; i < end; i++) {
        const ir_instruction *step = &code->instructions.items[i];
        const ir_function *called =
            step->opcode == IR_CALL ? &code->functions.items[step->target] : NULL;
        bool looks;
        if (called && called->count)
            looks = follows_calls &&
                    only_looks(self, called->first, called->first + called->count, false);
        else if (called)
            looks = !self->library[step->target].is_random;
        else if (ir_is_access(step->opcode))
            looks = step->opcode == IR_LOAD && ir_operands(code, step)[0] < 0;
        else
            looks = step->opcode < IR_ADD || step->opcode > IR_SHIFT_RIGHT_SIGNED;
        if (!looks)
            return false;
    }
    return true;
}

/* A loop that only looks at a global waits for it. Its reads must be steps even if nothing writes
 * there, or the wait would pass for an endless local loop. */
static bool *awaited_globals(const c_image *self) {
    const ir_code *code = &self->code;
    bool *is_awaited = allocate(code->globals.count + 1, sizeof *is_awaited);
    for (size_t last = 0; last < code->instructions.count; last++) {
        const ir_instruction *jump = &code->instructions.items[last];
        size_t first = jump->target <= last ? jump->target : (size_t)jump->number;
        if (!ir_jumps_back(code, jump) || !only_looks(self, first, last, true))
            continue;
        for (const ir_instruction *step = &code->instructions.items[first]; step != jump; step++)
            if (step->opcode == IR_LOAD)
                note_use(code, ir_operands(code, step)[0], is_awaited);
    }
    return is_awaited;
}

static void choose_homes(c_image *self, const points_to *pointers) {
    const ir_code *code = &self->code;
    bool *is_used = allocate(code->globals.count + 1, sizeof *is_used);
    ARRAY_EACH(step, &code->instructions)
        for (uint32_t i = 0; i < step->operand_count; i++)
            note_use(code, ir_operands(code, step)[i], is_used);
    ARRAY_EACH(word, &code->relocations) {
        note_use(code, word->address, is_used);
        self->places[word->global].is_relocated = true;
    }
    bool *is_awaited = awaited_globals(self);
    for (size_t i = 0; i < code->globals.count; i++) {
        const ir_global *global = &code->globals.items[i];
        bool is_variable = !global->is_constant &&
                           (is_awaited[i] || bit_set_has(pointers->written, FIRST_GLOBAL + i));
        self->places[i].home = !global->is_defined || global->size >> CONSTANT_SHIFT ? NOWHERE
                               : !is_variable || !is_used[i]                         ? IN_IMAGE
                               : global->is_thread_local                             ? IN_THREAD
                                                                                     : IN_ROOT;
    }
    free(is_awaited);
    free(is_used);
}

/* Also notes a mutex that starts as a recursive one. */
static bool holds_lock(c_image *self, const ir_global *global) {
    typed_layout flat = {0};
    layout_add_variable(&flat, &self->code, "", global->type, 0);
    bool found = !global->type;
    for (size_t i = 0; i < flat.fields.count; i++) {
        const ir_type *type = &self->code.types.items[flat.types.items[i]];
        found |= type->lock != 0;
        if (type->lock == CSET_FIELD_LOCK && type->size > MUTEX_KIND && global->has_bytes)
            self->has_recursive_mutexes |=
                self->code.bytes
                    .items[global->first_byte + flat.fields.items[i].offset + MUTEX_KIND];
    }
    layout_free(&flat);
    return found;
}

static int by_rank(const void *one, const void *other) {
    return (*(const uint64_t *)one > *(const uint64_t *)other) -
           (*(const uint64_t *)one < *(const uint64_t *)other);
}

static void place_global(c_image *self, uint32_t index, size_t *end) {
    const ir_global *global = &self->code.globals.items[index];
    global_place *place = &self->places[index];
    global_block *block = &self->blocks[place->home];
    size_t alignment =
        global->alignment > sizeof(cset_word) ? global->alignment : sizeof(cset_word);
    size_t offset = (*end + alignment - 1) / alignment * alignment;
    if (offset + global->size + sizeof(cset_word) > MAX_BLOCK_BYTES) {
        place->home = NOWHERE;
        return;
    }
    place->offset = (uint32_t)offset;
    ARRAY_PUSH(&block->globals, index);
    layout_add_variable(&block->type, &self->code, ir_text(&self->code, global->name), global->type,
                        offset);
    /* A gap after an array keeps its end apart from the start of the next. */
    *end = offset + global->size +
           (global->size > sizeof(cset_word) ||
            self->code.types.items[global->type].kind == IR_TYPE_ARRAY);
    self->starts_threads |= place->home == IN_THREAD && global->has_bytes;
}

/* Locks come first, and then the small before the large. */
static void lay_out(c_image *self, global_home home, const char *name) {
    ARRAY(uint64_t) ranks = {0};
    for (uint64_t i = 0; i < self->code.globals.count; i++) {
        const ir_global *global = &self->code.globals.items[i];
        if (self->places[i].home == home)
            ARRAY_PUSH(&ranks, (uint64_t)!holds_lock(self, global) << 63 | global->size << 32 | i);
    }
    ARRAY_SORT(&ranks, by_rank);
    size_t end = sizeof(cset_word);
    ARRAY_EACH(rank, &ranks)
        place_global(self, (uint32_t)*rank, &end);
    ARRAY_FREE(&ranks);
    layout_finish(&self->blocks[home].type, name,
                  (end + sizeof(cset_word) - 1) / sizeof(cset_word) * sizeof(cset_word));
}

const uint32_t *c_image_global_at(const c_image *self, global_home home, uint32_t offset) {
    const uint32_t *globals = self->blocks[home].globals.items;
    size_t low = 0;
    for (size_t high = self->blocks[home].globals.count; low < high;) {
        size_t middle = (low + high) / 2;
        if (self->places[globals[middle]].offset <= offset)
            low = middle + 1;
        else
            high = middle;
    }
    if (!low)
        return NULL;
    const uint32_t *found = &globals[low - 1];
    return offset - self->places[*found].offset <= self->code.globals.items[*found].size ? found
                                                                                         : NULL;
}

void c_image_prepare(c_image *self, bool has_thread_function) {
    ir_code *code = &self->code;
    points_to pointers = points_to_of(code, self->library);
    prune(code, &pointers);
    self->live = liveness_of(code);
    self->places = allocate(code->globals.count + 1, sizeof *self->places);
    choose_homes(self, &pointers);
    points_to_free(&pointers);

    self->structs = allocate(code->structs.count, sizeof *self->structs);
    for (size_t i = 1; i < code->structs.count; i++) {
        const ir_struct *each = &code->structs.items[i];
        layout_add_members(&self->structs[i], code, each);
        layout_finish(&self->structs[i], each->name ? ir_text(code, each->name) : "struct",
                      each->size);
    }
    self->starts_threads = has_thread_function;
    self->has_recursive_mutexes = c_image_function_named(self, "pthread_mutexattr_settype") >= 0;
    lay_out(self, IN_ROOT, "globals");
    lay_out(self, IN_THREAD, "thread");
    if (self->starts_threads) {
        typed_layout *own = &self->blocks[IN_THREAD].type;
        ARRAY_PUSH(&own->fields, (cset_field){0});
        memmove(own->fields.items + 1, own->fields.items,
                (own->fields.count - 1) * sizeof(cset_field));
        own->fields.items[0] = (cset_field){"started", 0, 1, CSET_FIELD_INTEGER, 1};
        layout_finish(own, own->layout.name, own->layout.size);
    }
    for (size_t i = 0; i < CSET_MAX_HEIGHT; i++)
        self->seeds[i] = i + 1;
    self->access_table = allocate(ACCESS_SLOTS, sizeof *self->access_table);
    self->accesses = allocate(MAX_ACCESSES, sizeof *self->accesses);
}

void c_image_free(c_image *self) {
    for (size_t i = 0; self->structs && i < self->code.structs.count; i++)
        layout_free(&self->structs[i]);
    for (size_t i = 0; i < COUNT_OF(self->blocks); i++) {
        layout_free(&self->blocks[i].type);
        ARRAY_FREE(&self->blocks[i].globals);
    }
    free(self->structs);
    free(self->places);
    free(self->library);
    free((void *)self->access_table);
    free(self->accesses);
    liveness_free(&self->live);
    ir_code_free(&self->code);
}

/* Accesses. A fiber may be abandoned at any instruction, so it must never hold a lock. */

static uint64_t all_but_layout(const cset_access *access) {
    return (uint64_t)access->offset << 32 | (uint64_t)access->size << 24 | access->order << 16 |
           access->failure_order << 8 | (unsigned)access->may_fail << 2 |
           (unsigned)access->is_pointer << 1 | access->joins_next;
}

const cset_access *c_image_access(c_image *self, const cset_access *wanted) {
    uint64_t rest = all_but_layout(wanted);
    for (uint64_t slot = hash_word(rest + (uintptr_t)wanted->within * 31);; slot++) {
        _Atomic(const cset_access *) *place = &self->access_table[slot % ACCESS_SLOTS];
        const cset_access *known = *place;
        if (!known) {
            size_t index = self->access_count++;
            if (index >= MAX_ACCESSES)
                return NULL;
            self->accesses[index] = *wanted;
            if (atomic_compare_exchange_strong(place, &known, &self->accesses[index]))
                return &self->accesses[index];
        }
        if (known->within == wanted->within && all_but_layout(known) == rest)
            return known;
    }
}
