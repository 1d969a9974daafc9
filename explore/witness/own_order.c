/* The auditor knows a set's operations. For any others, the machine's history is put to the
 * search's own judge. */
#include "explore/state/specification.h"
#include "explore/state/state.h"
#include "explore/witness/parts.h"
#include "sp_audit/wording.h"

typedef struct {
    search_context context;
    search_state *scratch;
    pool_id history;
    size_t begun[MAX_SEARCH_THREADS]; /* operations of each thread */
} judgement;

static bool begin(judgement *self, const scenario *scene) {
    problem ignored;
    if (!search_context_init(&self->context, &(search_options){.scene = *scene}, &ignored))
        return false;
    self->context.tracks_history = true;
    self->context.code = automaton_new(&self->context.start, false);
    self->scratch = state_new(&self->context);
    machine *built = machine_new(&scene->start, (event_sink){0}, &ignored);
    packed_state first = {0};
    if (built && state_import(self->scratch, built))
        state_pack(self->scratch, first.parts, NULL);
    machine_free(built);
    return (self->history = first.parts[PART_HISTORY]);
}

static cset_result result_of(trace_value value) {
    return value.kind == VALUE_BOOLEAN   ? BOOLEAN_RESULT(value.number)
           : value.kind == VALUE_INTEGER ? INTEGER_RESULT(value.number)
                                         : NO_RESULT;
}

static bool explains(judgement *self, const scenario *scene, const event *next) {
    linearizability_monitor *judge = state_historian(self->scratch);
    unsigned thread = next->thread - 1;
    uint64_t contents = 0;
    switch (next->kind) {
    case EV_INVOKE:
        self->history = history_invoke(
            judge, self->history, thread,
            menu_place(&self->context, scene->programs.items[thread].items[self->begun[thread]++]));
        return self->history;
    case EV_RETURN:
        return (self->history =
                    history_return(judge, self->history, thread, result_of(next->value)));
    case EV_CONTENTS:
        for (size_t i = 0; i < next->key_count; i++)
            contents |= key_bit(&self->context, next->keys[i]);
        return history_allows(&self->context, self->history, contents);
    default:
        return true;
    }
}

static witness tell(const judgement *self, const scenario *scene, const recording *run,
                    const event *offender) {
    text story = {0};
    if (offender->kind == EV_CONTENTS) {
        text_add(&story, "the final contents are what");
    } else {
        unsigned thread = offender->thread - 1;
        text_add(&story, "%s's ", thread_name(offender->thread).letters);
        print_operation(&story, scene->programs.items[thread].items[self->begun[thread] - 1]);
        text_add(&story, " returned ");
        word_value(&story, &(image){0}, offender->value);
        text_add(&story, ", which");
    }
    text_add(&story, " no order of the operations gives when they run one at a time");
    witness told = witness_at_end(run, NULL, &story);
    told.event = (uint64_t)(offender - recording_events(run)->items);
    return told;
}

bool confirm_disorder(const scenario *scene, const recording *run, witness *told) {
    judgement job = {0};
    const event *offender = NULL;
    if (begin(&job, scene))
        ARRAY_EACH(next, recording_events(run))
            if (!offender && !explains(&job, scene, next))
                offender = next;
    bool violated = offender && !job.context.unjudged;
    if (violated && told)
        *told = tell(&job, scene, run, offender);
    state_free(job.scratch);
    search_context_free(&job.context);
    return violated;
}
