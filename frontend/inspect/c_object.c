#include "frontend/inspect/c_object.h"

#include <inttypes.h>
#include <string.h>

#include "engine/semantics/partial.h"
#include "engine/sim/block_nodes.h"
#include "frontend/plain_c/program.h"
#include "frontend/plain_c/run/compute.h"

enum { WORD = sizeof(uint64_t), LONGEST_STRING = 60 };
enum { MOST_ELEMENTS = 256, MOST_SHOWN = 16, LEAST_REPEATS = 4 };

static const char NOT_KEPT[] = "not kept", UNSET[] = "uninitialized", FREED[] = "freed",
                  OUT_OF_BOUNDS[] = "out of bounds";

/* Up to a word's bytes. */
typedef struct {
    uint64_t bits, unset;
    const char *lack; /* why there is no value, or NULL */
} c_bytes;

static c_image *image_of(const viewpoint *from) {
    return &runnable_of(machine_setup(from->running)->algorithm)->image;
}

static const ir_type *type_of(const viewpoint *from, uint32_t type) {
    return &image_of(from)->code.types.items[type];
}

/* The probe's, or else one that knows only where the shared globals are. */
static c_thread thread_of(const viewpoint *from) {
    const c_thread *own = from->probe ? from->probe->inspection->thread : NULL;
    return own ? *own
               : (c_thread){image_of(from),
                            .blocks[IN_ROOT] = (uint64_t)machine_root(from->running)};
}

/* Finding objects. */

variable_list variables_in_scope(const ir_code *code, const inspected_call *call) {
    variable_list found = {0};
    for (int parameters = 1; parameters >= 0; parameters--)
        for (const ir_note *note = call->notes; note < call->notes + call->note_count; note++) {
            if (note->kind == IR_NOTE_LINE)
                continue;
            const ir_variable *variable = &code->variables.items[note->subject];
            bool wanted = parameters ? variable->is_parameter : note->kind == IR_NOTE_DECLARED;
            ARRAY_EACH(listed, &found)
                wanted &= *listed != note->subject;
            if (wanted && variable->name && variable->first <= call->instruction &&
                call->instruction < variable->end &&
                !starts_with(ir_text(code, variable->name), "__vla_"))
                ARRAY_PUSH(&found, note->subject);
        }
    return found;
}

c_object object_of_variable(const ir_code *code, const inspected_call *call, uint32_t variable) {
    return (c_object){code->variables.items[variable].type, call, .variable = variable};
}

static c_object global_object(const viewpoint *from, uint32_t index) {
    const c_thread thread = thread_of(from);
    const ir_global *global = &thread.image->code.globals.items[index];
    global_home home = thread.image->places[index].home;
    return (c_object){global->type, .address = global_address(&thread, index),
                      .is_pruned = global->is_pruned || home == NOWHERE,
                      .is_threads = home == IN_THREAD};
}

bool object_of_global(const viewpoint *from, const char *name, c_object *found, problem *why) {
    const c_thread thread = thread_of(from);
    const ir_code *code = &thread.image->code;
    size_t matches = 0;
    for (uint32_t i = 0; i < code->globals.count; i++) {
        if (!code->globals.items[i].type ||
            strcmp(ir_text(code, code->globals.items[i].name), name) != 0)
            continue;
        if (thread.image->places[i].home == IN_THREAD && !thread.blocks[IN_THREAD])
            return FAIL(why, "each thread has its own %s; name one that is in an operation", name);
        *found = global_object(from, i);
        matches++;
    }
    if (matches > 1)
        return FAIL(why, "%zu static variables are called %s", matches, name);
    return matches;
}

/* 0 if it is none of the program's structs. */
static uint32_t type_with_layout(const c_image *compiled, const cset_layout *layout) {
    for (uint32_t i = 0; i < compiled->code.types.count; i++) {
        const ir_type *type = &compiled->code.types.items[i];
        if (type->kind == IR_TYPE_STRUCT && &compiled->structs[type->target].layout == layout)
            return i;
    }
    return 0;
}

