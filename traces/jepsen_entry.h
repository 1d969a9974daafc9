/* One entry of a Jepsen history, taken apart without a look at any other, so that entries may be
 * sorted afterwards. cset-trace(5) lists the forms that are read.
 *
 * An element is one number. An integer within ±(2^53-1) stands for itself. Any other element, such
 * as "7", :a or a UUID, is *named*: it gets a number past those, by how it is spelled. The name of
 * an independent set is treated in the same way. */
#ifndef TRACES_JEPSEN_ENTRY_H
#define TRACES_JEPSEN_ENTRY_H

#include "base/map.h"
#include "base/words.h"
#include "traces/decode.h"

typedef enum { ENTRY_INVOKE, ENTRY_OK, ENTRY_FAIL, ENTRY_INFO, ENTRY_NEMESIS } entry_type;

#define NO_ELEMENT INT64_MIN

typedef enum { NOT_OF_QUEUE, QUEUE_ENQUEUE, QUEUE_DEQUEUE, QUEUE_DRAIN } queue_function;

typedef struct {
    const char *name;
    op_kind op; /* OP_OTHER has no element: it reads the whole set, or takes from a queue */
    queue_function of_queue;
} jepsen_function;

typedef struct {
    long double time; /* wide enough for the nanoseconds since 1970 */
    int64_t index;
    const jepsen_function *function;
    int64_t set, element; /* each may be NO_ELEMENT */
    uint64_t line;
    uint32_t process;
    uint32_t first_seen, seen_count; /* what a read saw or a dequeue took, in the parser's `seen` */
    uint32_t place, partner;         /* its own in the history, and that of its call's other end */
    uint8_t type;                    /* an entry_type */
    uint8_t turn;                    /* among entries that are tied; see jepsen_order.c */
    bool has_time, has_index, has_answer, answer;
    bool repeats_an_element, has_odd_time; /* each gets a warning */
} jepsen_entry;

/* A zeroed parser is ready. */
typedef struct {
    key_list seen; /* a stretch for each entry, sorted if a set's, until the caller empties it */
    word_list names;
    map place_of_name;
    size_t name_bytes;
    text spelling;
} jepsen_parser;

/* The cause does not name the place. */
bool parse_jepsen_entry(jepsen_parser *self, const cJSON *object, jepsen_entry *entry,
                        problem *why);
/* As EDN has it. Lent until the next call. */
const char *spell_element(jepsen_parser *self, int64_t element);
void jepsen_parser_free(jepsen_parser *self);

/* What the entry has seen, as a list that must not grow. */
static inline key_list elements_seen(const jepsen_parser *self, const jepsen_entry *read) {
    return (key_list){read->seen_count ? self->seen.items + read->first_seen : NULL,
                      read->seen_count, 0};
}

static inline bool is_client_entry(const jepsen_entry *entry) {
    return entry->type != ENTRY_NEMESIS;
}

#endif
