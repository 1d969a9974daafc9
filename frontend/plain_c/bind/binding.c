#include "frontend/plain_c/bind/binding.h"

#include <ctype.h>
#include <string.h>

enum { CREATE = OP_OTHER, MAX_ROLE_WORDS = 6 };

static const char *const role_words[][MAX_ROLE_WORDS] = {
    [OP_INSERT] = {"add", "insert"},
    [OP_DELETE] = {"remove", "delete"},
    [OP_SEARCH] = {"contains", "member", "search", "find", "lookup"},
    [CREATE] = {"new", "create", "init", "initialize", "initialise"},
};

/* Names. */

static bool is_boundary(const char *name, const char *at) {
    return at == name || !isalpha((unsigned char)*at) || !isalpha((unsigned char)at[-1]) ||
           (isupper((unsigned char)*at) && islower((unsigned char)at[-1]));
}

/* The name in lower case, with a star for the role's word: "list_*" for List_Add. NULL if the name
 * neither ends with such a word nor has it as a part. */
static symbol stem_of(const char *name, int role) {
    for (const char *const *word = role_words[role]; *word; word++)
        for (const char *at = name; (at = strcasestr(at, *word)); at++) {
            const char *end = at + strlen(*word);
            bool starts_part = is_boundary(name, at) || isupper((unsigned char)*at);
            if (*end && !(starts_part && is_boundary(name, end)))
                continue;
            char *stem = format_string("%.*s*%s", (int)(at - name), name, end);
            for (char *letter = stem; *letter; letter++)
                *letter = (char)tolower((unsigned char)*letter);
            symbol kept = intern(stem);
            free(stem);
            return kept;
        }
    return NULL;
}

static bool ends_with_star(const char *words) {
    return *words && words[strlen(words) - 1] == '*';
}

static bool mentions(const char *name, const char *parts) {
    word_list list = split_list(parts);
    bool found = false;
    ARRAY_EACH(part, &list)
        found |= strcasestr(name, *part) != NULL;
    word_list_free(&list);
    return found;
}

/* Types. */

static bool same_type(const c_type *one, const c_type *other) {
    while (one->kind == C_POINTER && other->kind == C_POINTER) {
        one = one->target;
        other = other->target;
    }
    return one->kind == other->kind && one->layout == other->layout && one->size == other->size;
}

static bool points_to(const c_type *pointer, const c_type *target) {
    return pointer->kind == C_POINTER && same_type(pointer->target, target);
}

static bool can_be_handle(const c_type *type) {
    if (type->kind != C_POINTER)
        return false;
    const c_type *target = type->target->kind == C_POINTER ? type->target->target : type->target;
    return target->kind == C_STRUCT || target->kind == C_VOID;
}

/* Parameters. */

static const c_parameter *key_of(const c_function *function) {
    const c_parameter *key = NULL;
    for (size_t i = 0; i < function->parameter_count; i++) {
        const c_parameter *each = &function->parameters[i];
        if (each->type->kind == C_INTEGER &&
            (!key || (mentions(each->name, "key") && !mentions(key->name, "key"))))
            key = each;
    }
    return key;
}

static bool can_be_value(const c_parameter *parameter) {
    const c_type *type = parameter->type;
    if (type->kind == C_POINTER)
        return type->target->kind == C_VOID || type->target->size == 1;
    return (type->kind == C_INTEGER || type->kind == C_FLOATING) &&
           (strcmp(parameter->name, "v") == 0 ||
            mentions(parameter->name, "val data item payload elem"));
}

static bool can_be_out(const c_parameter *parameter) {
    const c_type *type = parameter->type;
    return type->kind == C_POINTER && type->target->kind >= C_BOOLEAN &&
           type->target->kind <= C_POINTER && !mentions(parameter->name, "seed");
}

