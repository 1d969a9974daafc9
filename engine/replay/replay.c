#include "engine/replay/replay.h"

#include <cjson/cJSON.h>
#include <inttypes.h>
#include <string.h>

#include "base/parallel.h"
#include "engine/registry.h"
#include "engine/replay/scheduler.h"

/* Neighbouring entries of one kind, as a single command would make them. */
typedef struct {
    entry_kind kind;
    uint32_t thread;
    text words; /* a program or a schedule */
    size_t end;
} passage;

static bool continues(const recording *run, size_t position, entry_kind kind) {
    return position < recording_position(run) && recording_entry(run, position)->kind == kind;
}

static void read_gifts(const recording *run, passage *read) {
    for (; continues(run, read->end, ENTRY_GIVE) &&
           recording_entry(run, read->end)->thread == read->thread;
         read->end++) {
        text_add_string(&read->words, read->words.length ? ", " : "");
        print_operation(&read->words, recording_entry(run, read->end)->op);
    }
}

/* The steps of one thread from `*position`. It is TO_THE_END if `finish` takes just these. */
static turn read_turn(const recording *run, size_t *position) {
    const log_entry *first = recording_entry(run, *position);
    turn taken = {first->thread, 0, first->choice};
    bool spun = false;
    for (; continues(run, *position, ENTRY_STEP) &&
           recording_entry(run, *position)->thread == taken.thread &&
           recording_entry(run, *position)->choice == taken.choice;
         ++*position) {
        spun |= recording_entry(run, *position)->before == THREAD_SPINNING;
        taken.steps++;
    }
    if (!spun && recording_entry(run, *position - 1)->after == THREAD_IDLE)
        taken.steps = TO_THE_END;
    return taken;
}

static void read_steps(const recording *run, passage *read) {
    schedule turns = {0};
    while (continues(run, read->end, ENTRY_STEP))
        ARRAY_PUSH(&turns, read_turn(run, &read->end));
    print_schedule(&read->words, &turns);
    ARRAY_FREE(&turns);
}

/* Moves on to the passage that starts at `read->end`. False after the last. */
static bool next_passage(const recording *run, passage *read) {
    if (read->end == recording_position(run)) {
        text_free(&read->words);
        return false;
    }
    text_clear(&read->words);
    read->kind = recording_entry(run, read->end)->kind;
    read->thread = recording_entry(run, read->end)->thread;
    if (read->kind == ENTRY_GIVE)
        read_gifts(run, read);
    else if (read->kind == ENTRY_STEP)
        read_steps(run, read);
    else
        read->end++;
    return true;
}

static size_t chosen_heights(const setup *start) {
    size_t count = CHOSEN_HEIGHTS;
    while (count > 0 && !start->heights[count - 1])
        count--;
    return count;
}

/* As one word of a script. */
static void tell_name(const char *name, text *commands) {
    bool plain = true;
    for (const char *letter = name; *letter; letter++)
        plain &= (unsigned char)*letter <= '~' && !strchr(" \t;#,'\"\\", *letter);
    text_add(commands, "%s%s", plain ? "" : "\"", *name == '-' ? "./" : "");
    for (; *name; name++)
        if (*name == '"')
            text_add_string(commands, "\"\\\"\"");
        else
            text_add_bytes(commands, name, 1);
    text_add_string(commands, plain ? "" : "\"");
}

static bool names_model(const setup *start) {
    return start->model != MODEL_SC || usual_model_of(start->algorithm) != MODEL_SC;
}

static void tell_use(const setup *start, const char *use_as, text *commands) {
    const char *name = use_as ? use_as : algorithm_path(start->algorithm);
    text_add_string(commands, "use ");
    tell_name(name ? name : start->algorithm->name, commands);
    ARRAY_EACH(key, &start->initial)
        text_add(commands, " %" PRId64, *key);
    for (size_t i = 0; i < chosen_heights(start); i++)
        text_add(commands, "%s%d", i ? "," : " --heights ", setup_height(start, (cset_key)i + 1));
    if (start->reclaim != RECLAIM_NEVER)
        text_add(commands, " --reclaim %s", reclaim_name(start->reclaim));
    if (names_model(start))
        text_add(commands, " --memory-model %s", memory_model_name(start->model));
    if (start->threads)
        text_add(commands, " --threads %" PRIu32, start->threads);
    if (start->algorithm->original) {
        text_add_string(commands, " --spec ");
        tell_name(start->algorithm->spec, commands);
    }
}

/* If main was given just one of a set's operations and ran it at once, skips those steps. */
static bool skip_solo_steps(const recording *run, passage *gift) {
    const cset_operation *code = recording_entry(run, gift->end - 1)->op.code;
    if (gift->thread != 0 || strchr(text_string(&gift->words), ',') ||
        op_kind_named(code->name) == OP_OTHER || !continues(run, gift->end, ENTRY_STEP))
        return false;
    size_t end = gift->end;
    turn taken = read_turn(run, &end);
    if (taken.thread != 0 || taken.steps != TO_THE_END)
        return false;
    gift->end = end;
    return true;
}

