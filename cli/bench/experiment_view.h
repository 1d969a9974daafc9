/* An experiment's results as a table, as JSON and as plots. */
#ifndef CLI_BENCH_EXPERIMENT_VIEW_H
#define CLI_BENCH_EXPERIMENT_VIEW_H

#include "cli/bench/outputs.h"
#include "native/experiment.h"

void view_experiment(text *out, const experiment *shown);
void add_experiment_json(cJSON *document, const experiment *shown);
figure plot_experiment(const experiment *shown);

#endif
