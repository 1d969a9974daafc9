/* What epochs and hazard pointers promise, without the work of keeping the promise.
 *
 * Meyer and Wolff, "Decoupling Lock-Free Data Structures from Memory Reclamation for Static
 * Analysis". A contract frees nothing. It stamps a node as retired, and crashes an operation that
 * may use the node when the real scheme could have freed it. So if no run under a contract crashes,
 * no run under its scheme touches a freed node, and the algorithm cannot tell the two apart. A
 * crash proves nothing: the search then turns to the scheme itself.
 *
 * Wherever the scheme takes a step, so does its contract, so that the algorithm's invokes, marks
 * and returns can lie as far from its accesses. Whatever the scheme stores, its contract stores
 * too. The engine takes that to publish a node, as the scheme's store does, so a later INIT is a
 * fault.
 */
#include "cset.h"
#include "reclaim/scheme.h"

typedef struct {
    SHARED(cset_word) retired; /* when, or 0; the search looks for it in a node's first word */
} header;
DESCRIBE(header, retired);

typedef struct {
    FIXED(void *) structure;
    SHARED(cset_word) clock;
} domain;
DESCRIBE(domain, structure, clock);

/* No other thread sees it. */
typedef struct {
    SHARED(cset_word) since;
    SHARED(header *) slots[CSET_PROTECT_SLOTS]; /* only nodes that were announced in time */
    SHARED(header *) retiring;
} claims;
DESCRIBE(claims, since, slots, retiring);

static header *node_in(cset_word value) {
    return cset_is_reference(value) ? UNTAGGED((header *)value) : NULL;
}

static void *adopt(void *structure) {
    domain *all = NEW(domain);
    INIT(all->structure, structure);
    INIT(all->clock, 1);
    return all;
}

static void take_a_step(const cset_client *client) {
    domain *all = client->root;
    (void)READ(all->structure);
}

static void enter(cset_client *client) {
    domain *all = client->root;
    client->structure = READ(all->structure);
    claims *own = client->own = NEW(claims);
    INIT(own->since, READ(all->clock));
}

static void leave(const cset_client *client) {
    FREE((claims *)client->own);
    take_a_step(client);
}

/* Its scheme would free a retired node once more. */
static cset_word pass_on(cset_request asked) {
    if (cset_accesses_field(asked.action))
        asked.address = cset_behind_header(asked.address);
    if (asked.action == CSET_DO_FREE && node_in(asked.address)) {
        cset_word retired = READ(node_in(asked.address)->retired);
        ASSERT(!retired);
    }
    return cset_pass(asked);
}

static void retire(claims *own, cset_word node, cset_word when) {
    WRITE(own->retiring, node_in(node));
    WRITE(own->retiring, NULL);
    cset_word retired = SWAP(node_in(node)->retired, when);
    ASSERT(!retired);
}

/* The second round lets the search forget all that the contract has read but the answer. */
static cset_word serve_and_forget(cset_word (*serve)(const cset_client *, cset_request),
                                  const cset_client *client, cset_request asked) {
    if (!client->own || (!cset_accesses_field(asked.action) && !node_in(asked.address) &&
                         asked.action != CSET_DO_KEEP))
        return pass_on(asked);
    cset_word answer = 0;
    bool is_served = false;
    LOOP(answer, is_served) {
        if (is_served)
            return answer;
        answer = serve(client, asked);
        is_served = true;
    }
}

/* Epochs: an operation may use any node that was not retired before it began. */

static void check_age(claims *own, header *node) {
    cset_word retired = node ? READ(node->retired) : 0;
    if (retired) {
        cset_word since = READ(own->since);
        ASSERT(retired >= since);
    }
}

static void enter_epoch(cset_client *client) {
    enter(client);
    check_age(client->own, client->structure);
}

static cset_word check_epoch(const cset_client *client, cset_request asked) {
    domain *all = client->root;
    cset_word answer = pass_on(asked);
    if (asked.action == CSET_DO_RETIRE)
        retire(client->own, asked.address, FETCH_ADD(all->clock, 1));
    if (cset_accesses_field(asked.action))
        check_age(client->own, node_in(answer));
    return answer;
}

static cset_word serve_epoch(const cset_client *client, cset_request asked) {
    return serve_and_forget(check_epoch, client, asked);
}

const cset_scheme cset_epoch_contract = {.adopt = adopt,
                                         .enter = enter_epoch,
                                         .serve = serve_epoch,
                                         .leave = leave,
                                         .header = LAYOUT_OF(header)};

/* Hazard pointers: an operation may use a retired node only if it announced it before that, and has
 * since moved the announcement only upwards. */

static bool is_guarded(claims *own, header *node, cset_word top_slot) {
    for (cset_word slot = 0; slot <= top_slot; slot++)
        if (READ(own->slots[slot]) == node)
            return true;
    return false;
}

static void check_guard(claims *own, cset_word field) {
    header *node = cset_node_of(field);
    if (node && !is_guarded(own, node, CSET_PROTECT_SLOTS - 1)) {
        cset_word retired = READ(node->retired);
        ASSERT(!retired);
    }
}

static void announce(const cset_client *client, cset_word slot, cset_word value) {
    claims *own = client->own;
    header *node = UNTAGGED((header *)value);
    ASSERT(slot >= 0 && slot < CSET_PROTECT_SLOTS);
    bool is_known = !node || is_guarded(own, node, slot);
    WRITE(own->slots[slot], node);
    if (is_known)
        take_a_step(client);
    else if (READ(node->retired))
        WRITE(own->slots[slot], NULL);
}

static cset_word protect(const cset_client *client, cset_request asked) {
    SHARED(cset_word) *field = (void *)cset_behind_header(asked.address);
    cset_word value = pass_on(asked);
    LOOP(value) {
        announce(client, asked.value, value);
        check_guard(client->own, asked.address);
        cset_word again = READ(*field);
        if (again == value)
            return value;
        value = again;
    }
}

static cset_word check_hazard(const cset_client *client, cset_request asked) {
    if (cset_accesses_field(asked.action))
        check_guard(client->own, asked.address);
    if (asked.action == CSET_DO_PROTECT)
        return protect(client, asked);
    cset_word answer = pass_on(asked);
    if (asked.action == CSET_DO_KEEP)
        announce(client, asked.value, asked.address);
    if (asked.action == CSET_DO_RETIRE)
        retire(client->own, asked.address, 1);
    return answer;
}

static cset_word serve_hazard(const cset_client *client, cset_request asked) {
    return serve_and_forget(check_hazard, client, asked);
}

const cset_scheme cset_hazard_contract = {.adopt = adopt,
                                          .enter = enter,
                                          .serve = serve_hazard,
                                          .leave = leave,
                                          .header = LAYOUT_OF(header)};
