#include "native/catalog.h"

#include <string.h>

#include "base/memory.h"
#include "native/sanitizers.h"

typedef struct {
    const cset_algorithm *algorithm;
    cset_build build;
} catalog_entry;

static ARRAY(catalog_entry) known;
static const cset_algorithm **diversion;

void cset_register_native(const cset_algorithm *algorithm, cset_build build) {
    if (diversion)
        *diversion = algorithm;
    else
        ARRAY_PUSH(&known, (catalog_entry){algorithm, build});
}

void native_divert(const cset_algorithm **catcher) {
    diversion = catcher;
}

cset_build build_for(reclaim_scheme scheme) {
    if (scheme == RECLAIM_HAZARD)
        return CSET_HAZARD_BUILD;
    return scheme == RECLAIM_REFCOUNT ? CSET_COUNTED_BUILD : CSET_PLAIN_BUILD;
}

const cset_algorithm *native_named(const char *name, cset_build build) {
    ARRAY_EACH(entry, &known)
        if (entry->build == build && strcmp(entry->algorithm->name, name) == 0)
            return entry->algorithm;
    return NULL;
}

const char *native_sanitizer_flag(void) {
    if (UNDER_THREAD_SANITIZER)
        return "-fsanitize=thread";
    return UNDER_ADDRESS_SANITIZER ? "-fsanitize=address" : NULL;
}
