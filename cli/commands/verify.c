/* verify: every schedule within bounds, or a sample of them. */
#include <inttypes.h>
#include <string.h>

#include "base/map.h"
#include "cli/command.h"
#include "cli/common/progress.h"
#include "cli/page_runs.h"
#include "cli/verify/orders.h"
#include "cli/verify/outcomes.h"
#include "cli/verify/request.h"
#include "cli/verify/untried.h"
#include "cli/view/verification.h"
#include "engine/registry.h"
#include "explore/random/workload.h"
#include "frontend/user_file.h"
#include "report/shards.h"

static void show_progress(void *context, search_progress now) {
    const verify_options *options = context;
    count_label count = options->samples ? counted(now.states, "schedule", "schedules")
                                         : counted(now.states, "state", "states");
    progress_show(now.done, "%s: %s", options->search.scene.start.algorithm->name, count.letters);
}

static symbol job_of(const verify_options *options, const char *whole) {
    const search_options *search = &options->search;
    const setup *start = &search->scene.start;
    symbol words = intern_format("%s %s %s%s", RELEASE_NUMBER, start->algorithm->name, whole,
                                 start->algorithm->original ? start->algorithm->spec : "");
    uint64_t parts[] = {hash_bytes(words, strlen(words)),
                        hash_bytes(start->heights, sizeof start->heights),
                        algorithm_fingerprint(start->algorithm), search->checks,
                        search->tallest + (search->without << 8) + ((uint64_t)start->phases << 32)};
    return intern_format("%016" PRIx64, hash_bytes(parts, sizeof parts));
}

static shard_label shard_label_of(const verify_request *request, const char *cut) {
    const verify_options *options = &request->options;
    text whole = {0};
    if (options->samples)
        text_add(&whole, "%" PRIu64 " random schedules (seed %" PRIu64 ") of ", options->samples,
                 options->seed);
    else
        text_add_string(&whole, "all schedules of ");
    tell_scope(&options->search, &whole);
    shard_label label = {.index = options->search.shard,
                         .count = options->search.shards,
                         .job = job_of(options, text_string(&whole)),
                         .whole = intern(text_string(&whole)),
                         .cut = cut ? intern(cut) : NULL,
                         .sampled = options->samples > 0,
                         .named = request->named};
    text_free(&whole);
    return label;
}

static void load_failure(session *current, recording *run, const report_options *options) {
    session_start_run(current, run, NULL);
    if (current->interactive && !is_standard_output(options->json))
        print_safe("\nThis run is loaded, at its end: try 'show', 'back' and 'forward'.\n");
}

/* The searches that follow the one for the verdicts, which the user can read meanwhile. */
static exit_status search_further(const verify_request *request, double deadline, bool prints,
                                  search_result *result) {
    const verify_options *options = &request->options;
    exit_status status = STATUS_FINE;
    text out = {0};
    fflush(stdout);
    if (request->lists_outcomes)
        status = add_outcomes(&options->search, deadline, &result->report, &out);
    if (request->weakens)
        status = add_weakening(options, deadline, result, &out);
    add_advice(options, deadline, result, &out);
    progress_end();
    if (prints)
        print_text(&out);
    text_free(&out);
    return status;
}

static exit_status present(session *current, const verify_request *request, search_result *result,
                           double deadline, report_options options, problem *why) {
    bool ended = result->ending == SEARCH_FINISHED || result->ending == SEARCH_FAILURE_FOUND;
    if (request->options.search.shards)
        shard_label_add(&result->report,
                        shard_label_of(request, result->ending ? result->cause.message : NULL));
    const char *word = algorithm_path(request->options.search.scene.start.algorithm);
    options.runs = replayed_runs(&word);
    report shown = {&result->report, 1, 1};
    property_set named = request->named;
    const char *cut = ended ? NULL : result->cause.message;
    bool prints = !is_standard_output(options.json) && !is_standard_output(options.html);
    print_verification(&result->report, &options, named, cut);
    if (prints)
        print_untried(&result->report);
    exit_status status = search_further(request, deadline, prints, result);
    status = worse_status(conclude_verification(&shown, options, cut, why), status);
    property_id broken = main_violation(&result->report, named | options.required);
    recording *run = status != STATUS_BAD_INPUT && broken != PROPERTY_COUNT
                         ? counterexample_confirm(&result->examples[broken], broken, NULL)
                         : NULL;
    if (run)
        load_failure(current, run, &options);
    else if (request->from_session && current->interactive && !options.json)
        print_safe(
            "That was the threads' scenario alone; name the algorithm to verify them all.\n");
    return status;
}

