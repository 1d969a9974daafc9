/* The four forms in which `bench` and `model` give their results. */
#ifndef CLI_BENCH_OUTPUTS_H
#define CLI_BENCH_OUTPUTS_H

#include "cli/bench/chart.h"
#include "cli/common/reply.h"

#define OUTPUT_FLAGS                                                                               \
    JSON_FLAG, FLAG("--csv", "FILE", ARG_OUTPUT, "write the results as CSV"),                      \
        FLAG("--svg", "FILE", ARG_OUTPUT, "write the plots as SVG")

/* The CSV has a row for each of the JSON's "results". Frees `said` and `plots`. */
bool send_outputs(const arguments *given, reply *said, figure *plots, problem *why);

/* Three digits and a letter: "1.25M". */
typedef struct {
    char letters[24];
} short_number;
short_number shortened(double number);
/* "412 ns", "1.30 ms". */
short_number as_duration(double nanoseconds);
/* "range 2,000, 20% updates" */
void add_workload(text *out, int64_t range, unsigned update_percent);
/* Fills `share` of `width` columns. */
void add_bar(text *out, double share, size_t width);

#endif
