#include "frontend/plain_c/run/access.h"

#include <string.h>

#include "engine/semantics/partial.h"
#include "frontend/plain_c/run/compute.h"

enum { WORD = sizeof(uint64_t) };

access_manner manner_of(const c_thread *self, unsigned argument) {
    const ir_instruction *step = self->frame->now;
    bool is_call = ir_is_call(step->opcode);
    access_manner how = {{.is_pointer = step->is_pointer,
                          .order = step->order,
                          .failure_order = step->failure_order},
                         .is_aligned = !is_call && step->variant};
    if (step->within && (!is_call || step->variant == argument)) {
        how.access.within = &self->image->structs[step->within].layout;
        how.base = value_of(self, step->base).bits;
    }
    return how;
}

uint64_t address_in(c_thread *self, c_value value) {
    return certain(self, value, "followed a pointer that came from");
}

static bool is_local(uint64_t address) {
    uint64_t region = address >> REGION_SHIFT;
    return region == STACK_REGION || region == CONSTANT_REGION || region == FUNCTION_REGION;
}

static const char *global_name(const c_thread *self, uint32_t global) {
    return ir_text(&self->image->code, self->image->code.globals.items[global].name);
}

/* Constants. */

static uint64_t initial_bytes(const c_thread *self, uint32_t index, uint64_t offset,
                              unsigned size) {
    const ir_code *code = &self->image->code;
    const ir_global *global = &code->globals.items[index];
    uint64_t bytes = 0;
    if (global->has_bytes)
        memcpy(&bytes, code->bytes.items + global->first_byte + offset, size);
    if (!self->image->places[index].is_relocated)
        return bytes;
    ARRAY_EACH(word, &code->relocations) {
        if (word->global != index || word->offset >= offset + size || offset >= word->offset + WORD)
            continue;
        if (word->offset != offset || size != WORD)
            thread_give_up((c_thread *)self, "reads a part of a pointer, which is not modelled");
        bytes = constant_value(self, word->address).bits;
    }
    return bytes;
}

static uint32_t constant_at(c_thread *self, uint64_t address, unsigned size) {
    const ir_code *code = &self->image->code;
    uint64_t index = (address & low_bits(REGION_SHIFT)) >> CONSTANT_SHIFT;
    if (address >> REGION_SHIFT != CONSTANT_REGION || index >= code->globals.count)
        thread_crash(self, "followed a pointer that points to no variable");
    const ir_global *global = &code->globals.items[index];
    const char *name = global_name(self, (uint32_t)index);
    if (!global->is_defined)
        thread_give_up(self, "uses the variable %s, which none of its sources defines", name);
    if (self->image->places[index].home == NOWHERE)
        thread_give_up(
            self,
            "uses %s, and more than 960 KB of globals are not modelled; make it smaller, "
            "or replace its allocator in an adapter",
            name);
    if ((address & low_bits(CONSTANT_SHIFT)) + size > global->size)
        thread_crash(self, "went out of the bounds of %s", *name ? name : "a constant");
    return (uint32_t)index;
}

/* The stack. A pointer is always a whole word of a variable, where a round can find it. */

static c_value *word_of_stack(c_thread *self, uint64_t address, unsigned size) {
    stack_variable *variable = variable_at(self, address);
    if (!variable)
        thread_crash(self, "used a local variable of a function that has returned");
    uint64_t offset = address - variable->address;
    const char *name = ir_text(&self->image->code, variable->name);
    if (offset > variable->size || size > variable->size - offset)
        thread_crash(self, "went out of the bounds of %s", *name ? name : "a local variable");
    return &variable->words[offset / WORD];
}

