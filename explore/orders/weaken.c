#include "explore/orders/weaken.h"

#include <assert.h>

#include "explore/orders/retrial.h"
#include "explore/orders/strength.h"

/* Each site that has a weaker order, by line. */
static bool find_sites(const verify_options *options, double deadline, order_change_list *sites,
                       problem *why) {
    site_log *met = allocate(1, sizeof *met);
    retrial written = retry_with_orders(options, &(order_changes){.met = met}, deadline);
    scenario_free(&written.failing);
    bool passes = (written.verdict != VIOLATED || FAIL(why, "it fails as it is written")) &&
                  (written.verdict != UNKNOWN || FAIL(why, "%s", written.cause.message)) &&
                  (met->count < MAX_LOGGED_SITES || FAIL(why, "it has too many accesses"));
    for (size_t i = 0; passes && i < met->count; i++)
        if (weaker_orderings(&met->items[i], options->search.scene.start.model).count)
            ARRAY_PUSH(sites, (order_change){met->items[i], met->items[i].written});
    sort_order_changes(sites);
    free(met);
    return passes;
}

static void weaken_site(const verify_options *options, double deadline, order_change change,
                        weakening *found) {
    ordering_list weaker = weaker_orderings(&change.site, options->search.scene.start.model);
    for (size_t i = 0; i < weaker.count; i++) {
        change.instead = weaker.items[i];
        retrial tried =
            retry_with_orders(options, &(order_changes){.list = {&change, 1, 1}}, deadline);
        scenario_free(&tried.failing);
        if (tried.verdict == VIOLATED)
            continue;
        if (tried.verdict == UNKNOWN && !found->undecided.count)
            found->cause = tried.cause;
        ARRAY_PUSH(tried.verdict == HELD ? &found->weaker : &found->undecided, change);
        return;
    }
    found->needed++;
}

bool weaken_orders(const verify_options *options, weakening *found, problem *why) {
    assert(options->search.scene.start.model != MODEL_SC);
    assert(!options->samples && !options->search.shards);
    double deadline = deadline_of(&options->search);
    order_change_list sites = {0};
    *found = (weakening){0};
    if (!find_sites(options, deadline, &sites, why))
        return false;
    ARRAY_EACH(each, &sites)
        weaken_site(options, deadline, *each, found);
    ARRAY_FREE(&sites);
    return true;
}

verdict orders_are_weakest(const weakening *found) {
    return found->weaker.count ? VIOLATED : found->undecided.count ? UNKNOWN : HELD;
}

void weakening_free(weakening *self) {
    ARRAY_FREE(&self->weaker);
    ARRAY_FREE(&self->undecided);
}
