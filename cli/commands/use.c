/* use: a fresh structure. */
#include "cli/command.h"
#include "cli/common/terminal.h"
#include "cli/session/words.h"
#include "engine/initial_order.h"

static exit_status run_use(session *current, const arguments *given, problem *why) {
    setup start = {0};
    int64_t threads = 0;
    bool sound = flag_integer(given, "--threads", 1, MAX_THREADS, &threads, why) &&
                 parse_key_words(&given->words, 1, &start.initial, why) &&
                 (start.algorithm = resolve_algorithm(current, given->words.items[0], why));
    start.model = sound ? usual_model_of(start.algorithm) : MODEL_SC;
    sound = sound && read_setup_flags(given, &start, why);
    start.threads = (uint32_t)threads;
    if (sound && threads && !asks_thread_id(start.algorithm))
        sound = FAIL(why, "--threads is only for plain C that has a cset_thread function, and for "
                          "code that uses THREAD_ID");
    if (sound && hasten_initial_keys(&start))
        print_warning("in this order so many keys would make the tree a long path, so they go in "
                      "middle first");
    recording *run = sound ? recording_new(&start, why) : NULL;
    setup_free(&start);
    if (!run)
        return interrupted_or_refused();
    session_start_run(current, run, NULL);
    return STATUS_FINE;
}

COMMAND(use, .name = "use", .group = GROUP_STRUCTURE, .rank = 0, .usage = "ALG [KEY...]",
        .summary = "start afresh, with a structure that holds these keys",
        .help = "'algorithms' lists the names. ALG may also be the path of your own .c file:\n"
                "plain C, or one that 'new' has started. All threads and the trace so far are\n"
                "dropped.\n"
                "\n"
                "The keys are inserted in the order given, and those inserts are not judged. If\n"
                "there are over 2,000 and that order would be slow, cset picks a quicker one.\n",
        .examples = "use lazy\nuse harris 10 20 30\n",
        .flags = FLAGS(SETUP_FLAGS,
                       FLAG("--threads", "T", ARG_NUMBER,
                            "how many threads plain C is to expect; main gets the id T (2)")),
        .takes = {ARG_ALGORITHM, ARG_NUMBER}, .least = 1, .most = ANY_NUMBER, .run = run_use);
