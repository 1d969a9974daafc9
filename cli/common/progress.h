/* One progress bar on standard error, drawn only on a terminal and only for work that lasts. */
#ifndef CLI_COMMON_PROGRESS_H
#define CLI_COMMON_PROGRESS_H

#include "base/text.h"

/* From any thread, as often as every few microseconds. `done` runs from 0 to 1; a negative one
 * shows the words alone. */
void progress_show(double done, const char *format, ...) PRINTF_LIKE(2, 3);
/* Erases the bar. Call it when the work ends. */
void progress_end(void);

#endif
