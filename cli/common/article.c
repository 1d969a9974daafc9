#include "cli/common/article.h"

#include <string.h>

#include "base/words.h"
#include "cli/common/json.h"
#include "cli/common/terminal.h"

enum { INDENT = 2, CODE_INDENT = 4, WIDEST_PROSE = 90, COLUMN_GAP = 2, NARROWEST_COLUMN = 8 };

/* Reading. */

typedef struct {
    article made;
    word_list lines; /* with spaces for tabs; the last one is empty */
    size_t next;
    size_t list_indent; /* where the text of the latest item starts, or 0 outside a list */
} article_reader;

static word_list lines_of(const char *source) {
    word_list lines = {0};
    while (*source) {
        text line = {0};
        for (; *source && !strchr("\r\n", *source); source++)
            if (*source == '\t')
                text_add(&line, "%*s", (int)(CODE_INDENT - line.length % CODE_INDENT), "");
            else
                text_add_bytes(&line, source, 1);
        ARRAY_PUSH(&lines, text_release(&line));
        source += *source == '\r';
        source += *source == '\n';
    }
    word_list_add(&lines, "%s", "");
    return lines;
}

static size_t indent_of(const char *line) {
    return strspn(line, " ");
}

static const char *unindented(const char *line) {
    return line + indent_of(line);
}

/* Of "- " or "12. " at its start, or 0. */
static size_t item_sign_length(const char *words) {
    size_t digits = strspn(words, "0123456789");
    bool has_sign = words[digits] && strchr(digits ? ".)" : "-*+", words[digits]);
    return has_sign && words[digits + 1] == ' ' ? digits + 2 : 0;
}

static size_t heading_sign_length(const char *words) {
    size_t level = strspn(words, "#");
    return level && words[level] == ' ' ? level + 1 : 0;
}

static bool is_fence(const char *words) {
    return starts_with(words, "~~~") ||
           (starts_with(words, "```") && !strchr(words + strspn(words, "`"), '`'));
}

/* The line under a table's head. */
static bool is_rule(const char *line) {
    return strchr(line, '|') && strchr(line, '-') && !line[strspn(line, "|-: ")];
}

static bool starts_table(const article_reader *self) {
    const char *line = self->lines.items[self->next];
    return strchr(line, '|') && is_rule(self->lines.items[self->next + 1]);
}

static text *new_block(article_reader *self, block_kind kind, size_t indent) {
    ARRAY_PUSH(&self->made.blocks, (article_block){.kind = kind, .indent = indent});
    return &ARRAY_LAST(&self->made.blocks).words;
}

static bool continues_prose(const article_reader *self) {
    const char *words = unindented(self->lines.items[self->next]);
    /* A sentence may be wrapped before "10. ", so only a 1 starts a list within a paragraph. */
    bool is_item = item_sign_length(words) && (self->list_indent || strtol(words, NULL, 10) <= 1);
    return *words && !is_item && !heading_sign_length(words) && !starts_with(words, "$ ") &&
           !is_fence(words) && !starts_table(self);
}

static void read_prose(article_reader *self, text *words) {
    text_add_string(words, unindented(self->lines.items[self->next++]));
    while (continues_prose(self))
        text_add(words, " %s", unindented(self->lines.items[self->next++]));
}

static void add_code_line(text *code, const char *line, size_t margin) {
    text_add(code, "%s\n", line + (indent_of(line) < margin ? indent_of(line) : margin));
}

static void read_fenced_code(article_reader *self, text *code) {
    const char *opening = self->lines.items[self->next++], *fence = unindented(opening);
    size_t length = strspn(fence, *fence == '`' ? "`" : "~");
    while (self->next + 1 < self->lines.count) {
        const char *line = self->lines.items[self->next++];
        if (strncmp(unindented(line), fence, length) == 0)
            return;
        add_code_line(code, line, indent_of(opening));
    }
}

static void read_indented_code(article_reader *self, text *code) {
    size_t margin = self->list_indent + CODE_INDENT;
    for (size_t ahead = self->next; ahead < self->lines.count; ahead++) {
        const char *line = self->lines.items[ahead];
        if (!*unindented(line))
            continue;
        if (indent_of(line) < margin || starts_with(unindented(line), "$ "))
            return;
        while (self->next <= ahead)
            add_code_line(code, self->lines.items[self->next++], margin);
    }
}

