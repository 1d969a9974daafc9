/* `bench`: throughput and latency on real threads. */
#include "cli/bench/views.h"

static exit_status bench(session *current, const arguments *given, problem *why) {
    experiment whole = {0};
    exit_status status = STATUS_BAD_INPUT;
    if (check_outputs(given, why) && read_experiment(current, given, &whole, why)) {
        status = run_experiment(&whole);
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
            "with C11 atomics and real locks. Each run fills half the range, warms up, is\n"
            "timed, and has its contents checked. The algorithms take turns, and each is\n"
            "compared with its structure's sequential code on one thread. Without a name it\n"
            "takes the algorithm in use, or else the five lists of the SP report's Fig. 7.2.\n"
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
                    "bench mine.c lazy --latency\n"
                    "bench --preset vbl --svg vbl.svg\n",
        .flags = FLAGS(FLAG("--threads", "LIST", ARG_LIST, "numbers of threads (1, 2, 4... cores)"),
                       FLAG("--range", "LIST", ARG_LIST, "keys are 1 to this (256)"),
                       FLAG("--update", "LIST", ARG_LIST, "percent of inserts and deletes (20)"),
                       FLAG("--seconds", "S", ARG_NUMBER, "the length of a run (0.2)"),
                       FLAG("--repeat", "N", ARG_NUMBER, "runs to take the median of (3)"),
                       FLAG("--warmup", "S", ARG_NUMBER, "before each run (a quarter of it)"),
                       FLAG("--preset", "NAME", ARG_TEXT, "sp-7.2, harris-6, harris-7 or vbl"),
                       SWITCH("--latency", "show and plot each kind of operation's latency"),
                       FLAG("--sample", "N", ARG_NUMBER, "time one operation in N (64)"),
                       TRIAL_FLAGS, OUTPUT_FLAGS),
        .takes = {ARG_ALGORITHM}, .most = ANY_NUMBER, .run = bench);
