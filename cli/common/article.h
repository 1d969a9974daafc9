/* Short prose in the Markdown that topics and handouts use: a `# title`, `## headings`, paragraphs,
 * lists, tables, code that is fenced or indented, and lines that start with "$ ", which are
 * commands to try. Marks within a line, such as backticks, are shown as they are. */
#ifndef CLI_COMMON_ARTICLE_H
#define CLI_COMMON_ARTICLE_H

#include "base/memory.h"
#include "base/text.h"

typedef enum {
    BLOCK_HEADING,
    BLOCK_PARAGRAPH,
    BLOCK_COMMAND,
    BLOCK_ITEM, /* of a list */
    BLOCK_CODE,
    BLOCK_TABLE,
} block_kind;

typedef struct {
    block_kind kind;
    /* Code and a table keep their lines, each ended. Any other block is on one line, where an item
     * keeps its sign. */
    text words;
    size_t indent; /* within a list */
} article_block;

typedef struct {
    text title;
    ARRAY(article_block) blocks;
} article;

article article_parse(const char *source);
void article_free(article *self);
/* The blocks from `first` up to `end`. They are lent, so there is nothing to free. */
article article_part(const article *self, size_t first, size_t end);

/* Without the title, and wrapped to the terminal. Code is never wrapped. */
void view_article(text *out, const article *self);
/* Adds a block as Markdown, after an empty line unless it is the first. */
void add_block_markdown(text *to, const article_block *block);
/* An array of {"heading", "text", "commands"}. */
struct cJSON *article_sections_json(const article *self);

#endif
