#include "report/shards.h"

#include <assert.h>
#include <inttypes.h>
#include <string.h>

#include "base/json.h"
#include "report/properties.h"

enum { MAX_MISSING_NAMED = 10 };

/* NULL if they are parts of one search. */
static const char *difference(const shard *one, const shard *other) {
    if (one->judged.name != other->judged.name)
        return "algorithms";
    if (one->label.whole != other->label.whole)
        return "bounds";
    if (one->label.count != other->label.count)
        return "numbers of shards";
    if (one->judged.checked != other->judged.checked)
        return "checks";
    return one->label.job != other->label.job ? "code, settings or versions of cset" : NULL;
}

static bool check_match(const shard *one, const shard *other, problem *why) {
    if (difference(one, other))
        return FAIL(why,
                    "mismatched shards: %s (%s, %" PRIu64 "/%" PRIu64 " of %s) and %s (%s, %" PRIu64
                    "/%" PRIu64 " of %s) have different %s",
                    one->path, one->judged.name, one->label.index, one->label.count,
                    one->label.whole, other->path, other->judged.name, other->label.index,
                    other->label.count, other->label.whole, difference(one, other));
    return one->label.index != other->label.index ||
           FAIL(why, "%s and %s are both shard %" PRIu64 "/%" PRIu64, one->path, other->path,
                one->label.index, one->label.count);
}

static bool check_none_missing(const shard_list *shards, problem *why) {
    uint64_t count = shards->items[0].label.count, absent = count - shards->count, named = 0;
    text numbers = {0};
    size_t next = 0;
    for (uint64_t index = 1; named < absent && named < MAX_MISSING_NAMED; index++) {
        if (next < shards->count && shards->items[next].label.index == index)
            next++;
        else
            text_add(&numbers, "%s%" PRIu64 "/%" PRIu64, named++ ? ", " : "", index, count);
    }
    if (absent)
        problem_set(why, "missing shard%s %s%s", absent > 1 ? "s" : "", text_string(&numbers),
                    absent > named ? " and more" : "");
    text_free(&numbers);
    return !absent;
}

static int by_index(const void *one, const void *other) {
    uint64_t first = ((const shard *)one)->label.index,
             second = ((const shard *)other)->label.index;
    return (first > second) - (first < second);
}

bool shards_check(shard_list *shards, problem *why) {
    if (!shards->count)
        return FAIL(why, "no report is given");
    qsort(shards->items, shards->count, sizeof(shard), by_index);
    for (size_t i = 1; i < shards->count; i++)
        if (!check_match(&shards->items[i - 1], &shards->items[i], why))
            return false;
    return check_none_missing(shards, why);
}

static size_t length_of(const finding *found) {
    return found->witness.scenario ? strlen(found->witness.scenario) : SIZE_MAX;
}

/* Merging keeps the witness that is already there. */
static void keep_shorter_witnesses(algorithm_report *into, algorithm_report *from) {
    PROPERTY_EACH(id, into->checked) {
        finding *ours = &into->findings[id], *theirs = &from->findings[id];
        if (ours->verdict == VIOLATED && length_of(theirs) < length_of(ours)) {
            witness longer = ours->witness;
            ours->witness = theirs->witness;
            theirs->witness = longer;
        }
    }
}

algorithm_report shards_join(shard_list *shards, text *cut) {
    assert(shards->count && shards->count == shards->items[0].label.count);
    algorithm_report whole = {0};
    ARRAY_EACH(part, shards) {
        if (part->label.cut && !cut->length)
            text_add(cut, "in shard %" PRIu64 "/%" PRIu64 " %s", part->label.index,
                     part->label.count, part->label.cut);
        keep_shorter_witnesses(&whole, &part->judged);
        algorithm_report_merge(&whole, &part->judged);
    }
    shard_label label = shards->items[0].label;
    free(whole.coverage);
    whole.coverage = format_string("%s%s", cut->length ? "only part of " : "", label.whole);
    whole.exploration.complete = !cut->length && !label.sampled;
    return whole;
}

void shard_label_add(algorithm_report *to, shard_label label) {
    cJSON *object = cJSON_AddObjectToObject(more_members(to), "shard");
    json_add_count(object, "index", label.index);
    json_add_count(object, "count", label.count);
    json_add_string(object, "job", label.job);
    json_add_string(object, "whole", label.whole);
    json_add_string(object, "cut", label.cut);
    cJSON_AddBoolToObject(object, "sampled", label.sampled);
    cJSON *named = cJSON_AddArrayToObject(object, "named");
    PROPERTY_EACH(id, label.named)
        json_append_string(named, property_of(id)->name);
}

bool shard_label_read(const cJSON *algorithm, shard_label *label) {
    const cJSON *object = json_member(algorithm, "shard");
    const cJSON *sampled = json_member(object, "sampled");
    *label = (shard_label){.job = json_symbol(object, "job"),
                           .whole = json_symbol(object, "whole"),
                           .cut = json_symbol(object, "cut"),
                           .sampled = cJSON_IsTrue(sampled)};
    const cJSON *name;
    cJSON_ArrayForEach(name, json_member(object, "named")) {
        property_id id;
        if (cJSON_IsString(name) && property_named(name->valuestring, &id))
            label->named |= PROPERTY_BIT(id);
    }
    return json_count(object, "index", &label->index) &&
           json_count(object, "count", &label->count) && label->index >= 1 &&
           label->index <= label->count && label->job && label->whole && cJSON_IsBool(sampled);
}
