/* Learning one transition at a time. */
#include <string.h>

#include "explore/automaton/automaton_parts.h"

enum { MAX_DEPTH = 20000, MAX_ANSWERS = 4096 };

/* A transition in the making. */
typedef struct {
    code_cursor now;
    uint64_t identity;
    origin path; /* of the target, should that be new; without its stand-ins */
} lesson;

automaton *automaton_new(const setup *start, bool marks) {
    automaton *self = allocate(1, sizeof *self);
    self->start = start;
    self->marks = marks;
    pthread_mutex_init(&self->learning, NULL);
    return self;
}

void automaton_free(automaton *self) {
    pthread_mutex_destroy(&self->learning);
    arena_free(&self->memory);
    map_free(&self->positions);
    map_free(&self->beginnings);
    ARRAY_FREE(&self->all);
    ARRAY_FREE(&self->junctions);
    free(self);
}

void learner_free(learner *self) {
    runner_free(self->code);
    *self = (learner){0};
}

void automaton_raise(automaton *self, learning_error error, operation op, const char *at,
                     const char *format, ...) {
    if (error <= self->error)
        return;
    text sentence = {0};
    if (at)
        text_add(&sentence, "%s: ", strrchr(at, '/') ? strrchr(at, '/') + 1 : at);
    text_add(&sentence, "%s ", op.code->name);
    va_list arguments;
    va_start(arguments, format);
    text_add_list(&sentence, format, arguments);
    va_end(arguments);
    problem_set(&self->cause, "%s", text_string(&sentence));
    text_free(&sentence);
    self->error = error;
}

learning_error automaton_error(const automaton *self, problem *cause) {
    if (cause && self->error)
        *cause = self->cause;
    return self->error;
}

bool automaton_compared_stacks(const automaton *self) {
    return self->compared_stacks;
}

bool automaton_has(const automaton *self, cset_action action) {
    ARRAY_EACH(at, &self->all)
        if ((*at)->action == action)
            return true;
    return false;
}

size_t automaton_bytes(const automaton *self) {
    return self->bytes;
}

static void *keep(automaton *self, const void *bytes, size_t size, size_t more) {
    self->bytes += size + more + sizeof(map_entry);
    return memcpy(arena_take(&self->memory, size + more), bytes, size);
}

static uint64_t place_of(const cset_request *request) {
    const char *slash = strrchr(request->at, '/');
    const char *name = slash ? slash + 1 : request->at;
    return hash_bytes(name, strlen(name));
}

static void enter_loop(lesson *self) {
    open_loop entered = {self->path.loops,
                         self->path.recalled,
                         self->identity,
                         place_of(self->now.request),
                         passing_answer(&self->now),
                         (uint8_t)self->now.register_count};
    entered.identity = self->identity = hash_more(self->identity, entered.place);
    self->path.loops = keep(self->now.of, &entered, sizeof entered, 0);
}

/* A reference that only dead variables can hold is no part of the state. */
static cset_word named_value(code_cursor *now, const code_cursor *before, cset_word word) {
    if (!is_address(word))
        return word;
    if (!cursor_register_of(now, word) && cursor_register_of(before, word))
        now->stand_ins[++now->register_count] = node_at(word);
    return address_of(cursor_register_of(now, word)) + offset_at(word);
}

