/* The automaton's insides, for the files that implement automaton.h. */
#ifndef EXPLORE_AUTOMATON_AUTOMATON_PARTS_H
#define EXPLORE_AUTOMATON_AUTOMATON_PARTS_H

#include <pthread.h>

#include "base/arena.h"
#include "base/map.h"
#include "explore/automaton/automaton.h"

/* What an operation knew on entering a LOOP, which is what each round starts from. */
typedef struct open_loop {
    const struct open_loop *earlier;
    const position *recalled;
    uint64_t identity, place;
    cset_word frame;
    uint8_t register_count;
} open_loop;

/* The first path that led to a position, by which the code is brought there again. */
typedef struct origin {
    operation op;
    const position *parent;   /* NULL at the start */
    cset_word answer;         /* that the parent got */
    const position *recalled; /* the latest earlier position that no round has forgotten */
    const open_loop *loops;
    uint32_t depth, last_stand_in;
    uint32_t stand_ins[]; /* the node number that the code sees for each register */
} origin;

/* A transition that joins a position first reached by another path. */
typedef struct {
    const position *from;
    const transition *by;
    const char *loop_at;
} junction;

typedef ARRAY(const position *) position_list;

struct automaton {
    const setup *start;
    bool marks;
    pthread_mutex_t learning;
    arena memory;
    map positions, beginnings; /* by identity */
    position_list all;
    ARRAY(junction) junctions;
    atomic_size_t bytes;
    _Atomic learning_error error;
    problem cause;
    bool hangs; /* each path into an endless loop costs a second, so nothing more is learnt */
    atomic_bool compared_stacks;
};

/* The code on its way from one position to the next. */
typedef struct {
    automaton *of;
    runner *code;
    const cset_request *request;
    uint32_t stand_ins[MAX_REGISTERS + 2];
    uint32_t register_count, last_stand_in;
    const char *loop_at; /* of the latest round */
    bool mirrored;       /* in a replay, the code sees the stand-ins in the opposite order */
} code_cursor;

/* As many as the machine allows between two steps; `runaway_request` stands for the next. */
enum { MAX_PASSED_OVER = 100000 };

/* cursor.c */
extern const cset_request runaway_request;
bool is_passed_over(const automaton *self, cset_action action);
/* What the code is told for a request that is passed over. */
cset_word passing_answer(const code_cursor *self);
void cursor_start(code_cursor *self, operation op);
/* Goes on to the next request that has a position. */
void cursor_pass_over(code_cursor *self);
/* 0 if no register holds it. */
uint32_t cursor_register_of(const code_cursor *self, cset_word address);
bool cursor_is_at(const code_cursor *self, const position *expected);
/* Takes over the registers that the position was first reached with. */
void cursor_adopt(code_cursor *self, const position *at);
/* Runs the code from its start to the position. `visit`, unless NULL, sees each on the way. False,
 * with a doubt, if the code does something else this time. */
typedef void cursor_visitor(const code_cursor *self, const position *at, void *context);
bool cursor_replay(code_cursor *self, const position *to, cursor_visitor *visit, void *context);

/* automaton.c. The format ends a sentence about the operation. */
void automaton_raise(automaton *self, learning_error error, operation op, const char *at,
                     const char *format, ...) PRINTF_LIKE(5, 6);

/* plain_loops.c. The earlier position that the code has come back to, or NULL. */
const position *find_plain_loop(code_cursor *now, const position *arrival);

#endif
