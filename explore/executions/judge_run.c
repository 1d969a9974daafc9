/* Judging a recorded run: it is played again on a probe, which tells what each operation did. */
#include "explore/executions/judge.h"
#include "explore/traced/machine.h"
#include "report/properties.h"
#include "sp_audit/wording.h"

static call_list calls_of_run(const recording *run, key_list *keys) {
    call_list calls = {0};
    problem ignored;
    traced_machine *again = traced_new(machine_setup(recording_machine(run)), &ignored);
    if (!again)
        return calls;
    traced_record(again, &calls);
    for (size_t i = 0; i < recording_position(run); i++) {
        const log_entry *entry = recording_entry(run, i);
        if (entry->kind == ENTRY_GIVE)
            traced_give(again, entry->thread, entry->op);
        else if (entry->kind == ENTRY_STEP)
            traced_step(again, entry->thread);
        else
            traced_contents(again, NULL);
        if (entry->kind == ENTRY_GIVE && entry->op.code->takes_key)
            ARRAY_PUSH(keys, entry->op.key);
    }
    traced_free(again);
    return calls;
}

static void word_excerpt(excerpt *lines, const event_list *events) {
    image memory = {0};
    size_t applied = 0;
    ARRAY_EACH(line, lines) {
        problem ignored;
        while (applied <= line->index)
            image_apply(&memory, &events->items[applied++], NULL, &ignored);
        const event *shown = &events->items[line->index];
        text words = {0};
        word_event(&words, &memory, shown);
        *line = (excerpt_line){line->index, shown->thread, shown->kind, shown->at,
                               text_release(&words)};
    }
    image_free(&memory);
}

void judge_run(const recording *run, const char *trace, property_set wanted,
               algorithm_report *result) {
    key_list keys = {0};
    call_list calls = calls_of_run(run, &keys);
    judge *judging = judge_new(machine_setup(recording_machine(run)), &keys);
    PROPERTY_EACH(id, wanted) {
        finding_free(&result->findings[id]);
        result->findings[id] = (finding){0};
    }
    judge_calls(judging, &calls, wanted, result->findings);
    result->checked |= wanted;
    PROPERTY_EACH(id, wanted) {
        result->findings[id].witness.trace = intern(trace);
        word_excerpt(&result->findings[id].witness.nearby, recording_events(run));
    }
    symbol_list points = {0};
    judge_list_points(judging, &points);
    note_mutation_points(&result->findings[SVMP], &points);
    ARRAY_FREE(&points);
    judge_free(judging);
    call_list_free(&calls);
    ARRAY_FREE(&keys);
}
