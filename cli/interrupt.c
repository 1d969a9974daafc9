#include "cli/interrupt.h"

#include <signal.h>

#include "base/parallel.h"

static void on_interrupt(int number) {
    (void)number;
    request_stop(true);
}

/* SA_ONSTACK, since the signal may find a fiber with little stack left. */
void catch_interrupts(void) {
    struct sigaction action = {.sa_handler = on_interrupt, .sa_flags = SA_RESTART | SA_ONSTACK};
    sigemptyset(&action.sa_mask);
    sigaction(SIGINT, &action, NULL);
}
