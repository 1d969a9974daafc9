/* What a file may ask of us; cset-trace(5) lists the same figures. */
#ifndef TRACES_LIMITS_H
#define TRACES_LIMITS_H

enum {
    MEBIBYTE = 1 << 20,
    MAX_BYTES = 64 * MEBIBYTE, /* in one event, and in the header */
    MAX_VALUES = 4000000,      /* likewise */
    MAX_NESTING = 100,
    LONGEST_NUMBER = 63,            /* characters; cJSON reads no further */
    LONGEST_NAME = 4096,            /* bytes in an algorithm, operation, field or source position */
    MAX_NAME_BYTES = 32 * MEBIBYTE, /* in all the different ones */
    MAX_NAMES = 1000000,
    MAX_GATHERED_BYTES = 1024 * MEBIBYTE, /* of a Jepsen history that cannot be streamed */
    MAX_NODES = 10000000,
    MAX_MARKED = 4096,    /* running updates with phase marks: each is every other's rival */
    MAX_RUNNING = 100000, /* operations at one time */
    LARGEST_THREAD = (1 << 22) - 1, /* as for a thread id in Linux */
};

#endif
