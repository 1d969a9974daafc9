/* Breaks SP4 alone: a search allocates. */
#include "list/lazy-sp.c"

static bool allocating_search(list *set, cset_key key) {
    FREE(NEW(node)); /* the offence */
    return search_key(set, key);
}

SET_ALGORITHM(list, create, insert_key, delete_key, allocating_search, .name = "breaks-sp4",
              .summary = "lazy-sp, but a search allocates");
