/* The moves of the search: one or more steps of one thread, with no other thread in between.
 *
 * Every interleaving of single steps would be correct to search, and far too many. But if A's next
 * step cannot affect or be affected by any other thread, then when it happens does not matter, and
 * it is coalesced with the step before. In the lazy list, "lock prev, read its mark, read its next,
 * write its next, unlock" becomes one move.
 *
 * The rule is Lipton's. Taking a lock can always be put off past another thread's step, and
 * releasing one can be brought forward. So a move is at most one acquisition, then one step that
 * others can notice, then any releases, with any number of steps among them that commute with
 * everything. Which reads commute rests on the locksets of types.h.
 *
 * Plain C has a data race exactly if, in some state, a thread makes an access that conflicts with
 * one that another thread is about to make. One of the two is a store. So while races are sought, a
 * store always begins a move, and there is a state in which it is about to be made. In strides,
 * so does any access that could race, and the move before it is taken to read its word. A store to
 * that word then has a stride in which the access is about to be made.
 *
 * Weak memory gives more steps that can change places. Under c11 a load that is not seq_cst can be
 * put off past any other thread's step, since what it could have read is then still there, as an
 * older value. Such a store can be brought forward, since others may still read the value before
 * it, or go behind it. Under tso a store can be brought forward into its buffer. Those runs have
 * more stale reads than they need, so this is not for judging progress or counting weak steps. A
 * CAS that fails is such a load. A step that has a choice always begins a move; if only such loads
 * came before it, their thread keeps the turn. */
#include <string.h>

#include "algos/cset/plain.h"
#include "explore/state/results.h"
#include "explore/state/tracing.h"
#include "explore/state/weak_part.h"
#include "report/properties.h"

enum { MAX_COALESCED_STEPS = 64 };
enum { MAX_SOLO_STEPS = 5000, STEPS_PER_NODE = 32 };

typedef enum { COMMUTES, CAN_WAIT, ACQUIRES, VISIBLE, RELEASES } step_class;

typedef struct {
    state_request job;
    bool located; /* the pending request is for a field that may be used */
    bool watched;
    bool is_joined;     /* its next access belongs to the step of the last */
    bool is_weak;       /* it runs under tso or c11, which a thread that runs alone does not */
    step_choice choice; /* for its next access */
    bool only_loaded;   /* its latest step was a CAS that failed, with an order below seq_cst */
} mover;

static inline observation observation_in(const search_state *self) {
    return (observation){.wanted = self->context->watched,
                         .overestimated = self->context->overestimated,
                         .is_trial = self->is_trial};
}

static inline void take_judgement(search_state *self, const observation *seen) {
    self->effects.violated |= seen->violated & seen->wanted;
    if (self->touches)
        self->touches->is_ordered |= !seen->commutes;
    for (property_set rest = seen->cases & seen->wanted; rest; rest &= rest - 1) {
        self->cases[__builtin_ctzll(rest)]++;
        self->effects.cases++;
    }
}

static bool is_thrown_away(const search_state *self) {
    return self->is_trial && self->touches->is_ordered;
}

static uint8_t number_for_monitor(const search_state *self, const state_thread *thread) {
    return (uint8_t)(thread - self->threads + 1);
}

static void show(search_state *self, const state_thread *thread, event *what, observation *seen) {
    what->thread = number_for_monitor(self, thread);
    seen->what = what;
    self->context->watcher->take(self->scratch, self, seen);
    take_judgement(self, seen);
}

static void watch_event(search_state *self, const state_thread *thread, event what) {
    observation seen = observation_in(self);
    if (!is_thrown_away(self))
        show(self, thread, &what, &seen);
}

static symbol name_of_field(const state_request *job) {
    if (job->type->name)
        return job->type->name;
    map_entry *known = map_put(&job->in->symbols, (uintptr_t)job->type << 15 ^ job->word);
    if (!known->pointer)
        known->pointer = (void *)field_name(job->type->field, job->word);
    return known->pointer;
}

static void show_request(const state_request *job, observation *seen) {
    cset_request request = request_of(job);
    served_request served = {job->node, .answer = job->answer};
    if (cset_accesses_field(request.action)) {
        served.field = job->type->field;
        served.name = name_of_field(job);
        served.before = job->before;
        served.after = node_in(job->in, job->node)->words[job->word];
    }
    event what = request_event(&request, &served);
    show(job->in, job->thread, &what, seen);
}

