#include "frontend/cset_h/slips.h"

#include <string.h>

#include "base/files.h"
#include "base/map.h"
#include "frontend/cset_h/macros.h"

enum { MOST_TOLD = 4 };

/* What a name is declared as somewhere: these are bits. */
enum { IS_FIELD = 1, IS_LOCK = 2, IS_ARRAY = 4, IS_BARE = 8 };

typedef struct {
    const c_token_list *tokens;
    const char *compiler_said;
    map types, members; /* from a name's symbol number to its bits */
    text *sentences;
    size_t told;
    bool told_of_pthreads;
} slip_finder;

/* The member `name` of a struct, whose declaration runs from `first` to the semicolon at `end`. */
typedef struct {
    const c_token *first, *name, *end;
} declared_member;
typedef ARRAY(declared_member) member_list;

static symbol quoted(const c_token *first, const c_token *end) {
    text words = {0};
    c_tokens_print(&words, first, end);
    symbol whole = intern(text_string(&words));
    text_free(&words);
    return whole;
}

static uint64_t bits_of(const map *names, const c_token *name) {
    const map_entry *found = map_find(names, symbol_number(name->spelling));
    return found ? found->number : 0;
}

static bool compiler_names(const slip_finder *self, const c_token *first, const c_token *last) {
    for (const c_token *each = first; each <= last; each++)
        if (strstr(self->compiler_said, intern_format("%s:%zu:", each->file, each->line)))
            return true;
    return false;
}

static PRINTF_LIKE(3, 4) void tell(slip_finder *self, const c_token *at, const char *format, ...) {
    text sentence = {0};
    TEXT_ADD_ARGUMENTS(&sentence, format);
    if (!strstr(text_string(self->sentences), text_string(&sentence)) && self->told++ < MOST_TOLD)
        text_add(self->sentences, "%s:%zu: %s\n", at->file, at->line, text_string(&sentence));
    text_free(&sentence);
}

/* Declarations. */

/* IS_FIELD, IS_LOCK or IS_BARE, for a declaration that starts there. */
static uint64_t kind_of_type(const slip_finder *self, const c_token *type) {
    type += c_token_is(type, "const volatile");
    if (c_token_is(type, "SHARED FIXED"))
        return IS_FIELD;
    if (c_token_is(type, "cset_lock cset_queue_lock cset_shared_lock cset_version_lock"))
        return IS_LOCK;
    return bits_of(&self->types, type) ? bits_of(&self->types, type) : IS_BARE;
}

/* Adds the names that the declaration at `first` declares, and returns what follows it. */
static const c_token *read_declaration(const c_token *first, member_list *members) {
    const c_token *end = first;
    while (end->kind != C_TOKEN_END && !c_token_is(end, "; }"))
        end = c_token_after(end);
    for (const c_token *each = first; each < end; each = c_token_after(each))
        if (each > first && each->kind == C_TOKEN_WORD && c_token_is(each + 1, "; , [ : }"))
            ARRAY_PUSH(members, (declared_member){first, each, end});
    return end + c_token_is(end, ";");
}

static member_list members_of(const c_token *body) {
    member_list members = {0};
    for (const c_token *each = body + 1; each < body->closing && !c_token_is(each, "}");)
        each = read_declaration(each, &members);
    return members;
}

/* The opening brace, if a struct's definition starts there. */
static const c_token *struct_body(const c_token *start) {
    if (!c_token_is(start, "struct"))
        return NULL;
    const c_token *body = start + 1 + (start[1].kind == C_TOKEN_WORD);
    return c_token_is(body, "{") ? body : NULL;
}

/* Of the struct that a typedef gives this name, or NULL. */
static const c_token *body_of_type(const slip_finder *self, const c_token *name) {
    symbol tag = name->spelling;
    ARRAY_EACH(each, self->tokens)
        if (c_token_is(each, "typedef") && c_token_is(each + 1, "struct") &&
            each[2].kind == C_TOKEN_WORD && each[3].spelling == name->spelling)
            tag = each[2].spelling;
    ARRAY_EACH(each, self->tokens) {
        const c_token *body = struct_body(each);
        if (body && (each[1].spelling == tag || c_token_after(body)->spelling == name->spelling))
            return body;
    }
    return NULL;
}

