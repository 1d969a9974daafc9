/* The "shard" member of a report: which part of which search it is. */
#ifndef CLI_VERIFY_SHARD_H
#define CLI_VERIFY_SHARD_H

#include "explore/verify.h"
#include "report/shards.h"

shard_label shard_label_of(const verify_options *options, const char *cut);
void shard_label_add(algorithm_report *to, shard_label label);
/* From an element of a report's "algorithms". False if it has none. */
bool shard_label_read(const struct cJSON *algorithm, shard_label *label);

#endif
