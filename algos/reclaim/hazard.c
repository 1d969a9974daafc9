/* Hazard pointers: a thread announces each node before it follows it, and a retired node is freed
 * once no announcement names it.
 *
 * Michael, "Hazard Pointers: Safe Memory Reclamation for Lock-Free Objects". Every operation scans
 * as it ends, so that small runs free something. A stalled thread holds back only what it has
 * announced, but each step of a walk costs a store and a second read.
 */
#include "cset.h"
#include "reclaim/scheme.h"

typedef SHARED(struct retired *) retired_link;
typedef struct retired {
    FIXED(void *) node;
    retired_link next;
} retired;
DESCRIBE(retired, node, next);

typedef struct record {
    FIXED(struct record *) next;
    SHARED(cset_word) since; /* only whether it is vacant matters */
    SHARED(void *) slots[CSET_PROTECT_SLOTS];
    retired_link waiting;
} record;
DESCRIBE(record, next, since, slots, waiting);

#include "reclaim/records.h"

static void enter(cset_client *client) {
    domain *all = client->root;
    client->structure = READ(all->structure);
    client->own = take_record(all, VACANT + 1);
}

static void announce(record *own, cset_word slot, void *node) {
    ASSERT(slot >= 0 && slot < CSET_PROTECT_SLOTS);
    WRITE(own->slots[slot], UNTAGGED(node));
}

/* The announcement came in time if the field still has the value afterwards. */
static cset_word protect(record *own, cset_request asked) {
    SHARED(void *) *field = (void *)asked.address;
    void *node = (void *)cset_pass(asked);
    LOOP(node) {
        announce(own, asked.value, node);
        void *again = READ(*field);
        if (again == node)
            return (cset_word)node;
        node = again;
    }
}

static cset_word serve(const cset_client *client, cset_request asked) {
    if (client->own && asked.action == CSET_DO_PROTECT)
        return protect(client->own, asked);
    cset_word answer = cset_pass(asked);
    if (client->own && asked.action == CSET_DO_KEEP)
        announce(client->own, asked.value, (void *)asked.address);
    if (client->own && asked.action == CSET_DO_RETIRE) {
        retired *entry = NEW(retired);
        INIT(entry->node, (void *)asked.address);
        add_waiting(client->own, entry);
    }
    return answer;
}

/* Upwards, as KEEP moves an announcement: a scan cannot miss one on its way. */
static bool announces(record *other, void *node) {
    for (int slot = 0; slot < CSET_PROTECT_SLOTS; slot++)
        if (READ(other->slots[slot]) == node)
            return true;
    return false;
}

static bool try_free(const cset_client *client, retired *entry) {
    domain *all = client->root;
    void *node = READ(entry->node);
    record *other = READ(all->records);
    LOOP(other) {
        if (!other)
            break;
        if (other != client->own && announces(other, node))
            return false;
        other = READ(other->next);
    }
    FREE(node);
    return true;
}

static void leave(const cset_client *client) {
    for (int slot = 0; slot < CSET_PROTECT_SLOTS; slot++)
        announce(client->own, slot, NULL);
    FENCE_EXPLICIT(seq_cst); /* the stores that unlinked may have had weak orders */
    sweep_and_vacate(client, try_free);
}

const cset_scheme cset_hazard_pointers = {.adopt = adopt,
                                          .enter = enter,
                                          .serve = serve,
                                          .serves_only = ACTION_BIT(CSET_DO_PROTECT) |
                                                         ACTION_BIT(CSET_DO_KEEP) |
                                                         ACTION_BIT(CSET_DO_RETIRE),
                                          .leave = leave};
