/* All that one operation did in one execution. */
#ifndef EXPLORE_TRACED_CALL_H
#define EXPLORE_TRACED_CALL_H

#include "explore/traced/action.h"

#define NOT_YET UINT64_MAX

/* Where the operation was between two steps, at its return, or at a BASE_CONDITION. */
typedef struct {
    uint64_t hash;
    uint64_t shape; /* a hash that ignores which of the nodes with one key it holds */
    uint64_t event; /* its latest */
    symbol at;
    size_t actions, answers; /* how many it had had */
    const char *condition;   /* the text of the BASE_CONDITION, if it is at one */
} local_state;

/* Owns what it points to. */
typedef struct {
    uint32_t thread, creator;
    operation op;
    uint64_t begin, end; /* the events of its invoke and its return; `end` may be NOT_YET */
    cset_result result;
    action_list actions;
    ARRAY(local_state) states;
    ARRAY(named_value) answers; /* to all of its requests */
} call;
typedef ARRAY(call) call_list;

static inline bool has_returned(const call *of) {
    return of->end != NOT_YET;
}
static inline bool is_reader(const call *of) {
    return of->op.code->read_only;
}

bool call_reaches(const call *self, uint64_t local_hash);
/* For each of the first `count` actions, whether it belongs to an attempt that a restart among them
 * has aborted. A write is never undone, so it does not count. The caller frees the array. */
bool *aborted_actions(const call *of, size_t count);
/* "A's insert 2". */
void word_call(text *to, const call *of);

/* How far a list of calls had got, as far as one thread's steps can add to it. */
typedef struct {
    size_t calls;
    size_t running; /* the place of the thread's call; `calls` if it was between two */
    size_t actions, states, answers;
} call_mark;

call_mark call_list_mark(const call_list *calls, size_t running);
/* Takes back the thread's steps since then. No other thread's may be left. */
void call_list_rewind(call_list *calls, call_mark to);

void call_free(call *self);
void call_list_free(call_list *calls);

#endif
