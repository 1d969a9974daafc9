/* Records a pthreads C program as a trace for cset-audit. Copy this one file into your project; it
 * needs C11 and gcc or clang. cset-record(3) is its manual.
 *
 * One mutex is held over each access and its event, so the file has the true order. The price is
 * that threads take turns, far more slowly, and that no effect of weak memory can occur. */
#ifndef CSET_RECORD_H
#define CSET_RECORD_H

#include <errno.h>
#include <pthread.h>
#include <sched.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A thread gives up its core after so many events, so that short runs interleave too. 0 is never.
 */
#ifndef CSET_YIELD_EVERY
#define CSET_YIELD_EVERY 13
#endif

#define CSET_MINUS_INFINITY INT64_MIN
#define CSET_PLUS_INFINITY INT64_MAX

/* Operations. CSET_RETURN gives its result back. */
#define CSET_INVOKE(op, key) cset_invoke_(op, &(int64_t){(int64_t)(key)}, CSET_HERE_)
#define CSET_RETURN(result) cset_return_(result, CSET_HERE_)
/* For a queue, a stack, a counter or a lock. CSET_RETURN_VALUE gives its value back. */
#define CSET_INVOKE_KEYLESS(op) cset_invoke_(op, NULL, CSET_HERE_)
#define CSET_RETURN_VALUE(value) cset_return_value_(value, CSET_HERE_)
#define CSET_RETURN_EMPTY() cset_mark_("return", "\"empty\"", CSET_HERE_)
#define CSET_RETURN_NOTHING() cset_mark_("return", "null", CSET_HERE_)

/* An update's phases. */
#define CSET_BEGIN_PARSE() cset_mark_("begin-parse", NULL, CSET_HERE_)
#define CSET_END_PARSE() cset_mark_("end-parse", NULL, CSET_HERE_)
#define CSET_BEGIN_MODIFY() cset_mark_("begin-modify", NULL, CSET_HERE_)
#define CSET_END_MODIFY(result) cset_mark_("end-modify", (result) ? "true" : "false", CSET_HERE_)
#define CSET_RESTART() cset_mark_("end-modify", "\"restart\"", CSET_HERE_)
#define CSET_WAIT() cset_mark_("wait", NULL, CSET_HERE_)

/* Blocks of memory. These only record: allocating and freeing are yours. */
#define CSET_ROOT(set) cset_alloc_(set, true, NULL, CSET_HERE_)
#define CSET_NODE(node, key) cset_alloc_(node, false, &(int64_t){key}, CSET_HERE_)
#define CSET_BLOCK(block) cset_alloc_(block, false, NULL, CSET_HERE_)
#define CSET_RETIRE(node) cset_note_("retire", (cset_place_){.block = (node), .at = CSET_HERE_})
#define CSET_FREE(node) cset_note_("free", (cset_place_){.block = (node), .at = CSET_HERE_})

/* These make the access to node->field, which is a pointer, an integer or a bool. */
#define CSET_READ(node, field) CSET_AS_(node, field, cset_read_(CSET_FIELD_(node, field)))
#define CSET_WRITE(node, field, value) cset_write_(CSET_FIELD_(node, field), (intptr_t)(value))
#define CSET_CAS(node, field, expect, value)                                                       \
    cset_cas_(CSET_FIELD_(node, field), (intptr_t)(expect), (intptr_t)(value))
#define CSET_FETCH_ADD(node, field, amount) cset_add_(CSET_FIELD_(node, field), amount)

/* The same for node->field[i]. */
#define CSET_READ_AT(node, field, i)                                                               \
    CSET_AS_(node, field[0], cset_read_(CSET_ELEMENT_(node, field, i)))
#define CSET_WRITE_AT(node, field, i, value)                                                       \
    cset_write_(CSET_ELEMENT_(node, field, i), (intptr_t)(value))
#define CSET_CAS_AT(node, field, i, expect, value)                                                 \
    cset_cas_(CSET_ELEMENT_(node, field, i), (intptr_t)(expect), (intptr_t)(value))

/* These take and release a pthread_mutex_t. */
#define CSET_LOCK(node, field) cset_lock_(CSET_MUTEX_(node, field))
#define CSET_TRYLOCK(node, field) cset_trylock_(CSET_MUTEX_(node, field))
#define CSET_UNLOCK(node, field) cset_unlock_(CSET_MUTEX_(node, field))
/* For a lock of your own: just after it is taken, and just before it is released. */
#define CSET_LOCKED(node, field) cset_note_("lock", CSET_PLACE_(node, field, 0, -1, false))
#define CSET_UNLOCKING(node, field) cset_note_("unlock", CSET_PLACE_(node, field, 0, -1, false))

