/* Writing a file so that it appears whole or not at all, and no error goes unreported.
 * The path "-" is standard output, and a path that ends in ".gz" is compressed.
 *
 * What is written after Ctrl-C is only part of a result. So it makes a new file, but replaces
 * none that holds anything. */
#ifndef BASE_OUTPUT_H
#define BASE_OUTPUT_H

#include "base/text.h"

typedef struct output output;

/* NULL on failure. Any file already there stays as it is until output_close. */
output *output_open(const char *path, problem *why);
/* An error is kept for output_close to report. */
void output_write(output *self, const void *bytes, size_t size);
/* Puts the file in place, and frees `self` either way. */
bool output_close(output *self, problem *why);
void output_discard(output *self);

/* Keeps files as after Ctrl-C, until take_kept_files. `cause` must last that long. */
void keep_existing_files(const char *cause);
/* Whether any file was kept since the last call; then `note` says which, and why. */
bool take_kept_files(problem *note);

/* All of the above for bytes in memory. */
bool write_file(const char *path, const void *bytes, size_t size, problem *why);

/* Makes a closed pipe or a limit on file size an error, where it would end the process. */
void report_write_failures(void);
/* False if anything printed to standard output since the last call was lost. */
bool flush_standard_output(problem *why);

#endif