static void begin_round(lesson *self) {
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

static void run_to_position(lesson *self) {
    code_cursor *now = &self->now;
    for (size_t passed = 0; is_passed_over(now->of, now->request->action); passed++) {
        if (passed == MAX_PASSED_OVER) {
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

static operand operand_of(const lesson *self, cset_word word) {
    const code_cursor *now = &self->now;
    if (!is_address(word) || node_at(word) > now->last_stand_in || !node_at(word))
        return (operand){word, 0};
    uint32_t base = cursor_register_of(now, word);
    if (!base)
        automaton_raise(now->of, LEARNING_UNRELIABLE, self->path.op, now->request->at,
                        "uses a node that it read in an earlier round of a LOOP, in a variable "
                        "that the LOOP does not name; name each variable that one round hands to "
                        "the next");
    return (operand){offset_at(word), base};
}

static position describe(const lesson *self) {
    const cset_request *request = self->now.request;
    position described = {.action = request->action,
                          .reclaim = request->reclaim,
                          .register_count = (uint8_t)self->now.register_count,
                          .address = operand_of(self, request->address),
                          .value = operand_of(self, request->value),
                          .expect = operand_of(self, request->expect),
                          .at = request->at,
                          .identity = self->identity};
    if (request->action == CSET_DO_NEW || request->action == CSET_DO_NEW_KEYED)
        described.layout = request->detail;
    if (request->action == CSET_DO_CRASH && request->detail &&
        strstr(request->detail, "endless local loop")) {
        automaton_raise(self->now.of, LEARNING_ENDLESS, self->path.op, request->at,
                        "loops without touching shared memory");
        self->now.of->hangs = true;
    }
    return described;
}

static position *new_position(lesson *self) {
    automaton *of = self->now.of;
    size_t size = (self->now.register_count + 1) * sizeof(uint32_t);
    position described = describe(self);
    self->path.last_stand_in = self->now.last_stand_in;
    described.origin = keep(of, &self->path, sizeof self->path, size);
    memcpy(described.origin->stand_ins, self->now.stand_ins, size);
    return keep(of, &described, sizeof described, 0);
}

static const position *find_target(lesson *self, learner *learning) {
    automaton *of = self->now.of;
    const map_entry *known = map_find(&of->positions, self->identity);
    if (known)
        return known->pointer;
    position *fresh = new_position(self);
    const position *earlier = find_plain_loop(&self->now, fresh);
    if (earlier) {
        self->now.register_count = earlier->register_count;
        return earlier;
    }
    map_put(&of->positions, self->identity)->pointer = fresh;
    ARRAY_PUSH(&of->all, fresh);
    return learning->at = fresh;
}

static const uint8_t *sources_of(const code_cursor *before, const code_cursor *after) {
    uint8_t sources[MAX_REGISTERS + 2] = {0};
    bool moves = false;
    for (uint32_t number = 1; number <= after->register_count; number++) {
        sources[number] = (uint8_t)cursor_register_of(before, address_of(after->stand_ins[number]));
        moves |= sources[number] != number;
    }
    return moves ? keep(after->of, sources, after->register_count + 1, 0) : NULL;
}

static transition *finish(lesson *self, learner *learning, cset_word answer) {
    automaton *of = self->now.of;
    code_cursor before = self->now;
    learning->at = NULL;
    run_to_position(self);
    transition learnt = {.answer = answer, .target = find_target(self, learning)};
    learnt.sources = sources_of(&before, &self->now);
    transition *kept = keep(of, &learnt, sizeof learnt, 0);
    if (!learning->at && self->path.parent)
        ARRAY_PUSH(&of->junctions, (junction){self->path.parent, kept, self->now.loop_at});
    return kept;
}

static code_cursor cursor_for(automaton *self, learner *learning) {
    if (!learning->code)
        learning->code = runner_new();
    return (code_cursor){.of = self, .code = learning->code};
}

static bool can_learn(const automaton *self) {
    return self->error != LEARNING_UNRELIABLE && !self->hangs;
}

const transition *automaton_begin(automaton *self, learner *learning, operation op) {
    uint64_t identity = hash_more(hash_bytes(op.code->name, strlen(op.code->name)), op.key);
    pthread_mutex_lock(&self->learning);
    if (!map_find(&self->beginnings, identity) && can_learn(self)) {
        lesson first = {.now = cursor_for(self, learning), .path.op = op, .identity = identity};
        cursor_start(&first.now, op);
        transition *learnt = finish(&first, learning, 0);
        map_put(&self->beginnings, identity)->pointer = learnt;
    }
    const map_entry *known = map_find(&self->beginnings, identity);
    const transition *begun = known ? known->pointer : NULL;
    pthread_mutex_unlock(&self->learning);
    return self->error == LEARNING_UNRELIABLE ? NULL : begun;
}

static cset_word give_stand_in(code_cursor *now, cset_word answer) {
    if (!is_address(answer))
        return answer;
    if (node_at(answer) > now->register_count)
        now->stand_ins[++now->register_count] = ++now->last_stand_in;
    return address_of(now->stand_ins[node_at(answer)]) + offset_at(answer);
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
        automaton_raise(self, LEARNING_ENDLESS, path->op, from->at,
                        "goes on and on without coming back to a state that it was in; write each "
                        "walk, retry and spin with LOOP, and let none count its rounds");
        return NULL;
    }
    if (answers_at(from) == MAX_ANSWERS) {
        automaton_raise(self, LEARNING_ENDLESS, path->op, from->at,
                        "reads thousands of different values, as from a counter that never stops");
        return NULL;
    }
    lesson next = {.now = cursor_for(self, learning),
                   .path = {path->op, from, 0, from, path->loops, path->depth + 1, 0},
                   .identity = hash_more(from->identity, (uint64_t)answer)};
    bool is_there = learning->at == from;
    learning->at = NULL;
    if (!is_there && !cursor_replay(&next.now, from, NULL, NULL))
        return NULL;
    cursor_adopt(&next.now, from);
    next.path.answer = give_stand_in(&next.now, answer);
    next.now.request = runner_answer(next.now.code, next.path.answer);
    transition *learnt = finish(&next, learning, answer);
    learnt->next = from->transitions;
    if (self->error == LEARNING_UNRELIABLE)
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
