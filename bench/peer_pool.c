/* Lets the peers take their nodes from cset's own pool, so that the allocator favours neither. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "native/runtime/child.h"

void child_give_up(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    abort();
}
