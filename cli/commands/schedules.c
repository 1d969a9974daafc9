/* `schedules`: which schedules of the sequential code each algorithm accepts. */
#include "cli/command.h"
#include "cli/schedules/answer.h"

static exit_status schedules(session *current, const arguments *given, problem *why) {
    schedules_request request;
    exit_status status = read_schedules_request(current, given, &request, why)
                             ? answer_schedules(&request, given, why)
                             : STATUS_BAD_INPUT;
    schedules_request_free(&request);
    return status;
}

COMMAND(schedules, .name = "schedules", .group = GROUP_JUDGE, .rank = 40, .usage = "[ALG...]",
        .summary = "which schedules of the sequential code each algorithm accepts",
        .help = "Synchronization can turn away an order of steps that would have been correct.\n"
                "This command finds those orders.\n"
                "\n"
                "Here a schedule is an interleaving of the reads, allocations and writes of the\n"
                "sequential code. An algorithm accepts one if it can take those steps in that\n"
                "order without a restart. It is concurrency-optimal if it accepts every correct\n"
                "one. If it is not, one that it rejects is drawn, with the reason.\n"
                "\n"
                "--initial and --thread give the scenario; in the REPL the default is the\n"
                "current one. Without one, it tries all small scenarios and ranks the\n"
                "algorithms. It also shows the pairs in which each accepts a schedule that the\n"
                "other rejects. Without a name, it takes every correct algorithm of the\n"
                "structure that follows the sequential code. 'explain schedules' has more.\n",
        .examples =
            "schedules lazy-textbook vbl --initial 1 --thread 'insert 1' --thread 'insert 2'\n"
            "schedules lazy --thread 'insert 1' --thread 'insert 2' --schedule 'A B A* B*'\n"
            "schedules hoh-find tm-list --sweep --keys 2\n",
        .flags = FLAGS(
            FLAG("--initial", "KEYS", ARG_LIST, "the keys in the set at the start"),
            REPEATED_FLAG("--thread", "OPS", ARG_OPERATION, "one thread's operations"),
            FLAG("--schedule", "STEPS", ARG_TEXT, "judge only this one: 'A 2B A* B*'"),
            SWITCH("--list", "list every schedule, its kind and who accepts it"),
            SWITCH("--sweep", "go through every scenario within the bounds"),
            FLAG("--threads", "T", ARG_NUMBER, "threads of a sweep (2)"),
            FLAG("--ops", "N", ARG_NUMBER, "operations of each (1)"),
            FLAG("--keys", "K", ARG_NUMBER, "on the keys 1 to K (3)"),
            FLAG("--jobs", "J", ARG_NUMBER, "cores to use (all)"),
            FLAG("--baseline", "ALG", ARG_ALGORITHM, "judge all against this sequential code"),
            FLAG("--heights", "LIST", ARG_LIST, "in a skip list, the heights of the keys 1, 2..."),
            JSON_FLAG),
        .takes = {ARG_ALGORITHM}, .most = ANY_NUMBER, .run = schedules);
