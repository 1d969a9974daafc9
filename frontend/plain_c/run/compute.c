#include "frontend/plain_c/run/compute.h"

#include <math.h>
#include <string.h>

/* A block is taken to start a page. */
enum { KNOWN_ADDRESS_BITS = 12 };

c_value as_number(const c_thread *self, c_value value) {
    if (!is_block_address(value.bits))
        return value;
    c_value number = unknown_value(self, 64, MADE_OF_ADDRESS);
    number.bits = value.bits & low_bits(KNOWN_ADDRESS_BITS);
    number.unknown &= value.unknown | ~low_bits(KNOWN_ADDRESS_BITS);
    return number;
}

static c_value masked(uint64_t word, uint64_t unknown, uint32_t doubt, unsigned bits) {
    unknown &= low_bits(bits);
    return (c_value){word & low_bits(bits) & ~unknown, unknown, unknown ? doubt : 0};
}

c_value cut_value(const c_thread *self, c_value value, unsigned bits) {
    if (bits >= 64)
        return value;
    value = as_number(self, value);
    return masked(value.bits, value.unknown, value.doubt, bits);
}

static uint32_t first_doubt(c_value left, c_value right) {
    return left.unknown ? left.doubt : right.doubt;
}

/* Integers. */

static unsigned __int128 divide(c_thread *self, ir_opcode opcode, unsigned bits,
                                unsigned __int128 left, unsigned __int128 right) {
    if (!right)
        thread_crash(self, "divided by zero");
    if (opcode == IR_DIVIDE || opcode == IR_REMAINDER)
        return opcode == IR_DIVIDE ? left / right : left % right;
    __int128 dividend = (__int128)(left << (128 - bits)) >> (128 - bits);
    __int128 divisor = (__int128)(right << (128 - bits)) >> (128 - bits);
    if (divisor == -1 && left == (unsigned __int128)1 << (bits - 1))
        thread_crash(self, "divided the least integer by -1");
    return (unsigned __int128)(opcode == IR_DIVIDE_SIGNED ? dividend / divisor
                                                          : dividend % divisor);
}

/* A shift by too much does what the processor's does. The result may have bits too many. */
static unsigned __int128 on_integers(c_thread *self, ir_opcode opcode, unsigned bits,
                                     unsigned __int128 left, unsigned __int128 right) {
    unsigned shift = (unsigned)right & (bits > 64 ? 127 : bits > 32 ? 63 : 31);
    switch (opcode) {
    case IR_ADD:
        return left + right;
    case IR_SUBTRACT:
        return left - right;
    case IR_MULTIPLY:
        return left * right;
    case IR_SHIFT_LEFT:
        return left << shift;
    case IR_SHIFT_RIGHT:
        return left >> shift;
    case IR_SHIFT_RIGHT_SIGNED:
        return (unsigned __int128)((__int128)(left << (128 - bits)) >> (128 - bits) >> shift);
    case IR_AND:
        return left & right;
    case IR_OR:
        return left | right;
    case IR_XOR:
        return left ^ right;
    default:
        return divide(self, opcode, bits, left, right);
    }
}

static uint64_t unknown_bits(c_thread *self, ir_opcode opcode, unsigned bits, c_value left,
                             c_value right) {
    uint64_t either = left.unknown | right.unknown;
    switch (opcode) {
    case IR_AND:
        return either & (left.unknown | left.bits) & (right.unknown | right.bits);
    case IR_OR:
        return either & ~left.bits & ~right.bits;
    case IR_XOR:
        return either;
    case IR_ADD:
    case IR_SUBTRACT:
    case IR_MULTIPLY:
        return either | -either;
    case IR_SHIFT_LEFT:
    case IR_SHIFT_RIGHT:
    case IR_SHIFT_RIGHT_SIGNED:
        return right.unknown ? UINT64_MAX
                             : (uint64_t)on_integers(self, opcode, bits,
                                                     left.unknown & low_bits(bits), right.bits);
    default:
        certain(self, right, "divided by");
        bool keeps_low_bits = opcode == IR_REMAINDER && !(right.bits & (right.bits - 1));
        return keeps_low_bits ? left.unknown & (right.bits - 1) : UINT64_MAX;
    }
}

static bool is_near(uint64_t address, uint64_t other) {
    return block_start(address) == block_start(other);
}

/* Whether the result means the same wherever the blocks lie. */
static bool suits_addresses(ir_opcode opcode, uint64_t left, uint64_t right, uint64_t result) {
    bool both = is_block_address(left) && is_block_address(right);
    uint64_t address = is_block_address(left) ? left : right;
    uint64_t number = is_block_address(left) ? right : left;
    switch (opcode) {
    case IR_ADD:
        return !both && is_near(address, result);
    case IR_SUBTRACT:
        return both ? is_near(left, right) : address == left && is_near(address, result);
    case IR_AND:
        return is_near(address, result) &&
               (both ? is_near(left, right)
                     : (((uint64_t)HEAP_BASE * 2 - (1 << NODE_SHIFT)) & ~number) == 0);
    case IR_OR:
    case IR_XOR:
        return both ? is_near(left, right) : number >> NODE_SHIFT == 0;
    default:
        return false;
    }
}

