/* An experiment's results as a table, as JSON and as plots. */
#ifndef CLI_BENCH_VIEWS_H
#define CLI_BENCH_VIEWS_H

#include "cli/bench/experiment.h"
#include "cli/bench/outputs.h"

void view_experiment(text *out, const experiment *shown);
void add_experiment_json(cJSON *document, const experiment *shown);
figure plot_experiment(const experiment *shown);

/* "range 2,000, 20% updates" */
void add_workload(text *out, int64_t range, unsigned update_percent);
/* "3 runs of 0.2 s after 0.05 s of warm-up, on 2 cores" */
void add_method(text *out, const experiment *shown);

#endif
