/* `bench`: throughput and latency on real threads. */
#include <string.h>
#include <strings.h>

#include "base/parallel.h"
#include "cli/bench/experiment_view.h"
#include "cli/bench/request.h"
#include "cli/common/progress.h"

enum { NOW_AND_THEN = 64 };
#define SP_LISTS "glock,glock-free-search,glock-version,lazy,fine"

/* A paper's experiment. The lists are as a user would type them. */
typedef struct {
    const char *name, *title;
    const char *algorithms;
    const char *ranges, *updates;
    const char *threads;      /* NULL: doubling, up to the cores */
    const char *reclaim;      /* may be NULL */
    const char *also_counted; /* algorithms that the first workload also runs with refcount */
    bench_metric shows;
    unsigned sample_every;
    double seconds;
} preset;

static const preset no_preset = {.algorithms = SP_LISTS,
                                 .ranges = "256",
                                 .updates = "20",
                                 .sample_every = NOW_AND_THEN,
                                 .seconds = 0.2};

static const preset presets[] = {
    {.name = "sp-7.2",
     .title = "The lists of the SP report's Fig. 7.2",
     .algorithms = SP_LISTS,
     .ranges = "128,2048",
     .updates = "20",
     .sample_every = NOW_AND_THEN,
     .seconds = 0.2},
    {.name = "harris-6",
     .title = "Harris's Fig. 6: CPU time",
     .algorithms = "glock,valois,harris",
     .ranges = "256,256,1,8192",
     .updates = "100",
     .threads = "1,2,4,8,16",
     .reclaim = "never",
     .also_counted = "valois,harris",
     .shows = SHOW_CPU_TIME,
     .sample_every = NOW_AND_THEN,
     .seconds = 0.1},
    {.name = "harris-7",
     .title = "Harris's Fig. 7: how long operations take",
     .algorithms = "glock,valois,harris",
     .ranges = "256",
     .updates = "100",
     .threads = "8",
     .reclaim = "never",
     .shows = SHOW_LATENCY,
     .sample_every = 1,
     .seconds = 0.2},
    {.name = "vbl",
     .title = "The grid of the VBL paper's Figs. 4 to 6",
     .algorithms = "lazy-textbook,michael,vbl",
     .ranges = "50,200,2000,20000",
     .updates = "0,20,100",
     .sample_every = NOW_AND_THEN,
     .seconds = 0.1},
};

/* The usual settings if `name` is NULL. */
static const preset *preset_named(const char *name, problem *why) {
    if (!name)
        return &no_preset;
    suggestion best = {.typed = name};
    for (const preset *each = presets; each < presets + COUNT_OF(presets); each++) {
        if (strcasecmp(each->name, name) == 0)
            return each;
        suggestion_offer(&best, each->name);
    }
    suggestion_fail(&best, "preset", "there are sp-7.2, harris-6, harris-7 and vbl", why);
    return NULL;
}

enum { USUAL_REPEATS = 3, MAX_REPEATS = 10000, MAX_POINTS = 10000, LONGEST_WARM_UP = 5 };
enum { MAX_SAMPLE_GAP = 4096 };

typedef struct {
    key_list threads, ranges, updates;
    native_algorithm_list algorithms, also_first;
    bool has_updates; /* typed */
} choices;

static void choices_free(choices *self) {
    ARRAY_FREE(&self->threads);
    ARRAY_FREE(&self->ranges);
    ARRAY_FREE(&self->updates);
    ARRAY_FREE(&self->algorithms);
    ARRAY_FREE(&self->also_first);
}

static bool add_listed(const session *current, const char *list, const char *schemes,
                       native_algorithm_list *algorithms, problem *why) {
    word_list names = split_list(list);
    bool sound = add_named(current, &names, schemes, algorithms, why);
    word_list_free(&names);
    return sound;
}

