#include "native/catalog.h"

#include <string.h>

#include "engine/registry.h"
#include "native/runtime/sanitizers.h"

typedef struct {
    const cset_algorithm *algorithm;
    cset_build build;
} catalog_entry;

static ARRAY(catalog_entry) known;
static const cset_algorithm **diversion; /* while a user's file is being loaded */

void cset_register_native(const cset_algorithm *algorithm, cset_build build) {
    if (diversion)
        *diversion = algorithm;
    else
        ARRAY_PUSH(&known, (catalog_entry){algorithm, build});
}

static cset_build build_for(reclaim_scheme scheme) {
    if (scheme == RECLAIM_HAZARD)
        return CSET_HAZARD_BUILD;
    return scheme == RECLAIM_REFCOUNT ? CSET_COUNTED_BUILD : CSET_PLAIN_BUILD;
}

const char *native_sanitizer_flag(void) {
    if (UNDER_THREAD_SANITIZER)
        return "-fsanitize=thread";
    return UNDER_ADDRESS_SANITIZER ? "-fsanitize=address" : NULL;
}

static bool compile(native_algorithm *self, const char *path, native_loader *load, problem *why) {
    char *choice = format_string("-DCSET_BUILD=%d", build_for(self->reclaim));
    const char *flags[] = {
        "-O2", "-w", "-falign-loops=32", "-DCSET_NATIVE", choice, native_sanitizer_flag(), NULL};
    diversion = &self->code;
    bool loaded = load(path, flags, why);
    diversion = NULL;
    free(choice);
    return loaded &&
           (self->code ||
            FAIL(why, "%s defines no algorithm when it is compiled for real threads", path));
}

static bool find_code(native_algorithm *self, native_loader *load, problem *why) {
    const char *name = self->algorithm->name, *path = algorithm_path(self->algorithm);
    if (!reclaim_suits(self->reclaim, self->algorithm, why))
        return FAIL(why, "%s: %s", name, why->message);
    if (path)
        return compile(self, path, load, why);
    ARRAY_EACH(entry, &known)
        if (entry->build == build_for(self->reclaim) && strcmp(entry->algorithm->name, name) == 0)
            self->code = entry->algorithm;
    return self->code || FAIL(why,
                              "%s is not built with reference counts, as harris, michael and "
                              "valois are; choose epoch",
                              name);
}

bool native_list_add(native_algorithm_list *list, const cset_algorithm *algorithm,
                     const reclaim_scheme *chosen, native_loader *load, problem *why) {
    native_algorithm next = {algorithm, NULL, chosen ? *chosen : RECLAIM_EPOCH, chosen != NULL,
                             intern(algorithm->name)};
    if (algorithm->plain && !chosen)
        next.reclaim = RECLAIM_NEVER; /* it frees its own nodes */
    if (chosen) {
        char *label = format_string("%s (%s)", algorithm->name, reclaim_name(next.reclaim));
        next.label = intern(label);
        free(label);
    }
    ARRAY_EACH(earlier, list)
        if (earlier->label == next.label)
            return true;
    if (!find_code(&next, load, why))
        return false;
    ARRAY_PUSH(list, next);
    return true;
}

reclaim_scheme scheme_for(const native_algorithm *self, unsigned threads) {
    bool unsafe = self->algorithm->flaw && threads > 1;
    return unsafe && !self->reclaim_chosen ? RECLAIM_NEVER : self->reclaim;
}

const spec *object_spec(const cset_algorithm *algorithm) {
    const spec *named = algorithm->set_operations ? NULL : spec_of_algorithm(algorithm);
    bool is_known = named == &queue_spec || named == &stack_spec || named == &counter_spec ||
                    named == &lock_spec;
    return is_known ? named : NULL;
}

unsigned threads_for(const cset_algorithm *algorithm, unsigned wanted) {
    return algorithm->max_threads && algorithm->max_threads < wanted ? algorithm->max_threads
                                                                     : wanted;
}
