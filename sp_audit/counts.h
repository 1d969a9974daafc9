/* What the auditor and the exhaustive search count alike. */
#ifndef SP_AUDIT_COUNTS_H
#define SP_AUDIT_COUNTS_H

#include "traces/event.h"

enum { MAX_LOOKS = 8 }; /* at one location, with nothing changing */

typedef enum { UNMARKED, PARSING, AFTER_PARSE, MODIFYING, AFTER_MODIFY } operation_phase;

typedef struct {
    uint32_t locks, writes;
    bool cleaned;
    bool made_node; /* with a key */
} modify_counts;

void count_store(modify_counts *counts, const event *store, bool cleans_up);

#endif