static c_value load_local(c_thread *self, uint64_t address, unsigned size) {
    if (address >> REGION_SHIFT != STACK_REGION)
        return known_value(initial_bytes(self, constant_at(self, address, size),
                                         address & low_bits(CONSTANT_SHIFT), size));
    c_value word = *word_of_stack(self, address, size);
    if (size < WORD) {
        word = as_number(self, word);
        word.bits = word.bits >> address % WORD * 8 & low_bits(size * 8);
        word.unknown = word.unknown >> address % WORD * 8 & low_bits(size * 8);
    }
    if (word.unknown && word.doubt == NEVER_SET)
        word.doubt = unknown_value(self, 0, READ_UNINITIALIZED).doubt;
    return word;
}

static void store_local(c_thread *self, uint64_t address, unsigned size, c_value value) {
    if (address >> REGION_SHIFT != STACK_REGION) {
        const char *name = global_name(self, constant_at(self, address, size));
        thread_crash(self, "wrote to %s, which is constant", *name ? name : "a string");
    }
    c_value *word = word_of_stack(self, address, size);
    if (size == WORD) {
        *word = value;
        return;
    }
    unsigned shift = address % WORD * 8;
    uint64_t mask = low_bits(size * 8) << shift;
    if (mask >> 8 || value.unknown) /* the lowest byte may hold a tag */
        *word = as_number(self, *word);
    word->bits = (word->bits & ~mask) | value.bits << shift;
    word->unknown = (word->unknown & ~mask) | (value.unknown << shift & mask);
    word->doubt = value.unknown ? value.doubt : word->unknown ? word->doubt : 0;
}

/* Blocks. */

static void check_within_global(c_thread *self, global_home home, uint64_t address, unsigned size) {
    if (!self->blocks[home] || block_start(address) != self->blocks[home] || !self->frame)
        return;
    uint32_t offset = offset_at((cset_word)address);
    const uint32_t *global = c_image_global_at(self->image, home, offset);
    if (!global)
        thread_crash(self, "went out of the bounds of a global variable");
    if (offset + size - self->image->places[*global].offset >
        self->image->code.globals.items[*global].size)
        thread_crash(self, "went out of the bounds of %s", global_name(self, *global));
}

static cset_word ask_access(c_thread *self, cset_action action, uint64_t address, unsigned size,
                            access_manner how, uint64_t value, uint64_t expect) {
    if (is_block_address(address) && address < block_start(address))
        thread_crash(self, "went out of bounds, before the start of a block");
    check_within_global(self, IN_ROOT, address, size);
    check_within_global(self, IN_THREAD, address, size);
    bool is_inside = how.access.within && (address - how.base) >> NODE_SHIFT == 0;
    how.access.within = is_inside ? how.access.within : NULL;
    how.access.offset = is_inside ? (uint32_t)(address - how.base) : 0;
    how.access.size = (uint8_t)size;
    const cset_access *access = c_image_access(self->image, &how.access);
    if (!access)
        thread_give_up(self, "accesses more different fields than cset models");
    return thread_ask(self, action, address, value, expect, access);
}

/* The engine explains a whole word that is out of line as a tag left on a pointer. */
static void check_alignment(c_thread *self, uint64_t address, unsigned size, access_manner how) {
    bool must_be = how.access.order >= CSET_RELAXED || (how.is_aligned && how.access.within);
    if (must_be && address % size && !is_local(address)) {
        ask_access(self, CSET_DO_READ, address, WORD, how, 0, 0);
        thread_crash(self, "followed a pointer that is not aligned");
    }
}

static c_value answered(const c_thread *self, cset_word answer, unsigned size) {
    partial_value found = partial_unpack(answer, low_bits(size * 8));
    return (c_value){found.bits, found.undefined,
                     found.undefined ? unknown_value(self, 0, READ_UNINITIALIZED).doubt : 0};
}

static uint64_t to_share(c_thread *self, c_value value, unsigned size) {
    if (value.unknown && (value.doubt & low_bits(DOUBT_BITS)) >= MADE_OF_ADDRESS)
        thread_doubts(self, value, "stored");
    if (is_block_address(value.bits) && value.bits < block_start(value.bits))
        thread_give_up(self, "stores an address before its block's start, which is not modelled");
    if (variable_at(self, value.bits))
        thread_give_up(self, "shares a local variable in a way that is not modelled");
    return (uint64_t)partial_pack((partial_value){value.bits, value.unknown}, low_bits(size * 8));
}

