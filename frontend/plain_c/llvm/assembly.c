#include "frontend/plain_c/llvm/assembly.h"

#include <ctype.h>
#include <string.h>

#include "frontend/plain_c/llvm/debug_info.h"

enum { MAX_OPERANDS = 30 };

/* One of $0, $1 and so on. An input that is tied to an output is one with it. */
typedef struct {
    const char *constraint;
    LLVMValueRef given; /* its value or address, or NULL for a pure output */
    ir_operand value;
    unsigned bits;
    int result; /* which of the call's results it is, or -1 */
} assembly_operand;

typedef struct {
    translation *to;
    assembly_operand operands[MAX_OPERANDS];
    size_t same_as[MAX_OPERANDS], count;
    bool is_locked, has_flag;
    ir_operand zero_flag;
} assembly;

/* The next quoted string of LLVM's printed form, less its escapes. */
static char *next_string(const char **from) {
    text found = {0};
    const char *at = strchr(*from, '"') + 1;
    for (; *at != '"'; at++) {
        char letter = *at;
        if (letter == '\\' && isxdigit((unsigned char)at[1])) {
            letter = (char)strtol((const char[]){at[1], at[2], 0}, NULL, 16);
            at += 2;
        }
        text_add(&found, "%c", tolower((unsigned char)letter));
    }
    *from = at + 1;
    return text_release(&found);
}

static void read_operands(assembly *self, LLVMValueRef call, const word_list *constraints) {
    leaf_types results = flatten(self->to, LLVMTypeOf(call));
    unsigned arguments = 0;
    int outputs = 0;
    ARRAY_EACH(each, constraints) {
        const char *constraint = *each;
        if (*constraint == '~' || self->count == MAX_OPERANDS)
            break;
        assembly_operand made = {constraint, NULL, undefined_operand(self->to), 0, -1};
        if (*constraint == '=' && !strchr(constraint, '*')) {
            made.bits = results.items[outputs % IR_MAX_RESULTS].bits;
            made.result = outputs++;
        } else {
            made.given = LLVMGetOperand(call, arguments++);
            made.value = operand_of(self->to, made.given);
            made.bits = width_of(self->to, made.given);
        }
        size_t same =
            isdigit((unsigned char)*constraint) ? strtoul(constraint, NULL, 10) : self->count;
        self->operands[self->count] = made;
        self->same_as[self->count++] = same;
        self->operands[same].value = made.value;
        self->operands[same].given = made.given;
    }
    if (outputs != (int)results.count)
        self->to->unmodelled = "has a wide result of assembly";
}

static assembly_operand *operand_named(assembly *self, const char *word) {
    word += strspn(word, "($");
    word += *word == '{';
    size_t number = isdigit((unsigned char)*word) ? strtoul(word, NULL, 10) : self->count;
    return number < self->count ? &self->operands[self->same_as[number]] : NULL;
}

static bool is_memory(assembly *self, const char *word) {
    const assembly_operand *named = strchr(word, '$') ? operand_named(self, word) : NULL;
    return named && named->given && !starts_with(word, "$$") &&
           (*word == '(') != (strchr(named->constraint, '*') != NULL);
}

static bool is_register(assembly *self, const char *word) {
    const assembly_operand *named = *word == '$' ? operand_named(self, word) : NULL;
    return named && word[1] != '$' && !strchr(named->constraint, '*');
}

static ir_operand register_value(assembly *self, const char *name) {
    for (size_t i = 0; i < self->count; i++)
        if (self->operands[i].given && strstr(self->operands[i].constraint, name))
            return self->operands[i].value;
    return undefined_operand(self->to);
}

static void set_register(assembly *self, const char *name, ir_operand value) {
    for (size_t i = 0; i < self->count; i++)
        if (strstr(self->operands[i].constraint, name))
            self->operands[i].value = value;
}

static ir_instruction atomic_access(assembly *self, ir_opcode opcode, unsigned bits,
                                    const assembly_operand *memory) {
    uint32_t count = (bits > 64 ? 2 : 1) + (opcode == IR_CAS);
    ir_instruction made = {opcode,
                           (uint8_t)bits,
                           true,
                           CSET_SEQ_CST,
                           CSET_SEQ_CST,
                           .result_count = (uint8_t)count,
                           .result = new_registers(self->to, count)};
    find_enclosing_struct(self->to, memory->given, &made);
    return made;
}

