/* A plain sequential list under the workload of cds_list.cpp: what a thread could do if it were
 * alone and knew it. Its nodes come from cset's pool.
 *
 *   bare_list RANGE UPDATE_PERCENT SECONDS     prints operations per second */
#include <signal.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/time.h>
#include <time.h>

#include "native/runtime/pool.h"

typedef struct node {
    int64_t key;
    struct node *next;
} node;

static node tail = {INT64_MAX, NULL}, head = {INT64_MIN, &tail};
static volatile sig_atomic_t over;

static node *predecessor(int64_t key) {
    node *prev = &head;
    while (prev->next->key < key)
        prev = prev->next;
    return prev;
}

static bool insert(int64_t key) {
    node *prev = predecessor(key);
    if (prev->next->key == key)
        return false;
    node *fresh = pool_take(sizeof *fresh, 0);
    *fresh = (node){key, prev->next};
    prev->next = fresh;
    return true;
}

static bool erase(int64_t key) {
    node *prev = predecessor(key), *victim = prev->next;
    if (victim->key != key)
        return false;
    prev->next = victim->next;
    pool_give(victim, 0);
    return true;
}

static void end_run(int number) {
    over = number;
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

int main(int argc, char **argv) {
    if (argc != 4)
        return fputs("usage: bare_list RANGE UPDATE_PERCENT SECONDS\n", stderr), 2;
    uint64_t range = strtoull(argv[1], NULL, 10), update = strtoull(argv[2], NULL, 10);
    long microseconds = (long)(strtod(argv[3], NULL) * 1e6);
    for (int64_t key = (int64_t)range; key > 0; key -= 2)
        insert(key);

    signal(SIGALRM, end_run);
    struct itimerval alarm = {.it_value = {microseconds / 1000000, microseconds % 1000000}};
    double start = now();
    setitimer(ITIMER_REAL, &alarm, NULL);
    uint64_t x = 0x9e3779b97f4a7c15, done = 0, found = 0;
    for (; !over; done++) {
        x ^= x << 13, x ^= x >> 7, x ^= x << 17;
        int64_t key = 1 + (int64_t)((x >> 32) * range >> 32);
        uint64_t roll = (x & UINT32_MAX) * 200 >> 32;
        found += roll < update       ? insert(key)
                 : roll < 2 * update ? erase(key)
                                     : predecessor(key)->next->key == key;
    }
    printf("%.0f\n", (double)done / (now() - start));
    return found == 0; /* which keeps the searches from being optimized away */
}