c_value load_value(c_thread *self, uint64_t address, unsigned size, access_manner how) {
    check_alignment(self, address, size, how);
    unsigned first = WORD - address % WORD;
    if (first >= size)
        return is_local(address)
                   ? load_local(self, address, size)
                   : answered(self, ask_access(self, CSET_DO_READ, address, size, how, 0, 0), size);
    how.is_aligned = how.access.is_pointer = false;
    c_value low = load_value(self, address, first, how);
    c_value high = load_value(self, address + first, size - first, how);
    return (c_value){low.bits | high.bits << first * 8, low.unknown | high.unknown << first * 8,
                     low.unknown ? low.doubt : high.doubt};
}

void store_value(c_thread *self, uint64_t address, unsigned size, access_manner how,
                 c_value value) {
    check_alignment(self, address, size, how);
    unsigned first = WORD - address % WORD;
    value = cut_value(self, value, size * 8);
    if (first < size) {
        if (is_block_address(value.bits) || variable_at(self, value.bits))
            thread_give_up(self, "stores a pointer that is not aligned, which is not modelled");
        how.is_aligned = how.access.is_pointer = false;
        store_value(self, address, first, how, value);
        store_value(self, address + first, size - first, how,
                    (c_value){value.bits >> first * 8, value.unknown >> first * 8, value.doubt});
    } else if (is_local(address)) {
        store_local(self, address, size, value);
    } else {
        ask_access(self, CSET_DO_WRITE, address, size, how, to_share(self, value, size), 0);
    }
}

bool ask_of_lock(c_thread *self, cset_action action, uint64_t address, unsigned size) {
    if (is_local(address))
        thread_give_up(self, "locks a constant or a local variable, which is not modelled");
    access_manner how = manner_of(self, 0);
    how.access.order = CSET_SEQ_CST;
    return ask_access(self, action, address, size, how, 0, 0) != 0;
}

void reset_lock(c_thread *self, uint64_t address, unsigned size, c_value value) {
    if (is_local(address))
        store_local(self, address, size, value);
    else
        ask_access(self, CSET_DO_WRITE, address, size, manner_of(self, 0),
                   to_share(self, value, size), true);
}

/* Atomic updates. */

static access_manner joined(access_manner how, bool joins) {
    how.access.joins_next = joins;
    return how;
}

static c_value updated_value(c_thread *self, ir_update update, unsigned bits, c_value old,
                             c_value operand) {
    static const ir_opcode opcodes[] = {
        [IR_UPDATE_ADD] = IR_ADD, [IR_UPDATE_SUBTRACT] = IR_SUBTRACT, [IR_UPDATE_AND] = IR_AND,
        [IR_UPDATE_OR] = IR_OR,   [IR_UPDATE_XOR] = IR_XOR,           [IR_UPDATE_NAND] = IR_AND};
    if (update == IR_UPDATE_SWAP)
        return operand;
    if (update <= IR_UPDATE_NAND)
        return compute_binary(self, IR_XOR, bits,
                              compute_binary(self, opcodes[update], bits, old, operand),
                              known_value(update == IR_UPDATE_NAND ? low_bits(bits) : 0));
    bool is_max = update == IR_UPDATE_MAX || update == IR_UPDATE_UNSIGNED_MAX;
    unsigned keeps = (is_max ? IR_GREATER : IR_LESS) | (update <= IR_UPDATE_MIN ? IR_AS_SIGNED : 0);
    return certain(self, compute_comparison(self, keeps, bits, old, operand), "compared") ? old
                                                                                          : operand;
}

