/* What the header of a converted Jepsen history says that its events cannot. cset-trace(5) lists
 * the members. A zeroed legend says nothing, as for any other trace. */
#ifndef TRACES_LEGEND_H
#define TRACES_LEGEND_H

#include "base/words.h"
#include "traces/event.h"

#define DRAIN "drain" /* Jepsen's operation that dequeues until the queue is empty */

typedef struct {
    bool is_from_jepsen;
    word_list elements;    /* the name of each key, from 0; none if keys are their own names */
    word_list sets;        /* the names of independent sets. A read's key is its set's number. */
    key_list element_sets; /* the set of each key */
    symbol ordered_by;     /* ":time" or ":index"; NULL for the file's order */
    /* The keys on which ties were put in an order that the history does not show, sorted. */
    key_list tied;
    bool all_tied;
    /* Pairs of an event and its entry's ":index" or "line". Both count on until the next pair. */
    symbol cited_by;
    key_list cited;
} history_legend;

history_legend legend_read(const trace_header *header);
/* Adds to the header's further members. */
void legend_write(const history_legend *self, trace_header *header);
void legend_free(history_legend *self);

size_t legend_set_of(const history_legend *self, const event *invoke);
bool legend_is_tied(const history_legend *self, int64_t key);
void legend_word_key(text *to, const history_legend *self, int64_t key);
/* NULL unless there are independent sets. */
const char *legend_set_name(const history_legend *self, int64_t key);
/* Such as ":index 57", or NULL if the event's own number serves. */
symbol legend_cite(const history_legend *self, uint64_t index);

#endif
