/* Checks each BASE_CONDITION against Definition 1 of Lev-Ari et al.: from any state where it
 * holds, the reader run alone reaches the local state at which it stands.
 *
 * A reader that stands on node 3 may claim "3 is reachable from the head". To test that, its
 * predicate is evaluated in each post-state of the execution, and in each state that one more
 * update leads to. Wherever it is true, the reader is run alone. If it then misses the local
 * state, the condition is too weak. */
#include "algos/cset/annotations.h"
#include "engine/fiber/runner.h"
#include "engine/replay/notation.h"
#include "engine/semantics/action.h"
#include "explore/executions/witness.h"

enum { MAX_REQUESTS = 1000000 };
#define LATER_CREATOR UINT32_MAX

/* From best to worst. The last two are violations. */
typedef enum {
    CONDITION_FALSE,
    CONDITION_TRUE,
    CONDITION_TOO_WEAK,
    CONDITION_ILLEGAL
} condition_result;

/* A node that this memory lacks makes the predicate false. */
static condition_result answer_predicate(runner *code, const heap *memory) {
    const cset_request *request = runner_answer(code, 1);
    for (int left = MAX_REQUESTS; left; left--) {
        heap_place place;
        cset_word answer = 0;
        if (request->action == CSET_DO_NOTE && request->value == CSET_NOTE_TRUTH)
            return request->expect ? CONDITION_TRUE : CONDITION_FALSE;
        if (request->action == CSET_DO_READ) {
            if (heap_find(memory, request->address, &place) != REQUEST_OK)
                return CONDITION_FALSE;
            answer = heap_node_at(memory, place.node)->words[place.word];
        } else if (traits_of(request->action)->target != CSET_ANNOTATES) {
            break;
        }
        request = runner_answer(code, answer);
    }
    return CONDITION_ILLEGAL;
}

/* The reader runs again on the answers that it had, which brings back its variables. The predicate
 * then reads from the other state. */
static condition_result evaluate(const traced_machine *state, const call *reader,
                                 const local_state *local) {
    const machine *simulator = state->simulator;
    runner *code = runner_new();
    runner_start(code, machine_setup(simulator), machine_root(simulator), reader->op);
    cset_word *answers = allocate(local->answers, sizeof *answers);
    for (size_t i = 0; i < local->answers; i++)
        answers[i] = word_named(&state->names, reader->answers.items[i]);
    runner_answer_all(code, answers, local->answers);
    free(answers);
    condition_result found = answer_predicate(code, machine_heap(simulator));
    runner_free(code);
    return found;
}

static condition_result try_state(execution_checker *self, uint32_t state, const call *reader,
                                  const local_state *local) {
    uint64_t asked = hash_more(hash_more(hash_operation(reader->op), local->hash), state);
    const map_entry *known = map_find(&self->conditions, asked);
    if (known)
        return (condition_result)known->number;
    condition_result found = evaluate(sequential_machine(self->post_states, state), reader, local);
    const solo_run *alone =
        found == CONDITION_TRUE ? sequential_run(self->post_states, state, reader->op, 0) : NULL;
    if (alone && !call_reaches(&alone->done, local->hash))
        found = CONDITION_TOO_WEAK;
    map_put(&self->conditions, asked)->number = found;
    return found;
}

typedef struct {
    condition_result worst;
    size_t state;      /* which post-state */
    operation further; /* an update after it, if that is where the condition fails */
} condition_trial;

/* The post-state itself, and each state that one more update leads to. */
static condition_trial try_around(execution_checker *self, const program *updates, uint32_t state,
                                  const call *reader, const local_state *local) {
    condition_trial found = {.worst = try_state(self, state, reader, local)};
    for (size_t i = 0; found.worst <= CONDITION_TRUE && i < updates->count; i++) {
        const solo_run *run =
            sequential_run(self->post_states, state, updates->items[i], LATER_CREATOR);
        condition_result there =
            run ? try_state(self, run->target, reader, local) : CONDITION_FALSE;
        if (there > CONDITION_TRUE)
            found = (condition_trial){there, 0, updates->items[i]};
    }
    return found;
}

static condition_trial try_post_states(execution_checker *self, const execution *run,
                                       const call *reader, const local_state *local) {
    condition_trial worst = {0};
    uint64_t subject = hash_more(hash_operations(&run->other_updates), hash_operation(reader->op));
    for (size_t i = 0; worst.worst <= CONDITION_TRUE && i < run->states.count; i++) {
        uint64_t asked = hash_more(hash_more(subject, local->hash), run->states.items[i]);
        const map_entry *known = map_find(&self->conditions, asked);
        condition_trial found =
            known && known->number <= CONDITION_TRUE
                ? (condition_trial){.worst = (condition_result)known->number}
                : try_around(self, &run->other_updates, run->states.items[i], reader, local);
        map_put(&self->conditions, asked)->number = found.worst;
        found.state = i;
        worst = found.worst > worst.worst ? found : worst;
    }
    return worst;
}

static void explain_failure(finding *of, const execution *run, const call *reader,
                            const local_state *local, condition_trial found) {
    text sentence = {0};
    text_add(&sentence, "'%s' is not a base condition", local->condition);
    if (found.worst == CONDITION_ILLEGAL) {
        text_add_string(&sentence, ". It may only READ, and must come to an end.");
    } else {
        text_add(&sentence, " for %s. It holds in %s", call_name(reader),
                 post_state_name(run, found.state));
        if (found.further.code) {
            text_add_string(&sentence, " followed by ");
            print_operation(&sentence, found.further);
        }
        text_add_string(&sentence, ", but run alone from there the reader does not reach the local "
                                   "state that it has here, after reading ");
        word_reads(&sentence, reader, local->actions);
        text_add_string(&sentence, ".");
    }
    show_accesses(of, run->calls, reader, local->actions);
    set_witness(of, local->event, local->at, &sentence);
}

finding check_base_conditions(execution_checker *self, const execution *run) {
    finding result = {0};
    ARRAY_EACH(reader, &run->readers)
        ARRAY_EACH(local, &(*reader)->states) {
            if (!local->condition)
                continue;
            condition_trial found = try_post_states(self, run, *reader, local);
            if (note_case(&result, found.worst > CONDITION_TRUE                ? VIOLATED
                                   : sequential_over_budget(self->post_states) ? UNKNOWN
                                                                               : HELD))
                explain_failure(&result, run, *reader, local, found);
            if (found.worst == CONDITION_FALSE && !result.note)
                result.note = format_string("the one at %s can be false in every post-state, and "
                                            "then gives no base point",
                                            local->at);
        }
    return result;
}
