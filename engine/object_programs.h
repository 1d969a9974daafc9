/* What the threads of a queue, a stack or a lock may be given. Not any operations will do:
 *
 *   - each value that goes into a queue or a stack is new, so that it can be followed;
 *   - a bounded one is never overfilled, since it would then rightly wait or refuse;
 *   - a lock's threads acquire and release in turn.
 *
 * The exhaustive search, random runs and the REPL's workloads all get their programs from here.
 *
 * A bounded object's free room is shared out. A thread may add or remove as it likes for as many
 * operations as its share, and from then on every other one removes. Let its balance count its adds
 * less its removals, and never fall below 0. The object holds at most its initial values and the
 * balances, since a removal that finds it empty leaves nothing to bound. */
#ifndef ENGINE_OBJECT_PROGRAMS_H
#define ENGINE_OBJECT_PROGRAMS_H

#include "base/rng.h"
#include "engine/setup.h"

typedef struct {
    const cset_algorithm *algorithm;
    unsigned threads;
    size_t held;         /* values, before the threads begin */
    cset_key last_value; /* the highest so far */
} object_load;

/* Whether it is one of those. */
bool has_program_rules(const cset_algorithm *algorithm);
object_load object_load_of(const setup *start, unsigned threads);
/* For a lock, `operations` counts rounds. */
size_t program_length(const cset_algorithm *algorithm, size_t operations);

/* What a thread, from 0, may run in this place of its program. It may use up a value. */
program object_choices(object_load *load, unsigned thread, size_t place);
/* One of those. Only one that is taken uses up its value. */
operation draw_object_operation(object_load *load, unsigned thread, size_t place, rng *random);

/* Whether these programs keep the rules, but for values being new. With `whole_rounds`, each of a
 * lock's must end with a release. */
bool keeps_program_rules(const setup *start, const program *programs, size_t count,
                         bool whole_rounds);

#endif
