/* One event of a trace, and the header that precedes them; cset-trace(5) gives their meaning. */
#ifndef TRACES_EVENT_H
#define TRACES_EVENT_H

#include <stdbool.h>
#include <stdint.h>

#include "base/intern.h"
#include "base/memory.h"
#include "traces/structure.h"

#define KEY_MINUS_INFINITY INT64_MIN
#define KEY_PLUS_INFINITY INT64_MAX
#define LARGEST_INTEGER ((INT64_C(1) << 53) - 1)

typedef ARRAY(int64_t) key_list;

typedef enum {
    VALUE_ABSENT, /* the event has no such member */
    VALUE_NULL,
    VALUE_BOOLEAN,
    VALUE_INTEGER,   /* the two infinite keys included */
    VALUE_REFERENCE, /* `number` is the node */
    VALUE_RESTART,   /* only as the result of a modify phase */
    /* Only as the result of an operation: */
    VALUE_FAILED,  /* it had no effect */
    VALUE_UNKNOWN, /* it may take effect at any time from its invoke on, or never */
    VALUE_KEYS,    /* the event's `keys`, which a READ_ALL saw */
    VALUE_EMPTY,   /* a queue or a stack had nothing to give */
} value_kind;

typedef struct {
    value_kind kind;
    uint32_t tag;
    int64_t number;
} trace_value;

typedef enum {
    EV_INVOKE,
    EV_RETURN,
    EV_BEGIN_PARSE,
    EV_END_PARSE,
    EV_BEGIN_MODIFY,
    EV_END_MODIFY,
    EV_ALLOC,
    EV_READ,
    EV_WRITE,
    EV_CAS,
    EV_RMW,
    EV_LOCK,
    EV_UNLOCK,
    EV_TRYLOCK,
    EV_WAIT,
    EV_FENCE,
    EV_FLUSH, /* the oldest write in the thread's store buffer reaches memory */
    EV_RETIRE,
    EV_FREE,
    EV_CONTENTS,
    EV_OTHER, /* holds the place of something that is not judged */
    EVENT_KINDS,
} event_kind;

typedef enum { OP_INSERT, OP_DELETE, OP_SEARCH, OP_OTHER } op_kind;
#define READ_ALL "read-all" /* an OP_OTHER: a search for every key */

typedef struct {
    event_kind kind;
    uint32_t thread;
    op_kind op;     /* invoke */
    symbol op_name; /* invoke */
    bool has_node, ok, root, shared, reclaim;
    bool buffered; /* a write that only enters its thread's store buffer */
    /* A read or a failed CAS that did not get the newest value; or a write, an rmw or a successful
     * CAS that goes behind a newer store, and leaves the field as it is. */
    bool stale;
    int64_t node;
    symbol field;      /* an array's element is "next[2]" */
    trace_value key;   /* invoke, alloc */
    trace_value value; /* also the result of return and end-modify */
    trace_value expect, seen;
    symbol at;           /* may be NULL */
    const int64_t *keys; /* contents and VALUE_KEYS, sorted if a set's; lent with the event */
    size_t key_count;
} event;

typedef enum { MODEL_SC, MODEL_TSO, MODEL_C11 } memory_model;
enum { MEMORY_MODELS = MODEL_C11 + 1 };

/* Where the auditor takes an update's phases from. From PHASES_INFERRED on, it may infer them. */
typedef enum {
    PHASES_UNCHOSEN, /* of a trace: as marked; of a run, setup_header chooses */
    PHASES_MARKED,
    PHASES_INFERRED,         /* all marks are ignored */
    PHASES_MARKED_IF_ANY,    /* an update is inferred until its first mark */
    PHASES_MARKED_AND_TESTED /* the same, and a rule must also hold with the marks ignored */
} phase_source;

/* Owns what it points to. */
typedef struct {
    symbol algorithm;
    cset_structure structure;
    key_list initial;
    struct cJSON *more;  /* an object of all other members, or NULL: shape, how to run it again */
    phase_source phases; /* whoever judges it chooses; no file holds this */
} trace_header;

/* Whoever consumes events: a writer, the auditor, a list. */
typedef struct {
    void (*take)(void *context, const event *next);
    void *context;
} event_sink;

const char *event_kind_name(event_kind kind);
bool event_kind_named(const char *name, event_kind *kind);
const char *memory_model_name(memory_model model);
bool memory_model_named(const char *name, memory_model *model);
const char *op_kind_name(op_kind op);
op_kind op_kind_named(const char *name);
bool is_read_all(const event *invoke);
/* Whether an operation with this result is known to have happened. */
static inline bool took_effect(trace_value result) {
    return result.kind != VALUE_FAILED && result.kind != VALUE_UNKNOWN;
}
/* `count` if the name is not among them. */
size_t position_of_name(const char *name, const char *const *names, size_t count);

/* 0 is "main", then "A" to "Z", "AA" and on. */
typedef struct {
    char letters[8];
} thread_label;
thread_label thread_name(uint32_t thread);
bool thread_named(const char *name, uint32_t *thread);

/* For qsort and bsearch. */
int key_order(const void *one, const void *other);
/* Also drops repeats. */
void sort_keys(key_list *keys);

/* The header's "source" in a converted history, whose process 0 is thread A. */
#define JEPSEN_SOURCE "jepsen"
bool is_from_jepsen(const trace_header *header);
/* The header's "spec"; NULL if it has none, which means a set. */
const char *trace_header_spec(const trace_header *header);
void trace_header_name_spec(trace_header *header, const char *name);
/* The header's "memory_model"; sc if it names no other. */
memory_model trace_header_model(const trace_header *header);
void trace_header_name_model(trace_header *header, memory_model model);

trace_header trace_header_copy(const trace_header *header);
void trace_header_free(trace_header *header);

/* Events kept in memory, with their own copies of any keys. */
typedef ARRAY(event) event_list;
/* `next` must not lie in the list. */
void event_list_add(event_list *events, const event *next);
event_sink event_list_sink(event_list *events);
void event_list_truncate(event_list *events, size_t count);
void event_list_free(event_list *events);

#endif
