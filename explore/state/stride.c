#include "explore/state/stride.h"

#include <string.h>

#include "explore/state/lone_runs.h"
#include "explore/state/tracing.h"

enum { MAX_STRIDES = 4095 }; /* a back pointer must hold the number */

/* A prefix of each thread's lone run. */
typedef struct {
    uint32_t lengths[MAX_SEARCH_THREADS];
    move_footprint touches[MAX_SEARCH_THREADS];
} prefix_choice;

/* How many moves each other thread makes before a stride's own thread. */
typedef struct {
    uint16_t moves[MAX_SEARCH_THREADS];
} lead_in;

struct strider {
    search_state *state;
    unsigned threads;
    lone_runs cache;

    state_draft from;
    bool composes;                            /* strides are put together from packed turns */
    const lone_run *runs[MAX_SEARCH_THREADS]; /* NULL for an idle thread */
    prefix_choice prefixes;
    unsigned needed; /* a bit for each thread that must take part, or the stride is left out */
    unsigned waiting;
    bool gave_up, stalls, may_defer_writes;
    uint64_t steps;

    unsigned thread; /* whose strides are being made */
    ARRAY(lead_in) lead_ins;
    size_t lead_ins_done;
    bool has_all_lead_ins; /* no prefix can change the decisive move, so they were all known at once
                            */
    unsigned strides;
    stride_turn turns[MAX_SEARCH_THREADS];
    size_t turn_count;
};

strider *strider_new(search_state *state) {
    strider *self = allocate(1, sizeof *self);
    self->state = self->cache.state = state;
    self->threads = state->context->threads;
    return self;
}

void strider_free(strider *self) {
    if (!self)
        return;
    lone_runs_free(&self->cache);
    ARRAY_FREE(&self->lead_ins);
    free(self);
}

static bool invoke_at_once(search_state *state, const pool_id *parts, unsigned thread,
                           unsigned menu_place, successor *next) {
    move_footprint touches;
    state_load(state, parts);
    state_choose(state, thread, menu_place);
    move_result result = traced_move(state, thread, &touches);
    if (touches.writes || !touches.is_ordered)
        return false;
    state_pack_successor(state, result, next);
    return true;
}

void stride_invoke(search_state *state, const pool_id *parts, unsigned thread, unsigned menu_place,
                   successor *next) {
    if (state->context->watcher && invoke_at_once(state, parts, thread, menu_place, next))
        return;
    state_draft draft;
    draft_begin(&draft, state->context, parts);
    draft.statuses[thread] =
        status_after_choice(state->context, draft.statuses[thread], menu_place);
    draft_finish(&draft, state, next->state.parts, &next->order);
    next->result = MOVE_MADE;
    next->effects = (move_effects){0};
}

/* Ends each prefix before its first write of a word that another touches. */
static void cut_at_writes(const strider *self, prefix_choice *choice, bool only_synchronizing) {
    move_footprint others[MAX_SEARCH_THREADS];
    for (unsigned thread = 0; thread < self->threads; thread++) {
        if (!choice->touches[thread].writes)
            continue;
        others[thread].touched = (word_set){0};
        for (unsigned other = 0; other < self->threads; other++)
            if (other != thread)
                word_set_join(&others[thread].touched, &choice->touches[other].touched);
    }
    for (unsigned thread = 0; thread < self->threads; thread++) {
        if (!overwrites(&choice->touches[thread], &others[thread]))
            continue;
        move_footprint kept = {0};
        uint32_t length = 0;
        for (; length < choice->lengths[thread]; length++) {
            const move_footprint *move = &self->runs[thread]->moves[length].touches;
            if ((only_synchronizing ? move->synchronizes : move->writes) &&
                overwrites(move, &others[thread]))
                break;
            footprint_add(&kept, move);
        }
        choice->lengths[thread] = length;
        choice->touches[thread] = kept;
    }
}

/* Any prefixes that do not conflict would be sound. Cutting at the write of a conflict, and not at
 * the read, gives the fewest states. Locks and atomic updates come first, since they seldom can be
 * deferred, and what lies beyond them then cuts nothing short. The choice does not depend on the
 * order of the threads. The thread `absent` is taken to be idle. */
