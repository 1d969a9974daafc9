/* The outcomes that the search lists, against those that the axioms of each model allow, on seeded
 * random programs: as cset.h objects, and in plain C through the command line. CSET_ROUNDS=100
 * tries a hundred times as many.
 *
 * They must be equal, but for one thing. cset orders seq_cst events as they run, which is more than
 * RC11 asks. So a program with such events may have fewer, and the test prints how often. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/files.h"
#include "base/json.h"
#include "base/output.h"
#include "base/subprocess.h"
#include "explore/outcomes.h"
#include "tests/support/axiomatic.h"
#include "tests/support/litmus_object.h"
#include "tests/support/scratch.h"

#ifdef __SANITIZE_ADDRESS__
enum { OBJECTS = 15, PLAIN_PROGRAMS = 5 };
#else
enum { OBJECTS = 200, PLAIN_PROGRAMS = 12 };
#endif

/* Comparing the search with the machine takes most of the time, so only some objects get that. */
enum { CONFORMING_SHARE = 11 };
enum { UNSIFTED_SHARE = 5 };

static const memory_model models[AXIOM_SETS] = {MODEL_SC, MODEL_TSO, MODEL_C11};

/* Finds what cset says of each program. One that gets no answer has its cause for an outcome. */
typedef void litmus_runner(const litmus *programs, size_t count, memory_model model,
                           litmus_behaviour *found);

static unsigned rounds(void) {
    const char *asked = getenv("CSET_ROUNDS");
    return asked ? (unsigned)strtoul(asked, NULL, 10) : 1;
}

static void add_outcome(litmus_behaviour *to, const char *results) {
    map_put(&to->outcomes, (uintptr_t)intern(results));
}

static void run_objects(const litmus *programs, size_t count, memory_model model,
                        litmus_behaviour *found) {
    for (size_t i = 0; i < count; i++) {
        search_options bounds = {.scene = litmus_scenario(&programs[i], model), .jobs = 1};
        bounds.violations_only = i % CONFORMING_SHARE > 0;
        outcome_list listed = {0};
        problem why;
        found[i] = (litmus_behaviour){0};
        if (!find_outcomes(&bounds, &listed, &why))
            add_outcome(&found[i], why.message);
        ARRAY_EACH(row, &listed.rows) {
            text results = {0};
            ARRAY_EACH(result, row)
                text_add(&results, " %" PRId64, result->number);
            add_outcome(&found[i], text_string(&results) + 1);
            text_free(&results);
        }
        outcome_list_free(&listed);
        scenario_free(&bounds.scene);
    }
}

static symbol built_program(const char *name) {
    char *own = program_path();
    symbol path = intern_format("%.*s../bin/%s", (int)(base_name(own) - own), own, name);
    free(own);
    return path;
}

static void add_command(text *script, const litmus *drawn, size_t number, memory_model model) {
    text_add(script, "verify litmus.c --outcomes --memory-model %s --check data-race-freedom",
             memory_model_name(model));
    for (size_t thread = 0; thread < drawn->count; thread++) {
        text_add_string(script, " --thread '");
        for (size_t i = 0; i < litmus_operations(&drawn->items[thread]); i++)
            text_add(script, "%sp%zu_%c%zu", i ? ", " : "", number, (char)('a' + thread), i);
        text_add_string(script, "'");
    }
    text_add(script, " --jobs 1 --json %zu.json\n", number);
}

