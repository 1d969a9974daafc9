/* The bytes of a file or a pipe, which can be read a second time. */
#ifndef TRACES_RAW_INPUT_H
#define TRACES_RAW_INPUT_H

#include <stdint.h>
#include <sys/types.h>

#include "base/text.h"

typedef struct {
    int file;
    off_t start; /* negative in a pipe */
    int copy;    /* a nameless file of all that the pipe gave, or negative */
    int copy_error;
    uint64_t position;
} raw_input;

bool raw_input_open(raw_input *self, const char *path, problem *why);
/* Gives fewer than `size` bytes only at the end. */
bool raw_input_read(raw_input *self, void *bytes, size_t size, size_t *got, problem *why);
/* Only after the end was reached. */
bool raw_input_rewind(raw_input *self, problem *why);
/* Promises not to rewind, which saves copying a pipe. */
void raw_input_forget(raw_input *self);
void raw_input_close(raw_input *self);

#endif
