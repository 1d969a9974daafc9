/* What a reader tells the base-point checks about itself. Include cset.h, not this file. */
#ifndef CSET_ANNOTATIONS_H
#define CSET_ANNOTATIONS_H

/* The `value` of a CSET_DO_NOTE. */
enum {
    CSET_NOTE_LOCAL_STATE = 1, /* `detail` is the variables, ended by an empty one */
    CSET_NOTE_CONDITION,       /* `detail` is its text; answering 1 has it evaluated */
    CSET_NOTE_TRUTH,           /* `expect` is what it came to */
};

#ifdef CSET_NATIVE
#define CSET_LOCAL_STATE(...) ((void)0)
#define CSET_BASE_CONDITION(predicate, words) ((void)(false && (predicate)))
#else
#define CSET_LOCAL_STATE(...)                                                                      \
    ((void)CSET_LOCALLY(CSET_DO_NOTE, CSET_NOTE_LOCAL_STATE, CSET_VARIABLES(__VA_ARGS__)))
#define CSET_BASE_CONDITION(predicate, words)                                                      \
    ((void)(CSET_LOCALLY(CSET_DO_NOTE, CSET_NOTE_CONDITION, words) &&                              \
            cset_ask(CSET_DO_NOTE, CSET_AT, 0, CSET_NOTE_TRUTH, (predicate) ? 1 : 0, NULL)))
#endif

#endif
