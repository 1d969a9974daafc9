#include "explore/orders/strength.h"

#include <string.h>

// clang-format off
#define BOTH(order) {order, order}
static const ordering_list choices[MEMORY_MODELS][SITE_FENCE + 1] = {
    [MODEL_TSO] = {
        [SITE_STORE] = {{BOTH(CSET_RELEASE), BOTH(CSET_SEQ_CST)}, 2},
        [SITE_FENCE] = {{BOTH(CSET_ACQ_REL), BOTH(CSET_SEQ_CST)}, 2},
    },
    [MODEL_C11] = {
        [SITE_LOAD] = {{BOTH(CSET_RELAXED), BOTH(CSET_ACQUIRE), BOTH(CSET_SEQ_CST)}, 3},
        [SITE_STORE] = {{BOTH(CSET_RELAXED), BOTH(CSET_RELEASE), BOTH(CSET_SEQ_CST)}, 3},
        [SITE_UPDATE] = {{BOTH(CSET_RELAXED), BOTH(CSET_ACQUIRE), BOTH(CSET_RELEASE),
                          BOTH(CSET_ACQ_REL), BOTH(CSET_SEQ_CST)}, 5},
        [SITE_FENCE] = {{BOTH(CSET_RELAXED), BOTH(CSET_ACQUIRE), BOTH(CSET_RELEASE),
                         BOTH(CSET_ACQ_REL), BOTH(CSET_SEQ_CST)}, 5},
        [SITE_CAS] = {{BOTH(CSET_RELAXED), {CSET_ACQUIRE, CSET_RELAXED},
                       {CSET_RELEASE, CSET_RELAXED}, BOTH(CSET_ACQUIRE),
                       {CSET_ACQ_REL, CSET_RELAXED}, {CSET_ACQ_REL, CSET_ACQUIRE},
                       {CSET_SEQ_CST, CSET_ACQUIRE}, BOTH(CSET_SEQ_CST)}, 8},
    },
};
// clang-format on

/* An order is at least as strong as another if it has all of its bits. */
static unsigned bits_of(cset_order order) {
    enum { ATOMIC = 1, ACQUIRES = 2, RELEASES = 4, TOTAL = 8 };
    static const unsigned bits[] = {[CSET_VOLATILE] = ATOMIC,
                                    [CSET_RELAXED] = ATOMIC,
                                    [CSET_ACQUIRE] = ATOMIC | ACQUIRES,
                                    [CSET_RELEASE] = ATOMIC | RELEASES,
                                    [CSET_ACQ_REL] = ATOMIC | ACQUIRES | RELEASES,
                                    [CSET_SEQ_CST] = ATOMIC | ACQUIRES | RELEASES | TOTAL};
    return bits[order];
}

static bool is_stronger(ordering one, ordering other, memory_model model) {
    if (model == MODEL_TSO)
        return one.order == CSET_SEQ_CST && other.order != CSET_SEQ_CST;
    unsigned own = bits_of(one.order) << 4 | bits_of(one.failure_order);
    unsigned others = bits_of(other.order) << 4 | bits_of(other.failure_order);
    return own != others && !(others & ~own);
}

static ordering_list orderings_beside(const order_site *site, memory_model model, bool stronger) {
    const ordering_list *all = &choices[model][site->kind];
    ordering_list found = {0};
    for (size_t i = 0; i < all->count; i++)
        if (stronger ? is_stronger(all->items[i], site->written, model)
                     : is_stronger(site->written, all->items[i], model))
            found.items[found.count++] = all->items[i];
    return found;
}

ordering_list stronger_orderings(const order_site *site, memory_model model) {
    return orderings_beside(site, model, true);
}

ordering_list weaker_orderings(const order_site *site, memory_model model) {
    return orderings_beside(site, model, false);
}

/* By file, and then by line: of two numbers, the shorter is the smaller. */
static int compare_positions(const char *one, const char *other) {
    int by_file = strncmp(one, other, strcspn(one, ":") + 1);
    int by_length = (strlen(one) > strlen(other)) - (strlen(one) < strlen(other));
    return by_file ? by_file : by_length ? by_length : strcmp(one, other);
}

static int compare_changes(const void *left, const void *right) {
    const order_site *one = &((const order_change *)left)->site;
    const order_site *other = &((const order_change *)right)->site;
    int order = compare_positions(one->at, other->at);
    order = order ? order : (int)one->kind - (int)other->kind;
    order = order ? order : (int)one->written.order - (int)other->written.order;
    return order ? order : (int)one->written.failure_order - (int)other->written.failure_order;
}

void sort_order_changes(order_change_list *changes) {
    ARRAY_SORT(changes, compare_changes);
}
