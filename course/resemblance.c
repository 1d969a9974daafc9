#include "course/resemblance.h"

#include <ctype.h>
#include <string.h>

#include "base/c_tokens.h"
#include "base/embedded.h"
#include "base/files.h"
#include "base/map.h"
#include "base/source_file.h"
#include "course/catalog.h"
#include "engine/registry.h"

enum { WINDOW = 8, MOST_NAMED = 3 };
/* In tokens. The least answers to the labs of locks have 20 to 130 of their own, and a lock-free
 * list 200. Renaming two of a starter's variables respells about 70. */
enum { NEXT_TO_NONE = 10, SHORT_ANSWER = 150, RESPELLED = 60 };
enum { TELLING_COMMENT_LETTERS = 30 };
static const double NEARLY_ALL = 0.8;

/* Sets of hashes. A comment's value is its number of letters. */
typedef struct {
    map shapes, spellings, comments;
    size_t own_by_shape, own_by_spelling; /* tokens in no window that the lab gave */
} code_digest;

typedef struct {
    symbol whose;
    file_identity identity;
    code_digest own;
    map included; /* the shapes of what it builds on */
} collected_code;

struct code_collection {
    code_digest given;
    ARRAY(collected_code) published, students;
};

static void digest_free(code_digest *self) {
    map_free(&self->shapes);
    map_free(&self->spellings);
    map_free(&self->comments);
}

/* Nobody can rename these. */
static bool is_fixed_word(const c_token *token) {
    return c_token_is(token, "if else for while do return break continue goto switch case sizeof "
                             "void true false NULL malloc calloc free _Atomic READ WRITE CAS LOCK "
                             "UNLOCK TRYLOCK") ||
           starts_with(token->spelling, "pthread_") || starts_with(token->spelling, "atomic_") ||
           starts_with(token->spelling, "memory_order") || starts_with(token->spelling, "__");
}

typedef struct {
    symbol spelling;
    bool is_name;
} digested_token;
typedef ARRAY(digested_token) declaration;

static uint64_t hash_window(const digested_token *first, size_t length, bool by_shape) {
    uint64_t hash = 0;
    for (size_t i = 0; i < length; i++) {
        size_t earliest = 0;
        while (first[earliest].spelling != first[i].spelling)
            earliest++;
        hash = hash_more(hash, by_shape && first[i].is_name
                                   ? earliest
                                   : WINDOW + symbol_number(first[i].spelling));
    }
    return hash;
}

/* Adds the windows that are not `given`, and counts the tokens that are in no other. */
static size_t add_windows(const declaration *tokens, bool by_shape, const map *given, map *to) {
    size_t length = tokens->count < WINDOW ? tokens->count : WINDOW, own = 0, given_until = 0;
    for (size_t i = 0; i < tokens->count; i++) {
        if (i + length <= tokens->count) {
            uint64_t hash = hash_window(&tokens->items[i], length, by_shape);
            if (map_find(given, hash))
                given_until = i + length;
            else
                map_put(to, hash);
        }
        own += i >= given_until;
    }
    return own;
}

static void add_comments(const char *code, const map *given, map *to) {
    word_list lines = split_words(code, "\n");
    ARRAY_EACH(line, &lines) {
        const char *start = *line + strspn(*line, " \t");
        const char *comment = starts_with(start, "* ") ? start
                              : strstr(start, "//")    ? strstr(start, "//")
                                                       : strstr(start, "/*");
        /* A directive, or the lines that `new` starts a file with. */
        if (!comment || strstr(comment, "cset") || strstr(comment, "begun as a copy"))
            continue;
        uint64_t hash = 0, letters = 0;
        for (const char *each = comment; *each; each++)
            if (isalpha((unsigned char)*each) || (unsigned char)*each > '~')
                hash = hash_more(hash, (unsigned char)*each), letters++;
        if (letters && !map_find(given, hash))
            map_put(to, hash)->number = letters;
    }
    word_list_free(&lines);
}

