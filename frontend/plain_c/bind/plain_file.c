#include "frontend/plain_c/bind/plain_file.h"

#include <errno.h>
#include <string.h>

#include "base/files.h"
#include "base/source_file.h"
#include "frontend/plain_c/bind/recognize.h"
#include "frontend/plain_c/bind/results.h"
#include "traces/structure.h"

static bool is_adapter(const c_program *code) {
    size_t count = 0;
    const c_function *functions = c_program_functions(code, &count);
    for (size_t i = 0; i < count; i++)
        if (starts_with(functions[i].name, "cset_"))
            return true;
    return false;
}

static void tell_doubts(const binding *bound, const char *path, problem *why) {
    text words = {0};
    text_add(&words, "%s needs an adapter, which 'cset new adapter.c --for ", path);
    script_add_word(&words, path);
    text_add_string(&words, "' drafts");
    for (size_t i = 0; i < bound->doubts.count; i++)
        text_add(&words, "%s %s", i ? ";" : ":", bound->doubts.items[i]);
    problem_set(why, "%s", text_string(&words));
    text_free(&words);
}

/* Replaces the program by one with an adapter, or by NULL. */
static void bind_by_names(plain_file *self, const char *path, text *messages, problem *why) {
    c_program *bare = self->code;
    binding bound = binding_guess(bare);
    self->code =
        bound.doubts.count ? NULL : compile_confirmed(&bound, &self->said.recipe, messages, why);
    if (bound.doubts.count)
        tell_doubts(&bound, path, why);
    if (self->code) {
        text adapter = {0};
        binding_write(&bound, ADAPTER_HIDDEN, &adapter);
        self->said.recipe.appended = text_release(&adapter);
        text_add(messages, "%s: ", path);
        binding_tell(&bound, messages);
        text_add_string(messages, "\n");
    }
    binding_free(&bound);
    c_program_free(bare);
}

static symbol assumptions_of(const plain_file *self) {
    word_list parts = {0};
    const word_list *locks = &self->said.recipe.locks;
    for (size_t i = 0; i < locks->count; i += 2)
        word_list_add(&parts, "%s and %s were trusted to be a lock", locks->items[i],
                      locks->items[i + 1]);
    if (c_program_is_random(self->code))
        word_list_add(&parts, "random numbers and clocks were seeded%s",
                      structures[self->algorithm->structure].has_levels
                          ? ", with a seed for each height"
                          : "");
    text words = {0};
    ARRAY_EACH(part, &parts)
        text_add(&words, "%s%s", words.length ? "; " : "", *part);
    symbol all = words.length ? intern(words.bytes) : NULL;
    text_free(&words);
    word_list_free(&parts);
    return all;
}

static bool describe(plain_file *self, const char *path, problem *why) {
    c_algorithm *made = c_program_algorithm(self->code, why);
    if (!made)
        return FAIL(why, "%s: %s", path, why->message);
    if (self->said.has_structure && !made->algorithm.set_operations)
        return FAIL(why,
                    "%s names a structure, but is no set: that takes cset_insert, cset_delete "
                    "and cset_search",
                    path);
    self->algorithm = &made->algorithm;
    made->algorithm.name = made->algorithm.file = intern(path);
    made->algorithm.summary = "plain C";
    made->algorithm.spec = self->said.spec;
    made->algorithm.memory_model = c_program_names_weak_order(self->code) ? "c11" : NULL;
    if (made->algorithm.set_operations)
        recognize_shape(self->code, made, &self->said);
    made->plain.assumptions = assumptions_of(self);
    ARRAY_EACH(file, c_program_files(self->code))
        source_remember(intern(*file));
    return true;
}

const plain_file *plain_file_load(const char *path, text *messages, problem *why) {
    plain_file self = {0};
    if (directives_read(path, &self.said, why))
        self.code = c_program_compile(&self.said.recipe, messages, why);
    if (self.code && !is_adapter(self.code))
        bind_by_names(&self, path, messages, why);
    if (self.code && describe(&self, path, why))
        return copy_bytes(&self, sizeof self);
    if (self.code)
        c_program_free(self.code);
    free((char *)self.said.recipe.appended);
    directives_free(&self.said);
    return NULL;
}

/* Drafting. */

