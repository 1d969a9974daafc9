/* The cost model's results as a table, as JSON and as plots. */
#ifndef CLI_BENCH_COST_VIEW_H
#define CLI_BENCH_COST_VIEW_H

#include "cli/bench/outputs.h"
#include "native/cost_model.h"

void view_costs(reply *said, const cost_table *shown);
figure plot_costs(const cost_table *shown);

#endif
