/* Compiles a file that is written against cset.h, and loads it into this process.
 *
 * The headers of algos/ are unpacked into a temporary folder, and the system's compiler makes an
 * object file. Its symbols are checked for state that the simulator could not undo
 * (hidden_state.h). It is then linked as a shared library and opened, first in a child process,
 * in case a constructor crashes or hangs. SET_ALGORITHM is such a constructor: it announces the
 * algorithm.
 *
 * The file's tokens are also read, to explain a failure (slips.h) and to warn of what no compiler
 * does (unsequenced.h). */
#ifndef FRONTEND_CSET_H_COMPILER_H
#define FRONTEND_CSET_H_COMPILER_H

#include "algos/cset/description.h"
#include "base/intern.h"
#include "base/text.h"

/* The file's constructors run, which is how an algorithm announces itself; it is never unloaded.
 * Without `flags` it is built for the simulator, and refused if it has hidden state. Otherwise they
 * end with NULL, and go to the compiler and the linker. All that these say is added to `messages`.
 */
bool load_user_code(const char *path, const char *const *flags, text *messages, problem *why);
/* Loads it for the simulator, and checks its description. NULL on failure. */
const cset_algorithm *compile_algorithm(const char *path, text *messages, problem *why);
/* Loads it once more, as twin.h says, and adds the listing of `objdump -dl`. `folder` is where
 * cset's own headers lay. NULL on failure. */
const cset_algorithm *compile_twin(const char *path, text *listing, symbol *folder);

#endif
