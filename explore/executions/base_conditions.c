/* Each BASE_CONDITION against the paper's Definition 1: from any state where it holds, the reader
 * run alone reaches the local state at which it stands. */
#include "algos/cset/annotations.h"
#include "engine/fiber/runner.h"
#include "engine/replay/notation.h"
#include "explore/executions/parts.h"

enum { MAX_REQUESTS = 1000000 };
#define LATER_MAKER UINT32_MAX

typedef enum { CONDITION_FALSE, CONDITION_TRUE, CONDITION_TOO_WEAK, CONDITION_ILLEGAL } outcome;

/* A node that this memory lacks makes the predicate false. */
static outcome answer_predicate(runner *code, const heap *memory) {
    const cset_request *request = runner_answer(code, 1);
    for (int left = MAX_REQUESTS; left; left--) {
        heap_place place;
        problem ignored;
        cset_word answer = 0;
        if (request->action == CSET_DO_NOTE && request->value == CSET_NOTE_TRUTH)
            return request->expect ? CONDITION_TRUE : CONDITION_FALSE;
        if (request->action == CSET_DO_READ) {
            if (!heap_locate(memory, request->address, &place, &ignored))
                return CONDITION_FALSE;
            answer = heap_node_at(memory, place.node)->words[place.word];
        } else if (request->action != CSET_DO_ENTER_LOOP && request->action != CSET_DO_ROUND &&
                   request->action != CSET_DO_NOTE) {
            break;
        }
        request = runner_answer(code, answer);
    }
    return CONDITION_ILLEGAL;
}

/* The reader runs again on the answers that it had, which brings back its variables. The predicate
 * then reads from the other state. */
static outcome evaluate(const traced_machine *state, const call *reader, const local_state *local) {
    const machine *simulator = traced_simulator(state);
    runner *code = runner_new();
    runner_start(code, machine_setup(simulator), machine_root(simulator), reader->op);
    for (size_t i = 0; i < local->answers; i++)
        runner_answer(code, word_named(traced_names(state), reader->answers.items[i]));
    outcome found = answer_predicate(code, machine_heap(simulator));
    runner_free(code);
    return found;
}

static outcome try_state(judge *self, uint32_t state, const call *reader,
                         const local_state *local) {
    outcome found = evaluate(sequential_probe(self->post_states, state), reader, local);
    const solo_run *alone =
        found == CONDITION_TRUE ? sequential_run(self->post_states, state, reader->op, 0) : NULL;
    return alone && !call_reaches(&alone->done, local->hash) ? CONDITION_TOO_WEAK : found;
}

typedef struct {
    outcome worst;
    size_t state;      /* of the timeline */
    operation further; /* an update after it, if that is where the condition fails */
} condition_trial;

/* The post-state itself, and each state that one more update leads to. */
static condition_trial try_around(judge *self, const program *updates, uint32_t state,
                                  const call *reader, const local_state *local) {
    condition_trial found = {.worst = try_state(self, state, reader, local)};
    for (size_t i = 0; found.worst <= CONDITION_TRUE && i < updates->count; i++) {
        const solo_run *run =
            sequential_run(self->post_states, state, updates->items[i], LATER_MAKER);
        outcome there = run ? try_state(self, run->target, reader, local) : CONDITION_FALSE;
        if (there > CONDITION_TRUE)
            found = (condition_trial){there, 0, updates->items[i]};
    }
    return found;
}

static condition_trial try_timeline(judge *self, const timeline *line, const call *reader,
                                    const local_state *local) {
    condition_trial worst = {0};
    uint64_t subject = hash_more(hash_operations(&line->other_updates), hash_operation(reader->op));
    for (size_t i = 0; worst.worst <= CONDITION_TRUE && i < line->states.count; i++) {
        uint64_t asked = hash_more(hash_more(subject, local->hash), line->states.items[i]);
        const map_entry *known = map_find(&self->conditions, asked);
        condition_trial found =
            known && known->number <= CONDITION_TRUE
                ? (condition_trial){.worst = (outcome)known->number}
                : try_around(self, &line->other_updates, line->states.items[i], reader, local);
        map_put(&self->conditions, asked)->number = found.worst;
        found.state = i;
        worst = found.worst > worst.worst ? found : worst;
    }
    return worst;
}

static void tell_failure(finding *of, const timeline *line, const call *reader,
                         const local_state *local, condition_trial found) {
    text sentence = {0};
    text_add(&sentence, "'%s' is not a base condition", local->condition);
    if (found.worst == CONDITION_ILLEGAL) {
        text_add_string(&sentence, ". It may only READ, and must come to an end.");
    } else {
        text_add_string(&sentence, " for ");
        word_call(&sentence, reader);
        text_add_string(&sentence, ". It holds in ");
        word_post_state(&sentence, line, found.state);
        if (found.further.code) {
            text_add_string(&sentence, " followed by ");
            print_operation(&sentence, found.further);
        }
        text_add_string(&sentence, ", but run alone from there the reader does not reach the local "
                                   "state that it has here, after reading ");
        word_reads(&sentence, reader, local->actions);
        text_add_string(&sentence, ".");
    }
    show_accesses(of, line->calls, reader, local->actions);
    tell_violation(of, local->event, local->at, &sentence);
}

finding check_base_conditions(judge *self, const timeline *line) {
    finding result = {0};
    ARRAY_EACH(reader, &line->readers)
        ARRAY_EACH(local, &(*reader)->states) {
            if (!local->condition)
                continue;
            condition_trial found = try_timeline(self, line, *reader, local);
            if (note_case(&result, found.worst > CONDITION_TRUE             ? VIOLATED
                                   : sequential_is_spent(self->post_states) ? UNKNOWN
                                                                            : HELD))
                tell_failure(&result, line, *reader, local, found);
            if (found.worst == CONDITION_FALSE && !result.note)
                result.note = format_string("the one at %s can be false in every post-state, and "
                                            "then gives no base point",
                                            local->at);
        }
    return result;
}
