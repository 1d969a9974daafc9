/* The reclamation schemes on real threads, each for the calling thread. */
#ifndef NATIVE_SCHEMES_H
#define NATIVE_SCHEMES_H

#include "algos/cset/native_runtime.h"

void epoch_join(void);
void epoch_leave(void);
void epoch_retire(void *node);
void epoch_do_chores(void);

void hazards_join(void);
void hazards_retire(void *node);

void *counted_new(const cset_layout *layout, size_t size);
/* Drops the references that the operation took. */
void counted_let_go(void);
/* Takes one that is never dropped. */
void counted_keep(void *root);

#endif
