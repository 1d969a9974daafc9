#include "frontend/plain_c/program.h"

#include <string.h>

#include "engine/fiber/fiber.h"
#include "engine/fiber/runner.h"
#include "frontend/plain_c/run/interpreter.h"
#include "frontend/plain_c/toolchain.h"

static const char PREFIX[] = "cset_";
static const char *const SET_OPERATIONS[] = {"insert", "delete", "search"};

typedef struct {
    symbol name;
    c_entry entry;
    cset_result result; /* its kind */
} entry_point;

struct c_program {
    c_algorithm made;
    c_runnable runnable;
    word_list files;
    c_type *types;
    c_parameter *parameters; /* by member */
    ARRAY(c_function) functions;
    ARRAY(const cset_layout *) layouts;
    bool names_weak_order;

    ARRAY(entry_point) bound;
    cset_operation set_operations[COUNT_OF(SET_OPERATIONS) + 1], check;
    ARRAY(cset_operation) operations;
};

/* What debugging information says. */

/* A file that only declares a struct means the one that another defines. */
static const cset_layout *layout_of(const c_program *self, uint32_t index) {
    const c_image *image = &self->runnable.image;
    const ir_struct *structs = image->code.structs.items;
    if (structs[index].is_complete)
        return &image->structs[index].layout;
    for (size_t i = 1; i < image->code.structs.count; i++)
        if (structs[i].is_complete && structs[i].name == structs[index].name)
            return &image->structs[i].layout;
    return NULL;
}

static void describe_types(c_program *self) {
    static const c_type_kind kinds[] = {
        [IR_TYPE_VOID] = C_VOID,       [IR_TYPE_BOOLEAN] = C_BOOLEAN,
        [IR_TYPE_INTEGER] = C_INTEGER, [IR_TYPE_FLOATING] = C_FLOATING,
        [IR_TYPE_POINTER] = C_POINTER, [IR_TYPE_STRUCT] = C_STRUCT,
        [IR_TYPE_ARRAY] = C_OTHER,     [IR_TYPE_FUNCTION] = C_OTHER};
    const ir_code *code = &self->runnable.image.code;
    self->types = allocate(code->types.count, sizeof *self->types);
    for (size_t i = 0; i < code->types.count; i++) {
        const ir_type *type = &code->types.items[i];
        const cset_layout *layout =
            type->kind == IR_TYPE_STRUCT ? layout_of(self, type->target) : NULL;
        self->types[i] = (c_type){kinds[type->kind],
                                  ir_text(code, type->spelling),
                                  layout ? layout->size : type->size,
                                  type->is_signed,
                                  type->kind == IR_TYPE_POINTER ? &self->types[type->target] : NULL,
                                  layout};
    }
    for (size_t i = 1; i < code->structs.count; i++)
        if (code->structs.items[i].is_complete)
            ARRAY_PUSH(&self->layouts, &self->runnable.image.structs[i].layout);
}

static void describe_functions(c_program *self) {
    const ir_code *code = &self->runnable.image.code;
    self->parameters = allocate(code->members.count + 1, sizeof *self->parameters);
    for (size_t i = 0; i < code->members.count; i++)
        self->parameters[i] = (c_parameter){ir_text(code, code->members.items[i].name),
                                            &self->types[code->members.items[i].type]};
    ARRAY_EACH(each, &code->signatures) {
        const c_parameter *result = &self->parameters[each->first_member];
        ARRAY_PUSH(&self->functions,
                   (c_function){ir_text(code, each->name), ir_text(code, each->file),
                                (int)each->line, each->source, each->is_static, each->is_variadic,
                                result->type, result + 1, each->member_count - 1});
    }
}

/* The type that ACQUIRE takes the address of is shown as a lock. */
static void note_ideal_lock(c_image *image, const char *acquire) {
    ir_code *code = &image->code;
    ARRAY_EACH(each, &code->signatures) {
        if (each->member_count < 2 || strcmp(ir_text(code, each->name), acquire) != 0)
            continue;
        const ir_type *pointer =
            &code->types.items[code->members.items[each->first_member + 1].type];
        const ir_type lock =
            code->types.items[pointer->kind == IR_TYPE_POINTER ? pointer->target : 0];
        if (lock.size && lock.size < image->ideal_lock_bytes)
            image->ideal_lock_bytes = (uint8_t)lock.size;
        if (lock.kind != IR_TYPE_STRUCT)
            continue;
        /* One that locks a whole node is given that node. */
        const ir_struct *whole = &code->structs.items[lock.target];
        bool is_node = !strstr(ir_text(code, whole->name), "lock") && whole->member_count > 2;
        ARRAY_EACH(type, &code->types)
            if (!is_node && type->kind == IR_TYPE_STRUCT && type->target == lock.target)
                type->lock = CSET_FIELD_LOCK;
    }
}