void replay_commands(const recording *run, const char *use_as, text *commands) {
    tell_use(machine_setup(recording_machine(run)), use_as, commands);
    for (passage read = {0}; next_passage(run, &read);) {
        const char *words = text_string(&read.words);
        if (read.kind == ENTRY_CONTENTS)
            text_add(commands, "; contents");
        else if (read.kind == ENTRY_STEP)
            text_add(commands, "; play %s", words);
        else if (skip_solo_steps(run, &read))
            text_add(commands, "; %s", words);
        else
            text_add(commands, "; thread %s: %s", thread_name(read.thread).letters, words);
    }
}

static void describe_setup(cJSON *described, const setup *start) {
    if (algorithm_path(start->algorithm))
        cJSON_AddStringToObject(described, "source", algorithm_path(start->algorithm));
    cJSON *initial = cJSON_AddArrayToObject(described, "initial");
    ARRAY_EACH(key, &start->initial) {
        char *digits = format_string("%" PRId64, *key); /* cJSON would round the largest */
        cJSON_AddItemToArray(initial, cJSON_CreateRaw(digits));
        free(digits);
    }
    cJSON *heights = chosen_heights(start) ? cJSON_AddArrayToObject(described, "heights") : NULL;
    for (size_t i = 0; i < chosen_heights(start); i++)
        cJSON_AddItemToArray(heights, cJSON_CreateNumber(start->heights[i]));
    if (start->reclaim != RECLAIM_NEVER)
        cJSON_AddStringToObject(described, "reclaim", reclaim_name(start->reclaim));
    if (names_model(start))
        cJSON_AddStringToObject(described, "memory_model", memory_model_name(start->model));
    if (start->threads)
        cJSON_AddNumberToObject(described, "threads", start->threads);
    if (start->algorithm->original)
        cJSON_AddStringToObject(described, "spec", start->algorithm->spec);
}

static cJSON *describe_passage(const passage *read) {
    cJSON *item = cJSON_CreateObject();
    if (read->kind == ENTRY_GIVE)
        cJSON_AddStringToObject(item, "thread", thread_name(read->thread).letters);
    if (read->kind == ENTRY_CONTENTS)
        cJSON_AddTrueToObject(item, "contents");
    else
        cJSON_AddStringToObject(item, read->kind == ENTRY_GIVE ? "program" : "schedule",
                                text_string(&read->words));
    return item;
}

trace_header replay_header(const recording *run, const uint64_t *seed) {
    const setup *start = machine_setup(recording_machine(run));
    trace_header header = setup_header(start);
    if (!header.more)
        header.more = cJSON_CreateObject();
    cJSON *described = cJSON_AddObjectToObject(header.more, "run");
    describe_setup(described, start);
    if (seed) {
        char *digits = format_string("%" PRIu64, *seed);
        cJSON_AddStringToObject(described, "seed", digits);
        free(digits);
    }
    cJSON *log = cJSON_AddArrayToObject(described, "log");
    for (passage read = {0}; next_passage(run, &read);)
        cJSON_AddItemToArray(log, describe_passage(&read));
    return header;
}

static const cJSON *member(const cJSON *object, const char *name) {
    return cJSON_GetObjectItemCaseSensitive(object, name);
}

bool is_replayable(const trace_header *header) {
    return cJSON_IsArray(member(member(header->more, "run"), "log"));
}

static bool is_between(const cJSON *number, double least, double most) {
    return cJSON_IsNumber(number) && number->valuedouble >= least && number->valuedouble <= most;
}

static bool read_setup(const cJSON *described, setup *start, problem *why) {
    const cJSON *item;
    cJSON_ArrayForEach(item, member(described, "initial")) {
        if (is_between(item, (double)-LARGEST_INTEGER, (double)LARGEST_INTEGER))
            ARRAY_PUSH(&start->initial, (int64_t)item->valuedouble);
        else if (!cJSON_IsRaw(item) || !parse_keys(item->valuestring, &start->initial, why))
            return FAIL(why, "\"initial\" in the header's \"run\" holds what is not a key");
    }
    size_t count = 0;
    cJSON_ArrayForEach(item, member(described, "heights")) {
        if (count == CHOSEN_HEIGHTS || !is_between(item, 0, CSET_MAX_HEIGHT))
            return FAIL(why, "\"heights\" in the header's \"run\" is out of range");
        start->heights[count++] = (uint8_t)item->valueint;
    }
    if (is_between(member(described, "threads"), 1, MAX_THREADS))
        start->threads = (uint32_t)member(described, "threads")->valueint;
    const char *model = cJSON_GetStringValue(member(described, "memory_model"));
    if (model && !memory_model_named(model, &start->model))
        return FAIL(why, "\"memory_model\" in the header's \"run\" is not sc, tso or c11");
    const char *scheme = cJSON_GetStringValue(member(described, "reclaim"));
    return !scheme || reclaim_named(scheme, &start->reclaim, why);
}

