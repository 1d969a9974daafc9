/* Linearizability of a history with `delete-ge K`, which removes and returns the smallest key from
 * K up, or returns false. It couples the keys, so this takes a search, with a budget. */
#ifndef SPEC_SET_COUPLED_H
#define SPEC_SET_COUPLED_H

#include "base/map.h"
#include "report/report.h"

#define DELETE_GE "delete-ge"
#define NEVER_RETURNED UINT64_MAX
enum { MAX_LOGGED_CALLS = 50000, ORDER_BUDGET = 20000000 };

/* An operation, or a `contents` event, which is invoked and returns at once. */
typedef struct {
    uint64_t invoked, returned;
    uint32_t thread;
    op_kind op; /* OP_OTHER is delete-ge */
    int64_t key;
    trace_value result;
    key_list contents;
    symbol at;
} logged_call;

/* The start of a history, kept in case a delete-ge comes. A zeroed log is empty. */
typedef struct {
    key_list initial;
    ARRAY(logged_call) calls; /* in the order of their invokes */
    map open;                 /* from a thread to its call's index */
    size_t keys_kept;
    bool coupled;   /* a delete-ge has come */
    bool cut;       /* there was more than the log holds */
    symbol foreign; /* an operation that the search does not know, at which the log ends */
} call_log;

bool is_delete_ge(const event *invoke);
static inline bool is_contents_call(const logged_call *call) {
    return call->invoked == call->returned;
}

void call_log_take(call_log *log, const event *next, uint64_t index);
void call_log_free(call_log *log);

/* Sets the verdict, and the witness or the note. `budget` counts the keys and orders it handles. */
void search_for_order(const call_log *log, uint64_t budget, finding *found);

/* Why no order explains `offender`. */
typedef struct {
    const logged_call *offender;
    const logged_call *rules_out_earlier; /* if it once had a place: whose answer took that away */
    key_list met;                         /* a set that it would meet now */
    trace_value expected;                 /* and its answer there */
    bool other_answers;                   /* whether other orders give others, as wrong */
} order_failure;

void tell_order_failure(const call_log *log, const order_failure *failed, witness *told);

#endif
