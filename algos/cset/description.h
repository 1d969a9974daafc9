/* What an algorithm tells the rest of cset about itself. Include cset.h, not this file. */
#ifndef CSET_DESCRIPTION_H
#define CSET_DESCRIPTION_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "structure.h"

typedef int64_t cset_key;
typedef int64_t cset_version;
typedef int64_t cset_word; /* any field's value */

#define CSET_MINUS_INFINITY INT64_MIN
#define CSET_PLUS_INFINITY INT64_MAX
#define CSET_SEALED ((cset_version)-1)
#define CSET_TAG_BITS ((uintptr_t)7)
#define CSET_PROTECT_SLOTS 4

typedef enum { FAILED, DONE, RESTART } cset_outcome;

typedef enum {
    CSET_FIELD_INTEGER = 1,
    CSET_FIELD_BOOLEAN,
    CSET_FIELD_REFERENCE,
    CSET_FIELD_LOCK,
    CSET_FIELD_SHARED_LOCK,
    CSET_FIELD_VERSION_LOCK,
    CSET_FIELD_FIXED = 8,   /* added to one of the first three */
    CSET_FIELD_STABLE = 16, /* added to an integer that may be used after its node is freed */
    CSET_FIELD_SIGNED = 32, /* added to a signed integer of plain C */
} cset_field_type;

typedef struct {
    const char *name;
    size_t offset;
    size_t count; /* 1, an array's length, or 0 for a flexible array */
    unsigned type;
    unsigned size; /* in plain C, of one element in bytes; otherwise 0, for a word */
} cset_field;

/* In plain C the fields are those of nested structs too, such as "lock.owner", by rising offset.
 * They may have gaps, and overlap in a union. */
typedef struct {
    const char *name;
    size_t size;
    const cset_field *fields;
    size_t field_count;
} cset_layout;

typedef struct {
    enum { CSET_RESULT_NOTHING, CSET_RESULT_BOOLEAN, CSET_RESULT_INTEGER, CSET_RESULT_EMPTY } kind;
    int64_t number;
} cset_result;

#define NO_RESULT ((cset_result){CSET_RESULT_NOTHING, 0})
#define BOOLEAN_RESULT(truth) ((cset_result){CSET_RESULT_BOOLEAN, (truth) ? 1 : 0})
#define INTEGER_RESULT(number) ((cset_result){CSET_RESULT_INTEGER, (number)})
#define EMPTY_RESULT ((cset_result){CSET_RESULT_EMPTY, 0})

typedef struct {
    const char *name;
    cset_result (*run)(void *root, cset_key key);
    bool takes_key;
    bool read_only;
} cset_operation;

typedef struct cset_algorithm {
    const char *name;
    const char *summary; /* one line */
    const char *paper;   /* author and title */
    const char *flaw;    /* set only if the algorithm is broken on purpose: what goes wrong */
    cset_structure structure;
    /* Members for the trace's header, as a JSON object: link fields, key slots. cset-trace(5). */
    const char *shape;
    const cset_operation *operations; /* beyond the set's three; see OPERATIONS */
    const cset_layout *thread_state;  /* LAYOUT_OF the type that MINE gives each thread */
    bool protects;                    /* every node it follows was read with PROTECT */
    bool late_helpers; /* one can meet a retired node in the record of an operation still running */
    const char *spec;  /* "queue", "stack", "counter", "lock", or a sequential reference's file */
    unsigned capacity; /* the most values that a bounded queue or stack holds */
    unsigned max_threads;     /* if it uses THREAD_ID: the most threads that it has room for */
    const char *memory_model; /* the default for --memory-model: "tso" or "c11"; NULL for "sc" */

    /* Filled in by SET_ALGORITHM and OBJECT_ALGORITHM. */
    const char *file;
    void *(*create)(void); /* the first node that it allocates is the root */
    const cset_operation *set_operations;

    const struct cset_plain *plain;        /* NULL unless it is plain C; see plain.h */
    const struct cset_algorithm *original; /* of a copy that --spec has made */
} cset_algorithm;

#endif