static void choose_prefixes(const strider *self, unsigned absent, prefix_choice *choice) {
    for (unsigned thread = 0; thread < self->threads; thread++) {
        const lone_run *run = thread == absent ? NULL : self->runs[thread];
        choice->lengths[thread] = run ? deferrable_moves(run) : 0;
        choice->touches[thread] = run ? run->all : (move_footprint){0};
    }
    if (!self->may_defer_writes)
        return;
    cut_at_writes(self, choice, true);
    cut_at_writes(self, choice, false);
}

/* Whether the strides that the thread takes no part in are just those of the state without it. In
 * a large heap they may not be, since which words are taken for one depends on the threads' order.
 */
static bool changes_no_prefix(const strider *self, unsigned joined) {
    const pool *parts = &self->state->context->parts;
    if (pool_count(parts, self->from.parts[PART_LINKED]) +
            pool_count(parts, self->from.parts[PART_LOOSE]) >
        WORD_SET_BITS)
        return false;
    if (!self->may_defer_writes)
        return true;
    prefix_choice without;
    choose_prefixes(self, joined, &without);
    for (unsigned thread = 0; thread < self->threads; thread++)
        if (thread != joined && without.lengths[thread] != self->prefixes.lengths[thread])
            return false;
    return true;
}

static void add_lead_in(strider *self, lead_in next) {
    ARRAY_EACH(known, &self->lead_ins)
        if (memcmp(known, &next, sizeof next) == 0)
            return;
    ARRAY_PUSH(&self->lead_ins, next);
}

/* The next length after `moves` at which the other thread's lead-in may end, or 0. */
static inline uint32_t next_lead_in(const strider *self, unsigned other, uint32_t moves,
                                    const move_footprint *decisive) {
    bool may_share_new = decisive->touches_new && moves;
    if (other == self->thread ||
        !(may_share_new || conflict(decisive, &self->prefixes.touches[other])))
        return 0;
    while (moves < self->prefixes.lengths[other]) {
        const move_footprint *touches = &self->runs[other]->moves[moves++].touches;
        if (conflict(decisive, touches) || (may_share_new && touches->touches_new))
            return moves;
    }
    return 0;
}

/* What a decisive move touches may depend on its lead-in, so each is lengthened in its turn. */
static void add_longer_lead_ins(strider *self, const lead_in *shorter,
                                const move_footprint *decisive) {
    for (unsigned other = 0; other < self->threads; other++) {
        lead_in longer = *shorter;
        while ((longer.moves[other] =
                    (uint16_t)next_lead_in(self, other, longer.moves[other], decisive)))
            add_lead_in(self, longer);
    }
}

static const move_footprint *decisive_when_alone(const strider *self) {
    return &self->runs[self->thread]->moves[self->prefixes.lengths[self->thread]].touches;
}

/* If the decisive move is always the same, the other threads' lengths combine freely. */
static void add_all_lead_ins(strider *self) {
    const move_footprint *decisive = decisive_when_alone(self);
    for (unsigned other = 0; other < self->threads; other++) {
        size_t shorter = self->lead_ins.count;
        for (uint32_t moves = 0; (moves = next_lead_in(self, other, moves, decisive));)
            for (size_t i = 0; i < shorter && self->lead_ins.count <= MAX_STRIDES; i++) {
                lead_in longer = self->lead_ins.items[i];
                longer.moves[other] = (uint16_t)moves;
                ARRAY_PUSH(&self->lead_ins, longer);
            }
    }
}

static void turn_to(strider *self, unsigned thread) {
    self->thread = thread;
    self->lead_ins.count = self->lead_ins_done = 0;
    if (thread == self->threads || !self->runs[thread] || self->runs[thread]->spins)
        return;
    ARRAY_PUSH(&self->lead_ins, (lead_in){0});
    self->has_all_lead_ins = true;
    for (unsigned other = 0; other < self->threads; other++)
        self->has_all_lead_ins &= other == thread || !overwrites(&self->prefixes.touches[other],
                                                                 decisive_when_alone(self));
    if (self->has_all_lead_ins)
        add_all_lead_ins(self);
}

