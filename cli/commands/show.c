/* show and threads: the structure, and what each thread is about to do. */
#include <string.h>

#include "cli/command.h"
#include "cli/common/destinations.h"
#include "cli/common/reply.h"
#include "cli/view/picture/object.h"
#include "cli/view/weak_memory.h"
#include "sp_audit/image/wording.h"

enum { MAX_QUEUED_SHOWN = 3 };
enum { NAME, OPERATION, PHASE, DOING, PLACE, QUEUE, COLUMNS };

typedef struct {
    text cells[COLUMNS];
    const char *state;
} thread_row;
typedef ARRAY(thread_row) thread_table;

static const char *const state_names[] = {"idle", "ready", "spinning", "blocked"};
static const char *const phase_names[] = {"", "parse", "modify"};

static thread_row *new_row(thread_table *table, uint32_t thread, const char *state) {
    ARRAY_PUSH(table, (thread_row){.state = state});
    text_add_string(&ARRAY_LAST(table).cells[NAME], thread_name(thread).letters);
    return &ARRAY_LAST(table);
}

static void word_given(text *to, operation op) {
    trace_value key = {op.code->takes_key ? VALUE_INTEGER : VALUE_ABSENT, 0, op.key};
    word_operation(to, op.code->name, key);
}

static void tell_queue(text *to, const thread_view *view) {
    for (size_t i = 1; i < view->operation_count && i <= MAX_QUEUED_SHOWN; i++) {
        text_add_string(to, i == 1 ? "then " : ", ");
        word_given(to, view->operations[i]);
    }
    if (view->operation_count > MAX_QUEUED_SHOWN + 1)
        text_add(to, " and %zu more", view->operation_count - MAX_QUEUED_SHOWN - 1);
}

static void tell_next(text *to, const thread_view *view, const image *memory) {
    if (view->state == THREAD_BLOCKED)
        text_add_string(to, "waits for");
    else
        text_add(to, "%sabout to: %s", view->state == THREAD_SPINNING ? "spins, " : "",
                 event_kind_name(view->next.kind));
    if (view->next.has_node || view->next.field) {
        text_add_string(to, " ");
        word_location(to, memory, view->next.node, view->next.field);
    }
    if (view->state == THREAD_BLOCKED)
        text_add(to, ", which %s holds", thread_name(view->holder).letters);
}

/* All that events alone can say. */
static void add_recorded(thread_table *table, const scene *now, const scene_thread *who) {
    if (!who || !who->invoke.op_name || (!who->running && who->thread == 0))
        return;
    text *cells = new_row(table, who->thread, who->running ? "running" : "idle")->cells;
    word_operation(&cells[OPERATION], who->invoke.op_name, who->invoke.key);
    text_add_string(&cells[PHASE], who->phase ? who->phase : "");
    if (who->latest.kind == EV_RETURN) {
        text_add_string(&cells[DOING], "returned ");
        word_event_detail(&cells[DOING], &now->memory, &who->latest);
        return;
    }
    text_add_string(&cells[DOING], "last: ");
    word_event(&cells[DOING], &now->memory, &who->latest);
    text_add_string(&cells[PLACE], who->latest.at ? who->latest.at : "");
}

static void add_live(thread_table *table, const scene *now, const machine *running,
                     uint32_t thread) {
    thread_view view = machine_view(running, thread);
    const fault *fell = machine_fault(running);
    if (!view.operation_count || (fell && fell->thread == thread)) {
        add_recorded(table, now, scene_thread_of(now, thread));
        return;
    }
    text *cells = new_row(table, thread, state_names[view.state])->cells;
    word_given(&cells[OPERATION], view.operations[0]);
    tell_queue(&cells[QUEUE], &view);
    if (!view.started) {
        text_add_string(&cells[DOING], "not started");
        return;
    }
    text_add_string(&cells[PHASE], phase_names[view.phase]);
    tell_next(&cells[DOING], &view, &now->memory);
    text_add_string(&cells[PLACE], view.next.at ? view.next.at : "");
}

