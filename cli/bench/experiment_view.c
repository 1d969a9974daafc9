#include "cli/bench/experiment_view.h"

#include <math.h>
#include <string.h>

#include "base/parallel.h"
#include "engine/registry.h"

/* ---- The table */

enum { FIGURES_WIDTH = 58, LONGEST_BAR = 30, SHORTEST_BAR = 5, BUCKETS_A_COLUMN = 4 };
/* The histograms run from 16 ns to 262 us, and their ends take in what lies beyond. */
enum { FIRST_BUCKET = 2 * BUCKETS_A_DOUBLING, SPARK_COLUMNS = 28 };

/* "3 runs of 0.2 s after 0.05 s of warm-up, on 2 cores" */
static void add_method(text *out, const experiment *shown) {
    text_add_count(out, shown->repeats, "run", "runs");
    text_add(out, " of %g s after %g s of warm-up, on ", shown->times.seconds,
             shown->times.warm_up);
    text_add_count(out, core_count(), "core", "cores");
}

/* NULL past the last. */
static const char *operation_name(const spec *kind, op_kind op) {
    return !kind ? op_kind_name(op) : op < kind->operation_count ? kind->operations[op].name : NULL;
}

static void add_title(text *out, const spec *kind, const bench_workload *shown) {
    if (!kind)
        add_workload(out, shown->range, shown->update_percent);
    else if (kind == &counter_spec)
        text_add(out, "%u%% increments", shown->update_percent);
    else
        text_add(out, "%s and %s in turn", kind->operations[0].name, kind->operations[1].name);
}

static size_t label_width(const bench_workload *shown) {
    size_t widest = strlen("algorithm");
    ARRAY_EACH(each, &shown->points)
        if (is_shown(each) && display_width(each->subject.label) > widest)
            widest = display_width(each->subject.label);
    return widest + 2;
}

static void begin_heading(text *out, size_t width) {
    text_add_styled(out, DIM, "  %-*s threads", (int)width - 2, "algorithm");
}

static void begin_row(text *out, const bench_point *shown, size_t width) {
    text_add_styled(out, PLAIN, "  %s", shown->subject.label);
    text_pad(out, width);
    text_add(out, " %6u%c", shown->threads, shown->threads > core_count() ? '*' : ' ');
}

static void add_figures(text *out, const bench_workload *within, const bench_point *shown) {
    sample_summary rate = summarize(&shown->rates);
    text_add(out, " %7s ", shortened(rate.median).letters);
    if (shown->rates.count > 1)
        text_add(out, "±%4.1f%%", fmin(99.9, 50 * (rate.most - rate.least) / rate.median));
    else
        text_add(out, "%6s", "");
    if (baseline_point(within, shown->subject.algorithm->structure))
        text_add(out, " %6.2f", ratio_to_baseline(within, shown));
    else
        text_add(out, " %6s", "-");
    text_add(out, " %8s %8.4f %9.4f  ",
             as_duration(summarize(&shown->cpu_costs).median * 1e9).letters,
             per_operation(shown, shown->counts.restarts),
             per_operation(shown, shown->counts.failed_cas));
}

static void add_throughput(text *out, const bench_workload *shown) {
    size_t width = label_width(shown), used = width + FIGURES_WIDTH + 2;
    size_t room = terminal_width() > used + SHORTEST_BAR ? terminal_width() - used : SHORTEST_BAR;
    double best = 0;
    ARRAY_EACH(each, &shown->points)
        best = each->asked_for ? fmax(best, summarize(&each->rates).median) : best;
    begin_heading(out, width);
    text_add_styled(out, DIM, "   ops/s spread  × seq   CPU/op restarts CAS fails");
    text_add_string(out, "\n");
    ARRAY_EACH(each, &shown->points) {
        if (!is_shown(each))
            continue;
        begin_row(out, each, width);
        if (each->failure) {
            text_add_styled(out, RED, " FAILED: %s", each->failure);
        } else {
            add_figures(out, shown, each);
            add_bar(out, summarize(&each->rates).median / best,
                    room < LONGEST_BAR ? room : LONGEST_BAR);
        }
        text_add_string(out, "\n");
    }
}