static c_value update_value(c_thread *self, ir_update update, uint64_t address, unsigned size,
                            access_manner how, c_value operand) {
    static const cset_action actions[] = {
        [IR_UPDATE_SWAP] = CSET_DO_SWAP,    [IR_UPDATE_ADD] = CSET_DO_ADD,
        [IR_UPDATE_SUBTRACT] = CSET_DO_ADD, [IR_UPDATE_AND] = CSET_DO_AND,
        [IR_UPDATE_OR] = CSET_DO_OR,        [IR_UPDATE_XOR] = CSET_DO_XOR};
    check_alignment(self, address, size, how);
    /* The engine's arithmetic cannot tell what is safe to do to an address, beyond a tag. */
    bool is_simple =
        update == IR_UPDATE_SWAP || (update < IR_UPDATE_NAND && !is_block_address(operand.bits));
    if (is_local(address) || !is_simple) {
        c_value old = load_value(self, address, size, joined(how, true));
        c_value next = updated_value(self, update, size * 8, old, operand);
        if (is_local(address))
            store_value(self, address, size, how, next);
        else
            update_value(self, IR_UPDATE_SWAP, address, size, how, next);
        return old;
    }
    uint64_t given = update == IR_UPDATE_SWAP ? to_share(self, operand, size)
                                              : certain(self, operand, "updated memory with");
    given = update == IR_UPDATE_SUBTRACT ? -given & low_bits(size * 8) : given;
    c_value old =
        answered(self, ask_access(self, actions[update], address, size, how, given, 0), size);
    if (is_block_address(old.bits))
        to_share(self, updated_value(self, update, size * 8, old, operand), size);
    return old;
}

static bool compare_and_swap(c_thread *self, uint64_t address, unsigned size, access_manner how,
                             c_value expected, c_value next) {
    check_alignment(self, address, size, how);
    if (to_share(self, (c_value){0, expected.unknown, expected.doubt}, size) == CSET_UNDEFINED)
        thread_doubts(self, expected, "made a CAS that expects");
    if (!is_local(address))
        return ask_access(self, CSET_DO_CAS, address, size, how, to_share(self, next, size),
                          expected.bits);
    if (certain(self, load_local(self, address, size), "made a CAS on") != expected.bits)
        return false;
    store_local(self, address, size, next);
    return true;
}

/* The engine is told of the CAS to come, since what this reads decides how that ends. */
static c_value look_before_cas(c_thread *self, uint64_t address, unsigned size, access_manner how,
                               c_value expected) {
    check_alignment(self, address, size, how);
    if (is_local(address))
        return load_local(self, address, size);
    return answered(
        self, ask_access(self, CSET_DO_READ, address, size, joined(how, true), true, expected.bits),
        size);
}

/* The engine's CAS answers only whether it stored. If more is needed, or there are two words, they
 * are first read in the same step. */
static void perform_cas(c_thread *self, const ir_instruction *step, uint64_t address,
                        const c_value *in, c_value *out) {
    access_manner how = manner_of(self, 0);
    unsigned words = step->bits > 64 ? 2 : 1;
    unsigned size = step->bits / 8 / words;
    access_manner looking = joined(how, true);
    looking.access.order = how.access.failure_order;
    how.access.may_fail = step->may_fail && words == 1;
    unsigned differing = words;
    for (unsigned i = 0; i < words; i++) {
        out[i] = words > 1      ? load_value(self, address + i * WORD, size, looking)
                 : step->number ? look_before_cas(self, address, size, how, in[i])
                                : in[i];
        differing = out[i].bits != in[i].bits ? i : differing;
    }
    bool stored = false;
    for (unsigned i = 0; i < words; i++)
        if (differing == words || differing == i)
            stored = compare_and_swap(self, address + i * WORD, size,
                                      joined(how, differing == words && i + 1 < words), in[i],
                                      in[words + i]);
    out[words] = known_value(stored);
}

