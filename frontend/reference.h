/* What is learnt about an object by running its code alone: a specification, from a sequential
 * reference of the user's own, and the capacity of a queue or a stack in plain C. */
#ifndef FRONTEND_REFERENCE_H
#define FRONTEND_REFERENCE_H

#include "algos/cset/description.h"
#include "base/text.h"

/* Lets `spec_named` find, under the path of its file, the specification that this code is. */
bool register_reference(const cset_algorithm *reference, problem *why);

/* How many values it takes before the next one waits or gets another answer, provided that a
 * removal then makes room. 0 if it shows no such limit. */
unsigned probe_capacity(const cset_algorithm *algorithm);

#endif
