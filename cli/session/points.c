#include "cli/session/points.h"

#include <string.h>

#include "cli/common/json.h"
#include "cli/session/code_places.h"
#include "cli/view/picture/scene.h"

typedef struct {
    char *words, *identity; /* NULL while it has no value */
} watched_value;

struct point_watch {
    move *made;
    scene names;
    bool needs_probes;
    thread_probe *probes[MAX_THREADS]; /* of running operations */
    watched_value *values;             /* by point */
};

debug_point *add_point(session *current, debug_point point) {
    point.number = ++current->debugging.last_number;
    ARRAY_PUSH(&current->debugging.points, point);
    return &ARRAY_LAST(&current->debugging.points);
}

void remove_point(session *current, debug_point *point) {
    for (; point != &ARRAY_LAST(&current->debugging.points); point++)
        point[0] = point[1];
    current->debugging.points.count--;
}

void word_point(text *to, const debug_point *point) {
    static const char *const forms[][2] = {[BREAKPOINT] = {"breakpoint", "at"},
                                           [WATCHPOINT] = {"watchpoint", "on"},
                                           [DISPLAYED_VALUE] = {"display", "of"},
                                           [DISPLAYED_VIEW] = {"display", "of"}};
    text_add(to, "%s %u %s %s", forms[point->kind][0], point->number, forms[point->kind][1],
             point->what);
    if (point->one_thread)
        text_add(to, ", for %s", thread_name(point->thread).letters);
}

bool evaluate_now(const session *current, const uint32_t *thread, const char *expression,
                  evaluation *result, word_list *pending, problem *why) {
    const machine *running = session_machine(current);
    const event_list *events = session_events(current);
    scene now = scene_after(session_header(current), events, events->count);
    thread_probe *probe = running && thread ? probe_thread(running, *thread) : NULL;
    viewpoint from = {&now.memory, running, .probe = probe};
    bool sound = evaluate(&from, expression, result, why);
    if (sound && pending)
        tell_pending(&from, result, pending);
    probe_free(probe);
    scene_free(&now);
    return sound;
}

/* Watchpoints. */

static char *render(const point_watch *self, const debug_point *point, bool with_ids) {
    const machine *running = session_machine(self->made->current);
    bool is_running = point->one_thread && running && machine_request(running, point->thread);
    viewpoint from = {&self->names.memory, running, is_running ? self->probes[point->thread] : NULL,
                      with_ids};
    evaluation result;
    if (!evaluate(&from, point->what, &result, &(problem){0}))
        return NULL;
    return text_release(&result.value);
}

static watched_value value_now(const point_watch *self, const debug_point *point) {
    return (watched_value){render(self, point, false), render(self, point, true)};
}

static void forget_value(watched_value *value) {
    free(value->words);
    free(value->identity);
}

/* A variable that is out of scope keeps the value that it was last seen with. */
static bool has_changed(point_watch *self, const debug_point *point, watched_value *before,
                        uint32_t thread) {
    watched_value now = value_now(self, point);
    bool same = now.identity && before->identity
                    ? strcmp(now.identity, before->identity) == 0
                    : !now.words && (!before->words || point->one_thread);
    if (same) {
        forget_value(&now);
        return false;
    }
    bool is_namesake = now.words && before->words && strcmp(now.words, before->words) == 0;
    move_remark(self->made, STATUS_FINE, "watchpoint %u: %s changed %s from %s to %s%s",
                point->number, thread_name(thread).letters, point->what,
                before->words ? before->words : "no value", is_namesake ? "another " : "",
                now.words ? now.words : "no value");
    forget_value(before);
    *before = now;
    return true;
}

/* Breakpoints. */

static bool came_to(const point_watch *self, uint32_t thread, symbol line, size_t first_event) {
    const event_list *events = session_events(self->made->current);
    if (self->made->current->record) {
        for (size_t i = first_event; i < events->count; i++)
            if (source_position(events->items[i].at) == line)
                return true;
        return false;
    }
    ARRAY_EACH(reached, &self->probes[thread]->lines)
        if (*reached == line)
            return true;
    return false;
}

static void tell_breakpoint(move *made, const debug_point *point, uint32_t thread) {
    code_place place = place_of_thread(made->current, thread);
    const thread_label name = thread_name(thread);
    if (made->current->record || !place.line)
        move_remark(made, STATUS_FINE, "breakpoint %u: %s has passed %s%s", point->number,
                    name.letters, point->what,
                    made->current->record || machine_request(session_machine(made->current), thread)
                        ? ""
                        : ", and has returned");
    else if (place_name(place) == point->what)
        move_remark(made, STATUS_FINE, "breakpoint %u: %s is at %s", point->number, name.letters,
                    point->what);
    else
        move_remark(made, STATUS_FINE, "breakpoint %u: %s came to %s; its next access is at %s",
                    point->number, name.letters, point->what, place_name(place));
}

