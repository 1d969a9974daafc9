/* Visible mutation points: the steps of an update after which a reader can do what it could not
 * before. Each reader is interleaved with the update in every way. */
#include "engine/replay/notation.h"
#include "explore/executions/parts.h"

enum { UPDATER = 1, READER, MAX_RESTARTS = 1, MAX_PROBES = 200000 };

typedef struct {
    size_t stride; /* of the update, from 1 */
    action access;
    operation seen_by;
} mutation_point;

typedef struct {
    ARRAY(mutation_point) points;
    bool cut_short;
} visibility;

typedef ARRAY(traced_machine *) traced_list;

/* The interleavings with one reader. */
typedef struct {
    map states, readings;
    bool news; /* a reading has turned up that no shorter part of the update allows */
} interleavings;

/* Adds to `layer` the state after the thread's stride, if that is new. */
static const traced_machine *add_successor(interleavings *self, traced_list *layer,
                                           const traced_machine *from, uint32_t thread) {
    thread_state state = machine_state(traced_simulator(from), thread);
    if (state != THREAD_READY || machine_fault(traced_simulator(from)))
        return NULL;
    traced_machine *next = traced_copy(from);
    stride_result result = traced_stride(next, thread, false);
    if (result == STRIDE_BLOCKED || traced_restarts(next, thread) > MAX_RESTARTS ||
        map_put(&self->states, traced_hash(next) + result)->number++) {
        traced_free(next);
        return NULL;
    }
    if (thread == READER)
        self->news |= !map_put(&self->readings, traced_history(next, READER) + result)->number++;
    traced_rest(next);
    ARRAY_PUSH(layer, next);
    return next;
}

static action shared_access_of(const stride *taken) {
    action found = {0};
    ARRAY_EACH(done, &taken->actions)
        if (is_shared(done))
            found = *done;
    return found;
}

/* Frees the layer. */
static traced_list after_update_stride(interleavings *self, traced_list *layer, action *access) {
    traced_list next = {0};
    ARRAY_EACH(state, layer) {
        const traced_machine *after = add_successor(self, &next, *state, UPDATER);
        if (after && next.count == 1)
            *access = shared_access_of(traced_latest(after));
        traced_free(*state);
    }
    ARRAY_FREE(layer);
    return next;
}

static void add_point(visibility *found, mutation_point point) {
    ARRAY_EACH(known, &found->points)
        if (known->stride == point.stride)
            return;
    ARRAY_PUSH(&found->points, point);
}

static void try_reader(visibility *found, const traced_machine *before, operation update,
                       operation reader) {
    interleavings self = {0};
    traced_list layer = {0};
    ARRAY_PUSH(&layer, traced_copy(before));
    traced_give(layer.items[0], UPDATER, update);
    traced_give(layer.items[0], READER, reader);
    for (mutation_point point = {.seen_by = reader}; layer.count; point.stride++) {
        self.news = false;
        for (size_t i = 0; i < layer.count && self.states.count < MAX_PROBES; i++)
            add_successor(&self, &layer, layer.items[i], READER);
        if (self.news && point.stride)
            add_point(found, point);
        layer = after_update_stride(&self, &layer, &point.access);
    }
    found->cut_short |= self.states.count >= MAX_PROBES;
    map_free(&self.states);
    map_free(&self.readings);
}

static const visibility *visibility_of(judge *self, const program *readers, uint32_t state,
                                       operation update) {
    const machine *before = traced_simulator(sequential_probe(self->post_states, state));
    uint64_t shape = hash_heap_shape(machine_heap(before), machine_root(before));
    map_entry *known =
        map_put(&self->mutation_points,
                hash_more(shape, hash_more(hash_operations(readers), hash_operation(update))));
    if (known->pointer)
        return known->pointer;
    visibility *found = known->pointer = allocate(1, sizeof *found);
    ARRAY_EACH(reader, readers)
        try_reader(found, sequential_probe(self->post_states, state), update, *reader);
    ARRAY_EACH(point, &found->points) {
        char *words = format_string("%s at %s", update.code->name, point->access.at);
        ARRAY_PUSH(&self->points, intern(words));
        free(words);
    }
    return found;
}

/* The update's event for the point; its invoke if it has not got that far. */
static uint64_t tell_point(finding *of, text *to, const call *update, const mutation_point *point) {
    text_add_string(to, point->access.kind == ACT_LOCKING ? "its release of " : "its store to ");
    word_place(to, &point->access);
    text_add(to, " (%s), which ", point->access.at);
    print_operation(to, point->seen_by);
    text_add_string(to, " can notice");
    size_t strides = 0;
    ARRAY_EACH(done, &update->actions)
        if (is_shared(done) && !done->implied && ++strides == point->stride) {
            show_event(of, done->event);
            return done->event;
        }
    return update->begin;
}

static void tell_points(finding *of, const call *update, const visibility *found) {
    const mutation_point *first = &found->points.items[0];
    const mutation_point *second = &found->points.items[1];
    bool in_order = first->stride < second->stride;
    text sentence = {0};
    word_call(&sentence, update);
    text_add(&sentence, " has %zu visible mutation points. One is ", found->points.count);
    tell_point(of, &sentence, update, in_order ? first : second);
    text_add_string(&sentence, "; another is ");
    uint64_t latest = tell_point(of, &sentence, update, in_order ? second : first);
    text_add_string(&sentence, ".");
    show_call(of, update);
    tell_violation(of, latest, (in_order ? second : first)->access.at, &sentence);
}

finding check_svmp(judge *self, const timeline *line) {
    finding result = {0};
    for (size_t i = 0; i < line->updates.count; i++) {
        const call *update = line->updates.items[i];
        const visibility *found =
            visibility_of(self, &line->other_readers, line->states.items[i], update->op);
        if (note_case(&result, found->points.count > 1 ? VIOLATED
                               : found->cut_short      ? UNKNOWN
                                                       : HELD))
            tell_points(&result, update, found);
    }
    return result;
}

void mutation_points_free(map *points) {
    MAP_EACH(entry, points) {
        ARRAY_FREE(&((visibility *)entry->pointer)->points);
        free(entry->pointer);
    }
    map_free(points);
}
