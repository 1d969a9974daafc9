/* The algorithms as compiled for real threads.
 *
 * The build compiles each built-in file again with CSET_NATIVE, once for each way of reading a link
 * that it supports: plain, under hazard pointers, or with reference counts. Each such build
 * registers itself here before main. A user's file is compiled in the same way when it is asked
 * for.
 */
#ifndef NATIVE_CATALOG_H
#define NATIVE_CATALOG_H

#include "algos/cset/native_runtime.h"
#include "base/intern.h"
#include "base/memory.h"
#include "engine/reclaim.h"
#include "spec/spec.h"

/* An algorithm made ready for real threads, with its way of freeing nodes. */
typedef struct {
    const cset_algorithm *algorithm;
    const cset_algorithm *code; /* its native build */
    reclaim_scheme reclaim;
    bool reclaim_chosen;
    symbol label; /* "harris", or with a chosen scheme "harris (refcount)" */
} native_algorithm;
typedef ARRAY(native_algorithm) native_algorithm_list;

/* Compiles a user's file with these flags, which end with NULL, and runs its constructors. */
typedef bool native_loader(const char *path, const char *const *flags, problem *why);

/* Adds it, unless the list has it with that scheme. `chosen` may be NULL, and so may `load` for a
 * built-in algorithm. */
bool native_list_add(native_algorithm_list *list, const cset_algorithm *algorithm,
                     const reclaim_scheme *chosen, native_loader *load, problem *why);
/* Unless chosen: epochs, but an algorithm that is broken on purpose frees nothing among several
 * threads, so that it shows its own flaw and not what that does to the pools. */
reclaim_scheme scheme_for(const native_algorithm *self, unsigned threads);

/* The specification of a queue, a stack, a counter or a lock. NULL for a set, and for an object
 * that real threads have no workload for. */
const spec *object_spec(const cset_algorithm *algorithm);
/* `wanted`, unless it has room for fewer. */
unsigned threads_for(const cset_algorithm *algorithm, unsigned wanted);

/* The compiler flag of the sanitizer that real threads run under here, or NULL. */
const char *native_sanitizer_flag(void);

#endif
