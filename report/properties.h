/* The names and descriptions of properties and verdicts. The rows are in property_table.h. */
#ifndef REPORT_PROPERTIES_H
#define REPORT_PROPERTIES_H

#include "report/report.h"

typedef struct {
    bool fails_run;                    /* a violation makes the exit status 1 */
    const char *name;                  /* in JSON and on the command line: "SP6" */
    const char *heading;               /* over its column of the matrix */
    const char *title;                 /* "read-only failure" */
    const char *one_case, *many_cases; /* "traversal", "traversals" */
    const char *needs;                 /* what would test it: "an update that fails ..." */
} property;

const property *property_of(property_id id) __attribute__((returns_nonnull));
/* In any letter case. */
bool property_named(const char *name, property_id *id);

/* "untested", "held", "unknown", "violated". */
const char *verdict_name(verdict of);
bool verdict_named(const char *name, verdict *found);

static inline bool has_property(property_set set, property_id id) {
    return (set & PROPERTY_BIT(id)) != 0;
}

/* The first member from `from` on, or PROPERTY_COUNT. */
static inline property_id next_property(property_set set, unsigned from) {
    return (property_id)(from +
                         (unsigned)__builtin_ctzll((set | PROPERTY_BIT(PROPERTY_COUNT)) >> from));
}

#define PROPERTY_EACH(id, set)                                                                     \
    for (property_id id = next_property(set, 0); (id) < PROPERTY_COUNT;                            \
         (id) = next_property(set, (id) + 1))

#endif