static litmus_behaviour read_report(const char *path) {
    litmus_behaviour found = {0};
    text contents = {0};
    problem why;
    if (!read_text_file(path, &contents, &why))
        fail_msg("%s", why.message);
    cJSON *document = cJSON_Parse(text_string(&contents));
    const cJSON *entry = cJSON_GetArrayItem(json_member(document, "algorithms"), 0);
    const cJSON *outcome, *thread, *result;
    cJSON_ArrayForEach(outcome, json_member(entry, "outcomes")) {
        text_clear(&contents);
        cJSON_ArrayForEach(thread, outcome) {
            cJSON_ArrayForEach(result, thread) {
                text_add(&contents, " %.0f", result->valuedouble);
            }
        }
        add_outcome(&found, text_string(&contents) + 1);
    }
    if (json_symbol(entry, "outcomes_unknown"))
        add_outcome(&found, json_symbol(entry, "outcomes_unknown"));
    const cJSON *races = json_member(json_member(entry, "properties"), "data-race-freedom");
    found.has_race = json_symbol(races, "verdict") == intern("violated");
    if (!found.has_race && json_symbol(races, "verdict") != intern("held"))
        add_outcome(&found, "no verdict on races");
    cJSON_Delete(document);
    text_free(&contents);
    unlink(path);
    return found;
}

/* Compiling costs more than searching, so all go in one file. */
static void run_plain_c(const litmus *programs, size_t count, memory_model model,
                        litmus_behaviour *found) {
    text code = {0}, script = {0}, printed = {0};
    text_add_string(&code, LITMUS_GLOBALS);
    for (size_t i = 0; i < count; i++) {
        litmus_print(&code, &programs[i], intern_format("p%zu", i));
        add_command(&script, &programs[i], i, model);
    }
    problem why;
    assert_true(write_file("litmus.c", code.bytes, code.length, &why));
    word_list line = {0};
    tool_add_all(&line, (const char *const[]){built_program("cset"), "-e", script.bytes, NULL});
    tool_run(&line, &printed, &why);
    if (access(intern_format("%zu.json", count - 1), R_OK) != 0)
        fail_msg("%s", text_string(&printed) + (printed.length > 900 ? printed.length - 900 : 0));
    for (size_t i = 0; i < count; i++)
        found[i] = read_report(intern_format("%zu.json", i));
    text_free(&code);
    text_free(&script);
    text_free(&printed);
}

typedef enum { SAME, STRICTER, WRONG } agreement;

static size_t count_missing(const map *outcomes, const map *from, const char *label) {
    size_t count = 0;
    MAP_EACH(outcome, outcomes) {
        count += !map_find(from, outcome->key);
        if (label && !map_find(from, outcome->key))
            printf("%s: %s\n", label, (const char *)outcome->key);
    }
    return count;
}

/* A race leaves the outcomes undefined. */
static agreement compare(const litmus *drawn, axiom_set axioms, const litmus_behaviour *allowed,
                         const litmus_behaviour *found) {
    bool is_c11 = axioms == AXIOMS_RC11;
    if (is_c11 && found->has_race)
        return allowed->has_race ? SAME : WRONG;
    if (count_missing(&found->outcomes, &allowed->outcomes, NULL))
        return WRONG;
    if (!allowed->has_race && found->outcomes.count == allowed->outcomes.count)
        return SAME;
    return is_c11 && litmus_has_seq_cst(drawn) ? STRICTER : WRONG;
}

static void free_behaviours(litmus_behaviour *each, size_t count) {
    for (size_t i = 0; i < count; i++)
        map_free(&each[i].outcomes);
}

static agreement compare_alone(litmus_runner *run, const litmus *drawn, axiom_set axioms,
                               bool prints) {
    litmus_behaviour allowed[AXIOM_SETS], found;
    behaviours_by_axioms(drawn, allowed);
    run(drawn, 1, models[axioms], &found);
    agreement agreed = compare(drawn, axioms, &allowed[axioms], &found);
    if (prints) {
        count_missing(&found.outcomes, &allowed[axioms].outcomes, "only cset has");
        count_missing(&allowed[axioms].outcomes, &found.outcomes, "only the axioms have");
        if (axioms == AXIOMS_RC11 && found.has_race != allowed[axioms].has_race)
            printf("only %s a race\n", found.has_race ? "cset has" : "the axioms have");
    }
    free_behaviours(allowed, AXIOM_SETS);
    free_behaviours(&found, 1);
    return agreed;
}

