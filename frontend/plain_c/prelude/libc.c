/* The part of the C library that is simplest to write in C. It is no part of cset's own code: it is
 * compiled with each program and interpreted like the rest, and a program's own definitions come
 * first. Its accesses are shown at the line of the user's call. It includes no header, to be quick.
 */
// NOLINTBEGIN
#line 1 "<libc>"
typedef __SIZE_TYPE__ size_t;
typedef __UINTPTR_TYPE__ libc_word;
typedef int libc_comparison(const void *, const void *);

void *malloc(size_t size);
void *memcpy(void *to, const void *from, size_t size);
void *memset(void *to, int byte, size_t size);
unsigned long __cset_clock(void);

/* Memory and strings. */

int posix_memalign(void **block, size_t alignment, size_t size) {
    (void)alignment;
    *block = malloc(size);
    return 0;
}

void bzero(void *to, size_t size) {
    memset(to, 0, size);
}

/* Equal words are passed over whole, since they may be pointers. */
int memcmp(const void *one, const void *other, size_t size) {
    const unsigned char *left = one, *right = other;
    for (; size >= sizeof(libc_word) &&
           ((libc_word)left | (libc_word)right) % sizeof(libc_word) == 0 &&
           *(const libc_word *)left == *(const libc_word *)right;
         size -= sizeof(libc_word))
        left += sizeof(libc_word), right += sizeof(libc_word);
    for (int difference; size; size--)
        if ((difference = *left++ - *right++))
            return difference;
    return 0;
}

void *memchr(const void *bytes, int wanted, size_t size) {
    for (const unsigned char *at = bytes; size; size--, at++)
        if (*at == (unsigned char)wanted)
            return (void *)at;
    return 0;
}

size_t strnlen(const char *string, size_t most) {
    size_t length = 0;
    while (length < most && string[length])
        length++;
    return length;
}

size_t strlen(const char *string) {
    return strnlen(string, (size_t)-1);
}

int strncmp(const char *one, const char *other, size_t most) {
    for (; most; most--) {
        unsigned char left = (unsigned char)*one++, right = (unsigned char)*other++;
        if (left != right || !left)
            return left - right;
    }
    return 0;
}

int strcmp(const char *one, const char *other) {
    return strncmp(one, other, (size_t)-1);
}

char *strcpy(char *to, const char *from) {
    return memcpy(to, from, strlen(from) + 1);
}

char *strncpy(char *to, const char *from, size_t size) {
    size_t length = strnlen(from, size);
    memset(to + length, 0, size - length);
    return memcpy(to, from, length);
}

char *strcat(char *to, const char *from) {
    strcpy(to + strlen(to), from);
    return to;
}

char *strchr(const char *string, int wanted) {
    return memchr(string, wanted, strlen(string) + 1);
}

char *strndup(const char *string, size_t most) {
    size_t length = strnlen(string, most);
    char *copy = malloc(length + 1);
    copy[length] = 0;
    return memcpy(copy, string, length);
}

char *strdup(const char *string) {
    return strndup(string, (size_t)-1);
}

char *strerror(int error) {
    (void)error;
    return "error";
}

/* Numbers. */

long atol(const char *digits) {
    while (*digits == ' ')
        digits++;
    long sign = *digits == '-' ? -1 : 1, number = 0;
    for (digits += *digits == '-' || *digits == '+'; *digits >= '0' && *digits <= '9'; digits++)
        number = number * 10 + (*digits - '0');
    return sign * number;
}

int atoi(const char *digits) {
    return (int)atol(digits);
}

long labs(long number) {
    return number < 0 ? -number : number;
}

long long llabs(long long number) {
    return number < 0 ? -number : number;
}

int ffsl(long bits) {
    return bits ? __builtin_ctzl((unsigned long)bits) + 1 : 0;
}

int ffs(int bits) {
    return ffsl(bits);
}

void qsort(void *items, size_t count, size_t size, libc_comparison *compare) {
    libc_word held[size / sizeof(libc_word) + 1];
    for (size_t i = 1; i < count; i++)
        for (char *at = (char *)items + i * size; at != items && compare(at - size, at) > 0;
             at -= size) {
            memcpy(held, at, size);
            memcpy(at, at - size, size);
            memcpy(at - size, held, size);
        }
}

void *bsearch(const void *key, const void *items, size_t count, size_t size,
              libc_comparison *compare) {
    for (size_t low = 0; low < count;) {
        size_t middle = (low + count) / 2;
        int order = compare(key, (const char *)items + middle * size);
        if (!order)
            return (char *)items + middle * size;
        if (order < 0)
            count = middle;
        else
            low = middle + 1;
    }
    return 0;
}

