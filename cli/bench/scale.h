/* An axis of a chart: the values that it spans, and its ticks. */
#ifndef CLI_BENCH_SCALE_H
#define CLI_BENCH_SCALE_H

#include "cli/bench/chart.h"

typedef struct {
    bool logarithmic;
    double least, most;
    ARRAY(double) ticks; /* the caller frees them */
} scale;

scale scale_of(const chart *shown, bool vertical);
/* From 0 to 1 along the axis. */
double scale_place(const scale *self, double value);
/* "0.25", "40", "2.5M", "10µs". */
void add_tick_label(text *out, axis_kind kind, double value);

#endif
