/* Joins the reports of a search that was split into shards.
 *
 * `verify --shard 2/8` searches the second eighth of the scenarios. "Held" in one shard says
 * nothing of the others, so the parts are joined only if all N are there, once each, and their
 * labels name the same job: the same code, bounds and checks. A violation in any shard is a
 * violation of the whole, and the shortest scenario is its witness. The whole is complete only
 * if every shard ran to its end and none was a sample. */
#ifndef REPORT_SHARDS_H
#define REPORT_SHARDS_H

#include "base/text.h"
#include "report/report.h"

typedef struct {
    uint64_t index, count;
    symbol job;   /* the same only for parts of one search of the same code */
    symbol whole; /* what all parts together cover */
    symbol cut;   /* why this part did not finish, or NULL */
    bool sampled;
    property_set named; /* by --check, so that their witnesses are to be told */
} shard_label;

typedef struct {
    const char *path;
    shard_label label;
    algorithm_report judged;
} shard;
typedef ARRAY(shard) shard_list;

/* As the member "shard" of its JSON. */
void shard_label_add(algorithm_report *to, shard_label label);
/* From an element of a report's "algorithms". False if it has none. */
bool shard_label_read(const struct cJSON *algorithm, shard_label *label);

/* Sorts them, and fails unless they are all the parts of one search. */
bool shards_check(shard_list *shards, problem *why);
/* Empties the checked shards. Adds to `cut` why the first unfinished one stopped, if there is one.
 */
algorithm_report shards_join(shard_list *shards, text *cut);

#endif
