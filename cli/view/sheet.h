/* A table of text for other programs. Whatever a cell holds stays text when they open it. */
#ifndef CLI_VIEW_SHEET_H
#define CLI_VIEW_SHEET_H

#include "base/words.h"

/* The first row has the headings. A zeroed sheet is empty. */
typedef ARRAY(word_list) sheet;

void sheet_begin_row(sheet *self);
void sheet_add(sheet *self, const char *format, ...) PRINTF_LIKE(2, 3);
void sheet_free(sheet *self);

/* RFC 4180. A cell that a spreadsheet would run as a formula gets a leading apostrophe. */
void view_csv(text *out, const sheet *shown);
void view_markdown(text *out, const sheet *shown);
/* Adds a string so that Markdown shows it as it is. */
void text_add_markdown(text *to, const char *string);

#endif
