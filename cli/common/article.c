#include "cli/common/article.h"

#include <string.h>

#include "cli/common/json.h"
#include "cli/common/terminal.h"

enum { INDENT = 2, WIDEST_PROSE = 90 };

static bool skip_sign(const char **line, const char *sign) {
    if (strncmp(*line, sign, strlen(sign)) != 0)
        return false;
    *line += strlen(sign);
    return true;
}

static text *new_block(article *self, block_kind kind) {
    ARRAY_PUSH(&self->blocks, (article_block){.kind = kind});
    return &ARRAY_LAST(&self->blocks).words;
}

/* Tells whether a paragraph is open afterwards. */
static bool take_line(article *self, const char *line, bool in_paragraph) {
    if (skip_sign(&line, "# ")) {
        text_add_string(&self->title, line);
    } else if (skip_sign(&line, "## ")) {
        text_add_string(new_block(self, BLOCK_HEADING), line);
    } else if (skip_sign(&line, "$ ")) {
        text_add_string(new_block(self, BLOCK_COMMAND), line);
    } else if (*line) {
        if (in_paragraph && strncmp(line, "- ", 2) != 0)
            text_add(&ARRAY_LAST(&self->blocks).words, " %s", line);
        else
            text_add_string(new_block(self, BLOCK_PARAGRAPH), line);
        return true;
    }
    return false;
}

article article_parse(const char *source) {
    article self = {0};
    text line = {0};
    bool in_paragraph = false;
    while (*source) {
        source += strspn(source, " \t");
        size_t length = strcspn(source, "\r\n");
        text_clear(&line);
        text_add_bytes(&line, source, length);
        in_paragraph = take_line(&self, text_string(&line), in_paragraph);
        source += length;
        source += *source == '\r';
        source += *source == '\n';
    }
    text_free(&line);
    return self;
}

void article_free(article *self) {
    ARRAY_EACH(block, &self->blocks)
        text_free(&block->words);
    ARRAY_FREE(&self->blocks);
    text_free(&self->title);
}

static bool is_list_item(const article_block *block) {
    return block->kind == BLOCK_PARAGRAPH && strncmp(text_string(&block->words), "- ", 2) == 0;
}

static void view_block(text *out, const article_block *block) {
    size_t width = terminal_width() < WIDEST_PROSE ? terminal_width() : WIDEST_PROSE;
    const char *words = text_string(&block->words);
    if (block->kind == BLOCK_HEADING) {
        text_add_styled(out, BOLD, "%s", words);
    } else if (block->kind == BLOCK_COMMAND) {
        text_add_string(out, "  Try: ");
        text_add_styled(out, CYAN, "%s", words);
    } else {
        text_pad(out, INDENT);
        text_add_wrapped(out, words, is_list_item(block) ? 2 * INDENT : INDENT, width);
    }
    text_add_string(out, "\n");
}

void view_article(text *out, const article *self) {
    block_kind before = BLOCK_PARAGRAPH;
    ARRAY_EACH(block, &self->blocks) {
        if (before != BLOCK_HEADING && block->kind != BLOCK_COMMAND && !is_list_item(block))
            text_add_string(out, "\n");
        view_block(out, block);
        before = block->kind;
    }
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
            text_add(&prose, "%s%s", prose.length ? "\n\n" : "", words);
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