static bool read_numbers(const arguments *given, const preset *base, choices *chosen,
                         problem *why) {
    text doubling = {0};
    for (unsigned threads = 1; threads < core_count(); threads *= 2)
        text_add(&doubling, "%u,", threads);
    text_add(&doubling, "%u", core_count());
    const char *threads = base->threads ? base->threads : text_string(&doubling);
    bool sound =
        read_list(given, "--threads", threads, 1, MAX_NATIVE_THREADS, &chosen->threads, why) &&
        read_list(given, "--range", base->ranges, 1, MAX_NATIVE_RANGE, &chosen->ranges, why) &&
        read_list(given, "--update", base->updates, 0, 100, &chosen->updates, why);
    text_free(&doubling);
    return sound;
}

static bool read_algorithms(const session *current, const arguments *given, const preset *base,
                            choices *chosen, problem *why) {
    const char *typed = flag_value(given, "--reclaim"), *schemes = typed ? typed : base->reclaim;
    bool takes_usual = !given->words.count && (base->name || !session_algorithm(current));
    if (!takes_usual)
        return add_named(current, &given->words, schemes, &chosen->algorithms, why);
    return add_listed(current, base->algorithms, schemes, &chosen->algorithms, why) &&
           (typed || !base->also_counted ||
            add_listed(current, base->also_counted, "refcount", &chosen->also_first, why));
}

static bool read_timing(const arguments *given, const preset *base, experiment *self,
                        problem *why) {
    int64_t repeats = USUAL_REPEATS, gap = base->sample_every;
    double seconds = base->seconds;
    if (!flag_seconds(given, "--seconds", &seconds, why) ||
        !flag_integer(given, "--repeat", 1, MAX_REPEATS, &repeats, why) ||
        !flag_integer(given, "--sample", 1, MAX_SAMPLE_GAP, &gap, why))
        return false;
    self->repeats = (unsigned)repeats;
    self->times = (timing){seconds / 4 < LONGEST_WARM_UP ? seconds / 4 : LONGEST_WARM_UP, seconds,
                           (unsigned)gap};
    const char *warm_up = flag_value(given, "--warmup");
    if (!warm_up || strcmp(warm_up, "0") != 0)
        return flag_seconds(given, "--warmup", &self->times.warm_up, why);
    self->times.warm_up = 0;
    return true;
}

static bool read_kind(const arguments *given, const choices *chosen, experiment *self,
                      problem *why) {
    const cset_algorithm *first = chosen->algorithms.items->algorithm;
    self->kind = object_spec(first);
    ARRAY_EACH(each, &chosen->algorithms)
        if (object_spec(each->algorithm) != self->kind)
            return FAIL(why, "%s and %s have different operations, so measure them apart",
                        first->name, each->algorithm->name);
    if (self->kind && (flag_given(given, "--range") || self->preset))
        return FAIL(why, "%s is for sets, and %s is a %s", self->preset ? "--preset" : "--range",
                    first->name, self->kind->name);
    if (self->kind && self->kind != &counter_spec && flag_given(given, "--update"))
        return FAIL(why, "every operation of a %s is an update, so --update would do nothing",
                    self->kind->name);
    return !flag_given(given, "--threads") ||
           check_room(&chosen->algorithms, ARRAY_LAST(&chosen->threads), why);
}

static bool lay_out(experiment *self, const choices *chosen, problem *why) {
    if (chosen->updates.count * chosen->ranges.count * chosen->threads.count *
            chosen->algorithms.count >
        MAX_POINTS)
        return FAIL(why, "that is more than %d combinations to measure", MAX_POINTS);
    ARRAY_EACH(update, &chosen->updates) {
        ARRAY_EACH(range, &chosen->ranges) {
            bench_workload next = {.range = *range, .update_percent = (unsigned)*update};
            if (self->kind && !chosen->has_updates)
                next.update_percent = 100;
            ARRAY_EACH(threads, &chosen->threads) {
                workload_add_points(&next, &chosen->algorithms, (unsigned)*threads);
                if (self->workloads.count == 0)
                    workload_add_points(&next, &chosen->also_first, (unsigned)*threads);
            }
            experiment_add(self, next);
        }
    }
    return true;
}

