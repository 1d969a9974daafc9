#include "frontend/plain_c/bind/directives.h"

#include <ctype.h>
#include <string.h>

#include "base/embedded.h"
#include "base/files.h"
#include "base/source_file.h"
#include "base/suggest.h"
#include "spec/spec.h"
#include "traces/structure.h"

enum { MAX_INCLUDES = 200 };

static const char *past_blanks(const char *line) {
    return line + strspn(line, " \t");
}

static symbol beside(const char *file, const char *name) {
    return intern_format("%.*s%s", name[0] == '/' ? 0 : (int)(base_name(file) - file), file, name);
}

/* The lines of a file of any name; none if it cannot be read. */
static word_list lines_of(const char *path) {
    text contents = {0};
    word_list lines = {0};
    problem ignored;
    bool readable = is_file(path) && read_text_file(path, &contents, &ignored);
    for (const char *line = text_string(&contents); readable && *line; line += *line == '\n') {
        word_list_add(&lines, "%.*s", (int)strcspn(line, "\r\n"), line);
        line += strcspn(line, "\n");
    }
    text_free(&contents);
    return lines;
}

/* What follows "cset:", or NULL if the line is no directive. */
static const char *directive_in(const char *line) {
    line = past_blanks(line);
    if (!starts_with(line, "//") && !starts_with(line, "/*"))
        return NULL;
    line = past_blanks(line + 2);
    return starts_with(line, "cset:") ? line + strlen("cset:") : NULL;
}

/* Telling the two languages apart. */

static symbol included_name(const char *line) {
    line = past_blanks(line);
    if (*line != '#' || !starts_with(line = past_blanks(line + 1), "include"))
        return NULL;
    line = past_blanks(line + strlen("include"));
    return *line == '"' || *line == '<' ? intern_bytes(line + 1, strcspn(line + 1, "\">")) : NULL;
}

static bool is_built_in(const char *name) {
    const embedded_file *file = embedded_find(name + strspn(name, "./"));
    return file && starts_with(file->path, "algos/");
}

bool is_plain_c(const char *path) {
    path_list files = {0};
    ARRAY_PUSH(&files, path);
    bool has_header = false, has_built_in = false, has_directive = false;
    for (size_t i = 0; i < files.count; i++) {
        word_list lines = lines_of(files.items[i]);
        ARRAY_EACH(line, &lines) {
            has_directive |= directive_in(*line) != NULL;
            has_header |=
                starts_with(*line, "SET_ALGORITHM(") || starts_with(*line, "OBJECT_ALGORITHM(");
            symbol name = included_name(*line);
            if (!name)
                continue;
            if (strcmp(base_name(name), "cset.h") == 0)
                has_header = true;
            else if (!is_file(beside(files.items[i], name)))
                has_built_in |= is_built_in(name);
            else if (files.count < MAX_INCLUDES)
                ARRAY_PUSH(&files, beside(files.items[i], name));
        }
        word_list_free(&lines);
    }
    ARRAY_FREE(&files);
    /* With `cflags -I`, a name may be the user's own and only look like one of ours. */
    return !has_header && (!has_built_in || has_directive);
}

/* The directives. Each takes its words, the first of which is its name. */

static bool take_sources(directives *said, const word_list *words, problem *why) {
    word_list *sources = &said->recipe.sources;
    for (size_t i = 1; i < words->count; i++) {
        symbol path = beside(sources->items[0], words->items[i]);
        if (!has_ending(path, ".c"))
            return FAIL(why, "the source '%s' is not a .c file", words->items[i]);
        if (!is_file(path))
            return FAIL(why, "there is no source %s; name each file, by its path from this one",
                        path);
        ARRAY_EACH(earlier, sources)
            if (strcmp(*earlier, path) == 0)
                return FAIL(why, "%s is a source already", path);
        word_list_add(sources, "%s%s", strchr("-@", path[0]) ? "./" : "", path);
    }
    return true;
}

static bool is_harmless(const char *flag) {
    static const char *const features[] = {"asm",
                                           "builtin",
                                           "common",
                                           "gnu89-inline",
                                           "inline",
                                           "ms-extensions",
                                           "PIC",
                                           "omit-frame-pointer",
                                           "pic",
                                           "signed-char",
                                           "strict-aliasing",
                                           "strict-overflow",
                                           "short-enums",
                                           "unsigned-char",
                                           "wrapv",
                                           "delete-null-pointer-checks",
                                           "openmp",
                                           "stack-protector",
                                           "unroll-loops"};
    if (!starts_with(flag, "-f"))
        return starts_with(flag, "-std=");
    const char *feature = flag + strlen(starts_with(flag, "-fno-") ? "-fno-" : "-f");
    return starts_with(flag, "-fno-builtin-") ||
           position_of_name(feature, features, COUNT_OF(features)) < COUNT_OF(features);
}