static void learn_names(slip_finder *self) {
    ARRAY_EACH(each, self->tokens) {
        bool is_typedef = c_token_is(each, "typedef");
        member_list declared = struct_body(each) ? members_of(struct_body(each)) : (member_list){0};
        if (is_typedef)
            read_declaration(each + 1, &declared);
        ARRAY_EACH(one, &declared) {
            uint64_t bits =
                kind_of_type(self, one->first) | (c_token_is(one->name + 1, "[") ? IS_ARRAY : 0);
            map_put(is_typedef ? &self->types : &self->members, symbol_number(one->name->spelling))
                ->number |= bits;
        }
        ARRAY_FREE(&declared);
    }
}

/* A node's members. */

static bool is_pthread_lock(const c_token *word) {
    static const char *const families[] = {"pthread_mutex_", "pthread_spin", "pthread_rwlock_",
                                           "mtx_"};
    for (size_t i = 0; i < COUNT_OF(families); i++)
        if (starts_with(word->spelling, families[i]))
            return true;
    return false;
}

/* As one would write it within SHARED, which stands for `volatile` and `_Atomic`. */
static symbol type_to_share(const declared_member *member) {
    text type = {0};
    const c_token *first = member->first, *end = member->name;
    if (c_token_is(first, "_Atomic") && c_token_is(first + 1, "(")) {
        end = first[1].closing;
        first += 2;
    }
    for (const c_token *each = first; each < end && !c_token_is(each + 1, ", ["); each++) {
        const char *word = c_token_is(each, "_Bool") ? "bool" : each->spelling;
        if (!c_token_is(each, "volatile _Atomic const"))
            text_add(&type, "%s%s", type.length && type.bytes[type.length - 1] != '*' ? " " : "",
                     word + (starts_with(word, "atomic_") ? strlen("atomic_") : 0));
    }
    symbol whole = intern(text_string(&type));
    text_free(&type);
    return whole;
}

static bool is_listed(const c_token *describe, const c_token *name) {
    for (const c_token *each = describe + 3; each < describe[1].closing; each++)
        if (each->spelling == name->spelling)
            return true;
    return false;
}

static void check_describe(slip_finder *self, const c_token *describe) {
    const c_token *body = body_of_type(self, describe + 2);
    if (!body || !compiler_names(self, describe, describe[1].closing))
        return;
    member_list members = members_of(body);
    ARRAY_EACH(each, &members) {
        symbol name = each->name->spelling;
        bool listed = is_listed(describe, each->name);
        if (is_pthread_lock(each->first))
            continue;
        if (kind_of_type(self, each->first) & IS_BARE)
            tell(self, each->name,
                 "`%s` is a bare field, which cset cannot watch: declare it as `%s(%s) %s;`%s.",
                 name, c_token_is(each->name, "key") ? "FIXED" : "SHARED", type_to_share(each),
                 quoted(each->name, c_token_is(each->name + 1, "[") ? c_token_after(each->name + 1)
                                                                    : each->name + 1),
                 listed ? "" : ", and add it to DESCRIBE");
        else if (!listed)
            tell(self, describe, "DESCRIBE must list every member of %s: add `%s`.",
                 describe[2].spelling, name);
    }
    ARRAY_FREE(&members);
}

