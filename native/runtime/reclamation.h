/* The reclamation schemes on real threads, each for the calling thread. */
#ifndef NATIVE_RUNTIME_RECLAMATION_H
#define NATIVE_RUNTIME_RECLAMATION_H

#include "algos/cset/native_runtime.h"

void epoch_announce(void);
void epoch_leave(void);
void epoch_retire(void *node);
void epoch_reclaim(void);

void hazards_join(void);
void hazards_retire(void *node);

void *counted_new(const cset_layout *layout, size_t size);
/* Drops the references that the operation took. */
void counted_release_held(void);
/* Takes one that is never dropped. */
void counted_keep(void *root);

#endif