static void watch_request(const state_request *job, event_kind then) {
    search_state *in = job->in;
    event_kind kind = traits_of(job->at->action)->event;
    if (kind == NO_EVENT || is_thrown_away(in))
        return;
    observation seen = observation_in(in);
    if (cset_accesses_field(job->at->action)) {
        seen.word = job->word;
        seen.before = job->before;
        seen.then = then;
        access_outline access = {kind, number_for_monitor(in, job->thread), job->at->reclaim,
                                 (uint16_t)job->node};
        if (in->context->watcher->take_outline(in->scratch, in, access, &seen)) {
            take_judgement(in, &seen);
            return;
        }
    }
    show_request(job, &seen);
}

static inline void arrive(state_thread *thread, const transition *by) {
    unsigned count = by->target->register_count;
    if (by->sources) {
        uint16_t moved[MAX_REGISTERS + 2];
        for (unsigned number = 1; number <= count; number++)
            moved[number] = thread->registers[by->sources[number]];
        for (unsigned number = 1; number <= count; number++)
            thread->registers[number] = moved[number];
    }
    __builtin_prefetch(atomic_load_explicit(&by->target->transitions, memory_order_relaxed));
    thread->head.at = by->target;
    thread->head.register_count = (uint8_t)count;
}

/* NULL, with a cutoff, after a learning error. */
static inline const transition *transition_on(search_state *self, state_thread *thread,
                                              cset_word answer) {
    if (is_address(answer)) {
        unsigned number = 1;
        thread->registers[thread->head.register_count + 1] = (uint16_t)node_at(answer);
        while (thread->registers[number] != node_at(answer))
            number++;
        answer = address_of(number) + offset_at(answer);
    }
    const transition *by = known_transition(thread->head.at, answer);
    if (!by &&
        !(by = automaton_learn(self->context->code, &self->learner, thread->head.at, answer)))
        self->cutoff = "";
    return by;
}

static void look_ahead_weakly(const mover *self) {
    search_state *in = self->job.in;
    in->pending = request_of(&self->job);
    in->access = weak_access_in(&self->job, &in->pending, self->located, self->is_joined);
}

static inline void look_ahead(mover *self) {
    self->job.at = self->job.thread->head.at;
    self->located = cset_accesses_field(self->job.at->action) && locate_field(&self->job);
    if (self->is_weak)
        look_ahead_weakly(self);
}

static inline bool is_blocked(const mover *self) {
    if (!self->located || !may_wait(self->job.at->action))
        return false;
    if (self->job.in->touches) {
        self->job.in->touches->may_wait = true;
        trace_field(&self->job, false);
    }
    return must_wait(&self->job) && !(node_in(self->job.in, self->job.node)->flags & NODE_FREED);
}

static inline bool takes_a_step(const mover *self) {
    const state_request *job = &self->job;
    if (self->is_weak && weak_takes_step(&job->in->weak, &job->in->access))
        return true;
    return cset_accesses_field(job->at->action) && !self->is_joined &&
           (!job->node || node_in(job->in, job->node)->flags & NODE_PUBLISHED || is_blocked(self));
}

static move_result failure(const mover *self) {
    return self->job.in->effects.is_over_budget ? MOVE_UNWANTED
           : self->job.in->cutoff               ? MOVE_ABANDONED
                                                : MOVE_FAULTED;
}

/* NULL for those of cset.h that name no order. */
static const cset_access *pending_access(const mover *self) {
    return cset_accesses_field(self->job.at->action) ? self->job.at->detail : NULL;
}

/* Under c11 views tell a race, wherever its accesses are. */
static bool seeks_pending_races(const search_context *context) {
    return context->tracks_races && context->start.model != MODEL_C11;
}

static bool begins_a_move(const mover *self) {
    return seeks_pending_races(self->job.in->context) && self->located &&
           (traits_of(self->job.at->action)->update != UPDATE_NONE ||
            pending_access(self)->joins_next ||
            (seeks_races_in_strides(self->job.in->context) && !may_wait(self->job.at->action)));
}