static void tell_line(move *made, uint32_t thread) {
    code_place place = place_of_thread(made->current, thread);
    source_file file;
    if (made->current->record || !place.line ||
        !open_place(made->current, place, &file, &(problem){0}))
        return;
    word_list words =
        split_words(place.line <= file.lines.count ? file.lines.items[place.line - 1] : "", " \t");
    char *code = join_words(&words, 0);
    move_remark(made, STATUS_FINE, "%zu▶ %s", place.line, code);
    free(code);
    word_list_free(&words);
    source_free(&file);
}

/* The move. */

/* Whether any of them may have changed memory. */
static bool take_new_events(point_watch *self) {
    const event_list *events = session_events(self->made->current);
    bool may_change = false;
    while (self->names.events < events->count) {
        may_change |= events->items[self->names.events].kind != EV_READ;
        scene_take(&self->names, &events->items[self->names.events]);
    }
    return may_change;
}

static bool meets(point_watch *self, size_t index, uint32_t thread, size_t first_event,
                  bool may_change) {
    const debug_point *point = &self->made->current->debugging.points.items[index];
    bool is_own = point->one_thread && point->thread == thread;
    if (point->kind == WATCHPOINT)
        return (may_change || is_own) && has_changed(self, point, &self->values[index], thread);
    if (point->kind != BREAKPOINT || (point->one_thread && !is_own) ||
        !came_to(self, thread, point->what, first_event))
        return false;
    tell_breakpoint(self->made, point, thread);
    return true;
}

bool points_pause(point_watch *self, uint32_t thread) {
    if (!self)
        return false;
    session *current = self->made->current;
    const machine *running = self->needs_probes ? session_machine(current) : NULL;
    if (running) {
        if (self->probes[thread])
            self->probes[thread]->lines.count = 0;
        else
            self->probes[thread] = probe_new(running, thread);
        probe_follow(self->probes[thread], running);
    }
    size_t first_event = self->names.events;
    bool may_change = take_new_events(self), pauses = false, breaks = false;
    for (size_t i = 0; i < current->debugging.points.count; i++) {
        if (!meets(self, i, thread, first_event, may_change))
            continue;
        current->debugging.points.items[i].hits++;
        cJSON *numbers = pauses ? cJSON_GetObjectItem(self->made->json, "points")
                                : cJSON_AddArrayToObject(self->made->json, "points");
        cJSON_AddItemToArray(numbers,
                             cJSON_CreateNumber(current->debugging.points.items[i].number));
        pauses = true;
        breaks |= current->debugging.points.items[i].kind == BREAKPOINT;
    }
    if (breaks)
        tell_line(self->made, thread);
    if (running && !machine_request(running, thread)) {
        probe_free(self->probes[thread]);
        self->probes[thread] = NULL;
    }
    return pauses;
}

static bool pause_scheduler(void *self, uint32_t thread) {
    return points_pause(self, thread);
}

point_watch *points_begin(move *made) {
    session *current = made->current;
    const machine *running = session_machine(current);
    bool may_stop = false, needs_probes = false;
    ARRAY_EACH(point, &current->debugging.points) {
        may_stop |= point->kind == BREAKPOINT || point->kind == WATCHPOINT;
        needs_probes |= point->kind == BREAKPOINT || point->one_thread;
    }
    if (!may_stop)
        return NULL;
    point_watch *self = allocate(1, sizeof *self);
    self->made = made;
    self->needs_probes = needs_probes;
    self->names = scene_after(session_header(current), session_events(current), made->first_event);
    for (uint32_t thread = 0; running && needs_probes && thread < machine_threads(running);
         thread++)
        self->probes[thread] = probe_thread(running, thread);
    self->values = allocate(current->debugging.points.count, sizeof *self->values);
    ARRAY_EACH(point, &current->debugging.points)
        if (point->kind == WATCHPOINT)
            self->values[point - current->debugging.points.items] = value_now(self, point);
    if (running)
        recording_set_watcher(current->run, (step_watcher){pause_scheduler, self});
    return self;
}

void points_end(point_watch *self) {
    if (!self)
        return;
    session *current = self->made->current;
    if (current->run)
        recording_set_watcher(current->run, (step_watcher){0});
    for (size_t i = 0; i < current->debugging.points.count; i++)
        forget_value(&self->values[i]);
    for (size_t i = 0; i < MAX_THREADS; i++)
        probe_free(self->probes[i]);
    free(self->values);
    scene_free(&self->names);
    free(self);
}
