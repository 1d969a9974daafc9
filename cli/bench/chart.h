/* Line charts in a grid, as one SVG image with one legend. */
#ifndef CLI_BENCH_CHART_H
#define CLI_BENCH_CHART_H

#include "base/intern.h"
#include "base/memory.h"
#include "base/text.h"

/* With a whisker from `low` to `high`, if they differ. */
typedef struct {
    double x, y, low, high;
} chart_point;

typedef struct {
    symbol label;
    ARRAY(chart_point) points; /* by rising x */
} chart_series;

typedef enum {
    AXIS_LINEAR,  /* from zero */
    AXIS_DECADES, /* logarithmic */
    AXIS_TIMES,   /* the same, of nanoseconds */
    AXIS_COUNTS,  /* logarithmic, with a tick at each value: for x */
} axis_kind;

typedef struct {
    const char *label;
    axis_kind kind;
} chart_axis;

typedef struct {
    char *title;
    chart_axis x, y;
    bool plain_lines; /* no markers */
    double cores;     /* shades what lies beyond this x; or 0 */
    ARRAY(chart_series) series;
} chart;

typedef struct {
    char *title, *subtitle;
    size_t columns;
    ARRAY(chart) charts;
    const char *warning; /* or NULL; not owned */
} figure;

/* To the series of that label, which it starts if need be. */
void chart_add(chart *self, symbol label, chart_point point);
void figure_free(figure *self);
void view_figure(text *out, const figure *shown);

#endif
