/* What printf, its kin and assert become in a user's file. They keep standard output clean, and
 * leave stdio's locks alone, since a fiber may be abandoned at any instant. */
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "algos/cset/request.h"
#include "base/intern.h"
#include "base/text.h"
#include "engine/fiber/fiber.h"

enum { LONGEST_LINE = 1024 };

ON_FIBER PRINTF_LIKE(1, 0) static int print_list(const char *format, va_list list) {
    char line[LONGEST_LINE] = "";
    vsnprintf(line, sizeof line, format, list);
    return write(STDERR_FILENO, line, strlen(line)) < 0 ? -1 : 0;
}

ON_FIBER PRINTF_LIKE(1, 2) int cset_printf(const char *format, ...) {
    va_list list;
    va_start(list, format);
    int result = print_list(format, list);
    va_end(list);
    return result;
}

ON_FIBER PRINTF_LIKE(2, 3) int cset_fprintf(FILE *stream, const char *format, ...) {
    (void)stream;
    va_list list;
    va_start(list, format);
    int result = print_list(format, list);
    va_end(list);
    return result;
}

ON_FIBER int cset_puts(const char *line) {
    return cset_printf("%s\n", line);
}

ON_FIBER _Noreturn void cset_assert_fail(const char *condition, const char *file, unsigned line,
                                         const char *function) {
    (void)function;
    char at[LONGEST_LINE], words[LONGEST_LINE];
    snprintf(at, sizeof at, "%s:%u", file, line);
    snprintf(words, sizeof words, "assert(%s) failed", condition);
    for (;;)
        cset_ask(CSET_DO_CRASH, intern(at), 0, 0, 0, intern(words));
}