static bound_operation read_parameters(const c_function *function, op_kind op) {
    bound_operation read = {function, .key = key_of(function), .test = "!= 0"};
    for (size_t i = 0; read.key && i < function->parameter_count; i++) {
        const c_parameter *each = &function->parameters[i];
        bool leads = each < read.key ||
                     (each->type->kind == C_POINTER && each->type->target->kind == C_STRUCT);
        if (each == read.key)
            continue;
        if (!read.handle && leads && can_be_handle(each->type))
            read.handle = each;
        else if (!read.value && op == OP_INSERT && can_be_value(each))
            read.value = each;
        else if (!read.out && can_be_out(each))
            read.out = each;
    }
    return read;
}

static bool is_understood(const bound_operation *self, const c_parameter *parameter) {
    return parameter == self->handle || parameter == self->key || parameter == self->value ||
           parameter == self->out;
}

static const c_parameter *unclear_parameter(const bound_operation *self) {
    for (size_t i = 0; i < self->function->parameter_count; i++)
        if (!is_understood(self, &self->function->parameters[i]))
            return &self->function->parameters[i];
    return NULL;
}

/* A number for a create function's parameter, or NULL. Few buckets and levels make keys meet. */
static const char *setting_for(const c_parameter *parameter) {
    if (parameter->type->kind != C_INTEGER)
        return NULL;
    if (mentions(parameter->name, "bucket"))
        return "2";
    return mentions(parameter->name, "level height") ? "4" : NULL;
}

/* Choosing. */

typedef struct {
    const c_function *functions;
    size_t count;
    binding *made;
} role_chooser;

static bool is_candidate(const c_function *function, int role) {
    return function->source == 0 && !function->is_variadic && stem_of(function->name, role) &&
           (role == CREATE || key_of(function));
}

static unsigned roles_with_stem(const role_chooser *self, symbol stem) {
    unsigned roles = 0;
    for (int op = 0; op < OP_OTHER; op++) {
        bool found = false;
        for (size_t i = 0; i < self->count; i++)
            found |= is_candidate(&self->functions[i], op) &&
                     stem_of(self->functions[i].name, op) == stem;
        roles += found;
    }
    return roles;
}

/* Each term outweighs all after it. `find` is often a helper of `contains`. */
static unsigned operation_merit(const role_chooser *self, const c_function *function, int op) {
    bound_operation read = read_parameters(function, (op_kind)op);
    symbol stem = stem_of(function->name, op);
    unsigned roles = roles_with_stem(self, stem);
    unsigned merit = 2 + (op == OP_SEARCH && !unclear_parameter(&read) && !read.out);
    merit = merit * 2 + !function->is_static;
    merit = merit * 2 + (op == OP_SEARCH && mentions(function->name, "contains member"));
    merit = merit * 4 + roles;
    merit = merit * 2 + !unclear_parameter(&read);
    return merit * 2 + (roles == OP_OTHER || ends_with_star(stem));
}

/* The type of the variable that `create` fills, or NULL if it fills none. */
static const c_type *made_by(const c_function *create) {
    for (size_t i = 0; i < create->parameter_count; i++)
        if (can_be_handle(create->parameters[i].type))
            return create->parameters[i].type->target;
    bool returns_one = can_be_handle(create->result) || create->result->kind == C_STRUCT;
    return returns_one ? create->result : NULL;
}

static bool can_pass(const c_type *variable, const c_parameter *handle) {
    if (!variable || !handle)
        return !variable && !handle;
    return variable->kind != C_VOID &&
           (same_type(handle->type, variable) || points_to(handle->type, variable));
}

static const c_parameter *unclear_setting(const c_function *create) {
    bool has_handle = false;
    for (size_t i = 0; i < create->parameter_count; i++) {
        const c_parameter *each = &create->parameters[i];
        if (!has_handle && can_be_handle(each->type))
            has_handle = true;
        else if (!setting_for(each))
            return each;
    }
    return NULL;
}

/* 0 if it does not make what the operations take, or makes a node. */
static unsigned create_merit(const role_chooser *self, const c_function *create, int role) {
    const bound_operation *insert = &self->made->operations[OP_INSERT];
    const c_parameter *unclear = unclear_setting(create);
    symbol stem = stem_of(create->name, role);
    if (!insert->function || !can_pass(made_by(create), insert->handle) ||
        (mentions(create->name, "node") && (unclear || !insert->handle)))
        return 0;
    unsigned merit = 2 + !create->is_static;
    merit = merit * 2 + (stem == stem_of(insert->function->name, OP_INSERT));
    merit = merit * 2 + !unclear;
    merit = merit * 2 + !mentions(create->name, "node");
    return merit * 2 + (made_by(create) == create->result);
}

