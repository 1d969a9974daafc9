/* The built-in `glock-free-search`: `cset source glock-free-search` shows it. */
#include "list/glock-free-search.c"

SET_ALGORITHM(list, create, insert_key, delete_key, search_without_lock, .name = "solution");
