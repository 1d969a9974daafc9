/* Short prose in the little Markdown that topics and handouts use: a `# title`, `## headings`,
 * paragraphs, and lines that start with "$ ", which are commands to try. */
#ifndef CLI_COMMON_ARTICLE_H
#define CLI_COMMON_ARTICLE_H

#include "base/memory.h"
#include "base/text.h"

typedef enum { BLOCK_HEADING, BLOCK_PARAGRAPH, BLOCK_COMMAND } block_kind;

typedef struct {
    block_kind kind;
    text words; /* without its sign, and on one line */
} article_block;

typedef struct {
    text title;
    ARRAY(article_block) blocks;
} article;

article article_parse(const char *source);
void article_free(article *self);

/* Without the title, and wrapped to the terminal. */
void view_article(text *out, const article *self);
/* An array of {"heading", "text", "commands"}. */
struct cJSON *article_sections_json(const article *self);

#endif
