#include "engine/order_changes.h"

#include <pthread.h>
#include <string.h>

ordering written_ordering(const cset_request *request) {
    if (request->action == CSET_DO_FENCE)
        return (ordering){(cset_order)request->value, (cset_order)request->value};
    const cset_access *access = cset_accesses_field(request->action) ? request->detail : NULL;
    if (access)
        return (ordering){access->order, access->failure_order};
    cset_order order = request->action == CSET_DO_INIT ? CSET_RELAXED : CSET_SEQ_CST;
    return (ordering){order, order};
}

static bool is_joined_read(const cset_request *request) {
    const cset_access *access = request->detail;
    return request->action == CSET_DO_READ && access && access->joins_next;
}

static bool kind_of_action(cset_action action, site_kind *kind) {
    switch (action) {
    case CSET_DO_READ:
        *kind = SITE_LOAD;
        return true;
    case CSET_DO_WRITE:
        *kind = SITE_STORE;
        return true;
    case CSET_DO_CAS:
        *kind = SITE_CAS;
        return true;
    case CSET_DO_FENCE:
        *kind = SITE_FENCE;
        return true;
    default:
        *kind = SITE_UPDATE;
        return action == CSET_DO_SWAP || action == CSET_DO_ADD || action == CSET_DO_OR ||
               action == CSET_DO_AND || action == CSET_DO_XOR;
    }
}

/* False for a request whose order is not the code's to choose, such as a lock's. */
static bool site_of_request(const cset_request *request, order_site *site) {
    if (!kind_of_action(request->action, &site->kind) || is_joined_read(request) ||
        request->reclaim || !request->at)
        return false;
    site->at = request->at;
    site->written = written_ordering(request);
    if (site->kind != SITE_CAS)
        site->written.failure_order = site->written.order;
    return true;
}

bool same_ordering(ordering one, ordering other) {
    return one.order == other.order && one.failure_order == other.failure_order;
}

bool same_site(const order_site *one, const order_site *other) {
    return one->kind == other->kind && same_ordering(one->written, other->written) &&
           (one->at == other->at || !strcmp(one->at, other->at));
}

/* A read that is the first part of a CAS, of an update or of a wide load changes along with it. */
static ordering changed_joined_read(const order_changes *changes, const cset_request *request) {
    ordering written = written_ordering(request);
    ARRAY_EACH(change, &changes->list) {
        const order_site *site = &change->site;
        if (site->kind == SITE_STORE || site->kind == SITE_FENCE ||
            strcmp(site->at, request->at) != 0)
            continue;
        if (site->written.order == written.order)
            return change->instead;
        if (site->written.failure_order == written.order)
            return (ordering){change->instead.failure_order, change->instead.failure_order};
    }
    return written;
}

static bool is_logged(const site_log *log, const order_site *site) {
    for (size_t i = 0, count = log->count; i < count; i++)
        if (same_site(&log->items[i], site))
            return true;
    return false;
}

static void log_site(site_log *log, const order_site *site) {
    static pthread_mutex_t adding = PTHREAD_MUTEX_INITIALIZER;
    if (is_logged(log, site))
        return;
    pthread_mutex_lock(&adding);
    if (log->count < MAX_LOGGED_SITES && !is_logged(log, site)) {
        log->items[log->count] = *site;
        log->count++;
    }
    pthread_mutex_unlock(&adding);
}

ordering changed_ordering(const order_changes *changes, const cset_request *request) {
    order_site site;
    if (is_joined_read(request) && request->at)
        return changed_joined_read(changes, request);
    if (!site_of_request(request, &site))
        return written_ordering(request);
    if (changes->met)
        log_site(changes->met, &site);
    ARRAY_EACH(change, &changes->list)
        if (same_site(&change->site, &site))
            return change->instead;
    return written_ordering(request);
}
