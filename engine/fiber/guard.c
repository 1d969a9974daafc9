#include "engine/fiber/guard.h"

#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

#include "base/memory.h"

enum { SIGNAL_STACK = 1 << 16, TICK_MICROSECONDS = 1000000 / GUARD_TICKS_PER_SECOND };

static const int fatal_signals[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGABRT};
static struct sigaction earlier_actions[COUNT_OF(fatal_signals)];
static guard_handler *_Atomic current_handler;
static void (*_Atomic thread_end_handler)(void);
static pthread_key_t thread_end_key;

static _Thread_local bool guarded;
static _Thread_local void *signal_stack;

#ifdef __linux__
static _Thread_local timer_t ticker;
static _Thread_local bool ticking;

static void start_ticking(void) {
    struct sigevent to_me = {.sigev_notify = SIGEV_THREAD_ID, .sigev_signo = SIGVTALRM};
    to_me._sigev_un._tid = gettid();
    struct timespec tick = {.tv_nsec = TICK_MICROSECONDS * 1000L};
    ticking = timer_create(CLOCK_THREAD_CPUTIME_ID, &to_me, &ticker) == 0;
    if (ticking)
        timer_settime(ticker, 0, &(struct itimerspec){tick, tick}, NULL);
}

static void stop_ticking(void) {
    if (ticking)
        timer_delete(ticker);
}
#else
/* One timer for the process; its signal goes to the thread that is running. */
static void start_ticking(void) {
    struct timeval tick = {.tv_usec = TICK_MICROSECONDS};
    setitimer(ITIMER_VIRTUAL, &(struct itimerval){tick, tick}, NULL);
}

static void stop_ticking(void) {
}
#endif

/* NULL where we do not know how to tell. */
static const void *instruction_of(const ucontext_t *context) {
#if defined(__linux__) && defined(__x86_64__)
    return (const void *)context->uc_mcontext.gregs[REG_RIP];
#elif defined(__linux__) && defined(__aarch64__)
    return (const void *)context->uc_mcontext.pc;
#else
    (void)context;
    return NULL;
#endif
}

static void on_signal(int signal, siginfo_t *info, void *context) {
    guard_handler *handler = current_handler;
    if (handler)
        handler(signal, info->si_addr, instruction_of(context));
    for (size_t i = 0; i < COUNT_OF(fatal_signals); i++) {
        if (signal != fatal_signals[i])
            continue;
        /* A fault happens again on return, with its address intact for a sanitizer to report. */
        sigaction(signal, &earlier_actions[i], NULL);
        if (signal == SIGABRT || signal == SIGTRAP || info->si_code <= 0)
            raise(signal);
    }
}

static void end_thread(void *unused) {
    (void)unused;
    stop_ticking();
    if (signal_stack)
        sigaltstack(&(stack_t){.ss_flags = SS_DISABLE, .ss_size = SIGNAL_STACK}, NULL);
    free(signal_stack);
    thread_end_handler();
}

/* A child process inherits no timer. */
static void resume_after_fork(void) {
    if (guarded)
        start_ticking();
}

/* SA_NODEFER, because the handler may leave without returning. */
void guard_catch_signals(void) {
    struct sigaction action = {.sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER | SA_RESTART};
    action.sa_sigaction = on_signal;
    sigemptyset(&action.sa_mask);
    for (size_t i = 0; i < COUNT_OF(fatal_signals); i++) {
        struct sigaction earlier;
        sigaction(fatal_signals[i], &action, &earlier);
        if (earlier.sa_sigaction != on_signal)
            earlier_actions[i] = earlier;
    }
    sigaction(SIGVTALRM, &action, NULL);
}

static void install_handlers(void) {
    guard_catch_signals();
    pthread_key_create(&thread_end_key, end_thread);
    pthread_atfork(NULL, NULL, resume_after_fork);
}

/* A handler cannot run on the stack that has just overflowed. A sanitizer brings its own. */
static void provide_signal_stack(void) {
    stack_t present;
    if (sigaltstack(NULL, &present) == 0 && !(present.ss_flags & SS_DISABLE))
        return;
    signal_stack = reallocate(NULL, 1, SIGNAL_STACK);
    sigaltstack(&(stack_t){.ss_sp = signal_stack, .ss_size = SIGNAL_STACK}, NULL);
}

void guard_this_thread(guard_handler *handler, void (*at_thread_end)(void)) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    if (guarded)
        return;
    guarded = true;
    current_handler = handler;
    thread_end_handler = at_thread_end;
    pthread_once(&once, install_handlers);
    pthread_setspecific(thread_end_key, &guarded);
    provide_signal_stack();
    start_ticking();
}