static bool read_experiment(const session *current, const arguments *given, experiment *self,
                            problem *why) {
    const preset *base = preset_named(flag_value(given, "--preset"), why);
    if (!base)
        return false;
    *self = (experiment){.preset = base->name,
                         .title = base->title,
                         .shows = flag_given(given, "--latency") ? SHOW_LATENCY : base->shows};
    choices chosen = {.has_updates = flag_given(given, "--update")};
    bool sound = read_trial_flags(given, &self->common, why) &&
                 read_timing(given, base, self, why) && read_numbers(given, base, &chosen, why) &&
                 read_algorithms(current, given, base, &chosen, why) &&
                 read_kind(given, &chosen, self, why) && lay_out(self, &chosen, why);
    choices_free(&chosen);
    return sound;
}

static exit_status bench(session *current, const arguments *given, problem *why) {
    experiment whole = {0};
    exit_status status = STATUS_BAD_INPUT;
    if (read_experiment(current, given, &whole, why)) {
        verdict worst = run_experiment(&whole, progress_show);
        progress_end();
        status = worst == HELD ? STATUS_FINE : worst == VIOLATED ? STATUS_FAILED : STATUS_NO_ANSWER;
        reply said = reply_new();
        view_experiment(&said.words, &whole);
        add_experiment_json(said.json, &whole);
        figure plots = plot_experiment(&whole);
        if (!send_outputs(given, &said, &plots, why))
            status = STATUS_BAD_INPUT;
    }
    experiment_free(&whole);
    return status;
}

COMMAND(bench, .name = "bench", .group = GROUP_JUDGE, .rank = 60, .usage = "[ALG...]",
        .summary = "measure throughput and latency on real threads",
        .help =
            "The very file that the simulator runs, built in or your own, is compiled here\n"
            "with C11 atomics and real locks. Each run inserts half of the keys, warms up,\n"
            "is timed, and has its contents checked. The algorithms take turns, and each is\n"
            "compared with its structure's sequential code on one thread. Without a name it\n"
            "takes the algorithm in use, or else the five lists of the SP report's Fig. 7.2.\n"
            "\n"
            "A queue, a stack or a lock starts empty, and each thread calls its two operations\n"
            "in turn. A counter is incremented; with --update, the other calls are gets.\n"
            "\n"
            "A preset is a paper's experiment, with shorter runs. Flags and names override it.\n"
            "  sp-7.2     the SP report's Fig. 7.2\n"
            "  harris-6   Harris's Fig. 6: CPU time, with and without reference counts\n"
            "  harris-7   Harris's Fig. 7: distributions of latency\n"
            "  vbl        0, 20 and 100% updates on ranges 50, 200, 2,000 and 20,000\n"
            "\n"
            "The exit status is 1 if contents are wrong or a run crashes or deadlocks, unless\n"
            "the algorithm is broken on purpose. For more cores than you have, see 'model'.\n",
        .examples = "bench lazy lazy-sp michael --threads 1,2 --range 200 --update 20\n"
                    "bench harris --reclaim never,epoch,refcount\n"
                    "bench ttas ticket mcs\n"
                    "bench mine.c lazy --latency\n"
                    "bench --preset vbl --svg vbl.svg\n",
        .flags = FLAGS(FLAG("--threads", "LIST", ARG_LIST, "numbers of threads (1, 2, 4... cores)"),
                       FLAG("--range", "LIST", ARG_LIST, "keys are 1 to this (256)"),
                       FLAG("--update", "LIST", ARG_LIST, "percent of inserts and deletes (20)"),
                       FLAG("--seconds", "S", ARG_NUMBER, "the length of a run (0.2)"),
                       FLAG("--repeat", "N", ARG_NUMBER, "runs to take the median of (3)"),
                       FLAG("--warmup", "S", ARG_NUMBER, "seconds of warm-up (a quarter of a run)"),
                       FLAG("--preset", "NAME", ARG_TEXT, "sp-7.2, harris-6, harris-7 or vbl"),
                       SWITCH("--latency", "show and plot each kind of operation's latency"),
                       FLAG("--sample", "N", ARG_NUMBER, "time one operation in N (64)"),
                       TRIAL_FLAGS, OUTPUT_FLAGS),
        .takes = {ARG_ALGORITHM}, .most = ANY_NUMBER, .run = bench);
