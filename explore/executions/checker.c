#include "explore/executions/checker.h"

#include <assert.h>

#include "explore/executions/baseline.h"
#include "explore/executions/witness.h"
#include "explore/scenario/scenario.h"
#include "sp_audit/image/wording.h"

enum { MAX_CALLS = 1000 };

/* Each field's value as set up, by hash_location; or else just by the field's name. */
static map collect_fields(const setup *start, bool by_location) {
    map found = {0};
    problem ignored;
    traced_machine *fresh = traced_new(start, &ignored);
    const name_table *names = fresh ? &fresh->names : &(name_table){0};
    for (uint32_t number = 1; number <= names->count; number++) {
        const heap_node *node = heap_node_at(machine_heap(fresh->simulator), number);
        for (uint32_t word = 0; word < node->word_count; word++) {
            action place = {.node = names->items[number - 1].name,
                            .field = field_name(layout_field(node->layout, word), word)};
            map_put(&found, by_location ? hash_location(&place) : (uintptr_t)place.field)->number =
                hash_named_word(names, node->words[word]);
        }
    }
    traced_free(fresh);
    return found;
}

static void choose_baseline(execution_checker *self) {
    const cset_algorithm *algorithm = self->start.algorithm;
    const cset_algorithm *baseline = sequential_code_for(algorithm);
    self->follows = baseline && follows_baseline(algorithm, baseline);
    self->baseline = self->follows ? baseline : algorithm;
    int64_t key = 1;
    setup sample = {.algorithm = self->baseline, .initial = {&key, 1, 1}};
    if (self->follows)
        self->data_fields = collect_fields(&sample, false);
}

execution_checker *execution_checker_new(const setup *start, const key_list *keys) {
    execution_checker *self = allocate(1, sizeof *self);
    self->start = setup_copy(start);
    ARRAY_COPY(&self->keys, keys);
    ARRAY_EACH(key, &start->initial)
        ARRAY_PUSH(&self->keys, *key);
    sort_keys(&self->keys);
    choose_baseline(self);
    self->initial_values = collect_fields(start, true);
    self->specification = self->reachable = sequential_new(start, &self->keys);
    self->post_states = sequential_new(start, NULL);
    if (start->algorithm->set_operations && !start->algorithm->operations) {
        setup plain = {baseline_of_structure(CSET_LIST, false), .initial = start->initial};
        self->specification = sequential_new(&plain, &self->keys);
    }
    return self;
}

void execution_checker_forget_post_states(execution_checker *self) {
    sequential_free(self->post_states);
    self->post_states = sequential_new(&self->start, NULL);
    map_clear(&self->conditions);
}

void execution_checker_free(execution_checker *self) {
    if (!self)
        return;
    if (self->specification != self->reachable)
        sequential_free(self->specification);
    sequential_free(self->reachable);
    sequential_free(self->with_more_keys);
    ARRAY_FREE(&self->more_keys);
    sequential_free(self->post_states);
    traced_pool_free(&self->spares);
    arena_free(&self->pool);
    map_free(&self->memo);
    map_free(&self->conditions);
    map_free(&self->initial_values);
    map_free(&self->data_fields);
    ARRAY_FREE(&self->keys);
    setup_free(&self->start);
    free(self);
}

static void decline(property_set declined, finding *findings, verdict found, const char *note) {
    PROPERTY_EACH(id, declined)
        findings[id] = (finding){.verdict = found, .note = copy_string(note)};
}

static bool writes_shared_memory(const call *one) {
    ARRAY_EACH(done, &one->actions)
        if (done->kind == ACT_WRITE && done->published)
            return true;
    return false;
}

/* They take the execution's keys and the least key that it lacks. Readers also take one that is
 * above all of those. */
static void choose_other_operations(const execution_checker *self, execution *run) {
    key_list keys;
    ARRAY_COPY(&keys, &self->start.initial);
    ARRAY_EACH(each, run->calls)
        if (each->op.code->takes_key)
            ARRAY_PUSH(&keys, each->op.key);
    add_spare_keys(&keys, 1);
    run->other_updates = possible_operations(self->start.algorithm, &keys, false);
    int64_t beyond = ARRAY_LAST(&keys) + 1;
    ARRAY_PUSH(&keys, beyond);
    run->other_readers = possible_operations(self->start.algorithm, &keys, true);
    ARRAY_FREE(&keys);
}