/* The way from a real folder to what exists at `path`. */
static symbol way_to(const char *path, const char *folder) {
    char *target = realpath(path, NULL);
    word_list from = split_words(folder, "/"), to = split_words(target ? target : path, "/");
    size_t shared = 0;
    while (shared < from.count && shared < to.count &&
           strcmp(from.items[shared], to.items[shared]) == 0)
        shared++;
    text way = {0};
    for (size_t i = shared; i < from.count; i++)
        text_add(&way, "%s..", way.length ? "/" : "");
    for (size_t i = shared; i < to.count; i++)
        text_add(&way, "%s%s", way.length ? "/" : "", to.items[i]);
    symbol kept = intern(way.length ? way.bytes : ".");
    text_free(&way);
    word_list_free(&from);
    word_list_free(&to);
    free(target);
    return kept;
}

static void add_directive(text *draft, const char *name, const char *flag, const char *word) {
    const char *quote = strchr(word, '"') ? "'" : strpbrk(word, " \t'") ? "\"" : "";
    text_add(draft, "// cset: %s %s%s%s%s\n", name, flag, quote, word, quote);
}

/* Only the adapter's own directives count, so it repeats the source's. */
static void add_directives(text *draft, const directives *said, const char *folder) {
    const c_recipe *recipe = &said->recipe;
    for (size_t i = 1; i < recipe->sources.count; i++)
        add_directive(draft, "sources", "", way_to(recipe->sources.items[i], folder));
    ARRAY_EACH(flag, &recipe->cflags) {
        bool is_path = starts_with(*flag, "-I");
        add_directive(draft, "cflags", is_path ? "-I" : "",
                      is_path ? way_to(*flag + 2, folder) : *flag);
    }
    for (size_t i = 0; i < recipe->locks.count; i += 2)
        text_add(draft, "// cset: lock %s %s\n", recipe->locks.items[i],
                 recipe->locks.items[i + 1]);
    if (said->has_structure)
        text_add(draft, "// cset: structure %s\n", structures[said->structure].name);
    text_add(draft, "#include \"%s\"\n\n", way_to(recipe->sources.items[0], folder));
}

static void add_public_functions(text *draft, const c_program *code) {
    size_t count = 0;
    const c_function *functions = c_program_functions(code, &count);
    bool first = true;
    for (const c_function *each = functions; each != functions + count; each++) {
        if (each->is_static || strcmp(each->name, "main") == 0)
            continue;
        text_add(draft, "%s *   %s %s(", first ? " *\n * It offers:\n" : "", each->result->spelling,
                 each->name);
        for (size_t i = 0; i < each->parameter_count; i++)
            text_add(draft, "%s%s %s", i ? ", " : "", each->parameters[i].type->spelling,
                     each->parameters[i].name);
        text_add_string(draft, ")\n");
        first = false;
    }
}

static void write_draft(const directives *said, const c_program *code, const char *folder,
                        text *draft, text *messages) {
    binding bound = {0};
    problem why;
    if (code)
        bound = binding_guess(code);
    else
        word_list_add(&bound.doubts, "the source does not compile by itself; a line such as\n"
                                     " *     \"// cset: cflags -DNAME -Ifolder\" may help");
    c_program *confirmed =
        bound.doubts.count ? NULL : compile_confirmed(&bound, &said->recipe, messages, &why);
    if (confirmed)
        c_program_free(confirmed);
    text_add_string(draft, "/* An adapter: it tells cset how to use a set. cset-plain(7) has the "
                           "rules.\n * Each operation returns true if it inserted, deleted or "
                           "found the key.\n");
    for (size_t i = 0; i < bound.doubts.count; i++)
        text_add(draft, "%s *   - %s\n", i ? "" : " *\n * To settle:\n", bound.doubts.items[i]);
    if (code && bound.doubts.count)
        add_public_functions(draft, code);
    text_add_string(draft, " */\n");
    add_directives(draft, said, folder);
    binding_write(&bound, ADAPTER_DRAFT, draft);
    binding_free(&bound);
}

bool plain_file_draft(const char *source, const char *path, text *draft, text *messages,
                      problem *why) {
    char *folder = realpath(intern_format("%.*s.", (int)(base_name(path) - path), path), NULL);
    if (!folder)
        return FAIL(why, "%s: %s", path, strerror(errno));
    directives said;
    bool sound = directives_read(source, &said, why);
    c_program *code = sound ? c_program_compile(&said.recipe, messages, why) : NULL;
    if (code && is_adapter(code))
        sound = FAIL(why, "%s has functions named cset_*, and needs no adapter", source);
    /* Only a compiler that ran has something to say. */
    sound = sound && (code || messages->length);
    if (sound)
        write_draft(&said, code, folder, draft, messages);
    if (code)
        c_program_free(code);
    directives_free(&said);
    free(folder);
    return sound;
}
