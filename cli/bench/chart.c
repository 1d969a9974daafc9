#include "cli/bench/chart.h"

#include <math.h>
#include <string.h>

#include "cli/common/terminal.h"

/* In pixels. A chart's cell holds its plotting area, with the labels around. */
enum { CELL_WIDTH = 400, CELL_HEIGHT = 300, LEFT = 68, TOP = 34, WIDE = 312, HIGH = 212 };
enum { MARGIN = 16, LEAST_WIDTH = 800, LEGEND_TOP = 72, LINE = 20, LETTER = 7, SAMPLE = 34 };

typedef ARRAY(symbol) label_list;

/* Okabe and Ito's colours. Markers and dashes differ too, for print. */
static const char *const colours[] = {"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                      "#e69f00", "#56b4e9", "#000000"};
static const char *const markers[] = {"m-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0 -7 0",
                                      "m-3 -3h6v6h-6z", "m0 -4l4 7h-8z",
                                      "m0 -4.5l4.5 4.5l-4.5 4.5l-4.5 -4.5z", "m0 4l4 -7h-8z"};
static const char *const dashes[] = {"none", "6 3", "2 2"};

enum { MAX_STEPS = 6, MAX_DECADES = 8 };
#define CLOSEST_TICKS 0.07
#define OVERHANG 1.12

/* An axis of a chart: the values that it spans, and its ticks. */
typedef struct {
    bool logarithmic;
    double least, most;
    ARRAY(double) ticks; /* the caller frees them */
} scale;

/* From 0 to 1 along the axis. */
static double scale_place(const scale *self, double value) {
    if (!self->logarithmic)
        return value / self->most;
    return log(fmax(value, self->least) / self->least) / log(self->most / self->least);
}

static void span(scale *self, const chart *shown, bool vertical) {
    self->least = INFINITY;
    ARRAY_EACH(series, &shown->series) {
        ARRAY_EACH(point, &series->points) {
            double low = vertical ? point->low : point->x, high = vertical ? point->high : point->x;
            self->least = low > 0 ? fmin(self->least, low) : self->least;
            self->most = fmax(self->most, high);
        }
    }
    self->most = self->most > 0 ? self->most : 1;
    self->least = fmin(self->least, self->most);
}

static void tick_evenly(scale *self) {
    double step = pow(10, floor(log10(self->most)) - 1);
    for (int round = 0; self->most / step > MAX_STEPS; round++)
        step *= round % 3 == 1 ? 2.5 : 2;
    int steps = (int)ceil(self->most / step);
    for (int i = 0; i <= steps; i++)
        ARRAY_PUSH(&self->ticks, i * step);
    self->least = 0;
    self->most = steps * step;
}

static void tick_decades(scale *self) {
    int first = (int)floor(log10(self->least)), last = (int)floor(log10(self->most)) + 1;
    for (int power = first; power <= last; power += 1 + (last - first) / MAX_DECADES)
        ARRAY_PUSH(&self->ticks, pow(10, power));
    self->least = pow(10, first);
    self->most = pow(10, last);
}

static void tick_values(scale *self, const chart *shown) {
    self->least /= OVERHANG;
    self->most *= OVERHANG;
    const chart_series *longest = shown->series.items;
    ARRAY_EACH(series, &shown->series)
        longest = series->points.count > longest->points.count ? series : longest;
    for (size_t i = 0; longest && i < longest->points.count; i++) {
        double x = longest->points.items[i].x;
        if (!self->ticks.count ||
            scale_place(self, x) - scale_place(self, ARRAY_LAST(&self->ticks)) > CLOSEST_TICKS)
            ARRAY_PUSH(&self->ticks, x);
    }
}

static scale scale_of(const chart *shown, bool vertical) {
    axis_kind kind = vertical ? shown->y.kind : shown->x.kind;
    scale self = {.logarithmic = kind != AXIS_LINEAR};
    span(&self, shown, vertical);
    if (kind == AXIS_LINEAR)
        tick_evenly(&self);
    else if (kind != AXIS_COUNTS)
        tick_decades(&self);
    else
        tick_values(&self, shown);
    return self;
}

/* "0.25", "40", "2.5M", "10µs". */
static void add_tick_label(text *out, axis_kind kind, double value) {
    static const char *const counts[] = {"", "k", "M", "G", NULL};
    static const char *const times[] = {"ns", "µs", "ms", "s", NULL};
    const char *const *unit = kind == AXIS_TIMES ? times : counts;
    for (; unit[1] && value >= 1000; unit++)
        value /= 1000;
    text_add(out, "%.4g%s", value, *unit);
}

void chart_add(chart *self, symbol label, chart_point point) {
    size_t i = 0;
    while (i < self->series.count && self->series.items[i].label != label)
        i++;
    if (i == self->series.count)
        ARRAY_PUSH(&self->series, (chart_series){.label = label});
    ARRAY_PUSH(&self->series.items[i].points, point);
}

void figure_free(figure *self) {
    ARRAY_EACH(each, &self->charts) {
        ARRAY_EACH(series, &each->series)
            ARRAY_FREE(&series->points);
        ARRAY_FREE(&each->series);
        free(each->title);
    }
    ARRAY_FREE(&self->charts);
    free(self->title);
    free(self->subtitle);
}

static void add_words(text *out, double x, double y, const char *attributes, const char *words) {
    text safe = {0};
    text_add_safe(&safe, words);
    text_add(out, "<text x='%.1f' y='%.1f' %s>", x, y, attributes);
    for (const char *c = text_string(&safe); *c; c++)
        text_add(out, strchr("<>&", *c) ? "&#%d;" : "%c", *c);
    text_add_string(out, "</text>\n");
    text_free(&safe);
}

static size_t place_of(label_list *labels, symbol label) {
    size_t place = 0;
    while (place < labels->count && labels->items[place] != label)
        place++;
    if (place == labels->count)
        ARRAY_PUSH(labels, label);
    return place;
}

static void open_style(text *out, size_t place) {
    const char *colour = colours[place % COUNT_OF(colours)];
    text_add(out, "<g stroke='%s' fill='%s'>\n", colour, colour);
}

static void open_line(text *out, size_t place) {
    text_add(out, "<polyline fill='none' stroke-width='1.8' stroke-dasharray='%s' points='",
             dashes[place / COUNT_OF(colours) % COUNT_OF(dashes)]);
}

static void add_marker(text *out, size_t place, double x, double y) {
    text_add(out, "<path d='M%.1f %.1f%s'/>\n", x, y, markers[place % COUNT_OF(markers)]);
}

static double across(const scale *x, double value) {
    return WIDE * scale_place(x, value);
}

static double down(const scale *y, double value) {
    return HIGH * (1 - scale_place(y, value));
}

static void add_series(text *out, const chart *shown, const chart_series *series, size_t place,
                       const scale *x, const scale *y) {
    open_style(out, place);
    open_line(out, place);
    ARRAY_EACH(point, &series->points)
        text_add(out, "%.1f,%.1f ", across(x, point->x), down(y, point->y));
    text_add_string(out, "'/>\n");
    for (size_t i = 0; i < series->points.count && !shown->plain_lines; i++) {
        const chart_point *point = &series->points.items[i];
        if (point->high > point->low)
            text_add(out, "<path d='M%.1f %.1fh6h-3V%.1fh-3h6' fill='none'/>\n",
                     across(x, point->x) - 3, down(y, point->low), down(y, point->high));
        add_marker(out, place, across(x, point->x), down(y, point->y));
    }
    text_add_string(out, "</g>\n");
}

static void add_tick(text *out, double x, double y, const char *anchor, axis_kind kind,
                     double value) {
    text label = {0};
    add_tick_label(&label, kind, value);
    add_words(out, x, y, anchor, text_string(&label));
    text_free(&label);
}

static void add_axes(text *out, const chart *shown, const scale *x, const scale *y) {
    ARRAY_EACH(tick, &y->ticks) {
        text_add(out, "<path d='M0 %.1fh%d' stroke='#ddd'/>\n", down(y, *tick), WIDE);
        add_tick(out, -6, down(y, *tick) + 4, "text-anchor='end'", shown->y.kind, *tick);
    }
    ARRAY_EACH(tick, &x->ticks) {
        text_add(out, "<path d='M%.1f %dv4' stroke='#444'/>\n", across(x, *tick), HIGH);
        add_tick(out, across(x, *tick), HIGH + 17, "text-anchor='middle'", shown->x.kind, *tick);
    }
    text_add(out, "<path d='M0 0V%dH%d' fill='none' stroke='#444'/>\n", HIGH, WIDE);
    add_words(out, WIDE / 2.0, -12, "text-anchor='middle' font-weight='bold'", shown->title);
    add_words(out, WIDE / 2.0, HIGH + 35, "text-anchor='middle'", shown->x.label);
    add_words(out, -HIGH / 2.0, -48, "text-anchor='middle' transform='rotate(-90)'",
              shown->y.label);
}

static void add_chart(text *out, const chart *shown, label_list *labels) {
    scale x = scale_of(shown, false), y = scale_of(shown, true);
    if (shown->cores > 0 && x.ticks.count && ARRAY_LAST(&x.ticks) > shown->cores) {
        double edge = across(&x, shown->cores);
        text_add(out, "<path d='M%.1f 0H%dV%dH%.1fz' fill='#f2f2f2'/>\n", edge, WIDE, HIGH, edge);
    }
    add_axes(out, shown, &x, &y);
    ARRAY_EACH(series, &shown->series)
        add_series(out, shown, series, place_of(labels, series->label), &x, &y);
    ARRAY_FREE(&x.ticks);
    ARRAY_FREE(&y.ticks);
}

/* Tells where it ends. */
static double add_legend(text *out, const label_list *labels, double width) {
    double x = MARGIN, y = LEGEND_TOP;
    for (size_t place = 0; place < labels->count; place++) {
        double length = SAMPLE + LETTER * (double)display_width(labels->items[place]) + MARGIN;
        if (x > MARGIN && x + length > width) {
            x = MARGIN;
            y += LINE;
        }
        open_style(out, place);
        open_line(out, place);
        text_add(out, "%.1f,%.1f %.1f,%.1f'/>\n", x, y, x + 28, y);
        add_marker(out, place, x + 14, y);
        text_add_string(out, "</g>\n");
        add_words(out, x + SAMPLE, y + 4, "", labels->items[place]);
        x += length;
    }
    return y + LINE / 2.0;
}

void view_figure(text *out, const figure *shown) {
    label_list labels = {0};
    ARRAY_EACH(each, &shown->charts)
        ARRAY_EACH(series, &each->series)
            place_of(&labels, series->label);
    double width = fmax(LEAST_WIDTH, (double)shown->columns * CELL_WIDTH);
    double zoom = shown->charts.count == 1 ? 1.6 : 1;
    text body = {0};
    add_words(&body, MARGIN, 28, "font-size='17' font-weight='bold'", shown->title);
    add_words(&body, MARGIN, 48, "fill='#555'", shown->subtitle);
    if (shown->warning)
        add_words(&body, width - MARGIN, 28, "fill='#b00000' text-anchor='end'", shown->warning);
    double top = add_legend(&body, &labels, width), height = top;
    for (size_t i = 0; i < shown->charts.count; i++) {
        size_t row = i / shown->columns, column = i % shown->columns;
        text_add(&body, "<g transform='translate(%zu %.0f) scale(%g) translate(%d %d)'>\n",
                 column * CELL_WIDTH, top + (double)row * CELL_HEIGHT, zoom, LEFT, TOP);
        add_chart(&body, &shown->charts.items[i], &labels);
        text_add_string(&body, "</g>\n");
        height = top + (double)(row + 1) * CELL_HEIGHT * zoom;
    }
    text_add(out,
             "<svg xmlns='http://www.w3.org/2000/svg' width='%.0f' height='%.0f' "
             "viewBox='0 0 %.0f %.0f' font-family='sans-serif' font-size='12'>\n"
             "<rect width='100%%' height='100%%' fill='white'/>\n%s</svg>\n",
             width, height, width, height, text_string(&body));
    text_free(&body);
    ARRAY_FREE(&labels);
}