static c_object part_object(const viewpoint *from, uint32_t block, const block_part *part) {
    return (c_object){type_with_layout(image_of(from), part->type),
                      .address = (uint64_t)address_of(block) + part->offset,
                      .is_root = part->id == 1};
}

bool object_of_node(const viewpoint *from, int64_t id, c_object *found) {
    const heap *memory = machine_heap(from->running);
    for (uint32_t block = 1; block <= memory->nodes.count; block++)
        ARRAY_EACH(part, &heap_node_at(memory, block)->parts)
            if (part->id == id) {
                *found = part_object(from, block, part);
                return found->type || found->is_root;
            }
    return false;
}

/* Reading, a byte at a time. */

static c_bytes byte_of_value(c_value value, uint64_t offset) {
    c_bytes byte = {value.bits >> offset * 8 & UINT8_MAX,
                    .unset = value.unknown >> offset * 8 & UINT8_MAX};
    if (byte.unset && (value.doubt & low_bits(DOUBT_BITS)) >= MADE_OF_ADDRESS)
        byte.lack = "not modelled";
    return byte;
}

static c_bytes byte_of_block(const heap *memory, uint64_t address) {
    const heap_node *block = heap_node_at(memory, node_at((cset_word)address));
    if (block->freed || offset_at((cset_word)address) >= block_bytes(block->layout))
        return (c_bytes){.lack = block->freed ? FREED : OUT_OF_BOUNDS};
    cset_request read = {CSET_DO_READ, .address = (cset_word)(address - address % WORD),
                         .detail = &(cset_access){.size = WORD}};
    partial_value word = partial_unpack(
        block_access(&read, block->layout, block->words, memory->nodes.count).found, UINT64_MAX);
    return byte_of_value((c_value){word.bits, word.undefined, NEVER_SET}, address % WORD);
}

static uint32_t constant_index(uint64_t address) {
    return (uint32_t)((address & low_bits(REGION_SHIFT)) >> CONSTANT_SHIFT);
}

static c_bytes byte_of_constant(const c_thread *thread, uint64_t address) {
    const ir_code *code = &thread->image->code;
    uint32_t index = constant_index(address);
    uint64_t offset = address & low_bits(CONSTANT_SHIFT);
    if (index >= code->globals.count || offset >= code->globals.items[index].size)
        return (c_bytes){.lack = OUT_OF_BOUNDS};
    const ir_global *global = &code->globals.items[index];
    if (global->is_pruned || thread->image->places[index].home != IN_IMAGE)
        return (c_bytes){.lack = NOT_KEPT};
    ARRAY_EACH(word, &code->relocations)
        if (word->global == index && offset - word->offset < WORD)
            return byte_of_value(constant_value(thread, word->address), offset - word->offset);
    return (c_bytes){.bits =
                         global->has_bytes ? code->bytes.items[global->first_byte + offset] : 0};
}

/* The note that gives a variable of the stack its address. Without one, it may lack stores. */
static const ir_note *note_of_address(const viewpoint *from, uint64_t start) {
    if (!from->probe)
        return NULL;
    ARRAY_EACH(call, &from->probe->inspection->calls)
        for (uint32_t i = 0; call->passed && i < call->note_count; i++)
            if (call->notes[i].kind == IR_NOTE_ADDRESS && call->passed[i].value.bits == start)
                return &call->notes[i];
    return NULL;
}

static c_bytes byte_of_memory(const viewpoint *from, uint64_t address) {
    const c_thread thread = thread_of(from);
    if (heap_holds(machine_heap(from->running), (cset_word)address))
        return byte_of_block(machine_heap(from->running), address);
    if (address >> REGION_SHIFT == CONSTANT_REGION)
        return byte_of_constant(&thread, address);
    const stack_variable *variable = variable_at(&thread, address);
    if (!variable || address - variable->address >= variable->size)
        return (c_bytes){.lack = OUT_OF_BOUNDS};
    if (!note_of_address(from, variable->address))
        return (c_bytes){.lack = NOT_KEPT};
    return byte_of_value(variable->words[(address - variable->address) / WORD], address % WORD);
}

