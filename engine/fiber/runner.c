#include "engine/fiber/runner.h"

#include <string.h>

#include "engine/fiber/fiber.h"
#include "engine/registry.h"
#include "engine/semantics/address.h"
#include "spec/spec.h"

struct runner {
    fiber *fiber;
    operation op; /* without code, the runner creates the structure */
    const cset_scheme *scheme;
    uint64_t for_scheme; /* the ACTION_BITs of the requests that it serves */
    cset_client client;
    bool in_scheme; /* so requests are the scheme's own */
    cset_request request;
    cset_word answer;
    bool has_ended;                       /* it had crashed before that answer */
    const cset_word *script, *script_end; /* answers that it takes without yielding */
    const cset_variable *listed;
    ARRAY(cset_word) variables;
    runner *shadow; /* runs the twin, unless it is NULL or at rest */
};

static _Thread_local runner *running;
static crash_locator *_Atomic locator;
/* A search meets the same endless loop hundreds of times, and waits a whole second only once. */
static const cset_algorithm *_Atomic known_to_loop;

static const cset_algorithm *shadowed, *shadowing;
static _Atomic bool shadow_strayed;

runner *runner_new(void) {
    return allocate(1, sizeof(runner));
}

runner *runner_copy(runner *spare, const runner *self) {
    runner *copy = spare ? spare : runner_new();
    runner_rest(copy);
    copy->request = self->request;
    return copy;
}

void runner_rest(runner *self) {
    for (; self; self = self->shadow) {
        if (self->fiber)
            fiber_free(self->fiber);
        self->fiber = NULL;
    }
}

bool runner_is_resting(const runner *self) {
    return !self->fiber;
}

const cset_request *runner_request(const runner *self) {
    return &self->request;
}

const cset_variable *runner_round_variables(const runner *self) {
    return self->listed;
}

void runner_free(runner *self) {
    if (!self)
        return;
    runner_rest(self);
    if (self->shadow)
        ARRAY_FREE(&self->shadow->variables);
    free(self->shadow);
    ARRAY_FREE(&self->variables);
    free(self);
}

ON_FIBER const cset_algorithm *runner_current_algorithm(void) {
    return running->client.algorithm;
}

ON_FIBER const cset_operation *runner_current_operation(void) {
    return running->op.code;
}

bool cset_is_reference(cset_word word) {
    return is_address(word);
}

/* An address just before a node, as of `items[-1]`, must stay a fault and not name the header. */
ON_FIBER cset_word cset_behind_header(cset_word field) {
    cset_word moved = field + (cset_word)running->scheme->header->size;
    return node_at(moved) == node_at(field) ? moved : field;
}

/* When the search moves the nodes to test the code, it shifts a contract's all alike. */
ON_FIBER void *cset_node_of(cset_word field) {
    cset_word shift = offset_at((cset_word)running->client.root);
    return is_address(field) ? (void *)(address_of(node_at(field)) + shift) : NULL;
}

ON_FIBER __attribute__((noinline)) static cset_word take_scripted(runner *self) {
    fiber_renew_patience();
    return *self->script++;
}

/* Every request comes here, by tail calls if it can; see context.h. */
ON_FIBER static inline cset_word hand_over(runner *self, cset_request asked) {
    if (asked.action == CSET_DO_KEEP)
        return 0;
    bool protects = asked.action == CSET_DO_PROTECT;
    self->request.action = protects ? CSET_DO_READ : asked.action;
    self->request.reclaim = asked.reclaim;
    self->request.at = asked.at;
    self->request.address = asked.address;
    self->request.value = protects ? 0 : asked.value;
    self->request.expect = asked.expect;
    self->request.detail = asked.detail;
    if (self->script == self->script_end || asked.action == CSET_DO_CRASH)
        return fiber_yield();
    return take_scripted(self);
}

ON_FIBER cset_word cset_pass(cset_request asked) {
    return hand_over(running, asked);
}

