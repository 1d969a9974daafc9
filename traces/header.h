/* Gathers a header from its members, in whatever order they come. */
#ifndef TRACES_HEADER_H
#define TRACES_HEADER_H

#include "base/map.h"
#include "traces/decode.h"

typedef struct {
    trace_header header;
    bool has_format, has_version, has_structure;
    map names; /* the hashes of those seen */
    size_t bytes, values;
} header_draft;

/* The defaults, for which the algorithm is named after the file. */
header_draft header_draft_new(const char *path);
/* False if the name was seen before. */
bool header_draft_name(header_draft *self, const char *name, problem *why);
/* Counts the value that was last split off against the limits. */
bool header_draft_count(header_draft *self, const json_splitter *from, problem *why);
bool header_draft_add(header_draft *self, const char *name, const cJSON *value, problem *why);
bool header_draft_check(const header_draft *self, problem *why);
void header_draft_free(header_draft *self);

#endif
