#include "cli/view/weak_memory.h"

#include "engine/replay/notation.h"
#include "sp_audit/image/wording.h"

enum { MOST_SHOWN = 6, STEP_WIDTH = 8 };

static pending_list recorded_buffer(const scene *now, const event_list *events, uint32_t thread) {
    pending_list buffer = {0};
    size_t flushes = 0;
    for (size_t i = 0; i < now->events; i++)
        flushes += events->items[i].thread == thread && events->items[i].kind == EV_FLUSH;
    for (size_t i = 0, writes = 0; i < now->events; i++)
        if (events->items[i].thread == thread && events->items[i].buffered && writes++ >= flushes)
            ARRAY_PUSH(&buffer, (pending_value){events->items[i], 0});
    return buffer;
}

/* What a node held before it was filled in matters only once a thread can get there. */
static pending_list pending_in_reach(const scene *now, const machine *running, uint32_t thread) {
    pending_list all = machine_pending(running, thread);
    event next = machine_view(running, thread).next;
    size_t kept = 0;
    ARRAY_EACH(each, &all) {
        node_ref node = image_find_node(&now->memory, each->what.node);
        if (each->what.buffered || each->what.node == next.node ||
            (node && now->histories.items[node - 1].published))
            all.items[kept++] = *each;
    }
    all.count = kept;
    return all;
}

static void word_pending(text *to, const image *memory, const event *what) {
    word_location(to, memory, what->node, what->field);
    text_add_string(to, what->buffered ? " ⇒ " : " → ");
    word_value(to, memory, what->value);
}

static void add_pending(reply *out, const image *memory, uint32_t thread, const pending_list *all) {
    if (!all->count)
        return;
    text line = {0}, words = {0};
    text_add(&line, "  %s%s", thread_name(thread).letters,
             all->items[0].what.buffered ? "'s store buffer, oldest first: "
                                         : " may still read these old values: ");
    for (size_t i = 0; i < all->count; i++) {
        text_clear(&words);
        word_pending(&words, memory, &all->items[i].what);
        cJSON *object = json_append_object(cJSON_GetObjectItem(out->json, "pending"));
        json_add_string(object, "thread", thread_name(thread).letters);
        json_add_string(object, "text", text_string(&words));
        json_add_string(object, "at", all->items[i].what.at);
        if (i < MOST_SHOWN)
            text_add(&line, "%s%s", i ? ", " : "", text_string(&words));
    }
    if (all->count > MOST_SHOWN)
        text_add(&line, " and %zu more", all->count - MOST_SHOWN);
    text_add_line(&out->words, YELLOW, "%s", text_string(&line));
    text_free(&line);
    text_free(&words);
}

static void word_older_value(text *to, const image *memory, const event *next,
                             const pending_list *all, unsigned age) {
    const pending_value *older = NULL;
    ARRAY_EACH(each, all)
        if (each->age == age && each->what.node == next->node && each->what.field == next->field)
            older = each;
    text_add_string(to, next->kind == EV_WRITE ? "stores right behind "
                        : next->kind == EV_RMW ? "updates "
                                               : "reads ");
    text_add_string(to, older ? "the old " : "an old value");
    if (older)
        word_value(to, memory, older->what.value);
    text_add_string(to, next->kind == EV_WRITE || next->kind == EV_RMW ? " in " : " from ");
    word_location(to, memory, next->node, next->field);
}

static void word_choice(text *to, const image *memory, const event *next, const pending_list *all,
                        step_choice choice) {
    if (choice == CHOICE_FLUSH) {
        word_pending(to, memory, &all->items[0].what);
        text_add_string(to, " reaches memory");
    }
    if (choice & CHOICE_AGE)
        word_older_value(to, memory, next, all, choice & CHOICE_AGE);
    if (choice & CHOICE_FAILS)
        text_add(to, "%sits weak CAS fails spuriously", to->length ? ", and " : "");
}

static void add_choices(reply *out, const image *memory, const machine *running, uint32_t thread,
                        const pending_list *all) {
    choice_list choices = machine_choices(running, thread);
    event next = machine_view(running, thread).next;
    for (size_t i = 0; i < choices.count; i++) {
        text step = {0}, words = {0};
        print_turn(&step, (turn){thread, 1, choices.items[i]});
        word_choice(&words, memory, &next, all, choices.items[i]);
        cJSON *object = json_append_object(cJSON_GetObjectItem(out->json, "choices"));
        json_add_string(object, "step", text_string(&step));
        json_add_string(object, "text", text_string(&words));
        if (i < MOST_SHOWN)
            text_add_line(&out->words, CYAN, "    step %-*s %s", STEP_WIDTH, text_string(&step),
                          text_string(&words));
        text_free(&step);
        text_free(&words);
    }
    if (choices.count > MOST_SHOWN)
        text_add_line(&out->words, CYAN, "    and %zu more choices", choices.count - MOST_SHOWN);
    ARRAY_FREE(&choices);
}

void view_weak_memory(reply *out, const scene *now, const event_list *events,
                      const machine *running) {
    memory_model model = trace_header_model(&now->header);
    if (model == MODEL_SC)
        return;
    json_add_string(out->json, "memory_model", memory_model_name(model));
    cJSON_AddArrayToObject(out->json, "pending");
    cJSON_AddArrayToObject(out->json, "choices");
    size_t threads = running ? machine_threads(running) : now->threads.count;
    for (uint32_t i = 0; i < threads; i++) {
        if (!running && !now->threads.items[i].running)
            continue;
        uint32_t thread = running ? i : now->threads.items[i].thread;
        pending_list all =
            running ? pending_in_reach(now, running, thread) : recorded_buffer(now, events, thread);
        add_pending(out, &now->memory, thread, &all);
        if (running)
            add_choices(out, &now->memory, running, thread, &all);
        ARRAY_FREE(&all);
    }
}