/* Adds what is not `given`. */
static void digest(const char *code, const code_digest *given, code_digest *to) {
    c_token_list tokens = c_tokens_of(code, "");
    declaration open = {0};
    for (const c_token *each = tokens.items + 1; each <= &ARRAY_LAST(&tokens); each++) {
        if (c_token_is(each, "SET_ALGORITHM OBJECT_ALGORITHM") && each[1].closing)
            each = each[1].closing;
        else if (each->kind != C_TOKEN_END &&
                 !c_token_is(each, "{ } static inline const struct typedef"))
            ARRAY_PUSH(&open, (digested_token){*each->spelling == '"' ? intern("") : each->spelling,
                                               each->kind == C_TOKEN_WORD && !is_fixed_word(each)});
        if (each->kind != C_TOKEN_END && (each->within || !c_token_is(each, "; }")))
            continue;
        to->own_by_shape += add_windows(&open, true, &given->shapes, &to->shapes);
        to->own_by_spelling += add_windows(&open, false, &given->spellings, &to->spellings);
        open.count = 0;
    }
    ARRAY_FREE(&open);
    ARRAY_FREE(&tokens);
    add_comments(code, &given->comments, &to->comments);
}

static void digest_file(const char *path, const code_digest *given, code_digest *to) {
    text code = {0};
    if (read_text_file(path, &code, &(problem){0}))
        digest(text_string(&code), given, to);
    text_free(&code);
}

/* The built-in files that a built-in one includes. */
static void digest_family(const char *path, const code_digest *given, code_digest *to) {
    source_file file;
    path_list family = {0};
    if (!source_built_in(path, &file))
        return;
    source_family(&file, &family);
    ARRAY_EACH(each, &family)
        digest(embedded_find(*each)->bytes, given, to);
    ARRAY_FREE(&family);
    source_free(&file);
}

static word_list c_files_in(const char *folder) {
    word_list all = {0}, found = {0};
    list_folder(folder, &all, &(problem){0});
    ARRAY_EACH(path, &all)
        if (has_ending(*path, ".c") || has_ending(*path, ".h"))
            word_list_add(&found, "%s", *path);
    word_list_free(&all);
    return found;
}

static bool is_solution(const char *path) {
    return starts_with(base_name(path), "solution");
}

static code_digest given_by(const lab *of) {
    const code_digest nothing = {0};
    code_digest given = {0};
    const cset_algorithm *start = of->algorithm ? algorithm_named(of->algorithm) : NULL;
    const embedded_file *source = start ? embedded_find(start->file) : NULL;
    if (source) {
        digest(source->bytes, &nothing, &given);
        digest_family(source->path, &nothing, &given);
    }
    word_list files = c_files_in(of->folder);
    ARRAY_EACH(path, &files)
        if (!is_solution(*path))
            digest_file(*path, &nothing, &given);
    word_list_free(&files);
    digest(of->handout, &nothing, &given);
    digest(lab_hints(of), &nothing, &given);
    return given;
}

bool is_starter(const lab *of, const text *code) {
    code_digest given = given_by(of), own = {0};
    digest(text_string(code), &given, &own);
    bool is_given = !own.spellings.count;
    digest_free(&given);
    digest_free(&own);
    return is_given;
}

static void collect_file(code_collection *self, const char *path, symbol whose) {
    collected_code made = {whose, .identity = identify_file(path)};
    digest_file(path, &self->given, &made.own);
    ARRAY_PUSH(&self->published, made);
}

static void collect_published_files(code_collection *self, const lab *of) {
    word_list folders = lab_folders();
    word_list_add(&folders, "%s", of->folder);
    for (size_t i = folders.count; i-- > 0;) { /* of equals, this lab's is named */
        word_list files = c_files_in(folders.items[i]);
        symbol name = i + 1 == folders.count ? of->name : base_name(folders.items[i]);
        ARRAY_EACH(path, &files)
            collect_file(self, *path,
                         intern_format("the %s of the lab %s",
                                       is_solution(*path) ? "solution" : "starter", name));
        word_list_free(&files);
    }
    word_list_free(&folders);
    word_list examples = c_files_in(plain_examples_folder());
    ARRAY_EACH(path, &examples)
        collect_file(self, *path, intern_format("the example %s", base_name(*path)));
    word_list_free(&examples);
}