/* The thread that opens the trace is its main thread. `structure` is "list", "hash" and so on,
 * or for what is no set its spec: "queue", "stack", "counter" or "lock". Both say on standard
 * error why they fail. */
static inline bool cset_record_open(const char *path, const char *algorithm, const char *structure);
static inline bool cset_record_close(void);
/* What the set holds, while no update runs. Before the first operation, it is the initial set. */
static inline void cset_record_contents(const int64_t *keys, size_t count);

/* The rest is private. */

#define CSET_QUOTE_(line) #line
#define CSET_LINE_(line) CSET_QUOTE_(line)
#define CSET_HERE_ __FILE__ ":" CSET_LINE_(__LINE__)
/* A value of the field's type, less _Atomic. It is never evaluated. */
#define CSET_LIKE_(node, field) ((void)0, (node)->field)
#define CSET_AS_(node, field, value) ((__typeof__(CSET_LIKE_(node, field)))(value))
#define CSET_PLACE_(node, field, size, index, is_bool)                                             \
    ((cset_place_){(node), #field, offsetof(__typeof__(*(node)), field), size, index, is_bool,     \
                   CSET_HERE_, sizeof(__typeof__(*(node)))})
#define CSET_WORD_(node, field, type, index)                                                       \
    CSET_PLACE_(node, field,                                                                       \
                sizeof(char[sizeof(type) <= sizeof(intptr_t) ? (int)sizeof(type) : -1]), index,    \
                __builtin_types_compatible_p(type, bool))
#define CSET_FIELD_(node, field) CSET_WORD_(node, field, __typeof__(CSET_LIKE_(node, field)), -1)
#define CSET_ELEMENT_(node, field, i)                                                              \
    CSET_WORD_(node, field, __typeof__(CSET_LIKE_(node, field[0])), i)
#define CSET_MUTEX_(node, field)                                                                   \
    CSET_PLACE_(node, field, _Generic(&(node)->field, pthread_mutex_t * : 0), -1, false)

typedef struct {
    const void *block;
    const char *field;
    size_t offset, size;
    long index; /* negative unless the field is an array */
    bool is_bool;
    const char *at;
    size_t block_size; /* 0 if it is not known */
} cset_place_;

typedef struct {
    uintptr_t address;
    long long id;
} cset_slot_;

/* A block that is announced before the first operation. */
typedef struct {
    bool is_head, has_key, is_pointed_to;
} cset_early_block_;

/* Weak, so that all files of a program share one. */
__attribute__((weak)) pthread_mutex_t cset_mutex_ = PTHREAD_MUTEX_INITIALIZER;
__attribute__((weak)) _Thread_local int cset_thread_; /* one more than its number */
__attribute__((weak)) struct cset_state_ {
    FILE *file;
    int threads;
    long long events, blocks;
    cset_slot_ *slots; /* a hash table of the blocks, at most half full */
    size_t capacity, used;
    const char *fault, *fault_at;
    bool is_hash, is_tree, in_use;
    cset_early_block_ *early; /* by id, until it is in use */
    /* A root's first member may be a block too. Then the smaller of the two types is its. */
    const void *root_address;
    long long root, first_member;
    size_t first_member_size;
} cset_;

static inline void cset_fault_(const char *fault, const char *at) {
    if (!cset_.fault)
        cset_.fault = fault, cset_.fault_at = at;
}

static inline cset_slot_ *cset_slot_of_(uintptr_t address) {
    size_t i = (size_t)((uint64_t)address * 0x9e3779b97f4a7c15U >> 32) % cset_.capacity;
    while (cset_.slots[i].address && cset_.slots[i].address != address)
        i = (i + 1) % cset_.capacity;
    return &cset_.slots[i];
}

static inline void cset_grow_(void) {
    cset_slot_ *old = cset_.slots;
    size_t count = cset_.capacity;
    cset_.capacity = count ? 2 * count : 1024;
    cset_.slots = calloc(cset_.capacity, sizeof *old);
    if (!cset_.slots)
        abort();
    for (size_t i = 0; i < count; i++)
        *cset_slot_of_(old[i].address) = old[i];
    free(old);
}

static inline void cset_put_text_(const char *text) {
    for (; *text; text++)
        if ((unsigned char)*text < ' ' || *text == '"' || *text == '\\')
            fprintf(cset_.file, "\\u%04x", (unsigned)*text);
        else
            putc(*text, cset_.file);
}