static const c_function *choose(const role_chooser *self, int role, const c_function **second) {
    const c_function *best = NULL;
    unsigned most = 0, next = 0;
    for (const c_function *each = self->functions; each != self->functions + self->count; each++) {
        unsigned merit = !is_candidate(each, role) ? 0
                         : role == CREATE          ? create_merit(self, each, role)
                                                   : operation_merit(self, each, role);
        if (merit > next) {
            *second = merit > most ? best : each;
            next = merit > most ? most : merit;
        }
        if (merit > most) {
            best = each;
            most = merit;
        }
    }
    if (best && most == next)
        word_list_add(&self->made->doubts, "either %s or %s could be its %s", best->name,
                      (*second)->name, role == CREATE ? "create" : op_kind_name((op_kind)role));
    return best;
}

static void doubt_parameter(binding *self, const c_function *of, const c_parameter *unclear) {
    if (unclear)
        word_list_add(&self->doubts, "what to pass to %s for '%s %s' is not clear", of->name,
                      unclear->type->spelling, unclear->name);
}

static void choose_operation(const role_chooser *self, op_kind op) {
    static const char *const usual[] = {"add or insert", "remove or delete",
                                        "contains, search, find, lookup or member"};
    binding *made = self->made;
    const c_function *second = NULL, *best = choose(self, op, &second);
    if (!best) {
        word_list_add(&made->doubts, "no function with an integer key has %s in its name",
                      usual[op]);
        return;
    }
    bound_operation *chosen = &made->operations[op];
    *chosen = read_parameters(best, op);
    chosen->passed_over = second && !second->is_static ? second : NULL;
    doubt_parameter(made, best, unclear_parameter(chosen));
    c_type_kind result = best->result->kind;
    if (result == C_VOID ? !chosen->out : result == C_FLOATING || result > C_POINTER)
        word_list_add(&made->doubts, "%s returns %s, which does not tell whether it succeeded",
                      best->name, best->result->spelling);
}

binding binding_guess(const c_program *from) {
    binding made = {0};
    role_chooser self = {.made = &made};
    self.functions = c_program_functions(from, &self.count);
    for (int op = 0; op < OP_OTHER; op++)
        choose_operation(&self, (op_kind)op);
    const c_function *second = NULL;
    const bound_operation *insert = &made.operations[OP_INSERT];
    if ((made.create = choose(&self, CREATE, &second))) {
        made.handle = made_by(made.create);
        doubt_parameter(&made, made.create, unclear_setting(made.create));
    } else if (insert->handle && insert->handle->type->target->size) {
        made.handle = insert->handle->type->target;
    }
    for (const bound_operation *each = insert; each != insert + OP_OTHER; each++)
        if (insert->function && each->function && !can_pass(made.handle, each->handle))
            word_list_add(&made.doubts, "which set %s works on is not clear", each->function->name);
    return made;
}

void binding_free(binding *self) {
    word_list_free(&self->doubts);
}

/* The adapter. */

static void add_declaration(text *code, const c_type *type, const char *name) {
    text_add(code, "%s%s%s", type->spelling, ends_with_star(type->spelling) ? "" : " ", name);
}

static void add_line_of(text *code, const c_function *function, adapter_form form) {
    if (form == ADAPTER_DRAFT)
        return;
    text_add(code, "#line %d \"", function->line);
    for (const char *letter = function->file; *letter; letter++)
        text_add(code, "\\%03o", (unsigned char)*letter);
    text_add_string(code, "\"\n");
}

static const char *variable_in(adapter_form form) {
    return form == ADAPTER_DRAFT ? "the_set" : "cset_set";
}

static void add_handle(const binding *self, const c_type *wanted, adapter_form form, text *code) {
    text_add(code, "%s%s", same_type(wanted, self->handle) ? "" : "&", variable_in(form));
}