static exit_status search_and_present(session *current, verify_request *request,
                                      const arguments *given, problem *why) {
    search_options *bounds = &request->options.search;
    report_options options = {0};
    if (!report_options_read(given, request->named ? bounds->checks : TRACE_PROPERTIES, &options,
                             why) ||
        !read_phases(given, &bounds->scene.start.phases, why))
        return STATUS_BAD_INPUT;
    const cset_algorithm *algorithm = bounds->scene.start.algorithm;
    if (algorithm_is_stale(algorithm))
        print_warning("%s has changed since it was compiled; 'reload' picks up the edits",
                      algorithm->file);
    if (algorithm_path(algorithm) && algorithm->set_operations && !check_auditable(algorithm, why))
        return STATUS_BAD_INPUT;
    bounds->checks |= options.required;
    bounds->tolerated = ~(failures_under(bounds->scene.start.model) | options.required);
    request->options.asked = request->named | options.required;
    options.unasked = ~request->options.asked;
    bounds->progress = show_progress;
    bounds->context = &request->options;
    search_result result;
    double deadline = deadline_of(bounds);
    bool watched = watch_lines(algorithm);
    bool searched = verify(&request->options, &result, why);
    if (watched)
        add_unreached(algorithm, searched ? &result.report : NULL);
    progress_end();
    if (!searched)
        return STATUS_BAD_INPUT;
    exit_status status = present(current, request, &result, deadline, options, why);
    search_result_free(&result);
    return status;
}

static exit_status run_verify(session *current, const arguments *given, problem *why) {
    verify_request request;
    if (!verify_request_read(current, given, &request, why))
        return STATUS_BAD_INPUT;
    exit_status status = search_and_present(current, &request, given, why);
    verify_request_free(&request);
    return status;
}

COMMAND(verify, .name = "verify", .group = GROUP_JUDGE, .rank = 30, .usage = "[ALG]",
        .summary = "check every initial set, program and schedule within bounds",
        .help = "It checks linearizability, deadlock, memory safety, progress and SP1 to SP10 on\n"
                "the C code itself. ALG may be the path of your own file. Without ALG, verify\n"
                "takes the algorithm in use. If you have given its threads operations, it checks\n"
                "just those.\n"
                "\n"
                "The bounds are the numbers of threads, operations and keys. If you give none,\n"
                "larger random runs follow the search. They try more threads, keys and levels,\n"
                "unusual keys such as 0, and freeing nodes. If you give bounds, it keeps to\n"
                "them. Either way, it lists the lines of your file that never ran.\n"
                "\n"
                "A failure is shown as a small run, with a line that replays it. That run is\n"
                "also loaded, ready for 'back' and 'forward'. A search that --time, --memory or\n"
                "Ctrl-C cuts short is no proof, and its exit status is 3 unless it found a\n"
                "failure.\n"
                "\n"
                "--check takes a property, as 'explain' lists them, or a family: SP, SP2-SP5,\n"
                "progress, and the slower serializability and base-points. SP is for sets; an\n"
                "object with no spec gets base-points instead. Violating SP6 or lock-freedom is\n"
                "no failure, so name such a property there to see the run that breaks it.\n"
                "\n"
                "If a failure needs tso or c11, it names the fewest accesses whose memory orders\n"
                "would mend it. --weaken does the opposite for code that passes: it lists orders\n"
                "that could be weaker. It runs under c11 unless you choose tso.\n"
                "\n"
                "--outcomes needs each thread's operations, from --thread. If no operation takes\n"
                "an argument, as in a litmus test, each gets a thread by default.\n",
        .examples =
            "verify lazy\n"
            "verify mylist.c --threads 3 --ops 1 --check linearizability\n"
            "verify fine-printed --initial 2 --thread 'delete 2' --thread 'search 2, insert 2'\n"
            "verify lazy --thread 'insert 1' --thread 'insert 1, search 1' --outcomes\n"
            "verify harris --threads 8 --ops 20 --keys 50 --random 1000\n"
            "verify lazy --threads 4 --ops 1 --shard 1/8 --json 1.json\n",
        .flags = FLAGS(VERIFY_FLAGS, PHASES_FLAG, REPORT_FLAGS), .takes = {ARG_ALGORITHM},
        .most = 1, .run = run_verify);
