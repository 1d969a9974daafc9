/* Writing a file so that it appears whole or not at all, and no error goes unreported.
 * The path "-" is standard output, and a path that ends in ".gz" is compressed. */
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

/* All of the above for bytes in memory. */
bool write_file(const char *path, const void *bytes, size_t size, problem *why);

/* Makes a closed pipe or a limit on file size an error, where it would end the process. */
void report_write_failures(void);
/* False if anything printed to standard output since the last call was lost. */
bool flush_standard_output(problem *why);

#endif
