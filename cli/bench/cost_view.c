#include "cli/bench/cost_view.h"

#include <math.h>
#include <string.h>

enum { BAR_WIDTH = 24 };

/* In each pair the second keeps what the first breaks, and they differ in little else. */
static const struct {
    const char *property, *breaks, *keeps;
} pairs[] = {{"SP1", "glock", "glock-free-search"},
             {"SP6", "lazy", "lazy-sp"},
             {"SP7 and SP9", "glock-version", "fine"},
             {"SP8 and SP9", "lazy-textbook", "lazy"}};

static double each_operation(const cost_point *point, uint64_t count) {
    return (double)count / (double)point->cost.operations;
}

static void add_row(text *out, const cost_point *point, size_t width, double best) {
    text_add_styled(out, PLAIN, "  %s", point->algorithm->name);
    text_pad(out, width);
    text_add(out, " %7u", point->threads);
    if (point->failure) {
        text_add_styled(out, RED, "  FAILED: %s", point->failure);
    } else {
        text_add(out, " %10.3f %11.3f %9.3f %7s  ", each_operation(point, point->cost.transfers),
                 each_operation(point, point->cost.lock_waits),
                 each_operation(point, point->cost.restarts),
                 shortened(modelled_throughput(point)).letters);
        add_bar(out, modelled_throughput(point) / best, BAR_WIDTH);
    }
    text_add_string(out, "\n");
}

static void add_table(text *out, const cost_table *shown) {
    size_t width = strlen("algorithm");
    double best = 0;
    ARRAY_EACH(point, &shown->points) {
        size_t own = display_width(point->algorithm->name);
        width = own > width ? own : width;
        best = point->known ? fmax(best, modelled_throughput(point)) : best;
    }
    text_add_styled(out, DIM, "  %-*s threads  transfers  lock waits  restarts   ops/s", (int)width,
                    "algorithm");
    text_add_string(out, "\n");
    ARRAY_EACH(point, &shown->points)
        if (point->known || point->failure)
            add_row(out, point, width + 2, best);
}

static void add_pairs(text *out, const cost_table *shown) {
    for (size_t i = 0, added = 0; i < COUNT_OF(pairs); i++) {
        const cost_point *breaks = cost_point_at(shown, pairs[i].breaks, shown->load.threads);
        const cost_point *keeps = cost_point_at(shown, pairs[i].keeps, shown->load.threads);
        if (!breaks || !keeps)
            continue;
        if (added++ == 0)
            text_add(out, "\nWhat breaking a property costs at %u threads:\n", shown->load.threads);
        text_add(out, "  %-12s %s has %.2f of the throughput of %s\n", pairs[i].property,
                 pairs[i].breaks, modelled_throughput(breaks) / modelled_throughput(keeps),
                 pairs[i].keeps);
    }
}

static void add_ranking(text *out, cJSON *rankings, const cost_table *shown, uint32_t threads) {
    list_ranking found;
    if (!rank_reported_lists(shown, threads, &found))
        return;
    cJSON *ranking = json_append_object(rankings);
    json_add_count(ranking, "threads", threads);
    cJSON_AddBoolToObject(ranking, "as_reported", found.as_reported);
    cJSON *names = cJSON_AddArrayToObject(ranking, "slowest_first");
    text_add(out, "  %3u threads  %-9s", threads, found.as_reported ? "the same" : "differs");
    for (size_t i = 0; i < REPORTED_LISTS; i++) {
        text_add(out, "%s%s", i ? " < " : " ", found.slowest_first[i]->algorithm->name);
        json_append_string(names, found.slowest_first[i]->algorithm->name);
    }
    text_add_string(out, "\n");
}