void strides_begin(strider *self, const pool_id *parts, unsigned joined) {
    const search_context *context = self->state->context;
    draft_begin(&self->from, context, parts);
    /* What a monitor notes and what races depend on the other threads too. */
    self->composes = context->memoizes && !context->watcher && !seeks_races_in_strides(context);
    self->waiting = self->steps = self->strides = self->needed = 0;
    self->gave_up = self->may_defer_writes = false;
    self->stalls = true;
    lone_runs_trim(&self->cache);
    for (unsigned thread = 0; thread < self->threads; thread++) {
        self->runs[thread] = NULL;
        if (!running_in(self->from.statuses[thread]))
            continue;
        const lone_run *run = self->runs[thread] = lone_run_from(&self->cache, parts, thread);
        self->steps += run->steps;
        self->waiting |= (unsigned)run->waits << thread;
        self->gave_up |= run->is_endless;
        self->stalls &= run->stalls;
        self->may_defer_writes |= run->all.writes;
    }
    choose_prefixes(self, MAX_SEARCH_THREADS, &self->prefixes);
    for (unsigned thread = 0; thread < self->threads; thread++)
        if (joined >> thread & 1 && changes_no_prefix(self, thread))
            self->needed |= 1U << thread;
    turn_to(self, 0);
}

static stride_turn *take_turn(strider *self, unsigned thread, uint32_t moves) {
    search_state *state = self->state;
    const thread_head *head = &state->threads[thread].head;
    stride_turn *taken = &self->turns[self->turn_count++];
    *taken = (stride_turn){thread, 0, head->at ? 0 : running_in(head->status)};
    uint32_t before = state->effects.steps;
    self->gave_up |= !lone_run_repeat(&self->cache, self->runs[thread], thread, moves);
    taken->steps = state->effects.steps - before;
    return taken;
}

static move_result make_stride(strider *self, const lead_in *before, move_footprint *decisive) {
    search_state *state = self->state;
    state_load(state, self->from.parts);
    self->turn_count = 0;
    for (unsigned other = 0; other < self->threads; other++)
        if (before->moves[other])
            take_turn(self, other, before->moves[other]);
    stride_turn *own = take_turn(self, self->thread, self->prefixes.lengths[self->thread]);
    uint32_t steps = state->effects.steps;
    if (self->gave_up) {
        *decisive = (move_footprint){0};
        return MOVE_ABANDONED;
    }
    move_result result = traced_move(state, self->thread, decisive);
    own->steps += state->effects.steps - steps;
    self->waiting |= (unsigned)decisive->may_wait << self->thread;
    self->steps += state->effects.steps;
    return result;
}

static bool is_left_out(const strider *self, const lead_in *before) {
    for (unsigned other = 0; other < self->threads; other++)
        if (self->needed >> other & 1 && other != self->thread && !before->moves[other])
            return true;
    return false;
}

/* The decisive move's footprint, if the lead-in cannot make it differ from the lone run's. */
static const move_footprint *foreseen_move(const strider *self, const lead_in *before) {
    const move_footprint *alone = decisive_when_alone(self);
    for (unsigned other = 0; other < self->threads && !self->has_all_lead_ins; other++)
        if (before->moves[other] && overwrites(&self->prefixes.touches[other], alone))
            return NULL;
    return alone;
}

static bool has_same_heap(const state_draft *one, const state_draft *other) {
    return one->parts[PART_LINKED] == other->parts[PART_LINKED] &&
           one->parts[PART_LOOSE] == other->parts[PART_LOOSE];
}

/* The turns before it have done nothing in conflict, but may have renumbered the nodes. NULL if it
 * faults or is abandoned. */
