/* Running code with other memory orders than it names, without compiling it again. A search with
 * such changes tells whether stronger orders would mend a failure, or weaker ones would do. */
#ifndef ENGINE_ORDER_CHANGES_H
#define ENGINE_ORDER_CHANGES_H

#include "engine/setup.h"

typedef enum { SITE_LOAD, SITE_STORE, SITE_UPDATE, SITE_CAS, SITE_FENCE } site_kind;

/* The accesses of one line that have the same kind and name the same orders. */
typedef struct {
    const char *at;
    site_kind kind;
    ordering written;
} order_site;

typedef struct {
    order_site site;
    ordering instead;
} order_change;

typedef ARRAY(order_change) order_change_list;

enum { MAX_LOGGED_SITES = 1024 };

/* The sites whose order the engine has asked for, on any system thread. A zeroed log is empty. */
typedef struct {
    order_site items[MAX_LOGGED_SITES];
    _Atomic size_t count;
} site_log;

typedef struct order_changes {
    order_change_list list;
    site_log *met; /* or NULL */
} order_changes;

bool same_site(const order_site *one, const order_site *other);
bool same_ordering(ordering one, ordering other);

ordering written_ordering(const cset_request *request);
ordering changed_ordering(const order_changes *changes, const cset_request *request);

#endif
