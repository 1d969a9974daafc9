#include "cli/bench/request.h"

#include <strings.h>

#include "cli/common/terminal.h"
#include "cli/session/words.h"
#include "frontend/user_file.h"

enum { USUAL_TIMEOUT = 10 };

const cset_algorithm *resolve_set(const session *current, const char *word, problem *why) {
    const cset_algorithm *algorithm = resolve_algorithm(current, word, why);
    if (!algorithm || algorithm->set_operations)
        return algorithm;
    problem_set(why, "%s is not a set, and the workload is inserts, deletes and searches",
                algorithm->name);
    return NULL;
}

static const cset_algorithm *resolve_runnable(const session *current, const char *word,
                                              problem *why) {
    const cset_algorithm *algorithm = resolve_algorithm(current, word, why);
    if (!algorithm || algorithm->set_operations || object_spec(algorithm))
        return algorithm;
    problem_set(why,
                "%s is not a set, a queue, a stack, a counter or a lock, so it has no workload",
                algorithm->name);
    return NULL;
}

bool check_room(const native_algorithm_list *list, int64_t threads, problem *why) {
    ARRAY_EACH(each, list)
        if (threads_for(each->algorithm, (unsigned)threads) < threads)
            return FAIL(why, "--threads: %s has room for only %u", each->algorithm->name,
                        each->algorithm->max_threads);
    return true;
}

static bool load_and_report(const char *path, const char *const *flags, problem *why) {
    text messages = {0};
    bool loaded = load_user_natively(path, flags, &messages, why);
    if (messages.length)
        print_error("%s", text_string(&messages));
    text_free(&messages);
    return loaded;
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

bool add_algorithm(native_algorithm_list *list, const cset_algorithm *algorithm,
                   const char *schemes, problem *why) {
    if (!schemes)
        return native_list_add(list, algorithm, NULL, load_and_report, why);
    word_list names = split_list(schemes);
    bool sound = names.count > 0 || FAIL(why, "--reclaim names no scheme");
    reclaim_scheme scheme;
    ARRAY_EACH(name, &names)
        sound = sound && scheme_named(*name, &scheme, why) &&
                native_list_add(list, algorithm, &scheme, load_and_report, why);
    word_list_free(&names);
    return sound;
}

bool add_named(const session *current, const word_list *names, const char *schemes,
               native_algorithm_list *list, problem *why) {
    for (size_t i = 0; i == 0 || i < names->count; i++) {
        const cset_algorithm *algorithm =
            resolve_runnable(current, names->count ? names->items[i] : NULL, why);
        if (!algorithm || !add_algorithm(list, algorithm, schemes, why))
            return false;
    }
    return true;
}

bool read_list(const arguments *given, const char *name, const char *usual, int64_t least,
               int64_t most, key_list *numbers, problem *why) {
    const char *typed = flag_value(given, name);
    if (!parse_integers(typed ? typed : usual, name, least, most, numbers, why))
        return false;
    if (typed)
        sort_keys(numbers);
    return numbers->count > 0 || FAIL(why, "%s needs at least one number", name);
}

bool read_trial_flags(const arguments *given, trial *plan, problem *why) {
    *plan = (trial){.seed = 1, .timeout = USUAL_TIMEOUT, .pin = !flag_given(given, "--no-pin")};
    return read_seed(given, &plan->seed, why) &&
           flag_seconds(given, "--timeout", &plan->timeout, why);
}