static ir_operand cut(assembly *self, ir_operand value, unsigned bits) {
    uint32_t made = new_registers(self->to, 1);
    emit_move(self->to, made, value, bits);
    return (ir_operand)made;
}

static void set_zero_flag(assembly *self, ir_operand flag) {
    self->has_flag = true;
    self->zero_flag = flag;
    set_register(self, "@ccz", flag);
    set_register(self, "@cce", flag);
}

static void double_cas(assembly *self, const assembly_operand *memory) {
    ir_instruction made = atomic_access(self, IR_CAS, 128, memory);
    EMIT(self->to, made, memory->value, register_value(self, "{ax}"), register_value(self, "{dx}"),
         register_value(self, "{bx}"), register_value(self, "{cx}"));
    set_register(self, "{ax}", (ir_operand)made.result);
    set_register(self, "{dx}", (ir_operand)made.result + 1);
    set_zero_flag(self, (ir_operand)made.result + 2);
}

static void single_cas(assembly *self, const assembly_operand *memory, ir_operand value,
                       unsigned bits) {
    ir_instruction made = atomic_access(self, IR_CAS, bits, memory);
    EMIT(self->to, made, memory->value, cut(self, register_value(self, "{ax}"), bits), value);
    set_register(self, "{ax}", (ir_operand)made.result);
    set_zero_flag(self, (ir_operand)made.result + 1);
}

/* The width that its suffix gives, 0 without one, or -1 if it is another instruction. */
static int width_as(const char *mnemonic, const char *stem) {
    if (!starts_with(mnemonic, stem))
        return -1;
    static const char suffixes[] = "bwlq";
    const char *rest = mnemonic + strlen(stem);
    const char *suffix = *rest && !rest[1] ? strchr(suffixes, *rest) : NULL;
    return suffix ? 8 << (suffix - suffixes) : *rest ? -1 : 0;
}

/* `source` is a register, a literal, or NULL. */
static bool update(assembly *self, const char *mnemonic, const char *source,
                   const assembly_operand *memory) {
    static const struct {
        const char *stem;
        ir_update update;
        bool exchanges;
    } known[] = {{"cmpxchg", 0, false},
                 {"xchg", IR_UPDATE_SWAP, true},
                 {"xadd", IR_UPDATE_ADD, true},
                 {"add", IR_UPDATE_ADD, false},
                 {"inc", IR_UPDATE_ADD, false},
                 {"sub", IR_UPDATE_SUBTRACT, false},
                 {"dec", IR_UPDATE_SUBTRACT, false},
                 {"and", IR_UPDATE_AND, false},
                 {"or", IR_UPDATE_OR, false},
                 {"xor", IR_UPDATE_XOR, false}};
    assembly_operand *from = source && is_register(self, source) ? operand_named(self, source) : 0;
    size_t which = 0;
    while (which < COUNT_OF(known) && width_as(mnemonic, known[which].stem) < 0)
        which++;
    if (which == COUNT_OF(known) || (source && !from && !starts_with(source, "$$")) ||
        (!self->is_locked && !starts_with(mnemonic, "xchg")))
        return false;
    unsigned bits = (unsigned)width_as(mnemonic, known[which].stem);
    if (!bits && (!from || from->bits > 64 || strchr(source, ':')))
        return false;
    bits = bits ? bits : from->bits;
    uint64_t literal = source && !from ? (uint64_t)strtoll(source + 2, NULL, 0) : 1;
    ir_operand value = cut(self, from ? from->value : number_operand(self->to, literal), bits);
    if (which == 0) {
        single_cas(self, memory, value, bits);
        return true;
    }
    ir_instruction made = atomic_access(self, IR_UPDATE, bits, memory);
    made.number = known[which].update;
    EMIT(self->to, made, memory->value, value);
    if (known[which].exchanges && from)
        from->value = (ir_operand)made.result;
    self->has_flag = false;
    return true;
}

