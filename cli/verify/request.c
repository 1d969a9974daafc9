#include "cli/verify/request.h"

#include <string.h>
#include <strings.h>

#include "cli/common/terminal.h"
#include "cli/session/scenario.h"
#include "engine/object_programs.h"
#include "engine/registry.h"
#include "explore/outcomes.h"
#include "explore/random/sample.h"
#include "spec/spec.h"

enum { MAX_JOBS = 1024, MAX_SHARDS = 1000000, LARGEST_CURRENT_SCENARIO = 24 };

static bool has_bounds(const arguments *given) {
    return flag_given(given, "--threads") || flag_given(given, "--ops") ||
           flag_given(given, "--keys");
}

static void drop_programs(scenario *scene) {
    ARRAY_EACH(own, &scene->programs)
        ARRAY_FREE(own);
    scene->programs.count = 0;
}

static void start_from_session(const session *current, const arguments *given,
                               verify_request *request) {
    scenario *scene = &request->options.search.scene;
    scene->start = setup_copy(machine_setup(session_machine(current)));
    size_t operations = read_current_scenario(current->run, scene);
    bool replaced = has_bounds(given) || flag_given(given, "--thread");
    bool too_large = operations > LARGEST_CURRENT_SCENARIO && !flag_given(given, "--random");
    if (too_large && !replaced)
        print_warning("the threads have %zu operations, too many for every schedule; verifying "
                      "the usual bounds instead",
                      operations);
    request->from_session = operations && !replaced && !too_large;
    if (request->from_session)
        return;
    drop_programs(scene);
    if (!flag_given(given, "--thread")) {
        scene->start.initial.count = 0;
        memset(scene->start.heights, 0, sizeof scene->start.heights);
    }
}

static bool read_threads(const arguments *given, scenario *scene, problem *why) {
    if (flag_given(given, "--thread") && has_bounds(given))
        return FAIL(why, "--thread fixes the operations, so it cannot go with --threads, --ops or "
                         "--keys");
    return read_thread_flags(given, scene->start.algorithm, scene, why) &&
           (scene->programs.count < MAX_THREADS || FAIL(why, "there are too many threads"));
}

static bool read_scene(const session *current, const arguments *given, verify_request *request,
                       problem *why) {
    search_options *search = &request->options.search;
    const char *word = given->words.count ? given->words.items[0] : NULL;
    search->scene.start.algorithm = resolve_algorithm(current, word, why);
    if (!search->scene.start.algorithm)
        return false;
    search->scene.start.model = usual_model_of(search->scene.start.algorithm);
    if (!word)
        start_from_session(current, given, request);
    search->given_initial = flag_given(given, "--initial");
    if (search->given_initial)
        search->scene.start.initial.count = 0;
    return flag_keys(given, "--initial", &search->scene.start.initial, why) &&
           read_setup_flags(given, &search->scene.start, why) &&
           read_threads(given, &search->scene, why);
}

static bool read_bounds(const arguments *given, search_options *search, problem *why) {
    bool sampled = flag_given(given, "--random");
    unsigned most_keys = sampled ? MAX_SAMPLED_KEYS : MAX_SEARCH_KEYS;
    search->threads = USUAL_THREADS;
    search->operations = USUAL_OPERATIONS;
    search->keys = USUAL_KEYS;
    const cset_algorithm *algorithm = search->scene.start.algorithm;
    const spec *kind = kind_of_algorithm(algorithm);
    if (holds_values(kind))
        search->operations = USUAL_OPERATIONS_ON_VALUES;
    if (algorithm->max_threads == 1)
        search->threads = 1;
    ARRAY_EACH(key, &search->scene.start.initial) {
        if (*key > search->keys && *key <= most_keys)
            search->keys = (unsigned)*key;
    }
    if ((has_program_rules(algorithm) || kind == &counter_spec) &&
        !(search->checks & HISTORY_PROPERTIES))
        search->keys = 1; /* or smaller searches would be repeated for each number of them */
    if (flag_count(given, "--threads", sampled ? MAX_SAMPLED_THREADS : MAX_SEARCH_THREADS,
                   &search->threads, why) &&
        flag_count(given, "--ops", sampled ? MAX_SAMPLED_OPERATIONS : MAX_SEARCH_OPERATIONS,
                   &search->operations, why) &&
        flag_count(given, "--keys", most_keys, &search->keys, why))
        return true;
    return FAIL(why, "%s%s", why->message,
                !sampled && strstr(why->message, "range") ? "; --random N goes further" : "");
}

