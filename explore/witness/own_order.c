/* Confirms a violation of linearizability among operations that the auditor does not know. The
 * machine's history is put to the general checker, against the algorithm's own code run alone. It
 * is asked again at each return, so the witness names the first that cannot be explained, whatever
 * the operations still running go on to return. */
#include "explore/witness/own_order.h"

#include "explore/state/specification.h"
#include "explore/witness/run_audit.h"
#include "report/wording.h"
#include "spec/order.h"

enum { MAX_TRIES = 20000000 };

/* False if the scenario is beyond a search. Free the context either way. */
static bool find_initial_state(own_code_spec *own, search_context *context, const scenario *scene,
                               spec_state *initial) {
    problem ignored;
    if (!search_context_init(context, &(search_options){.scene = *scene}, &ignored))
        return false;
    context->code = automaton_new(&context->start, false);
    own_code_init(own, context);
    own->scratch = state_new(context);
    machine *built = machine_new(&scene->start, (event_sink){0}, &ignored);
    bool imported = built && state_import(own->scratch, built);
    machine_free(built);
    if (!imported || context->unjudged)
        return false;
    packed_state first;
    state_pack(own->scratch, first.parts, NULL);
    *initial = own_code_initial_state(own, &scene->start, first.parts[PART_LINKED]);
    return true;
}

/* The first call whose return no order explains, or NULL. */
static const recorded_call *find_offender(order_problem *asked, const scenario *scene,
                                          const event_list *events) {
    size_t begun[MAX_SEARCH_THREADS] = {0}, latest[MAX_SEARCH_THREADS] = {0};
    for (size_t index = 0; index < events->count; index++) {
        const event *next = &events->items[index];
        unsigned thread = next->thread - 1;
        recorded_call *ended = NULL;
        if (next->kind == EV_INVOKE) {
            operation op = scene->programs.items[thread].items[begun[thread]++];
            latest[thread] = asked->calls.count;
            ARRAY_PUSH(&asked->calls, (recorded_call){{op.code, op.key},
                                                      next->thread,
                                                      index,
                                                      NEVER_RETURNED,
                                                      {.kind = VALUE_UNKNOWN},
                                                      .optional = true});
        } else if (next->kind == EV_RETURN) {
            ended = &asked->calls.items[latest[thread]];
            *ended = (recorded_call){ended->made, next->thread, ended->invoked, index,
                                     .result = next->value};
        } else if (next->kind == EV_CONTENTS) {
            spec_state seen = {(int64_t *)next->keys, next->key_count, 0};
            ARRAY_PUSH(&asked->calls, (recorded_call){.invoked = index, index, .contents = seen});
            ended = &ARRAY_LAST(&asked->calls);
        }
        if (ended && find_order(asked, NULL) == VIOLATED)
            return ended;
    }
    return NULL;
}

static witness tell(const recording *run, const recorded_call *offender) {
    text sentence = {0};
    if (is_contents_call(offender)) {
        text_add(&sentence, "the final contents are what");
    } else {
        text_add(&sentence, "%s's ", thread_name(offender->thread).letters);
        print_operation(&sentence, (operation){offender->made.operation, offender->made.argument});
        text_add(&sentence, " returned ");
        word_plain_value(&sentence, offender->result);
        text_add(&sentence, ", which");
    }
    text_add(&sentence, " no order of the operations gives when they run one at a time");
    witness told = witness_at_end(run, NULL, &sentence);
    told.event = offender->returned;
    return told;
}

bool confirm_own_order(const scenario *scene, const recording *run, witness *told) {
    search_context context;
    own_code_spec own = {0};
    order_problem asked = {&own.spec, .rule = REAL_TIME_ORDER, .max_tries = MAX_TRIES};
    const recorded_call *offender = find_initial_state(&own, &context, scene, &asked.initial)
                                        ? find_offender(&asked, scene, recording_events(run))
                                        : NULL;
    bool violated = offender != NULL;
    if (violated && told)
        *told = tell(run, offender);
    ARRAY_FREE(&asked.calls);
    ARRAY_FREE(&asked.initial);
    state_free(own.scratch);
    search_context_free(&context);
    return violated;
}