static bool serve_pending(mover *self) {
    bool is_access = cset_accesses_field(self->job.at->action);
    if (is_access && !self->located)
        return false;
    if (!self->is_weak)
        return is_access ? serve_field(&self->job) : serve_other(&self->job);
    self->job.in->access.choice = self->choice;
    self->choice = is_look_of_cas(&self->job.in->pending) ? self->choice : 0;
    const weak_access *access = &self->job.in->access;
    if (!serve_weakly(&self->job, &self->job.in->access))
        return false;
    if (self->job.at->action == CSET_DO_CAS && access->is_published)
        self->only_loaded = !self->job.has_stored && access->failure_order != CSET_SEQ_CST &&
                            !(access->uses & USE_NEWEST_ONLY);
    return true;
}

static bool serve_traced(mover *self) {
    state_request *job = &self->job;
    if (!serve_pending(self)) {
        if (self->located && job->in->touches)
            trace_field(job, true);
        return false;
    }
    if (job->in->touches)
        trace_served(job, self->watched);
    if (pending_access(self)) {
        self->is_joined = pending_access(self)->joins_next;
        if (seeks_pending_races(job->in->context) && races_with_pending(job))
            job->in->effects.violated |= PROPERTY_BIT(DATA_RACE_FREEDOM);
    }
    return true;
}

static bool serve_one(mover *self) {
    state_request *job = &self->job;
    if (self->located && !self->is_weak && serve_simple_read(job)) {
        if (job->in->touches)
            trace_field(job, false);
    } else if (!serve_traced(self)) {
        return false;
    }
    const transition *by = transition_on(job->in, job->thread, job->answer);
    if (self->watched)
        watch_request(job, by ? traits_of(by->target->action)->event : NO_EVENT);
    if (!by)
        return false;
    arrive(job->thread, by);
    look_ahead(self);
    return true;
}

static void note_result(search_state *self, state_thread *thread, bool watched) {
    const search_context *context = self->context;
    if (watched)
        watch_event(self, thread, return_event(self->result));
    if (context->tracks_results)
        thread->head.results =
            outcome_hash(thread->head.results,
                         context->menu.items[running_in(thread->head.status) - 1], self->result);
    if (context->outcomes)
        results_add(self, (unsigned)(thread - self->threads));
    add_return_to_history(self, (unsigned)(thread - self->threads), self->result);
}

static move_result finish(mover *self) {
    search_state *in = self->job.in;
    state_thread *thread = self->job.thread;
    cset_request last = request_of(&self->job);
    if (!read_result(&last, &in->result))
        return MOVE_FAULTED;
    if (running_in(thread->head.status))
        note_result(in, thread, self->watched);
    serve_return(in, thread);
    if (self->is_weak)
        serve_weak_return(in, in->access.thread);
    thread->head.at = NULL;
    thread->head.register_count = 0;
    thread->head.status = status_of(plan_in(thread->head.status), 0);
    return MOVE_RETURNED;
}

static move_result serve_local_requests(mover *self) {
    for (unsigned served = 0; !takes_a_step(self); served++) {
        if (self->job.at->action == CSET_DO_RETURN)
            return finish(self);
        if (served == MAX_LOCAL_REQUESTS || !serve_one(self))
            return failure(self);
    }
    return MOVE_MADE;
}

static move_result step(mover *self) {
    self->job.in->effects.steps++;
    self->only_loaded = false;
    if (self->is_weak && self->job.at->action == CSET_DO_RETURN)
        return finish(self);
    return serve_one(self) ? serve_local_requests(self) : failure(self);
}

static step_class class_under_sc(const mover *self) {
    const state_request *job = &self->job;
    const search_context *context = job->in->context;
    if (!self->located || (pending_access(self) && pending_access(self)->joins_next))
        return VISIBLE;
    lockset assumed = job->type->assumed;
    event_kind kind = traits_of(job->at->action)->event;
    if (kind == EV_READ)
        return context->coalesces_reads && job->type->type != CSET_FIELD_VERSION_LOCK &&
                       (assumed & UNDISTURBED || assumed & guards_held(job, true))
                   ? COMMUTES
                   : VISIBLE;
    if (!context->coalesces_locks || !assumed || job->type->type == CSET_FIELD_SHARED_LOCK)
        return VISIBLE;
    return kind == EV_LOCK ? ACQUIRES : kind == EV_UNLOCK ? RELEASES : VISIBLE;
}

