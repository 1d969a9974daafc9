#include "frontend/plain_c/run/library.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/map.h"
#include "base/words.h"
#include "frontend/plain_c/run/access.h"
#include "frontend/plain_c/run/compute.h"
#include "frontend/plain_c/run/locks.h"

enum { PROCESSORS = 8, PAGE_BYTES = 4096, CACHE_LINE_BYTES = 64, LONGEST_TEXT = 256 };

static uint64_t number(const library_call *call, size_t index) {
    return certain(call->thread, as_number(call->thread, call->arguments[index]),
                   "called a library with");
}

static uint64_t address(const library_call *call, size_t index) {
    return address_in(call->thread, call->arguments[index]);
}

static bool is(const library_call *call, const char *name) {
    return strcmp(call->name, name) == 0;
}

static c_value zero(library_call *call) {
    (void)call;
    return known_value(0);
}

static c_value one(library_call *call) {
    (void)call;
    return known_value(1);
}

/* Memory. */

static c_value new_block(library_call *call, uint64_t size, bool zeroed) {
    return known_value(
        (uint64_t)thread_ask(call->thread, CSET_DO_NEW_BLOCK, 0, size, zeroed, NULL));
}

/* Every block is aligned for anything. */
static c_value do_malloc(library_call *call) {
    return new_block(call, number(call, is(call, "memalign") || is(call, "aligned_alloc")), false);
}

static c_value do_calloc(library_call *call) {
    uint64_t size;
    if (__builtin_mul_overflow(number(call, 0), number(call, 1), &size))
        return known_value(0);
    return new_block(call, size, true);
}

static uint64_t block_to_free(const library_call *call) {
    c_thread *thread = call->thread;
    uint64_t block = certain(thread, call->arguments[0], "freed a pointer that came from");
    bool is_variable = !is_block_address(block) || block_start(block) == thread->blocks[IN_ROOT] ||
                       block_start(block) == thread->blocks[IN_THREAD];
    for (const stack_variable *each = thread->variables; each; each = each->below)
        is_variable |= each->address == block;
    if (block && is_variable)
        thread_crash(thread, "freed memory that did not come from malloc");
    return block;
}

static c_value do_free(library_call *call) {
    if (block_to_free(call))
        thread_ask(call->thread, CSET_DO_FREE, block_to_free(call), 0, 0, NULL);
    return known_value(0);
}

static c_value do_realloc(library_call *call) {
    uint64_t old = block_to_free(call);
    uint64_t size = number(call, 1);
    if (old && !size)
        return do_free(call);
    uint64_t kept = old ? (uint64_t)thread_ask(call->thread, CSET_DO_SIZE, old, 0, 0, NULL) : 0;
    c_value fresh = new_block(call, size, false);
    copy_memory(call->thread, fresh.bits, (access_manner){0}, old, (access_manner){0},
                kept < size ? kept : size);
    do_free(call);
    return fresh;
}

static c_value do_memcpy(library_call *call) {
    c_thread *thread = call->thread;
    copy_memory(thread, address(call, 0), manner_of(thread, 0), address(call, 1),
                manner_of(thread, 1), number(call, 2));
    return call->arguments[0];
}

static c_value do_memset(library_call *call) {
    fill_memory(call->thread, address(call, 0), manner_of(call->thread, 0), call->arguments[1],
                number(call, 2));
    return call->arguments[0];
}

void release_variables(c_thread *self, uint32_t kept) {
    while (self->variables && self->variables->depth > kept) {
        stack_variable *last = self->variables;
        if (is_block_address(last->address))
            thread_ask(self, CSET_DO_FREE, last->address, 0, 0, NULL);
        self->variables = last->below;
        last->below = self->frame->spares;
        self->frame->spares = last;
    }
}

static c_value save_stack(library_call *call) {
    return known_value(call->thread->variables ? call->thread->variables->depth : 0);
}

static c_value restore_stack(library_call *call) {
    release_variables(call->thread, (uint32_t)number(call, 0));
    return known_value(0);
}

/* A va_list that has used up its registers takes all from one row of words. */
#ifdef __x86_64__
#define VA_LIST_WORDS(row)                                                                         \
    { (uint64_t)304 << 32 | 48, row, 0 }
#elif defined(__APPLE__)
#define VA_LIST_WORDS(row)                                                                         \
    { row }
#else
#define VA_LIST_WORDS(row)                                                                         \
    { row, 0, 0, 0 }
#endif

