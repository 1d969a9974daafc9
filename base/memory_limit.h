/* How much more memory this process can take. */
#ifndef BASE_MEMORY_LIMIT_H
#define BASE_MEMORY_LIMIT_H

#include <stdint.h>

/* The least that the machine, the process's control groups and its limits on address space and
 * data leave free. `root` comes before /proc and /sys, and is "" but in tests. `taken` is what the
 * process is assumed to hold on a system without those. */
uint64_t free_bytes(const char *root, uint64_t taken);

#endif
