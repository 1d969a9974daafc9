/* The built-in `optimistic`: `cset source optimistic` shows it. */
#include "list/optimistic.c"

SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "solution");
