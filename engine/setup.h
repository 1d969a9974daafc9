/* What a run starts from, and the operations that threads are given. */
#ifndef ENGINE_SETUP_H
#define ENGINE_SETUP_H

#include "engine/reclaim.h"
#include "traces/event.h"

enum { CHOSEN_HEIGHTS = 8 };

/* Owns `initial`. */
typedef struct {
    const cset_algorithm *algorithm;
    key_list initial;                /* inserted in this order, which shapes a tree */
    uint8_t heights[CHOSEN_HEIGHTS]; /* of the keys from 1; 0 leaves one to setup_height */
    reclaim_scheme reclaim;
    uint32_t
        threads; /* if the code asks for its thread's number: how many come before main; 0 is 2 */
    phase_source phases;
    memory_model model;
    const struct order_changes *changed_orders; /* borrowed, or NULL; see order_changes.h */
} setup;

typedef struct {
    const cset_operation *code;
    cset_key key;
} operation;
typedef ARRAY(operation) program;

typedef struct {
    cset_order order, failure_order; /* the second is for a CAS */
} ordering;

setup setup_copy(const setup *start);
void setup_free(setup *start);
/* Has the initial keys be what a set holds after one of its three operations. False, with no
 * change, for any other. */
bool setup_apply(setup *start, operation op);
/* Unless chosen, one more than the key's trailing zero bits: a perfectly balanced skip list. */
int setup_height(const setup *start, cset_key key);
/* A is 0 and B is 1. Main comes after the setup's threads, and any further ones after main.
 * In a lock with `max_threads`, main shares the last number. */
uint32_t setup_thread_id(const setup *start, uint32_t thread);
bool asks_thread_id(const cset_algorithm *algorithm);
/* The invariant that is run alone whenever the contents are read, or NULL. */
const cset_operation *own_check_of(const cset_algorithm *algorithm);
/* Unless chosen: an update's marks if it has any, and those of a user's file are tested. */
phase_source setup_phases(const setup *start);
/* What it runs under unless a model is chosen: c11 for plain C that names a weak order. */
memory_model usual_model_of(const cset_algorithm *algorithm);
/* Whether data races are judged: among plain C's accesses, and under c11 between the critical
 * sections of a lock. */
bool setup_has_races(const setup *start);
/* Whether a node that is lost without being retired or freed is a memory fault. */
bool setup_forbids_leaks(const setup *start);
/* Whether it is that operation, ACQUIRE_LOCK or RELEASE_LOCK, of a lock. */
bool is_lock_operation(const cset_algorithm *algorithm, operation op, size_t row);
/* The orders of an access or a fence: as the code has them, unless the setup changes them. */
ordering setup_ordering(const setup *start, const cset_request *request);
/* The caller frees it. */
trace_header setup_header(const setup *start);

#endif