code_collection *collection_new(const lab *of) {
    code_collection *self = allocate(1, sizeof *self);
    self->given = given_by(of);
    for (const embedded_file *file = embedded_files; file->path; file++) {
        if (!starts_with(file->path, "algos/") || !has_ending(file->path, ".c"))
            continue;
        collected_code made = {.whose = intern_format("the built-in %s", base_name(file->path))};
        code_digest family = {0};
        digest(file->bytes, &self->given, &made.own);
        digest_family(file->path, &self->given, &family);
        made.included = map_copy(&family.shapes);
        digest_free(&family);
        ARRAY_PUSH(&self->published, made);
    }
    collect_published_files(self, of);
    return self;
}

void collection_add(code_collection *self, const char *whose, const char *path, const char *code) {
    collected_code made = {intern(whose), .identity = identify_file(path)};
    digest(code, &self->given, &made.own);
    ARRAY_PUSH(&self->students, made);
}

/* The share of `part`'s own shapes that `whole` has, or 0 if that is less than `least`. */
static double share_within(const collected_code *part, const collected_code *whole, double least) {
    double all = (double)part->own.shapes.count, found = all;
    MAP_EACH(shape, &part->own.shapes)
        if (!map_find(&whole->own.shapes, shape->key) && !map_find(&whole->included, shape->key) &&
            --found < least * all)
            return 0;
    return found / all;
}

static bool is_renamed(const code_digest *code) {
    return code->own_by_spelling >= code->own_by_shape + RESPELLED;
}

static bool is_beyond_chance(const code_digest *one, const code_digest *other) {
    uint64_t letters = 0;
    MAP_EACH(comment, &one->comments)
        letters += map_find(&other->comments, comment->key) ? comment->number : 0;
    return letters >= TELLING_COMMENT_LETTERS || is_renamed(one) || is_renamed(other);
}

/* 0 unless they are alike, and 1 at most. */
static double likeness(const collected_code *one, const collected_code *other) {
    size_t own = one->own.own_by_shape, others = other->own.own_by_shape;
    if (own < NEXT_TO_NONE || others < NEXT_TO_NONE)
        return 0;
    bool is_short = own < SHORT_ANSWER && others < SHORT_ANSWER;
    double least = is_short ? 1 : NEARLY_ALL;
    double share = share_within(one, other, least);
    return share > 0 && (!is_short || is_beyond_chance(&one->own, &other->own))
               ? share * share_within(other, one, least)
               : 0;
}

void tell_resemblance(const code_collection *self, size_t which, text *to) {
    const collected_code *own = &self->students.items[which], *nearest = NULL;
    double best = 0;
    ARRAY_EACH(each, &self->published) {
        if (same_file(each->identity, own->identity))
            return;
        double found = likeness(own, each);
        nearest = found > best ? each : nearest;
        best = found > best ? found : best;
    }
    if (nearest) { /* which explains any likeness to other students too */
        text_add(to, "resembles %s", nearest->whose);
        return;
    }
    size_t count = 0;
    ARRAY_EACH(each, &self->students)
        if (each != own && likeness(own, each) > 0 && count++ < MOST_NAMED)
            text_add(to, "%s%s", count > 1 ? ", " : "resembles the work of ", each->whose);
    if (count > MOST_NAMED)
        text_add(to, " and %zu more", count - MOST_NAMED);
}

void collection_free(code_collection *self) {
    ARRAY_EACH(each, &self->published) {
        digest_free(&each->own);
        map_free(&each->included);
    }
    ARRAY_EACH(each, &self->students)
        digest_free(&each->own);
    ARRAY_FREE(&self->published);
    ARRAY_FREE(&self->students);
    digest_free(&self->given);
    free(self);
}
