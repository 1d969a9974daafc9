/* From the words and flags of `bench` to the cells of an experiment. */
#include <string.h>

#include "base/parallel.h"
#include "cli/bench/presets.h"
#include "engine/registry.h"

enum { USUAL_REPEATS = 3, MAX_REPEATS = 10000, MAX_CELLS = 10000, LONGEST_WARM_UP = 5 };
enum { MAX_SAMPLE_GAP = 4096 };

typedef struct {
    key_list threads, ranges, updates;
    contender_list contenders, also_first;
} choices;

static void choices_free(choices *self) {
    ARRAY_FREE(&self->threads);
    ARRAY_FREE(&self->ranges);
    ARRAY_FREE(&self->updates);
    ARRAY_FREE(&self->contenders);
    ARRAY_FREE(&self->also_first);
}

static bool read_list(const arguments *given, const char *name, const char *usual, int64_t least,
                      int64_t most, key_list *numbers, problem *why) {
    const char *typed = flag_value(given, name);
    if (!parse_integers(typed ? typed : usual, name, least, most, numbers, why))
        return false;
    if (typed)
        sort_keys(numbers);
    return numbers->count > 0 || FAIL(why, "%s needs at least one number", name);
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

static bool add_named(const session *current, const word_list *names, const char *schemes,
                      contender_list *list, problem *why) {
    ARRAY_EACH(name, names) {
        const cset_algorithm *algorithm = resolve_set(current, *name, why);
        if (!algorithm || !add_contenders(list, algorithm, schemes, why))
            return false;
    }
    return true;
}

static bool add_listed(const session *current, const char *list, const char *schemes,
                       contender_list *contenders, problem *why) {
    word_list names = split_list(list);
    bool sound = add_named(current, &names, schemes, contenders, why);
    word_list_free(&names);
    return sound;
}

static bool read_contenders(const session *current, const arguments *given, const preset *base,
                            choices *chosen, problem *why) {
    const char *typed = flag_value(given, "--reclaim"), *schemes = typed ? typed : base->reclaim;
    if (given->words.count)
        return add_named(current, &given->words, schemes, &chosen->contenders, why);
    if (!base->name && session_algorithm(current)) {
        const cset_algorithm *in_use = resolve_set(current, NULL, why);
        return in_use && add_contenders(&chosen->contenders, in_use, schemes, why);
    }
    return add_listed(current, base->algorithms, schemes, &chosen->contenders, why) &&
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

static void add_cells(panel *to, const contender_list *contenders, unsigned threads) {
    ARRAY_EACH(each, contenders)
        ARRAY_PUSH(&to->cells, (cell){.who = *each, .threads = threads, .asked_for = true});
}

static void add_baselines(panel *to) {
    for (size_t i = 0; i < to->cells.count; i++) {
        cset_structure structure = to->cells.items[i].who.algorithm->structure;
        contender_list one = {0};
        problem ignored;
        if (!baseline_cell(to, structure) &&
            add_contenders(&one, baseline_algorithm(structure), NULL, &ignored))
            ARRAY_PUSH(&to->cells, (cell){.who = one.items[0], .threads = 1});
        ARRAY_FREE(&one);
    }
}

static bool lay_out(experiment *self, const choices *chosen, problem *why) {
    if (chosen->updates.count * chosen->ranges.count * chosen->threads.count *
            chosen->contenders.count >
        MAX_CELLS)
        return FAIL(why, "that is more than %d combinations to measure", MAX_CELLS);
    ARRAY_EACH(update, &chosen->updates) {
        ARRAY_EACH(range, &chosen->ranges) {
            panel next = {.range = *range, .update_percent = (unsigned)*update};
            ARRAY_EACH(threads, &chosen->threads) {
                add_cells(&next, &chosen->contenders, (unsigned)*threads);
                if (self->panels.count == 0)
                    add_cells(&next, &chosen->also_first, (unsigned)*threads);
            }
            add_baselines(&next);
            ARRAY_PUSH(&self->panels, next);
        }
    }
    return true;
}

bool read_experiment(const session *current, const arguments *given, experiment *self,
                     problem *why) {
    const preset *base = preset_named(flag_value(given, "--preset"), why);
    if (!base)
        return false;
    *self = (experiment){.preset = base->name,
                         .title = base->title,
                         .shows = flag_given(given, "--latency") ? SHOW_LATENCY : base->shows};
    choices chosen = {0};
    bool sound = read_trial_flags(given, &self->common, why) &&
                 read_timing(given, base, self, why) && read_numbers(given, base, &chosen, why) &&
                 read_contenders(current, given, base, &chosen, why) && lay_out(self, &chosen, why);
    choices_free(&chosen);
    return sound;
}
