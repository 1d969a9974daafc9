/* A program made ready to run: pruned, analysed, and with a place for every global.
 *
 * A global that may be written lies in the root block, or in the thread's own. One that never is
 * stays here, as a constant. Constants, functions and the variables of a stack have made-up
 * addresses in regions of their own, which the engine takes for numbers. Any number of threads may
 * share an image: only the table of accesses grows, and it needs no lock. */
#ifndef FRONTEND_PLAIN_C_RUN_IMAGE_H
#define FRONTEND_PLAIN_C_RUN_IMAGE_H

#include <stdatomic.h>

#include "frontend/plain_c/analysis/liveness.h"
#include "frontend/plain_c/analysis/points_to.h"
#include "frontend/plain_c/code/layouts.h"

/* An address's bits from REGION_SHIFT up. */
enum { FUNCTION_REGION = 0x5d, CONSTANT_REGION = 0x5e, STACK_REGION = 0x7e };
enum { REGION_SHIFT = 40, CONSTANT_SHIFT = 24, FUNCTION_SHIFT = 4 };
/* Where glibc's mutex has its kind, and what a recursive one needs. */
enum { MUTEX_DEPTH = 4, MUTEX_OWNER = 8, MUTEX_KIND = 16 };

typedef enum { IN_IMAGE, IN_ROOT, IN_THREAD, NOWHERE } global_home;

typedef struct {
    global_home home;
    uint32_t offset;
    bool is_relocated;
} global_place;

/* The root block, or a thread's. Its first word is no global's. */
typedef struct {
    typed_layout type;
    ARRAY(uint32_t) globals; /* by rising offset */
} global_block;

typedef struct {
    ir_code code;
    library_traits *library; /* by function */
    liveness live;
    typed_layout *structs;
    global_place *places;
    global_block blocks[NOWHERE];
    bool has_recursive_mutexes;
    bool starts_threads; /* a thread has something to do first, and notes in its block if it has */
    uint8_t ideal_lock_bytes;
    uint64_t seeds[CSET_MAX_HEIGHT];
    bool seeds_are_chosen; /* for what they give, which must then be the same for every key */

    _Atomic(const cset_access *) *access_table;
    cset_access *accesses;
    atomic_size_t access_count;
} c_image;

/* `code` and `library` must be set; the image owns them. */
void c_image_prepare(c_image *self, bool has_thread_function);
void c_image_free(c_image *self);

/* The one copy of it. NULL if the table is full. */
const cset_access *c_image_access(c_image *self, const cset_access *wanted);
/* The global whose bytes, or whose end, the offset is at; or NULL. */
const uint32_t *c_image_global_at(const c_image *self, global_home home, uint32_t offset);
/* The index of a function that is called, or named cset_*; otherwise -1. */
int c_image_function_named(const c_image *self, const char *name);

#endif
