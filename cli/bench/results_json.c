/* An experiment as JSON. Every result has the same plain members, which are the CSV's columns. */
#include <math.h>

#include "base/parallel.h"
#include "cli/bench/views.h"

static const char *const outcomes[] = {"failed", "succeeded"};

static void add_figure(cJSON *object, const char *name, double value, bool known) {
    cJSON_AddItemToObject(object, name, known ? cJSON_CreateNumber(value) : cJSON_CreateNull());
}

static void add_percentiles(cJSON *object, const char *prefix, const histogram *times) {
    static const struct {
        const char *name;
        double share;
    } marks[] = {{"p50", 0.5}, {"p90", 0.9}, {"p99", 0.99}, {"p999", 0.999}, {"max", 1}};
    for (size_t i = 0; i < COUNT_OF(marks); i++) {
        char *name = format_string("%s%s%s_ns", prefix, *prefix ? "_" : "", marks[i].name);
        add_figure(object, name, round(histogram_quantile(times, marks[i].share)),
                   histogram_total(times) > 0);
        free(name);
    }
}

static void add_distribution(cJSON *object, const histogram *times) {
    json_add_count(object, "samples", histogram_total(times));
    add_percentiles(object, "", times);
    cJSON *buckets = cJSON_AddArrayToObject(object, "histogram");
    for (unsigned bucket = 0; bucket < HISTOGRAM_BUCKETS; bucket++) {
        double row[] = {(double)bucket_start(bucket), (double)bucket_start(bucket + 1),
                        (double)times->counts[bucket]};
        if (times->counts[bucket])
            cJSON_AddItemToArray(buckets, cJSON_CreateDoubleArray(row, COUNT_OF(row)));
    }
}

static void add_latency(cJSON *object, const cell *shown) {
    for (int succeeded = 1; succeeded >= 0; succeeded--) {
        histogram all = latency_of(shown, succeeded);
        add_percentiles(object, outcomes[succeeded], &all);
    }
    cJSON *latency = cJSON_AddObjectToObject(object, "latency");
    for (op_kind op = 0; op < OP_OTHER; op++) {
        cJSON *kind = cJSON_AddObjectToObject(latency, op_kind_name(op));
        for (int succeeded = 1; succeeded >= 0; succeeded--)
            add_distribution(cJSON_AddObjectToObject(kind, outcomes[succeeded]),
                             &shown->counts.latency[op][succeeded]);
    }
}

static void add_result(cJSON *object, const panel *within, const cell *shown) {
    summary rate = summarize(&shown->rates);
    double ratio = ratio_to_baseline(within, shown);
    json_add_string(object, "algorithm", shown->who.algorithm->name);
    json_add_string(object, "reclaim", reclaim_name(scheme_for(&shown->who, shown->threads)));
    json_add_count(object, "range", (uint64_t)within->range);
    json_add_count(object, "update_percent", within->update_percent);
    json_add_count(object, "threads", shown->threads);
    cJSON_AddNumberToObject(object, "ops_per_second", round(rate.median));
    cJSON_AddNumberToObject(object, "ops_per_second_min", round(rate.least));
    cJSON_AddNumberToObject(object, "ops_per_second_max", round(rate.most));
    json_add_string(object, "baseline", baseline_algorithm(shown->who.algorithm->structure)->name);
    add_figure(object, "ratio_to_baseline", ratio, ratio > 0);
    add_figure(object, "cpu_ns_per_op", summarize(&shown->cpu_costs).median * 1e9, rate.median > 0);
    cJSON_AddNumberToObject(object, "restarts_per_op",
                            per_operation(shown, shown->counts.restarts));
    cJSON_AddNumberToObject(object, "failed_cas_per_op",
                            per_operation(shown, shown->counts.failed_cas));
    json_add_count(object, "node_bytes", shown->node_bytes);
    cJSON_AddBoolToObject(object, "oversubscribed", shown->threads > core_count());
    cJSON_AddBoolToObject(object, "pinned", !shown->unpinned);
    cJSON_AddBoolToObject(object, "contents_ok", !shown->failure);
    cJSON_AddItemToObject(object, "failure",
                          shown->failure ? cJSON_CreateString(shown->failure) : cJSON_CreateNull());
    cJSON *runs = cJSON_AddArrayToObject(object, "runs");
    ARRAY_EACH(each, &shown->rates)
        cJSON_AddItemToArray(runs, cJSON_CreateNumber(round(*each)));
    add_latency(object, shown);
}

void add_experiment_json(cJSON *document, const experiment *shown) {
    json_add_string(document, "format", "cset-bench");
    json_add_count(document, "version", 1);
    json_add_string(document, "preset", shown->preset);
    json_add_count(document, "cores", core_count());
    cJSON_AddNumberToObject(document, "seconds", shown->times.seconds);
    cJSON_AddNumberToObject(document, "warmup_seconds", shown->times.warm_up);
    json_add_count(document, "repeat", shown->repeats);
    cJSON_AddBoolToObject(document, "complete", !shown->cut_short);
    cJSON_AddBoolToObject(document, "disturbed", was_disturbed(shown));
    cJSON *results = cJSON_AddArrayToObject(document, "results");
    cJSON *baselines = cJSON_AddArrayToObject(document, "baselines");
    ARRAY_EACH(each, &shown->panels) {
        ARRAY_EACH(one, &each->cells) {
            if (is_shown(one))
                add_result(json_append_object(results), each, one);
            if (one->rates.count && one == baseline_cell(each, one->who.algorithm->structure))
                add_result(json_append_object(baselines), each, one);
        }
    }
}
