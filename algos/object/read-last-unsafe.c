/* The array of read-last-safe, with the write's two stores the other way round.
 *
 * Lev-Ari et al., "On Correctness of Data Structures under Reads-Write Concurrency", Algorithm 3.
 * A reader between the two returns garbage, from a local state that has no base point.
 */
#define REPLACE_fill
#include "object/read-last-safe.c"

static void fill(array *values, int slot, cset_key value) {
    WRITE(values->last, slot); /* the flaw: the slot is not filled yet */
    WRITE(values->v[slot], value);
}

OBJECT_ALGORITHM(array, create, .name = "read-last-unsafe",
                 .operations = OPERATIONS({"write-unsafe", append, .takes_key = true},
                                          {"read-last", read_last, .read_only = true}),
                 .summary = "an array whose write publishes a slot before it fills it",
                 .paper = "Lev-Ari et al., On Correctness of Data Structures under Reads-Write "
                          "Concurrency",
                 .flaw = "a reader can return the garbage in a slot that is not filled yet");