static bool read_shard(const char *word, search_options *search, problem *why) {
    if (!word)
        return true;
    const char *slash = strchr(word, '/');
    if (!slash)
        return FAIL(why, "--shard takes I/N, as in 2/8 for the second of eight");
    symbol first = intern_format("%.*s", (int)(slash - word), word);
    int64_t shard = 0, shards = 0;
    bool sound = parse_integer(slash + 1, "--shard's N", 1, MAX_SHARDS, &shards, why) &&
                 parse_integer(first, "--shard's I", 1, shards, &shard, why);
    search->shard = (unsigned)shard;
    search->shards = (unsigned)shards;
    return sound;
}

static bool read_without(const char *list, unsigned *without, problem *why) {
    static const struct {
        const char *name;
        reduction which;
    } names[] = {{"symmetry", REDUCE_SYMMETRY}, {"reads", REDUCE_READS},
                 {"locks", REDUCE_LOCKS},       {"strides", REDUCE_ORDER},
                 {"subsumption", REDUCE_WORK},  {"overestimates", REDUCE_NOTES},
                 {"contract", REDUCE_SCHEME},   {"weak", REDUCE_WEAK},
                 {"memos", REDUCE_REPEATS},     {"all", ALL_REDUCTIONS}};
    for (const char *word = list; word; word = strchr(word, ',') ? strchr(word, ',') + 1 : NULL) {
        symbol name = intern_format("%.*s", (int)strcspn(word, ","), word);
        size_t place = 0;
        while (place < COUNT_OF(names) && strcasecmp(name, names[place].name) != 0)
            place++;
        if (place == COUNT_OF(names)) {
            problem_set(why, "'%.80s' is no reduction; choose", name);
            for (size_t i = 0; i < COUNT_OF(names); i++)
                problem_set(why, "%s%s %s", why->message, i ? "," : "", names[i].name);
            return false;
        }
        *without |= names[place].which;
    }
    return true;
}

static bool read_checks(const arguments *given, verify_request *request, problem *why) {
    property_set all =
        SEARCH_PROPERTIES |
        (request->options.search.scene.start.algorithm->plain ? PLAIN_PROPERTIES : 0);
    const cset_algorithm *algorithm = request->options.search.scene.start.algorithm;
    if (is_lock(algorithm)) /* whose threads wait by design */
        all = (all & PLAIN_PROPERTIES) | LOCK_PROPERTIES | ALWAYS_CHECKED |
              PROPERTY_BIT(LIVELOCK_FREEDOM);
    if (!flag_properties(given, "--check", all, &request->named, why))
        return false;
    property_set usual =
        all &
        ~(request->options.samples ? PROGRESS_PROPERTIES | PROPERTY_BIT(STARVATION_FREEDOM) : 0);
    property_set of_sets = SP_PROPERTIES | PROPERTY_BIT(LEAK_FREEDOM) | OPERATION_WAIT_FREEDOMS;
    if (!is_set_structure(algorithm->structure))
        usual = (usual & ~of_sets) | (spec_of_algorithm(algorithm) ? 0 : BASE_POINT_PROPERTIES);
    request->options.search.checks = ALWAYS_CHECKED | (request->named ? request->named : usual);
    return true;
}

static bool read_effort(const arguments *given, verify_options *options, problem *why) {
    search_options *search = &options->search;
    int64_t samples = 0;
    options->seed = 1;
    search->first_failure = flag_given(given, "--first");
    bool sound = flag_integer(given, "--random", 1, LARGEST_INTEGER, &samples, why) &&
                 read_seed(given, &options->seed, why) &&
                 flag_seconds(given, "--time", &search->seconds, why) &&
                 flag_bytes(given, "--memory", &search->bytes, why) &&
                 flag_count(given, "--jobs", MAX_JOBS, &search->jobs, why) &&
                 flag_count(given, "--tallest", CSET_MAX_HEIGHT, &search->tallest, why) &&
                 read_without(flag_value(given, "--without"), &search->without, why) &&
                 read_shard(flag_value(given, "--shard"), search, why);
    options->samples = (uint64_t)samples;
    return sound;
}

static bool is_any_given(const arguments *given, const char *const *names) {
    while (*names && !flag_given(given, *names))
        names++;
    return *names;
}

static bool takes_any_key(const cset_algorithm *algorithm) {
    size_t index = 0;
    while (operation_at(algorithm, index) && !operation_at(algorithm, index)->takes_key)
        index++;
    return operation_at(algorithm, index);
}

