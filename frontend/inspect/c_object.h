/* The objects of plain C, with their types: variables, nodes, and their members and elements.
 *
 * An object only says where its bytes are. Reading them makes no request and changes nothing. A
 * byte that the interpreter does not work out (analysis/prune.h) is "not kept", never a number. */
#ifndef FRONTEND_INSPECT_C_OBJECT_H
#define FRONTEND_INSPECT_C_OBJECT_H

#include "frontend/inspect/viewpoint.h"
#include "frontend/plain_c/run/inspection.h"

typedef struct {
    uint32_t type;
    const inspected_call *call; /* if it is in a variable of that call; otherwise it is in memory */
    uint32_t variable;
    uint64_t address;             /* or its offset in that variable */
    uint8_t first_bit, bit_count; /* of a bit-field */
    bool is_root;                 /* all the globals, as one node */
    bool is_pruned;
    bool is_threads; /* a global of which each thread has its own */
} c_object;

typedef ARRAY(uint32_t) variable_list;
/* Those that are in scope where the call is: parameters first, and then as they were declared. */
variable_list variables_in_scope(const ir_code *code, const inspected_call *call);
c_object object_of_variable(const ir_code *code, const inspected_call *call, uint32_t variable);

/* These three are false if there is none. The first sets `why` only if it cannot tell which. */
bool object_of_global(const viewpoint *from, const char *name, c_object *found, problem *why);
bool object_of_node(const viewpoint *from, int64_t id, c_object *found);
/* Of a struct; otherwise `names` gets those that it has. */
bool object_member(const viewpoint *from, c_object *self, const char *name, word_list *names);

/* These replace the object by another. The first does nothing unless it holds an address. */
bool object_follow_if_pointer(const viewpoint *from, c_object *self, problem *why);
bool object_follow(const viewpoint *from, c_object *self, problem *why);
bool object_element(const viewpoint *from, c_object *self, int64_t index, problem *why);
bool object_number(const viewpoint *from, c_object self, int64_t *number, problem *why);
/* Its address, or 0 if it has none. A size of 0 reaches to the end of its block. */
uint64_t object_extent(const viewpoint *from, c_object self, uint64_t *size);

/* "7", "node 20", "not kept", "{key = 20, next = null}". */
void word_object(text *to, const viewpoint *from, c_object self);

#endif
