/* Reading a small text file whole, however an editor or a shell saved it. */
#ifndef CLI_COMMON_TEXT_FILE_H
#define CLI_COMMON_TEXT_FILE_H

#include "base/text.h"

/* Adds it as UTF-8, less any byte-order mark. "-" is standard input. The cause names the file. */
bool read_text_file(const char *path, text *contents, problem *why);

#endif