static bool is_weak(cset_order order) {
    return order >= CSET_RELAXED && order < CSET_SEQ_CST;
}

/* The prelude's atomics for a pair of words hold every order, and a last argument chooses one. */
static bool takes_an_order(const ir_code *code, const ir_function *function) {
    return starts_with(ir_text(code, function->name), "__atomic_");
}

static bool passes_weak_order(const ir_code *code, const ir_instruction *step) {
    if (step->opcode != IR_CALL || !step->operand_count ||
        !takes_an_order(code, &code->functions.items[step->target]))
        return false;
    ir_operand order = ir_operands(code, step)[step->operand_count - 1];
    return order >= 0 || ir_constant_of(code, order)->number != __ATOMIC_SEQ_CST;
}

/* __sync_lock_release is a release too, but names no order. */
static bool names_weak_order(const c_program *self) {
    const ir_code *code = &self->runnable.image.code;
    bool releases = false;
    ARRAY_EACH(function, &code->functions)
        for (uint32_t i = takes_an_order(code, function) ? 0 : function->count; i-- > 0;) {
            const ir_instruction *step = &code->instructions.items[function->first + i];
            if (step->opcode == IR_STORE && step->order == CSET_RELEASE)
                releases = true;
            else if (is_weak(step->order) || is_weak(step->failure_order) ||
                     passes_weak_order(code, step))
                return true;
        }
    ARRAY_EACH(path, &self->files)
        if (releases &&
            (file_mentions(*path, "order_release") || file_mentions(*path, "ATOMIC_RELEASE")))
            return true;
    return false;
}

c_program *c_program_compile(const c_recipe *recipe, text *messages, problem *why) {
    c_program *self = allocate(1, sizeof *self);
    c_image *image = &self->runnable.image;
    if (!translate_sources(recipe, &image->code, &self->files, messages, why)) {
        c_program_free(self);
        return NULL;
    }
    image->ideal_lock_bytes = LOCK_BYTES;
    for (size_t i = 0; i < recipe->locks.count; i += 2)
        note_ideal_lock(image, recipe->locks.items[i]);
    self->names_weak_order = names_weak_order(self);
    runnable_prepare(&self->runnable);
    self->runnable.has_hidden_adapter = recipe->appended;
    describe_types(self);
    describe_functions(self);
    return self;
}

void c_program_free(c_program *self) {
    if (!self)
        return;
    runnable_free(&self->runnable);
    word_list_free(&self->files);
    free(self->types);
    free(self->parameters);
    ARRAY_FREE(&self->functions);
    ARRAY_FREE(&self->layouts);
    ARRAY_FREE(&self->bound);
    ARRAY_FREE(&self->operations);
    free(self);
}

const c_function *c_program_functions(const c_program *self, size_t *count) {
    *count = self->functions.count;
    return self->functions.items;
}

const cset_layout *const *c_program_layouts(const c_program *self, size_t *count) {
    *count = self->layouts.count;
    return self->layouts.items;
}

const c_type *c_program_field_target(const c_program *self, const cset_field *field) {
    const c_image *image = &self->runnable.image;
    for (size_t i = 0; i < image->code.structs.count; i++) {
        const typed_layout *each = i ? &image->structs[i] : &image->blocks[IN_ROOT].type;
        size_t index = ((uintptr_t)field - (uintptr_t)each->fields.items) / sizeof *field;
        if (index < each->fields.count)
            return self->types[each->types.items[index]].target;
    }
    return NULL;
}

const word_list *c_program_files(const c_program *self) {
    return &self->files;
}

bool c_program_names_weak_order(const c_program *self) {
    return self->names_weak_order;
}

bool c_program_is_random(const c_program *self) {
    return runnable_is_random(&self->runnable);
}

void c_program_set_seeds(c_program *self, const uint64_t seeds[CSET_MAX_HEIGHT]) {
    memcpy(self->runnable.image.seeds, seeds, sizeof self->runnable.image.seeds);
    self->runnable.image.seeds_are_chosen = true;
}

/* The algorithm. Its functions have no closure, so they ask the runner what it is running. */

ON_FIBER static c_program *program_of(const cset_algorithm *algorithm) {
    return (c_program *)((char *)algorithm->plain - offsetof(c_program, made.plain));
}

c_runnable *runnable_of(const cset_algorithm *algorithm) {
    return &program_of(algorithm)->runnable;
}

ON_FIBER static c_program *running_program(void) {
    return program_of(runner_current_algorithm());
}

ON_FIBER static void *run_create(void) {
    return (void *)interpret_create(&running_program()->runnable);
}

ON_FIBER static cset_result run_operation(void *root, cset_key key) {
    c_program *self = running_program();
    const entry_point *bound = self->bound.items;
    while (strcmp(bound->name, runner_current_operation()->name) != 0)
        bound++;
    cset_result result = bound->result;
    result.number = interpret_operation(&self->runnable, &bound->entry, (cset_word)root, key);
    if (result.kind == CSET_RESULT_BOOLEAN)
        result.number = result.number != 0;
    return result;
}

