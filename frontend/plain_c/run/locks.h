/* The locks of pthreads, C11 and OpenMP, and the ideal lock, as requests. Each function here is a
 * library_code; the name that it was called by settles what it returns. */
#ifndef FRONTEND_PLAIN_C_RUN_LOCKS_H
#define FRONTEND_PLAIN_C_RUN_LOCKS_H

#include "frontend/plain_c/run/library.h"

library_code lock_init, lock_destroy, lock_acquire, lock_try, lock_release;
library_code rwlock_read, rwlock_try_read, rwlock_write, rwlock_try_write, rwlock_release;
library_code ideal_lock, critical_section;

#endif
