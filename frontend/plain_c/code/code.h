/* The code that cset-llvm writes and cset runs: LLVM's IR, cut down to what an interpreter needs.
 *
 * A register holds up to 64 bits, with zeros above its width; wider values and structs take
 * several. A phi has become moves, and a switch branches. Everything refers to everything else by
 * its index in a table, so the file is just the tables. Both programs are built from one source
 * for one machine, and a file lasts a moment, so nothing here is a stored format. */
#ifndef FRONTEND_PLAIN_C_CODE_CODE_H
#define FRONTEND_PLAIN_C_CODE_CODE_H

#include "algos/cset/plain.h"
#include "base/intern.h"
#include "base/memory.h"

/* A register from 0 up, or the complement of a constant's index. The first constant is zero. */
typedef int32_t ir_operand;
enum { IR_ZERO = ~0 };
/* An index in `names`, of which the first is empty. */
typedef uint32_t ir_name;

typedef enum { IR_NUMBER, IR_UNDEFINED, IR_GLOBAL, IR_FUNCTION } ir_constant_kind;

typedef struct {
    uint64_t number; /* for an address, what is added to it */
    ir_constant_kind kind;
    uint32_t target;
} ir_constant;

typedef enum {
    IR_NOTHING,
    IR_MOVE,        /* and cut to `bits` */
    IR_SIGN_EXTEND, /* from `variant` bits */
    IR_ADD,
    IR_SUBTRACT,
    IR_MULTIPLY,
    IR_DIVIDE,
    IR_DIVIDE_SIGNED,
    IR_REMAINDER,
    IR_REMAINDER_SIGNED,
    IR_SHIFT_LEFT,
    IR_SHIFT_RIGHT,
    IR_SHIFT_RIGHT_SIGNED,
    IR_AND,
    IR_OR,
    IR_XOR,
    IR_COMPARE, /* `variant` is a set of ir_outcome */
    IR_WIDE,    /* the opcode `number` on two pairs of registers */
    IR_FLOAT,   /* the opcode `number` on floats of `bits` */
    IR_CONVERT, /* `number` is an ir_conversion, from `variant` bits */
    IR_SELECT,
    IR_INDEX, /* address + index * `number` */
    IR_BOUND, /* crashes unless the index is below `number`, or at it if `variant` */

    /* `number` bytes times the operand. `variant`: other threads may see it. `target` names it. */
    IR_ALLOCATE,
    /* The address comes first. `variant` says that it is meant to be aligned. Above 64 bits,
     * which only an atomic access is, each value is a pair. */
    IR_LOAD,
    IR_STORE,
    IR_UPDATE, /* `number` is an ir_update; gives the value before */
    IR_CAS,    /* expected, new; gives the value found and then success. `number`: it needs both */
    IR_FENCE,  /* `variant`: x86's sfence or lfence, which only acquires and releases */

    IR_CALL,         /* the function `target`; `bits` is the width of the first result */
    IR_CALL_POINTER, /* the first operand */
    IR_JUMP,         /* to the instruction `target` */
    IR_BRANCH,       /* to `target` if true, and else to `number` */
    IR_RETURN,
    IR_UNREACHABLE,
    IR_UNMODELLED, /* `target` names what */
} ir_opcode;

typedef enum {
    IR_LESS = 1,
    IR_EQUAL = 2,
    IR_GREATER = 4,
    IR_UNORDERED = 8,
    IR_AS_SIGNED = 16,
} ir_outcome;

typedef enum {
    IR_FLOAT_TO_FLOAT,
    IR_FLOAT_TO_SIGNED,
    IR_FLOAT_TO_UNSIGNED,
    IR_SIGNED_TO_FLOAT,
    IR_UNSIGNED_TO_FLOAT,
} ir_conversion;

typedef enum {
    IR_UPDATE_SWAP,
    IR_UPDATE_ADD,
    IR_UPDATE_SUBTRACT,
    IR_UPDATE_AND,
    IR_UPDATE_OR,
    IR_UPDATE_XOR,
    IR_UPDATE_NAND,
    IR_UPDATE_MAX,
    IR_UPDATE_MIN,
    IR_UPDATE_UNSIGNED_MAX,
    IR_UPDATE_UNSIGNED_MIN,
} ir_update;

enum { IR_MAX_RESULTS = 16 };

typedef struct {
    uint8_t opcode, bits, variant;
    uint8_t order, failure_order; /* cset_order */
    bool is_pointer;
    bool may_fail;        /* a weak CAS */
    uint8_t result_count; /* registers in a row, from `result` */
    uint32_t result;
    uint32_t first_operand, operand_count;
    /* An access, or a library's call with the address as its operand number `variant`, is made
     * through the struct `within` that starts at `base`. The first struct stands for none. */
    uint32_t within;
    ir_operand base;
    ir_name at; /* empty in a system header, where the caller's line serves */
    uint32_t target;
    int64_t number;
} ir_instruction;

typedef struct {
    ir_name name, at;
    uint32_t first, count; /* its instructions; none if it is a library's */
    uint32_t parameter_count, register_count;
    bool is_variadic;
    bool is_entry;       /* it is named cset_* */
    bool is_constructor; /* these are in the order in which they run */
} ir_function;