static bool is_number(const c_type *type) {
    return (type->kind == C_INTEGER || type->kind == C_BOOLEAN) && type->size <= sizeof(cset_key);
}

static bool check_signature(const c_function *function, const char *name, problem *why) {
    size_t most = strcmp(name, "create") != 0 && strcmp(name, "check") != 0;
    if (function->parameter_count > most ||
        (function->parameter_count && !is_number(function->parameters->type)))
        return FAIL(why, "%s:%d: %s must take %s", function->file, function->line, function->name,
                    most ? "one integer, or nothing" : "nothing");
    return !most || function->result->kind == C_VOID || is_number(function->result) ||
           FAIL(why, "%s:%d: %s must return an integer, or nothing", function->file, function->line,
                function->name);
}

static size_t set_operation_named(const char *name) {
    size_t index = 0;
    while (index < COUNT_OF(SET_OPERATIONS) && strcmp(name, SET_OPERATIONS[index]) != 0)
        index++;
    return index;
}

static bool bind_function(c_program *self, const c_function *function, problem *why) {
    symbol name = intern(function->name + strlen(PREFIX));
    int index = c_image_function_named(&self->runnable.image, function->name);
    ARRAY_EACH(earlier, &self->bound)
        if (earlier->name == name) /* which has replaced this one */
            return true;
    if (!check_signature(function, name, why))
        return false;
    if (index < 0 || strcmp(name, "create") == 0 || strcmp(name, "thread") == 0)
        return true;
    const c_type *result = function->result;
    bool answers = is_number(result) && strcmp(name, "check") != 0;
    entry_point made = {
        name,
        {(uint32_t)index,
         function->parameter_count ? 8 * (unsigned)function->parameters->type->size : 0,
         !answers                    ? 0
         : result->kind == C_BOOLEAN ? 1
                                     : 8 * (unsigned)result->size,
         result->is_signed},
        !answers                    ? NO_RESULT
        : result->kind == C_BOOLEAN ? BOOLEAN_RESULT(false)
                                    : INTEGER_RESULT(0)};
    ARRAY_PUSH(&self->bound, made);
    return true;
}

static bool list_operations(c_program *self, problem *why) {
    size_t of_set = 0;
    ARRAY_EACH(bound, &self->bound)
        of_set += set_operation_named(bound->name) < COUNT_OF(SET_OPERATIONS);
    bool is_set = of_set == COUNT_OF(SET_OPERATIONS);
    ARRAY_EACH(bound, &self->bound) {
        size_t index = set_operation_named(bound->name);
        cset_operation made = {bound->name, run_operation, bound->entry.key_bits != 0,
                               is_set && strcmp(bound->name, "search") == 0};
        if (strcmp(bound->name, "check") == 0) {
            self->check = made;
        } else if (!is_set || index == COUNT_OF(SET_OPERATIONS)) {
            ARRAY_PUSH(&self->operations, made);
        } else if (made.takes_key && bound->entry.result_bits) {
            bound->result = BOOLEAN_RESULT(false);
            self->set_operations[index] = made;
        } else {
            return FAIL(why, "%s: cset_%s must take a key, and return whether it succeeded",
                        self->files.items[0], bound->name);
        }
    }
    return is_set || self->operations.count ||
           FAIL(why, "%s defines no operation, such as cset_insert", self->files.items[0]);
}

c_algorithm *c_program_algorithm(c_program *self, problem *why) {
    if (self->made.algorithm.create)
        return &self->made;
    self->bound.count = self->operations.count = 0;
    ARRAY_EACH(function, &self->functions)
        if (starts_with(function->name, PREFIX) && !bind_function(self, function, why))
            return NULL;
    if (!list_operations(self, why))
        return NULL;
    ARRAY_PUSH(&self->operations, (cset_operation){0});
    const global_block *blocks = self->runnable.image.blocks;
    bool is_set = self->set_operations[0].name;
    self->made.plain = (cset_plain){.globals = &blocks[IN_ROOT].type.layout,
                                    .asks_thread_id = runnable_asks_thread_id(&self->runnable),
                                    .check = self->check.name ? &self->check : NULL};
    self->made.algorithm = (cset_algorithm){
        .structure = is_set ? CSET_LIST : CSET_OBJECT,
        .operations = self->operations.count > 1 ? self->operations.items : NULL,
        .thread_state =
            runnable_has_thread_block(&self->runnable) ? &blocks[IN_THREAD].type.layout : NULL,
        .create = run_create,
        .set_operations = is_set ? self->set_operations : NULL,
        .plain = &self->made.plain};
    runnable_declare_lines(&self->runnable, &self->made.plain);
    return &self->made;
}
