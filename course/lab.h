/* A lab: a folder with lab.json, handout.md, hints.md and a solution. docs/teaching.md has the
 * format.
 *
 * There are two kinds. A scheduling lab gives a broken algorithm, and the student finds a
 * schedule that breaks a property (goal.h). A coding lab gives a file to mend and a rubric,
 * whose items name the properties that must hold (rubric.h). Either way the auditor or the
 * search gives the verdict, and this folder turns it into points. It prints nothing. */
#ifndef COURSE_LAB_H
#define COURSE_LAB_H

#include "base/words.h"
#include "course/technique/fact.h"
#include "engine/reclaim.h"
#include "report/report.h"

typedef enum { LAB_SCHEDULE, LAB_CODE } lab_kind;

typedef struct {
    int64_t threads, operations, keys;
} search_bounds;

/* What an item's search runs under. */
typedef struct {
    search_bounds bounds;
    bool has_bounds; /* if not, they are those of a plain `verify` */
    reclaim_scheme reclaim;
    bool has_model; /* if not, it is the one that the code runs under by default */
    memory_model model;
} search_setting;

typedef struct {
    symbol name;
    double points;
    bool required; /* no item earns anything without it */
    property_set holds;
    search_setting setting;
    fact_set technique;
    bool weakest_orders;
    /* If not NULL: wherever `stopped` is in its modify phase, `passes` can run to its end. */
    symbol stopped, passes;
} rubric_item;

/* Owns what it points to. */
typedef struct {
    symbol name, folder;
    lab_kind kind;
    int64_t order;
    symbol handout; /* in Markdown */
    /* The list to schedule, or the one that a student's file starts as a copy of: a built-in
     * name, or the path of a file in the folder. */
    symbol algorithm;
    ARRAY(rubric_item) rubric; /* of a scheduling lab, the one item for its goal */

    key_list initial;
    symbol threads; /* commands that give threads their work, or NULL */
    property_id goal;
    bool loses_insert; /* only this way of breaking linearizability counts */

    cset_structure structure;
    symbol spec;   /* a name or a reference's path, if it is not a set; the student has no say */
    int64_t steps; /* the budget of each search */
    int64_t runs;  /* random ones after the follow-up, or 0 */
    int64_t follow_up; /* in percent of a plain `verify`'s, or 0 */
    bool may_walk_again, may_be_bounded;
} lab;

/* The cause names the file and the member. On failure there is nothing to free. */
bool lab_read(const char *folder, lab *self, problem *why);
void lab_free(lab *self);
bool same_setting(const search_setting *one, const search_setting *other);
double lab_points(const lab *self);
/* In Markdown, a paragraph a hint. Empty if there are none. */
symbol lab_hints(const lab *self);

#endif
