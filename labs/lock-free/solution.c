/* The built-in `harris`: `cset source harris` shows it. */
#include "list/harris.c"

SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "solution");
