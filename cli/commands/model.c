/* `model`: what algorithms would cost on more cores than there are. */

#include "cli/bench/cost_view.h"
#include "cli/bench/request.h"
#include "cli/common/progress.h"
#include "cli/session/words.h"

enum { USUAL_RANGE = 128, USUAL_UPDATES = 20, USUAL_OPERATIONS = 4000, USUAL_TRANSFER = 60 };
enum { MAX_RANGE = 1 << 16, MAX_OPERATIONS = 1 << 24, MAX_TRANSFER = 100000 };

static const char usual_threads[] = "1,2,4,8,16,32,64,128";
static const char usual_lists[] =
    "glock,glock-free-search,glock-version,lazy-textbook,lazy,lazy-sp,fine";

static bool read_load(const arguments *given, cost_table *plan, problem *why) {
    int64_t range = USUAL_RANGE, update = USUAL_UPDATES, operations = USUAL_OPERATIONS;
    int64_t transfer = USUAL_TRANSFER;
    uint64_t seed = 1;
    bool sound = flag_integer(given, "--range", 1, MAX_RANGE, &range, why) &&
                 flag_integer(given, "--update", 0, 100, &update, why) &&
                 flag_integer(given, "--ops", 1, MAX_OPERATIONS, &operations, why) &&
                 flag_integer(given, "--transfer", HIT_NANOSECONDS, MAX_TRANSFER, &transfer, why) &&
                 read_seed(given, &seed, why);
    plan->load = (workload){0, (uint64_t)operations, range, (unsigned)update, seed};
    plan->transfer_nanoseconds = (unsigned)transfer;
    return sound;
}

static bool add_points(const session *current, const char *word, const key_list *threads,
                       cost_table *plan, problem *why) {
    const cset_algorithm *algorithm = resolve_set(current, word, why);
    if (!algorithm)
        return false;
    ARRAY_EACH(earlier, &plan->points)
        if (earlier->algorithm == algorithm)
            return true;
    ARRAY_EACH(count, threads) {
        ARRAY_PUSH(&plan->points, (cost_point){algorithm, .threads = (uint32_t)*count});
        plan->load.threads = (uint32_t)*count;
    }
    return true;
}

static bool read_points(const session *current, const arguments *given, cost_table *plan,
                        problem *why) {
    key_list threads = {0};
    bool sound =
        read_list(given, "--threads", usual_threads, 1, MAX_MODELLED_THREADS, &threads, why);
    word_list usual = split_list(usual_lists);
    if (!given->words.count && session_algorithm(current))
        sound = sound && add_points(current, NULL, &threads, plan, why);
    else
        ARRAY_EACH(word, given->words.count ? &given->words : &usual)
            sound = sound && add_points(current, *word, &threads, plan, why);
    word_list_free(&usual);
    ARRAY_FREE(&threads);
    return sound;
}

static exit_status run_model(const arguments *given, cost_table *plan, problem *why) {
    exit_status status = cost_table_fill(plan, progress_show) ? STATUS_FINE : STATUS_NO_ANSWER;
    progress_end();
    reply said = reply_new();
    view_costs(&said, plan);
    figure plots = plot_costs(plan);
    return send_outputs(given, &said, &plots, why) ? status : STATUS_BAD_INPUT;
}

static exit_status model(session *current, const arguments *given, problem *why) {
    cost_table plan = {0};
    exit_status status = STATUS_BAD_INPUT;
    if (read_load(given, &plan, why) && read_points(current, given, &plan, why))
        status = run_model(given, &plan, why);
    cost_table_free(&plan);
    return status;
}

COMMAND(model, .name = "model", .synonyms = {"coherence"}, .group = GROUP_JUDGE, .rank = 61,
        .usage = "[ALG...]",
        .summary = "model cache-line transfers and lock waits on up to 128 cores",
        .help = "A model, not a measurement. The simulator runs the workload of 'bench' with a\n"
                "core, a cache and a clock for each thread. A node is a cache line. The line is\n"
                "transferred to read what another core has written, or to store to what another\n"
                "core holds.\n"
                "\n"
                "Without a name it takes the algorithm in use, or else the lists of the SP\n"
                "report's Fig. 7.2, and says whether it ranks them as the report does. Simulated\n"
                "hash tables have 2 buckets, and skip lists 4 levels.\n",
        .examples = "model\n"
                    "model lazy lazy-sp --update 100 --svg sp6.svg\n",
        .flags = FLAGS(FLAG("--threads", "LIST", ARG_LIST, "numbers of threads (1, 2, 4... 128)"),
                       FLAG("--range", "R", ARG_NUMBER, "keys are 1 to this (128)"),
                       FLAG("--update", "PERCENT", ARG_NUMBER, "inserts and deletes (20)"),
                       FLAG("--ops", "N", ARG_NUMBER, "operations of all threads together (4000)"),
                       FLAG("--transfer", "NS", ARG_NUMBER, "nanoseconds for a transfer (60)"),
                       SEED_FLAG, OUTPUT_FLAGS),
        .takes = {ARG_ALGORITHM}, .most = ANY_NUMBER, .run = model);
