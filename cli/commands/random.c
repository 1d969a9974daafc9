/* run and random: scheduling at random. */
#include <inttypes.h>

#include "cli/command.h"
#include "cli/common/json.h"
#include "cli/session/points.h"
#include "cli/session/words.h"
#include "engine/object_programs.h"
#include "engine/replay/replay.h"
#include "engine/replay/room.h"
#include "engine/replay/workload.h"
#include "spec/spec.h"

enum { MAX_OPERATIONS = 2000000, PERCENT = 100 };

static bool choose_seed(const session *current, const arguments *given, uint64_t *seed,
                        problem *why) {
    *seed = current->has_seed ? (current->seed + 1) & INT64_MAX : 1;
    return read_seed(given, seed, why);
}

static exit_status end_seeded(move *made, uint64_t seed, const arguments *given, problem *why) {
    json_add_count(made->json, "seed", seed);
    exit_status status = move_end(made, given, why);
    if (status != STATUS_BAD_INPUT) {
        made->current->has_seed = true;
        made->current->seed = seed;
    }
    return status;
}

static exit_status run_run(session *current, const arguments *given, problem *why) {
    uint64_t seed;
    if (!choose_seed(current, given, &seed, why))
        return STATUS_BAD_INPUT;
    if (current->record && flag_given(given, "--seed"))
        return REFUSE(why,
                      "a recorded trace has only its own schedule, so --seed would do nothing");
    move made = move_begin(current);
    if (current->record) {
        playback_seek(current->record, SIZE_MAX);
        return move_end(&made, given, why);
    }
    rng random = rng_seeded(seed);
    point_watch *watch = points_begin(&made);
    run_outcome outcome = run_randomly(current->run, &random);
    points_end(watch);
    move_note(&made, outcome);
    if (made.ending == RUN_DONE && recording_position(current->run) == made.position) {
        if (outcome.status != RUN_WAITING)
            move_remark(&made, STATUS_FINE, "no thread has an operation left");
        return move_end(&made, given, why);
    }
    if (!flag_given(given, "--seed"))
        move_remark(&made, STATUS_FINE, "that was seed %" PRIu64, seed);
    return end_seeded(&made, seed, given, why);
}

static bool read_workload(const session *current, const arguments *given, workload *load,
                          problem *why) {
    int64_t threads = 4, operations = 25, range = 8, update = 50;
    const setup *start = machine_setup(session_machine(current));
    int64_t room = start->algorithm->max_threads;
    if (asks_thread_id(start->algorithm) && !start->algorithm->set_operations)
        threads = room && is_lock(start->algorithm) ? (room < threads ? room : threads)
                  : start->threads                  ? start->threads
                                                    : 2;
    if (!flag_integer(given, "--threads", 1, room ? room : MAX_THREADS - 1, &threads, why) ||
        !flag_integer(given, "--ops", 0, MAX_OPERATIONS, &operations, why) ||
        !flag_integer(given, "--range", 1, LARGEST_INTEGER, &range, why) ||
        !flag_integer(given, "--update", 0, PERCENT, &update, why))
        return false;
    if (threads * operations > MAX_OPERATIONS)
        return FAIL(why, "--threads times --ops is out of range: a trace keeps up to %d operations",
                    MAX_OPERATIONS);
    *load = (workload){(uint32_t)threads, (uint64_t)operations, range, (unsigned)update, 0};
    return choose_seed(current, given, &load->seed, why);
}

/* One that is only a little too long runs up to the limit, since the estimate is rough. */
static bool check_length(const recording *run, const workload *load, problem *why) {
    uint64_t expected = estimate_events(machine_setup(recording_machine(run)), *load);
    if (!expected)
        return true;
    size_t fit = events_that_fit(recording_events(run));
    size_t limit = fit < MAX_KEPT_EVENTS ? fit : MAX_KEPT_EVENTS;
    return recording_events(run)->count + expected <= limit + limit / 8 ||
           FAIL(why, "that would make about %s, and %s sets a limit of %s; lower --ops",
                counted(expected, "event", "events").letters,
                limit == fit ? "the free memory" : "cset",
                counted(limit, "event", "events").letters);
}

