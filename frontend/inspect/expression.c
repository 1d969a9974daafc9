/* An expression is read once, from left to right, and each part narrows a term. In plain C a term
 * is a typed object. Otherwise it is a list of named words, such as a node's fields, of which a
 * member or an index keeps those whose names go on that way. */
#include "frontend/inspect/expression.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>

#include "base/suggest.h"
#include "engine/replay/notation.h"
#include "frontend/inspect/c_object.h"
#include "frontend/plain_c/program.h"
#include "sp_audit/image/wording.h"

enum { DEEPEST_NESTING = 32, MOST_WORDS_SHOWN = 64, TYPE_BITS = 7 };

typedef struct {
    const char *path; /* what is left of ".next[2]" */
    trace_value value;
    symbol words;      /* in place of the value, or NULL */
    cset_word address; /* or 0 */
} named_word;

typedef struct {
    bool is_object;
    c_object object;
    ARRAY(named_word) words;
} inspected_term;

/* Events have names that C lacks, as "item[3]", and a variable may hide `head` or `root`. */
typedef enum { VARIABLES_FIRST, NODES_ONLY, AS_EVENTS_SAY } name_lookup;

typedef struct {
    const viewpoint *from;
    name_lookup lookup;
    const char *next;
    unsigned depth;
    bool lacks_member;
    evaluation *result;
    problem *why;
} expression_reader;

static bool is_plain(const viewpoint *from) {
    return from->running && machine_heap(from->running)->plain;
}

/* Named words. */

static named_word word_of_heap(const viewpoint *from, symbol path, unsigned type, cset_word word) {
    const heap *memory = machine_heap(from->running);
    if (is_address(word) && !heap_holds(memory, word))
        return (named_word){path, .words = "a wild reference"};
    trace_value value = field_value(&(cset_field){.type = type & TYPE_BITS}, word);
    if (value.kind == VALUE_REFERENCE)
        value.number = heap_node_at(memory, node_at(word))->id;
    return (named_word){path, .value = value};
}

static symbol state_of_lock(const viewpoint *from, cset_word address, unsigned type,
                            cset_word version) {
    text words = {0};
    bool has_version = type == CSET_FIELD_VERSION_LOCK;
    if (has_version && version == CSET_SEALED)
        return "sealed";
    if (!word_holders(&words, from, address))
        text_add_string(&words, "free");
    if (has_version)
        text_add(&words, " at version %" PRId64, version);
    symbol kept = intern(text_string(&words));
    text_free(&words);
    return kept;
}

static void add_heap_fields(const viewpoint *from, uint32_t place, inspected_term *term) {
    const heap_node *node = heap_node_at(machine_heap(from->running), place);
    for (uint32_t i = 0; i < node->word_count; i++) {
        const cset_field *field = layout_field(node->layout, i);
        named_word made = word_of_heap(from, intern_format(".%s", field_name(field, i)),
                                       field->type, node->words[i]);
        made.address = address_of(place) + (cset_word)(i * sizeof(cset_word));
        if (node->freed && !(field->type & CSET_FIELD_STABLE))
            made = (named_word){made.path, .words = "freed"};
        else if ((field->type & TYPE_BITS) >= CSET_FIELD_LOCK)
            made.words = state_of_lock(from, made.address, field->type & TYPE_BITS, node->words[i]);
        ARRAY_PUSH(&term->words, made);
    }
}

static void add_recorded_fields(const image *memory, node_ref node, inspected_term *term) {
    FIELD_EACH(field, memory, node) {
        named_word made = {intern_format(".%s", field->name), .value = field->value};
        if (image_node_at(memory, node)->freed)
            made = (named_word){made.path, .words = "freed"};
        else if (field->is_lock)
            made.words = !field->holders ? "free"
                         : field->held_shared
                             ? "shared"
                             : intern_format("held by %s", thread_name(field->holder).letters);
        else if (field->value.kind == VALUE_ABSENT)
            made.words = "not recorded";
        ARRAY_PUSH(&term->words, made);
    }
}