static inline void cset_put_string_(const char *member, const char *string) {
    fprintf(cset_.file, ",\"%s\":\"", member);
    cset_put_text_(string);
    putc('"', cset_.file);
}

/* JSON's numbers are exact only up to 2^53, so a larger one is a string. */
static inline void cset_put_number_(long long number) {
    if (number == CSET_MINUS_INFINITY || number == CSET_PLUS_INFINITY)
        fputs(number < 0 ? "\"-inf\"" : "\"+inf\"", cset_.file);
    else if (number > -(1LL << 53) && number < 1LL << 53)
        fprintf(cset_.file, "%lld", number);
    else
        fprintf(cset_.file, "\"%lld\"", number);
}

static inline void cset_put_integer_(const char *member, long long number) {
    fprintf(cset_.file, ",\"%s\":", member);
    cset_put_number_(number);
}

static inline void cset_put_bool_(const char *member, bool value) {
    fprintf(cset_.file, ",\"%s\":%s", member, value ? "true" : "false");
}

/* A word that is a block's address, but for its low bits, is a reference with a tag. */
static inline void cset_put_value_(const char *member, cset_place_ place, intptr_t value) {
    uintptr_t tag = (uintptr_t)value % sizeof(void *);
    long long id = place.size == sizeof(void *) ? cset_slot_of_((uintptr_t)value - tag)->id : 0;
    if (id && cset_.early && (uintptr_t)value - tag != (uintptr_t)place.block)
        cset_.early[id].is_pointed_to = true;
    if (place.is_bool)
        cset_put_bool_(member, value);
    else if (id && tag)
        fprintf(cset_.file, ",\"%s\":\"@%lld|%d\"", member, id, (int)tag);
    else if (id)
        fprintf(cset_.file, ",\"%s\":\"@%lld\"", member, id);
    else
        cset_put_integer_(member, value);
}

static inline long long cset_block_of_(cset_place_ place) {
    if (cset_.first_member && place.block == cset_.root_address && place.block_size) {
        if (place.block_size > cset_.first_member_size)
            return cset_.root;
        cset_.first_member_size = place.block_size;
    }
    return cset_slot_of_((uintptr_t)place.block)->id;
}

/* The code finds a head that lies inside the root without a link. The auditor needs one. */
static inline void cset_end_set_up_(void) {
    for (long long id = 1, heads = 0; cset_.root && id <= cset_.blocks; id++) {
        cset_early_block_ block = cset_.early[id];
        bool is_bucket = cset_.is_hash && cset_.first_member && !block.has_key;
        if (id == cset_.root || block.is_pointed_to ||
            !(block.is_head || is_bucket || id == cset_.first_member))
            continue;
        fprintf(cset_.file, ",\n{\"t\":0,\"ev\":\"write\",\"node\":%lld,", cset_.root);
        fprintf(cset_.file, "\"field\":\"%s[%lld]\",\"value\":\"@%lld\"}",
                cset_.is_hash ? "buckets" : "heads", heads++, id);
    }
    free(cset_.early);
    cset_.early = NULL;
    cset_.in_use = true;
}

/* Takes the mutex, and starts the event if a trace is open. */
static inline bool cset_begin_(const char *kind, cset_place_ place) {
    pthread_mutex_lock(&cset_mutex_);
    if (!cset_.file)
        return false;
    if (!cset_thread_)
        cset_thread_ = ++cset_.threads;
    if (!cset_.in_use && (strcmp(kind, "invoke") == 0 || strcmp(kind, "contents") == 0))
        cset_end_set_up_();
    fprintf(cset_.file, "%s\n{\"t\":%d,\"ev\":\"%s\"", cset_.events++ ? "," : "", cset_thread_ - 1,
            kind);
    if (place.block) {
        long long id = cset_block_of_(place);
        if (!id)
            cset_fault_("this block had no CSET_NODE, CSET_BLOCK or CSET_ROOT", place.at);
        cset_put_integer_("node", id);
    }
    if (place.field && strchr(place.field, '['))
        cset_fault_("an array's element needs the _AT form of the macro", place.at);
    if (place.index >= 0 && place.field)
        fprintf(cset_.file, ",\"field\":\"%s[%ld]\"", place.field, place.index);
    else if (place.field)
        cset_put_string_("field", place.field);
    return true;
}

static inline void cset_end_(const char *at) {
    long long period = CSET_YIELD_EVERY;
    bool yields = cset_.file && period && cset_.events % period == 0;
    if (cset_.file && at)
        cset_put_string_("at", at);
    if (cset_.file)
        putc('}', cset_.file);
    pthread_mutex_unlock(&cset_mutex_);
    if (yields)
        sched_yield();
}

