/* Finds a smallest set of sites to strengthen, by learning from failures.
 *
 * A stronger order only ever takes runs away. So if a scenario still fails with all sites but a few
 * at their strongest, every remedy must change one of those few, which are called a core. A
 * smallest set that has a site of each known core is proposed. If a known scenario fails with it,
 * that gives one more core. If none does, each of its orders is lowered as far as those scenarios
 * allow, and the whole search is made again. It passes, or else it gives one more scenario.
 *
 * Under c11 it first goes no further than release and acquire, which cost less than seq_cst.
 *
 * Scenarios are shrunk, so searching one costs little. That the set is smallest and its orders
 * weakest rests only on failures, which the machine has borne out. If cores take too long, all
 * sites are proposed instead, and lowering leaves a set from which none can be dropped. */
#include "explore/orders/advice.h"

#include "explore/orders/retrial.h"
#include "explore/orders/strength.h"
#include "report/properties.h"

enum { MAX_COVER_STEPS = 1000000 };

typedef ARRAY(size_t) site_numbers;

typedef struct {
    const verify_options *whole;
    memory_model model;
    double deadline, deadline_of_cores;
    site_log sites;
    ARRAY(verify_options) cases; /* each has failed with some orders; they own their scenes */
    ARRAY(site_numbers) cores;
    unsigned searches, most_searches, cover_steps;
    order_advice *advice;
} adviser;

static bool must_stop(const adviser *self) {
    return stop_requested() || clock_seconds() >= self->deadline;
}

static bool fails(adviser *self, const verify_options *known, const order_change_list *changes) {
    if (must_stop(self))
        return false;
    self->searches++;
    retrial tried =
        retry_with_orders(known, &(order_changes){*changes, &self->sites}, self->deadline);
    scenario_free(&tried.failing);
    return tried.verdict == VIOLATED;
}

/* The latest are the likeliest. */
static const verify_options *failing_case(adviser *self, const order_change_list *changes) {
    for (size_t i = self->cases.count; i-- > 0;)
        if (fails(self, &self->cases.items[i], changes))
            return &self->cases.items[i];
    return NULL;
}

/* The scenario fails with those changes. False if it does under sc too. */
static bool add_case(adviser *self, const scenario *failing, const order_change_list *changes) {
    verify_options known = {.search = self->whole->search};
    known.search.scene = *failing;
    known.search.shard = known.search.shards = known.search.tallest = 0;
    known.search.violations_only = true;
    known.search.jobs = 1;               /* so that sites are met in the same order every time */
    if (!fails(self, &known, changes)) { /* as when it is too large to be searched */
        known = *self->whole;
        known.search.jobs = 1;
    }
    known.search.progress = NULL;
    known.search.scene = scenario_copy(&known.search.scene);
    ARRAY_PUSH(&self->cases, known);
    known.search.scene.start.model = MODEL_SC;
    return !fails(self, &known, &(order_change_list){0});
}

static ordering_list remedies_at(const adviser *self, const order_site *site) {
    ordering_list stronger = stronger_orderings(site, self->model);
    while (self->advice->avoids_seq_cst && stronger.count &&
           ARRAY_LAST(&stronger).order == CSET_SEQ_CST)
        stronger.count--;
    return stronger;
}

static void add_strongest(const adviser *self, size_t number, order_change_list *changes) {
    const order_site *site = &self->sites.items[number];
    ordering_list stronger = remedies_at(self, site);
    ARRAY_EACH(change, changes)
        if (same_site(&change->site, site))
            return;
    if (stronger.count)
        ARRAY_PUSH(changes, (order_change){*site, stronger.items[stronger.count - 1]});
}

/* Adds those of the sites in the range with which the case still fails. The rest join the core. */
// NOLINTNEXTLINE(misc-no-recursion): it halves the range
static void split_sites(adviser *self, const verify_options *known, size_t first, size_t end,
                        order_change_list *changes) {
    size_t before = changes->count;
    for (size_t number = first; number < end; number++)
        add_strongest(self, number, changes);
    if (changes->count == before || fails(self, known, changes))
        return;
    changes->count = before;
    if (end - first == 1) {
        ARRAY_PUSH(&ARRAY_LAST(&self->cores), first);
        return;
    }
    split_sites(self, known, first, (first + end) / 2, changes);
    split_sites(self, known, (first + end) / 2, end, changes);
}

/* False if the core is empty. Its searches may meet further sites. */
static bool add_core(adviser *self, const verify_options *known, order_change_list *changes) {
    ARRAY_PUSH(&self->cores, (site_numbers){0});
    for (size_t first = 0, end; (end = self->sites.count) > first; first = end)
        split_sites(self, known, first, end, changes);
    return ARRAY_LAST(&self->cores).count;
}

static bool shares_a_site(const site_numbers *one, const site_numbers *other) {
    ARRAY_EACH(own, one)
        ARRAY_EACH(others, other)
            if (*own == *others)
                return true;
    return false;
}

/* Adds up to `room` sites, so that each core has one of the chosen. It tries atomic accesses before
 * plain ones, which are mostly the data that those were meant to guard. */
