/* Under weak memory, where a thread and memory disagree at each moment of a run.
 *
 * Under tso that is the thread's store buffer, which follows from the events. Under c11 it is the
 * older values that the thread may still read. Those depend on memory orders, which events do not
 * name, so only a source that runs the code can tell them. Its notes may run ahead of the events.
 */
#ifndef CLI_VIEW_PAGE_UNSEEN_H
#define CLI_VIEW_PAGE_UNSEEN_H

#include "cli/common/json.h"
#include "sp_audit/image/image.h"

typedef struct {
    uint64_t from; /* the first event for which it holds */
    event_list values;
} older_values;

/* Zeroed, it is empty. */
typedef struct {
    event_list buffered; /* of all threads, the oldest first */
    ARRAY(older_values) notes;
} unseen_stores;

/* Each value is a write whose `thread` is the one that may read it. They are copied. */
void unseen_note_older(unseen_stores *self, uint64_t from, const event_list *values);
void unseen_take(unseen_stores *self, uint64_t index, const event *next);
/* As of the event taken last: an object with a list of words for each thread that has any. */
cJSON *unseen_json(const unseen_stores *self, uint64_t index, const image *memory);
void unseen_free(unseen_stores *self);

#endif