static void check_allocation(slip_finder *self, const c_token *macro) {
    const c_token *type = macro + 2, *body = body_of_type(self, type);
    ARRAY_EACH(each, self->tokens)
        if (c_token_is(each, "DESCRIBE DESCRIBE_FLEXIBLE") && c_token_is(each + 1, "(") &&
            each[2].spelling == type->spelling)
            return;
    if (!body || !compiler_names(self, macro, type))
        return;
    member_list members = members_of(body);
    text names = {0};
    ARRAY_EACH(each, &members)
        text_add(&names, ", %s", each->name->spelling);
    tell(self, macro,
         "cset does not know the members of %s: add `DESCRIBE(%s%s);` after its typedef.",
         type->spelling, type->spelling, text_string(&names));
    text_free(&names);
    ARRAY_FREE(&members);
}

/* Accesses. */

static const c_token *argument_end(const c_token *first) {
    while (first->kind != C_TOKEN_END && !c_token_is(first, ", ; ) ] }"))
        first = c_token_after(first);
    return first;
}

/* Where the field or the lock starts, among the arguments of one of ACCESS_MACROS. */
static const c_token *field_argument(const c_token *macro) {
    const c_token *first_end = argument_end(macro + 2);
    return c_token_is(macro, PROTECT_MACROS) && c_token_is(first_end, ",") ? first_end + 1
                                                                           : macro + 2;
}

/* Whether the variable was last declared as `cset_lock *name`, or the like. */
static bool points_at_field(const slip_finder *self, const c_token *name) {
    for (const c_token *each = name - 1; each > self->tokens->items + 1; each--)
        if (each->spelling == name->spelling && c_token_is(each - 1, "*") &&
            each[-2].kind == C_TOKEN_WORD)
            return !(kind_of_type(self, each - 2) & IS_BARE);
    return false;
}

static void check_argument(slip_finder *self, const c_token *macro) {
    const c_token *field = field_argument(macro), *end = argument_end(field);
    const char *noun = c_token_is(macro, LOCK_MACROS) ? "lock" : "field";
    if (field == end || !compiler_names(self, macro, macro[1].closing))
        return;
    if (c_token_is(field, "&"))
        tell(self, macro, "%s takes the %s itself, and not its address: write `%s%s`.",
             macro->spelling, noun, quoted(macro, field),
             quoted(field + 1, c_token_after(macro + 1)));
    else if (field + 1 == end && points_at_field(self, field))
        tell(self, macro, "%s takes the %s itself, and `%s` is its address: write `*%s` there.",
             macro->spelling, noun, field->spelling, field->spelling);
    else if (field + 1 == end)
        tell(self, macro, "%s takes a node's %s, as in `%s->%s`, and not a variable: name the %s.",
             macro->spelling, noun, *noun == 'l' ? field->spelling : "node",
             *noun == 'l' ? "lock" : "next", noun);
    else if (c_token_is(macro, CAS_MACROS) && c_token_is(end, ",") && c_token_is(end + 1, "&"))
        tell(self, macro,
             "CAS takes the expected value itself, and not its address: drop the `&`.");
}

/* Where `a->b[i].c` starts, given its last token. */
static const c_token *operand_start(const c_token *last) {
    for (;;) {
        if (c_token_is(last, ") ]")) {
            const c_token *closing = last;
            while (last[-1].kind != C_TOKEN_END && last->closing != closing)
                last--;
            if (!c_token_is(last - 1, "]") &&
                (last[-1].kind != C_TOKEN_WORD || c_token_is(last - 1, "return else do")))
                return last;
            last--;
        } else if (c_token_is(last - 1, "-> .") && last[-2].kind != C_TOKEN_END) {
            last -= 2;
        } else {
            return last;
        }
    }
}

/* Whether the operand stands where no value is wanted of it. */
static bool is_named_only(const c_token *first, const c_token *end) {
    if (c_token_is(first - 1, "& " UNEVALUATING_WORDS) &&
        (first[-1].kind == C_TOKEN_WORD || c_token_is(first - 2, "( , = ? : return")))
        return true;
    if (!c_token_is(end, ", )"))
        return false;
    const c_token *open = first->within;
    if (!open)
        return true;
    if (c_token_is(open - 1, ACCESS_MACROS))
        return field_argument(open - 1) == first;
    return first == open + 1 && end == open->closing &&
           (open[-1].kind != C_TOKEN_WORD || c_token_is(open - 1, UNEVALUATING_WORDS)) &&
           is_named_only(open, end + 1);
}

