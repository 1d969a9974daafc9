#include "cli/view/event_lines.h"

#include <string.h>

#include "base/parallel.h"
#include "cli/common/json.h"
#include "cli/common/terminal.h"
#include "cli/view/picture/scene.h"
#include "sp_audit/image/wording.h"

enum { KIND_WIDTH = 7, WORDS_WIDTH = 34 };

static size_t end_of(const event_list *events, event_selection which) {
    return which.end < events->count ? which.end : events->count;
}

static bool is_selected(const event *next, event_selection which) {
    return !which.one_thread || next->thread == which.thread;
}

/* A node's name comes from its allocation, and from any key that was written into it since. */
static const image *names_at(scene *names, const event_list *events, size_t index) {
    problem ignored;
    for (; names->events <= index; names->events++) {
        const event *next = &events->items[names->events];
        bool gives_key = event_stores_value(next) &&
                         (next->field == names->form->key_field || next->key.kind == VALUE_INTEGER);
        if (next->kind == EV_ALLOC || (gives_key && names->events < index))
            image_apply(&names->memory, next, NULL, &ignored);
        else if (names->events == index)
            break;
    }
    return &names->memory;
}

static style look_of(const event *next) {
    if (next->kind == EV_INVOKE || next->kind == EV_RETURN || next->kind == EV_CONTENTS)
        return BOLD;
    if (event_is_store(next) || next->kind == EV_FLUSH)
        return YELLOW;
    return next->kind >= EV_BEGIN_PARSE && next->kind <= EV_END_MODIFY ? DIM : PLAIN;
}

static void add_words(text *line, const image *names, const event *next) {
    size_t start = display_width(text_string(line));
    text detail = {0};
    word_event_detail(&detail, names, next);
    text_add_styled(line, look_of(next), "%-*s%s%s", detail.length ? KIND_WIDTH : 0,
                    event_kind_name(next->kind), detail.length ? " " : "", text_string(&detail));
    text_free(&detail);
    if (next->at) {
        text_add_string(line, "  ");
        text_pad(line, start + WORDS_WIDTH);
        text_add_styled(line, DIM, "%s", next->at);
    }
}

static int widest_thread(const event_list *events, event_selection which) {
    size_t widest = 0;
    for (size_t i = which.first; i < end_of(events, which); i++) {
        size_t width = strlen(thread_name(events->items[i].thread).letters);
        if (is_selected(&events->items[i], which) && width > widest)
            widest = width;
    }
    return (int)widest;
}

void print_event_lines(FILE *out, const trace_header *header, const event_list *events,
                       event_selection which) {
    size_t end = end_of(events, which);
    scene names = scene_new(header);
    int digits = snprintf(NULL, 0, "%zu", end ? end - 1 : 0);
    int letters = widest_thread(events, which);
    text line = {0};
    for (size_t i = which.first; i < end && !stop_requested() && !ferror(out); i++) {
        const event *next = &events->items[i];
        if (!is_selected(next, which))
            continue;
        text_clear(&line);
        if (which.numbered)
            text_add_styled(&line, DIM, "  %*zu", digits, i);
        text_add(&line, "  %-*s  ", letters, thread_name(next->thread).letters);
        add_words(&line, names_at(&names, events, i), next);
        fprintf(out, "%s\n", text_string(&line));
    }
    text_free(&line);
    scene_free(&names);
}

static void event_line_json(cJSON *object, const image *names, const event *next, uint64_t index) {
    text words = {0};
    word_event(&words, names, next);
    json_add_count(object, "index", index);
    json_add_string(object, "thread", thread_name(next->thread).letters);
    json_add_string(object, "ev", event_kind_name(next->kind));
    json_add_string(object, "text", text_string(&words));
    json_add_string(object, "at", next->at);
    text_free(&words);
}

cJSON *event_lines_json(const trace_header *header, const event_list *events,
                        event_selection which) {
    size_t end = end_of(events, which);
    scene names = scene_new(header);
    cJSON *lines = cJSON_CreateArray();
    for (size_t i = which.first; i < end; i++)
        if (is_selected(&events->items[i], which))
            event_line_json(json_append_object(lines), names_at(&names, events, i),
                            &events->items[i], i);
    scene_free(&names);
    return lines;
}
