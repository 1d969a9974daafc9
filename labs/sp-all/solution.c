/* The built-in `fine`: `cset source fine` shows it. */
#include "list/fine.c"

SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "solution");