static c_value start_arguments(library_call *call) {
    const uint64_t words[] = VA_LIST_WORDS(call->thread->frame->more_arguments);
    for (size_t i = 0; i < COUNT_OF(words); i++)
        store_value(call->thread, address(call, 0) + i * sizeof *words, sizeof *words,
                    (access_manner){0}, known_value(words[i]));
    return known_value(0);
}

static c_value copy_arguments(library_call *call) {
    copy_memory(call->thread, address(call, 0), (access_manner){0}, address(call, 1),
                (access_manner){0}, sizeof(const uint64_t[]) VA_LIST_WORDS(0));
    return known_value(0);
}

/* Text. */

static void read_string(c_thread *thread, uint64_t from, char to[LONGEST_TEXT]) {
    for (size_t i = 0; i < LONGEST_TEXT; i++) {
        to[i] = (char)certain(thread, load_value(thread, from + i, 1, (access_manner){0}),
                              "read a string from");
        if (!to[i])
            return;
    }
    to[LONGEST_TEXT - 1] = 0;
}

/* Gives the length of the conversion that starts at `format`, and puts what it prints in `to`. */
static size_t format_one(library_call *call, const char *format, size_t argument, char *to) {
    size_t flags = 1 + strspn(format + 1, "-+ #0123456789.");
    size_t length = flags + strspn(format + flags, "lzjt");
    char kind = format[length];
    if (!kind || !strchr("diuxXos", kind) || argument >= call->count)
        thread_give_up(call->thread, "formats '%.*s', which is not modelled", (int)length + 1,
                       format);
    char own[LONGEST_TEXT + 4];
    snprintf(own, sizeof own, "%.*s%s%c", (int)flags, format, kind == 's' ? "" : "ll", kind);
    char string[LONGEST_TEXT] = "";
    uint64_t value = kind == 's' ? 0 : number(call, argument);
    if (kind == 's')
        read_string(call->thread, address(call, argument), string);
    else if (length == flags && strchr("di", kind))
        value = (uint64_t)as_signed(value, 32);
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wformat-nonliteral"
    int printed = kind == 's' ? snprintf(to, LONGEST_TEXT, own, string)
                              : snprintf(to, LONGEST_TEXT, own, (unsigned long long)value);
#pragma GCC diagnostic pop
    if (printed < 0 || printed >= LONGEST_TEXT - 1)
        thread_give_up(call->thread, "formats a long text, which is not modelled");
    return length + 1;
}

static c_value do_sprintf(library_call *call) {
    c_thread *thread = call->thread;
    size_t argument = 1 + is(call, "snprintf");
    uint64_t room = argument == 2 ? number(call, 1) : UINT64_MAX;
    char format[LONGEST_TEXT];
    read_string(thread, address(call, argument++), format);
    uint64_t length = 0;
    for (const char *rest = format; *rest;) {
        char piece[LONGEST_TEXT] = {*rest};
        rest += *rest != '%' ? 1 : rest[1] == '%' ? 2 : format_one(call, rest, argument++, piece);
        for (const char *letter = piece; *letter; letter++, length++)
            if (length + 1 < room)
                store_value(thread, address(call, 0) + length, 1, (access_manner){0},
                            known_value((uint8_t)*letter));
    }
    if (room)
        store_value(thread, address(call, 0) + (length < room ? length : room - 1), 1,
                    (access_manner){0}, known_value(0));
    return known_value(length);
}

/* Ends. */

static c_value fail_assertion(library_call *call) {
    char condition[LONGEST_TEXT];
    read_string(call->thread, address(call, is(call, "__assert_rtn") ? 3 : 0), condition);
    thread_crash(call->thread, "assert(%s) failed", condition);
}

static c_value end_process(library_call *call) {
    thread_crash(call->thread, "called %s",
                 strstr(call->name, "trap") ? "__builtin_trap" : call->name);
}

static c_value start_thread(library_call *call) {
    thread_give_up(call->thread,
                   "calls %s, and a thread of its own is not modelled; make what that thread does "
                   "an operation",
                   call->name);
}

static c_value not_modelled(library_call *call) {
    thread_give_up(call->thread,
                   "calls %s, which is not modelled and which none of its sources defines",
                   call->name);
}

/* Random numbers, clocks, and the machine. */

static uint64_t draw(c_thread *thread) {
    if (thread->has_key && !thread->height)
        thread->height =
            (uint32_t)thread_ask(thread, CSET_DO_HEIGHT, 0, (uint64_t)thread->key, 0, NULL);
    uint64_t seed = thread->image->seeds[(thread->height + CSET_MAX_HEIGHT - 1) % CSET_MAX_HEIGHT];
    uint64_t key = thread->image->seeds_are_chosen ? 0 : (uint64_t)thread->key;
    return hash_more(hash_more(seed, key), thread->draws++);
}

