#include "cli/verify/shard.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "base/map.h"
#include "cli/common/json.h"
#include "cli/common/options.h"
#include "cli/verify/report_reader.h"
#include "frontend/user_file.h"

static symbol job_of(const verify_options *options, const char *whole) {
    const search_options *search = &options->search;
    const setup *start = &search->scene.start;
    symbol words = intern_format("%s %s %s", CSET_RELEASE, start->algorithm->name, whole);
    uint64_t parts[] = {hash_bytes(words, strlen(words)),
                        hash_bytes(start->heights, sizeof start->heights),
                        algorithm_fingerprint(start->algorithm), search->checks, search->tallest};
    return intern_format("%016" PRIx64, hash_bytes(parts, sizeof parts));
}

shard_label shard_label_of(const verify_options *options, const char *cut) {
    text whole = {0};
    if (options->samples)
        text_add(&whole, "%" PRIu64 " random schedules (seed %" PRIu64 ") of ", options->samples,
                 options->seed);
    else
        text_add_string(&whole, "all schedules of ");
    tell_scope(&options->search, &whole);
    shard_label label = {.index = options->search.shard,
                         .count = options->search.shards,
                         .job = job_of(options, text_string(&whole)),
                         .whole = intern(text_string(&whole)),
                         .cut = cut ? intern(cut) : NULL,
                         .sampled = options->samples > 0};
    text_free(&whole);
    return label;
}

void shard_label_add(algorithm_report *to, shard_label label) {
    if (!to->more)
        to->more = cJSON_CreateObject();
    cJSON *object = cJSON_AddObjectToObject(to->more, "shard");
    json_add_count(object, "index", label.index);
    json_add_count(object, "count", label.count);
    json_add_string(object, "job", label.job);
    json_add_string(object, "whole", label.whole);
    json_add_string(object, "cut", label.cut);
    cJSON_AddBoolToObject(object, "sampled", label.sampled);
}

bool shard_label_read(const cJSON *algorithm, shard_label *label) {
    const cJSON *object = json_member(algorithm, "shard");
    const cJSON *sampled = json_member(object, "sampled");
    *label = (shard_label){.job = json_symbol(object, "job"),
                           .whole = json_symbol(object, "whole"),
                           .cut = json_symbol(object, "cut"),
                           .sampled = cJSON_IsTrue(sampled)};
    return json_count(object, "index", &label->index) &&
           json_count(object, "count", &label->count) && label->index >= 1 &&
           label->index <= label->count && label->job && label->whole && cJSON_IsBool(sampled);
}