void perform_access(c_thread *self, const ir_instruction *step) {
    const ir_operand *operands = ir_operands(&self->image->code, step);
    uint64_t address = address_in(self, value_of(self, operands[0]));
    c_value in[4] = {0};
    for (uint32_t i = 1; i < step->operand_count; i++)
        in[i - 1] = value_of(self, operands[i]);
    c_value *out = &self->frame->registers[step->result];
    if (step->opcode == IR_CAS) {
        perform_cas(self, step, address, in, out);
        return;
    }
    unsigned words = step->bits > 64 ? 2 : 1;
    unsigned size = (step->bits + 7U) / 8 / words;
    for (unsigned i = 0; i < words; i++, address += WORD) {
        access_manner how = joined(manner_of(self, 0), i + 1 < words);
        if (step->opcode == IR_LOAD)
            out[i] = cut_value(self, load_value(self, address, size, how), step->bits);
        else if (step->opcode == IR_STORE)
            store_value(self, address, size, how, in[i]);
        else
            out[i] = update_value(self, (ir_update)step->number, address, size, how, in[i]);
    }
}

/* Many bytes. */

/* The rest of the field that the address is in, or of the gap; but no more than is left of the
 * word. Of a union's fields the longest counts, and an array of small ones goes by words. */
static unsigned piece_at(uint64_t address, access_manner *how, uint64_t left) {
    const cset_layout *layout = how->access.within;
    uint64_t offset = address - how->base;
    uint64_t in_field = 0;
    uint64_t in_gap = WORD - address % WORD;
    how->access.is_pointer = false;
    for (size_t i = 0; layout && i < layout->field_count; i++) {
        const cset_field *field = &layout->fields[i];
        uint64_t end = field->count ? field->offset + field->count * field->size : UINT32_MAX;
        if (field->offset > offset) {
            in_gap = field->offset - offset < in_gap ? field->offset - offset : in_gap;
            break;
        }
        if (end > offset + in_field) {
            in_field = end - offset;
            how->access.is_pointer = field->type == CSET_FIELD_REFERENCE;
        }
    }
    uint64_t size = in_field ? in_field : in_gap;
    size = size < WORD - address % WORD ? size : WORD - address % WORD;
    return (unsigned)(size < left ? size : left);
}

void copy_memory(c_thread *self, uint64_t to, access_manner writing, uint64_t from,
                 access_manner reading, uint64_t size) {
    if (to > from && to - from < size) { /* from the end, which the start would overwrite */
        for (unsigned piece; size; size -= piece) {
            piece = (unsigned)((to + size - 1) % WORD + 1);
            piece = piece < size ? piece : (unsigned)size;
            store_value(self, to + size - piece, piece, writing,
                        load_value(self, from + size - piece, piece, reading));
        }
        return;
    }
    for (uint64_t done = 0, piece; done < size; done += piece) {
        piece = reading.access.within ? piece_at(from + done, &reading, size - done)
                                      : piece_at(to + done, &writing, size - done);
        store_value(self, to + done, (unsigned)piece, writing,
                    load_value(self, from + done, (unsigned)piece, reading));
    }
}

void fill_memory(c_thread *self, uint64_t to, access_manner how, c_value byte, uint64_t size) {
    const uint64_t each_byte = UINT64_MAX / UINT8_MAX;
    byte = cut_value(self, byte, 8);
    c_value word = {byte.bits * each_byte, byte.unknown * each_byte, byte.doubt};
    for (uint64_t done = 0, piece; done < size; done += piece) {
        piece = piece_at(to + done, &how, size - done);
        store_value(self, to + done, (unsigned)piece, how, word);
    }
}

void initialize_globals(c_thread *self, global_home home) {
    const global_block *block = &self->image->blocks[home];
    access_manner how = {{.within = &block->type.layout}, .base = self->blocks[home]};
    ARRAY_EACH(index, &block->globals) {
        const ir_global *global = &self->image->code.globals.items[*index];
        uint64_t start = self->blocks[home] + self->image->places[*index].offset;
        for (uint64_t done = 0, piece; global->has_bytes && done < global->size; done += piece) {
            piece = piece_at(start + done, &how, global->size - done);
            uint64_t bytes = initial_bytes(self, *index, done, (unsigned)piece);
            if (bytes)
                store_value(self, start + done, (unsigned)piece, how, known_value(bytes));
        }
    }
}
