#include "list/lazy.c"

SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "solution");
