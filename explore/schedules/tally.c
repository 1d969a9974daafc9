/* Counts the schedules, all of one length at a time. Two prefixes are one from then on if they
 * leave the sequential code, the order of operations and each algorithm's positions alike. */
#include "base/arena.h"
#include "base/parallel.h"
#include "explore/schedules/count_parts.h"

/* Each is some hundreds of megabytes. */
enum { MAX_PREFIXES = 2000000, MAX_STATES = 500000, MAX_LISTED = 100000 };

typedef struct group_tally {
    schedule_prefix prefix;
    uint64_t count;
    const struct group_tally *shorter; /* in the example */
    uint8_t lane;
    unsigned length, changes;
    position_set sets[];
} group_tally;

typedef struct {
    schedule_count *of;
    arena pool;
    ARRAY(group_tally *) longer;
    map longer_by_hash, classes, group_by_kind;
    ARRAY(unsigned) changes; /* of each group's example */
    size_t made;
} tallying;

static size_t tally_size(const schedule_count *of) {
    return sizeof(group_tally) + of->acceptors.count * sizeof(position_set);
}

static lane_order example_of(const group_tally *whole) {
    lane_order order = {0};
    ARRAY_RESIZE(&order, whole->length);
    for (; whole->length; whole = whole->shorter)
        order.items[whole->length - 1] = whole->lane;
    return order;
}

static void add_count(schedule_count *of, uint64_t *to, uint64_t more) {
    *to += more;
    if (*to > LARGEST_INTEGER)
        of->cut_short = "there are too many schedules to count";
}

static schedule_class class_of(tallying *self, const group_tally *whole, const lane_order *order) {
    map_entry *known = map_put(&self->classes, hash_prefix(&whole->prefix));
    if (!known->pointer) {
        schedule_class kind = classify_schedule(self->of, order);
        known->pointer = arena_copy(&self->pool, &kind, sizeof kind);
    }
    return *(const schedule_class *)known->pointer;
}

static void add_to_groups(tallying *self, const group_tally *whole) {
    group_list *groups = &self->of->groups;
    schedule_group found = {.example = example_of(whole)};
    found.kind = class_of(self, whole, &found.example);
    for (size_t i = 0; i < self->of->acceptors.count; i++)
        found.accepted |= (uint64_t)(whole->sets[i] != REJECTED) << i;
    map_entry *known =
        map_put(&self->group_by_kind,
                hash_more(found.accepted, hash_bytes(&found.kind, sizeof found.kind)));
    if (!known->number || self->of->request.one_by_one) {
        ARRAY_PUSH(groups, (schedule_group){.kind = found.kind, .accepted = found.accepted});
        ARRAY_PUSH(&self->changes, UINT32_MAX);
        known->number = groups->count;
    }
    schedule_group *group = &groups->items[known->number - 1];
    add_count(self->of, &group->count, whole->count);
    if (whole->changes < self->changes.items[known->number - 1]) {
        self->changes.items[known->number - 1] = whole->changes;
        ARRAY_FREE(&group->example);
        group->example = found.example;
    } else {
        ARRAY_FREE(&found.example);
    }
    if (groups->count > MAX_LISTED)
        self->of->cut_short = "there are more than 100,000 schedules to list";
}

static void extend_tally(tallying *self, const group_tally *from, unsigned lane,
                         group_tally *next) {
    schedule_count *of = self->of;
    *next = (group_tally){
        from->prefix,  from->count,      from,
        (uint8_t)lane, from->length + 1, from->changes + (from->length && from->lane != lane)};
    agenda asked = extend_prefix(of, &next->prefix, lane);
    uint64_t hash = hash_more(hash_prefix(&next->prefix), of->request.one_by_one ? self->made : 0);
    for (size_t i = 0; i < of->acceptors.count; i++) {
        next->sets[i] = acceptor_advance(of->acceptors.items[i], from->sets[i], &asked);
        hash = hash_word(hash + next->sets[i]);
    }
    map_entry *known = map_put(&self->longer_by_hash, hash);
    group_tally *alike = known->pointer;
    if (!alike) {
        known->pointer = arena_copy(&self->pool, next, tally_size(of));
        ARRAY_PUSH(&self->longer, known->pointer);
        self->made++;
        return;
    }
    add_count(of, &next->count, alike->count);
    alike->count = next->count;
    if (next->changes < alike->changes)
        *alike = *next;
}

static void check_budget(const tallying *self) {
    size_t states = lane_graph_size(self->of->baseline);
    ARRAY_EACH(each, &self->of->acceptors)
        states += acceptor_size(*each);
    if (self->made > MAX_PREFIXES || states > MAX_STATES)
        self->of->cut_short = "the scenario is too large; name fewer algorithms or operations, or "
                              "one --schedule";
    if (stop_requested())
        self->of->cut_short = "it was interrupted";
}

static void visit_tally(tallying *self, const group_tally *from, group_tally *scratch) {
    schedule_count *of = self->of;
    if (prefix_is_whole(of, &from->prefix))
        add_to_groups(self, from);
    for (unsigned lane = 0; lane < of->lanes.count; lane++)
        if (lane_may_step(of, &from->prefix, lane) &&
            (!of->request.only || of->only.items[from->length] == lane))
            extend_tally(self, from, lane, scratch);
    check_budget(self);
}

void find_groups(schedule_count *self) {
    tallying work = {.of = self};
    group_tally *scratch = allocate(1, tally_size(self));
    *scratch = (group_tally){.prefix = empty_prefix(self), .count = 1};
    for (size_t i = 0; i < self->acceptors.count; i++)
        scratch->sets[i] = AT_THE_START;
    ARRAY_PUSH(&work.longer, arena_copy(&work.pool, scratch, tally_size(self)));
    while (work.longer.count) {
        __typeof__(work.longer) present = work.longer;
        work.longer = (__typeof__(present)){0};
        map_clear(&work.longer_by_hash);
        for (size_t i = 0; i < present.count && !self->cut_short; i++)
            visit_tally(&work, present.items[i], scratch);
        ARRAY_FREE(&present);
    }
    free(scratch);
    map_free(&work.longer_by_hash);
    map_free(&work.classes);
    map_free(&work.group_by_kind);
    ARRAY_FREE(&work.changes);
    arena_free(&work.pool);
}
