#include "explore/executions/cycle.h"

#include "explore/executions/witness.h"

/* Why one operation must come before another: two accesses, or with none, real time. */
typedef struct {
    bool holds;
    const action *earlier, *later;
} precedence;

typedef ARRAY(size_t) vertex_list;

static precedence precedence_of(const footprint *one, const footprint *other) {
    if (one == other || other->by->end < one->by->begin)
        return (precedence){0};
    ARRAY_EACH(earlier, &one->accesses)
        for (size_t i = 0; one->by->end > other->by->begin && i < other->accesses.count; i++) {
            const action *later = other->accesses.items[i];
            if ((*earlier)->event < later->event && same_location(*earlier, later) &&
                ((*earlier)->kind == ACT_WRITE || later->kind == ACT_WRITE))
                return (precedence){true, *earlier, later};
        }
    return (precedence){.holds = one->by->end < other->by->begin};
}

/* A shortest one, in reverse; empty if there is none. */
static vertex_list cycle_through(const bool *before, size_t count, size_t start) {
    size_t *reached_from = allocate(count, sizeof *reached_from);
    vertex_list queue = {0};
    vertex_list cycle = {0};
    ARRAY_PUSH(&queue, start);
    for (size_t i = 0; i < queue.count && !reached_from[start]; i++)
        for (size_t next = 0; next < count; next++)
            if (before[queue.items[i] * count + next] && !reached_from[next]) {
                reached_from[next] = queue.items[i] + 1;
                ARRAY_PUSH(&queue, next);
            }
    for (size_t at = start; reached_from[start] && (!cycle.count || at != start);) {
        at = reached_from[at] - 1;
        ARRAY_PUSH(&cycle, at);
    }
    ARRAY_FREE(&queue);
    free(reached_from);
    return cycle;
}

static vertex_list first_cycle(const footprint_list *all) {
    bool *before = allocate(all->count * all->count, sizeof *before);
    for (size_t i = 0; i < all->count; i++)
        for (size_t j = 0; j < all->count; j++)
            before[i * all->count + j] = precedence_of(&all->items[i], &all->items[j]).holds;
    vertex_list cycle = {0};
    for (size_t start = 0; start < all->count && !cycle.count; start++)
        cycle = cycle_through(before, all->count, start);
    free(before);
    return cycle;
}

static const char *verb_of(const action *access) {
    return access->kind == ACT_WRITE ? "writes" : "reads";
}

/* The witness's event becomes the latest conflict so far. */
static void explain_precedence(finding *of, text *to, const footprint *one,
                               const footprint *other) {
    precedence reason = precedence_of(one, other);
    show_call(of, one->by);
    if (!reason.earlier || !reason.later) {
        text_add(to, " %s returns before %s begins.", call_name(one->by), call_name(other->by));
        return;
    }
    text_add(to, " %s %s ", call_name(one->by), verb_of(reason.earlier));
    word_place(to, reason.earlier);
    text_add(to, " before %s %s it.", call_name(other->by), verb_of(reason.later));
    show_event(of, reason.earlier->event);
    show_event(of, reason.later->event);
    if (reason.later->event > of->witness.event) {
        of->witness.event = reason.later->event;
        of->witness.at = reason.later->at;
    }
}

void explain_cycle(finding *of, const footprint_list *all) {
    vertex_list cycle = first_cycle(all);
    text sentence = {0};
    text_add_string(&sentence, "No serial order of the operations explains what each one reads.");
    of->witness.event = cycle.count ? 0 : ARRAY_LAST(all).by->begin;
    for (size_t i = cycle.count; i-- > 0;)
        explain_precedence(of, &sentence, &all->items[cycle.items[i]],
                           &all->items[cycle.items[i ? i - 1 : cycle.count - 1]]);
    set_witness(of, of->witness.event, of->witness.at, &sentence);
    ARRAY_FREE(&cycle);
}
