#include "cli/common/script.h"

#include <ctype.h>
#include <string.h>

typedef struct {
    const char *open, *close;
} quotes;

/* Word processors and web pages supply the ones beyond ASCII. */
static const char *const spaces[] = {" ",      "\t",     "\f",     "\v",     "\u00a0", "\u2002",
                                     "\u2003", "\u2009", "\u200b", "\u202f", "\u3000", "\ufeff"};
static const quotes all_quotes[] = {
    {"'", "'"}, {"\"", "\""}, {"\u2018", "\u2019"}, {"\u201c", "\u201d"}};
static const char escapable[] = " '\";#\\";

script script_of(const char *bytes, size_t length) {
    if (length && bytes[length - 1] == '\x1a') /* how DOS ends a file */
        length--;
    return (script){bytes, bytes + length, 1};
}

static bool skip(script *from, const char *expected) {
    size_t length = strlen(expected);
    if ((size_t)(from->end - from->next) < length || memcmp(from->next, expected, length) != 0)
        return false;
    from->next += length;
    return true;
}

static bool skip_line_end(script *from) {
    bool ended = skip(from, "\r\r\n") || skip(from, "\r\n") || skip(from, "\n") || skip(from, "\r");
    from->line += ended;
    return ended;
}

/* A backslash at the end of a line joins it to the next. */
static bool skip_space(script *from) {
    for (size_t i = 0; i < COUNT_OF(spaces); i++)
        if (skip(from, spaces[i]))
            return true;
    script ahead = *from;
    if (!skip(&ahead, "\\") || !skip_line_end(&ahead))
        return false;
    *from = ahead;
    return true;
}

static bool at_line_end(const script *from) {
    return from->next == from->end || *from->next == '\n' || *from->next == '\r';
}

static bool at_command_end(const script *from) {
    return at_line_end(from) || *from->next == ';';
}

/* As in text that was captured from a terminal. */
static bool skip_colour(script *from) {
    script ahead = *from;
    if (!skip(&ahead, "\033["))
        return false;
    while (ahead.next != ahead.end && (isdigit((unsigned char)*ahead.next) || *ahead.next == ';'))
        ahead.next++;
    if (!skip(&ahead, "m") && !skip(&ahead, "K"))
        return false;
    *from = ahead;
    return true;
}

static void skip_blanks(script *from) {
    while (skip_space(from) || skip_colour(from))
        continue;
    if (skip(from, "#"))
        while (!at_line_end(from))
            from->next++;
}

static bool take_byte(script *from, text *word, problem *why) {
    unsigned char byte = (unsigned char)*from->next;
    if (byte < ' ' && byte != '\t')
        return FAIL(why, "a command cannot hold the control character \\x%02x; is this text?",
                    byte);
    text_add_bytes(word, from->next++, 1);
    return true;
}

static bool take_quoted(script *from, const quotes *pair, text *word, problem *why) {
    while (!skip(from, pair->close)) {
        if (at_line_end(from))
            return FAIL(why, "the quote %s is never closed", pair->open);
        if (!take_byte(from, word, why))
            return false;
    }
    return true;
}

/* Word processors make a dash of "--", and a minus sign of "-". */
static bool take_dash(script *from, text *word) {
    if (word->length || !(skip(from, "\u2013") || skip(from, "\u2014") || skip(from, "\u2212")))
        return false;
    bool flag_follows = from->next != from->end && isalpha((unsigned char)*from->next);
    text_add_string(word, flag_follows ? "--" : "-");
    return true;
}

static bool take_piece(script *from, text *word, problem *why) {
    if (take_dash(from, word) || skip_colour(from))
        return true;
    for (size_t i = 0; i < COUNT_OF(all_quotes); i++)
        if (skip(from, all_quotes[i].open))
            return take_quoted(from, &all_quotes[i], word, why);
    if (*from->next == '\\' && from->end - from->next > 1 && strchr(escapable, from->next[1]))
        from->next++;
    return take_byte(from, word, why);
}

static bool take_word(script *from, word_list *words, problem *why) {
    text word = {0};
    bool ok = true;
    while (ok && !at_command_end(from) && !skip_space(from))
        ok = take_piece(from, &word, why);
    ARRAY_PUSH(words, text_release(&word));
    return ok;
}

/* Lets a session be pasted from the manual, "lazy> " and all. */
static void skip_prompt(script *from) {
    script ahead = *from;
    while (ahead.next != ahead.end &&
           (isalnum((unsigned char)*ahead.next) || *ahead.next == '-' || *ahead.next == '_'))
        ahead.next++;
    if (ahead.next != from->next && skip(&ahead, "> "))
        *from = ahead;
}

script_outcome script_next(script *from, statement *found, problem *why) {
    do {
        skip_blanks(from);
        skip_prompt(from);
        skip_blanks(from);
    } while (skip(from, ";") || skip_line_end(from));
    *found = (statement){.line = from->line};
    for (; !at_command_end(from); skip_blanks(from)) {
        if (!take_word(from, &found->words, why)) {
            word_list_free(&found->words);
            found->line = from->line;
            return SCRIPT_MALFORMED;
        }
    }
    return found->words.count ? SCRIPT_COMMAND : SCRIPT_END;
}
