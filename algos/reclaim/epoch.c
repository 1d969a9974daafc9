/* Deferred freeing: a retired node is freed once every operation that was running then has ended.
 *
 * Harris, "A Pragmatic Implementation of Non-blocking Linked-Lists", section 6. His timer is a
 * counter here, which each retirement advances, and every operation sweeps as it ends, so that
 * small runs free something. Walks pay nothing, but one stalled thread stops all freeing.
 */
#include "cset.h"
#include "reclaim/scheme.h"

typedef SHARED(struct retired *) retired_link;
typedef struct retired {
    FIXED(void *) node;
    SHARED(cset_word) when;
    SHARED(bool) waits_twice;
    retired_link next;
} retired;
DESCRIBE(retired, node, when, waits_twice, next);

typedef struct record {
    FIXED(struct record *) next;
    SHARED(cset_word) since; /* the clock before its holder's first access */
    retired_link waiting;
} record;
DESCRIBE(record, next, since, waiting);

#include "reclaim/records.h"

static void enter(cset_client *client) {
    domain *all = client->root;
    client->structure = READ(all->structure);
    client->own = take_record(all, READ(all->clock));
}

static cset_word serve(const cset_client *client, cset_request asked) {
    cset_word answer = cset_pass(asked);
    if (asked.action == CSET_DO_RETIRE && client->own) {
        domain *all = client->root;
        retired *entry = NEW(retired);
        INIT(entry->node, (void *)asked.address);
        INIT(entry->when, FETCH_ADD(all->clock, 1));
        INIT(entry->waits_twice, client->algorithm->late_helpers);
        add_waiting(client->own, entry);
    }
    return answer;
}

static bool all_began_after(const cset_client *client, cset_word when) {
    domain *all = client->root;
    record *other = READ(all->records);
    LOOP(other) {
        if (!other)
            return true;
        cset_word since = other == client->own ? VACANT : READ(other->since);
        if (since != VACANT && since <= when)
            return false;
        other = READ(other->next);
    }
}

/* A late helper may have begun after the retirement, but not after the first wait was over. */
static bool try_free(const cset_client *client, retired *entry) {
    domain *all = client->root;
    if (!all_began_after(client, READ(entry->when)))
        return false;
    if (client->algorithm->late_helpers && READ(entry->waits_twice)) {
        WRITE(entry->waits_twice, false);
        WRITE(entry->when, FETCH_ADD(all->clock, 1));
        return try_free(client, entry);
    }
    FREE(READ(entry->node));
    return true;
}

/* Or a walk with weak orders could read a link that was changed before the announcement. */
static void enter_and_fence(cset_client *client) {
    enter(client);
    FENCE_EXPLICIT(seq_cst);
}

static void leave(const cset_client *client) {
    FENCE_EXPLICIT(seq_cst); /* the stores that unlinked may have had weak orders */
    sweep_and_vacate(client, try_free);
}

const cset_scheme cset_epochs = {.adopt = adopt,
                                 .enter = enter_and_fence,
                                 .serve = serve,
                                 .serves_only = ACTION_BIT(CSET_DO_RETIRE),
                                 .leave = leave};
