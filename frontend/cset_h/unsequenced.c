#include "frontend/cset_h/unsequenced.h"

#include "base/map.h"
#include "frontend/cset_h/macros.h"

#define CONTROL_WORDS "if while for switch LOOP"
#define ASSIGNMENTS "= += -= *= /= %= &= |= ^= <<= >>="

/* NULL unless the token opens a function's body. */
static const c_token *function_named(const c_token *body) {
    if (body->within || !c_token_is(body, "{") || !c_token_is(body - 1, ")"))
        return NULL;
    const c_token *open = body - 1;
    while (open->kind != C_TOKEN_END && open->closing != body - 1)
        open--;
    if (open->kind == C_TOKEN_END)
        return NULL;
    if (!c_token_is(open - 1, "REPLACEABLE"))
        return open - 1;
    while (open < body && !c_token_is(open, ","))
        open++;
    return open + 1;
}

/* `accessors` has the symbol numbers of the functions that make an access. NULL if none is made. */
static const c_token *first_access(const map *accessors, const c_token *first, const c_token *end) {
    for (const c_token *each = first; each < end; each++) {
        if (each->kind != C_TOKEN_WORD || !c_token_is(each + 1, "("))
            continue;
        if (c_token_is(each, UNEVALUATING_WORDS))
            each = each[1].closing;
        else if (c_token_is(each, ACCESS_MACROS) ||
                 map_find(accessors, symbol_number(each->spelling)))
            return each;
    }
    return NULL;
}

static map find_accessors(const c_token_list *tokens) {
    map accessors = {0};
    for (size_t before = SIZE_MAX; before != accessors.count;) {
        before = accessors.count;
        ARRAY_EACH(body, tokens) {
            const c_token *name = function_named(body);
            if (name && first_access(&accessors, body, body->closing))
                map_put(&accessors, symbol_number(name->spelling));
        }
    }
    return accessors;
}

/* Whether its commas part arguments or initial values, and so sequence nothing. */
static bool opens_list(const c_token *open) {
    if (c_token_is(open, "("))
        return c_token_is(open - 1, ") ]") ||
               (open[-1].kind == C_TOKEN_WORD &&
                !c_token_is(open - 1, CONTROL_WORDS " return else do"));
    bool has_comma = false;
    for (const c_token *each = open + 1; each < open->closing; each = c_token_after(each)) {
        if (c_token_is(each, ";"))
            return false;
        has_comma |= c_token_is(each, ",");
    }
    return has_comma && c_token_is(open, "{");
}

static void warn(text *messages, const c_token *one, const c_token *other) {
    text_add(messages, "%s:%zu: warning: the compiler may run `", one->file, one->line);
    c_tokens_print(messages, one, c_token_after(one + 1));
    text_add_string(messages, "` and `");
    c_tokens_print(messages, other, c_token_after(other + 1));
    text_add_string(messages, "` in either order, and cset checks only one: give these "
                              "unsequenced accesses a statement each.\n");
}

static void check_bracket(const map *accessors, const c_token *open, text *messages) {
    bool is_list = opens_list(open);
    /* An access in an operand that an `=` or a comma of the list has ended; one in the present
     * operand; and one since the last &&, || or ?: in that. */
    const c_token *ended = NULL, *present = NULL, *latest = NULL;
    for (const c_token *each = open + 1, *next; each < open->closing; each = next) {
        next = c_token_after(each + (each->kind == C_TOKEN_WORD && c_token_is(each + 1, "(")));
        const c_token *access = first_access(accessors, each, next);
        if (c_token_is(each, is_list ? ASSIGNMENTS " ," : ASSIGNMENTS)) {
            ended = ended ? ended : present;
            present = latest = NULL;
        } else if (c_token_is(each, "; , " CONTROL_WORDS) ||
                   (!is_list && c_token_is(each, "{") && !opens_list(each))) {
            ended = present = latest = NULL;
        } else if (c_token_is(each, "&& || ? :")) {
            latest = NULL;
        } else if (access && (ended || latest)) {
            warn(messages, latest ? latest : ended, access);
            ended = present = latest = NULL;
        } else if (access) {
            present = latest = access;
        }
    }
}

void warn_of_unsequenced_accesses(const c_token_list *tokens, text *messages) {
    map accessors = find_accessors(tokens);
    ARRAY_EACH(body, tokens) {
        if (!function_named(body))
            continue;
        for (const c_token *each = body; each < body->closing; each++)
            if (c_token_is(each, UNEVALUATING_WORDS) && c_token_is(each + 1, "("))
                each = each[1].closing;
            else if (each->closing)
                check_bracket(&accessors, each, messages);
    }
    map_free(&accessors);
}
