/* SVMP (Lev-Ari et al.): each update has at most a single visible mutation point, a step after
 * which a reader can do what it could not before.
 *
 * An insert that fills in a node and then links it has one such point, the link. An update that
 * writes a first name and then a last name has two, since a reader can see each.
 *
 * The update is run from the state before it, one macro step at a time, beside one reader. Layer
 * k holds every interleaving with k steps of the update. If the reader gets a sequence of
 * answers in layer k that it got in no earlier one, step k is a visible mutation point. That is
 * repeated for each reader. */
#include <string.h>

#include "engine/replay/notation.h"
#include "explore/executions/witness.h"

enum { UPDATER = 1, READER, MAX_RESTARTS = 1, MAX_STATES = 200000 };

typedef struct {
    size_t step; /* which macro step of the update, from 1 */
    action access;
    operation seen_by;
} mutation_point;

typedef ARRAY(mutation_point) point_list;

typedef struct {
    const mutation_point *points;
    size_t count;
    bool cut_short;
} visibility;

typedef ARRAY(traced_machine *) traced_list;

/* The interleavings with one reader. */
typedef struct {
    traced_pool *spares;
    map states, readings;
    bool has_new_reading; /* a reading has turned up that no shorter part of the update allows */
} interleavings;

/* Adds to `layer` the state after the thread's macro step, if that is new. */
static const traced_machine *add_successor(interleavings *self, traced_list *layer,
                                           const traced_machine *from, uint32_t thread) {
    thread_state state = machine_state(from->simulator, thread);
    if (state != THREAD_READY || machine_fault(from->simulator))
        return NULL;
    traced_machine *next = traced_pool_copy(self->spares, from);
    step_result result = traced_macro_step(next, thread, false);
    if (result == STEP_REFUSED || next->threads.items[thread].restarts > MAX_RESTARTS ||
        map_put(&self->states, traced_hash(next) + result)->number++) {
        traced_pool_put(self->spares, next);
        return NULL;
    }
    if (thread == READER)
        self->has_new_reading |=
            !map_put(&self->readings, next->threads.items[READER].history + result)->number++;
    machine_rest(next->simulator);
    ARRAY_PUSH(layer, next);
    return next;
}

static action shared_access_of(const step_summary *taken) {
    action found = {0};
    ARRAY_EACH(done, &taken->actions)
        if (is_shared(done))
            found = *done;
    return found;
}

/* Frees the layer. */
static traced_list after_update_step(interleavings *self, traced_list *layer, action *access) {
    traced_list next = {0};
    ARRAY_EACH(state, layer) {
        const traced_machine *after = add_successor(self, &next, *state, UPDATER);
        if (after && next.count == 1)
            *access = shared_access_of(&after->latest);
        traced_pool_put(self->spares, *state);
    }
    ARRAY_FREE(layer);
    return next;
}

static void add_point(point_list *found, mutation_point point) {
    ARRAY_EACH(known, found)
        if (known->step == point.step)
            return;
    ARRAY_PUSH(found, point);
}

/* False if there were too many interleavings to try them all. */
static bool try_reader(traced_pool *spares, point_list *found, const traced_machine *before,
                       operation update, operation reader) {
    interleavings self = {.spares = spares};
    traced_list layer = {0};
    ARRAY_PUSH(&layer, traced_pool_copy(spares, before));
    traced_give(layer.items[0], UPDATER, update);
    traced_give(layer.items[0], READER, reader);
    for (mutation_point point = {.seen_by = reader}; layer.count; point.step++) {
        self.has_new_reading = false;
        for (size_t i = 0; i < layer.count && self.states.count < MAX_STATES; i++)
            add_successor(&self, &layer, layer.items[i], READER);
        if (self.has_new_reading && point.step)
            add_point(found, point);
        layer = after_update_step(&self, &layer, &point.access);
    }
    bool whole = self.states.count < MAX_STATES;
    map_free(&self.states);
    map_free(&self.readings);
    return whole;
}

static const visibility *visibility_of(execution_checker *self, const program *readers,
                                       uint32_t state, operation update) {
    const traced_machine *before = sequential_machine(self->post_states, state);
    const machine *simulator = before->simulator;
    uint64_t asked =
        hash_more(SVMP, hash_heap_shape(machine_heap(simulator), machine_root(simulator)));
    map_entry *known = map_put(
        &self->memo, hash_more(asked, hash_more(hash_operations(readers), hash_operation(update))));
    if (known->pointer)
        return known->pointer;
    point_list points = {0};
    bool whole = true;
    ARRAY_EACH(reader, readers)
        whole &= try_reader(&self->spares, &points, before, update, *reader);
    for (size_t i = 0; self->mutation_points && i < points.count; i++)
        ARRAY_PUSH(self->mutation_points,
                   intern_format("%s at %s", update.code->name, points.items[i].access.at));
    visibility found = {arena_copy(&self->pool, points.items, points.count * sizeof *points.items),
                        points.count, !whole};
    ARRAY_FREE(&points);
    return known->pointer = arena_copy(&self->pool, &found, sizeof found);
}

/* The update's event for the point; its invoke if it has not got that far. */
static uint64_t explain_point(finding *of, text *to, const call *update,
                              const mutation_point *point) {
    text_add_string(to, point->access.kind == ACT_LOCKING ? "its release of " : "its store to ");
    word_place(to, &point->access);
    text_add(to, " (%s), which ", point->access.at);
    print_operation(to, point->seen_by);
    text_add_string(to, " can notice");
    size_t steps = 0;
    ARRAY_EACH(done, &update->actions)
        if (is_shared(done) && !done->implied && ++steps == point->step) {
            show_event(of, done->event);
            return done->event;
        }
    return update->begin;
}

static void explain_points(finding *of, const call *update, const visibility *found) {
    const mutation_point *first = &found->points[0];
    const mutation_point *second = &found->points[1];
    bool in_order = first->step < second->step;
    text sentence = {0};
    text_add(&sentence, "%s has %zu visible mutation points. One is ", call_name(update),
             found->count);
    explain_point(of, &sentence, update, in_order ? first : second);
    text_add_string(&sentence, "; another is ");
    uint64_t latest = explain_point(of, &sentence, update, in_order ? second : first);
    text_add_string(&sentence, ".");
    show_call(of, update);
    set_witness(of, latest, (in_order ? second : first)->access.at, &sentence);
}

finding check_svmp(execution_checker *self, const execution *run) {
    finding result = {0};
    for (size_t i = 0; i < run->updates.count; i++) {
        const call *update = run->updates.items[i];
        const visibility *found =
            visibility_of(self, &run->other_readers, run->states.items[i], update->op);
        if (note_case(&result, found->count > 1 ? VIOLATED : found->cut_short ? UNKNOWN : HELD))
            explain_points(&result, update, found);
    }
    return result;
}

static int symbol_order(const void *one, const void *other) {
    return strcmp(*(const symbol *)one, *(const symbol *)other);
}

void note_mutation_points(finding *svmp, symbol_list *points) {
    if (svmp->verdict != HELD || !points->count)
        return;
    qsort(points->items, points->count, sizeof(symbol), symbol_order);
    text note = {0};
    for (size_t i = 0; i < points->count; i++)
        if (i == 0 || points->items[i] != points->items[i - 1])
            text_add(&note, "%s%s", i ? ", " : "readers see ", points->items[i]);
    if (svmp->note)
        text_add(&note, "; %s", svmp->note);
    free(svmp->note);
    svmp->note = text_release(&note);
}