/* Drops instructions for as long as the two differ in that way. */
static void print_smallest(litmus_runner *run, litmus drawn, axiom_set axioms, agreement how) {
    for (size_t number = litmus_size(&drawn); number-- > 0;) {
        litmus smaller = drawn;
        if (litmus_drop(&smaller, number) && compare_alone(run, &smaller, axioms, false) == how) {
            drawn = smaller;
            number = litmus_size(&drawn);
        }
    }
    text code = {0};
    litmus_print(&code, &drawn, "p");
    printf("Under %s:\n%s", memory_model_name(models[axioms]), text_string(&code));
    text_free(&code);
    compare_alone(run, &drawn, axioms, true);
}

typedef struct {
    size_t programs, with_seq_cst, racy, stricter;
    size_t beyond_sc[AXIOM_SETS];
    litmus smallest_stricter;
} tally;

static void count_program(tally *seen, const litmus *drawn, const litmus_behaviour *allowed) {
    seen->programs++;
    seen->with_seq_cst += litmus_has_seq_cst(drawn);
    seen->racy += allowed[AXIOMS_RC11].has_race;
    for (int axioms = 0; axioms < AXIOM_SETS; axioms++)
        seen->beyond_sc[axioms] += allowed[axioms].outcomes.count > allowed->outcomes.count;
}

static void compare_batch(litmus_runner *run, const litmus *programs, size_t count, tally *seen) {
    litmus_behaviour *found = allocate(AXIOM_SETS * count, sizeof *found), allowed[AXIOM_SETS];
    for (size_t axioms = 0; axioms < AXIOM_SETS; axioms++)
        run(programs, count, models[axioms], found + axioms * count);
    for (size_t i = 0; i < count; i++) {
        behaviours_by_axioms(&programs[i], allowed);
        count_program(seen, &programs[i], allowed);
        for (axiom_set axioms = 0; axioms < AXIOM_SETS; axioms++) {
            agreement agreed =
                compare(&programs[i], axioms, &allowed[axioms], &found[axioms * count + i]);
            if (agreed == WRONG) {
                print_smallest(run, programs[i], axioms, WRONG);
                fail_msg("program %zu", seen->programs - 1);
            }
            if (agreed == STRICTER &&
                (!seen->stricter++ ||
                 litmus_size(&programs[i]) < litmus_size(&seen->smallest_stricter)))
                seen->smallest_stricter = programs[i];
        }
        free_behaviours(allowed, AXIOM_SETS);
    }
    free_behaviours(found, AXIOM_SETS * count);
    free(found);
}

/* Whether RC11 would add outcomes if nothing ordered its accesses. Few random programs are so. */
static bool depends_on_orders(litmus drawn) {
    for (size_t thread = 0; thread < drawn.count; thread++)
        ARRAY_EACH(step, &drawn.items[thread]) {
            step->kind = step->kind == LITMUS_NEXT_OPERATION ? LITMUS_FENCE : step->kind;
            step->order = step->failure_order = ORDER_RELAXED;
            step->is_weak = false;
        }
    litmus_behaviour allowed[AXIOM_SETS];
    behaviours_by_axioms(&drawn, allowed);
    bool depends = allowed[AXIOMS_RC11].outcomes.count > allowed[AXIOMS_SC].outcomes.count;
    free_behaviours(allowed, AXIOM_SETS);
    return depends;
}

static void compare_drawn(litmus_runner *run, size_t count) {
    litmus *programs = allocate(count, sizeof *programs);
    tally seen = {0};
    uint64_t seed = 0;
    for (unsigned round = 0; round < rounds(); round++) {
        for (size_t i = 0; i < count; i++)
            do
                programs[i] = litmus_draw(seed++, run == run_plain_c);
            while (i % UNSIFTED_SHARE && !depends_on_orders(programs[i]));
        compare_batch(run, programs, count, &seen);
    }
    free(programs);
    assert_true(seen.beyond_sc[AXIOMS_RC11] > 0);
    if (rounds() == 1)
        return;
    printf(
        "Of %zu programs, tso adds outcomes to %zu and c11 to %zu, and %zu race. cset is stricter "
        "than RC11 on %zu of the %zu with seq_cst.\n",
        seen.programs, seen.beyond_sc[AXIOMS_TSO], seen.beyond_sc[AXIOMS_RC11], seen.racy,
        seen.stricter, seen.with_seq_cst);
    if (seen.stricter)
        print_smallest(run, seen.smallest_stricter, AXIOMS_RC11, STRICTER);
}

