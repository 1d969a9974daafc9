/* Printing for people: colour, widths, text that is safe to show, errors. */
#ifndef CLI_COMMON_TERMINAL_H
#define CLI_COMMON_TERMINAL_H

#include <stdio.h>

#include "base/characters.h"

typedef enum { PLAIN, BOLD, DIM, RED, GREEN, YELLOW, CYAN } style;

/* A terminal that is not dumb. */
bool is_terminal(FILE *stream);
/* Such a one, unless NO_COLOR is set. */
bool has_colour(FILE *stream);
/* For output that is caught on its way to a terminal: it counts as one, of this width. 0 ends that.
 */
void pretend_terminal(size_t width);
/* Of standard output: the terminal's, else COLUMNS, else 100. */
size_t terminal_width(void);

/* The columns that UTF-8 text takes, in any locale. Colour codes take none. */
size_t display_width(const char *string);

/* The columns that text_add_safe would fill, or `least` if that is more. */
size_t widen_for(size_t least, const char *string);
/* Formats, makes safe, and colours if standard output is a terminal and NO_COLOR is not set. */
void text_add_styled(text *to, style look, const char *format, ...) PRINTF_LIKE(3, 4);
/* The same, and ends the line. */
void text_add_line(text *to, style look, const char *format, ...) PRINTF_LIKE(3, 4);
/* Adds spaces until the last line is `column` wide. */
void text_pad(text *to, size_t column);
/* Adds a user's text, broken at spaces to fit `width`. Later lines start at `indent`. */
void text_add_wrapped(text *to, const char *string, size_t indent, size_t width);
/* The same at the terminal's width, with the last line ended. */
void text_add_paragraph(text *to, size_t indent, const char *format, ...) PRINTF_LIKE(3, 4);
/* Adds text that is safe already, with spaces before each line that is not empty. */
void text_add_indented(text *to, int indent, const char *lines);

/* To standard output as it is, and then frees it. */
void print_text(text *out);
/* To standard output, made safe but for its newlines. */
void print_safe(const char *format, ...) PRINTF_LIKE(1, 2);
/* A line to standard error, made safe but for its newlines, after all that was printed before. */
void print_error(const char *format, ...) PRINTF_LIKE(1, 2);
/* The same, after "warning: ". */
void print_warning(const char *format, ...) PRINTF_LIKE(1, 2);

#endif
