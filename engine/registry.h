/* The algorithms that are linked in, each of which announces itself before main. */
#ifndef ENGINE_REGISTRY_H
#define ENGINE_REGISTRY_H

#include "algos/cset/request.h"

/* Ordered by structure, then by name. */
size_t algorithm_count(void);
const cset_algorithm *algorithm_at(size_t index);
const cset_algorithm *algorithm_named(const char *name);
/* The sequential code of a structure; NULL for what is no set. */
const cset_algorithm *sequential_algorithm(cset_structure structure);
/* The .c file of a user's algorithm, as the user gave it. NULL if it is built in. */
const char *algorithm_path(const cset_algorithm *algorithm);

/* While `catcher` is not NULL, an algorithm that announces itself goes there and stays out of
 * the list. This is how a user's file is loaded. */
void registry_divert(const cset_algorithm **catcher);

/* The set's three (in the order of op_kind) if it is a set, then its own. NULL past the last. */
const cset_operation *operation_at(const cset_algorithm *algorithm, size_t index);
/* Initial keys go to the first operation of its specification, or else to its own first. */
const cset_operation *filling_operation(const cset_algorithm *algorithm);
bool takes_initial_keys(const cset_algorithm *algorithm);
const cset_operation *operation_named(const cset_algorithm *algorithm, const char *name);

#endif
