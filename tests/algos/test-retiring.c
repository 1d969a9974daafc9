/* One shared cell that is replaced and read, in ways that a scheme of reclamation may not allow. */
#include "cset.h"

typedef struct cell {
    SHARED(struct cell *) inner;
} cell;
DESCRIBE(cell, inner);

typedef struct {
    SHARED(cell *) current;
    SHARED(cell *) nothing;
} holder;
DESCRIBE(holder, current, nothing);

static holder *create(void) {
    holder *self = NEW(holder);
    INIT(self->current, NEW(cell));
    return self;
}

static cell *take_out(holder *self) {
    cell *fresh = NEW(cell);
    return SWAP(self->current, fresh);
}

static cell *with_inner(void) {
    cell *outer = NEW(cell);
    INIT(outer->inner, NEW(cell));
    return outer;
}

static void read_before(cell *at) {
    cset_word first = (cset_word)&at->inner;
    (void)READ(*(SHARED(cset_word) *)(first - (cset_word)sizeof(cset_word)));
}

#define OPERATION(name, ...)                                                                       \
    static cset_result name(void *structure, cset_key key) {                                       \
        holder *self = structure;                                                                  \
        (void)key;                                                                                 \
        __VA_ARGS__;                                                                               \
        return (cset_result){0};                                                                   \
    }

// NOLINTBEGIN
// clang-format off
OPERATION(replace, RETIRE(take_out(self)))
OPERATION(lose, take_out(self))
OPERATION(retire_twice, cell *old = take_out(self); RETIRE(old); RETIRE(old))
OPERATION(retire_and_free, cell *old = take_out(self); RETIRE(old); FREE(old))
OPERATION(retire_linked, RETIRE(READ(self->current)))
OPERATION(retire_outer, cell *outer = with_inner(); WRITE(self->nothing, outer); RETIRE(outer))
OPERATION(use_retired, cell *old = take_out(self); RETIRE(old); (void)READ(old->inner))
OPERATION(bare, cell *at = READ(self->current); (void)READ(at->inner))
OPERATION(guarded, cell *at = PROTECT(0, self->current); (void)READ(at->inner))
OPERATION(keep_late, cell *at = READ(self->current); KEEP(0, at); (void)READ(at->inner))
OPERATION(keep_up, cell *at = PROTECT(0, self->current); KEEP(1, at); (void)PROTECT(0, self->nothing); (void)READ(at->inner))
OPERATION(keep_down, cell *at = PROTECT(1, self->current); KEEP(0, at); (void)PROTECT(1, self->nothing); (void)READ(at->inner))
OPERATION(same_slot, cell *at = PROTECT(0, self->current); (void)PROTECT(0, at->inner))
OPERATION(keep_then_init, cell *fresh = NEW(cell); KEEP(0, fresh); INIT(fresh->inner, NULL); RETIRE(SWAP(self->current, fresh)))
OPERATION(retire_then_init, (void)self; cell *fresh = NEW(cell); RETIRE(fresh); INIT(fresh->inner, NULL))
OPERATION(keep_wild, (void)self; KEEP(0, (cell *)64))
OPERATION(before_node, read_before(PROTECT(0, self->current)))
// clang-format on
// NOLINTEND

#define ROW(name)                                                                                  \
    { #name, name, false, false }

OBJECT_ALGORITHM(holder, create, .name = "test-retiring", .summary = "exercises the contracts",
                 .flaw = "most of its operations misbehave", .protects = true,
                 .operations = OPERATIONS(ROW(replace), ROW(lose), ROW(retire_twice),
                                          ROW(retire_and_free), ROW(retire_linked),
                                          ROW(retire_outer), ROW(use_retired), ROW(bare),
                                          ROW(guarded), ROW(keep_late), ROW(keep_up),
                                          ROW(keep_down), ROW(same_slot), ROW(keep_then_init),
                                          ROW(retire_then_init), ROW(keep_wild), ROW(before_node)));