static void open_node(const expression_reader *self, int64_t id, inspected_term *term) {
    const viewpoint *from = self->from;
    bool is_live = from->running && self->lookup != AS_EVENTS_SAY;
    term->words.count = 0;
    if ((term->is_object = is_live && is_plain(from) && object_of_node(from, id, &term->object)))
        return;
    const heap *memory = is_live && !is_plain(from) ? machine_heap(from->running) : NULL;
    for (uint32_t place = 1; memory && place <= memory->nodes.count; place++)
        if (heap_node_at(memory, place)->id == id)
            add_heap_fields(from, place, term);
    if (!term->words.count && image_find_node(from->names, id))
        add_recorded_fields(from->names, image_find_node(from->names, id), term);
}

/* LOOP tells no types within an array or a struct, so those go by words. */
static void open_loop_variable(const viewpoint *from, const loop_variable *variable,
                               inspected_term *term) {
    for (size_t i = 0; i < variable->words.count; i++) {
        cset_word word = variable->words.items[i];
        if (variable->type & CSET_FIELD_SIGNED)
            word = (cset_word)((uint64_t)word << (64 - 8 * variable->size)) >>
                   (64 - 8 * variable->size);
        named_word made = word_of_heap(from, variable->type ? "" : intern_format("[%zu]", i),
                                       variable->type, word);
        if (!variable->type && word && !is_address(word))
            made.words = intern_format("%#" PRIx64, (uint64_t)word);
        ARRAY_PUSH(&term->words, made);
    }
}

static bool is_one_word(const inspected_term *term) {
    return term->words.count == 1 && !*term->words.items->path;
}

static void word_term(text *to, const viewpoint *from, const inspected_term *term) {
    if (term->is_object) {
        word_object(to, from, term->object);
        return;
    }
    text_add_string(to, is_one_word(term) ? "" : "{");
    for (size_t i = 0; i < term->words.count; i++) {
        const named_word *each = &term->words.items[i];
        text_add_string(to, i ? ", " : "");
        if (i == MOST_WORDS_SHOWN && !from->with_ids) {
            text_add_string(to, "…");
            break;
        }
        if (*each->path)
            text_add(to, "%s = ", each->path + (*each->path == '.'));
        if (each->words)
            text_add_string(to, each->words);
        else
            word_inspected(to, from, each->value);
    }
    text_add_string(to, is_one_word(term) ? "" : "}");
}

void word_loop_variable(text *to, const viewpoint *from, const loop_variable *variable) {
    inspected_term term = {0};
    open_loop_variable(from, variable, &term);
    word_term(to, from, &term);
    ARRAY_FREE(&term.words);
}

/* Narrowing. A failure's message is the end of a sentence about the term. */

static bool follow(expression_reader *self, inspected_term *term, bool only_if_pointer) {
    if (term->is_object)
        return (only_if_pointer ? object_follow_if_pointer
                                : object_follow)(self->from, &term->object, self->why);
    if (!is_one_word(term))
        return only_if_pointer || FAIL(self->why, "is no pointer");
    named_word pointer = *term->words.items;
    if (pointer.value.kind != VALUE_REFERENCE) {
        text value = {0};
        word_term(&value, self->from, term);
        problem_set(self->why, "is %s, and leads to no node", text_string(&value));
        text_free(&value);
        return false;
    }
    open_node(self, pointer.value.number, term);
    return true;
}

/* Keeps the words whose paths go on with `step`. If there is none, `names` gets the paths. */
static bool narrow(inspected_term *term, const char *step, word_list *names) {
    size_t kept = 0, length = strlen(step);
    ARRAY_EACH(each, &term->words) {
        if (starts_with(each->path, step) && strchr(".[+", each->path[length])) {
            each->path += length;
            term->words.items[kept++] = *each;
        } else if (names && *each->path == '.') {
            symbol name = intern_bytes(each->path + 1, strcspn(each->path + 1, ".["));
            if (!names->count || strcmp(ARRAY_LAST(names), name) != 0)
                word_list_add(names, "%s", name);
        }
    }
    return (term->words.count = kept);
}

static bool take_member(expression_reader *self, inspected_term *term, symbol name) {
    if (!follow(self, term, true))
        return false;
    word_list names = {0};
    bool found = term->is_object ? object_member(self->from, &term->object, name, &names)
                                 : narrow(term, intern_format(".%s", name), &names);
    text known = {0};
    ARRAY_EACH(each, &names)
        text_add(&known, "%s%s", known.length ? ", " : "; it has ", *each);
    if ((self->lacks_member = !found))
        problem_set(self->why, "has no %sfield '%s'%s", self->from->running ? "" : "recorded ",
                    name, text_string(&known));
    text_free(&known);
    word_list_free(&names);
    return found;
}

