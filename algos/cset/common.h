/* What the simulated and the native macros share: layouts, and how a file announces its algorithm.
 * Include cset.h, not this file.
 *
 * What a macro declares among the user's own names starts with `cset_` and ends with `_`. */
#ifndef CSET_COMMON_H
#define CSET_COMMON_H

#include "description.h"
#include "preprocessor.h"

// clang-format off
#define CSET_CODE_OF(type)                                                                         \
    _Generic((type)0, bool: CSET_FIELD_BOOLEAN,                                                    \
        char: CSET_FIELD_INTEGER, signed char: CSET_FIELD_INTEGER,                                 \
        unsigned char: CSET_FIELD_INTEGER, short: CSET_FIELD_INTEGER,                              \
        unsigned short: CSET_FIELD_INTEGER, int: CSET_FIELD_INTEGER,                               \
        unsigned: CSET_FIELD_INTEGER, long: CSET_FIELD_INTEGER,                                    \
        unsigned long: CSET_FIELD_INTEGER, long long: CSET_FIELD_INTEGER,                          \
        unsigned long long: CSET_FIELD_INTEGER, default: CSET_FIELD_REFERENCE)
// clang-format on
#define CSET_SHARED(type) CSET_FIELD(type, CSET_CODE_OF(type))
#define CSET_FIXED(type) CSET_FIELD(type, CSET_CODE_OF(type) + CSET_FIELD_FIXED)

#define CSET_TYPE(field) __typeof__(*(field).cset_type)
#define CSET_TRUTH(word) __extension__({ (word) != 0; })
#define CSET_OF_TYPE(type, lock) (*_Generic(&(lock), type * : &(lock)))
#define CSET_NEW(type) CSET_NEW_FLEXIBLE(type, 0)

#define CSET_POINTER_CLASS 5 /* what __builtin_classify_type says of an array too */
#define CSET_FIRST_ELEMENT(member)                                                                 \
    __builtin_choose_expr(__builtin_classify_type(member) == CSET_POINTER_CLASS, (member),         \
                          &(member))
#define CSET_MEMBER(type, name) (((type *)0)->name)
#define CSET_ENTRY(type, name, count)                                                              \
    {#name, offsetof(type, name), count,                                                           \
     sizeof *CSET_FIRST_ELEMENT(CSET_MEMBER(type, name))->cset_code, 0},
#define CSET_SIZED_ENTRY(type, name)                                                               \
    CSET_ENTRY(type, name,                                                                         \
               sizeof CSET_MEMBER(type, name) /                                                    \
                   (sizeof *CSET_FIRST_ELEMENT(CSET_MEMBER(type, name))))
#define CSET_PLUS_SIZE(type, name) +sizeof CSET_MEMBER(type, name)
#define CSET_LAYOUT_OF(type) (&cset_layout_of_##type)
#define CSET_LAYOUT(type, last_entry, ...)                                                         \
    static const cset_field cset_fields_of_##type[] = {                                            \
        CSET_EACH(CSET_SIZED_ENTRY, type, __VA_ARGS__) last_entry};                                \
    CSET_MAYBE_UNUSED static const cset_layout cset_layout_of_##type = {                           \
        #type, sizeof(type), cset_fields_of_##type,                                                \
        sizeof cset_fields_of_##type / sizeof(cset_field)};                                        \
    _Static_assert(CSET_PADS_NODES ||                                                              \
                       sizeof(type) == 0 CSET_EACH(CSET_PLUS_SIZE, type, __VA_ARGS__),             \
                   "DESCRIBE must list every member of " #type)
#define CSET_DESCRIBE(type, ...) CSET_LAYOUT(type, , __VA_ARGS__)
#define CSET_DESCRIBE_FLEXIBLE(type, array, ...)                                                   \
    CSET_LAYOUT(type, CSET_ENTRY(type, array, 0), __VA_ARGS__)

#define CSET_REGISTER(root, make_root, ...)                                                        \
    static void *cset_create_(void) {                                                              \
        return (root *){make_root()};                                                              \
    }                                                                                              \
    static const cset_algorithm cset_this_algorithm_ = {                                           \
        .file = __FILE__, .create = cset_create_, __VA_ARGS__};                                    \
    __attribute__((constructor)) static void cset_announce_(void) {                                \
        CSET_ANNOUNCE(&cset_this_algorithm_);                                                      \
    }                                                                                              \
    _Static_assert(true, "takes the semicolon")
#define CSET_SET_OPERATION(name, root, function)                                                   \
    static cset_result name(void *cset_root_, cset_key cset_key_) {                                \
        return BOOLEAN_RESULT(function((root *)cset_root_, cset_key_));                            \
    }
#define CSET_SET_ALGORITHM(root, create, insert, delete, search, ...)                              \
    CSET_SET_OPERATION(cset_insert_, root, insert)                                                 \
    CSET_SET_OPERATION(cset_delete_, root, delete)                                                 \
    CSET_SET_OPERATION(cset_search_, root, search)                                                 \
    static const cset_operation cset_set_operations_[] = {{"insert", cset_insert_, true, false},   \
                                                          {"delete", cset_delete_, true, false},   \
                                                          {"search", cset_search_, true, true},    \
                                                          {0}};                                    \
    CSET_REGISTER(root, create, .set_operations = cset_set_operations_, __VA_ARGS__)
#define CSET_OBJECT_ALGORITHM(root, create, ...)                                                   \
    CSET_REGISTER(root, create, .structure = CSET_OBJECT, __VA_ARGS__)

#endif
