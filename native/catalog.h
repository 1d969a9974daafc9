/* The algorithms as compiled for real threads. */
#ifndef NATIVE_CATALOG_H
#define NATIVE_CATALOG_H

#include "algos/cset/native_runtime.h"
#include "engine/reclaim.h"

cset_build build_for(reclaim_scheme scheme);
/* Of a built-in algorithm; NULL if there is no such build. */
const cset_algorithm *native_named(const char *name, cset_build build);
/* While `catcher` is not NULL, a build that announces itself goes there: a user's file. */
void native_divert(const cset_algorithm **catcher);
/* The compiler flag of the sanitizer that real threads run under here, or NULL. */
const char *native_sanitizer_flag(void);

#endif
