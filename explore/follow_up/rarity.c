#include "explore/follow_up/rarity.h"

enum { FOLLOWED_THREADS = 8, CONTESTANTS = 6, EVENTS_AFTER = 100, AMPLE_BRANCHES = 300 };

typedef struct {
    uint64_t last; /* the name of its latest access */
    cset_key key;
    uint64_t operation; /* a number that no other has */
} thread_trail;

branch_list branches_of(const recording *run, size_t ground) {
    const event_list *events = recording_events(run);
    thread_trail trails[FOLLOWED_THREADS] = {0};
    map seen = {0}, rounds = {0};
    map_reserve(&seen, AMPLE_BRANCHES);
    map_reserve(&rounds, events->count);
    branch_list taken = {0};
    ARRAY_RESERVE(&taken, AMPLE_BRANCHES);
    for (size_t i = 0; i < events->count; i++) {
        const event *next = &events->items[i];
        thread_trail *trail = &trails[next->thread % FOLLOWED_THREADS];
        if (next->kind == EV_INVOKE)
            *trail = (thread_trail){next->op, next->key.number, i};
        if (!next->thread || next->kind == EV_INVOKE)
            continue;
        uint64_t access = hash_word((uintptr_t)next->at << 8 | next->kind << 1 | next->ok);
        uint64_t name = hash_more(trail->last, access);
        trail->last = access;
        /* A long walk is no news, but many tries of one store are. */
        if (next->kind != EV_READ)
            name += (uint64_t)__builtin_clzll(++map_put(&rounds, name ^ trail->operation)->number);
        if (!map_put(&seen, name)->number++)
            ARRAY_PUSH(&taken, {name, {NULL, i, trail->key, ground}, 0});
    }
    map_free(&seen);
    map_free(&rounds);
    return taken;
}

void branch_tally_add(branch_tally *self, const branch_list *taken, const counterexample *run) {
    counterexample *kept = NULL;
    ARRAY_EACH(each, taken) {
        map_entry *place = map_put(&self->places, each->name);
        if (!place->number) {
            ARRAY_PUSH(&self->branches, *each);
            place->number = self->branches.count;
        }
        tallied_branch *known = &self->branches.items[place->number - 1];
        if (known->runs++ && 4 * each->first.event > 3 * known->first.event)
            continue;
        if (!kept) {
            kept = allocate(1, sizeof *kept);
            *kept = counterexample_copy(run);
            ARRAY_PUSH(&self->runs, kept);
        }
        known->first = each->first;
        known->first.run = kept;
    }
}

/* About the events that it has had, so that a branch at the end of a long run gets no more. */
static uint64_t effort_on(const tallied_branch *taken) {
    return taken->runs * (taken->first.event + EVENTS_AFTER);
}

trial_moment draw_rare_moment(const branch_tally *self, rng *random) {
    const tallied_branch *rarest = NULL;
    for (int i = 0; i < CONTESTANTS; i++) {
        const tallied_branch *drawn =
            &self->branches.items[rng_below(random, self->branches.count)];
        rarest = rarest && effort_on(rarest) <= effort_on(drawn) ? rarest : drawn;
    }
    return rarest->first;
}

void branch_tally_free(branch_tally *self) {
    ARRAY_EACH(run, &self->runs) {
        counterexample_free(*run);
        free(*run);
    }
    ARRAY_FREE(&self->runs);
    ARRAY_FREE(&self->branches);
    map_free(&self->places);
    *self = (branch_tally){0};
}