/* Clocks. */

int clock_gettime(int clock, long *time) {
    (void)clock;
    long now = (long)__cset_clock();
    time[0] = now / 1000000000;
    time[1] = now % 1000000000;
    return 0;
}

int gettimeofday(long *time, void *zone) {
    (void)zone;
    long now = (long)__cset_clock() / 1000;
    time[0] = now / 1000000;
    time[1] = now % 1000000;
    return 0;
}

long time(long *also) {
    long now = (long)__cset_clock() / 1000000000;
    if (also)
        *also = now;
    return now;
}

long clock(void) {
    return (long)__cset_clock() / 1000;
}

double omp_get_wtime(void) {
    return (double)__cset_clock() / 1e9;
}

/* Threads. None ever exits, so no key's destructor runs. */

int *__errno_location(void) {
    static __thread int errno;
    return &errno;
}

static __thread void *specific[8];
void __cset_more_than_8_pthread_keys(void);

int pthread_key_create(unsigned *key, void (*destructor)(void *)) {
    (void)destructor;
    static unsigned pthread_keys;
    unsigned next = __atomic_fetch_add(&pthread_keys, 1, __ATOMIC_SEQ_CST);
    if (next >= sizeof specific / sizeof *specific)
        __cset_more_than_8_pthread_keys();
    *key = next;
    return 0;
}

void *pthread_getspecific(unsigned key) {
    return specific[key];
}

int pthread_setspecific(unsigned key, const void *value) {
    specific[key] = (void *)value;
    return 0;
}

int pthread_equal(unsigned long one, unsigned long other) {
    return one == other;
}

int pthread_once(int *state, void (*routine)(void)) {
    enum { NEW, RUNNING, DONE };
    while (__atomic_load_n(state, __ATOMIC_SEQ_CST) != DONE)
        if (__sync_bool_compare_and_swap(state, NEW, RUNNING)) {
            routine();
            __atomic_store_n(state, DONE, __ATOMIC_SEQ_CST);
        }
    return 0;
}

void call_once(int *state, void (*routine)(void)) {
    pthread_once(state, routine);
}

int pthread_mutexattr_init(int *kind) {
    return *kind = 0;
}

int pthread_mutexattr_settype(int *kind, int wanted) {
    *kind = wanted;
    return 0;
}

int sem_init(unsigned *count, int shared, unsigned first) {
    (void)shared;
    *count = first;
    return 0;
}

int sem_wait(unsigned *count) {
    for (;;) {
        unsigned seen = __atomic_load_n(count, __ATOMIC_SEQ_CST);
        if (seen && __sync_bool_compare_and_swap(count, seen, seen - 1))
            return 0;
    }
}

int sem_post(unsigned *count) {
    __atomic_fetch_add(count, 1, __ATOMIC_SEQ_CST);
    return 0;
}

/* What clang calls for an atomic pair of words that it does not know to be aligned. */

typedef unsigned __int128 pair;
void __cset_atomic_of_odd_size(void);

static pair pair_at(size_t size, const void *from) {
    if (size != sizeof(pair))
        __cset_atomic_of_odd_size();
    return (pair)((const libc_word *)from)[1] << 64 | ((const libc_word *)from)[0];
}

static void put_pair(size_t size, void *to, pair value) {
    if (size != sizeof(pair))
        __cset_atomic_of_odd_size();
    ((libc_word *)to)[0] = (libc_word)value;
    ((libc_word *)to)[1] = (libc_word)(value >> 64);
}

void load_pair(size_t size, pair *at, void *result, int order) __asm__("__atomic_load");
void load_pair(size_t size, pair *at, void *result, int order) {
    put_pair(size, result, __atomic_load_n(at, order));
}

void store_pair(size_t size, pair *at, void *value, int order) __asm__("__atomic_store");
void store_pair(size_t size, pair *at, void *value, int order) {
    __atomic_store_n(at, pair_at(size, value), order);
}

void swap_pair(size_t size, pair *at, void *value, void *result,
               int order) __asm__("__atomic_exchange");
void swap_pair(size_t size, pair *at, void *value, void *result, int order) {
    put_pair(size, result, __atomic_exchange_n(at, pair_at(size, value), order));
}

_Bool cas_pair(size_t size, pair *at, void *old, void *next, int order,
               int failure_order) __asm__("__atomic_compare_exchange");
_Bool cas_pair(size_t size, pair *at, void *old, void *next, int order, int failure_order) {
    pair found = pair_at(size, old);
    _Bool stored =
        __atomic_compare_exchange_n(at, &found, pair_at(size, next), 0, order, failure_order);
    put_pair(size, old, found);
    return stored;
}
// NOLINTEND