/* Under c11, when a thread returns matters only to the invokes of others. */
static bool others_may_invoke(const mover *self) {
    const search_state *in = self->job.in;
    for (const state_thread *other = in->threads; other < in->threads + in->context->threads;
         other++)
        if (other != self->job.thread && (plan_in(other->head.status) || has_yet_to_invoke(other)))
            return true;
    return false;
}

static step_class weak_class_of(const mover *self) {
    const search_context *context = self->job.in->context;
    const weak_access *access = &self->job.in->access;
    bool is_tso = context->start.model == MODEL_TSO, frees = !context->types.assumes_no_free;
    event_kind kind = traits_of(self->job.at->action)->event;
    if (!context->omits_unused)
        return frees ? VISIBLE : class_under_sc(self);
    if (self->job.at->action == CSET_DO_RETURN)
        return is_tso || (context->moves_weak_accesses && !others_may_invoke(self)) ? RELEASES
                                                                                    : VISIBLE;
    if (kind == EV_FENCE)
        return is_tso || access->order != CSET_SEQ_CST ? COMMUTES : VISIBLE;
    step_class usual = frees ? VISIBLE : class_under_sc(self);
    if (!context->moves_weak_accesses || usual != VISIBLE || !access->place.word ||
        is_part_of_update(access) || access->order == CSET_SEQ_CST)
        return usual;
    if (kind == EV_READ)
        return is_tso ? VISIBLE : CAN_WAIT;
    return kind == EV_WRITE && !frees && !(access->uses & USE_NEWEST_ONLY) && !begins_a_move(self)
               ? RELEASES
               : VISIBLE;
}

static inline step_class class_of(const mover *self) {
    return self->watched ? VISIBLE : self->is_weak ? weak_class_of(self) : class_under_sc(self);
}

/* These three are of the pending request, under a weak model. */
static const choice_list *choices_of(search_state *self) {
    self->choices.count = 0;
    if (self->access.place.word)
        weak_choices(&self->weak, &self->access, &self->choices);
    return &self->choices;
}

static bool meets_full_buffer(const search_state *self) {
    return traits_of(self->pending.action)->event == EV_WRITE &&
           buffered_count(&self->weak.buffers, self->access.thread) >= MAX_BUFFERED_STORES;
}

static bool has_one_way_on(search_state *self) {
    return !weak_must_flush(&self->weak, &self->access) && !meets_full_buffer(self) &&
           !choices_of(self)->count;
}

/* A step that may wait never follows an acquisition, or a deadlock between the two would be lost.
 */
static bool may_follow(const mover *self, step_class next, step_class so_far) {
    if (self->is_weak && !has_one_way_on(self->job.in))
        return false;
    if (may_wait(self->job.at->action))
        return so_far <= CAN_WAIT && !is_blocked(self);
    return next == COMMUTES || next == RELEASES || (so_far < VISIBLE && !begins_a_move(self));
}

/* For a monitor, only a step that is a read of a FIXED field and nothing else can be coalesced. */
static bool is_bare_fixed_read(const mover *self) {
    const state_request *job = &self->job;
    if (!self->located || job->at->action != CSET_DO_READ || !(job->type->type & CSET_FIELD_FIXED))
        return false;
    state_thread after;
    after.head = job->thread->head;
    memcpy(after.registers, job->thread->registers,
           (after.head.register_count + 1U) * sizeof *after.registers);
    memcpy(after.held, job->thread->held, after.head.held_count * sizeof *after.held);
    mover ahead = {.job = {.in = job->in, .thread = &after}};
    const transition *by = transition_on(job->in, &after, job->before);
    if (!by)
        return false;
    arrive(&after, by);
    look_ahead(&ahead);
    return takes_a_step(&ahead);
}

static move_result end_move(const mover *self, move_result result) {
    if (result == MOVE_MADE && self->located && self->job.in->touches &&
        seeks_races_in_strides(self->job.in->context))
        trace_field(&self->job, false);
    return result;
}

/* A load that is put off until after a free is a fault, unless freed nodes stay readable. */
static bool may_coalesce(const search_state *self) {
    const search_context *context = self->context;
    return !is_pooled(self) &&
           (context->types.assumes_no_free ||
            (context->moves_weak_accesses && context->start.reclaim != RECLAIM_REFCOUNT));
}