static c_value random_integer(library_call *call) {
    return known_value(draw(call->thread) >>
                       (is(call, "mrand48") || is(call, "arc4random") ? 32 : 33));
}

static c_value random_fraction(library_call *call) {
    return known_value(float_to_bits((double)(draw(call->thread) >> 16) * 0x1p-48, 64));
}

/* In nanoseconds, or cycles. Each reading is about a second after the last. */
static c_value read_clock(library_call *call) {
    uint64_t noise = draw(call->thread) >> 35;
    return known_value(((uint64_t)call->thread->draws << 30) + noise);
}

static c_value thread_number(library_call *call) {
    uint64_t id = (uint64_t)thread_ask(call->thread, CSET_DO_THREAD_ID, 0, 0, 0, NULL);
    return known_value(id + !(is(call, "sched_getcpu") || is(call, "omp_get_thread_num")));
}

static c_value processors(library_call *call) {
    (void)call;
    return known_value(PROCESSORS);
}

static c_value do_sysconf(library_call *call) {
    uint64_t which = is(call, "getpagesize") ? _SC_PAGESIZE : number(call, 0);
    if (which == _SC_NPROCESSORS_ONLN || which == _SC_NPROCESSORS_CONF)
        return processors(call);
#ifdef _SC_LEVEL1_DCACHE_LINESIZE
    if (which == _SC_LEVEL1_DCACHE_LINESIZE)
        return known_value(CACHE_LINE_BYTES);
#endif
    return which == _SC_PAGESIZE ? known_value(PAGE_BYTES) : not_modelled(call);
}

/* Arithmetic. */

static c_value count_bits(library_call *call) {
    uint64_t word = number(call, 0);
    unsigned spare = 64 - call->bits;
    if (is(call, "bswap"))
        return known_value(__builtin_bswap64(word) >> spare);
    if (is(call, "ctpop"))
        return known_value((uint64_t)__builtin_popcountll(word));
    return known_value(!word              ? call->bits
                       : is(call, "cttz") ? (unsigned)__builtin_ctzll(word)
                                          : (unsigned)__builtin_clzll(word) - spare);
}

static c_value on_two_integers(library_call *call) {
    bool is_signed = call->name[0] != 'u';
    __int128 left = is_signed ? as_signed(number(call, 0), call->bits) : (__int128)number(call, 0);
    __int128 right = is_signed ? as_signed(number(call, 1), call->bits) : (__int128)number(call, 1);
    const char *name = call->name + 1;
    unsigned __int128 exact = starts_with(name, "add")   ? (unsigned __int128)(left + right)
                              : starts_with(name, "sub") ? (unsigned __int128)(left - right)
                              : starts_with(name, "mul")
                                  ? (unsigned __int128)left * (unsigned __int128)right
                                  : (unsigned __int128)(left < 0 ? -left : left);
    uint64_t result = (uint64_t)exact & low_bits(call->bits);
    __int128 kept = is_signed ? as_signed(result, call->bits) : (__int128)result;
    call->second_result = known_value((unsigned __int128)kept != exact);
    return known_value(result);
}

static c_value on_floats(library_call *call) {
    static const struct {
        const char *name;
        double (*of_one)(double);
    } known[] = {{"fabs", fabs},   {"floor", floor}, {"ceil", ceil}, {"round", round},
                 {"trunc", trunc}, {"sqrt", sqrt},   {"log2", log2}, {"log10", log10},
                 {"log", log},     {"exp", exp}};
    double in[3] = {0};
    for (size_t i = 0; i < COUNT_OF(in) && i < call->count; i++)
        in[i] = float_from_bits(number(call, i), call->bits);
    for (size_t i = 0; i < COUNT_OF(known); i++)
        if (starts_with(call->name, known[i].name))
            return known_value(float_to_bits(known[i].of_one(in[0]), call->bits));
    double product = float_from_bits(float_to_bits(in[0] * in[1], call->bits), call->bits);
    return known_value(float_to_bits(is(call, "fmuladd")              ? product + in[2]
                                     : starts_with(call->name, "pow") ? pow(in[0], in[1])
                                                                      : fmod(in[0], in[1]),
                                     call->bits));
}

#define PURE(arguments) {arguments, false, false}, false
#define ACTS(arguments) {arguments, true, false}, false
#define RANDOM {"", false, true}, false

