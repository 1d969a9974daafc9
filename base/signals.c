#include "base/signals.h"

#include <assert.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/parallel.h"

enum { SECONDS_TO_CLEAN_UP = 3 };

static atomic_int ending_signal, deferrals;

/* SA_ONSTACK, since the signal may find a fiber with little stack left. */
static void handle(int number, void (*handler)(int), int flags) {
    struct sigaction action = {.sa_handler = handler, .sa_flags = flags | SA_ONSTACK};
    sigemptyset(&action.sa_mask);
    sigaction(number, &action, NULL);
}

static void on_interrupt(int number) {
    (void)number;
    request_stop(true);
}

void catch_interrupts(void) {
    handle(SIGINT, on_interrupt, SA_RESTART);
}

void interrupt_waits(bool on) {
    struct sigaction present;
    if (sigaction(SIGINT, NULL, &present) == 0 && present.sa_handler == on_interrupt)
        handle(SIGINT, on_interrupt, on ? 0 : SA_RESTART);
}

static void end_now(int unused) {
    (void)unused;
    sigset_t ending;
    sigemptyset(&ending);
    sigaddset(&ending, ending_signal);
    handle(ending_signal, SIG_DFL, 0);
    pthread_sigmask(SIG_UNBLOCK, &ending, NULL);
    raise(ending_signal);
    _exit(128 + ending_signal); /* the first process of a container is deaf to its own signal */
}

void terminate_by(int number) {
    int none = 0;
    if (!atomic_compare_exchange_strong(&ending_signal, &none, number))
        return;
    if (deferrals == 0)
        end_now(0);
    request_stop(true);
    handle(SIGALRM, end_now, 0);
    alarm(SECONDS_TO_CLEAN_UP);
}

bool is_terminating(void) {
    return ending_signal != 0;
}

void defer_termination(void) {
    deferrals++;
}

void allow_termination(void) {
    int left = --deferrals;
    assert(left >= 0);
    if (left == 0 && ending_signal)
        end_now(0);
}

/* What the parent holds is not the child's to clean up. */
static void forget_deferrals(void) {
    deferrals = 0;
}

void catch_termination(void) {
    static const int numbers[] = {SIGTERM, SIGHUP, SIGQUIT};
    pthread_atfork(NULL, NULL, forget_deferrals);
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        struct sigaction present;
        if (sigaction(numbers[i], NULL, &present) == 0 && present.sa_handler == SIG_DFL)
            handle(numbers[i], terminate_by, 0);
    }
}
