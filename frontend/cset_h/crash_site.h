/* From the instruction at which a user's code died to its source line. */
#ifndef FRONTEND_CSET_H_CRASH_SITE_H
#define FRONTEND_CSET_H_CRASH_SITE_H

/* Keeps a library that was just loaded within reach after its file is gone. From then on the
 * machine's faults name the line of a crash in it, where addr2line and /proc exist. */
void remember_library(const char *path);

#endif
