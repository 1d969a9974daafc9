#include "explore/automaton/automaton.h"

#include <pthread.h>
#include <string.h>

#include "base/arena.h"
#include "base/files.h"
#include "engine/sim/machine.h"
#include "explore/automaton/cross_check.h"
#include "explore/automaton/plain_loops.h"

enum { MAX_DEPTH = 20000, MAX_ANSWERS = 4096, MANY_ROUNDS = 50 };

struct automaton {
    learnt_code code;
    pthread_mutex_t learning;
    arena memory, paths; /* what the search follows lies apart from what only learning needs */
    position_graph graph;
    map beginnings; /* by identity */
    atomic_size_t bytes;
    bool hangs; /* each path into an endless loop costs a second, so nothing more is learnt */
    atomic_bool compared_stacks;
};

typedef struct {
    automaton *of;
    code_cursor now;
    uint64_t identity;
    origin path; /* of the target, should that be new; without its stand-ins */
} pending_transition;

automaton *automaton_new(const setup *start, bool marks) {
    automaton *self = allocate(1, sizeof *self);
    self->code.start = start;
    self->code.marks = marks;
    pthread_mutex_init(&self->learning, NULL);
    return self;
}

void automaton_free(automaton *self) {
    pthread_mutex_destroy(&self->learning);
    arena_free(&self->memory);
    arena_free(&self->paths);
    map_free(&self->graph.positions);
    map_free(&self->beginnings);
    ARRAY_FREE(&self->graph.all);
    ARRAY_FREE(&self->graph.junctions);
    free(self);
}

void learner_free(learner *self) {
    runner_free(self->code);
    *self = (learner){0};
}

learning_error automaton_error(const automaton *self, problem *cause) {
    if (cause && self->code.error)
        *cause = self->code.cause;
    return self->code.error;
}

bool automaton_compared_stacks(const automaton *self) {
    return self->compared_stacks;
}

bool automaton_has(const automaton *self, cset_action action) {
    ARRAY_EACH(at, &self->graph.all)
        if ((*at)->action == action)
            return true;
    return false;
}

const char *automaton_endless_loop(const automaton *self) {
    const position *deepest = NULL;
    ARRAY_EACH(at, &self->graph.all)
        if (!deepest || (*at)->origin->depth > deepest->origin->depth)
            deepest = *at;
    map visits = {0};
    const char *busiest = NULL;
    uint64_t most = MANY_ROUNDS;
    for (const position *at = deepest; at; at = at->origin->parent)
        if (at->at && ++map_put(&visits, (uintptr_t)at->at)->number > most) {
            most++;
            busiest = at->at;
        }
    map_free(&visits);
    return busiest;
}

void automaton_cross_check(automaton *self) {
    cross_check(&self->code, &self->graph);
}

size_t automaton_bytes(const automaton *self) {
    return self->bytes;
}

static void *keep(automaton *self, const void *bytes, size_t size) {
    self->bytes += size + sizeof(map_entry);
    return arena_copy(&self->memory, bytes, size);
}

static void *keep_path(automaton *self, const void *bytes, size_t size, size_t more) {
    self->bytes += size + more + sizeof(map_entry);
    return memcpy(arena_take(&self->paths, size + more), bytes, size);
}

static uint64_t place_of(const cset_request *request) {
    const char *name = base_name(request->at);
    return hash_bytes(name, strlen(name));
}

static void enter_loop(pending_transition *self) {
    open_loop entered = {self->path.loops,
                         self->path.recalled,
                         self->identity,
                         place_of(self->now.request),
                         passing_answer(&self->now),
                         (uint8_t)self->now.register_count};
    entered.identity = self->identity = hash_more(self->identity, entered.place);
    self->path.loops = keep_path(self->of, &entered, sizeof entered, 0);
}

/* A reference that only dead variables can hold is no part of the state. */
static cset_word named_value(code_cursor *now, const code_cursor *before, cset_word word) {
    if (!is_address(word))
        return word;
    if (!cursor_register_of(now, word) && cursor_register_of(before, word))
        now->stand_ins[++now->register_count] = node_at(word);
    return address_of(cursor_register_of(now, word)) + offset_at(word);
}

