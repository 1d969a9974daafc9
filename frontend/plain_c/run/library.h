/* The functions that a program may call without defining them, less those that prelude/libc.c
 * writes in C: allocation, locks, random numbers and clocks, and what has no effect. */
#ifndef FRONTEND_PLAIN_C_RUN_LIBRARY_H
#define FRONTEND_PLAIN_C_RUN_LIBRARY_H

#include "frontend/plain_c/run/thread.h"

typedef struct {
    c_thread *thread;
    const char *name;
    const c_value *arguments; /* with at least MIN_ARGUMENTS that may be read */
    size_t count;
    unsigned bits;         /* of the result */
    c_value second_result; /* whether it overflowed */
} library_call;
enum { MIN_ARGUMENTS = 6 };

typedef c_value library_code(library_call *call);

typedef struct {
    const char *names; /* each between spaces */
    library_code *code;
    library_traits traits;
    bool asks_thread_id;
} library_function;

/* For a name that it does not know, one that gives up. */
const library_function *library_function_named(const char *name);

/* Ends the variables above `kept`, and keeps their room for the frame's next. */
void release_variables(c_thread *self, uint32_t kept);

#endif