static void read_table(article_reader *self, text *rows) {
    while (strchr(self->lines.items[self->next], '|'))
        text_add(rows, "%s\n", unindented(self->lines.items[self->next++]));
}

static void read_block(article_reader *self) {
    size_t indent = indent_of(self->lines.items[self->next]);
    const char *words = self->lines.items[self->next] + indent;
    bool is_code = indent >= self->list_indent + CODE_INDENT;
    if (indent < self->list_indent && !item_sign_length(words))
        self->list_indent = 0;
    if (starts_with(words, "$ ")) {
        text_add_string(new_block(self, BLOCK_COMMAND, 0), words + 2);
        self->next++;
    } else if (is_fence(words)) {
        read_fenced_code(self, new_block(self, BLOCK_CODE, self->list_indent));
    } else if (is_code) {
        read_indented_code(self, new_block(self, BLOCK_CODE, self->list_indent));
    } else if (heading_sign_length(words)) {
        bool is_title = starts_with(words, "# ") && !self->made.title.length;
        text_add_string(is_title ? &self->made.title : new_block(self, BLOCK_HEADING, 0),
                        words + heading_sign_length(words));
        self->next++;
    } else if (starts_table(self)) {
        read_table(self, new_block(self, BLOCK_TABLE, self->list_indent));
    } else if (item_sign_length(words)) {
        self->list_indent = indent + item_sign_length(words);
        read_prose(self, new_block(self, BLOCK_ITEM, indent));
    } else {
        read_prose(self, new_block(self, BLOCK_PARAGRAPH, self->list_indent));
    }
}

article article_parse(const char *source) {
    article_reader self = {.lines = lines_of(source)};
    while (self.next < self.lines.count)
        if (*unindented(self.lines.items[self.next]))
            read_block(&self);
        else
            self.next++;
    word_list_free(&self.lines);
    return self.made;
}

void article_free(article *self) {
    ARRAY_EACH(block, &self->blocks)
        text_free(&block->words);
    ARRAY_FREE(&self->blocks);
    text_free(&self->title);
}

article article_part(const article *self, size_t first, size_t end) {
    return (article){.blocks = {self->blocks.items + first, end - first, 0}};
}

/* Showing. */

typedef ARRAY(word_list) cell_rows;
typedef ARRAY(size_t) column_widths;

static word_list cells_of(const char *row) {
    word_list cells = {0};
    for (row += *row == '|'; *(row = unindented(row)); row += *row == '|') {
        text cell = {0};
        for (; *row && *row != '|'; row++) {
            row += starts_with(row, "\\|");
            text_add_bytes(&cell, row, 1);
        }
        while (cell.length && cell.bytes[cell.length - 1] == ' ')
            cell.bytes[--cell.length] = '\0';
        ARRAY_PUSH(&cells, text_release(&cell));
    }
    return cells;
}

/* Each is as wide as its cells, but that the widest give way until the table fits. */
static column_widths fit_columns(const cell_rows *rows, size_t room) {
    column_widths widths = {0};
    ARRAY_EACH(row, rows) {
        ARRAY_RESIZE(&widths, row->count > widths.count ? row->count : widths.count);
        for (size_t i = 0; i < row->count; i++)
            widths.items[i] = widen_for(widths.items[i], row->items[i]);
    }
    for (;;) {
        size_t total = 0, *widest = widths.items;
        ARRAY_EACH(width, &widths) {
            total += *width + COLUMN_GAP;
            widest = *width > *widest ? width : widest;
        }
        if (total <= room + COLUMN_GAP || *widest <= NARROWEST_COLUMN)
            return widths;
        --*widest;
    }
}

static void view_row(text *out, const word_list *row, const column_widths *widths, size_t margin,
                     style look) {
    cell_rows wrapped = {0};
    size_t height = 0;
    for (size_t i = 0; i < row->count; i++) {
        text cell = {0};
        text_add_wrapped(&cell, row->items[i], 0, widths->items[i]);
        ARRAY_PUSH(&wrapped, split_words(text_string(&cell), "\n"));
        height = ARRAY_LAST(&wrapped).count > height ? ARRAY_LAST(&wrapped).count : height;
        text_free(&cell);
    }
    for (size_t line = 0; line < height; line++) {
        for (size_t i = 0, column = margin; i < wrapped.count;
             column += widths->items[i++] + COLUMN_GAP) {
            if (line >= wrapped.items[i].count)
                continue;
            text_add_string(out, i ? " " : "");
            text_pad(out, column);
            text_add_styled(out, look, "%s", wrapped.items[i].items[line]);
        }
        text_add_string(out, "\n");
    }
    ARRAY_EACH(cell, &wrapped)
        word_list_free(cell);
    ARRAY_FREE(&wrapped);
}