/* The passed note that has the last word on a byte of a variable, or NULL. A declaration says that
 * it has no value only if another note would say when it gets one. */
static const ir_note *deciding_note(c_object self, uint64_t offset) {
    const inspected_call *call = self.call;
    const ir_note *latest = NULL;
    bool is_followed = false;
    for (uint32_t i = 0; call->passed && i < call->note_count; i++) {
        const ir_note *note = &call->notes[i];
        if (note->kind == IR_NOTE_LINE || note->subject != self.variable ||
            offset - note->offset >= note->size)
            continue;
        if (note->kind == IR_NOTE_ADDRESS && call->passed[i].time)
            return note;
        is_followed |= note->kind == IR_NOTE_VALUE;
        if (call->passed[i].time > (latest ? call->passed[latest - call->notes].time : 0))
            latest = note;
    }
    bool is_lost =
        latest && (latest->kind == IR_NOTE_DECLARED ? !is_followed : latest->kind == IR_NOTE_LOST);
    return is_lost ? NULL : latest;
}

/* 0 if it is not in memory. */
static uint64_t address_of_byte(c_object self, uint64_t offset) {
    if (!self.call)
        return self.address + offset;
    const ir_note *note = deciding_note(self, offset += self.address);
    return note && note->kind == IR_NOTE_ADDRESS
               ? self.call->passed[note - self.call->notes].value.bits + offset - note->offset
               : 0;
}

static c_bytes byte_of_object(const viewpoint *from, c_object self, uint64_t offset) {
    const ir_note *note = self.call ? deciding_note(self, self.address + offset) : NULL;
    if (self.is_pruned || (self.call && !note))
        return (c_bytes){.lack = NOT_KEPT};
    if (!note || note->kind == IR_NOTE_ADDRESS)
        return byte_of_memory(from, address_of_byte(self, offset));
    if (note->kind == IR_NOTE_DECLARED)
        return (c_bytes){.unset = UINT8_MAX};
    return byte_of_value(self.call->passed[note - self.call->notes].value,
                         self.address + offset - note->offset);
}

/* Of a scalar, with its sign extended. */
static c_bytes read_object(const viewpoint *from, c_object self) {
    const ir_type *type = type_of(from, self.type);
    unsigned bits = self.bit_count ? self.bit_count : (unsigned)type->size * 8;
    if (!bits || self.first_bit + bits > 64)
        return (c_bytes){.lack = "not shown"};
    c_bytes all = {0};
    for (unsigned i = 0; i * 8 < self.first_bit + bits; i++) {
        c_bytes byte = byte_of_object(from, self, i);
        all = (c_bytes){all.bits | byte.bits << i * 8, all.unset | byte.unset << i * 8,
                        all.lack ? all.lack : byte.lack};
    }
    all.bits = all.bits >> self.first_bit & low_bits(bits);
    all.bits = type->is_signed ? (uint64_t)as_signed(all.bits, bits) : all.bits;
    all.unset = all.unset >> self.first_bit & low_bits(bits);
    if (all.unset && !all.lack)
        all.lack = all.unset == low_bits(bits) ? UNSET : "partly uninitialized";
    return all;
}

/* Going from one object to another. */

static c_object member_object(c_object whole, const ir_member *member) {
    whole.type = member->type;
    whole.address += member->offset / 8;
    whole.first_bit = member->offset % 8;
    whole.bit_count = (uint8_t)member->bit_count;
    return whole;
}

bool object_member(const viewpoint *from, c_object *self, const char *name, word_list *names) {
    const ir_code *code = &image_of(from)->code;
    if (self->is_root)
        return object_of_global(from, name, self, &(problem){0});
    const ir_type *type = type_of(from, self->type);
    const ir_struct *of = &code->structs.items[type->kind == IR_TYPE_STRUCT ? type->target : 0];
    for (uint32_t i = 0; i < of->member_count; i++) {
        const ir_member *member = &code->members.items[of->first_member + i];
        c_object found = member_object(*self, member);
        if (member->name ? strcmp(ir_text(code, member->name), name) == 0
                         : object_member(from, &found, name, names)) {
            *self = found;
            return true;
        }
        if (member->name)
            word_list_add(names, "%s", ir_text(code, member->name));
    }
    return false;
}

