/* The built-in `glock`: `cset source glock` shows it. */
#include "list/glock.c"

SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "solution");
