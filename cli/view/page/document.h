/* The page's HTML, with its style, its scripts and its data put inside. */
#ifndef CLI_VIEW_PAGE_DOCUMENT_H
#define CLI_VIEW_PAGE_DOCUMENT_H

#include "cli/common/json.h"

void add_document(text *to, const cJSON *data);

#endif