ON_FIBER __attribute__((noinline)) static cset_word ask_scheme(cset_action action, const char *at,
                                                               cset_word address, cset_word value,
                                                               cset_word expect,
                                                               const void *detail) {
    running->in_scheme = true;
    cset_word answer = running->scheme->serve(
        &running->client, (cset_request){action, false, at, address, value, expect, detail});
    running->in_scheme = false;
    return answer;
}

ON_FIBER cset_word cset_ask(cset_action action, const char *at, cset_word address, cset_word value,
                            cset_word expect, const void *detail) {
    runner *self = running;
    if (self->for_scheme & ACTION_BIT(action) && !self->in_scheme)
        return ask_scheme(action, at, address, value, expect, detail);
    return hand_over(self,
                     (cset_request){action, self->in_scheme, at, address, value, expect, detail});
}

ON_FIBER void cset_round(const char *at, cset_word loop, const cset_variable *variables) {
    cset_ask(CSET_DO_ROUND, at, 0, 0, loop, variables);
}

ON_FIBER static cset_result run_create(runner *self) {
    void *root = self->client.algorithm->create();
    self->in_scheme = true;
    if (self->scheme->adopt)
        root = self->scheme->adopt(root);
    return (cset_result){CSET_RESULT_NOTHING, (cset_word)root};
}

/* A scheme's `enter`, the operation and the scheme's `leave` are told as rounds of one LOOP, so
 * that the search forgets how each came to its end. */
ON_FIBER static void begin_stage(runner *self, cset_word loop, cset_word stage,
                                 cset_result result) {
    cset_word handed_on[] = {stage, (cset_word)self->client.structure, (cset_word)self->client.own,
                             result.kind, result.number};
    cset_variable named[] = {{handed_on, .size = sizeof handed_on}, {0}};
    if (self->scheme->enter)
        cset_round(__FILE__, loop, named);
}

ON_FIBER static cset_result run_operation(runner *self) {
    cset_word loop = 0;
    self->in_scheme = true;
    if (self->scheme->enter) {
        loop = cset_ask(CSET_DO_ENTER_LOOP, __FILE__, 0, 0, 0, NULL);
        self->scheme->enter(&self->client);
    }
    begin_stage(self, loop, 1, (cset_result){0});
    self->in_scheme = false;
    cset_result result = self->op.code->run(self->client.structure, self->op.key);
    self->in_scheme = true;
    begin_stage(self, loop, 2, result);
    if (self->scheme->leave)
        self->scheme->leave(&self->client);
    return spec_result(self->client.algorithm, self->op.code, result);
}

ON_FIBER static void run_to_end(void) {
    cset_result result = running->op.code ? run_operation(running) : run_create(running);
    for (;;)
        cset_pass((cset_request){CSET_DO_RETURN, .value = result.number, .expect = result.kind});
}

/* Each variable starts a new word, so that a reference is always a whole one. */
static void gather_variables(runner *self) {
    self->variables.count = 0;
    self->listed = self->request.detail;
    for (const cset_variable *named = self->listed; named->start; named++) {
        size_t first = self->variables.count;
        self->variables.count += (named->size + sizeof(cset_word) - 1) / sizeof(cset_word);
        cset_word *words = ARRAY_RESERVE(&self->variables, self->variables.count) + first;
        if (named->size == sizeof *words) {
            memcpy(words, named->start, sizeof *words);
        } else if (named->size) {
            ARRAY_LAST(&self->variables) = 0;
            memcpy(words, named->start, named->size);
        }
    }
    self->request.detail = self->variables.items;
    self->request.value = (cset_word)self->variables.count;
}

static void note_death(runner *self, const char *death) {
    if (fiber_ran_out_of_time(self->fiber))
        known_to_loop = self->client.algorithm;
    /* The last line that is known to have run stands in for the place. */
    self->request =
        (cset_request){.action = CSET_DO_CRASH, .at = self->request.at, .detail = death};
}

