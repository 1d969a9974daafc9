#include "native/histogram.h"

enum { FINE_BITS = 3 };

void histogram_count(histogram *self, uint64_t nanoseconds) {
    unsigned shift = 63 - FINE_BITS - (unsigned)__builtin_clzll(nanoseconds | BUCKETS_A_DOUBLING);
    uint64_t bucket = (uint64_t)shift * BUCKETS_A_DOUBLING + (nanoseconds >> shift);
    self->counts[bucket < HISTOGRAM_BUCKETS ? bucket : HISTOGRAM_BUCKETS - 1]++;
}

void histogram_add(histogram *self, const histogram *more) {
    for (unsigned bucket = 0; bucket < HISTOGRAM_BUCKETS; bucket++)
        self->counts[bucket] += more->counts[bucket];
}

uint64_t histogram_total(const histogram *self) {
    uint64_t total = 0;
    for (unsigned bucket = 0; bucket < HISTOGRAM_BUCKETS; bucket++)
        total += self->counts[bucket];
    return total;
}

uint64_t bucket_start(unsigned bucket) {
    if (bucket < BUCKETS_A_DOUBLING)
        return bucket;
    return (uint64_t)(BUCKETS_A_DOUBLING + bucket % BUCKETS_A_DOUBLING)
           << (bucket / BUCKETS_A_DOUBLING - 1);
}

double histogram_quantile(const histogram *self, double share) {
    double wanted = share * (double)histogram_total(self), seen = 0;
    for (unsigned bucket = 0; bucket < HISTOGRAM_BUCKETS; bucket++) {
        seen += (double)self->counts[bucket];
        if (self->counts[bucket] && seen >= wanted)
            return (double)(bucket_start(bucket) + bucket_start(bucket + 1) - 1) / 2;
    }
    return 0;
}