static inline void *cset_address_(cset_place_ place) {
    size_t skipped = place.index > 0 ? (size_t)place.index * place.size : 0;
    return (char *)place.block + place.offset + skipped;
}

typedef union {
    int8_t one;
    int16_t two;
    int32_t four;
    intptr_t all;
} cset_word_;

static inline intptr_t cset_load_(const void *address, size_t size) {
    cset_word_ word = {.all = 0};
    memcpy(&word, address, size);
    return size == 1 ? word.one : size == 2 ? word.two : size == 4 ? word.four : word.all;
}

static inline cset_word_ cset_narrow_(cset_place_ place, intptr_t value) {
    if (place.size == 1)
        return (cset_word_){.one = (int8_t)(place.is_bool ? value != 0 : value)};
    if (place.size == 2)
        return (cset_word_){.two = (int16_t)value};
    return place.size == 4 ? (cset_word_){.four = (int32_t)value} : (cset_word_){.all = value};
}

/* The value as the field would hold it. */
static inline intptr_t cset_fit_(cset_place_ place, intptr_t value) {
    cset_word_ word = cset_narrow_(place, value);
    return cset_load_(&word, place.size);
}

static inline void cset_store_(cset_place_ place, intptr_t value) {
    cset_word_ word = cset_narrow_(place, value);
    memcpy(cset_address_(place), &word, place.size);
}

static inline intptr_t cset_read_(cset_place_ place) {
    bool is_open = cset_begin_("read", place);
    intptr_t value = cset_load_(cset_address_(place), place.size);
    if (is_open)
        cset_put_value_("value", place, value);
    cset_end_(place.at);
    return value;
}

static inline void cset_write_(cset_place_ place, intptr_t value) {
    if (cset_begin_("write", place))
        cset_put_value_("value", place, cset_fit_(place, value));
    cset_store_(place, value);
    cset_end_(place.at);
}

static inline bool cset_cas_(cset_place_ place, intptr_t expect, intptr_t value) {
    bool is_open = cset_begin_("cas", place);
    intptr_t seen = cset_load_(cset_address_(place), place.size);
    bool ok = seen == cset_fit_(place, expect);
    if (ok)
        cset_store_(place, value);
    if (is_open) {
        cset_put_value_("expect", place, cset_fit_(place, expect));
        cset_put_value_("value", place, cset_fit_(place, value));
        cset_put_value_("seen", place, seen);
        cset_put_bool_("ok", ok);
    }
    cset_end_(place.at);
    return ok;
}

static inline intptr_t cset_add_(cset_place_ place, intptr_t amount) {
    bool is_open = cset_begin_("rmw", place);
    intptr_t before = cset_load_(cset_address_(place), place.size);
    intptr_t after = cset_fit_(place, (intptr_t)((uintptr_t)before + (uintptr_t)amount));
    cset_store_(place, after);
    if (is_open)
        cset_put_value_("value", place, after);
    cset_end_(place.at);
    return before;
}

static inline void cset_note_(const char *kind, cset_place_ place) {
    cset_begin_(kind, place);
    cset_end_(place.at);
}

static inline void cset_lock_(cset_place_ place) {
    pthread_mutex_lock(cset_address_(place));
    cset_note_("lock", place);
}

static inline bool cset_trylock_(cset_place_ place) {
    bool is_open = cset_begin_("trylock", place);
    bool ok = pthread_mutex_trylock(cset_address_(place)) == 0;
    if (is_open)
        cset_put_bool_("ok", ok);
    cset_end_(place.at);
    return ok;
}

static inline void cset_unlock_(cset_place_ place) {
    cset_begin_("unlock", place);
    pthread_mutex_unlock(cset_address_(place));
    cset_end_(place.at);
}

static inline void cset_mark_(const char *kind, const char *result, const char *at) {
    if (cset_begin_(kind, (cset_place_){0}) && result)
        fprintf(cset_.file, ",\"result\":%s", result);
    cset_end_(at);
}

static inline void cset_invoke_(const char *op, const int64_t *key, const char *at) {
    if (cset_begin_("invoke", (cset_place_){0})) {
        cset_put_string_("op", op);
        if (key)
            cset_put_integer_("key", *key);
    }
    cset_end_(at);
}

static inline bool cset_return_(bool result, const char *at) {
    cset_mark_("return", result ? "true" : "false", at);
    return result;
}

