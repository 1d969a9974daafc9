/* Tells a file's format from its first few tokens. */
#ifndef TRACES_DETECT_H
#define TRACES_DETECT_H

#include "traces/scanner.h"

typedef enum {
    FORMAT_NONE, /* the scanner has the cause and the place */
    FORMAT_TRACE,
    FORMAT_JSON_HISTORY,
    FORMAT_EDN_HISTORY,
    FORMAT_TEXT_HISTORY, /* Jepsen's history.txt */
} file_format;

/* Takes nothing but white space. */
file_format detect_format(scanner *in);

#endif
