#include "engine/reclaim.h"

#include <pthread.h>
#include <strings.h>

#include "base/map.h"
#include "base/memory.h"

static const cset_scheme no_scheme;

static const struct {
    const char *name;
    const cset_scheme *code;
} schemes[] = {
    [RECLAIM_NEVER] = {"never", &no_scheme},
    [RECLAIM_EPOCH] = {"epoch", &cset_epochs},
    [RECLAIM_HAZARD] = {"hazard", &cset_hazard_pointers},
    [RECLAIM_REFCOUNT] = {"refcount", &cset_reference_counts},
    [RECLAIM_IMMEDIATE] = {"immediate", &cset_at_once},
    [RECLAIM_REUSE] = {"reuse", &cset_at_once},
    [RECLAIM_EPOCH_CONTRACT] = {"epoch", &cset_epoch_contract},
    [RECLAIM_HAZARD_CONTRACT] = {"hazard", &cset_hazard_contract},
};

/* A thread's own node has no header, and late helpers need more than the contract gives. */
reclaim_scheme contract_of(reclaim_scheme scheme, const cset_algorithm *algorithm) {
    if (algorithm->thread_state || algorithm->late_helpers)
        return scheme;
    return scheme == RECLAIM_EPOCH    ? RECLAIM_EPOCH_CONTRACT
           : scheme == RECLAIM_HAZARD ? RECLAIM_HAZARD_CONTRACT
                                      : scheme;
}

const char *reclaim_name(reclaim_scheme scheme) {
    return schemes[scheme].name;
}

const cset_scheme *reclaim_code(reclaim_scheme scheme) {
    return schemes[scheme].code;
}

bool reclaim_named(const char *name, reclaim_scheme *scheme, problem *why) {
    for (reclaim_scheme each = 0; each < RECLAIM_SCHEMES; each++)
        if (strcasecmp(name, schemes[each].name) == 0) {
            *scheme = each;
            return true;
        }
    problem_set(why, "'%s' is no reclamation scheme; choose", name);
    for (reclaim_scheme each = 0; each < RECLAIM_SCHEMES; each++)
        problem_set(why, "%s%s %s", why->message, each ? "," : "", schemes[each].name);
    return false;
}

bool reclaim_suits(reclaim_scheme scheme, const cset_algorithm *algorithm, problem *why) {
    if (algorithm->plain && scheme != RECLAIM_NEVER && scheme != RECLAIM_REUSE)
        return FAIL(why, "plain C frees its own memory, so the only scheme for it is reuse, which "
                         "has malloc hand freed blocks out again");
    if (scheme == RECLAIM_HAZARD && !algorithm->protects)
        return FAIL(why, "hazard pointers are unsound for it, since it follows nodes that it has "
                         "not read with PROTECT; choose epoch, or see michael");
    if (scheme == RECLAIM_REFCOUNT && algorithm->thread_state)
        return FAIL(why, "reference counts do not cover a .thread_state; choose epoch");
    return true;
}

typedef struct {
    cset_layout layout;
    cset_field fields[];
} joined_layout;

static joined_layout *join_layouts(const cset_layout *header, const cset_layout *layout) {
    size_t count = header->field_count + layout->field_count;
    joined_layout *joined = allocate(1, sizeof *joined + count * sizeof(cset_field));
    joined->layout =
        (cset_layout){layout->name, header->size + layout->size, joined->fields, count};
    for (size_t i = 0; i < count; i++) {
        bool own = i >= header->field_count;
        joined->fields[i] = own ? layout->fields[i - header->field_count] : header->fields[i];
        joined->fields[i].offset += own ? header->size : 0;
    }
    return joined;
}

const cset_layout *layout_with_header(const cset_layout *header, const cset_layout *layout) {
    static pthread_mutex_t guard = PTHREAD_MUTEX_INITIALIZER;
    static map known;
    pthread_mutex_lock(&guard);
    map_entry *entry = map_put(&known, hash_more((uintptr_t)header, (uintptr_t)layout));
    if (!entry->pointer)
        entry->pointer = join_layouts(header, layout);
    const joined_layout *joined = entry->pointer;
    pthread_mutex_unlock(&guard);
    return &joined->layout;
}
