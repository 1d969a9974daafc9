/* Set-up and tear-down for a cmocka group that works with files, in a folder of its own. */
#ifndef TESTS_SUPPORT_SCRATCH_H
#define TESTS_SUPPORT_SCRATCH_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

int enter_scratch_folder(void **state);
int leave_scratch_folder(void **state);

#endif