c_value compute_binary(c_thread *self, ir_opcode opcode, unsigned bits, c_value left,
                       c_value right) {
    if (is_block_address(left.bits) || is_block_address(right.bits)) {
        uint64_t result = (uint64_t)on_integers(self, opcode, bits, left.bits, right.bits);
        if (!left.unknown && !right.unknown &&
            suits_addresses(opcode, left.bits, right.bits, result))
            return known_value(result);
        left = as_number(self, left);
        right = as_number(self, right);
        /* The bits above an address's alignment are a hash of it. */
        if (opcode == IR_SHIFT_RIGHT || opcode == IR_SHIFT_RIGHT_SIGNED || opcode == IR_MULTIPLY)
            left = masked(left.bits, left.unknown | ~low_bits(4), first_doubt(left, right), bits);
    }
    uint64_t unknown =
        left.unknown | right.unknown ? unknown_bits(self, opcode, bits, left, right) : 0;
    return masked((uint64_t)on_integers(self, opcode, bits, left.bits, right.bits), unknown,
                  first_doubt(left, right), bits);
}

static bool is_small(uint64_t number) {
    return number + UINT32_MAX <= 2 * (uint64_t)UINT32_MAX;
}

c_value compute_comparison(c_thread *self, unsigned outcomes, unsigned bits, c_value left,
                           c_value right) {
    bool orders = !(outcomes & IR_LESS) != !(outcomes & IR_GREATER);
    uint64_t unknown = (left.unknown | right.unknown) & low_bits(bits);
    if (unknown) {
        uint64_t differing = as_number(self, left).bits ^ as_number(self, right).bits;
        unknown |= as_number(self, left).unknown | as_number(self, right).unknown;
        if (orders || !(differing & ~unknown))
            return masked(0, 1, first_doubt(left, right), 1);
    }
    if (orders && (is_block_address(left.bits) || is_block_address(right.bits)) &&
        !is_near(left.bits, right.bits) && !is_small(left.bits) && !is_small(right.bits))
        return unknown_value(self, 1, MADE_OF_ADDRESS);
    bool less = outcomes & IR_AS_SIGNED ? as_signed(left.bits, bits) < as_signed(right.bits, bits)
                                        : left.bits < right.bits;
    ir_outcome outcome = left.bits == right.bits ? IR_EQUAL : less ? IR_LESS : IR_GREATER;
    return known_value((outcomes & outcome) != 0);
}

static void compute_wide(c_thread *self, const ir_instruction *step, const c_value *in,
                         c_value *out) {
    for (int i = 0; i < 4; i++) {
        c_value half = as_number(self, in[i]);
        if (!half.unknown)
            continue;
        for (uint32_t j = 0; j < step->result_count; j++)
            out[j] = masked(0, UINT64_MAX, half.doubt, step->result_count == 1 ? 1 : 64);
        return;
    }
    if (step->number == IR_COMPARE) {
        *out = in[1].bits == in[3].bits
                   ? compute_comparison(self, step->variant & ~IR_AS_SIGNED, 64, in[0], in[2])
                   : compute_comparison(self, step->variant, step->bits - 64U, in[1], in[3]);
        return;
    }
    unsigned __int128 result = on_integers(self, (ir_opcode)step->number, step->bits,
                                           (unsigned __int128)in[1].bits << 64 | in[0].bits,
                                           (unsigned __int128)in[3].bits << 64 | in[2].bits);
    out[0] = known_value((uint64_t)result);
    out[1] = known_value((uint64_t)(result >> 64) & low_bits(step->bits - 64U));
}

/* Floats. A double has enough digits that rounding its result to a float is exact. */

double float_from_bits(uint64_t word, unsigned bits) {
    float narrow;
    double wide;
    memcpy(&narrow, &(uint32_t){(uint32_t)word}, sizeof narrow);
    memcpy(&wide, &word, sizeof wide);
    return bits == 32 ? narrow : wide;
}

uint64_t float_to_bits(double number, unsigned bits) {
    uint32_t narrow;
    uint64_t wide;
    memcpy(&narrow, &(float){(float)number}, sizeof narrow);
    memcpy(&wide, &number, sizeof wide);
    return bits == 32 ? narrow : wide;
}