static const packed_turn *add_packed_turn(strider *self, state_draft *draft, bool *is_renamed,
                                          unsigned thread, uint32_t moves) {
    const pool_id *parts = *is_renamed ? draft->parts : self->from.parts;
    const lone_run *run =
        *is_renamed ? lone_run_from(&self->cache, parts, thread) : self->runs[thread];
    if (moves > run->count || run->is_endless)
        return NULL;
    const packed_turn *made = lone_run_turn(&self->cache, run, parts, thread, moves);
    if (!made->change.linked)
        return NULL;
    bool begins = !pooled_thread(self->state->context, parts[PART_THREADS + thread])->at;
    self->turns[self->turn_count++] =
        (stride_turn){thread, made->steps, begins ? running_in(draft->statuses[thread]) : 0};
    draft_apply(draft, self->state, &made->change, thread);
    *is_renamed |= made->change.names || !has_same_heap(draft, &self->from);
    return made;
}

/* Does what make_stride and packing would, for a stride whose decisive move is foreseen. False if
 * it is left to them. */
static bool compose_stride(strider *self, const lead_in *before, successor *next) {
    search_state *state = self->state;
    state_draft draft = self->from;
    move_effects effects = {0};
    bool is_renamed = false;
    const packed_turn *made = NULL;
    self->turn_count = 0;
    for (unsigned other = 0; other <= self->threads; other++) {
        unsigned thread = other < self->threads ? other : self->thread;
        uint32_t moves =
            other < self->threads ? before->moves[other] : self->prefixes.lengths[thread] + 1;
        if (!moves)
            continue;
        if (!(made = add_packed_turn(self, &draft, &is_renamed, thread, moves)))
            return false;
        effects.steps += made->steps;
        effects.changed |= made->changed;
    }
    assert(made);
    state->effects = effects;
    state->history = draft.parts[PART_HISTORY];
    for (const stride_turn *taken = self->turns; taken < self->turns + self->turn_count; taken++)
        if (taken->invokes)
            add_invoke_to_history(state, taken->thread, taken->invokes - 1);
    if (made->result == MOVE_RETURNED)
        add_return_to_history(state, self->thread, made->returned);
    draft.parts[PART_HISTORY] = state->history;
    next->effects = state->effects;
    next->effects.leaked = draft_finish(&draft, state, next->state.parts, &next->order);
    next->result = made->result;
    self->steps += effects.steps;
    return true;
}

/* False if it is left out, or cannot be made. */
static bool try_stride(strider *self, const lead_in *before, successor *next) {
    bool left_out = is_left_out(self, before);
    const move_footprint *foreseen =
        left_out || self->composes ? foreseen_move(self, before) : NULL;
    if (foreseen && !left_out && !compose_stride(self, before, next))
        foreseen = NULL;
    move_footprint decisive;
    if (!foreseen)
        next->result = make_stride(self, before, &decisive);
    if (!self->has_all_lead_ins)
        add_longer_lead_ins(self, before, foreseen ? foreseen : &decisive);
    if (left_out)
        return false;
    if (next->result == MOVE_BLOCKED) {
        /* A thread that has written stops where it must wait, so that a deadlock has a state. */
        const move_footprint *prefix = &self->prefixes.touches[self->thread];
        if (!overwrites(prefix, prefix))
            return false;
        next->result = MOVE_MADE;
    }
    if (!foreseen)
        state_pack_successor(self->state, next->result, next);
    return true;
}

bool strides_next(strider *self, successor *next, unsigned *number) {
    while (self->thread < self->threads) {
        *number = self->strides;
        if (self->gave_up || self->strides == MAX_STRIDES) {
            self->thread = self->threads;
            *next = (successor){.result = MOVE_ABANDONED};
            return true;
        }
        if (self->lead_ins_done == self->lead_ins.count) {
            turn_to(self, self->thread + 1);
            continue;
        }
        lead_in before = self->lead_ins.items[self->lead_ins_done++];
        self->strides++;
        if (try_stride(self, &before, next))
            return true;
    }
    return false;
}

bool strides_stall(const strider *self) {
    return self->stalls;
}

const stride_turn *stride_turns(const strider *self, size_t *count) {
    *count = self->turn_count;
    return self->turns;
}

unsigned strides_waiting(const strider *self) {
    return self->waiting;
}

uint64_t strides_steps(const strider *self) {
    return self->steps;
}