static void add_rankings(reply *said, const cost_table *shown) {
    cJSON *rankings = cJSON_AddArrayToObject(said->json, "rankings");
    text lines = {0};
    ARRAY_EACH(point, &shown->points)
        if (point->algorithm == shown->points.items[0].algorithm && point->threads > 1)
            add_ranking(&lines, rankings, shown, point->threads);
    if (lines.length) {
        text_add(&said->words, "\nThe order of the lists of Fig. 7.2, by throughput:\n  %-22s",
                 "the SP report");
        for (size_t i = 0; i < COUNT_OF(reported_order); i++)
            text_add(&said->words, "%s%s", i ? " < " : " ", reported_order[i]);
        text_add(&said->words, "\n%s", text_string(&lines));
    }
    text_free(&lines);
}

static void add_result(cJSON *object, const cost_point *point) {
    json_add_string(object, "algorithm", point->algorithm->name);
    json_add_count(object, "threads", point->threads);
    if (point->failure) {
        json_add_string(object, "failure", point->failure);
        return;
    }
    const modelled_cost *cost = &point->cost;
    json_add_count(object, "operations", cost->operations);
    cJSON_AddNumberToObject(object, "transfers_per_op", each_operation(point, cost->transfers));
    cJSON_AddNumberToObject(object, "lock_waits_per_op", each_operation(point, cost->lock_waits));
    cJSON_AddNumberToObject(object, "restarts_per_op", each_operation(point, cost->restarts));
    cJSON_AddNumberToObject(object, "modelled_ops_per_second", round(modelled_throughput(point)));
}

static void add_json(cJSON *document, const cost_table *shown) {
    json_add_string(document, "format", "cset-model");
    json_add_count(document, "version", 1);
    json_add_count(document, "range", (uint64_t)shown->load.range);
    json_add_count(document, "update_percent", shown->load.update_percent);
    json_add_count(document, "transfer_ns", shown->transfer_nanoseconds);
    cJSON *results = cJSON_AddArrayToObject(document, "results");
    cJSON *failures = cJSON_AddArrayToObject(document, "failures");
    ARRAY_EACH(point, &shown->points)
        if (point->known || point->failure)
            add_result(json_append_object(point->known ? results : failures), point);
}

static void add_assumptions(text *out, const cost_table *shown) {
    add_workload(out, shown->load.range, shown->load.update_percent);
    text_add(out, "; a hit takes %d ns and a cache-line transfer %u ns", HIT_NANOSECONDS,
             shown->transfer_nanoseconds);
}

void view_costs(reply *said, const cost_table *shown) {
    text_add_styled(&said->words, BOLD, "A model, not a measurement: ");
    add_assumptions(&said->words, shown);
    text_add_string(&said->words, ".\nEach thread has a core. Counts are for one operation.\n");
    add_table(&said->words, shown);
    add_pairs(&said->words, shown);
    add_json(said->json, shown);
    add_rankings(said, shown);
}

figure plot_costs(const cost_table *shown) {
    static const char *const titles[][2] = {{"Cache-line transfers", "transfers an operation"},
                                            {"Lock waits", "waits an operation"},
                                            {"Restarts", "restarts an operation"},
                                            {"Modelled throughput", "operations a second"}};
    text subtitle = {0};
    add_assumptions(&subtitle, shown);
    figure plots = {copy_string("A model of cache coherence, not a measurement"),
                    text_release(&subtitle), .columns = 2};
    for (size_t i = 0; i < COUNT_OF(titles); i++) {
        chart next = {.title = copy_string(titles[i][0]),
                      .x = {"simulated threads", AXIS_COUNTS},
                      .y = {.label = titles[i][1]}};
        ARRAY_EACH(point, &shown->points) {
            if (!point->known)
                continue;
            double values[] = {each_operation(point, point->cost.transfers),
                               each_operation(point, point->cost.lock_waits),
                               each_operation(point, point->cost.restarts),
                               modelled_throughput(point)};
            chart_add(&next, intern(point->algorithm->name),
                      (chart_point){point->threads, values[i], values[i], values[i]});
        }
        ARRAY_PUSH(&plots.charts, next);
    }
    return plots;
}
