/* The built-in `glock-version`: `cset source glock-version` shows it. */
#include "list/glock-version.c"

SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "solution");