static bool is_scalar(const ir_type *type) {
    return type->kind >= IR_TYPE_BOOLEAN && type->kind <= IR_TYPE_POINTER;
}

static const block_part *part_at(const viewpoint *from, uint64_t address) {
    const heap *memory = machine_heap(from->running);
    return heap_holds(memory, (cset_word)address) ? block_part_at(memory, (cset_word)address)
                                                  : NULL;
}

/* The bits of a mark, unless it points to something small enough to lie there. */
static uint32_t tag_in(const viewpoint *from, const ir_type *pointer, uint64_t address) {
    const ir_type *target = type_of(from, pointer->kind == IR_TYPE_POINTER ? pointer->target : 0);
    return target->size % WORD ? 0 : address & CSET_TAG_BITS;
}

bool object_follow(const viewpoint *from, c_object *self, problem *why) {
    const ir_type *type = type_of(from, self->type);
    if (type->kind == IR_TYPE_ARRAY)
        return object_element(from, self, 0, why);
    c_bytes pointer = is_scalar(type) && !self->is_root ? read_object(from, *self) : (c_bytes){0};
    if (pointer.lack)
        return FAIL(why, "is %s", pointer.lack);
    uint64_t address = pointer.bits - tag_in(from, type, pointer.bits);
    const block_part *part = part_at(from, address);
    if (type->kind != IR_TYPE_POINTER && !part)
        return FAIL(why, "is no pointer");
    if (!address)
        return FAIL(why, "is null");
    c_object target = {type->kind == IR_TYPE_POINTER ? type->target : 0, .address = address};
    if (type_of(from, target.type)->kind != IR_TYPE_ARRAY && !type_of(from, target.type)->size) {
        bool is_start = part && part->offset == offset_at((cset_word)address);
        target.type = is_start ? part_object(from, node_at((cset_word)address), part).type : 0;
    }
    *self = target;
    return target.type || FAIL(why, "points to something of no known type");
}

bool object_follow_if_pointer(const viewpoint *from, c_object *self, problem *why) {
    return self->is_root || !is_scalar(type_of(from, self->type)) || object_follow(from, self, why);
}

bool object_element(const viewpoint *from, c_object *self, int64_t index, problem *why) {
    const ir_type *type = type_of(from, self->type);
    if (type->kind != IR_TYPE_ARRAY && type->kind != IR_TYPE_POINTER)
        return FAIL(why, "is no array");
    if (type->kind == IR_TYPE_POINTER && !object_follow(from, self, why))
        return false;
    if (type->kind == IR_TYPE_ARRAY) {
        if (index < 0 || (type->count > 1 && (uint64_t)index >= type->count))
            return FAIL(why, "has no element %" PRId64, index);
        self->type = type->target;
    }
    int64_t offset, size = (int64_t)type_of(from, self->type)->size;
    if (!size || __builtin_mul_overflow(index, size, &offset) || offset >= MAX_BLOCK_BYTES ||
        offset < -FARTHEST_BEFORE_BLOCK)
        return FAIL(why, "has no element %" PRId64 " that can be shown", index);
    self->address += (uint64_t)offset;
    return true;
}

bool object_number(const viewpoint *from, c_object self, int64_t *number, problem *why) {
    ir_type_kind kind = type_of(from, self.type)->kind;
    if (kind != IR_TYPE_INTEGER && kind != IR_TYPE_BOOLEAN)
        return FAIL(why, "is no integer");
    c_bytes found = read_object(from, self);
    *number = (int64_t)found.bits;
    return !found.lack || FAIL(why, "is %s", found.lack);
}

