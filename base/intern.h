/* One copy of each name for the whole process, so that names compare by address. Thread-safe. */
#ifndef BASE_INTERN_H
#define BASE_INTERN_H

#include <stdint.h>

#include "base/text.h"

typedef const char *symbol;

symbol intern(const char *string) __attribute__((returns_nonnull));
symbol intern_bytes(const char *bytes, size_t length) __attribute__((returns_nonnull));
/* Small and dense, for use in a key. It depends on what was interned before, so never order by it.
 */
uint32_t symbol_number(symbol name);
/* As format_string, for short names and paths: nothing is to be freed. */
symbol intern_format(const char *format, ...) PRINTF_LIKE(1, 2) __attribute__((returns_nonnull));

#endif