/* Where a move has been. It is taken anew after 1, 2, 4, ... steps, so that any spin returns to it.
 */
typedef struct {
    const position *at;
    cset_word address;
} spin_mark;

static bool has_come_round(const mover *self, spin_mark *mark, unsigned coalesced) {
    spin_mark now = {self->job.at, self->job.in->pending.address};
    bool is_same = now.at == mark->at && now.address == mark->address;
    if (!(coalesced & (coalesced + 1)))
        *mark = now;
    return is_same;
}

static bool defers_loads(const search_context *context) {
    return context->moves_weak_accesses && context->start.model == MODEL_C11;
}

/* Takes a step of that class, and gives the class that it turns out to have. */
static step_class take_classed(mover *self, step_class expected, move_result *result) {
    *result = step(self);
    return self->only_loaded && defers_loads(self->job.in->context) ? CAN_WAIT : expected;
}

/* The move ends in no state, so nobody would be seen to wait for a lock that it took. Where that is
 * sought, the fault ends all coalescing, as a free does. */
static void note_coalesced_fault(const mover *self) {
    search_context *context = self->job.in->context;
    if (self->job.thread->head.held_count && !context->takes_strides &&
        context->watched & PROGRESS_PROPERTIES)
        context->types.saw_free = true;
}

static move_result coalesce_after(mover *self, step_class so_far, move_result result) {
    const search_context *context = self->job.in->context;
    bool coalesces = may_coalesce(self->job.in);
    spin_mark mark = {0};
    for (unsigned coalesced = 0;
         coalesces && result == MOVE_MADE && coalesced < MAX_COALESCED_STEPS; coalesced++) {
        step_class next = class_of(self);
        if (!context->types.assumes_no_free && self->job.in->effects.changed)
            so_far = VISIBLE; /* a free went along with the step */
        if (self->watched ? !context->coalesces_reads || !is_bare_fixed_read(self)
                          : !may_follow(self, next, so_far)) {
            self->job.thread->head.has_turn =
                defers_loads(context) && so_far <= CAN_WAIT && !has_one_way_on(self->job.in);
            break;
        }
        if (self->is_weak && has_come_round(self, &mark, coalesced))
            break;
        next = take_classed(self, next, &result);
        if (result == MOVE_FAULTED)
            note_coalesced_fault(self);
        so_far = next > so_far ? next : so_far;
    }
    return end_move(self, result);
}

static move_result coalesce_steps(mover *self) {
    move_result result;
    step_class first = take_classed(self, class_of(self), &result);
    return coalesce_after(self, first, result);
}

static mover mover_of(search_state *self, unsigned thread) {
    self->loaded[PART_THREADS + thread] = NOT_LOADED;
    self->cutoff = NULL;
    self->threads[thread].head.has_turn = false;
    return (mover){.job = {.in = self, .thread = &self->threads[thread]},
                   .watched = self->scratch && thread < self->context->threads,
                   .is_weak = is_weak(self->context) && thread < self->context->threads};
}

static bool provide_own_node(mover *self) {
    const cset_layout *layout = self->job.in->context->start.algorithm->thread_state;
    thread_head *head = &self->job.thread->head;
    if (!layout || head->own_node)
        return true;
    head->own_node = (uint16_t)allocate_own(self->job.in, layout);
    if (head->own_node && self->watched)
        watch_event(self->job.in, self->job.thread,
                    (event){EV_ALLOC, .has_node = true, .node = head->own_node});
    return head->own_node;
}

static move_result begin(mover *self, const transition *beginning) {
    if (!beginning)
        return MOVE_ABANDONED;
    self->job.thread->registers[1] = 1;
    arrive(self->job.thread, beginning);
    look_ahead(self);
    return serve_local_requests(self);
}

static move_result end_weak_move(search_state *self, move_result result) {
    return gives_a_state(result) && !weak_part_collect(self) ? MOVE_ABANDONED : result;
}

/* Under tso an invoke can be put off, which only adds to what linearizability demands. Under c11 it
 * would acquire more. */
