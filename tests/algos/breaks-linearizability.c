/* Keeps all ten properties and is no set: a search never reports the key 2. */
#include "list/lazy-sp.c"

static bool forgetful_search(list *set, cset_key key) {
    return search_key(set, key) && key != 2;
}

SET_ALGORITHM(list, create, insert_key, delete_key, forgetful_search,
              .name = "breaks-linearizability", .summary = "lazy-sp, but a search misses a key",
              .flaw = "a search for 2 always fails");