uint64_t object_extent(const viewpoint *from, c_object self, uint64_t *size) {
    *size = self.is_root ? 0 : type_of(from, self.type)->size;
    return address_of_byte(self, 0);
}

/* Wording. */

static void word_block_address(text *to, const viewpoint *from, uint64_t address, uint32_t tag) {
    const heap *memory = machine_heap(from->running);
    const block_part *part = part_at(from, address);
    const heap_node *block = heap_node_at(memory, node_at((cset_word)address));
    uint32_t past = offset_at((cset_word)address) - (part->id ? part->offset : 0);
    const ir_note *local = note_of_address(from, address);
    const c_thread thread = thread_of(from);
    global_home home = block->id == 1 ? IN_ROOT : IN_THREAD;
    const uint32_t *global =
        block_start(address) == thread.blocks[home]
            ? c_image_global_at(thread.image, home, offset_at((cset_word)address))
            : NULL;
    const ir_code *code = &image_of(from)->code;
    if (local && !tag) {
        text_add(to, "&%s", ir_text(code, code->variables.items[local->subject].name));
        return;
    }
    if (global && (part == block->parts.items || !part->id)) {
        text_add(to, "&%s", ir_text(code, code->globals.items[*global].name));
        past = offset_at((cset_word)address) - image_of(from)->places[*global].offset + tag;
    } else {
        word_inspected(to, from,
                       (trace_value){VALUE_REFERENCE, tag, part->id ? part->id : block->id});
    }
    if (past)
        text_add(to, " + %" PRIu32 " bytes", past);
}

static void word_string(text *to, const c_thread *thread, uint64_t address) {
    text_add_string(to, "\"");
    c_bytes byte = byte_of_constant(thread, address);
    for (unsigned i = 1; byte.bits && i <= LONGEST_STRING; i++) {
        text_add(to, byte.bits < ' ' || byte.bits > '~' ? "\\%03o" : "%c", (int)byte.bits);
        byte = byte_of_constant(thread, address + i);
    }
    text_add_string(to, byte.bits ? "…\"" : "\"");
}

/* False if it is no address that the interpreter makes. */
static bool word_address(text *to, const viewpoint *from, const ir_type *type, uint64_t address) {
    const c_thread thread = thread_of(from);
    const ir_code *code = &thread.image->code;
    uint64_t region = address >> REGION_SHIFT, past = 0;
    uint64_t function = (address & low_bits(REGION_SHIFT)) >> FUNCTION_SHIFT;
    const stack_variable *variable = variable_at(&thread, address);
    if (part_at(from, address)) {
        uint32_t tag = tag_in(from, type, address);
        word_block_address(to, from, address - tag, tag);
    } else if (variable) {
        text_add(to, "&%s", variable->name ? ir_text(code, variable->name) : "(a temporary)");
        past = address - variable->address;
    } else if (region == FUNCTION_REGION && function < code->functions.count) {
        text_add_string(to, ir_text(code, code->functions.items[function].name));
    } else if (region == CONSTANT_REGION && constant_index(address) < code->globals.count) {
        ir_name name = code->globals.items[constant_index(address)].name;
        if (name)
            text_add(to, "&%s", ir_text(code, name));
        else
            word_string(to, &thread, address);
        past = name ? address & low_bits(CONSTANT_SHIFT) : 0;
    } else {
        return false;
    }
    if (past)
        text_add(to, " + %" PRId64 " bytes", (int64_t)past);
    return true;
}

static void word_float(text *to, uint64_t bits, uint64_t size) {
    union {
        uint64_t bits;
        double wide;
        float narrow;
    } number = {bits};
    text_add(to, size == WORD ? "%.17g" : "%.9g", size == WORD ? number.wide : number.narrow);
}