static move_result invoke_weakly(mover *self, const transition *beginning) {
    search_state *in = self->job.in;
    serve_weak_invoke(in, (unsigned)(self->job.thread - in->threads));
    in->effects.steps++;
    step_class first =
        in->weak.model == MODEL_TSO && in->context->omits_unused ? COMMUTES : VISIBLE;
    return end_weak_move(in, coalesce_after(self, first, begin(self, beginning)));
}

static move_result invoke(search_state *self, unsigned thread) {
    mover next = mover_of(self, thread);
    unsigned menu_place = running_in(next.job.thread->head.status) - 1;
    operation op = self->context->menu.items[menu_place];
    const transition **beginning = &self->beginnings.items[menu_place];
    if (!*beginning)
        *beginning = automaton_begin(self->context->code, &self->learner, op);
    if (!provide_own_node(&next))
        return MOVE_ABANDONED;
    add_invoke_to_history(self, thread, menu_place);
    if (next.watched)
        watch_event(self, next.job.thread, invoke_event(op.code, op.key));
    if (next.is_weak)
        return invoke_weakly(&next, *beginning);
    move_result result = begin(&next, *beginning);
    if (result == MOVE_MADE && begins_a_move(&next))
        return end_move(
            &next, result); /* with no step: the machine invokes later, which explains no more */
    if (result == MOVE_MADE && !is_blocked(&next))
        return coalesce_steps(&next);
    self->effects.steps++;
    return result;
}

void state_choose(search_state *self, unsigned thread, unsigned menu_place) {
    thread_head *head = &self->threads[thread].head;
    self->loaded[PART_THREADS + thread] = NOT_LOADED;
    head->status = status_after_choice(self->context, head->status, menu_place);
}

move_result state_invoke(search_state *self, unsigned thread, unsigned menu_place) {
    state_choose(self, thread, menu_place);
    return invoke(self, thread);
}

unsigned state_moves_of(search_state *self, unsigned thread) {
    if (!is_weak(self->context) || !self->threads[thread].head.at)
        return 1;
    look_ahead(&(mover){.job = {.in = self, .thread = &self->threads[thread]}, .is_weak = true});
    if (!buffered_count(&self->weak.buffers, thread))
        return 1 + (unsigned)choices_of(self)->count;
    if (weak_must_flush(&self->weak, &self->access))
        return 1;
    if (!meets_full_buffer(self))
        return 2;
    self->context->met_weak_limit = true;
    return 1;
}

static move_result move_weakly(mover *self, unsigned move) {
    search_state *in = self->job.in;
    bool has_buffered = buffered_count(&in->weak.buffers, in->access.thread);
    if (has_buffered && !move) {
        in->effects.steps++;
        in->effects.choice = CHOICE_FLUSH;
        return serve_flush(in, in->access.thread) ? MOVE_MADE : MOVE_FAULTED;
    }
    if (move && !has_buffered)
        in->effects.choice = self->choice = choices_of(in)->items[move - 1];
    return is_blocked(self) ? MOVE_BLOCKED : end_weak_move(in, coalesce_steps(self));
}

move_result state_move(search_state *self, unsigned label) {
    unsigned thread = thread_in_label(label);
    if (has_yet_to_invoke(&self->threads[thread]))
        return invoke(self, thread);
    mover next = mover_of(self, thread);
    look_ahead(&next);
    if (next.is_weak)
        return move_weakly(&next, label / MAX_SEARCH_THREADS);
    return is_blocked(&next) ? MOVE_BLOCKED : coalesce_steps(&next);
}

move_result state_run_alone(search_state *self, operation op, cset_result *result) {
    mover next = mover_of(self, self->context->threads);
    /* It is one thread until the next load, as on the machine, and keeps its locks and variables.
     */
    thread_head *head = &next.job.thread->head;
    *head = (thread_head){.id = setup_thread_id(&self->context->start, 0),
                          .own_node = head->own_node,
                          .held_count = head->held_count};
    if (!provide_own_node(&next))
        return MOVE_ABANDONED;
    move_result moved = begin(&next, automaton_begin(self->context->code, &self->learner, op));
    self->effects.steps += moved != MOVE_MADE;
    for (unsigned left = MAX_SOLO_STEPS + STEPS_PER_NODE * self->node_count; moved == MOVE_MADE;)
        moved = !left-- || is_blocked(&next) ? MOVE_BLOCKED : step(&next);
    *result = self->result;
    return moved;
}
