/* What the auditor and the search produce, and every view shows: for each algorithm, a finding for
 * each property that was checked.
 *
 * A finding is a verdict, the number of cases behind it, and a witness if it is violated. Findings
 * merge, across traces or shards: if SP6 held in 40 cases of one trace and is violated in one of 2
 * in another, it is violated, in 42 cases, with the second trace's witness. The worse verdict
 * always wins, so that "held" remains only if nothing was violated or left unknown. */
#ifndef REPORT_REPORT_H
#define REPORT_REPORT_H

#include "report/property_table.h"
#include "traces/event.h"

/* When findings are merged, the later of these wins. */
typedef enum { UNTESTED, HELD, UNKNOWN, VIOLATED } verdict;

/* An event kept for a witness, with the words that only its moment could supply. */
typedef struct {
    uint64_t index;
    uint32_t thread;
    event_kind kind;
    symbol at;
    char *words; /* "cas 10.next 20 ⇒ 30 ok" */
} excerpt_line;
typedef ARRAY(excerpt_line) excerpt;

typedef struct {
    symbol trace;
    uint64_t event;  /* the index of the offending event */
    symbol at;       /* may be NULL */
    char *text;      /* a sentence that a student can follow */
    excerpt nearby;  /* by rising index, with the offending event; there may be gaps */
    excerpt pending; /* accesses that fault or wait after the last event, and so make none */
    char *scenario;  /* if a search found it: the initial set, programs and schedule; or NULL */
    char *replay;    /* commands that reproduce it, or NULL */
} witness;

typedef struct {
    verdict verdict;
    uint64_t cases;
    witness witness; /* if violated */
    char *note;      /* what qualifies the verdict, such as why it is unknown; or NULL */
} finding;

typedef struct {
    bool searched; /* if not, the rest means nothing */
    bool complete;
    uint64_t states;
} exploration_summary;

/* Ways in which a run keeps its work out of the rules' sight: "out_of_sight" in JSON. None is an
 * error, but a verdict of "held" beside one says little. */
typedef enum {
    EVASION_UNMARKED,  /* an update accesses memory outside any phase */
    EVASION_NO_WALK,   /* a parse or a search does not get to where its key is */
    EVASION_RECLAIM,   /* a store marked `reclaim` changes the structure */
    EVASION_NO_ACCESS, /* an operation returns without a counted event */
    EVASION_KINDS,
} evasion;

/* Owns everything that it points to. */
typedef struct {
    symbol name;
    uint64_t traces;
    property_set checked; /* the findings to show */
    finding findings[PROPERTY_COUNT];
    char *coverage; /* "all schedules of 2 threads × 2 operations on 4 keys", or NULL */
    exploration_summary exploration;
    bool inferred_phases; /* of some update */
    ARRAY(char *) warnings;
    char *evasions[EVASION_KINDS]; /* a sentence on the first of each kind, or NULL */
    struct cJSON *more;            /* an object of further members for the JSON report, or NULL */
} algorithm_report;

typedef ARRAY(algorithm_report) report;

/* The report's `more`, which is made if there is none yet. */
struct cJSON *more_members(algorithm_report *of);

/* These set members of it, once. The second says which verdicts are of sc, and not of the model. */
void note_model(algorithm_report *of, memory_model model);
void note_judged_under_sc(algorithm_report *of);

/* Adds `from`, which it empties. Of two witnesses, the one already there stays. */
void algorithm_report_merge(algorithm_report *into, algorithm_report *from);
/* Takes `from`, merging it with any earlier report of the same name. */
void report_add(report *into, algorithm_report *from);

void witness_free(witness *of);
void finding_free(finding *of);
void algorithm_report_free(algorithm_report *of);
void report_free(report *of);

#endif
