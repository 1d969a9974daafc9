#include "base/parallel.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <time.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/signals.h"

/* macOS gives a thread only 512 KiB unless asked. */
enum { WORKER_STACK = 8 << 20 };

typedef struct {
    atomic_size_t next;
    size_t count;
    parallel_task *task;
    void *context;
} task_queue;

typedef struct {
    task_queue *queue;
    unsigned number;
    pthread_t thread;
} worker;

static atomic_bool stopping;

unsigned core_count(void) {
#ifdef __linux__
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0)
        return (unsigned)CPU_COUNT(&allowed);
#endif
    long online = sysconf(_SC_NPROCESSORS_ONLN);
    return online > 0 ? (unsigned)online : 1;
}

static void *take_tasks(void *argument) {
    const worker *self = argument;
    task_queue *queue = self->queue;
    for (size_t index = queue->next++; index < queue->count; index = queue->next++)
        queue->task(queue->context, index, self->number);
    return NULL;
}

void parallel_for(size_t count, unsigned jobs, parallel_task *task, void *context) {
    task_queue queue = {.count = count, .task = task, .context = context};
    worker *workers = allocate(jobs, sizeof *workers);
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, WORKER_STACK);
    unsigned started = 1;
    for (; started < jobs && started < count; started++) {
        workers[started] = (worker){.queue = &queue, .number = started};
        if (pthread_create(&workers[started].thread, &attributes, take_tasks, &workers[started]))
            break;
    }
    pthread_attr_destroy(&attributes);
    workers[0].queue = &queue;
    take_tasks(&workers[0]);
    for (unsigned i = 1; i < started; i++)
        pthread_join(workers[i].thread, NULL);
    free(workers);
}

void request_stop(bool stop) {
    stopping = stop;
    if (is_terminating())
        stopping = true;
}

bool stop_requested(void) {
    return atomic_load_explicit(&stopping, memory_order_relaxed);
}

double clock_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}