static inline int64_t cset_return_value_(int64_t value, const char *at) {
    if (cset_begin_("return", (cset_place_){0}))
        cset_put_integer_("result", value);
    cset_end_(at);
    return value;
}

/* `earlier` is the id that the address had, or 0. */
static inline void cset_note_early_(cset_slot_ *slot, long long earlier, bool root,
                                    const int64_t *key) {
    size_t id = (size_t)slot->id;
    if ((id & (id - 1)) == 0 && !(cset_.early = realloc(cset_.early, 2 * id * sizeof *cset_.early)))
        abort();
    bool is_head =
        key && (*key == CSET_MINUS_INFINITY || (cset_.is_tree && *key == CSET_PLUS_INFINITY));
    cset_.early[id] = (cset_early_block_){is_head, key != NULL, false};
    if (root && !cset_.root) {
        cset_.root = slot->id;
        cset_.root_address = (const void *)slot->address;
        cset_.first_member = earlier;
        slot->id = earlier ? earlier : slot->id;
    } else if (!root && slot->address == (uintptr_t)cset_.root_address) {
        cset_.first_member = slot->id;
    }
}

/* An address that is used again gets a fresh id. */
static inline void cset_alloc_(const void *block, bool root, const int64_t *key, const char *at) {
    if (cset_begin_("alloc", (cset_place_){0})) {
        if (2 * cset_.used >= cset_.capacity)
            cset_grow_();
        cset_slot_ *slot = cset_slot_of_((uintptr_t)block);
        cset_.used += !slot->address;
        long long earlier = slot->id;
        *slot = (cset_slot_){(uintptr_t)block, ++cset_.blocks};
        cset_put_integer_("node", slot->id);
        if (block == cset_.root_address)
            cset_.first_member = 0;
        if (!cset_.in_use)
            cset_note_early_(slot, earlier, root, key);
        if (root)
            cset_put_bool_("root", true);
        if (key)
            cset_put_integer_("key", *key);
    }
    cset_end_(at);
}

static inline void cset_record_contents(const int64_t *keys, size_t count) {
    if (cset_begin_("contents", (cset_place_){0})) {
        fputs(",\"keys\":[", cset_.file);
        for (size_t i = 0; i < count; i++) {
            fputs(i ? "," : "", cset_.file);
            cset_put_number_(keys[i]);
        }
        putc(']', cset_.file);
    }
    cset_end_(NULL);
}

static inline bool cset_is_spec_(const char *name) {
    return strcmp(name, "queue") == 0 || strcmp(name, "stack") == 0 ||
           strcmp(name, "counter") == 0 || strcmp(name, "lock") == 0;
}

static inline bool cset_record_open(const char *path, const char *algorithm,
                                    const char *structure) {
    FILE *file = cset_.file ? NULL : fopen(path, "w");
    if (!file) {
        fprintf(stderr, "cannot record to %s: %s\n", path,
                cset_.file ? "another trace is open" : strerror(errno));
        return false;
    }
    cset_ = (struct cset_state_){.file = file,
                                 .threads = cset_.threads,
                                 .is_hash = strcmp(structure, "hash") == 0,
                                 .is_tree = strstr(structure, "bst") != NULL,
                                 .first_member_size = SIZE_MAX};
    if (!cset_thread_)
        cset_thread_ = ++cset_.threads;
    cset_grow_();
    fputs("{\"format\":\"cset-trace\",\"version\":1", file);
    cset_put_string_("algorithm", algorithm);
    bool is_spec = cset_is_spec_(structure);
    cset_put_string_(is_spec ? "spec" : "structure", structure);
    if (!is_spec)
        cset_put_bool_("prefilled", true);
    fputs(",\"events\":[", file);
    fflush(file); /* so that even an early crash leaves something for --partial */
    return true;
}

static inline bool cset_record_close(void) {
    pthread_mutex_lock(&cset_mutex_);
    FILE *file = cset_.file;
    bool is_whole = file && fputs("\n]}\n", file) >= 0 && !ferror(file);
    if ((file && fclose(file) != 0) || !is_whole)
        cset_fault_(file ? strerror(errno) : "none is open", "cannot write the trace");
    bool is_good = !cset_.fault;
    if (!is_good)
        fprintf(stderr, "%s: %s\n", cset_.fault_at, cset_.fault);
    free(cset_.slots);
    free(cset_.early);
    cset_ = (struct cset_state_){.threads = cset_.threads};
    pthread_mutex_unlock(&cset_mutex_);
    return is_good;
}

#endif