static void add_sparkline(text *out, const histogram *times) {
    static const char *const heights[] = {" ", "▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"};
    uint64_t columns[SPARK_COLUMNS] = {0}, tallest = 1;
    size_t end = 0;
    for (size_t bucket = 0; bucket < HISTOGRAM_BUCKETS; bucket++) {
        size_t column = bucket < FIRST_BUCKET ? 0 : (bucket - FIRST_BUCKET) / BUCKETS_A_COLUMN;
        column = column < SPARK_COLUMNS ? column : SPARK_COLUMNS - 1;
        columns[column] += times->counts[bucket];
        tallest = columns[column] > tallest ? columns[column] : tallest;
        end = times->counts[bucket] ? column + 1 : end;
    }
    for (size_t column = 0; column < end; column++)
        text_add_string(out, heights[(columns[column] * 8 + tallest - 1) / tallest]);
}

static void add_latency_row(text *out, const bench_point *shown, size_t width, const char *what,
                            bool succeeded, const histogram *times) {
    static const double shares[] = {0.5, 0.99, 0.999};
    if (!histogram_total(times))
        return;
    begin_row(out, shown, width);
    if (object_spec(shown->subject.algorithm))
        text_add(out, " %-13s", succeeded ? what : "empty");
    else
        text_add(out, " %-6s %-6s", what, succeeded ? "ok" : "failed");
    for (size_t i = 0; i < COUNT_OF(shares); i++)
        text_add(out, " %8s", as_duration(histogram_quantile(times, shares[i])).letters);
    text_add_string(out, "  ");
    add_sparkline(out, times);
    text_add_string(out, "\n");
}

static void add_latencies(text *out, const bench_workload *shown, bool by_operation) {
    size_t width = label_width(shown);
    text_add_string(out, "\n");
    begin_heading(out, width);
    text_add_styled(out, DIM,
                    " latency         median      99%%    99.9%%  16 ns       1 us       65 us");
    text_add_string(out, "\n");
    ARRAY_EACH(each, &shown->points) {
        for (int succeeded = 1; succeeded >= 0 && is_shown(each) && !each->failure; succeeded--) {
            histogram all = latency_of(each, succeeded);
            if (!by_operation)
                add_latency_row(out, each, width, "all", succeeded, &all);
            for (op_kind op = 0; by_operation && op < WORKLOAD_OPERATIONS; op++)
                add_latency_row(out, each, width,
                                operation_name(object_spec(each->subject.algorithm), op), succeeded,
                                &each->counts.latency[op][succeeded]);
        }
    }
}

static void add_section(text *out, const experiment *whole, const bench_workload *shown) {
    text heading = {0};
    add_title(&heading, whole->kind, shown);
    text_add_styled(out, BOLD, "%s", text_string(&heading));
    text_free(&heading);
    ARRAY_EACH(each, &shown->points)
        if (each->rates.count && each == baseline_point(shown, each->subject.algorithm->structure))
            text_add(out, "; %s alone does %s ops/s", each->subject.algorithm->name,
                     shortened(summarize(&each->rates).median).letters);
    text_add_string(out, "\n");
    add_throughput(out, shown);
    if (whole->shows == SHOW_LATENCY || whole->workloads.count == 1)
        add_latencies(out, shown, whole->shows == SHOW_LATENCY || whole->kind);
    text_add_string(out, "\n");
}

static void add_notes(text *out, const experiment *shown) {
    add_method(out, shown);
    text_add(out, ", threads %spinned. Restarts and CAS fails are\n",
             shown->unpinned ? "not " : "");
    text_add_string(
        out,
        "for one operation. Throughput is the median run's; its spread is half the runs' range.\n");
    if (!shown->failed && shown->kind == &lock_spec)
        text_add_string(out, "After each run a plain count under the lock matched the acquires.\n");
    else if (!shown->failed)
        text_add_string(out, "After each run the contents matched the successful updates.\n");
    if (shown->oversubscribed)
        text_add_string(out, "* Threads outnumber cores, so they take turns: this does not show "
                             "scaling. Try `model`.\n");
    if (shown->disturbed)
        text_add_string(out, "Other work took part of the cores, so these figures are too low.\n");
    if (native_sanitizer_flag())
        text_add_string(out, "This build runs under a sanitizer, which makes it far slower.\n");
    if (shown->cut_short)
        text_add_string(out, "Interrupted: some results have fewer runs, or are missing.\n");
}