static bool take_cflags(directives *said, const word_list *words, problem *why) {
    word_list *flags = &said->recipe.cflags;
    for (size_t i = 1; i < words->count; i++) {
        const char *flag = words->items[i];
        if (is_harmless(flag)) {
            word_list_add(flags, "%s", flag);
            continue;
        }
        if (flag[0] != '-' || !flag[1] || !strchr("DUI", flag[1]))
            return FAIL(why,
                        "'%s' is not allowed: cflags takes -D, -U, -I, -std= and harmless -f "
                        "flags such as -fgnu89-inline",
                        flag);
        const char *value = flag[2] || i + 1 == words->count ? flag + 2 : words->items[++i];
        if (!*value)
            return FAIL(why, "%s needs a value", flag);
        if (flag[1] == 'I' && !is_folder(value = beside(said->recipe.sources.items[0], value)))
            return FAIL(why, "there is no folder %s; give its path from this file", value);
        word_list_add(flags, "-%c%s", flag[1], value);
    }
    return true;
}

static bool take_spec(directives *said, const word_list *words, problem *why) {
    if (said->spec)
        return FAIL(why, "the spec is named twice");
    if (words->count != 2 || !(spec_named(words->items[1]) || has_ending(words->items[1], ".c")))
        return FAIL(why, "spec takes one of " SPEC_CHOICES);
    said->spec = intern(words->items[1]);
    return true;
}

static bool take_structure(directives *said, const word_list *words, problem *why) {
    if (said->has_structure)
        return FAIL(why, "the structure is named twice");
    said->has_structure = true;
    return (words->count == 2 && structure_named(words->items[1], &said->structure) &&
            is_set_structure(said->structure)) ||
           FAIL(why, "structure takes one of list, hash, skiplist, internal-bst and external-bst");
}

static bool take_lock(directives *said, const word_list *words, problem *why) {
    if (words->count != 3)
        return FAIL(why, "lock takes the names of two functions: ACQUIRE RELEASE");
    word_list_add(&said->recipe.locks, "%s", words->items[1]);
    word_list_add(&said->recipe.locks, "%s", words->items[2]);
    return true;
}

static const struct {
    const char *name;
    bool (*take)(directives *said, const word_list *words, problem *why);
} known[] = {{"sources", take_sources},
             {"cflags", take_cflags},
             {"spec", take_spec},
             {"structure", take_structure},
             {"lock", take_lock}};

static bool split_directive(const char *rest, word_list *words, problem *why) {
    char quote = 0;
    while (!quote && *(rest = past_blanks(rest)) && !starts_with(rest, "*/")) {
        text word = {0};
        for (; *rest && (quote || !(isblank((unsigned char)*rest) || starts_with(rest, "*/")));
             rest++) {
            if (quote ? *rest == quote : *rest == '"' || *rest == '\'')
                quote = (char)(quote ? 0 : *rest);
            else
                text_add_bytes(&word, rest, 1);
        }
        ARRAY_PUSH(words, text_release(&word));
    }
    return !quote || FAIL(why, "a quote is not closed");
}

word_list files_named_in(const char *source) {
    word_list lines = split_words(source, "\r\n"), names = {0};
    ARRAY_EACH(line, &lines) {
        const char *rest = directive_in(*line);
        word_list words = {0};
        if (included_name(*line))
            word_list_add(&names, "%s", included_name(*line));
        else if (rest && split_directive(rest, &words, &(problem){0}))
            for (size_t i = 1; i < words.count && strcmp(words.items[0], "sources") == 0; i++)
                word_list_add(&names, "%s", words.items[i]);
        word_list_free(&words);
    }
    word_list_free(&lines);
    return names;
}

static bool take_directive(directives *said, const word_list *words, problem *why) {
    suggestion best = {.typed = words->count ? words->items[0] : ""};
    for (size_t i = 0; i < COUNT_OF(known); i++) {
        if (strcmp(known[i].name, best.typed) == 0)
            return words->count > 1 ? known[i].take(said, words, why)
                                    : FAIL(why, "nothing follows '%s'", best.typed);
        suggestion_offer(&best, known[i].name);
    }
    return suggestion_fail(&best, "directive",
                           "there are sources, cflags, spec, structure and lock", why);
}

bool directives_read(const char *path, directives *said, problem *why) {
    *said = (directives){0};
    word_list_add(&said->recipe.sources, "%s%s", strchr("-@", path[0]) ? "./" : "", path);
    word_list lines = lines_of(path);
    bool sound = true;
    for (size_t i = 0; sound && i < lines.count; i++) {
        const char *rest = directive_in(lines.items[i]);
        word_list words = {0};
        sound = !rest ||
                (split_directive(rest, &words, why) && take_directive(said, &words, why)) ||
                FAIL(why, "%s:%zu: %s", path, i + 1, why->message);
        word_list_free(&words);
    }
    word_list_free(&lines);
    return sound;
}

void directives_free(directives *said) {
    word_list_free(&said->recipe.sources);
    word_list_free(&said->recipe.cflags);
    word_list_free(&said->recipe.locks);
}
