/* Puts a history's entries in the order in which they happened. Logs that were joined process by
 * process have another, which only :time or :index shows. */
#ifndef TRACES_JEPSEN_ORDER_H
#define TRACES_JEPSEN_ORDER_H

#include "traces/jepsen_entry.h"

typedef ARRAY(jepsen_entry) jepsen_entries;
typedef enum { BY_FILE, BY_INDEX, BY_TIME, NO_ORDER } entry_order;

/* The latest stamps of the clients' entries so far. A zeroed watch has seen none. */
typedef struct {
    long double time;
    int64_t index;
    bool has_time;
} stamp_watch;
/* False if the entry's :time or :index is less than an earlier one's. */
bool stamps_go_on(stamp_watch *self, const jepsen_entry *next);

/* Entries come with `place` as in the file. If they are sorted, a nemesis's are dropped. NO_ORDER
 * if the stamps disagree with the file, and each kind is missing from some entry. */
entry_order order_entries(jepsen_entries *entries);

/* The elements on which a tie may hide a legal order, sorted. The entries have been paired. False
 * if the ties are too large to tell. */
bool find_tied_elements(const jepsen_entries *entries, entry_order order,
                        const jepsen_parser *parser, key_list *tied);

#endif