static bool give_again(recording *run, const char *name, const char *words, problem *why) {
    const cset_algorithm *algorithm = machine_setup(recording_machine(run))->algorithm;
    uint32_t thread;
    program operations = {0};
    bool parsed =
        parse_thread(name, &thread, why) && parse_program(algorithm, words, &operations, why);
    ARRAY_EACH(op, &operations)
        recording_give(run, thread, *op);
    ARRAY_FREE(&operations);
    return parsed;
}

/* A turn may stand for many commands, so it can outlast the budget of one. */
static run_status take_whole_turn(recording *run, turn next, size_t most_steps) {
    next.steps = next.steps == TO_THE_END || next.steps <= most_steps ? next.steps : most_steps;
    for (;;) {
        size_t before = recording_position(run);
        run_status status = run_turn(run, next).status;
        if (status != RUN_ENDLESS || recording_events(run)->count > most_steps)
            return status;
        next.steps -= next.steps == TO_THE_END ? 0 : recording_position(run) - before;
    }
}

/* Every step makes an event, which bounds what a damaged header can ask for. */
static bool play_again(recording *run, const char *words, size_t most_steps, problem *why) {
    schedule turns = {0};
    bool played = parse_schedule(words, &turns, why);
    ARRAY_EACH(next, &turns) {
        if (!played || recording_events(run)->count > most_steps)
            break;
        run_status status = take_whole_turn(run, *next, most_steps);
        if (status == RUN_STOPPED)
            played = FAIL(why, "interrupted");
        if (status == RUN_FULL && recording_events(run)->count < most_steps)
            played = FAIL(why, "there is no memory to run it again");
    }
    ARRAY_FREE(&turns);
    return played;
}

static bool redo_item(recording *run, const cJSON *item, size_t most_steps, problem *why) {
    const char *thread = cJSON_GetStringValue(member(item, "thread"));
    const char *operations = cJSON_GetStringValue(member(item, "program"));
    const char *turns = cJSON_GetStringValue(member(item, "schedule"));
    if (thread && operations)
        return give_again(run, thread, operations, why);
    if (turns)
        return play_again(run, turns, most_steps, why);
    if (!cJSON_IsTrue(member(item, "contents")))
        return FAIL(why, "the header's \"run\" logs something unknown");
    /* Any other failure shows as a missing event, or is the fault that was logged. */
    return recording_contents(run, why) || !stop_requested() || FAIL(why, "interrupted");
}

/* A file keeps a tagged null as its number alone. */
static bool same_value(trace_value one, trace_value other) {
    return one.kind == other.kind && one.number == other.number &&
           (one.kind == VALUE_INTEGER || one.tag == other.tag);
}

static bool same_event(const event *one, const event *other) {
    return one->kind == other->kind && one->thread == other->thread &&
           (one->kind != EV_INVOKE || one->op_name == other->op_name) && one->ok == other->ok &&
           one->root == other->root && one->shared == other->shared &&
           one->reclaim == other->reclaim && one->stale == other->stale &&
           one->buffered == other->buffered && one->node == other->node &&
           one->field == other->field && same_value(one->key, other->key) &&
           same_value(one->value, other->value) && same_value(one->expect, other->expect) &&
           same_value(one->seen, other->seen) && one->key_count == other->key_count &&
           (!one->key_count || !memcmp(one->keys, other->keys, one->key_count * sizeof(int64_t)));
}

static bool same_events(const event_list *now, const event_list *recorded, problem *why) {
    for (size_t i = 0; i < now->count && i < recorded->count; i++) {
        const event *fresh = &now->items[i];
        if (!same_event(fresh, &recorded->items[i]))
            return FAIL(why, "event %zu, %s's %s, comes out differently now%s%s", i,
                        thread_name(recorded->items[i].thread).letters,
                        event_kind_name(recorded->items[i].kind), fresh->at ? ", at " : "",
                        fresh->at ? fresh->at : "");
    }
    return now->count == recorded->count ||
           FAIL(why, "the run has %zu events now, and had %zu", now->count, recorded->count);
}

static bool redo_log(recording *run, const cJSON *log, size_t most_events, problem *why) {
    const cJSON *item;
    cJSON_ArrayForEach(item, log) {
        if (!redo_item(run, item, most_events, why))
            return false;
    }
    return true;
}

recording *replay_log(const cset_algorithm *algorithm, const trace_header *header,
                      size_t most_events, problem *why) {
    const cJSON *described = member(header->more, "run");
    setup start = {.algorithm = algorithm};
    recording *run = read_setup(described, &start, why) ? recording_new(&start, why) : NULL;
    setup_free(&start);
    if (run && redo_log(run, member(described, "log"), most_events, why))
        return run;
    recording_free(run);
    return NULL;
}

recording *replay_trace(const cset_algorithm *algorithm, const trace_header *header,
                        const event_list *events, problem *why) {
    recording *run = replay_log(algorithm, header, events->count, why);
    if (run && same_events(recording_events(run), events, why))
        return run;
    if (run)
        problem_set(why, "%s has changed since this was recorded, or the file has: %s",
                    algorithm->name, why->message);
    recording_free(run);
    return NULL;
}
