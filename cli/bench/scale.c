#include "cli/bench/scale.h"

#include <math.h>

enum { MAX_STEPS = 6, MAX_DECADES = 8 };
#define CLOSEST_TICKS 0.07
#define OVERHANG 1.12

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

scale scale_of(const chart *shown, bool vertical) {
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

double scale_place(const scale *self, double value) {
    if (!self->logarithmic)
        return value / self->most;
    return log(fmax(value, self->least) / self->least) / log(self->most / self->least);
}

void add_tick_label(text *out, axis_kind kind, double value) {
    static const char *const counts[] = {"", "k", "M", "G", NULL};
    static const char *const times[] = {"ns", "µs", "ms", "s", NULL};
    const char *const *unit = kind == AXIS_TIMES ? times : counts;
    for (; unit[1] && value >= 1000; unit++)
        value /= 1000;
    text_add(out, "%.4g%s", value, *unit);
}