static void word_scalar(text *to, const viewpoint *from, c_object self) {
    const ir_type *type = type_of(from, self.type);
    c_bytes found = read_object(from, self);
    if (found.lack)
        text_add_string(to, found.lack);
    else if (type->kind == IR_TYPE_FLOATING)
        word_float(to, found.bits, type->size);
    else if (type->kind == IR_TYPE_BOOLEAN && found.bits <= 1)
        text_add_string(to, found.bits ? "true" : "false");
    else if (type->kind == IR_TYPE_POINTER && found.bits <= CSET_TAG_BITS)
        word_inspected(to, from, (trace_value){VALUE_NULL, (uint32_t)found.bits, 0});
    else if (!word_address(to, from, type, found.bits))
        text_add(to,
                 type->kind == IR_TYPE_POINTER ? "%#" PRIx64
                 : type->is_signed             ? "%" PRId64
                                               : "%" PRIu64,
                 found.bits);
}

/* An array that ends a block may be shorter than its type says, or have no length. Adds the words
 * of its elements, and tells whether that is all of them. */
static bool list_elements(const viewpoint *from, c_object self, word_list *elements) {
    const ir_type *type = type_of(from, self.type);
    uint64_t size = type_of(from, self.type = type->target)->size;
    for (; elements->count < type->count || !type->count; self.address += size) {
        const char *lack = byte_of_object(from, self, 0).lack;
        if (lack == OUT_OF_BOUNDS)
            break;
        if (!size || (lack && !type->count) ||
            (elements->count == MOST_ELEMENTS && !from->with_ids))
            return false;
        text words = {0};
        word_object(&words, from, self);
        ARRAY_PUSH(elements, text_release(&words));
    }
    return true;
}

static void word_elements(text *to, const viewpoint *from, c_object self) {
    word_list elements = {0};
    bool is_whole = list_elements(from, self, &elements);
    size_t next = 0;
    text_add_string(to, "{");
    for (size_t shown = 0; next < elements.count && (shown < MOST_SHOWN || from->with_ids);
         shown++) {
        size_t equal = 1;
        while (next + equal < elements.count &&
               strcmp(elements.items[next], elements.items[next + equal]) == 0)
            equal++;
        text_add(to, "%s%s", next ? ", " : "", elements.items[next]);
        if (equal >= LEAST_REPEATS)
            text_add(to, " (%zu times)", equal);
        next += equal >= LEAST_REPEATS ? equal : 1;
    }
    text_add_string(to, is_whole && next == elements.count ? "}" : next ? ", …}" : "…}");
    word_list_free(&elements);
}

static void word_members(text *to, const viewpoint *from, c_object self) {
    const c_image *compiled = image_of(from);
    const ir_code *code = &compiled->code;
    const ir_struct *of = &code->structs.items[self.is_root ? 0 : type_of(from, self.type)->target];
    size_t count = self.is_root ? compiled->blocks[IN_ROOT].globals.count : of->member_count;
    text_add_string(to, "{");
    for (size_t i = 0; i < count; i++) {
        uint32_t global = self.is_root ? compiled->blocks[IN_ROOT].globals.items[i] : 0;
        const ir_member *member = self.is_root ? NULL : &code->members.items[of->first_member + i];
        ir_name name = member ? member->name : code->globals.items[global].name;
        text_add(to, "%s%s%s", i ? ", " : "", ir_text(code, name), name ? " = " : "");
        word_object(to, from, member ? member_object(self, member) : global_object(from, global));
    }
    text_add_string(to, "}");
}

void word_object(text *to, const viewpoint *from, c_object self) {
    const ir_type *type = type_of(from, self.type);
    c_bytes first = self.is_root ? (c_bytes){0} : byte_of_object(from, self, 0);
    /* An ideal lock leaves the bytes of the lock that it replaces as they are. */
    if (first.lack == FREED)
        text_add_string(to, FREED);
    else if ((type->lock || is_scalar(type)) &&
             word_holders(to, from, (cset_word)address_of_byte(self, 0)))
        return;
    else if (type->lock)
        text_add_string(to, first.lack ? first.lack : first.unset ? UNSET : "free");
    else if (type->kind == IR_TYPE_STRUCT || self.is_root)
        word_members(to, from, self);
    else if (type->kind == IR_TYPE_ARRAY)
        word_elements(to, from, self);
    else
        word_scalar(to, from, self);
}