static bool set_if(assembly *self, const char *word, bool zero) {
    if (!self->has_flag || (!is_memory(self, word) && !is_register(self, word)))
        return false;
    assembly_operand *to = operand_named(self, word);
    ir_operand flag =
        emit_binary(self->to, IR_XOR, 8, self->zero_flag, number_operand(self->to, !zero));
    if (is_memory(self, word))
        EMIT(self->to, ((ir_instruction){IR_STORE, .bits = 8}), to->value, flag);
    else
        to->value = flag;
    return true;
}

static void read_counter(assembly *self) {
    ir_instruction call = computing(self->to, IR_CALL, 64);
    call.target = library_index(self->to, "__cset_clock");
    emit(self->to, call, NULL, 0);
    ir_operand ticks = (ir_operand)call.result;
    set_register(self, "{ax}", cut(self, ticks, 32));
    set_register(self, "{dx}",
                 emit_binary(self->to, IR_SHIFT_RIGHT, 64, ticks, number_operand(self->to, 32)));
    set_register(self, "{cx}", IR_ZERO);
    set_register(self, "=a", ticks);
}

static bool is_among(const char *word, const char *list) {
    return strstr(list, intern_format(" %s ", word));
}

static bool translate_statement(assembly *self, char *const *words, size_t count) {
    const char *name = words[0];
    const char *last = words[count - 1];
    bool on_stack = count == 3 && strstr(last, "sp)") && strcmp(words[1], "$$0") == 0;
    if (is_among(name, " nop pause rep repz yield isb ") || starts_with(name, "prefetch"))
        return count == 1 || *name == 'p' || strcmp(last, "nop") == 0;
    if (is_among(name, " mfence sfence lfence dmb dsb ") || (on_stack && self->is_locked)) {
        bool is_partial = is_among(name, " sfence lfence ");
        emit(self->to, (ir_instruction){IR_FENCE, .order = CSET_SEQ_CST, .variant = is_partial},
             NULL, 0);
    } else if (is_among(name, " rdtsc rdtscp ")) {
        read_counter(self);
    } else if (count == 2 && is_among(name, " setz sete setnz setne ")) {
        return set_if(self, last, name[3] != 'n');
    } else if (count == 2 && strcmp(name, "cmpxchg16b") == 0) {
        if (!self->is_locked || !is_memory(self, last))
            return false;
        double_cas(self, operand_named(self, last));
    } else if (count == 3 && starts_with(name, "xchg") && is_memory(self, words[1])) {
        return update(self, name, last, operand_named(self, words[1]));
    } else {
        return (count == 2 || count == 3) && is_memory(self, last) &&
               update(self, name, count == 3 ? words[1] : NULL, operand_named(self, last));
    }
    return true;
}

static void translate_statements(assembly *self, const char *source) {
    word_list statements = split_words(source, ";\n");
    ARRAY_EACH(statement, &statements) {
        (*statement)[strcspn(*statement, "#")] = 0;
        word_list words = split_words(*statement, " \t,");
        size_t first = words.count && strcmp(words.items[0], "lock") == 0;
        self->is_locked |= first;
        if (first < words.count) {
            if (!translate_statement(self, words.items + first, words.count - first))
                self->to->unmodelled = intern_format("runs the assembly '%s'", words.items[first]);
            self->is_locked = false;
        }
        word_list_free(&words);
    }
    word_list_free(&statements);
}

void translate_assembly(translation *self, LLVMValueRef call) {
    char *printed = LLVMPrintValueToString(LLVMGetCalledValue(call));
    const char *rest = strstr(printed, " asm ");
    char *source = next_string(&rest);
    char *listed = next_string(&rest);
    word_list constraints = split_words(listed, ",");
    assembly statement = {.to = self};
    read_operands(&statement, call, &constraints);
    if (!self->unmodelled)
        translate_statements(&statement, source);
    for (size_t i = 0; i < statement.count && !self->unmodelled; i++) {
        const assembly_operand *output = &statement.operands[i];
        if (output->result >= 0)
            emit_move(self, registers_of(self, call) + (uint32_t)output->result, output->value,
                      output->bits);
    }
    word_list_free(&constraints);
    free(listed);
    free(source);
    LLVMDisposeMessage(printed);
}
