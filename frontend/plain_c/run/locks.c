#include "frontend/plain_c/run/locks.h"

#include <errno.h>
#include <string.h>

#include "base/words.h"
#include "frontend/plain_c/run/access.h"

/* glibc's numbers. */
enum { RECURSIVE_MUTEX = 1, CHECKED_MUTEX = 2, C11_BUSY = 1 };

static uint64_t lock_of(const library_call *call) {
    return certain(call->thread, call->arguments[0], "used a lock whose address came from");
}

static bool ask(const library_call *call, cset_action action) {
    return ask_of_lock(call->thread, action, lock_of(call), LOCK_BYTES);
}

/* Mutexes that know their owner. Only a program that may have one pays for looking. */

static bool may_know_owner(const library_call *call) {
    return call->thread->image->has_recursive_mutexes && starts_with(call->name, "pthread_mutex");
}

static access_manner relaxed(const library_call *call) {
    access_manner how = manner_of(call->thread, 0);
    how.access.order = CSET_RELAXED;
    return how;
}

static uint64_t get(const library_call *call, unsigned part) {
    return certain(call->thread, load_value(call->thread, lock_of(call) + part, 4, relaxed(call)),
                   "used a mutex in");
}

static void set(const library_call *call, unsigned part, uint64_t value) {
    store_value(call->thread, lock_of(call) + part, 4, relaxed(call), known_value(value));
}

static uint64_t kind_of(const library_call *call) {
    uint64_t kind = may_know_owner(call) ? get(call, MUTEX_KIND) : 0;
    return kind == RECURSIVE_MUTEX || kind == CHECKED_MUTEX ? kind : 0;
}

static uint64_t own_mark(const library_call *call) {
    return (uint64_t)thread_ask(call->thread, CSET_DO_THREAD_ID, 0, 0, 0, NULL) + 1;
}

c_value lock_init(library_call *call) {
    c_thread *thread = call->thread;
    if (strcmp(call->name, "mtx_init") == 0 && call->arguments[1].bits & RECURSIVE_MUTEX)
        thread_give_up(thread, "makes a recursive mtx_t, which is not modelled");
    reset_lock(thread, lock_of(call), LOCK_BYTES, known_value(0));
    if (may_know_owner(call)) {
        uint64_t attributes = address_in(thread, call->arguments[1]);
        c_value kind =
            attributes ? load_value(thread, attributes, 4, (access_manner){0}) : known_value(0);
        set(call, MUTEX_DEPTH, 0);
        set(call, MUTEX_OWNER, 0);
        set(call, MUTEX_KIND, certain(thread, kind, "took a mutex's attributes from"));
    }
    return known_value(0);
}

c_value lock_destroy(library_call *call) {
    reset_lock(call->thread, lock_of(call), LOCK_BYTES,
               unknown_value(call->thread, LOCK_BYTES * 8, READ_UNINITIALIZED));
    return known_value(0);
}

/* Gives an errno. */
static int take(const library_call *call, cset_action action) {
    uint64_t kind = kind_of(call);
    uint64_t mark = kind ? own_mark(call) : 0;
    if (kind && get(call, MUTEX_OWNER) == mark) {
        if (kind == CHECKED_MUTEX)
            return action == CSET_DO_LOCK ? EDEADLK : EBUSY;
        set(call, MUTEX_DEPTH, get(call, MUTEX_DEPTH) + 1);
        return 0;
    }
    if (!ask(call, action) && action == CSET_DO_TRYLOCK)
        return EBUSY;
    if (kind)
        set(call, MUTEX_OWNER, mark);
    return 0;
}

c_value lock_acquire(library_call *call) {
    return known_value((uint64_t)take(call, CSET_DO_LOCK));
}

c_value lock_try(library_call *call) {
    int error = take(call, CSET_DO_TRYLOCK);
    return known_value((uint64_t)(starts_with(call->name, "omp")            ? !error
                                  : starts_with(call->name, "mtx") && error ? C11_BUSY
                                                                            : error));
}

c_value lock_release(library_call *call) {
    if (kind_of(call)) {
        if (get(call, MUTEX_OWNER) != own_mark(call))
            return known_value(EPERM);
        uint64_t depth = get(call, MUTEX_DEPTH);
        set(call, depth ? MUTEX_DEPTH : MUTEX_OWNER, depth ? depth - 1 : 0);
        if (depth)
            return known_value(0);
    }
    ask(call, CSET_DO_UNLOCK);
    return known_value(0);
}

/* Locks for readers and writers. */

c_value rwlock_read(library_call *call) {
    ask(call, CSET_DO_LOCK_SHARED);
    return known_value(0);
}

c_value rwlock_try_read(library_call *call) {
    return known_value(ask(call, CSET_DO_TRY_SHARED) ? 0 : EBUSY);
}

static c_value note_writer(library_call *call) {
    c_thread *thread = call->thread;
    if (thread->write_lock_count == MAX_WRITE_LOCKS)
        thread_give_up(thread, "holds more than %d write locks, which is not modelled",
                       MAX_WRITE_LOCKS);
    thread->write_locks[thread->write_lock_count++] = lock_of(call);
    return known_value(0);
}

c_value rwlock_write(library_call *call) {
    ask(call, CSET_DO_LOCK);
    return note_writer(call);
}

c_value rwlock_try_write(library_call *call) {
    return ask(call, CSET_DO_TRYLOCK) ? note_writer(call) : known_value(EBUSY);
}

c_value rwlock_release(library_call *call) {
    c_thread *thread = call->thread;
    uint32_t index = 0;
    while (index < thread->write_lock_count && thread->write_locks[index] != lock_of(call))
        index++;
    bool writes = index < thread->write_lock_count;
    ask(call, writes ? CSET_DO_UNLOCK : CSET_DO_UNLOCK_SHARED);
    if (writes)
        thread->write_locks[index] = thread->write_locks[--thread->write_lock_count];
    return known_value(0);
}

/* Others. */

c_value ideal_lock(library_call *call) {
    ask_of_lock(call->thread, strstr(call->name, "acquire") ? CSET_DO_LOCK : CSET_DO_UNLOCK,
                lock_of(call), call->thread->image->ideal_lock_bytes);
    return unknown_value(call->thread, 64, FROM_IDEAL_LOCK);
}

c_value critical_section(library_call *call) {
    ask_of_lock(call->thread, strstr(call->name, "end") ? CSET_DO_UNLOCK : CSET_DO_LOCK,
                address_in(call->thread, call->arguments[2]), LOCK_BYTES);
    return known_value(0);
}