void runner_resume(runner *self, cset_word answer) {
    self->answer = answer;
    self->has_ended = self->request.action == CSET_DO_CRASH;
    running = self;
    if (!self->has_ended)
        fiber_resume(self->fiber, answer);
}

static inline void complete_request(runner *self) {
    const char *death = fiber_outcome(self->fiber);
    cset_action asked = self->request.action;
    if (death)
        note_death(self, death);
    else if (asked == CSET_DO_ROUND)
        gather_variables(self);
    else if ((asked == CSET_DO_NEW || asked == CSET_DO_NEW_KEYED) && self->scheme->header &&
             !self->request.reclaim)
        self->request.detail = layout_with_header(self->scheme->header, self->request.detail);
}

/* The twin is spared an endless loop, which would cost a second wait. */
static void resume_shadow(runner *self, cset_word answer) {
    bool crashed = self->request.action == CSET_DO_CRASH;
    if (crashed && self->client.algorithm == known_to_loop)
        return;
    runner_resume(self->shadow, answer);
    complete_request(self->shadow);
    if (self->shadow->request.action == self->request.action)
        return;
    runner_rest(self->shadow);
    if (!crashed)
        shadow_strayed = true;
}

const cset_request *runner_next_request(runner *self) {
    if (self->has_ended)
        return &self->request;
    complete_request(self);
    if (self->shadow && self->shadow->fiber && self->client.algorithm == shadowed)
        resume_shadow(self, self->answer);
    return &self->request;
}

/* A shadow must see each request. */
const cset_request *runner_answer_all(runner *self, const cset_word *answers, size_t count) {
    size_t most = self->shadow ? 1 : count;
    for (size_t done = 0; done < count; done += most) {
        self->script = answers + done + 1;
        self->script_end = answers + done + most;
        runner_answer(self, answers[done]);
        self->script = self->script_end = NULL;
    }
    return &self->request;
}

static void prepare(runner *self, const setup *start, cset_word root, operation op) {
    self->scheme = reclaim_code(start->reclaim);
    self->for_scheme = !self->scheme->serve        ? 0
                       : self->scheme->serves_only ? self->scheme->serves_only
                                                   : UINT64_MAX;
    self->client = (cset_client){start->algorithm, (void *)root, (void *)root, NULL};
    self->in_scheme = false;
    self->op = op;
    self->request = (cset_request){0};
    self->fiber = self->fiber ? self->fiber : fiber_new();
    fiber_prepare(self->fiber, run_to_end, start->algorithm != known_to_loop);
}

static void prepare_shadow(runner *self, setup start, cset_word root, operation op) {
    size_t index = 0;
    while (operation_at(shadowed, index) && operation_at(shadowed, index) != op.code)
        index++;
    start.algorithm = shadowing;
    self->shadow = self->shadow ? self->shadow : runner_new();
    prepare(self->shadow, &start, root, (operation){operation_at(shadowing, index), op.key});
}

const cset_request *runner_start(runner *self, const setup *start, cset_word root, operation op) {
    prepare(self, start, root, op);
    if (start->algorithm == shadowed)
        prepare_shadow(self, *start, root, op);
    return runner_answer(self, 0);
}

bool runner_shadow(const cset_algorithm *original, const cset_algorithm *twin) {
    bool kept_up = !shadow_strayed;
    shadow_strayed = false;
    shadowed = original;
    shadowing = twin;
    return kept_up;
}

const cset_request *runner_start_create(runner *self, const setup *start) {
    return runner_start(self, start, 0, (operation){0});
}

void runner_locate_crashes(crash_locator *with) {
    locator = with;
}

const char *runner_crash_site(const runner *self) {
    crash_locator *locate = locator;
    const void *instruction = self->fiber ? fiber_place_of_death(self->fiber) : NULL;
    return locate && instruction ? locate(instruction) : NULL;
}

cset_variable runner_stack(const runner *self) {
    cset_variable stack = {0};
    stack.start = fiber_stack(self->fiber, &stack.size);
    return stack;
}
