/* What the results of a bound file's functions mean.
 *
 * Each operation is run alone a few times where a set would say true, and a few where it would say
 * false. If "not 0 is true" explains them all, that is the meaning. Otherwise an adapter that gives
 * the raw results is run, and the simplest test that tells the two kinds apart is taken: `== 0` for
 * error codes, `!= -1` for a value or -1.
 *
 * The file may have bugs, and binding must not explain one away or hide it behind a doubt. So runs
 * that fail are left out, and a test need only be right more often than any constant answer is.
 * `verify` then reports the rest. */
#ifndef FRONTEND_PLAIN_C_BIND_RESULTS_H
#define FRONTEND_PLAIN_C_BIND_RESULTS_H

#include "frontend/plain_c/bind/binding.h"

/* Compiles the recipe with the binding's adapter. It sets the binding's tests, and adds what the
 * solo runs leave in doubt; NULL if there is any, or if it does not compile. */
c_program *compile_confirmed(binding *bound, const c_recipe *recipe, text *messages, problem *why);

#endif
