/* An experiment in the terminal. */
#include <math.h>
#include <string.h>

#include "base/parallel.h"
#include "cli/bench/views.h"
#include "native/catalog.h"

enum { FIGURES_WIDTH = 58, LONGEST_BAR = 30, SHORTEST_BAR = 5, BUCKETS_A_COLUMN = 4 };
/* The histograms run from 16 ns to 262 us, and their ends take in what lies beyond. */
enum { FIRST_BUCKET = 2 * BUCKETS_A_DOUBLING, SPARK_COLUMNS = 28 };

void add_workload(text *out, int64_t range, unsigned update_percent) {
    text_add_string(out, "range ");
    text_add_count(out, (unsigned long long)range, "", "");
    text_add(out, ", %u%% updates", update_percent);
}

void add_method(text *out, const experiment *shown) {
    text_add_count(out, shown->repeats, "run", "runs");
    text_add(out, " of %g s after %g s of warm-up, on ", shown->times.seconds,
             shown->times.warm_up);
    text_add_count(out, core_count(), "core", "cores");
}

static size_t label_width(const panel *shown) {
    size_t widest = strlen("algorithm");
    ARRAY_EACH(each, &shown->cells)
        if (is_shown(each) && display_width(each->who.label) > widest)
            widest = display_width(each->who.label);
    return widest + 2;
}

static void begin_heading(text *out, size_t width) {
    text_add_styled(out, DIM, "  %-*s threads", (int)width - 2, "algorithm");
}

static void begin_row(text *out, const cell *shown, size_t width) {
    text_add_styled(out, PLAIN, "  %s", shown->who.label);
    text_pad(out, width);
    text_add(out, " %6u%c", shown->threads, shown->threads > core_count() ? '*' : ' ');
}

static void add_figures(text *out, const panel *within, const cell *shown) {
    summary rate = summarize(&shown->rates);
    text_add(out, " %7s ", shortened(rate.median).letters);
    if (shown->rates.count > 1)
        text_add(out, "±%4.1f%%", fmin(99.9, 50 * (rate.most - rate.least) / rate.median));
    else
        text_add(out, "%6s", "");
    text_add(out, " %6.2f %8s %8.4f %9.4f  ", ratio_to_baseline(within, shown),
             as_duration(summarize(&shown->cpu_costs).median * 1e9).letters,
             per_operation(shown, shown->counts.restarts),
             per_operation(shown, shown->counts.failed_cas));
}

static void add_throughput(text *out, const panel *shown) {
    size_t width = label_width(shown), used = width + FIGURES_WIDTH + 2;
    size_t room = terminal_width() > used + SHORTEST_BAR ? terminal_width() - used : SHORTEST_BAR;
    double best = 0;
    ARRAY_EACH(each, &shown->cells)
        best = each->asked_for ? fmax(best, summarize(&each->rates).median) : best;
    begin_heading(out, width);
    text_add_styled(out, DIM, "   ops/s spread  × seq   CPU/op restarts CAS fails");
    text_add_string(out, "\n");
    ARRAY_EACH(each, &shown->cells) {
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

static void add_latency_row(text *out, const cell *shown, size_t width, const char *what,
                            bool succeeded, const histogram *times) {
    static const double shares[] = {0.5, 0.99, 0.999};
    if (!histogram_total(times))
        return;
    begin_row(out, shown, width);
    text_add(out, " %-6s %-6s", what, succeeded ? "ok" : "failed");
    for (size_t i = 0; i < COUNT_OF(shares); i++)
        text_add(out, " %8s", as_duration(histogram_quantile(times, shares[i])).letters);
    text_add_string(out, "  ");
    add_sparkline(out, times);
    text_add_string(out, "\n");
}

static void add_latencies(text *out, const panel *shown, bool by_operation) {
    size_t width = label_width(shown);
    text_add_string(out, "\n");
    begin_heading(out, width);
    text_add_styled(out, DIM,
                    " latency         median      99%%    99.9%%  16 ns       1 us       65 us");
    text_add_string(out, "\n");
    ARRAY_EACH(each, &shown->cells) {
        for (int succeeded = 1; succeeded >= 0 && is_shown(each) && !each->failure; succeeded--) {
            histogram all = latency_of(each, succeeded);
            if (!by_operation)
                add_latency_row(out, each, width, "all", succeeded, &all);
            for (op_kind op = 0; by_operation && op < OP_OTHER; op++)
                add_latency_row(out, each, width, op_kind_name(op), succeeded,
                                &each->counts.latency[op][succeeded]);
        }
    }
}

static void add_panel(text *out, const experiment *whole, const panel *shown) {
    text heading = {0};
    add_workload(&heading, shown->range, shown->update_percent);
    text_add_styled(out, BOLD, "%s", text_string(&heading));
    text_free(&heading);
    ARRAY_EACH(each, &shown->cells)
        if (each->rates.count && each == baseline_cell(shown, each->who.algorithm->structure))
            text_add(out, "; %s alone does %s ops/s", each->who.algorithm->name,
                     shortened(summarize(&each->rates).median).letters);
    text_add_string(out, "\n");
    add_throughput(out, shown);
    if (whole->shows == SHOW_LATENCY || whole->panels.count == 1)
        add_latencies(out, shown, whole->shows == SHOW_LATENCY);
    text_add_string(out, "\n");
}

static void add_notes(text *out, const experiment *shown) {
    bool crowded = false, unpinned = false, failed = false;
    ARRAY_EACH(each, &shown->panels) {
        ARRAY_EACH(one, &each->cells) {
            crowded |= one->threads > core_count();
            unpinned |= one->unpinned;
            failed |= one->failure != NULL;
        }
    }
    add_method(out, shown);
    text_add(out, ", threads %spinned. Restarts and CAS fails are\n", unpinned ? "not " : "");
    text_add_string(
        out,
        "for one operation. Throughput is the median run's; its spread is half the runs' range.\n");
    if (!failed)
        text_add_string(out, "After each run the contents matched the successful updates.\n");
    if (crowded)
        text_add_string(out, "* Threads outnumber cores, so they take turns: this does not show "
                             "scaling. Try `model`.\n");
    if (was_disturbed(shown))
        text_add_string(out, "Other work took part of the cores, so these figures are too low.\n");
    if (native_sanitizer_flag())
        text_add_string(out, "This build runs under a sanitizer, which makes it far slower.\n");
    if (shown->cut_short)
        text_add_string(out, "Interrupted: some results have fewer runs, or are missing.\n");
}

void view_experiment(text *out, const experiment *shown) {
    if (shown->title)
        text_add(out, "%s\n\n", shown->title);
    ARRAY_EACH(each, &shown->panels)
        add_panel(out, shown, each);
    add_notes(out, shown);
}