void view_experiment(text *out, const experiment *shown) {
    if (shown->title)
        text_add(out, "%s\n\n", shown->title);
    ARRAY_EACH(each, &shown->workloads)
        add_section(out, shown, each);
    add_notes(out, shown);
}

/* ---- The plots: one for each workload, or for each kind of operation */

enum { MAX_COLUMNS = 4, MILLION = 1000000, BUCKETS_A_STEP = 2 };

static bool is_plotted(const bench_point *self) {
    return is_shown(self) && !self->failure;
}

/* Harris gives the CPU time of a process in which each thread does a million operations. */
static chart_point point_of(const bench_point *shown, bench_metric shows) {
    sample_summary found = summarize(shows == SHOW_CPU_TIME ? &shown->cpu_costs : &shown->rates);
    double factor = shows == SHOW_CPU_TIME ? (double)MILLION * shown->threads : 1;
    return (chart_point){shown->threads, found.median * factor, found.least * factor,
                         found.most * factor};
}

static void add_scaling(figure *to, const spec *kind, const bench_workload *shown,
                        bench_metric shows) {
    text title = {0};
    if (shows == SHOW_CPU_TIME)
        text_add(&title, "(%c) ", 'a' + (int)(to->charts.count % 26));
    add_title(&title, kind, shown);
    chart next = {.title = text_release(&title),
                  .x = {"threads", AXIS_COUNTS},
                  .y = {.label = shows == SHOW_CPU_TIME ? "CPU seconds for 1M operations a thread"
                                                        : "operations a second"},
                  .cores = core_count()};
    ARRAY_EACH(each, &shown->points)
        if (is_plotted(each))
            chart_add(&next, each->subject.label, point_of(each, shows));
    ARRAY_PUSH(&to->charts, next);
}

static uint64_t count_in_step(const histogram *times, unsigned first) {
    uint64_t count = 0;
    for (unsigned bucket = first; bucket < first + BUCKETS_A_STEP; bucket++)
        count += times->counts[bucket];
    return count;
}

/* An outline in steps. An empty stretch lies on the axis. On a logarithmic axis the steps differ in
 * width, so each is scaled to the mean width; otherwise every doubling would show a tooth. */
static void add_outline(chart *to, symbol label, const histogram *times) {
    double shortest = histogram_quantile(times, 0), longest = histogram_quantile(times, 1);
    for (unsigned bucket = BUCKETS_A_STEP; bucket < HISTOGRAM_BUCKETS; bucket += BUCKETS_A_STEP) {
        double from = (double)bucket_start(bucket);
        double until = (double)bucket_start(bucket + BUCKETS_A_STEP);
        if (until <= shortest || from > longest)
            continue;
        double share = 100 * (double)count_in_step(times, bucket) / (double)histogram_total(times);
        share *= (double)BUCKETS_A_STEP / BUCKETS_A_DOUBLING / log2(until / from);
        chart_add(to, label, (chart_point){from, share, share, share});
        chart_add(to, label, (chart_point){until, share, share, share});
    }
}

static void add_distribution(figure *to, const spec *kind, const bench_workload *shown,
                             unsigned threads, op_kind op, bool succeeded) {
    text title = {0};
    text_add(&title, "%s %s; ", succeeded ? "successful" : "failed", operation_name(kind, op));
    text_add_count(&title, threads, "thread, ", "threads, ");
    if (kind)
        add_title(&title, kind, shown);
    else
        text_add(&title, "range %lld, %u%%", (long long)shown->range, shown->update_percent);
    chart next = {.x = {"latency", AXIS_TIMES},
                  .y = {"percent of these operations", AXIS_DECADES},
                  .plain_lines = true};
    ARRAY_EACH(each, &shown->points)
        if (is_plotted(each) && each->threads == threads)
            add_outline(&next, each->subject.label, &each->counts.latency[op][succeeded]);
    if (next.series.count) {
        next.title = text_release(&title);
        ARRAY_PUSH(&to->charts, next);
    }
    text_free(&title);
}

static void add_distributions(figure *to, const spec *kind, const bench_workload *shown) {
    unsigned threads = 0;
    ARRAY_EACH(each, &shown->points) {
        if (each->threads <= threads || !each->asked_for)
            continue;
        threads = each->threads;
        for (op_kind op = 0; op < WORKLOAD_OPERATIONS && operation_name(kind, op); op++) {
            add_distribution(to, kind, shown, threads, op, true);
            add_distribution(to, kind, shown, threads, op, false);
        }
    }
}

