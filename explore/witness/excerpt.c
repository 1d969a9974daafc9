#include "explore/witness/excerpt.h"

#include "sp_audit/image/wording.h"

enum { LONGEST_LAP = 64, LAPS_KEPT = 2, FEWEST_LAPS_CUT = 5, ROWS_BEFORE_SPIN = 8 };

typedef struct {
    size_t first, count; /* events; more than one are a scheme's */
    bool folds;
} excerpt_row;
typedef ARRAY(excerpt_row) excerpt_rows;

static bool is_endless(const machine *simulator, uint32_t thread) {
    const fault *faulted = machine_fault(simulator);
    return faulted ? faulted->thread == thread && faulted->kind == FAULT_RUNAWAY
                   : machine_state(simulator, thread) == THREAD_SPINNING;
}

/* How many of the last events are like the one a lap before them. Values may differ, as a count's
 * do. */
static size_t count_repeats(const event *events, const key_list *own, size_t lap) {
    size_t repeats = 0;
    for (size_t i = own->count; i-- > lap; repeats++) {
        const event *one = &events[own->items[i]], *other = &events[own->items[i - lap]];
        if (one->kind != other->kind || one->at != other->at)
            break;
    }
    return repeats;
}

/* Hides the later laps of the thread's spin. Gives the event with which it began, or `end`. */
static size_t hide_laps(const event *events, size_t end, uint32_t thread, bool *hidden) {
    key_list own = {0};
    for (size_t i = 0; i < end; i++)
        if (events[i].thread == thread)
            ARRAY_PUSH(&own, (int64_t)i);
    size_t lap = 1, length = 0;
    for (size_t tried = 1; tried <= LONGEST_LAP; tried++) {
        size_t stretch = count_repeats(events, &own, tried) + tried;
        if (stretch > length && stretch >= FEWEST_LAPS_CUT * tried) {
            lap = tried;
            length = stretch;
        }
    }
    for (size_t i = own.count - length + LAPS_KEPT * lap; i < own.count; i++)
        hidden[own.items[i]] = true;
    size_t start = length ? (size_t)own.items[own.count - length] : end;
    ARRAY_FREE(&own);
    return start;
}

/* That the scheme frees one of the algorithm's nodes is worth a row. */
static bool is_bookkeeping(const event *next, map *schemes_nodes) {
    if (next->reclaim && next->kind == EV_ALLOC)
        map_put(schemes_nodes, (uint64_t)next->node);
    return next->reclaim &&
           (next->kind != EV_FREE || map_find(schemes_nodes, (uint64_t)next->node));
}

static excerpt_rows choose_rows(const event *events, size_t end, uint64_t offending,
                                const bool *hidden) {
    excerpt_rows rows = {0};
    map schemes_nodes = {0};
    for (size_t i = 0; i < end; i++) {
        bool folds = is_bookkeeping(&events[i], &schemes_nodes) && i != offending;
        bool sets_up = !rows.count && events[i].kind != EV_INVOKE && events[i].kind != EV_CONTENTS;
        if (sets_up || (hidden[i] && i != offending))
            continue;
        excerpt_row *last = rows.count ? &ARRAY_LAST(&rows) : NULL;
        if (folds && last && last->folds && last->first + last->count == i &&
            events[last->first].thread == events[i].thread)
            last->count++;
        else
            ARRAY_PUSH(&rows, (excerpt_row){i, 1, folds});
    }
    map_free(&schemes_nodes);
    return rows;
}

static excerpt word_rows(const event *events, const excerpt_rows *rows, size_t first) {
    image memory = {0};
    excerpt lines = {0};
    for (size_t applied = 0, i = first; i < rows->count; i++) {
        excerpt_row row = rows->items[i];
        problem ignored;
        while (applied <= row.first)
            image_apply(&memory, &events[applied++], NULL, &ignored);
        const event *shown = &events[row.first];
        text words = {0};
        if (row.count > 1)
            text_add(&words, "(%zu steps of reclamation)", row.count);
        else
            word_event(&words, &memory, shown);
        ARRAY_PUSH(&lines,
                   (excerpt_line){row.first, shown->thread, row.count > 1 ? EV_OTHER : shown->kind,
                                  row.count > 1 ? NULL : shown->at, text_release(&words)});
    }
    image_free(&memory);
    return lines;
}

excerpt last_rows(const recording *run, size_t end, uint64_t offending, size_t most) {
    const machine *simulator = recording_machine(run);
    const event *events = recording_events(run)->items;
    bool *hidden = allocate(end + 1, sizeof *hidden);
    size_t spin_start = end;
    for (uint32_t thread = 0; thread < machine_threads(simulator); thread++) {
        size_t start = is_endless(simulator, thread) ? hide_laps(events, end, thread, hidden) : end;
        spin_start = start < spin_start ? start : spin_start;
    }
    excerpt_rows rows = choose_rows(events, end, offending, hidden);
    size_t first = rows.count > most ? rows.count - most : 0;
    for (size_t row = 0; row < rows.count && row < first + ROWS_BEFORE_SPIN; row++)
        if (rows.items[row].first >= spin_start)
            first = row > ROWS_BEFORE_SPIN ? row - ROWS_BEFORE_SPIN : 0;
    excerpt lines = word_rows(events, &rows, first);
    ARRAY_FREE(&rows);
    free(hidden);
    return lines;
}

static void word_request(const machine *simulator, uint32_t thread, event_kind kind, text *words) {
    const cset_request *request = machine_request(simulator, thread);
    text_add(words, "%s ", event_kind_name(kind));
    if (machine_view(simulator, thread).next.field)
        memory_name(machine_memory(simulator), request, words);
    else if (heap_holds(machine_heap(simulator), request->address))
        heap_name_node(machine_heap(simulator), node_at(request->address), words);
    else if (kind != EV_ALLOC)
        text_add_string(words,
                        check_reference(request->address, 0) == NULL_REFERENCE ? "null" : "?");
    text_add_string(words, kind == EV_ALLOC ? "" : " ");
}

void add_pending_row(const recording *run, uint32_t thread, witness *told) {
    const machine *simulator = recording_machine(run);
    const fault *faulted = machine_fault(simulator);
    const cset_request *request = machine_request(simulator, thread);
    thread_view view = machine_view(simulator, thread);
    event_kind kind = !request                      ? EV_CONTENTS
                      : view.next.kind == EV_RETURN ? EV_OTHER
                                                    : view.next.kind;
    text words = {0};
    if (!request)
        text_add_string(&words, "contents ");
    else if (kind != EV_OTHER)
        word_request(simulator, thread, kind, &words);
    text_add_string(&words, is_endless(simulator, thread) ? "(for ever)"
                            : !faulted                    ? "(waits)"
                            : kind == EV_OTHER            ? "(crashes)"
                                                          : "(faults)");
    ARRAY_PUSH(&told->pending,
               (excerpt_line){recording_events(run)->count, thread, kind,
                              faulted ? faulted->at : view.next.at, text_release(&words)});
}
