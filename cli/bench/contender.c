#include "cli/bench/contender.h"

#include <strings.h>

#include "cli/common/terminal.h"
#include "cli/session/words.h"
#include "engine/registry.h"
#include "frontend/compiler.h"
#include "native/catalog.h"

enum { USUAL_PATIENCE = 10 };

const cset_algorithm *resolve_set(const session *current, const char *word, problem *why) {
    const cset_algorithm *algorithm = resolve_algorithm(current, word, why);
    if (!algorithm || algorithm->set_operations)
        return algorithm;
    problem_set(why, "%s is not a set, and the workload is inserts, deletes and searches",
                algorithm->name);
    return NULL;
}

static const cset_algorithm *compile_natively(const char *path, cset_build build, problem *why) {
    char *choice = format_string("-DCSET_BUILD=%d", build);
    const char *flags[] = {
        "-O2", "-w", "-falign-loops=32", "-DCSET_NATIVE", choice, native_sanitizer_flag(), NULL};
    const cset_algorithm *announced = NULL;
    text messages = {0};
    native_divert(&announced);
    bool loaded = load_user_code(path, flags, &messages, why);
    native_divert(NULL);
    if (messages.length)
        print_error("%s", text_string(&messages));
    if (loaded && !announced)
        problem_set(why, "%s defines no algorithm when it is compiled for real threads", path);
    text_free(&messages);
    free(choice);
    return loaded ? announced : NULL;
}

static bool find_code(contender *self, problem *why) {
    const cset_algorithm *algorithm = self->algorithm;
    cset_build build = build_for(self->reclaim);
    if (!reclaim_suits(self->reclaim, algorithm, why))
        return FAIL(why, "%s: %s", algorithm->name, why->message);
    if (algorithm_path(algorithm))
        return (self->code = compile_natively(algorithm_path(algorithm), build, why)) != NULL;
    self->code = native_named(algorithm->name, build);
    return self->code || FAIL(why,
                              "%s is not built with reference counts, as harris, michael and "
                              "valois are; choose epoch",
                              algorithm->name);
}

static bool scheme_named(const char *name, reclaim_scheme *scheme, problem *why) {
    suggestion best = {.typed = name};
    for (*scheme = RECLAIM_NEVER; *scheme <= RECLAIM_REFCOUNT; ++*scheme) {
        if (strcasecmp(name, reclaim_name(*scheme)) == 0)
            return true;
        suggestion_offer(&best, reclaim_name(*scheme));
    }
    suggestion_fail(&best, "scheme", "real threads have never, epoch, hazard and refcount", why);
    return FAIL(why, "--reclaim: %s", why->message);
}

static bool add_one(contender_list *list, const cset_algorithm *algorithm, const char *scheme,
                    problem *why) {
    contender next = {algorithm, NULL, RECLAIM_EPOCH, scheme != NULL, intern(algorithm->name)};
    if (scheme) {
        if (!scheme_named(scheme, &next.reclaim, why))
            return false;
        char *label = format_string("%s (%s)", algorithm->name, reclaim_name(next.reclaim));
        next.label = intern(label);
        free(label);
    }
    ARRAY_EACH(earlier, list)
        if (earlier->label == next.label)
            return true;
    if (!find_code(&next, why))
        return false;
    ARRAY_PUSH(list, next);
    return true;
}

bool add_contenders(contender_list *list, const cset_algorithm *algorithm, const char *schemes,
                    problem *why) {
    if (!schemes)
        return add_one(list, algorithm, NULL, why);
    word_list names = split_list(schemes);
    bool sound = names.count > 0 || FAIL(why, "--reclaim names no scheme");
    ARRAY_EACH(name, &names)
        sound = sound && add_one(list, algorithm, *name, why);
    word_list_free(&names);
    return sound;
}

reclaim_scheme scheme_for(const contender *self, unsigned threads) {
    bool unsafe = self->algorithm->flaw && threads > 1;
    return unsafe && !self->reclaim_chosen ? RECLAIM_NEVER : self->reclaim;
}

bool read_trial_flags(const arguments *given, trial *plan, problem *why) {
    *plan = (trial){.seed = 1, .patience = USUAL_PATIENCE, .pin = !flag_given(given, "--no-pin")};
    return read_seed(given, &plan->seed, why) &&
           flag_seconds(given, "--timeout", &plan->patience, why);
}
