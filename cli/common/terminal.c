#include "cli/common/terminal.h"

#include <locale.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>
#include <wchar.h>
#ifdef __APPLE__
#include <xlocale.h>
#endif

#include "base/memory.h"
#include "cli/common/progress.h"

enum { USUAL_WIDTH = 100, NARROWEST = 40, WIDEST = 1000 };

static size_t pretended_width;

void pretend_terminal(size_t width) {
    pretended_width = width;
}

bool is_terminal(FILE *stream) {
    const char *kind = getenv("TERM");
    return (pretended_width && stream == stdout) ||
           (isatty(fileno(stream)) && !(kind && strcmp(kind, "dumb") == 0));
}

bool has_colour(FILE *stream) {
    const char *refusal = getenv("NO_COLOR");
    return !(refusal && *refusal) && is_terminal(stream);
}

size_t terminal_width(void) {
    struct winsize window = {0};
    const char *columns = getenv("COLUMNS");
    long width = columns ? strtol(columns, NULL, 10) : 0;
    if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col > 0)
        width = window.ws_col;
    if (pretended_width)
        width = (long)pretended_width;
    if (width <= 0 || width > WIDEST)
        return USUAL_WIDTH;
    return width < NARROWEST ? NARROWEST : (size_t)width;
}

static locale_t unicode_locale;

static void find_unicode_locale(void) {
    static const char *const names[] = {"C.UTF-8", "UTF-8", "en_US.UTF-8"};
    for (size_t i = 0; i < COUNT_OF(names) && !unicode_locale; i++)
        unicode_locale = newlocale(LC_CTYPE_MASK, names[i], (locale_t)0);
}

/* We write UTF-8 whatever the user's locale is, so we measure in a locale of our own. */
static size_t character_width(uint32_t code) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    if (code < 0x80)
        return 1;
    pthread_once(&once, find_unicode_locale);
    locale_t users = uselocale(unicode_locale);
    int width = wcwidth((wchar_t)code);
    uselocale(users);
    return width < 0 ? 1 : (size_t)width;
}

static size_t width_between(const char *start, const char *end) {
    size_t width = 0;
    while (start < end) {
        if (start[0] == '\033' && start[1] == '[') {
            start += 2 + strspn(start + 2, "0123456789;");
            start += *start != '\0';
            continue;
        }
        character next = character_at(start);
        width += next.valid ? character_width(next.code) : 1;
        start += next.length;
    }
    return width;
}

size_t display_width(const char *string) {
    return width_between(string, string + strlen(string));
}

/* Frees the words. */
static void add_styled(text *to, style look, text *words) {
    static const char *const codes[] = {
        [BOLD] = "1", [DIM] = "2", [RED] = "1;31", [GREEN] = "32", [YELLOW] = "33", [CYAN] = "36"};
    bool coloured = look != PLAIN && has_colour(stdout);
    if (coloured)
        text_add(to, "\033[%sm", codes[look]);
    text_add_safe(to, text_string(words));
    text_add_string(to, coloured ? "\033[0m" : "");
    text_free(words);
}

void text_add_styled(text *to, style look, const char *format, ...) {
    text words = {0};
    TEXT_ADD_ARGUMENTS(&words, format);
    add_styled(to, look, &words);
}

void text_add_line(text *to, style look, const char *format, ...) {
    text words = {0};
    TEXT_ADD_ARGUMENTS(&words, format);
    add_styled(to, look, &words);
    text_add_string(to, "\n");
}

static size_t last_line_width(const text *of) {
    const char *start = text_string(of);
    const char *line = start + of->length;
    while (line > start && line[-1] != '\n')
        line--;
    return display_width(line);
}

void text_pad(text *to, size_t column) {
    size_t width = last_line_width(to);
    if (width < column)
        text_add(to, "%*s", (int)(column - width), "");
}

void text_add_wrapped(text *to, const char *string, size_t indent, size_t width) {
    text safe = {0};
    text_add_safe(&safe, string);
    size_t column = last_line_width(to);
    for (const char *gap = text_string(&safe); *gap;) {
        const char *word = gap + strspn(gap, " ");
        const char *end = word + strcspn(word, " ");
        if (gap != safe.bytes && column + width_between(gap, end) > width) {
            text_add(to, "\n%*s", (int)indent, "");
            column = indent;
            gap = word;
        }
        text_add_bytes(to, gap, (size_t)(end - gap));
        column += width_between(gap, end);
        gap = end;
    }
    text_free(&safe);
}

void text_add_paragraph(text *to, size_t indent, const char *format, ...) {
    text words = {0};
    TEXT_ADD_ARGUMENTS(&words, format);
    text_add_wrapped(to, text_string(&words), indent, terminal_width());
    text_add_string(to, "\n");
    text_free(&words);
}

void text_add_indented(text *to, int indent, const char *lines) {
    while (*lines) {
        int length = (int)strcspn(lines, "\n");
        text_add(to, "%*s%.*s\n", length ? indent : 0, "", length, lines);
        lines += length + (lines[length] == '\n');
    }
}

void print_text(text *out) {
    progress_end();
    fwrite(text_string(out), 1, out->length, stdout);
    text_free(out);
}

/* Frees the words. */
static void print_to(FILE *stream, const char *before, text *words, const char *after) {
    text safe = {0};
    text_add_safe_lines(&safe, text_string(words));
    progress_end();
    if (stream != stdout)
        fflush(stdout);
    fprintf(stream, "%s%s%s", before, text_string(&safe), after);
    text_free(&safe);
    text_free(words);
}

void print_safe(const char *format, ...) {
    text words = {0};
    TEXT_ADD_ARGUMENTS(&words, format);
    print_to(stdout, "", &words, "");
}

void print_error(const char *format, ...) {
    text words = {0};
    TEXT_ADD_ARGUMENTS(&words, format);
    print_to(stderr, "", &words, "\n");
}

void print_warning(const char *format, ...) {
    text words = {0};
    TEXT_ADD_ARGUMENTS(&words, format);
    print_to(stderr, "warning: ", &words, "\n");
}

size_t widen_for(size_t least, const char *string) {
    text safe = {0};
    text_add_safe(&safe, string);
    size_t width = display_width(text_string(&safe));
    text_free(&safe);
    return width > least ? width : least;
}
