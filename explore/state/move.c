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
 * that word then has a stride in which the access is about to be made. */
#include "algos/cset/plain.h"
#include "explore/state/results.h"
#include "explore/state/tracing.h"

enum { MAX_COALESCED_STEPS = 64 };
enum { MAX_SOLO_STEPS = 5000, STEPS_PER_NODE = 32 };

typedef enum { COMMUTES, ACQUIRES, VISIBLE, RELEASES } step_class;

typedef struct {
    state_request job;
    bool located; /* the pending request is for a field that may be used */
    bool watched;
    bool is_joined; /* its next access belongs to the step of the last */
} mover;

static void show(search_state *self, const state_thread *thread, observation *seen) {
    seen->what.thread = (uint32_t)(thread - self->threads) + 1;
    seen->wanted = self->context->watched;
    self->context->watcher->take(self->scratch, self, seen);
    self->effects.violated |= seen->violated & seen->wanted;
    if (self->touches)
        self->touches->is_ordered |= !seen->commutes;
    for (property_set rest = seen->cases & seen->wanted; rest; rest &= rest - 1)
        self->cases[__builtin_ctzll(rest)]++;
}

static void watch_event(search_state *self, const state_thread *thread, event what) {
    show(self, thread, &(observation){.what = what});
}

static symbol name_of_field(const state_request *job) {
    map_entry *known = map_put(&job->in->symbols, (uintptr_t)job->type << 15 ^ job->word);
    if (!known->pointer)
        known->pointer = (void *)field_name(job->type->field, job->word);
    return known->pointer;
}

static void watch_request(const state_request *job) {
    cset_request request = request_of(job);
    served_request served = {job->node, .answer = job->answer};
    observation seen = {0};
    if (cset_accesses_field(request.action)) {
        served.field = job->type->field;
        served.name = name_of_field(job);
        served.before = seen.before = job->before;
        served.after = node_in(job->in, job->node)->words[seen.word = job->word];
    }
    seen.what = request_event(&request, &served);
    if (seen.what.kind != NO_EVENT)
        show(job->in, job->thread, &seen);
}

static void arrive(state_thread *thread, const transition *by) {
    unsigned count = by->target->register_count;
    if (by->sources) {
        uint16_t moved[MAX_REGISTERS + 2];
        for (unsigned number = 1; number <= count; number++)
            moved[number] = thread->registers[by->sources[number]];
        for (unsigned number = 1; number <= count; number++)
            thread->registers[number] = moved[number];
    }
    thread->head.at = by->target;
    thread->head.register_count = (uint8_t)count;
}

static bool advance(search_state *self, state_thread *thread, cset_word answer) {
    if (is_address(answer)) {
        unsigned number = 1;
        thread->registers[thread->head.register_count + 1] = (uint16_t)node_at(answer);
        while (thread->registers[number] != node_at(answer))
            number++;
        answer = address_of(number) + offset_at(answer);
    }
    const transition *by = known_transition(thread->head.at, answer);
    if (!by)
        by = automaton_learn(self->context->code, &self->learner, thread->head.at, answer);
    if (by)
        arrive(thread, by);
    else
        self->cutoff = "";
    return by;
}

static void look_ahead(mover *self) {
    self->job.at = self->job.thread->head.at;
    self->located = cset_accesses_field(self->job.at->action) && locate_field(&self->job);
}

static bool is_blocked(const mover *self) {
    if (self->located && self->job.in->touches && may_wait(self->job.at->action)) {
        self->job.in->touches->may_wait = true;
        trace_field(&self->job, false);
    }
    return self->located && must_wait(&self->job) &&
           !(node_in(self->job.in, self->job.node)->flags & NODE_FREED);
}

static bool takes_a_step(const mover *self) {
    const state_request *job = &self->job;
    return cset_accesses_field(job->at->action) && !self->is_joined &&
           (!job->node || node_in(job->in, job->node)->flags & NODE_PUBLISHED || is_blocked(self));
}

static move_result failure(const mover *self) {
    return self->job.in->cutoff ? MOVE_ABANDONED : MOVE_FAULTED;
}

/* NULL but in plain C. */
static const cset_access *pending_access(const mover *self) {
    return cset_accesses_field(self->job.at->action) ? self->job.at->detail : NULL;
}

static bool begins_a_move(const mover *self) {
    return self->job.in->context->tracks_races && self->located &&
           (traits_of(self->job.at->action)->update != UPDATE_NONE ||
            pending_access(self)->joins_next ||
            (seeks_races_in_strides(self->job.in->context) && !may_wait(self->job.at->action)));
}