static void check_member_use(slip_finder *self, const c_token *name) {
    uint64_t bits = bits_of(&self->members, name);
    const c_token *first = operand_start(name), *end = name + 1;
    while (c_token_is(end, "["))
        end = c_token_after(end);
    /* A struct of the user's own may have a member of the same name, and is seldom pointed at. */
    if (!(bits & IS_FIELD) || (bits & IS_BARE && c_token_is(name - 1, ".")) ||
        (bits & IS_ARRAY && end == name + 1) || is_named_only(first, end) ||
        !compiler_names(self, first, end))
        return;
    symbol field = quoted(first, end);
    if (c_token_is(end, "="))
        tell(self, name, "`%s` is shared, so a store goes through cset: write `WRITE(%s, %s)`.",
             field, field, quoted(end + 1, argument_end(end + 1)));
    else if (c_token_is(end, "++ -- += -= *= /= %= &= |= ^= <<= >>=") ||
             c_token_is(first - 1, "++ --"))
        tell(self, name, "`%s` is shared, so change it with READ and WRITE, or with FETCH_ADD.",
             field);
    else
        tell(self, name, "`%s` is shared, so a read goes through cset: write `READ(%s)`.", field,
             field);
}

static void check_pthread_lock(slip_finder *self, const c_token *word) {
    if (!self->told_of_pthreads)
        tell(self, word,
             "cset.h has its own locks: in place of %s, put `cset_lock lock;` in a node, and use "
             "`LOCK(node->lock)` and `UNLOCK(node->lock)`.",
             word->spelling);
    self->told_of_pthreads = true;
}

/* algos/cset/orders.h has a sentence for each wrong order. The line to blame is the first of the
 * user's that the compiler names from there on. */
static void check_order(slip_finder *self, const c_token *macro) {
    static const char *const openings[] = {"\"the order ", "\"a CAS that fails ",
                                           "\"a FIXED field "};
    symbol file = intern_format("%s:", macro->file);
    for (size_t i = 0; i < COUNT_OF(openings); i++) {
        const char *sentence = strstr(self->compiler_said, openings[i]), *line = sentence;
        while (line && line > self->compiler_said && line[-1] != '\n')
            line--;
        const char *place = line ? strstr(line, file) : NULL;
        if (place && starts_with(place, intern_format("%s%zu:", file, macro->line)))
            tell(self, macro, "%.*s.", (int)strcspn(sentence + 1, "\"\n"), sentence + 1);
    }
}

void explain_slips(const c_token_list *tokens, const char *compiler_said, text *sentences) {
    slip_finder self = {.tokens = tokens, .compiler_said = compiler_said, .sentences = sentences};
    learn_names(&self);
    ARRAY_EACH(each, tokens) {
        if (each->kind != C_TOKEN_WORD)
            continue;
        bool is_call = c_token_is(each + 1, "(") && each[2].kind != C_TOKEN_END;
        if (is_pthread_lock(each))
            check_pthread_lock(&self, each);
        else if (is_call && c_token_is(each, "DESCRIBE DESCRIBE_FLEXIBLE"))
            check_describe(&self, each);
        else if (is_call && c_token_is(each, "NEW NEW_KEYED NEW_FLEXIBLE"))
            check_allocation(&self, each);
        else if (is_call && c_token_is(each, ACCESS_MACROS))
            check_argument(&self, each);
        else if (c_token_is(each - 1, "-> ."))
            check_member_use(&self, each);
    }
    ARRAY_EACH(each, tokens) /* after any other slip, a complaint of the order may be false */
        if (!self.told && each->kind == C_TOKEN_WORD && strstr(each->spelling, "_EXPLICIT"))
            check_order(&self, each);
    map_free(&self.types);
    map_free(&self.members);
}