static bool take_element(expression_reader *self, inspected_term *term, int64_t index) {
    bool found = term->is_object ? object_element(self->from, &term->object, index, self->why)
                                 : narrow(term, intern_format("[%" PRId64 "]", index), NULL) ||
                                       FAIL(self->why, "has no element %" PRId64, index);
    self->lacks_member = !found && strcmp(self->why->message, "is no array") == 0;
    return found;
}

static bool number_of(expression_reader *self, const inspected_term *term, int64_t *number) {
    if (term->is_object)
        return object_number(self->from, term->object, number, self->why);
    if (!is_one_word(term) || term->words.items->words ||
        term->words.items->value.kind != VALUE_INTEGER)
        return FAIL(self->why, "is no integer");
    *number = term->words.items->value.number;
    return true;
}

/* Reading. */

static bool skip_sign(expression_reader *self, const char *sign) {
    self->next += strspn(self->next, " ");
    bool found = starts_with(self->next, sign);
    self->next += found ? strlen(sign) : 0;
    self->next += strspn(self->next, " ");
    return found;
}

static bool is_in_name(char letter) {
    return isalnum((unsigned char)letter) || letter == '_' || letter == '$';
}

static symbol read_name(expression_reader *self) {
    const char *start = self->next;
    while (is_in_name(*self->next))
        self->next++;
    return intern_bytes(start, (size_t)(self->next - start));
}

static bool read_number(expression_reader *self, int64_t *number) {
    if (!isdigit((unsigned char)self->next[*self->next == '-']))
        return false;
    char *end;
    *number = strtoll(self->next, &end, 10);
    self->next = end;
    return true;
}

static bool fail_to_read(const expression_reader *self) {
    return FAIL(self->why,
                "%s%.40s%s; give a node or a variable and its fields, as in 20.next or prev->key",
                *self->next ? "cannot read '" : "something is missing", self->next,
                *self->next ? "'" : "");
}

/* Makes a sentence of the message, about what was read from `start` to `end`. */
static bool fail_about(const expression_reader *self, const char *start, const char *end) {
    return FAIL(self->why, "%.*s %s", (int)(end - start), start, self->why->message);
}

static void take_node(expression_reader *self, const image_node *node, inspected_term *term) {
    if (node->freed || !node->linked)
        self->result->remark = node->freed ? "the node is freed" : "the node is not linked";
    open_node(self, node->id, term);
}

static bool take_keyed_node(expression_reader *self, int64_t key, inspected_term *term) {
    const image_node *best = NULL;
    text others = {0};
    ARRAY_EACH(node, &self->from->names->nodes)
        if (node->has_key && node->key == key && (!best || node->linked || !best->linked))
            best = node;
    ARRAY_EACH(node, &self->from->names->nodes)
        if (node->has_key && node->key == key && node != best && node->linked == best->linked)
            text_add(&others, "%snode#%" PRId64, others.length ? ", " : "", node->id);
    if (best)
        take_node(self, best, term);
    if (others.length && best->linked)
        self->result->remark = intern_format("%s has that key too", text_string(&others));
    text_free(&others);
    self->result->lacks_node = !best;
    return best;
}

static bool take_node_by_id(expression_reader *self, inspected_term *term) {
    int64_t id;
    if (!read_number(self, &id))
        return fail_to_read(self);
    node_ref found = image_find_node(self->from->names, id);
    if ((self->result->lacks_node = !found))
        return FAIL(self->why, "there is no node#%" PRId64, id);
    take_node(self, image_node_at(self->from->names, found), term);
    return true;
}

static bool take_named_node(expression_reader *self, const char *name, inspected_term *term) {
    const image *memory = self->from->names;
    if (strcmp(name, "root") == 0 && memory->root) {
        take_node(self, image_node_at(memory, memory->root), term);
        return true;
    }
    bool is_head = strcmp(name, "head") == 0;
    bool found = (is_head || strcmp(name, "tail") == 0) &&
                 take_keyed_node(self, is_head ? KEY_MINUS_INFINITY : KEY_PLUS_INFINITY, term);
    self->result->lacks_node = false;
    return found;
}