/* Fills in what the base-point properties need, or says why the execution is outside their model.
 */
static bool order_updates(execution_checker *self, execution *run, problem *why) {
    ARRAY_PUSH(&run->states, 0);
    ARRAY_EACH(next, run->calls) {
        if (is_reader(next) && writes_shared_memory(next))
            return FAIL(why, "needs readers that only read, but %s writes", call_name(next));
        if (is_reader(next)) {
            ARRAY_PUSH(&run->readers, next);
            continue;
        }
        if (run->updates.count && ARRAY_LAST(&run->updates)->end > next->begin)
            return FAIL(why, "needs one update at a time, but %s overlaps %s", call_name(next),
                        call_name(ARRAY_LAST(&run->updates)));
        const solo_run *alone =
            sequential_run(self->post_states, ARRAY_LAST(&run->states), next->op, next->creator);
        if (!alone || !has_returned(&alone->done))
            return FAIL(why, "needs the state after each update, but %s %s", call_name(next),
                        alone ? "does not end when it runs alone" : "is past the budget");
        ARRAY_PUSH(&run->updates, next);
        ARRAY_PUSH(&run->states, alone->target);
    }
    choose_other_operations(self, run);
    return true;
}

static execution_check *const checks[PROPERTY_COUNT] = {[LINEARIZABILITY] = check_linearizability,
                                                        SERIAL_ROWS(PROPERTY_CHECKER)
                                                            BASE_POINT_ROWS(PROPERTY_CHECKER)};

void check_execution(execution_checker *self, const call_list *calls, property_set wanted,
                     finding *findings) {
    if (self->start.reclaim != RECLAIM_NEVER || !self->reachable || !self->specification) {
        decline(wanted, findings, UNTESTED, "needs a run without a reclamation scheme");
        return;
    }
    if (calls->count > MAX_CALLS) {
        decline(wanted, findings, UNKNOWN, "the run has more than 1,000 operations");
        return;
    }
    execution run = {.calls = calls, .findings = findings};
    problem why;
    if (wanted & BASE_POINT_PROPERTIES && !order_updates(self, &run, &why)) {
        decline(wanted & BASE_POINT_PROPERTIES, findings, UNTESTED, why.message);
        wanted &= ~BASE_POINT_PROPERTIES;
    }
    PROPERTY_EACH(id, wanted) {
        assert(checks[id]);
        findings[id] = checks[id](self, &run);
    }
    ARRAY_FREE(&run.updates);
    ARRAY_FREE(&run.readers);
    ARRAY_FREE(&run.states);
    ARRAY_FREE(&run.other_updates);
    ARRAY_FREE(&run.other_readers);
}

/* Plays the run again on a traced machine. Adds the keys of its operations to `keys`. */
static call_list calls_of_run(const recording *run, key_list *keys) {
    call_list calls = {0};
    problem ignored;
    traced_machine *again = traced_new(machine_setup(recording_machine(run)), &ignored);
    if (!again)
        return calls;
    again->calls = &calls;
    for (size_t i = 0; i < recording_position(run); i++) {
        const log_entry *entry = recording_entry(run, i);
        if (entry->kind == ENTRY_GIVE)
            traced_give(again, entry->thread, entry->op);
        else if (entry->kind == ENTRY_STEP)
            traced_step_with(again, entry->thread, entry->choice);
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

void check_recording(const recording *run, const char *trace, property_set wanted,
                     algorithm_report *result) {
    key_list keys = {0};
    call_list calls = calls_of_run(run, &keys);
    setup alone = *machine_setup(recording_machine(run));
    alone.model = MODEL_SC;
    execution_checker *checker = execution_checker_new(&alone, &keys);
    symbol_list points = {0};
    checker->mutation_points = &points;
    PROPERTY_EACH(id, wanted) {
        finding_free(&result->findings[id]);
        result->findings[id] = (finding){0};
    }
    check_execution(checker, &calls, wanted, result->findings);
    result->checked |= wanted;
    PROPERTY_EACH(id, wanted) {
        result->findings[id].witness.trace = intern(trace);
        word_excerpt(&result->findings[id].witness.nearby, recording_events(run));
    }
    note_mutation_points(&result->findings[SVMP], &points);
    ARRAY_FREE(&points);
    execution_checker_free(checker);
    call_list_free(&calls);
    ARRAY_FREE(&keys);
}