static int by_name(const void *one, const void *other) {
    uint32_t first, second;
    thread_named(text_string(&((const thread_row *)one)->cells[NAME]), &first);
    thread_named(text_string(&((const thread_row *)other)->cells[NAME]), &second);
    return (first > second) - (first < second);
}

static thread_table list_threads(const scene *now, const machine *running) {
    thread_table table = {0};
    if (running)
        for (uint32_t thread = 0; thread < machine_threads(running); thread++)
            add_live(&table, now, running, thread);
    else
        ARRAY_EACH(who, &now->threads)
            add_recorded(&table, now, who);
    ARRAY_SORT(&table, by_name);
    return table;
}

static void view_threads(text *out, const thread_table *table) {
    size_t starts[COLUMNS + 1] = {2};
    for (int column = 0; column < COLUMNS; column++) {
        starts[column + 1] = starts[column];
        ARRAY_EACH(row, table) {
            size_t width = display_width(text_string(&row->cells[column]));
            if (width && starts[column] + width + 2 > starts[column + 1])
                starts[column + 1] = starts[column] + width + 2;
        }
    }
    ARRAY_EACH(row, table) {
        for (int column = 0; column < COLUMNS; column++) {
            if (!row->cells[column].length)
                continue;
            text_pad(out, starts[column]);
            text_add_styled(out,
                            column == NAME    ? BOLD
                            : column >= PLACE ? DIM
                                              : PLAIN,
                            "%s", text_string(&row->cells[column]));
        }
        text_add_string(out, "\n");
    }
}

/* Frees the table. */
static void report_threads(reply *out, thread_table *table) {
    static const char *const members[COLUMNS] = {"name", "operation", "phase",
                                                 "text", "at",        "then"};
    view_threads(&out->words, table);
    cJSON *array = cJSON_AddArrayToObject(out->json, "threads");
    ARRAY_EACH(row, table) {
        cJSON *object = json_append_object(array);
        for (int column = 0; column < COLUMNS; column++) {
            const char *cell = text_string(&row->cells[column]);
            if (*cell)
                json_add_string(object, members[column],
                                cell + (column == QUEUE ? strlen("then ") : 0));
            text_free(&row->cells[column]);
        }
        json_add_string(object, "state", row->state);
    }
    ARRAY_FREE(table);
}

static void report_trouble(reply *out, const machine *running) {
    text story = {0};
    if (machine_fault(running))
        text_add(&story, "stopped: %s", machine_fault(running)->why.message);
    else if (machine_deadlocked(running, NULL))
        text_add_string(&story, "deadlock: no thread can get any further");
    if (story.length) {
        json_add_string(out->json, "trouble", text_string(&story));
        text_add_line(&out->words, RED, "  %s", text_string(&story));
    }
    text_free(&story);
}

static void report_lock(cJSON *document, const scene *now) {
    for (int waiting = 0; waiting < 2; waiting++) {
        thread_list threads = lock_threads(now, waiting);
        cJSON *array = cJSON_AddArrayToObject(document, waiting ? "waiters" : "holders");
        ARRAY_EACH(thread, &threads)
            json_append_string(array, thread_name(*thread).letters);
        ARRAY_FREE(&threads);
    }
}

static reply describe(const picture *drawn, const event_list *events, const machine *running) {
    const scene *now = drawn->of;
    reply out = reply_new();
    json_add_string(out.json, "algorithm", now->header.algorithm);
    json_add_string(out.json, "structure", structures[now->header.structure].name);
    json_add_count(out.json, "events", now->events);
    cJSON_AddItemToObject(out.json, "nodes", picture_json(drawn));
    json_add_count(out.json, "left_out", drawn->left_out);
    if (now->kind == &lock_spec)
        report_lock(out.json, now);
    view_picture(&out.words, drawn);
    thread_table table = list_threads(now, running);
    report_threads(&out, &table);
    view_weak_memory(&out, now, events, running);
    if (running)
        report_trouble(&out, running);
    return out;
}