/* LOOP takes any lvalue, so a name may be such as `w.prev`. */
static bool take_loop_variable(expression_reader *self, inspected_term *term) {
    const thread_probe *probe = self->lookup == VARIABLES_FIRST ? self->from->probe : NULL;
    for (size_t i = probe ? probe->rounds.count : 0; i-- > 0;)
        ARRAY_EACH(variable, &probe->rounds.items[i].variables) {
            size_t length = strlen(variable->name);
            if (!starts_with(self->next, variable->name) || is_in_name(self->next[length]))
                continue;
            self->next += length;
            open_loop_variable(self->from, variable, term);
            self->result->is_local = true;
            self->result->remark = intern_format("%s as the round at %s began", variable->name,
                                                 source_position(probe->rounds.items[i].at));
            return true;
        }
    return false;
}

/* In the innermost call that has it, if that is among the first `most` or is of `function`. */
static bool take_local(expression_reader *self, symbol function, suggestion *name, size_t most,
                       inspected_term *term) {
    const c_inspection *stack = self->from->probe ? self->from->probe->inspection : NULL;
    size_t seen = 0;
    for (size_t i = stack ? stack->calls.count : 0; i-- > 0 && seen < most && !term->is_object;) {
        const inspected_call *call = &stack->calls.items[i];
        const ir_code *code = &stack->program->image.code;
        symbol own = ir_text(code, call->function->name);
        if (!call->is_users || (function && function != own))
            continue;
        variable_list all = variables_in_scope(code, call);
        ARRAY_EACH(each, &all) {
            symbol called = ir_text(code, code->variables.items[*each].name);
            suggestion_offer(name, called);
            if (called == name->typed)
                *term = (inspected_term){true, .object = object_of_variable(code, call, *each)};
        }
        ARRAY_FREE(&all);
        if (term->is_object && seen)
            self->result->remark = intern_format("in %s", own);
        seen++;
    }
    self->result->is_local |= term->is_object;
    return term->is_object;
}

static bool fail_to_find(const expression_reader *self, const suggestion *name) {
    const viewpoint *from = self->from;
    if (name->nearest)
        return suggestion_fail(name, "variable", NULL, self->why);
    return FAIL(self->why, "no node or variable is called '%.80s'%s", name->typed,
                !from->running   ? "; a trace has no variables"
                : !from->probe   ? "; a thread has variables only during an operation"
                : is_plain(from) ? " here; 'locals' lists those in scope, and a global is kept "
                                   "only if an operation uses it"
                                 : "; with cset.h, only those that a LOOP names are kept");
}

static bool take_name(expression_reader *self, symbol word, inspected_term *term) {
    symbol function = skip_sign(self, "::") ? word : NULL;
    suggestion name = {.typed = function ? read_name(self) : word};
    if (is_plain(self->from) && self->lookup == VARIABLES_FIRST) {
        if (take_local(self, function, &name, 1, term))
            return true;
        *self->why->message = '\0';
        if (!function && object_of_global(self->from, word, &term->object, self->why)) {
            self->result->is_local |= term->object.is_threads;
            return term->is_object = true;
        }
        if (*self->why->message)
            return false;
        if (take_local(self, function, &name, SIZE_MAX, term))
            return true;
    }
    return (!function && take_named_node(self, word, term)) || fail_to_find(self, &name);
}

static bool read_term(expression_reader *self, inspected_term *term);

static bool read_primary(expression_reader *self, inspected_term *term) {
    int64_t key;
    if (take_loop_variable(self, term))
        return true;
    if (skip_sign(self, "("))
        return read_term(self, term) && (skip_sign(self, ")") || fail_to_read(self));
    if (starts_with(self->next, "node ") && strchr("-0123456789", self->next[strlen("node ")]))
        skip_sign(self, "node");
    if (read_number(self, &key))
        return take_keyed_node(self, key, term) ||
               FAIL(self->why, "no node has the key %" PRId64, key);
    bool is_low = skip_sign(self, "-∞");
    if (is_low || skip_sign(self, "∞"))
        return take_named_node(self, is_low ? "head" : "tail", term) ||
               FAIL(self->why, "no node has that key");
    symbol word = read_name(self);
    if (skip_sign(self, "#"))
        return take_node_by_id(self, term);
    return *word ? take_name(self, word, term) : fail_to_read(self);
}