static void view_table(text *out, const char *source, size_t margin, size_t width) {
    word_list lines = split_words(source, "\n");
    cell_rows rows = {0};
    for (size_t i = 0; i < lines.count; i += i ? 1 : 2) /* the second line is the rule */
        ARRAY_PUSH(&rows, cells_of(lines.items[i]));
    column_widths widths = fit_columns(&rows, width > margin ? width - margin : 0);
    ARRAY_EACH(row, &rows) {
        view_row(out, row, &widths, margin, row == rows.items ? BOLD : PLAIN);
        word_list_free(row);
    }
    ARRAY_FREE(&widths);
    ARRAY_FREE(&rows);
    word_list_free(&lines);
}

static void view_block(text *out, const article_block *block) {
    size_t width = terminal_width() < WIDEST_PROSE ? terminal_width() : WIDEST_PROSE;
    size_t margin = INDENT + block->indent;
    const char *words = text_string(&block->words);
    if (block->kind == BLOCK_HEADING) {
        text_add_line(out, BOLD, "%s", words);
    } else if (block->kind == BLOCK_COMMAND) {
        text_add_string(out, "  Try: ");
        text_add_line(out, CYAN, "%s", words);
    } else if (block->kind == BLOCK_TABLE) {
        view_table(out, words, margin + INDENT, width);
    } else if (block->kind == BLOCK_CODE) {
        text safe = {0};
        text_add_safe_lines(&safe, words);
        text_add_indented(out, (int)margin + CODE_INDENT, text_string(&safe));
        text_free(&safe);
    } else {
        text_pad(out, margin);
        text_add_wrapped(out, words,
                         margin + (block->kind == BLOCK_ITEM ? item_sign_length(words) : 0), width);
        text_add_string(out, "\n");
    }
}

void view_article(text *out, const article *self) {
    block_kind before = BLOCK_PARAGRAPH;
    ARRAY_EACH(block, &self->blocks) {
        bool is_attached = (block->kind == BLOCK_COMMAND || block->kind == BLOCK_ITEM) &&
                           before != BLOCK_CODE && before != BLOCK_TABLE;
        if (before != BLOCK_HEADING && !is_attached)
            text_add_string(out, "\n");
        view_block(out, block);
        before = block->kind;
    }
}

void add_block_markdown(text *to, const article_block *block) {
    static const char *const signs[] = {
        [BLOCK_HEADING] = "## ", [BLOCK_PARAGRAPH] = "", [BLOCK_COMMAND] = "$ ",
        [BLOCK_ITEM] = "",       [BLOCK_CODE] = "```\n", [BLOCK_TABLE] = ""};
    text_add(to, "%s%*s%s%.*s%s", to->length ? "\n\n" : "",
             block->kind == BLOCK_ITEM ? (int)block->indent : 0, "", signs[block->kind],
             (int)block->words.length - (block->kind == BLOCK_TABLE), text_string(&block->words),
             block->kind == BLOCK_CODE ? "```" : "");
}

/* The section that starts at block `first`. Returns where the next one starts. */
static size_t add_section(cJSON *sections, const article *self, size_t first) {
    cJSON *section = json_append_object(sections);
    cJSON *commands = cJSON_CreateArray();
    text prose = {0};
    size_t next = first;
    bool headed = self->blocks.items[first].kind == BLOCK_HEADING;
    json_add_string(section, "heading",
                    headed ? text_string(&self->blocks.items[next++].words) : "");
    for (; next < self->blocks.count && self->blocks.items[next].kind != BLOCK_HEADING; next++) {
        const char *words = text_string(&self->blocks.items[next].words);
        if (self->blocks.items[next].kind == BLOCK_COMMAND)
            json_append_string(commands, words);
        else
            add_block_markdown(&prose, &self->blocks.items[next]);
    }
    json_add_string(section, "text", text_string(&prose));
    cJSON_AddItemToObject(section, "commands", commands);
    text_free(&prose);
    return next;
}

cJSON *article_sections_json(const article *self) {
    cJSON *sections = cJSON_CreateArray();
    for (size_t next = 0; next < self->blocks.count;)
        next = add_section(sections, self, next);
    return sections;
}
