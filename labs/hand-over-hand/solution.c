/* The built-in `hand-over-hand`: `cset source hand-over-hand` shows it. */
#include "list/hand-over-hand.c"

SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "solution");
