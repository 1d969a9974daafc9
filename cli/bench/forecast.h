/* What `model` works out: the coherence model for each algorithm at each number of threads. */
#ifndef CLI_BENCH_FORECAST_H
#define CLI_BENCH_FORECAST_H

#include "cli/bench/outputs.h"
#include "native/coherence.h"

typedef struct {
    const cset_algorithm *algorithm;
    uint32_t threads;
    modelled_cost cost;
    bool known;
    char *failure; /* or NULL; a point that was interrupted is just not known */
} forecast_point;

typedef struct {
    workload load; /* `operations` is for all threads together, and `threads` is the most */
    unsigned transfer_nanoseconds;
    ARRAY(forecast_point) points; /* by algorithm, then by number of threads */
} forecast;

void view_forecast(reply *said, const forecast *shown);
figure plot_forecast(const forecast *shown);

#endif
