#include "base/c_tokens.h"

#include <ctype.h>
#include <string.h>

#include "base/words.h"

typedef struct {
    const char *rest;
    symbol file;
    size_t line;
    size_t system_depth; /* how many includes deep it is within a system header */
} c_scanner;

static bool is_word_letter(char letter) {
    return isalnum((unsigned char)letter) || letter == '_' || (unsigned char)letter > '~';
}

static size_t quoted_length(const char *start) {
    size_t length = 1;
    while (start[length] && start[length] != *start && start[length] != '\n')
        length += start[length] == '\\' && start[length + 1] ? 2 : 1;
    return length + (start[length] == *start);
}

/* clang writes a byte beyond ASCII as three octal digits. */
static symbol unquoted(const char *start, size_t length) {
    text plain = {0};
    for (const char *each = start + 1; each + 1 < start + length; each++) {
        char letter = *each == '\\' ? *++each : *each;
        if (each[-1] == '\\' && strspn(each, "01234567") >= 3) {
            letter = (char)strtol(intern_bytes(each, 3), NULL, 8);
            each += 2;
        }
        text_add_bytes(&plain, &letter, 1);
    }
    symbol whole = intern(text_string(&plain));
    text_free(&plain);
    return whole;
}

/* With the lines that a backslash joins to it, and without its end. */
static size_t line_length(const char *start) {
    size_t length = strcspn(start, "\n");
    while (start[length] && (start[length - 1] == '\\' || starts_with(start + length - 2, "\\\r")))
        length += 1 + strcspn(start + length + 1, "\n");
    return length;
}

static void scan_past(c_scanner *self, size_t length) {
    for (; length; length--)
        self->line += *self->rest++ == '\n';
}

/* A marker is `# 12 "file.h" 1 3`, where 1 enters a file, 2 returns to one, and 3 is a system's. */
static void scan_directive(c_scanner *self) {
    char *name;
    size_t line = strtoul(self->rest + 1, &name, 10);
    bool is_marker = self->rest[1] == ' ' && starts_with(name, " \"") && name[2];
    scan_past(self, self->rest[1] && self->rest[1] != '\n' ? line_length(self->rest) : 1);
    if (!is_marker)
        return;
    size_t length = quoted_length(++name);
    self->file = unquoted(name, length);
    self->line = line - 1;
    if (starts_with(name + length, self->system_depth ? " 1" : " 1 3"))
        self->system_depth++;
    else if (self->system_depth && starts_with(name + length, " 2"))
        self->system_depth--;
}

/* Tells whether there was anything to skip. */
static bool scan_space(c_scanner *self) {
    for (const char *start = self->rest;;) {
        if (isspace((unsigned char)*self->rest)) {
            scan_past(self, 1);
        } else if (*self->rest == '#') {
            scan_directive(self);
        } else if (starts_with(self->rest, "//")) {
            scan_past(self, line_length(self->rest));
        } else if (starts_with(self->rest, "/*")) {
            const char *end = strstr(self->rest + 2, "*/");
            scan_past(self, end ? (size_t)(end + 2 - self->rest) : strlen(self->rest));
        } else {
            return self->rest != start;
        }
    }
}

static size_t token_length(const char *start, c_token_kind *kind) {
    static const char *const long_signs[] = {"<<=", ">>=", "...", "->", "++", "--", "<<", ">>",
                                             "<=",  ">=",  "==",  "!=", "&&", "||", "+=", "-=",
                                             "*=",  "/=",  "%=",  "&=", "|=", "^="};
    bool is_number = isdigit((unsigned char)*start);
    size_t length = 0;
    while (is_word_letter(start[length]) || (is_number && start[length] == '.'))
        length++;
    *kind = length && !is_number ? C_TOKEN_WORD : C_TOKEN_LITERAL;
    if (length)
        return length;
    if (*start == '"' || *start == '\'')
        return quoted_length(start);
    *kind = C_TOKEN_SIGN;
    for (size_t i = 0; i < COUNT_OF(long_signs); i++)
        if (starts_with(start, long_signs[i]))
            return strlen(long_signs[i]);
    return 1;
}

static void pair_brackets(c_token_list *tokens) {
    const c_token *open = NULL;
    ARRAY_EACH(token, tokens) {
        if (open && c_token_is(token, ") ] }")) {
            tokens->items[open - tokens->items].closing = token;
            open = open->within;
        }
        token->within = open;
        if (c_token_is(token, "( [ {")) {
            token->closing = &ARRAY_LAST(tokens) - 1;
            open = token;
        }
    }
}

c_token_list c_tokens_of(const char *source, const char *file) {
    c_scanner self = {.rest = source, .file = intern(file), .line = 1};
    const c_token end = {.spelling = intern(""), .file = self.file};
    c_token_list tokens = {0};
    ARRAY_PUSH(&tokens, end);
    for (bool spaced = scan_space(&self); *self.rest; spaced = scan_space(&self)) {
        c_token next = {.file = self.file, .line = self.line, .follows_space = spaced};
        size_t length = token_length(self.rest, &next.kind);
        if (!self.system_depth) {
            next.spelling = intern_bytes(self.rest, length);
            ARRAY_PUSH(&tokens, next);
        }
        scan_past(&self, length);
    }
    ARRAY_PUSH(&tokens, end);
    pair_brackets(&tokens);
    return tokens;
}

bool c_token_is(const c_token *token, const char *choices) {
    size_t length = strlen(token->spelling);
    for (const char *at = choices; length && (at = strstr(at, token->spelling)); at++)
        if ((at == choices || at[-1] == ' ') && (!at[length] || at[length] == ' '))
            return true;
    return false;
}

const c_token *c_token_after(const c_token *token) {
    return (token->closing ? token->closing : token) + 1;
}

void c_tokens_print(text *to, const c_token *first, const c_token *end) {
    for (const c_token *each = first; each < end; each++)
        text_add(to, "%s%s", each > first && each->follows_space ? " " : "", each->spelling);
}