static bool serve_one(mover *self) {
    state_request *job = &self->job;
    if (!(cset_accesses_field(job->at->action) ? self->located && serve_field(job)
                                               : serve_other(job))) {
        if (self->located && job->in->touches)
            trace_field(job, true);
        return false;
    }
    if (job->in->touches)
        trace_served(job, self->watched);
    if (pending_access(self)) {
        self->is_joined = pending_access(self)->joins_next;
        if (job->in->context->tracks_races && races_with_pending(job))
            job->in->effects.violated |= PROPERTY_BIT(DATA_RACE_FREEDOM);
    }
    if (self->watched)
        watch_request(job);
    if (!advance(job->in, job->thread, job->answer))
        return false;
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
    if (!self->history)
        return;
    self->cases[LINEARIZABILITY]++;
    self->history = history_return(self->linearizability, self->history,
                                   (unsigned)(thread - self->threads), self->result);
    if (!self->history)
        self->effects.violated |= PROPERTY_BIT(LINEARIZABILITY);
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
    return serve_one(self) ? serve_local_requests(self) : failure(self);
}

static step_class class_of(const mover *self) {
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

/* A step that may wait never follows an acquisition, or a deadlock between the two would be lost.
 */
static bool may_follow(const mover *self, step_class next, step_class so_far) {
    if (may_wait(self->job.at->action))
        return so_far == COMMUTES && !is_blocked(self);
    return next == COMMUTES || next == RELEASES || (so_far < VISIBLE && !begins_a_move(self));
}

/* For a monitor, only a step that is a read of a FIXED field and nothing else can be coalesced. */
static bool is_bare_fixed_read(const mover *self) {
    const state_request *job = &self->job;
    if (!self->located || job->at->action != CSET_DO_READ || !(job->type->type & CSET_FIELD_FIXED))
        return false;
    state_thread after = *job->thread;
    mover ahead = {.job = {.in = job->in, .thread = &after}};
    if (!advance(job->in, &after, job->before))
        return false;
    look_ahead(&ahead);
    return takes_a_step(&ahead);
}

static move_result end_move(const mover *self, move_result result) {
    if (result == MOVE_MADE && self->located && self->job.in->touches &&
        seeks_races_in_strides(self->job.in->context))
        trace_field(&self->job, false);
    return result;
}

static move_result coalesce_steps(mover *self) {
    const search_context *context = self->job.in->context;
    bool coalesces = context->types.assumes_no_free && !is_pooled(self->job.in);
    step_class so_far = class_of(self);
    move_result result = step(self);
    for (unsigned coalesced = 0;
         coalesces && result == MOVE_MADE && coalesced < MAX_COALESCED_STEPS; coalesced++) {
        step_class next = class_of(self);
        if (self->watched ? !context->coalesces_reads || !is_bare_fixed_read(self)
                          : !may_follow(self, next, so_far))
            break;
        so_far = next > so_far ? next : so_far;
        result = step(self);
    }
    return end_move(self, result);
}

static mover mover_of(search_state *self, unsigned thread) {
    self->loaded[PART_THREADS + thread] = NOT_LOADED;
    self->cutoff = NULL;
    return (mover){.job = {.in = self, .thread = &self->threads[thread]},
                   .watched = self->scratch && thread < self->context->threads};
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

static move_result invoke(search_state *self, unsigned thread) {
    mover next = mover_of(self, thread);
    unsigned menu_place = running_in(next.job.thread->head.status) - 1;
    operation op = self->context->menu.items[menu_place];
    const transition **beginning = &self->beginnings.items[menu_place];
    if (!*beginning)
        *beginning = automaton_begin(self->context->code, &self->learner, op);
    if (!provide_own_node(&next))
        return MOVE_ABANDONED;
    if (self->history)
        self->history = history_invoke(self->linearizability, self->history, thread, menu_place);
    if (next.watched)
        watch_event(self, next.job.thread, invoke_event(op.code, op.key));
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
    head->status =
        status_of(self->context->plans.items[plan_in(head->status)].then, menu_place + 1);
}

move_result state_invoke(search_state *self, unsigned thread, unsigned menu_place) {
    state_choose(self, thread, menu_place);
    return invoke(self, thread);
}

move_result state_move(search_state *self, unsigned thread) {
    if (has_yet_to_invoke(&self->threads[thread]))
        return invoke(self, thread);
    mover next = mover_of(self, thread);
    look_ahead(&next);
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