static void add_create(const binding *self, adapter_form form, text *code) {
    const c_function *create = self->create;
    add_line_of(code, create, form);
    text_add_string(code, "void cset_create(void) { ");
    if (self->handle == create->result)
        text_add(code, "%s = ", variable_in(form));
    text_add(code, "%s(", create->name);
    for (size_t i = 0; i < create->parameter_count; i++) {
        const c_parameter *each = &create->parameters[i];
        text_add_string(code, i ? ", " : "");
        if (self->handle && points_to(each->type, self->handle))
            add_handle(self, each->type, form, code);
        else if (setting_for(each))
            text_add_string(code, setting_for(each));
        else
            text_add(code, "0 /* %s? */", each->name);
    }
    text_add_string(code, "); }\n");
}

static void add_call(const binding *self, const bound_operation *bound, adapter_form form,
                     text *code) {
    text_add(code, "%s(", bound->function->name);
    for (size_t i = 0; i < bound->function->parameter_count; i++) {
        const c_parameter *each = &bound->function->parameters[i];
        text_add_string(code, i ? ", " : "");
        if (each == bound->handle && can_pass(self->handle, each))
            add_handle(self, each->type, form, code);
        else if (each == bound->key || each == bound->out)
            text_add_string(code, each == bound->key ? "key" : "&out");
        else if (each != bound->value)
            text_add(code, "0 /* %s? */", each->name);
        else if (each->type->kind != C_POINTER)
            text_add_string(code, "1");
        else
            text_add(code, "(%s)%s", each->type->spelling,
                     self->owns_values ? "__builtin_calloc(1, 8)" : "\"value\"");
    }
    text_add_string(code, ")");
}

static void add_operation(const binding *self, op_kind op, adapter_form form, text *code) {
    const bound_operation *bound = &self->operations[op];
    if (!bound->function) {
        text_add(code, "#error \"write cset_%s, and delete this line\"\n", op_kind_name(op));
        text_add(code, "int cset_%s(long key) { return 0; }\n", op_kind_name(op));
        return;
    }
    bool has_result = bound->function->result->kind != C_VOID;
    add_line_of(code, bound->function, form);
    text_add(code, "%s%s(long key) { ", form == ADAPTER_RAW ? "long cset_raw_" : "int cset_",
             op_kind_name(op));
    if (bound->out) {
        add_declaration(code, bound->out->type->target, "out");
        text_add_string(code, " = 0; ");
    }
    /* A trace has no number for an address, so the raw form tells pointers only from NULL. */
    const c_type *result =
        has_result || !bound->out ? bound->function->result : bound->out->type->target;
    text_add_string(code, has_result ? "return " : "");
    add_call(self, bound, form, code);
    if (!has_result)
        text_add_string(code, bound->out ? "; return out" : "; return /* did it succeed? */");
    if (result->kind == C_VOID || (form == ADAPTER_RAW && result->kind != C_POINTER))
        text_add_string(code, "; }\n");
    else
        text_add(code, " %s; }\n", form == ADAPTER_RAW ? "!= 0" : bound->test);
}

void binding_write(const binding *self, adapter_form form, text *code) {
    if (self->handle) {
        text_add_string(code, "static ");
        add_declaration(code, self->handle, variable_in(form));
        text_add_string(code, ";\n\n");
    }
    if (self->create)
        add_create(self, form, code);
    for (int op = 0; op < OP_OTHER; op++)
        add_operation(self, (op_kind)op, form, code);
}

void binding_tell(const binding *self, text *words) {
    if (self->create)
        text_add(words, "create is %s, ", self->create->name);
    for (int op = 0; op < OP_OTHER; op++) {
        const bound_operation *bound = &self->operations[op];
        text_add(words, "%s%s is %s", op ? ", " : "", op_kind_name((op_kind)op),
                 bound->function->name);
        if (strcmp(bound->test, "!= 0") != 0)
            text_add(words, " %s", bound->test);
        if (bound->passed_over)
            text_add(words, " (not %s)", bound->passed_over->name);
    }
}