typedef struct {
    ir_name name;
    uint32_t type;
    uint64_t size;
    uint64_t alignment;
    uint64_t first_byte; /* in `bytes`, if `has_bytes`; otherwise it starts as zeros */
    bool has_bytes, is_constant, is_thread_local, is_defined;
    bool is_pruned; /* nothing needs it, so not all of its stores are made */
} ir_global;

/* A word of a global that starts as an address. */
typedef struct {
    uint32_t global;
    ir_operand address;
    uint64_t offset;
} ir_relocation;

typedef enum {
    IR_TYPE_VOID,
    IR_TYPE_BOOLEAN,
    IR_TYPE_INTEGER,
    IR_TYPE_FLOATING,
    IR_TYPE_POINTER,
    IR_TYPE_STRUCT,
    IR_TYPE_ARRAY,
    IR_TYPE_FUNCTION,
} ir_type_kind;

/* The first type is void. */
typedef struct {
    ir_type_kind kind;
    ir_name spelling;
    uint32_t target; /* a pointer's or an array's type, or a struct's index */
    bool is_signed;
    cset_field_type lock; /* if it is one, and else 0 */
    uint64_t size, count;
} ir_type;

typedef struct {
    ir_name name;
    bool is_complete;
    uint32_t first_member, member_count;
    uint64_t size;
} ir_struct;

/* Of a struct; or a function's result and then its parameters. */
typedef struct {
    ir_name name;
    uint32_t type;
    uint64_t offset, bit_count; /* in bits; only a bit-field has a count */
} ir_member;

typedef struct {
    ir_name name, file;
    uint32_t line, source;
    uint32_t first_member, member_count;
    bool is_static, is_variadic;
} ir_signature;

/* A parameter or a local variable of the source. */
typedef struct {
    ir_name name;
    uint32_t type;
    uint32_t first, end; /* the instructions in whose scope it is */
    bool is_parameter;
} ir_variable;

typedef enum {
    IR_NOTE_LINE,     /* the code of a line starts; `subject` is its name, and else a variable */
    IR_NOTE_DECLARED, /* it has no value yet */
    IR_NOTE_VALUE,    /* these bytes of it are given the operand's value */
    IR_NOTE_ADDRESS,  /* they lie at the operand, for good */
    IR_NOTE_LOST,     /* they are given a value that nothing works out */
} ir_note_kind;

/* What the source does just before an instruction. Only a debugger looks at notes, and they keep
 * nothing alive. They are in the order of their instructions. */
typedef struct {
    uint32_t instruction;
    ir_note_kind kind;
    uint32_t subject;
    ir_operand operand;
    uint32_t offset, size;
} ir_note;

#define IR_TABLES(TABLE)                                                                           \
    TABLE(ir_instruction, instructions)                                                            \
    TABLE(ir_operand, operands)                                                                    \
    TABLE(ir_constant, constants)                                                                  \
    TABLE(ir_function, functions)                                                                  \
    TABLE(ir_global, globals)                                                                      \
    TABLE(uint8_t, bytes)                                                                          \
    TABLE(ir_relocation, relocations)                                                              \
    TABLE(ir_type, types)                                                                          \
    TABLE(ir_struct, structs)                                                                      \
    TABLE(ir_member, members)                                                                      \
    TABLE(ir_signature, signatures)                                                                \
    TABLE(ir_variable, variables)                                                                  \
    TABLE(ir_note, notes)

#define IR_DECLARE_TABLE(type, name) ARRAY(type) name;
typedef struct {
    IR_TABLES(IR_DECLARE_TABLE)
    ARRAY(symbol) names;
} ir_code;

bool ir_code_write(const ir_code *code, const char *path, problem *why);
/* Into a zeroed one, which is to be freed even on failure. */
bool ir_code_read(ir_code *code, const char *path, problem *why);
void ir_code_free(ir_code *code);

static inline ir_operand *ir_operands(const ir_code *code, const ir_instruction *of) {
    return code->operands.items + of->first_operand;
}
static inline const ir_constant *ir_constant_of(const ir_code *code, ir_operand operand) {
    return &code->constants.items[~operand];
}
static inline symbol ir_text(const ir_code *code, ir_name name) {
    return code->names.items[name];
}
static inline bool ir_is_access(ir_opcode opcode) {
    return opcode >= IR_LOAD && opcode <= IR_CAS;
}
static inline bool ir_is_call(ir_opcode opcode) {
    return opcode == IR_CALL || opcode == IR_CALL_POINTER;
}
static inline bool ir_ends_block(ir_opcode opcode) {
    return opcode >= IR_JUMP && opcode <= IR_UNREACHABLE;
}
/* Every loop has one that may. */
static inline bool ir_jumps_back(const ir_code *code, const ir_instruction *step) {
    int64_t index = step - code->instructions.items;
    return (step->opcode == IR_JUMP || step->opcode == IR_BRANCH) &&
           (step->target <= index || (step->opcode == IR_BRANCH && step->number <= index));
}
static inline uint64_t low_bits(unsigned count) {
    return count >= 64 ? UINT64_MAX : ((uint64_t)1 << count) - 1;
}

#endif
