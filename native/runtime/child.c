#include "native/runtime/child.h"

#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/parallel.h"
#include "native/runtime/sanitizers.h"

enum { TICK_MILLISECONDS = 25 };

typedef struct {
    _Atomic bool gave_up;
    problem why;
    heartbeat heartbeats[MAX_NATIVE_THREADS + 1];
} shared_state;

static shared_state *shared;

#if UNDER_THREAD_SANITIZER
/* It would otherwise sleep for a second as each run exits. */
const char *__tsan_default_options(void);
const char *__tsan_default_options(void) {
    return "atexit_sleep_ms=0";
}
#endif

void *share_memory(size_t size) {
    void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED)
        out_of_memory();
    return memory;
}

void unshare_memory(void *memory, size_t size) {
    munmap(memory, size);
}

heartbeat *child_heartbeat(unsigned thread) {
    return &shared->heartbeats[thread];
}

void child_give_up(const char *format, ...) {
    while (atomic_exchange(&shared->gave_up, true))
        pause();
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(shared->why.message, sizeof shared->why.message, format, arguments);
    va_end(arguments);
    _exit(0);
}

/* The parent never writes to the lifeline, so the read ends only if the parent has died. */
static void *follow_parent(void *lifeline) {
    char unused;
    while (read((int)(intptr_t)lifeline, &unused, 1) < 0 && errno == EINTR)
        continue;
    _exit(0);
}

static _Noreturn void be_child(void (*work)(void *), void *context, int lifeline) {
    static const int faults[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGTRAP};
    for (size_t i = 0; i < COUNT_OF(faults); i++)
        signal(faults[i], SIG_DFL);
    signal(SIGINT, SIG_IGN);
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    pthread_t follower;
    if (pthread_create(&follower, NULL, follow_parent, (void *)(intptr_t)lifeline) == 0)
        pthread_detach(follower);
    work(context);
    _exit(0);
}

static uint64_t all_beats(unsigned threads) {
    uint64_t beats = 0;
    for (unsigned thread = 0; thread <= threads; thread++)
        beats += shared->heartbeats[thread].beats;
    return beats;
}

/* A thread that has slept both before and since the `earlier` counts is still in the same wait. */
static bool all_wait_for_locks(unsigned threads, const uint64_t *earlier) {
    bool any = false;
    for (unsigned thread = 0; thread <= threads; thread++) {
        const heartbeat *each = &shared->heartbeats[thread];
        if (each->active && (earlier[thread] == 0 || each->lock_sleeps <= earlier[thread]))
            return false;
        any |= each->active;
    }
    return any;
}

/* Counts ticks and not time, so that suspending the job is not taken for a hang. */
static child_end watch(int lifeline, unsigned threads, double timeout) {
    uint64_t most = 2 + (uint64_t)(timeout * 1000 / TICK_MILLISECONDS), quiet = 0, beats = 0;
    uint64_t sleeps[MAX_NATIVE_THREADS + 1] = {0};
    while (poll(&(struct pollfd){lifeline, POLLIN, 0}, 1, TICK_MILLISECONDS) <= 0) {
        if (stop_requested())
            return CHILD_STOPPED;
        uint64_t before = beats;
        beats = all_beats(threads);
        quiet = beats == before ? quiet + 1 : 0;
        for (unsigned thread = 0; thread <= threads && quiet == most / 2; thread++)
            sleeps[thread] = shared->heartbeats[thread].lock_sleeps;
        if (quiet == most)
            return all_wait_for_locks(threads, sleeps) ? CHILD_DEADLOCKED : CHILD_STALLED;
    }
    return CHILD_FINISHED;
}

static child_end end_of(int status, problem *why) {
    if (shared->gave_up) {
        *why = shared->why;
        return CHILD_GAVE_UP;
    }
    if (WIFSIGNALED(status)) {
        problem_set(why, "the run was ended by a signal: %s", strsignal(WTERMSIG(status)));
        bool from_outside = WTERMSIG(status) == SIGKILL || WTERMSIG(status) == SIGTERM;
        return from_outside ? CHILD_GAVE_UP : CHILD_CRASHED;
    }
    if (WEXITSTATUS(status) == 0)
        return CHILD_FINISHED;
    problem_set(why, "the run exited with status %d, as it does after a sanitizer's report",
                WEXITSTATUS(status));
    return CHILD_CRASHED;
}

static child_end supervise(pid_t child, int lifeline, unsigned threads, double timeout,
                           problem *why) {
    child_end end = watch(lifeline, threads, timeout);
    if (end != CHILD_FINISHED)
        kill(child, SIGKILL);
    int status = 0;
    while (waitpid(child, &status, 0) < 0 && errno == EINTR)
        continue;
    if (end == CHILD_FINISHED)
        return end_of(status, why);
    if (end == CHILD_STOPPED)
        problem_set(why, "interrupted");
    else
        problem_set(why, "no operation ended for %g s%s", timeout,
                    end == CHILD_DEADLOCKED ? ", and every thread waits for a lock" : "");
    return end;
}

static child_end cannot_start(problem *why) {
    problem_set(why, "cannot start a process: %s", strerror(errno));
    return CHILD_GAVE_UP;
}

/* Each process holds one end of the lifeline, and sees by it when the other is gone. */
child_end run_in_child(void (*work)(void *), void *context, unsigned threads, double timeout,
                       problem *why) {
    int lifeline[2];
    if (socketpair(AF_UNIX, SOCK_STREAM, 0, lifeline) != 0)
        return cannot_start(why);
    shared = share_memory(sizeof *shared);
    fflush(NULL);
    pid_t child = fork();
    if (child == 0) {
        close(lifeline[0]);
        be_child(work, context, lifeline[1]);
    }
    close(lifeline[1]);
    child_end end =
        child < 0 ? cannot_start(why) : supervise(child, lifeline[0], threads, timeout, why);
    close(lifeline[0]);
    unshare_memory(shared, sizeof *shared);
    return end;
}
