/* Ordinary C files in, a program out, and from that an algorithm that the engine can run.
 *
 * clang compiles each file, cset-llvm links them and writes a small code of our own, and an
 * interpreter runs that on the operation's fiber, asking the engine for every access to shared
 * memory. Nothing here prints. One thread at a time may call these; any number may run the
 * algorithm. */
#ifndef FRONTEND_PLAIN_C_PROGRAM_H
#define FRONTEND_PLAIN_C_PROGRAM_H

#include "algos/cset/plain.h"
#include "base/intern.h"
#include "base/words.h"

typedef struct c_program c_program;

typedef struct {
    /* At least one. A function that the first defines replaces those of that name in the others,
     * static ones too, for every caller. */
    word_list sources;
    word_list cflags; /* given to clang as they are, so the caller has checked them */
    /* Two names for each home-made lock: ACQUIRE, RELEASE. Both take the lock's address first, or
     * nothing if there is just one such lock. An ideal lock replaces them. */
    word_list locks;
    /* NULL, or C that is compiled as if it ended the first source, and so sees its static
     * functions. A `#line` in it says where its code is shown. */
    const char *appended;
} c_recipe;

typedef enum {
    C_VOID,
    C_BOOLEAN,
    C_INTEGER, /* enums too */
    C_FLOATING,
    C_POINTER,
    C_STRUCT, /* unions too */
    C_OTHER,  /* an array or a function */
} c_type_kind;

/* Seen through typedefs and qualifiers, but for its spelling. */
typedef struct c_type {
    c_type_kind kind;
    symbol spelling; /* as declared, and fit for a cast: "list_t *", "const struct node *" */
    size_t size;
    bool is_signed;
    const struct c_type *target; /* of a pointer */
    const cset_layout *layout;   /* of a struct whose members are known; the same for equal ones */
} c_type;

typedef struct {
    symbol name; /* "" if it has none */
    const c_type *type;
} c_parameter;

typedef struct {
    symbol name;
    symbol file; /* where its text is, which may be a header */
    int line;
    size_t source; /* which of the recipe's sources was being compiled */
    bool is_static, is_variadic;
    const c_type *result;
    const c_parameter *parameters;
    size_t parameter_count;
} c_function;

/* What the compiler says is added to `messages`. NULL on failure; without clang or cset-llvm,
 * `why` says what to install. */
c_program *c_program_compile(const c_recipe *recipe, text *messages, problem *why);
/* With its algorithm, which must not be running. */
void c_program_free(c_program *self);

/* All that are defined outside system headers, reached or not, in the order of their sources. */
const c_function *c_program_functions(const c_program *self, size_t *count);
/* Of every struct and union that a variable or a function's type leads to. A layout is named by
 * its tag, or else its typedef. A pthread or OpenMP lock is one field of a lock type. */
const cset_layout *const *c_program_layouts(const c_program *self, size_t *count);
/* What the pointer in a field of one of those layouts points to; NULL if it holds none. */
const c_type *c_program_field_target(const c_program *self, const cset_field *field);
/* The sources and all that they include, less system headers. */
const word_list *c_program_files(const c_program *self);

/* These two are about the code that a function named cset_* can reach. */
bool c_program_names_weak_order(const c_program *self);
bool c_program_is_random(const c_program *self); /* it may call rand, or read a clock */

/* Random numbers and clocks follow from a seed, the operation's key, and how many the operation
 * has drawn. The height of its key, 1 to CSET_MAX_HEIGHT, picks the seed. They start as 1, 2, 3, 4,
 * and may change only while nothing runs. Once they are set, the key itself counts no more. */
void c_program_set_seeds(c_program *self, const uint64_t seeds[CSET_MAX_HEIGHT]);

/* What its functions named cset_* make. The program owns it, and the caller fills in the rest of
 * `algorithm` and `plain`: name, file, structure, shape. `algorithm` may be copied, but `plain`
 * may not. */
typedef struct {
    /* With cset_insert, cset_delete and cset_search it has `set_operations`, whose results are
     * truths, and is a CSET_LIST. Otherwise it is a CSET_OBJECT. All others are its `operations`,
     * whose result is nothing for void, a truth for bool, and else a number. */
    cset_algorithm algorithm;
    cset_plain plain;
} c_algorithm;

/* The same each time. NULL if there is no operation, or one has the wrong parameters. */
c_algorithm *c_program_algorithm(c_program *self, problem *why);
/* Of such an algorithm, for a debugger. */
struct c_runnable *runnable_of(const cset_algorithm *algorithm);

#endif
