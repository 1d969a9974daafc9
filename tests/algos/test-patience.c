/* Its states never recur, and it starves only after more updates than any search will try. */
#include "cset.h"

enum { PATIENCE = 1000000000 };

typedef struct {
    SHARED(int64_t) count;
} board;
DESCRIBE(board, count);

static board *create(void) {
    return NEW(board);
}

static cset_result count_up(void *root, cset_key key) {
    board *self = root;
    LOOP() {
        if (FETCH_ADD(self->count, 1) < PATIENCE)
            return INTEGER_RESULT(key);
    }
}

OBJECT_ALGORITHM(board, create, .name = "test-patience", .summary = "counts for a long time",
                 .flaw = "in the end no operation returns",
                 .operations = OPERATIONS({"count_up", count_up, false, false}));
