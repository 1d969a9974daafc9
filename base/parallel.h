/* Independent tasks spread over the cores, and the request to stop that long work polls. */
#ifndef BASE_PARALLEL_H
#define BASE_PARALLEL_H

#include <stdbool.h>
#include <stddef.h>

/* The cores that this process may use. */
unsigned core_count(void);

/* Calls task(context, index, worker) once for each index below `count`, in rising order of
 * start, on `jobs` threads of which the caller's is worker 0. */
typedef void parallel_task(void *context, size_t index, unsigned worker);
void parallel_for(size_t count, unsigned jobs, parallel_task *task, void *context);

/* Safe in a signal handler. After SIGTERM the request cannot be withdrawn (signals.h). */
void request_stop(bool stop);
bool stop_requested(void);

/* Seconds since some fixed instant. */
double clock_seconds(void);

#endif