static void objects_have_the_outcomes_that_the_axioms_allow(void **state) {
    (void)state;
    compare_drawn(run_objects, OBJECTS);
}

static void plain_c_has_the_outcomes_and_races_that_the_axioms_allow(void **state) {
    (void)state;
    if (access(built_program("cset-llvm"), X_OK) != 0)
        skip();
    compare_drawn(run_plain_c, PLAIN_PROGRAMS);
}

/* The classic tests, whose answers are published, check the axioms and the search alike. */

#define LOAD(at, how)                                                                              \
    { .kind = LITMUS_LOAD, .location = (at), .order = ORDER_##how }
#define STORE(at, what, how)                                                                       \
    { .kind = LITMUS_STORE, .location = (at), .value = (what), .order = ORDER_##how }
#define ADD(at, how)                                                                               \
    { .kind = LITMUS_ADD, .location = (at), .value = 1, .order = ORDER_##how }
#define FENCE(how)                                                                                 \
    { .kind = LITMUS_FENCE, .order = ORDER_##how }
#define NEXT                                                                                       \
    { .kind = LITMUS_NEXT_OPERATION }
#define THREAD(...)                                                                                \
    { {__VA_ARGS__}, COUNT_OF(((litmus_instruction[]){__VA_ARGS__})) }
#define THREADS(...)                                                                               \
    { {__VA_ARGS__}, COUNT_OF(((litmus_thread[]){__VA_ARGS__})), false }

static const struct {
    const char *name, *outcome;
    bool under_tso, under_rc11; /* sc allows none */
    litmus program;
} classics[] = {
    // clang-format off
    {"store buffering", "0 0", true, true,
     THREADS(THREAD(STORE(0, 1, RELEASE), LOAD(1, ACQUIRE)),
             THREAD(STORE(1, 1, RELEASE), LOAD(0, ACQUIRE)))},
    {"with seq_cst accesses", "0 0", false, false,
     THREADS(THREAD(STORE(0, 1, SEQ_CST), LOAD(1, SEQ_CST)),
             THREAD(STORE(1, 1, SEQ_CST), LOAD(0, SEQ_CST)))},
    {"with seq_cst fences", "0 0", false, false,
     THREADS(THREAD(STORE(0, 1, RELAXED), FENCE(SEQ_CST), LOAD(1, RELAXED)),
             THREAD(STORE(1, 1, RELAXED), FENCE(SEQ_CST), LOAD(0, RELAXED)))},
    {"with acq_rel fences", "0 0", true, true,
     THREADS(THREAD(STORE(0, 1, RELAXED), FENCE(ACQ_REL), LOAD(1, RELAXED)),
             THREAD(STORE(1, 1, RELAXED), FENCE(ACQ_REL), LOAD(0, RELAXED)))},
    {"with forwarding", "100 100", true, true,
     THREADS(THREAD(STORE(0, 1, RELAXED), LOAD(0, RELAXED), LOAD(1, RELAXED)),
             THREAD(STORE(1, 1, RELAXED), LOAD(1, RELAXED), LOAD(0, RELAXED)))},
    {"across operations", "0 0 0 0", false, false,
     THREADS(THREAD(STORE(0, 1, RELAXED), NEXT, LOAD(1, RELAXED)),
             THREAD(STORE(1, 1, RELAXED), NEXT, LOAD(0, RELAXED)))},
    {"message passing", "0 100", false, true,
     THREADS(THREAD(STORE(0, 1, RELAXED), STORE(1, 1, RELEASE)),
             THREAD(LOAD(1, RELAXED), LOAD(0, ACQUIRE)))},
    {"with fences", "0 100", false, false,
     THREADS(THREAD(STORE(0, 1, RELAXED), FENCE(RELEASE), STORE(1, 1, RELAXED)),
             THREAD(LOAD(1, RELAXED), FENCE(ACQUIRE), LOAD(0, RELAXED)))},
    {"by a later store of the thread", "0 200", false, false,
     THREADS(THREAD(STORE(0, 1, RELAXED), STORE(1, 1, RELEASE), STORE(1, 2, RELAXED)),
             THREAD(LOAD(1, ACQUIRE), LOAD(0, RELAXED)))},
    {"through an update", "0 1 200", false, false,
     THREADS(THREAD(STORE(0, 1, RELAXED), STORE(1, 1, RELEASE)), THREAD(ADD(1, RELAXED)),
             THREAD(LOAD(1, ACQUIRE), LOAD(0, RELAXED)))},
    {"through another's store", "0 1 200", false, true,
     THREADS(THREAD(STORE(0, 1, RELAXED), STORE(1, 1, RELEASE)),
             THREAD(LOAD(1, RELAXED), STORE(1, 2, RELAXED)),
             THREAD(LOAD(1, ACQUIRE), LOAD(0, RELAXED)))},
    {"load buffering", "1 1", false, false,
     THREADS(THREAD(LOAD(0, RELAXED), STORE(1, 1, RELAXED)),
             THREAD(LOAD(1, RELAXED), STORE(0, 1, RELAXED)))},
    {"independent reads of independent writes", "0 0 100 100", false, true,
     THREADS(THREAD(STORE(0, 1, RELEASE)), THREAD(STORE(1, 1, RELEASE)),
             THREAD(LOAD(0, ACQUIRE), LOAD(1, ACQUIRE)),
             THREAD(LOAD(1, ACQUIRE), LOAD(0, ACQUIRE)))},
    {"with seq_cst fences between", "0 0 100 100", false, false,
     THREADS(THREAD(STORE(0, 1, RELAXED)), THREAD(STORE(1, 1, RELAXED)),
             THREAD(LOAD(0, RELAXED), FENCE(SEQ_CST), LOAD(1, RELAXED)),
             THREAD(LOAD(1, RELAXED), FENCE(SEQ_CST), LOAD(0, RELAXED)))},
    {"2+2W", "1 1", false, true,
     THREADS(THREAD(STORE(0, 1, RELEASE), STORE(1, 2, RELEASE), ADD(1, RELAXED)),
             THREAD(STORE(1, 1, RELEASE), STORE(0, 2, RELEASE), ADD(0, RELAXED)))},
    // clang-format on
};

static void the_classic_tests_get_their_known_answers(void **state) {
    (void)state;
    for (size_t i = 0; i < COUNT_OF(classics); i++) {
        bool known[AXIOM_SETS] = {false, classics[i].under_tso, classics[i].under_rc11};
        litmus_behaviour allowed[AXIOM_SETS];
        behaviours_by_axioms(&classics[i].program, allowed);
        for (axiom_set axioms = 0; axioms < AXIOM_SETS; axioms++)
            if (known[axioms] !=
                    !!map_find(&allowed[axioms].outcomes, (uintptr_t)intern(classics[i].outcome)) ||
                compare_alone(run_objects, &classics[i].program, axioms, true) != SAME)
                fail_msg("%s, under %s", classics[i].name, memory_model_name(models[axioms]));
        free_behaviours(allowed, AXIOM_SETS);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_classic_tests_get_their_known_answers),
        cmocka_unit_test(objects_have_the_outcomes_that_the_axioms_allow),
        cmocka_unit_test(plain_c_has_the_outcomes_and_races_that_the_axioms_allow),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