static bool check_tallest(const arguments *given, const search_options *search, problem *why) {
    const cset_algorithm *algorithm = search->scene.start.algorithm;
    if (!structures[algorithm->structure].has_levels || algorithm->plain)
        return FAIL(why,
                    "--tallest is for a skip list that takes its heights from HEIGHT_OF, and "
                    "%s is none",
                    algorithm->name);
    if (flag_given(given, "--heights"))
        return FAIL(why, "--heights fixes the heights, so it cannot go with --tallest");
    return !search->scene.programs.count ||
           FAIL(why, "--tallest needs bounds; give the heights of one scenario with --heights");
}

static bool check_object(const arguments *given, scenario *scene, problem *why) {
    const cset_algorithm *algorithm = scene->start.algorithm;
    const spec *kind = kind_of_algorithm(algorithm);
    if (holds_values(kind) && flag_given(given, "--keys"))
        return FAIL(why, "each value that a %s is given is new, so --keys would do nothing",
                    kind->name);
    if (!is_lock(algorithm))
        return true;
    if (!keeps_program_rules(&scene->start, scene->programs.items, scene->programs.count, false))
        return FAIL(why, "each thread of a lock must call acquire and release in turn");
    scenario_complete_rounds(scene);
    return true;
}

static bool refuse_beside(const arguments *given, const char *own, const char *reason,
                          const char *const *others, problem *why) {
    for (; *others; others++)
        if (flag_given(given, *others))
            return FAIL(why, "%s %s, so it cannot go with %s", own, reason, *others);
    return true;
}

static bool read_outcomes(const arguments *given, verify_request *request, problem *why) {
    static const char *const others[] = {"--threads", "--ops",   "--keys",
                                         "--random",  "--shard", NULL};
    search_options *search = &request->options.search;
    const cset_algorithm *algorithm = search->scene.start.algorithm;
    request->lists_outcomes = flag_given(given, "--outcomes");
    if (!request->lists_outcomes)
        return true;
    if (!spec_of_algorithm(algorithm) && !request->named)
        search->checks &= ~(PROPERTY_BIT(LINEARIZABILITY) | HISTORY_PROPERTIES);
    return refuse_beside(given, "--outcomes", "takes every schedule of one scenario", others,
                         why) &&
           (search->scene.programs.count || add_evident_programs(&search->scene) ||
            FAIL(
                why,
                "--outcomes needs a scenario: give each thread's operations, as in --thread '%s%s'",
                operation_at(algorithm, 0)->name,
                operation_at(algorithm, 0)->takes_key ? " 1" : ""));
}

static bool read_weaken(const arguments *given, verify_request *request, problem *why) {
    static const char *const others[] = {"--check", "--outcomes", "--random", "--shard", NULL};
    memory_model *model = &request->options.search.scene.start.model;
    request->weakens = flag_given(given, "--weaken");
    if (!request->weakens)
        return true;
    if (*model == MODEL_SC && flag_given(given, "--memory-model"))
        return FAIL(why, "under sc all orders are alike, so --weaken needs tso or c11");
    *model = *model == MODEL_SC ? MODEL_C11 : *model;
    return refuse_beside(given, "--weaken", "looks for every failure in every schedule", others,
                         why);
}

/* Refuses a flag that would have no effect. */
static bool check_effects(const arguments *given, verify_request *request, problem *why) {
    static const char *const narrowing[] = {"--initial", "--tallest", "--heights",
                                            "--random",  "--shard",   NULL};
    verify_options *options = &request->options;
    const cset_algorithm *algorithm = options->search.scene.start.algorithm;
    options->follows_up = !has_bounds(given) && !is_any_given(given, narrowing) &&
                          !options->search.scene.programs.count;
    if (flag_given(given, "--tallest") && !check_tallest(given, &options->search, why))
        return false;
    if (flag_given(given, "--without") && options->samples)
        return FAIL(why, "--random uses no reduction, so --without would do nothing");
    if (!check_object(given, &options->search.scene, why))
        return false;
    if (flag_given(given, "--keys") && !takes_any_key(algorithm))
        return FAIL(why, "no operation of %s takes a key, so --keys would do nothing",
                    algorithm->name);
    return !flag_given(given, "--seed") || options->follows_up || options->samples ||
           algorithm->plain ||
           FAIL(why, "a search of given bounds draws nothing at random, so --seed would do "
                     "nothing; add --random N");
}

bool verify_request_read(const session *current, const arguments *given, verify_request *request,
                         problem *why) {
    *request = (verify_request){0};
    if (read_effort(given, &request->options, why) && read_scene(current, given, request, why) &&
        read_checks(given, request, why) && read_outcomes(given, request, why) &&
        read_weaken(given, request, why) && read_bounds(given, &request->options.search, why) &&
        check_effects(given, request, why))
        return true;
    verify_request_free(request);
    return false;
}

void verify_request_free(verify_request *self) {
    scenario_free(&self->options.search.scene);
}