static c_value compute_float(const ir_instruction *step, const c_value *in) {
    if (in[0].unknown || in[1].unknown)
        return masked(0, UINT64_MAX, first_doubt(in[0], in[1]),
                      step->number == IR_COMPARE ? 1 : step->bits);
    double left = float_from_bits(in[0].bits, step->bits);
    double right = float_from_bits(in[1].bits, step->bits);
    if (step->number == IR_COMPARE)
        return known_value((step->variant & (left < right    ? IR_LESS
                                             : left > right  ? IR_GREATER
                                             : left == right ? IR_EQUAL
                                                             : IR_UNORDERED)) != 0);
    return known_value(float_to_bits(step->number == IR_ADD        ? left + right
                                     : step->number == IR_SUBTRACT ? left - right
                                     : step->number == IR_MULTIPLY ? left * right
                                     : step->number == IR_DIVIDE   ? left / right
                                                                   : fmod(left, right),
                                     step->bits));
}

static uint64_t convert(const ir_instruction *step, uint64_t word) {
    double number = float_from_bits(word, step->variant);
    int64_t whole = as_signed(word, step->variant);
    switch ((ir_conversion)step->number) {
    case IR_SIGNED_TO_FLOAT:
        return float_to_bits(step->bits == 32 ? (float)whole : (double)whole, step->bits);
    case IR_UNSIGNED_TO_FLOAT:
        return float_to_bits(step->bits == 32 ? (float)word : (double)word, step->bits);
    case IR_FLOAT_TO_FLOAT:
        return float_to_bits(number, step->bits);
    default:
        return number >= 0x1p63 && number < 0x1p64 ? (uint64_t)number
               : fabs(number) < 0x1p63             ? (uint64_t)(int64_t)number
                                                   : (uint64_t)INT64_MIN;
    }
}

/* Addresses. */

static void check_same_global(c_thread *self, global_home home, uint64_t from, uint64_t to) {
    const c_image *image = self->image;
    if (!self->blocks[home] || block_start(from) != self->blocks[home])
        return;
    const uint32_t *global = c_image_global_at(image, home, offset_at((cset_word)from));
    if (global && to > from && global != c_image_global_at(image, home, offset_at((cset_word)to)))
        thread_crash(self, "indexed out of the bounds of %s",
                     ir_text(&image->code, image->code.globals.items[*global].name));
}

static c_value compute_index(c_thread *self, const ir_instruction *step, const c_value *in) {
    if (!in[0].bits && !in[0].unknown && step->number == 1) /* `(char *)0 + number` */
        return in[1];
    c_value index = as_number(self, in[1]);
    if (in[0].unknown || index.unknown)
        return masked(0, UINT64_MAX, first_doubt(in[0], index), 64);
    uint64_t address = in[0].bits + index.bits * (uint64_t)step->number;
    if (is_block_address(in[0].bits)) {
        if (!is_near(in[0].bits, address))
            thread_crash(self, "indexed far out of the bounds of a block");
        if (ir_operands(&self->image->code, step)[1] >= 0) {
            check_same_global(self, IN_ROOT, in[0].bits, address);
            check_same_global(self, IN_THREAD, in[0].bits, address);
        }
    } else if (in[0].bits >> REGION_SHIFT == STACK_REGION && !is_near(in[0].bits, address)) {
        thread_crash(self, "indexed far out of the bounds of a local variable");
    }
    return known_value(address);
}

void compute(c_thread *self, const ir_instruction *step) {
    c_value in[4] = {0};
    for (uint32_t i = 0; i < step->operand_count; i++)
        in[i] = value_of(self, ir_operands(&self->image->code, step)[i]);
    c_value *out = &self->frame->registers[step->result];
    switch (step->opcode) {
    case IR_MOVE:
        *out = cut_value(self, in[0], step->bits);
        break;
    case IR_SIGN_EXTEND:
        *out = masked((uint64_t)as_signed(in[0].bits, step->variant),
                      (uint64_t)as_signed(in[0].unknown, step->variant), in[0].doubt, step->bits);
        break;
    case IR_COMPARE:
        *out = compute_comparison(self, step->variant, step->bits, in[0], in[1]);
        break;
    case IR_WIDE:
        compute_wide(self, step, in, out);
        break;
    case IR_FLOAT:
        *out = compute_float(step, in);
        break;
    case IR_CONVERT:
        in[0] = as_number(self, in[0]);
        *out = masked(convert(step, in[0].bits), in[0].unknown ? UINT64_MAX : 0, in[0].doubt,
                      step->bits);
        break;
    case IR_SELECT:
        *out = in[0].unknown ? masked(0, UINT64_MAX, in[0].doubt, step->bits) : in[2 - in[0].bits];
        break;
    case IR_INDEX:
        *out = compute_index(self, step, in);
        break;
    case IR_BOUND:
        if (certain(self, as_number(self, in[0]), "indexed an array with") >=
            (uint64_t)step->number + step->variant)
            thread_crash(self, "used the index %lld, out of the bounds of an array of %lld",
                         (long long)in[0].bits, (long long)step->number);
        break;
    default:
        *out = compute_binary(self, step->opcode, step->bits, in[0], in[1]);
    }
}
