/* Real threads run in a child process. Each run starts from fresh memory, and a broken algorithm
 * can crash or hang without taking cset along.
 *
 * The parent tells a slow run from a stuck one by heartbeats in shared memory: each thread raises a
 * counter as its operations end. If none has risen for the timeout, the child is killed. That is a
 * deadlock only if every active thread has slept in one and the same wait for a lock throughout the
 * second half of that time; otherwise it is a stall, whose cause is unknown. */
#ifndef NATIVE_RUNTIME_CHILD_H
#define NATIVE_RUNTIME_CHILD_H

#include "algos/cset/native_runtime.h"
#include "base/text.h"

enum { MAX_NATIVE_THREADS = 1024 };

typedef enum {
    CHILD_FINISHED,
    CHILD_STOPPED,    /* by stop_requested */
    CHILD_CRASHED,    /* a signal, or a sanitizer's finding */
    CHILD_DEADLOCKED, /* every thread waits for a lock */
    CHILD_STALLED,    /* no operation ends, for some other reason */
    CHILD_GAVE_UP,    /* out of memory, threads or processes */
} child_end;

/* A thread's signs of life, which the parent watches. */
typedef struct {
    _Alignas(CSET_CACHE_LINE) _Atomic uint64_t beats; /* rises as operations end */
    _Atomic uint64_t lock_sleeps;                     /* in its present wait for a lock */
    _Atomic bool active;
} heartbeat;

/* Gives up after `timeout` seconds without a beat. Unless the child finished, `why` says how it
 * ended. Thread 0 is the one that calls `work`. */
child_end run_in_child(void (*work)(void *context), void *context, unsigned threads, double timeout,
                       problem *why);

/* Zeroed memory that the parent shares with later children. */
void *share_memory(size_t size);
void unshare_memory(void *memory, size_t size);

/* In the child. */
heartbeat *child_heartbeat(unsigned thread);
_Noreturn void child_give_up(const char *format, ...) PRINTF_LIKE(1, 2);

#endif