static void begin_round(pending_transition *self) {
    const cset_request *round = self->now.request;
    const open_loop *loop = self->path.loops;
    uint64_t place = place_of(round);
    while (loop && (loop->place != place || loop->frame != round->expect))
        loop = loop->earlier;
    if (!loop) /* entered by a goto */
        return;
    code_cursor before = self->now;
    self->now.loop_at = round->at;
    self->now.register_count = loop->register_count;
    self->path.loops = loop;
    self->path.recalled = loop->recalled;
    self->identity = loop->identity;
    const cset_word *variables = round->detail;
    for (cset_word i = 0; i < round->value; i++)
        self->identity =
            hash_more(self->identity, (uint64_t)named_value(&self->now, &before, variables[i]));
    self->identity = hash_word(self->identity + 1);
}

static void run_to_position(pending_transition *self) {
    code_cursor *now = &self->now;
    for (size_t passed = 0; is_passed_over(now->of, now->request->action); passed++) {
        if (passed == MAX_LOCAL_REQUESTS) {
            now->request = &runaway_request;
            return;
        }
        if (now->request->action == CSET_DO_ENTER_LOOP)
            enter_loop(self);
        else if (now->request->action == CSET_DO_ROUND)
            begin_round(self);
        now->request = runner_answer(now->code, passing_answer(now));
    }
}

static operand operand_of(const pending_transition *self, cset_word word) {
    const code_cursor *now = &self->now;
    if (!is_address(word) || node_at(word) > now->last_stand_in || !node_at(word))
        return (operand){word, 0};
    uint32_t base = cursor_register_of(now, word);
    if (!base)
        raise_learning_error(
            now->of, LEARNING_UNRELIABLE, self->path.op, now->request->at,
            "uses a node that it read in an earlier round of a LOOP, in a variable "
            "that the LOOP does not name; name each variable that one round hands to "
            "the next");
    return (operand){offset_at(word), base};
}

static position describe(const pending_transition *self) {
    const cset_request *request = self->now.request;
    position described = {.action = request->action,
                          .reclaim = request->reclaim,
                          .register_count = (uint8_t)self->now.register_count,
                          .address = operand_of(self, request->address),
                          .value = operand_of(self, request->value),
                          .expect = operand_of(self, request->expect),
                          .at = request->at,
                          .identity = self->identity};
    if (request->action == CSET_DO_UNMODELLED)
        described.detail = intern_format("%s: %s %s", source_position(request->at),
                                         self->path.op.code->name, (const char *)request->detail);
    else if (request->action != CSET_DO_CRASH)
        described.detail = request->detail;
    if (request->action == CSET_DO_CRASH && request->detail &&
        strstr(request->detail, "endless local loop")) {
        raise_learning_error(&self->of->code, LEARNING_ENDLESS, self->path.op, request->at,
                             "loops without touching shared memory");
        self->of->hangs = true;
    }
    return described;
}

static position *new_position(pending_transition *self) {
    automaton *of = self->of;
    size_t size = (self->now.register_count + 1) * sizeof(uint32_t);
    position described = describe(self);
    self->path.last_stand_in = self->now.last_stand_in;
    described.origin = keep_path(of, &self->path, sizeof self->path, size);
    memcpy(described.origin->stand_ins, self->now.stand_ins, size);
    return keep(of, &described, sizeof described);
}

static const position *find_target(pending_transition *self, learner *learning) {
    automaton *of = self->of;
    const map_entry *known = map_find(&of->graph.positions, self->identity);
    if (known)
        return known->pointer;
    position *fresh = new_position(self);
    const position *earlier = find_plain_loop(&self->now, fresh);
    if (earlier) {
        of->compared_stacks = true;
        self->now.register_count = earlier->register_count;
        return earlier;
    }
    map_put(&of->graph.positions, self->identity)->pointer = fresh;
    ARRAY_PUSH(&of->graph.all, fresh);
    assert(fresh->register_count <= MAX_REGISTERS);
    return learning->at = fresh;
}