static void tell_workload(move *made, const workload *load) {
    size_t events = session_events(made->current)->count - made->first_event;
    const cset_algorithm *algorithm = session_algorithm(made->current);
    if (has_program_rules(algorithm)) {
        move_remark(made, STATUS_FINE, "%s × %s, seed %" PRIu64 ": %s",
                    counted(load->threads, "thread", "threads").letters,
                    is_lock(algorithm)
                        ? counted(load->operations, "round", "rounds").letters
                        : counted(load->operations, "operation", "operations").letters,
                    load->seed, counted(events, "event", "events").letters);
        return;
    }
    move_remark(made, STATUS_FINE,
                "%s × %s on keys 1 to %" PRId64 ", %u%% updates, seed %" PRIu64 ": %s",
                counted(load->threads, "thread", "threads").letters,
                counted(load->operations, "operation", "operations").letters, load->range,
                load->update_percent, load->seed, counted(events, "event", "events").letters);
}

static bool is_given_alone(const recording *run) {
    for (size_t i = 0; i < recording_position(run); i++)
        if (recording_entry(run, i)->thread)
            return false;
    return true;
}

/* What main has done alone comes out the same under every model, so it can be done again. */
static bool change_model(session *current, const arguments *given, problem *why) {
    setup start = *machine_setup(session_machine(current));
    memory_model before = start.model;
    if (!read_model(given, &start.model, why))
        return false;
    if (start.model == before)
        return true;
    if (!is_given_alone(current->run))
        return FAIL(why, "this run has threads under %s; give --memory-model to 'use'",
                    memory_model_name(before));
    trace_header header = replay_header(current->run, NULL);
    cJSON *described = cJSON_GetObjectItemCaseSensitive(header.more, "run");
    cJSON_DeleteItemFromObjectCaseSensitive(described, "memory_model");
    json_add_string(described, "memory_model", memory_model_name(start.model));
    recording *again = replay_log(start.algorithm, &header, MAX_KEPT_EVENTS, why);
    trace_header_free(&header);
    if (again)
        session_start_run(current, again, NULL);
    return again;
}

static exit_status run_random(session *current, const arguments *given, problem *why) {
    workload load;
    if (!read_workload(current, given, &load, why) || !check_length(current->run, &load, why) ||
        !change_model(current, given, why))
        return STATUS_BAD_INPUT;
    move made = move_begin(current);
    run_outcome outcome = run_workload(current->run, &load, why);
    tell_workload(&made, &load);
    if (outcome.status == RUN_DONE && why->message[0])
        move_note_lost_contents(&made, why->message);
    else
        move_note(&made, outcome);
    made.most_shown = 0;
    return end_seeded(&made, load.seed, given, why);
}

COMMAND(run, .name = "run", .group = GROUP_SCHEDULE, .rank = 7,
        .summary = "finish all threads under a random schedule",
        .help = "Without --seed, the first seed is 1, and each later 'run' takes the next. So\n"
                "'back all; run' tries another schedule each time.\n",
        .examples = "run\nrun --seed 7\n", .flags = FLAGS(SEED_FLAG, JSON_FLAG),
        .needs = NEEDS_TRACE, .run = run_run);

COMMAND(random, .name = "random", .group = GROUP_SCHEDULE, .rank = 8,
        .summary = "run a random workload, to audit or to save",
        .help = "It first finishes any threads. Then each operation runs alone, once to succeed\n"
                "and once to fail. Then the threads run under a random schedule, and at the end\n"
                "it records the contents.\n",
        .examples = "random\nrandom --threads 3 --ops 100 --range 16 --update 80 --seed 7\n",
        .flags = FLAGS(FLAG("--threads", "T", ARG_NUMBER, "how many threads (4)"),
                       FLAG("--ops", "N", ARG_NUMBER, "operations of each thread (25)"),
                       FLAG("--range", "R", ARG_NUMBER, "keys are 1 to R (8)"),
                       FLAG("--update", "PERCENT", ARG_NUMBER, "inserts and deletes (50)"),
                       MODEL_FLAG, SEED_FLAG, JSON_FLAG),
        .needs = NEEDS_RUN, .run = run_random);