static bool read_index(expression_reader *self, int64_t *index) {
    const char *start = self->next;
    inspected_term inner = {0};
    bool sound = read_number(self, index) ||
                 (read_term(self, &inner) &&
                  (number_of(self, &inner, index) || fail_about(self, start, self->next)));
    ARRAY_FREE(&inner.words);
    return sound && (skip_sign(self, "]") || fail_to_read(self));
}

static bool read_postfixes(expression_reader *self, const char *start, inspected_term *term) {
    for (const char *end = self->next;; end = self->next) {
        int64_t index;
        if (skip_sign(self, ".") || skip_sign(self, "->")) {
            symbol name = read_name(self);
            if (!*name)
                return fail_to_read(self);
            if (!take_member(self, term, name))
                return fail_about(self, start, end);
        } else if (!skip_sign(self, "[")) {
            return true;
        } else if (!read_index(self, &index)) {
            return false;
        } else if (!take_element(self, term, index)) {
            return fail_about(self, start, end);
        }
    }
}

static bool read_term(expression_reader *self, inspected_term *term) {
    if (self->depth++ == DEEPEST_NESTING)
        return FAIL(self->why, "the expression is nested too deeply");
    const char *start = self->next;
    bool sound;
    if (*start == '*' && take_loop_variable(self, term))
        sound = read_postfixes(self, start, term);
    else if (skip_sign(self, "*"))
        sound = read_term(self, term) &&
                (follow(self, term, false) || fail_about(self, start + 1, self->next));
    else
        sound = read_primary(self, term) && read_postfixes(self, start, term);
    self->depth--;
    return sound;
}

static void note_extent(const expression_reader *self, const inspected_term *term) {
    evaluation *result = self->result;
    if (term->is_object) {
        result->address = object_extent(self->from, term->object, &result->size);
        result->size = result->size ? result->size : MAX_BLOCK_BYTES;
    } else if (term->words.count) {
        result->address = (uint64_t)term->words.items->address;
        result->size = term->words.count * sizeof(cset_word);
    }
}

static bool read_whole(expression_reader *self) {
    inspected_term term = {0};
    *self->result = (evaluation){0};
    bool sound = read_term(self, &term) && (!*self->next || fail_to_read(self));
    if (sound) {
        word_term(&self->result->value, self->from, &term);
        note_extent(self, &term);
    }
    ARRAY_FREE(&term.words);
    return sound;
}

bool evaluate(const viewpoint *from, const char *expression, evaluation *result, problem *why) {
    expression_reader first = {from, VARIABLES_FIRST, expression, .result = result, .why = why};
    if (read_whole(&first))
        return true;
    for (name_lookup lookup = NODES_ONLY;
         first.lacks_member && !result->is_local && is_plain(from) && lookup <= AS_EVENTS_SAY;
         lookup++) {
        evaluation other;
        problem ignored;
        expression_reader again = {from, lookup, expression, .result = &other, .why = &ignored};
        if (read_whole(&again)) {
            *result = other;
            return true;
        }
    }
    return false;
}

static bool concerns(const viewpoint *from, const evaluation *result, const event *access) {
    evaluation field;
    char *expression = format_string("node#%" PRId64 ".%s", access->node, access->field);
    bool found = evaluate(from, expression, &field, &(problem){0});
    free(expression);
    text_free(&field.value);
    return found && field.address && field.address - result->address < result->size &&
           node_at((cset_word)field.address) == node_at((cset_word)result->address);
}

void tell_pending(const viewpoint *from, const evaluation *result, word_list *sentences) {
    for (uint32_t thread = 0; from->running && thread < machine_threads(from->running); thread++) {
        pending_list pending = machine_pending(from->running, thread);
        ARRAY_EACH(each, &pending) {
            if (!concerns(from, result, &each->what))
                continue;
            text words = {0};
            text_add(&words, each->age ? "%s may still read " : "%s's buffer holds ",
                     thread_name(thread).letters);
            word_location(&words, from->names, each->what.node, each->what.field);
            text_add_string(&words, " = ");
            word_inspected(&words, from, each->what.value);
            if (each->age) {
                text_add_string(&words, ", by ");
                print_turn(&words, (turn){thread, 1, (step_choice)each->age});
            }
            ARRAY_PUSH(sentences, text_release(&words));
        }
        ARRAY_FREE(&pending);
    }
}