// NOLINTNEXTLINE(misc-no-recursion): as deep as `room`
static bool cover_cores(adviser *self, size_t room, site_numbers *chosen) {
    const site_numbers *open = NULL;
    ARRAY_EACH(core, &self->cores)
        if ((!open || core->count < open->count) && !shares_a_site(core, chosen))
            open = core;
    if (!open || !room || ++self->cover_steps > MAX_COVER_STEPS)
        return !open;
    for (int plain = 0; plain <= 1; plain++)
        ARRAY_EACH(number, open) {
            if (plain != (self->sites.items[*number].written.order == CSET_NOT_ATOMIC))
                continue;
            ARRAY_PUSH(chosen, *number);
            if (cover_cores(self, room - 1, chosen))
                return true;
            chosen->count--;
        }
    return false;
}

static void propose(adviser *self) {
    order_advice *advice = self->advice;
    site_numbers chosen = {0};
    advice->smallest &=
        self->searches < self->most_searches && clock_seconds() < self->deadline_of_cores;
    for (size_t room = 0; advice->smallest && !cover_cores(self, room, &chosen); room++)
        advice->smallest = self->cover_steps <= MAX_COVER_STEPS;
    advice->changes.count = 0;
    for (size_t i = 0; i < (advice->smallest ? chosen.count : self->sites.count); i++)
        add_strongest(self, advice->smallest ? chosen.items[i] : i, &advice->changes);
    ARRAY_FREE(&chosen);
}

static void forget_cores(adviser *self) {
    ARRAY_EACH(core, &self->cores)
        ARRAY_FREE(core);
    ARRAY_FREE(&self->cores);
}

/* Proposes until every case passes. False if no orders can bring that about. */
static bool mend_cases(adviser *self) {
    for (;;) {
        size_t met = self->sites.count;
        propose(self);
        const verify_options *known = failing_case(self, &self->advice->changes);
        if (!known)
            return true;
        if (self->advice->smallest ? add_core(self, known, &self->advice->changes)
                                   : self->sites.count > met)
            continue;
        if (!self->advice->avoids_seq_cst)
            return false;
        self->advice->avoids_seq_cst = false;
        forget_cores(self);
    }
}

static void drop_needless(adviser *self, order_change_list *changes) {
    for (size_t i = changes->count; i-- > 0;) {
        order_change dropped = changes->items[i];
        changes->items[i] = changes->items[--changes->count];
        if (failing_case(self, changes))
            ARRAY_PUSH(changes, dropped);
    }
}

static void lower_orders(adviser *self, order_change_list *changes) {
    ARRAY_EACH(change, changes) {
        ordering_list stronger = remedies_at(self, &change->site);
        size_t tried = 0;
        do
            change->instead = stronger.items[tried++];
        while (tried < stronger.count && failing_case(self, changes));
    }
}

static void give_up(order_advice *advice, const char *why) {
    advice->changes.count = 0;
    problem_set(&advice->note, "%s", why);
}

/* Tells whether the whole search has given one more case. */
static bool confirm(adviser *self) {
    order_advice *advice = self->advice;
    retrial tried =
        retry_with_orders(self->whole, &(order_changes){.list = advice->changes}, self->deadline);
    bool goes_on = tried.verdict == VIOLATED && add_case(self, &tried.failing, &advice->changes);
    scenario_free(&tried.failing);
    if (tried.verdict == VIOLATED && !goes_on)
        give_up(advice, "another scenario fails under sc too");
    else if (tried.verdict == UNKNOWN)
        advice->note = tried.cause;
    else if (self->whole->samples || self->whole->search.shards > 1)
        problem_set(&advice->note, "it does not try every schedule");
    else
        advice->confirmed = tried.verdict == HELD;
    return goes_on;
}

static void advise(adviser *self) {
    order_advice *advice = self->advice;
    do {
        if (!mend_cases(self) && !must_stop(self)) {
            give_up(advice, "it fails even with every access seq_cst");
            return;
        }
        if (!advice->smallest)
            drop_needless(self, &advice->changes);
        lower_orders(self, &advice->changes);
        if (must_stop(self) || !advice->changes.count) {
            give_up(advice, stop_requested()  ? "the search for them was interrupted"
                            : must_stop(self) ? "the search for them ran out of time"
                                              : "the failure did not show again");
            return;
        }
    } while (confirm(self));
}

bool advise_orders(const verify_options *options, const search_result *failed, advice_budget budget,
                   order_advice *advice) {
    memory_model model = options->search.scene.start.model;
    if (model == MODEL_SC || !failures_found(failed, model))
        return false;
    *advice = (order_advice){.smallest = true, .avoids_seq_cst = model == MODEL_C11};
    adviser *self = allocate(1, sizeof *self);
    self->whole = options;
    self->model = model;
    self->deadline = clock_seconds() + budget.seconds;
    self->most_searches = budget.searches;
    self->deadline_of_cores = self->deadline - budget.seconds / 2;
    self->advice = advice;
    bool is_weak = true;
    PROPERTY_EACH(id, failures_found(failed, model))
        is_weak = is_weak && add_case(self, &failed->examples[id].scene, &advice->changes);
    if (is_weak)
        advise(self);
    else
        give_up(advice, "it fails under sc too");
    advice->smallest = advice->changes.count > 1 ? advice->smallest : advice->changes.count;
    sort_order_changes(&advice->changes);
    ARRAY_EACH(known, &self->cases)
        scenario_free(&known->search.scene);
    ARRAY_FREE(&self->cases);
    forget_cores(self);
    free(self);
    return true;
}

void order_advice_free(order_advice *self) {
    ARRAY_FREE(&self->changes);
}
