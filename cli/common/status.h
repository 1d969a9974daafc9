/* The exit status of both programs. */
#ifndef CLI_COMMON_STATUS_H
#define CLI_COMMON_STATUS_H

typedef enum {
    STATUS_FINE = 0,
    STATUS_FAILED = 1,    /* a violation that fails the run, or a requirement not met */
    STATUS_BAD_INPUT = 2, /* or bad usage, or output that could not be written */
    STATUS_NO_ANSWER = 3,
} exit_status;

/* Bad input outweighs a failure, and a failure outweighs no answer. */
static inline exit_status worse_status(exit_status one, exit_status other) {
    if (one == STATUS_BAD_INPUT || other == STATUS_FINE)
        return one;
    return one == STATUS_FAILED && other == STATUS_NO_ANSWER ? one : other;
}

#endif