static const library_function FUNCTIONS[] = {
    {" malloc valloc memalign aligned_alloc ", do_malloc, ACTS("vv")},
    {" calloc ", do_calloc, ACTS("vv")},
    {" realloc ", do_realloc, ACTS("vv")},
    {" free ", do_free, ACTS("v")},
    {" memcpy memmove memcpy.inline ", do_memcpy, PURE("wrv")},
    {" memset ", do_memset, PURE("wvv")},
    {" stacksave ", save_stack, PURE("")},
    {" stackrestore ", restore_stack, ACTS("v")},
    {" va_start ", start_arguments, PURE("w")},
    {" va_copy ", copy_arguments, PURE("wr")},
    {" sprintf snprintf ", do_sprintf, PURE("wr*")},

    {" pthread_mutex_init ", lock_init, ACTS("sr")},
    {" pthread_spin_init pthread_rwlock_init omp_init_lock ", lock_init, ACTS("s")},
    {" mtx_init ", lock_init, ACTS("sv")},
    {" pthread_mutex_lock pthread_spin_lock omp_set_lock mtx_lock ", lock_acquire, ACTS("s")},
    {" pthread_mutex_trylock pthread_spin_trylock omp_test_lock mtx_trylock ", lock_try, ACTS("s")},
    {" pthread_mutex_unlock pthread_spin_unlock omp_unset_lock mtx_unlock ", lock_release,
     ACTS("s")},
    {" pthread_rwlock_rdlock ", rwlock_read, ACTS("s")},
    {" pthread_rwlock_tryrdlock ", rwlock_try_read, ACTS("s")},
    {" pthread_rwlock_wrlock ", rwlock_write, ACTS("s")},
    {" pthread_rwlock_trywrlock ", rwlock_try_write, ACTS("s")},
    {" pthread_rwlock_unlock ", rwlock_release, ACTS("s")},
    {" __cset_acquire __cset_release ", ideal_lock, ACTS("s")},
    {" __kmpc_critical __kmpc_end_critical ", critical_section, ACTS("--s")},
    {" pthread_mutex_destroy pthread_spin_destroy pthread_rwlock_destroy omp_destroy_lock"
     " mtx_destroy ",
     lock_destroy, ACTS("s")},
    {" pthread_mutexattr_destroy pthread_rwlockattr_init pthread_rwlockattr_destroy"
     " pthread_cond_init pthread_cond_destroy pthread_key_delete sem_destroy"
     " __kmpc_global_thread_num ",
     zero, PURE("")},

    {" sched_yield pthread_yield thrd_yield thrd_sleep sleep usleep nanosleep clock_nanosleep"
     " x86.sse2.pause aarch64.hint x86.sse2.clflush fflush perror"
     " setbuf setvbuf srand srandom srand48 atexit getenv madvise sched_setaffinity"
     " pthread_setaffinity_np ",
     zero, PURE("")},
    {" printf fprintf vprintf vfprintf dprintf puts fputs putchar putc fputc getpid ", one,
     PURE("")},

    {" rand random lrand48 mrand48 nrand48 rand_r arc4random ", random_integer, RANDOM},
    {" drand48 erand48 ", random_fraction, RANDOM},
    {" __cset_clock x86.rdtsc readcyclecounter ", read_clock, RANDOM},
    {" pthread_self thrd_current gettid sched_getcpu omp_get_thread_num ",
     thread_number,
     {"", false, false},
     true},
    {" omp_get_max_threads omp_get_num_threads omp_get_num_procs get_nprocs ", processors,
     PURE("")},
    {" sysconf getpagesize ", do_sysconf, PURE("v")},

    {" ctpop ctlz cttz bswap ", count_bits, PURE("v")},
    {" abs sadd.with.overflow uadd.with.overflow ssub.with.overflow usub.with.overflow"
     " smul.with.overflow umul.with.overflow ",
     on_two_integers, PURE("vv")},
    {" fabs fabsf floor floorf ceil ceilf round roundf trunc truncf sqrt sqrtf log logf log2 log2f"
     " log10 log10f exp expf pow powf fmod fmodf fmuladd ",
     on_floats, PURE("vvv")},

    {" __assert_fail __assert_rtn ", fail_assertion, ACTS("vvvv")},
    {" abort exit _exit _Exit quick_exit trap debugtrap err errx ", end_process, ACTS("")},
    {" pthread_create thrd_create fork __kmpc_fork_call ", start_thread, ACTS("")},
};

const library_function *library_function_named(const char *name) {
    static const library_function unknown = {"", not_modelled, ACTS("")};
    symbol word = intern_format(" %s ", name);
    for (size_t i = 0; i < COUNT_OF(FUNCTIONS); i++)
        if (strstr(FUNCTIONS[i].names, word))
            return &FUNCTIONS[i];
    return &unknown;
}