static const uint8_t *sources_of(automaton *of, const code_cursor *before,
                                 const code_cursor *after) {
    uint8_t sources[MAX_REGISTERS + 2] = {0};
    bool moves = false;
    for (uint32_t number = 1; number <= after->register_count; number++) {
        sources[number] = (uint8_t)cursor_register_of(before, address_of(after->stand_ins[number]));
        moves |= sources[number] != number;
    }
    return moves ? keep(of, sources, after->register_count + 1) : NULL;
}

static transition *finish(pending_transition *self, learner *learning, cset_word answer) {
    automaton *of = self->of;
    code_cursor before = self->now;
    learning->at = NULL;
    run_to_position(self);
    transition learnt = {.answer = answer, .target = find_target(self, learning)};
    learnt.sources = sources_of(of, &before, &self->now);
    transition *kept = keep(of, &learnt, sizeof learnt);
    if (!learning->at && self->path.parent)
        ARRAY_PUSH(&of->graph.junctions, (junction){self->path.parent, kept, self->now.loop_at});
    return kept;
}

static code_cursor cursor_for(automaton *self, learner *learning) {
    if (!learning->code)
        learning->code = runner_new();
    return (code_cursor){.of = &self->code, .code = learning->code};
}

static bool can_learn(const automaton *self) {
    return self->code.error != LEARNING_UNRELIABLE && !self->hangs;
}

const transition *automaton_begin(automaton *self, learner *learning, operation op) {
    uint64_t identity = hash_more(hash_bytes(op.code->name, strlen(op.code->name)), op.key);
    pthread_mutex_lock(&self->learning);
    if (!map_find(&self->beginnings, identity) && can_learn(self)) {
        pending_transition first = {self, .now = cursor_for(self, learning), .path.op = op,
                                    .identity = identity};
        cursor_start(&first.now, op);
        transition *learnt = finish(&first, learning, 0);
        map_put(&self->beginnings, identity)->pointer = learnt;
    }
    const map_entry *known = map_find(&self->beginnings, identity);
    const transition *begun = known ? known->pointer : NULL;
    pthread_mutex_unlock(&self->learning);
    return self->code.error == LEARNING_UNRELIABLE ? NULL : begun;
}

static size_t answers_at(const position *at) {
    size_t count = 0;
    for (const transition *known = at->transitions; known; known = known->next)
        count++;
    return count;
}

static const transition *learn(automaton *self, learner *learning, position *from,
                               cset_word answer) {
    const origin *path = from->origin;
    if (path->depth == MAX_DEPTH || from->register_count == MAX_REGISTERS) {
        raise_learning_error(
            &self->code, LEARNING_ENDLESS, path->op, from->at,
            "goes on and on without coming back to a state that it was in; write each "
            "walk, retry and spin with LOOP, and let none count its rounds");
        return NULL;
    }
    if (answers_at(from) == MAX_ANSWERS) {
        raise_learning_error(
            &self->code, LEARNING_ENDLESS, path->op, from->at,
            "reads thousands of different values, as from a counter that never stops");
        return NULL;
    }
    pending_transition next = {self, .now = cursor_for(self, learning),
                               .path = {path->op, from, 0, from, path->loops, path->depth + 1, 0},
                               .identity = hash_more(from->identity, (uint64_t)answer)};
    bool is_there = learning->at == from;
    learning->at = NULL;
    if (!is_there && !cursor_replay(&next.now, from, NULL, NULL))
        return NULL;
    cursor_adopt(&next.now, from);
    next.path.answer = cursor_stand_in(&next.now, answer);
    next.now.request = runner_answer(next.now.code, next.path.answer);
    transition *learnt = finish(&next, learning, answer);
    learnt->next = from->transitions;
    if (self->code.error == LEARNING_UNRELIABLE)
        return NULL;
    from->transitions = learnt;
    return learnt;
}

const transition *automaton_learn(automaton *self, learner *learning, const position *from,
                                  cset_word answer) {
    pthread_mutex_lock(&self->learning);
    const transition *known = known_transition(from, answer);
    if (!known && can_learn(self))
        known = learn(self, learning, (position *)from, answer);
    pthread_mutex_unlock(&self->learning);
    return known;
}
