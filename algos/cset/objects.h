/* How the file of a queue, a stack or a lock announces it: its typed functions become the
 * operations of that specification. Include cset.h, not this file. */
#ifndef CSET_OBJECTS_H
#define CSET_OBJECTS_H

#include "common.h"

#define CSET_VALUES(spec_name, add_name, remove_name, root, create, add, remove, ...)              \
    static cset_result cset_add_(void *cset_root_, cset_key cset_value_) {                         \
        add((root *)cset_root_, cset_value_);                                                      \
        return NO_RESULT;                                                                          \
    }                                                                                              \
    static cset_result cset_remove_(void *cset_root_, CSET_MAYBE_UNUSED cset_key cset_none_) {     \
        cset_key cset_value_ = remove((root *)cset_root_);                                         \
        return cset_value_ > CSET_EMPTY ? INTEGER_RESULT(cset_value_) : EMPTY_RESULT;              \
    }                                                                                              \
    CSET_OBJECT_ALGORITHM(root, create, .spec = (spec_name),                                       \
                          .operations = OPERATIONS({add_name, cset_add_, true, false},             \
                                                   {remove_name, cset_remove_, false, false}),     \
                          __VA_ARGS__)
#define CSET_QUEUE_ALGORITHM(...) CSET_VALUES("queue", "enqueue", "dequeue", __VA_ARGS__)
#define CSET_STACK_ALGORITHM(...) CSET_VALUES("stack", "push", "pop", __VA_ARGS__)

#define CSET_LOCK_OPERATION(name, root, function)                                                  \
    static cset_result name(void *cset_root_, CSET_MAYBE_UNUSED cset_key cset_none_) {             \
        function((root *)cset_root_);                                                              \
        return NO_RESULT;                                                                          \
    }
#define CSET_LOCK_ALGORITHM(root, create, acquire, release, ...)                                   \
    CSET_LOCK_OPERATION(cset_acquire_, root, acquire)                                              \
    CSET_LOCK_OPERATION(cset_release_, root, release)                                              \
    CSET_OBJECT_ALGORITHM(root, create, .spec = "lock",                                            \
                          .operations = OPERATIONS({"acquire", cset_acquire_, false, false},       \
                                                   {"release", cset_release_, false, false}),      \
                          __VA_ARGS__)

#define CSET_MENTION_PAIR(root, create, first, second, ...)                                        \
    CSET_MENTION_SET(root, create, first, second, second, __VA_ARGS__)

#endif
