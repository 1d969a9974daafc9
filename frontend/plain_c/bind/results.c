#include "frontend/plain_c/bind/results.h"

#include <string.h>

#include "engine/registry.h"
#include "frontend/plain_c/bind/solo.h"

enum { MAX_PRESENT = 2, COMPARISONS = 4 };

/* The set is made by inserting the keys that are present. */
static const struct {
    cset_key present[MAX_PRESENT], key;
} situations[] = {{{0}, 2},    {{2}, 2},    {{2}, 3},    {{3}, 3},
                  {{2, 5}, 3}, {{2, 5}, 5}, {{5, 3}, 2}, {{5, 3}, 3}};

typedef struct {
    bool truth; /* what a set says */
    int64_t result;
} solo_answer;

typedef struct {
    solo_answer answers[OP_OTHER][COUNT_OF(situations)];
    size_t counts[OP_OTHER], failures;
    problem first_failure;
    bool fails_otherwise; /* than a set does that nobody has set up */
} solo_answers;

/* Globals left as zeros lead to a null pointer, a crash or a wait, and to no other fault. */
static bool may_lack_set_up(const fault *failure) {
    return !failure || failure->kind == FAULT_CRASH || failure->kind == FAULT_RUNAWAY ||
           (failure->kind == FAULT_MEMORY && strstr(failure->why.message, "null pointer"));
}

static bool ask(const cset_algorithm *algorithm, op_kind op, size_t situation, solo_answers *got,
                problem *why) {
    size_t index[OP_OTHER] = {OP_INSERT, OP_DELETE, OP_SEARCH};
    for (size_t i = 0; !algorithm->set_operations && i < OP_OTHER; i++)
        index[op_kind_named(operation_at(algorithm, i)->name + strlen("raw_"))] = i;
    const cset_key *present = situations[situation].present, key = situations[situation].key;
    machine *alone = machine_new(&(setup){.algorithm = algorithm}, (event_sink){0}, why);
    cset_result result = {0};
    bool ran = alone != NULL, has_key = false;
    for (size_t i = 0; ran && i < MAX_PRESENT && present[i]; i++) {
        ran = run_solo(alone, index[OP_INSERT], present[i], &result, why);
        has_key |= present[i] == key;
    }
    ran = ran && run_solo(alone, index[op], key, &result, why);
    got->answers[op][got->counts[op]] = (solo_answer){has_key != (op == OP_INSERT), result.number};
    got->fails_otherwise |= alone && !may_lack_set_up(machine_fault(alone));
    machine_free(alone);
    return ran;
}

static c_program *compile_and_ask(const binding *bound, adapter_form form, c_recipe recipe,
                                  solo_answers *got, text *messages, problem *why) {
    text adapter = {0}, said = {0};
    binding_write(bound, form, &adapter);
    recipe.appended = text_string(&adapter);
    c_program *made = c_program_compile(&recipe, &said, why);
    c_algorithm *runnable = made ? c_program_algorithm(made, why) : NULL;
    if (!runnable) /* The file's own warnings have been given once already. */
        text_add_string(messages, text_string(&said));
    text_free(&adapter);
    text_free(&said);
    if (!runnable) {
        if (made)
            c_program_free(made);
        return NULL;
    }
    runnable->algorithm.name = "it";
    *got = (solo_answers){0};
    for (int op = 0; op < OP_OTHER; op++)
        for (size_t i = 0; i < COUNT_OF(situations); i++) {
            problem failure;
            if (ask(&runnable->algorithm, (op_kind)op, i, got, &failure))
                got->counts[op]++;
            else if (got->failures++ == 0)
                got->first_failure = failure;
        }
    return made;
}

static const char *const comparisons[COMPARISONS] = {"!=", "==", ">=", ">"};

static size_t count_explained(const solo_answers *got, int op, int comparison, int64_t with) {
    size_t right = 0;
    for (const solo_answer *each = got->answers[op]; each != got->answers[op] + got->counts[op];
         each++) {
        int64_t result = each->result;
        bool passes[COMPARISONS] = {result != with, result == with, result >= with, result > with};
        right += passes[comparison] == each->truth;
    }
    return right;
}

static bool is_usual(const solo_answers *got) {
    bool usual = true;
    for (int op = 0; op < OP_OTHER; op++)
        usual &= count_explained(got, op, 0, 0) == got->counts[op];
    return usual;
}

/* Comparisons with 0 come first, and the first of the best wins. */
static void choose_test(binding *bound, int op, const solo_answers *got) {
    bound_operation *chosen = &bound->operations[op];
    size_t count = got->counts[op], truths = 0;
    for (size_t i = 0; i < count; i++)
        truths += got->answers[op][i].truth;
    size_t guessing = truths > count - truths ? truths : count - truths, best = guessing;
    for (size_t i = 0; i <= count; i++)
        for (int comparison = 0; comparison < (i ? 2 : COMPARISONS); comparison++) {
            int64_t with = i ? got->answers[op][i - 1].result : 0;
            size_t right = count_explained(got, op, comparison, with);
            if (right > best) {
                best = right;
                chosen->test = intern_format("%s %lld", comparisons[comparison], (long long)with);
            }
        }
    if (best == guessing && guessing < count && chosen->function->result->kind != C_BOOLEAN)
        word_list_add(&bound->doubts,
                      "run alone, %s does not tell by its result whether the key was there",
                      chosen->function->name);
}

static bool takes_pointer_value(const binding *bound) {
    const c_parameter *value = bound->operations[OP_INSERT].value;
    return value && value->type->kind == C_POINTER;
}

/* A set that frees its values fails on a string. */
static c_program *try_owned_values(binding *bound, const c_recipe *recipe, c_program *before,
                                   solo_answers *got) {
    solo_answers again;
    text ignored = {0};
    problem why;
    bound->owns_values = true;
    c_program *after = compile_and_ask(bound, ADAPTER_HIDDEN, *recipe, &again, &ignored, &why);
    text_free(&ignored);
    bound->owns_values = after && again.failures < got->failures;
    if (after)
        c_program_free(bound->owns_values ? before : after);
    if (bound->owns_values)
        *got = again;
    return bound->owns_values ? after : before;
}

c_program *compile_confirmed(binding *bound, const c_recipe *recipe, text *messages, problem *why) {
    solo_answers got;
    c_program *made = compile_and_ask(bound, ADAPTER_HIDDEN, *recipe, &got, messages, why);
    if (made && got.failures && takes_pointer_value(bound))
        made = try_owned_values(bound, recipe, made, &got);
    if (!made)
        return NULL;
    if (!bound->create && !got.fails_otherwise &&
        got.counts[OP_INSERT] + got.counts[OP_SEARCH] == 0)
        word_list_add(&bound->doubts,
                      "no function has new, create or init in its name, and without one %s",
                      got.first_failure.message);
    if (!bound->doubts.count && is_usual(&got))
        return made;
    c_program_free(made);
    if (bound->doubts.count ||
        !(made = compile_and_ask(bound, ADAPTER_RAW, *recipe, &got, messages, why)))
        return NULL;
    c_program_free(made);
    for (int op = 0; op < OP_OTHER; op++)
        choose_test(bound, op, &got);
    return bound->doubts.count
               ? NULL
               : compile_and_ask(bound, ADAPTER_HIDDEN, *recipe, &got, messages, why);
}