/* A row for each share of updates, if there are several. */
static size_t columns_for(const experiment *shown) {
    size_t ranges = 0;
    ARRAY_EACH(each, &shown->workloads)
        ranges += each->update_percent == shown->workloads.items[0].update_percent;
    bool is_grid = ranges > 1 && ranges < shown->workloads.count && ranges <= MAX_COLUMNS;
    return is_grid && shown->shows != SHOW_LATENCY ? ranges : 2;
}

figure plot_experiment(const experiment *shown) {
    bool latency = shown->shows == SHOW_LATENCY;
    figure plots = {.columns = columns_for(shown)};
    ARRAY_EACH(each, &shown->workloads) {
        if (latency)
            add_distributions(&plots, shown->kind, each);
        else
            add_scaling(&plots, shown->kind, each, shown->shows);
    }
    text subtitle = {0};
    add_method(&subtitle, shown);
    if (!latency && shown->repeats > 1)
        text_add_string(&subtitle, ". Points are medians, whiskers extremes");
    if (shown->oversubscribed)
        text_add(&subtitle, ". %s outnumber cores", latency ? "Threads" : "Grey: threads");
    text_add_string(&subtitle, ".");
    plots.warning = shown->disturbed ? "Other work took part of the cores" : NULL;
    plots.subtitle = text_release(&subtitle);
    plots.title = copy_string(shown->title ? shown->title
                              : latency    ? "Latency on real threads"
                                           : "Throughput on real threads");
    return plots;
}

/* ---- The JSON. Every result has the same plain members, which are the CSV's columns */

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

static void add_histogram_json(cJSON *object, const histogram *times) {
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

static void add_latency(cJSON *object, const bench_point *shown) {
    for (int succeeded = 1; succeeded >= 0; succeeded--) {
        histogram all = latency_of(shown, succeeded);
        add_percentiles(object, outcomes[succeeded], &all);
    }
    cJSON *latency = cJSON_AddObjectToObject(object, "latency");
    const spec *kind = object_spec(shown->subject.algorithm);
    for (op_kind op = 0; op < WORKLOAD_OPERATIONS && operation_name(kind, op); op++) {
        cJSON *of_call = cJSON_AddObjectToObject(latency, operation_name(kind, op));
        for (int succeeded = 1; succeeded >= 0; succeeded--)
            add_histogram_json(cJSON_AddObjectToObject(of_call, outcomes[succeeded]),
                               &shown->counts.latency[op][succeeded]);
    }
}

static void add_result(cJSON *object, const bench_workload *within, const bench_point *shown) {
    sample_summary rate = summarize(&shown->rates);
    double ratio = ratio_to_baseline(within, shown);
    json_add_string(object, "algorithm", shown->subject.algorithm->name);
    json_add_string(object, "reclaim", reclaim_name(scheme_for(&shown->subject, shown->threads)));
    add_figure(object, "range", (double)within->range, !object_spec(shown->subject.algorithm));
    json_add_count(object, "update_percent", within->update_percent);
    json_add_count(object, "threads", shown->threads);
    cJSON_AddNumberToObject(object, "ops_per_second", round(rate.median));
    cJSON_AddNumberToObject(object, "ops_per_second_min", round(rate.least));
    cJSON_AddNumberToObject(object, "ops_per_second_max", round(rate.most));
    const cset_algorithm *baseline = sequential_algorithm(shown->subject.algorithm->structure);
    cJSON_AddItemToObject(object, "baseline",
                          baseline ? cJSON_CreateString(baseline->name) : cJSON_CreateNull());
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
    cJSON_AddBoolToObject(document, "disturbed", shown->disturbed);
    cJSON *results = cJSON_AddArrayToObject(document, "results");
    cJSON *baselines = cJSON_AddArrayToObject(document, "baselines");
    ARRAY_EACH(each, &shown->workloads) {
        ARRAY_EACH(one, &each->points) {
            if (is_shown(one))
                add_result(json_append_object(results), each, one);
            if (one->rates.count && one == baseline_point(each, one->subject.algorithm->structure))
                add_result(json_append_object(baselines), each, one);
        }
    }
}
