/* A look starves only if it keeps meeting updates that are half done. */
#include "cset.h"

typedef struct {
    SHARED(bool) half_done;
} board;
DESCRIBE(board, half_done);

static board *create(void) {
    return NEW(board);
}

static cset_result update(void *root, cset_key key) {
    board *self = root;
    WRITE(self->half_done, true);
    WRITE(self->half_done, false);
    return INTEGER_RESULT(key);
}

static cset_result look(void *root, cset_key key) {
    board *self = root;
    LOOP() {
        if (!CAS(self->half_done, true, false))
            return INTEGER_RESULT(key);
    }
}

OBJECT_ALGORITHM(board, create, .name = "test-helping", .summary = "finishes others' updates",
                 .flaw = "a look can starve",
                 .operations = OPERATIONS({"update", update, false, false},
                                          {"look", look, false, true}));
