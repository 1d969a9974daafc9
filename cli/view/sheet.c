#include "cli/view/sheet.h"

#include <assert.h>
#include <string.h>

#include "cli/common/terminal.h"

void sheet_begin_row(sheet *self) {
    ARRAY_PUSH(self, (word_list){0});
}

void sheet_add(sheet *self, const char *format, ...) {
    assert(self->count > 0);
    text raw = {0}, safe = {0};
    TEXT_ADD_ARGUMENTS(&raw, format);
    text_add_safe(&safe, text_string(&raw));
    ARRAY_PUSH(&ARRAY_LAST(self), text_release(&safe));
    text_free(&raw);
}

void sheet_free(sheet *self) {
    ARRAY_EACH(row, self)
        word_list_free(row);
    ARRAY_FREE(self);
}

static bool is_formula(const char *cell) {
    char first = cell[strspn(cell, " ")];
    return first && strchr("=+-@", first);
}

static void add_csv_cell(text *out, const char *cell) {
    const char *quote = strpbrk(cell, "\",;") ? "\"" : ""; /* some locales split at semicolons */
    text_add(out, "%s%s", quote, is_formula(cell) ? "'" : "");
    for (; *cell; cell++)
        text_add(out, *cell == '"' ? "\"%c" : "%c", *cell);
    text_add_string(out, quote);
}

void view_csv(text *out, const sheet *shown) {
    ARRAY_EACH(row, shown) {
        ARRAY_EACH(cell, row) {
            text_add_string(out, cell == row->items ? "" : ",");
            add_csv_cell(out, *cell);
        }
        text_add_string(out, "\r\n");
    }
}

void text_add_markdown(text *to, const char *string) {
    for (; *string; string++)
        text_add(to, strchr("\\|*_`[]<>&~$", *string) ? "\\%c" : "%c", *string);
}

static void add_markdown_cell(text *out, const char *cell) {
    text_add_string(out, "| ");
    text_add_markdown(out, cell);
    text_add_string(out, " ");
}

void view_markdown(text *out, const sheet *shown) {
    ARRAY_EACH(row, shown) {
        ARRAY_EACH(cell, row)
            add_markdown_cell(out, *cell);
        text_add_string(out, "|\n");
        if (row != shown->items)
            continue;
        for (size_t column = 0; column < row->count; column++)
            text_add_string(out, "|---");
        text_add_string(out, "|\n");
    }
}
