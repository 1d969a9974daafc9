/* Which of a file's functions are a set's operations, and the adapter that calls them.
 *
 * A function is a candidate for a role if its name has one of the role's words, and its parameters
 * can be a handle, a key, a value and a place for a result. Of several, the one wins whose name
 * matches those of the other roles, and then a public one. For `list_add(list_t *, int)` and its
 * kin the adapter is
 *
 *     static list_t *cset_set;
 *     void cset_create(void) { cset_set = list_new(); }
 *     int cset_insert(long key) { return list_add(cset_set, key) != 0; }
 *
 * A tie, or a parameter with no clear meaning, is a doubt. A binding with doubts is never run: it
 * serves only as the draft of an adapter. What the results mean is left to results.h. */
#ifndef FRONTEND_PLAIN_C_BIND_BINDING_H
#define FRONTEND_PLAIN_C_BIND_BINDING_H

#include "frontend/plain_c/program.h"
#include "traces/event.h"

typedef struct {
    const c_function *function;                    /* NULL if none fits */
    const c_parameter *handle, *key, *value, *out; /* any but the key may be NULL */
    symbol test;                                   /* of its result, for true: "!= 0" */
    const c_function *passed_over;                 /* the next best, or NULL */
} bound_operation;

/* It points into the program that it was made from. */
typedef struct {
    bound_operation operations[OP_OTHER];
    const c_function *create; /* may be NULL */
    const c_type *handle;     /* of the variable that holds the set; NULL if the root is global */
    bool owns_values;         /* each value is a block of its own, which the set may free */
    word_list doubts;
} binding;

typedef enum {
    ADAPTER_HIDDEN, /* follows the file, and its code is shown at the lines of what it calls */
    ADAPTER_RAW,   /* the same, as an object whose three operations give their results as numbers */
    ADAPTER_DRAFT, /* for the user to edit */
} adapter_form;

binding binding_guess(const c_program *from);
void binding_free(binding *self);

void binding_write(const binding *self, adapter_form form, text *code);
/* "create list_new, insert list_add, ..." */
void binding_tell(const binding *self, text *words);

#endif
