/* Counts of durations, in eight buckets to each doubling, so a percentile is within 7%. */
#ifndef NATIVE_HISTOGRAM_H
#define NATIVE_HISTOGRAM_H

#include <stdint.h>

enum { BUCKETS_A_DOUBLING = 8, HISTOGRAM_BUCKETS = 36 * BUCKETS_A_DOUBLING };

typedef struct {
    uint64_t counts[HISTOGRAM_BUCKETS];
} histogram;

void histogram_count(histogram *self, uint64_t nanoseconds);
void histogram_add(histogram *self, const histogram *more);
uint64_t histogram_total(const histogram *self);
/* The shortest duration in a bucket, which may be the one past the last. */
uint64_t bucket_start(unsigned bucket);
/* The middle of the bucket that holds that share of the durations, from 0 to 1. 0 if empty. */
double histogram_quantile(const histogram *self, double share);

#endif