static exit_status present(const picture *drawn, const event_list *events, const machine *running,
                           const arguments *given, problem *why) {
    const char *dot = flag_value(given, "--dot");
    text graph = {0};
    if (dot)
        view_graphviz(&graph, drawn);
    if (!write_and_free(dot, &graph, why))
        return STATUS_BAD_INPUT;
    reply out = describe(drawn, events, running);
    if (is_standard_output(dot))
        text_clear(&out.words);
    return reply_send(&out, given, why);
}

/* Events say only where a thread has been. */
static void look_ahead(scene *now, const machine *running) {
    ARRAY_EACH(who, &now->threads) {
        if (who->thread >= machine_threads(running))
            continue;
        thread_view view = machine_view(running, who->thread);
        if (view.started && view.next.has_node)
            scene_move(now, who, image_find_node(&now->memory, view.next.node));
    }
}

static exit_status show(session *current, const arguments *given, problem *why) {
    const event_list *events = session_events(current);
    int64_t last = (int64_t)events->count - 1;
    if (!flag_integer(given, "--at", 0, last, &last, why))
        return STATUS_BAD_INPUT;
    scene now = scene_after(session_header(current), events, (size_t)(last + 1));
    const machine *running = flag_given(given, "--at") ? NULL : session_machine(current);
    if (running)
        look_ahead(&now, running);
    picture drawn = picture_take(&now, MAX_NODES_DRAWN);
    exit_status status = present(&drawn, events, running, given, why);
    picture_free(&drawn);
    scene_free(&now);
    return status;
}

static exit_status show_threads(session *current, const arguments *given, problem *why) {
    const event_list *events = session_events(current);
    scene now = scene_after(session_header(current), events, events->count);
    thread_table table = list_threads(&now, session_machine(current));
    reply out = reply_new();
    report_threads(&out, &table);
    view_weak_memory(&out, &now, events, session_machine(current));
    if (current->run)
        report_trouble(&out, session_machine(current));
    uint32_t thread;
    if (current_thread(current, &thread, why)) {
        json_add_string(out.json, "current", thread_name(thread).letters);
        text_add_line(&out.words, DIM, "  the current thread is %s", thread_name(thread).letters);
    } else {
        text_add_line(&out.words, PLAIN, "  %s", why->message);
    }
    scene_free(&now);
    return reply_send(&out, given, why);
}

COMMAND(threads, .name = "threads", .group = GROUP_DEBUG, .gives_way = true, .rank = 14,
        .summary = "say what each thread is about to do", .flags = FLAGS(JSON_FLAG),
        .needs = NEEDS_TRACE, .run = show_threads);

COMMAND(show, .name = "show", .group = GROUP_STRUCTURE, .rank = 90,
        .summary = "draw the structure, and say what each thread is about to do",
        .help = "20✗ is marked as deleted, 20[A] is locked by A, and ▲A is under the node that A\n"
                "has reached. A node that is out of the structure, or not yet in it, is drawn\n"
                "for as long as a running operation holds it.\n"
                "\n"
                "A stack is drawn from its top, a queue with its head and tail, an array as its\n"
                "slots, and a lock with its holder and those that wait.\n"
                "\n"
                "Under tso it also lists each thread's store buffer, and under c11 the old values\n"
                "that it may still read. Then come the choices that its next step has.\n",
        .examples = "show\nshow --at 8\nshow --dot set.dot\n",
        .flags = FLAGS(FLAG("--at", "EVENT", ARG_NUMBER, "as it was just after this event"),
                       FLAG("--dot", "FILE", ARG_OUTPUT,
                            "write it for Graphviz; - is standard output"),
                       JSON_FLAG),
        .needs = NEEDS_TRACE, .run = show);
