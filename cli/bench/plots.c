/* An experiment as charts: one for each workload, or for each kind of operation. */
#include <math.h>

#include "base/parallel.h"
#include "cli/bench/views.h"

enum { MAX_COLUMNS = 4, MILLION = 1000000, BUCKETS_A_STEP = 2 };

static bool is_plotted(const cell *self) {
    return is_shown(self) && !self->failure;
}

/* Harris gives the CPU time of a process in which each thread does a million operations. */
static chart_point point_of(const cell *shown, emphasis shows) {
    summary found = summarize(shows == SHOW_CPU_TIME ? &shown->cpu_costs : &shown->rates);
    double factor = shows == SHOW_CPU_TIME ? (double)MILLION * shown->threads : 1;
    return (chart_point){shown->threads, found.median * factor, found.least * factor,
                         found.most * factor};
}

static void add_scaling(figure *to, const panel *shown, emphasis shows) {
    text title = {0};
    if (shows == SHOW_CPU_TIME)
        text_add(&title, "(%c) ", 'a' + (int)(to->charts.count % 26));
    add_workload(&title, shown->range, shown->update_percent);
    chart next = {.title = text_release(&title),
                  .x = {"threads", AXIS_COUNTS},
                  .y = {.label = shows == SHOW_CPU_TIME ? "CPU seconds for 1M operations a thread"
                                                        : "operations a second"},
                  .cores = core_count()};
    ARRAY_EACH(each, &shown->cells)
        if (is_plotted(each))
            chart_add(&next, each->who.label, point_of(each, shows));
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

static void add_distribution(figure *to, const panel *shown, unsigned threads, op_kind op,
                             bool succeeded) {
    text title = {0};
    text_add(&title, "%s %s; ", succeeded ? "successful" : "failed", op_kind_name(op));
    text_add_count(&title, threads, "thread, ", "threads, ");
    text_add(&title, "range %lld, %u%%", (long long)shown->range, shown->update_percent);
    chart next = {.x = {"latency", AXIS_TIMES},
                  .y = {"percent of these operations", AXIS_DECADES},
                  .plain_lines = true};
    ARRAY_EACH(each, &shown->cells)
        if (is_plotted(each) && each->threads == threads)
            add_outline(&next, each->who.label, &each->counts.latency[op][succeeded]);
    if (next.series.count) {
        next.title = text_release(&title);
        ARRAY_PUSH(&to->charts, next);
    }
    text_free(&title);
}

static void add_distributions(figure *to, const panel *shown) {
    unsigned threads = 0;
    ARRAY_EACH(each, &shown->cells) {
        if (each->threads <= threads || !each->asked_for)
            continue;
        threads = each->threads;
        for (op_kind op = 0; op < OP_OTHER; op++) {
            add_distribution(to, shown, threads, op, true);
            add_distribution(to, shown, threads, op, false);
        }
    }
}

/* A row for each share of updates, if there are several. */
static size_t columns_for(const experiment *shown) {
    size_t ranges = 0;
    ARRAY_EACH(each, &shown->panels)
        ranges += each->update_percent == shown->panels.items[0].update_percent;
    bool is_grid = ranges > 1 && ranges < shown->panels.count && ranges <= MAX_COLUMNS;
    return is_grid && shown->shows != SHOW_LATENCY ? ranges : 2;
}

figure plot_experiment(const experiment *shown) {
    bool latency = shown->shows == SHOW_LATENCY, crowded = false;
    figure plots = {.columns = columns_for(shown)};
    ARRAY_EACH(each, &shown->panels) {
        if (latency)
            add_distributions(&plots, each);
        else
            add_scaling(&plots, each, shown->shows);
        ARRAY_EACH(one, &each->cells)
            crowded |= one->threads > core_count();
    }
    text subtitle = {0};
    add_method(&subtitle, shown);
    if (!latency && shown->repeats > 1)
        text_add_string(&subtitle, ". Points are medians, whiskers extremes");
    if (crowded)
        text_add(&subtitle, ". %s outnumber cores", latency ? "Threads" : "Grey: threads");
    text_add_string(&subtitle, ".");
    plots.warning = was_disturbed(shown) ? "Other work took part of the cores" : NULL;
    plots.subtitle = text_release(&subtitle);
    plots.title = copy_string(shown->title ? shown->title
                              : latency    ? "Latency on real threads"
                                           : "Throughput on real threads");
    return plots;
}
