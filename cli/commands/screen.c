/* screen: the structure, each thread's code and the events at once, driven by keys.
 *
 * It knows nothing that the commands do not. A key runs a command, and each pane is what a command
 * such as `show` or `list A` prints, caught in a file. So the two can never disagree. */
#include <string.h>
#include <unistd.h>

#include "base/parallel.h"
#include "cli/batch.h"
#include "cli/canvas.h"
#include "cli/common/reply.h"
#include "cli/session/code_places.h"
#include "cli/view/event_lines.h"

enum { MESSAGE_ROWS = 2, LEAST_EVENT_ROWS = 4, LEAST_PICTURE_ROWS = 3, LOCALS_WIDTH = 26 };
enum { LEAST_WIDTH_FOR_LOCALS = 80, LEAST_WIDTH_FOR_TWO_COLUMNS = 140, EVENTS_WIDTH = 64 };

#define KEYS_HELP                                                                                  \
    "  Space, Enter   step the current thread\n"                                                   \
    "  A to Z         step that thread\n"                                                          \
    "  1 to 9         under tso and c11, step in a way that the last row offers\n"                 \
    "  Tab, Up, Down  choose the current thread\n"                                                 \
    "  Left, Right    undo a step; redo one, or else step\n"                                       \
    "  c, f           continue; finish the current thread\n"                                       \
    "  b              set or clear a breakpoint at its line\n"                                     \
    "  v, l, t        see all of the structure, the locals, the trace\n"                           \
    "  :              type any command\n"                                                          \
    "  q              go back to the prompt\n"

typedef struct {
    session *current;
    FILE *caught; /* what a command has printed */
    canvas_box whole;
    text message;
} full_screen;

/* Running commands. The caller frees what these give. */

static saved_streams begin_catching(const full_screen *self, int width) {
    pretend_terminal((size_t)width);
    return divert_output(fileno(self->caught));
}

static char *end_catching(const full_screen *self, saved_streams before) {
    restore_output(before);
    pretend_terminal(0);
    int file = fileno(self->caught);
    off_t size = lseek(file, 0, SEEK_CUR);
    char *printed = allocate(size > 0 ? (size_t)size + 1 : 1, 1);
    if (size > 0 && pread(file, printed, (size_t)size, 0) < 0)
        *printed = '\0';
    lseek(file, 0, SEEK_SET);
    return printed;
}

/* For a pane. A lab or the tutorial hears nothing of it. */
static char *printed_by(const full_screen *self, int width, const char *line) {
    word_list words = split_words(line, " ");
    problem why;
    saved_streams before = begin_catching(self, width);
    if (command_run_own(self->current, words.count, words.items, &why) == STATUS_BAD_INPUT)
        print_safe("%s\n", why.message);
    word_list_free(&words);
    return end_catching(self, before);
}

/* The panes. */

static int least_of(int one, int other) {
    return one < other ? one : other;
}

static canvas_box cut_top(canvas_box *from, int rows) {
    rows = rows < 0 ? 0 : least_of(rows, from->height);
    from->top += rows;
    from->height -= rows;
    return (canvas_box){from->top - rows, from->left, rows, from->width};
}

static canvas_box cut_right(canvas_box *from, int columns) {
    from->width -= columns + 1;
    return (canvas_box){from->top, from->left + from->width + 1, from->height, columns};
}

static int rows_of(const char *lines, int width, bool wraps) {
    return canvas_write((canvas_box){.width = width}, lines, 0, wraps);
}

/* `show` is the picture and then what `threads` says: a row for each thread, store buffers or older
 * values, and any trouble. Only the picture and the weak memory belong here. */
static void draw_structure(const full_screen *self, canvas_box *room, int most,
                           const cJSON *state) {
    char *picture = printed_by(self, room->width, "show");
    char *rest = printed_by(self, room->width, "threads");
    int rest_rows = rows_of(rest, room->width, false) - 1; /* less the current thread's name */
    int thread_rows = cJSON_GetArraySize(json_member(state, "threads"));
    int weak_rows = rest_rows - thread_rows - (json_symbol(state, "trouble") != NULL);
    int rows = rows_of(picture, room->width, false) - rest_rows;
    most = most < LEAST_PICTURE_ROWS ? LEAST_PICTURE_ROWS : most;
    char *title = format_string("%s%s", session_header(self->current)->algorithm,
                                rows + weak_rows > most ? " (v shows the rest)" : "");
    weak_rows = least_of(weak_rows, rows < most / 2 ? most - rows : most / 2);
    canvas_write(canvas_title(cut_top(room, least_of(rows, most - weak_rows) + 1), title, false),
                 picture, 0, false);
    canvas_write(cut_top(room, weak_rows), rest, thread_rows, false);
    free(title);
    free(rest);
    free(picture);
}

static void draw_thread(const full_screen *self, canvas_box box, const cJSON *thread,
                        bool is_current) {
    static const char *const parts[][2] = {
        {"name", ""}, {"operation", ": "}, {"text", " · "}, {"at", " · "}, {"then", " · then "}};
    text title = {0};
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        if (json_symbol(thread, parts[i][0]))
            text_add(&title, "%s%s", parts[i][1], json_symbol(thread, parts[i][0]));
    box = canvas_title(box, text_string(&title), is_current);
    text_clear(&title);
    text_add(&title, "list %s --around %d", json_symbol(thread, "name"), (box.height - 1) / 2);
    char *code = box.height > 0 ? printed_by(self, box.width, text_string(&title)) : NULL;
    if (code)
        canvas_write(box, code, rows_of(code, box.width, false) > 1, false);
    free(code);
    text_free(&title);
}

/* A title each, and `code_rows` more for each that is at a line. */
static int rows_for_threads(const cJSON *threads, int code_rows) {
    const cJSON *thread;
    int rows = 0;
    cJSON_ArrayForEach(thread, threads) {
        rows += 1 + (json_symbol(thread, "at") ? code_rows : 0);
    }
    return rows;
}

/* If not all of them fit, it starts at the current one. */
static void draw_threads(const full_screen *self, canvas_box *room, int most, const cJSON *state) {
    const cJSON *thread, *threads = json_member(state, "threads");
    int code_rows = 1;
    while (code_rows < most && rows_for_threads(threads, code_rows + 2) <= most)
        code_rows += 2;
    bool may_start = rows_for_threads(threads, code_rows) <= most;
    cJSON_ArrayForEach(thread, threads) {
        bool is_current = json_symbol(thread, "name") == json_symbol(state, "current");
        int rows = 1 + (json_symbol(thread, "at") ? code_rows : 0);
        if ((may_start |= is_current) && (rows <= most || is_current)) {
            draw_thread(self, cut_top(room, rows), thread, is_current);
            most -= rows;
        }
    }
}

static void draw_events(const full_screen *self, canvas_box box) {
    box = canvas_title(box, "events", false);
    const event_list *events = session_events(self->current);
    event_selection last = {.first = events->count, .end = events->count};
    size_t set_up = 0;
    while (set_up < events->count && events->items[set_up].kind != EV_INVOKE)
        set_up++;
    while (last.first > set_up && (int)(last.end - last.first) < box.height)
        last.first--;
    saved_streams before = begin_catching(self, box.width);
    print_event_lines(stdout, session_header(self->current), events, last);
    char *lines = end_catching(self, before);
    canvas_write(box, lines, 0, false);
    free(lines);
}

/* More tightly than `locals` has them: no call without a variable. */
static void draw_locals(const full_screen *self, canvas_box box) {
    static const char *const kinds[] = {"frames", "loops"};
    char *printed = printed_by(self, box.width, "locals --json -");
    cJSON *stack = cJSON_Parse(printed);
    const cJSON *frame, *variable;
    text lines = {0};
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        cJSON_ArrayForEach(frame, json_member(stack, kinds[i])) {
            if (cJSON_GetArraySize(json_member(frame, "variables")))
                text_add_line(&lines, CYAN, "%s%s", i ? "last round of " : "",
                              json_symbol(frame, "function"));
            cJSON_ArrayForEach(variable, json_member(frame, "variables")) {
                text_add_line(&lines, PLAIN, " %s = %s", json_symbol(variable, "name"),
                              json_symbol(variable, "value"));
            }
        }
    bool fits = rows_of(text_string(&lines), box.width, false) < box.height;
    canvas_write(canvas_title(box, fits ? "locals" : "locals (l: all)", false), text_string(&lines),
                 0, false);
    text_free(&lines);
    cJSON_Delete(stack);
    free(printed);
}

static void draw_panes(const full_screen *self, canvas_box room, const cJSON *state) {
    const cJSON *threads = json_member(state, "threads");
    bool is_wide = room.width >= LEAST_WIDTH_FOR_TWO_COLUMNS, has_locals = self->current->run;
    int below = least_of(rows_for_threads(threads, 1), room.height / 3) + LEAST_EVENT_ROWS;
    draw_structure(self, &room, room.height - below - 1, state);
    if (is_wide) {
        canvas_box side = cut_right(&room, EVENTS_WIDTH);
        draw_threads(self, &room, room.height, state);
        draw_events(self, cut_top(&side, has_locals ? (side.height + 1) / 2 : side.height));
        if (has_locals)
            draw_locals(self, side);
        return;
    }
    int for_events = room.height * 2 / 5;
    draw_threads(self, &room,
                 room.height - (for_events < LEAST_EVENT_ROWS ? LEAST_EVENT_ROWS : for_events),
                 state);
    if (has_locals && room.width >= LEAST_WIDTH_FOR_LOCALS)
        draw_locals(self, cut_right(&room, LOCALS_WIDTH));
    draw_events(self, room);
}

static void draw_last_row(const full_screen *self, style look, const char *words) {
    text line = {0};
    text_add_styled(&line, look, "%s", words);
    canvas_box box = {self->whole.height - 1, 0, 1, self->whole.width};
    bool is_typed = look == PLAIN; /* so its end is what matters */
    canvas_write(box, intern_format("%*s", box.width, ""), 0, false);
    canvas_write(box, text_string(&line),
                 is_typed ? rows_of(text_string(&line), box.width, true) - 1 : 0, is_typed);
    text_free(&line);
}

/* The caller frees it. */
static cJSON *state_of_threads(const full_screen *self) {
    char *printed = printed_by(self, self->whole.width, "threads --json -");
    cJSON *state = cJSON_Parse(printed);
    free(printed);
    return state;
}

static void draw_all(full_screen *self, style look, const char *last_row) {
    canvas_box room = self->whole = canvas_clear();
    cJSON *state = state_of_threads(self);
    if (!self->message.length && json_symbol(state, "trouble"))
        text_add_styled(&self->message, RED, "  %s", json_symbol(state, "trouble"));
    if (!self->message.length && !json_symbol(state, "current"))
        text_add_string(&self->message, "  There is no thread yet. Type  :thread A: insert 2");
    draw_panes(self, cut_top(&room, room.height - MESSAGE_ROWS - 1), state);
    canvas_write(cut_top(&room, MESSAGE_ROWS), text_string(&self->message), 0, true);
    draw_last_row(self, look, last_row);
    cJSON_Delete(state);
}

/* Keys. */

static void page_through(full_screen *self, const char *lines, bool from_end) {
    for (int first = from_end ? INT32_MAX / 2 : 0;;) {
        canvas_box box = self->whole = canvas_clear();
        box.height--;
        int last = rows_of(lines, box.width, true) - box.height;
        first = least_of(first, last) < 0 ? 0 : least_of(first, last);
        canvas_write(box, lines, first, true);
        draw_last_row(self, DIM,
                      last > 0 ? "↑ ↓ PgUp PgDn scroll   any other key goes back"
                               : "any key goes back");
        int key = canvas_key();
        if (key == PRESSED_UP || key == PRESSED_PAGE_UP)
            first -= key == PRESSED_UP ? 1 : box.height;
        else if (key == PRESSED_DOWN || key == PRESSED_PAGE_DOWN)
            first += key == PRESSED_DOWN ? 1 : box.height;
        else if (key != PRESSED_NOTHING)
            return;
    }
}

/* "  A  read ...", and a breakpoint's "  34▶ LOCK(...)". */
static bool is_shown_by_panes(const char *line) {
    const char *start = line + strspn(line, " ");
    size_t name =
        starts_with(start, "main") ? strlen("main") : strspn(start, "ABCDEFGHIJKLMNOPQRSTUVWXYZ");
    return (name && starts_with(start + name, "  ")) || strstr(line, "⋮ 'trace'") ||
           starts_with(start + strspn(start, "0123456789"), "▶ ");
}

static void run_typed(full_screen *self, const char *line) {
    uint64_t moment = session_moment(self->current);
    if (!starts_with(line, "step") && !starts_with(line, "back")) {
        draw_last_row(self, DIM, "Ctrl-C interrupts");
        canvas_show();
    }
    saved_streams before = begin_catching(self, self->whole.width);
    run_script(self->current, NULL, line, strlen(line));
    char *printed = end_catching(self, before);
    request_stop(false);
    word_list lines = split_words(printed, "\n");
    bool has_moved = session_moment(self->current) != moment;
    text_clear(&self->message);
    ARRAY_EACH(each, &lines)
        if (!has_moved || !is_shown_by_panes(*each))
            text_add(&self->message, "%s\n", *each);
    if (rows_of(text_string(&self->message), self->whole.width, true) > MESSAGE_ROWS) {
        page_through(self, has_moved ? text_string(&self->message) : printed,
                     strcmp(line, "trace") == 0);
        text_clear(&self->message);
    }
    word_list_free(&lines);
    free(printed);
}

static void type_command(full_screen *self) {
    text line = {0};
    for (int key = PRESSED_NOTHING; key != '\n'; key = canvas_key()) {
        if (key == PRESSED_ESCAPE || key == PRESSED_INTERRUPT || key == PRESSED_END_OF_INPUT ||
            (key == PRESSED_BACKSPACE && !line.length)) {
            text_clear(&line);
            break;
        }
        if (key >= ' ')
            text_add(&line, "%c", key);
        for (bool goes_on = key == PRESSED_BACKSPACE; goes_on && line.length;) {
            goes_on = (line.bytes[--line.length] & 0xc0) == 0x80; /* within a character */
            line.bytes[line.length] = '\0';
        }
        char *row = format_string(":%s▏", text_string(&line));
        if (key == PRESSED_NOTHING)
            draw_all(self, PLAIN, row);
        else
            draw_last_row(self, PLAIN, row);
        free(row);
    }
    if (line.length)
        run_typed(self, text_string(&line));
    text_free(&line);
}

static void choose_neighbour(full_screen *self, int direction) {
    cJSON *state = state_of_threads(self);
    const cJSON *threads = json_member(state, "threads");
    int count = cJSON_GetArraySize(threads), place = 0;
    while (place < count &&
           json_symbol(cJSON_GetArrayItem(threads, place), "name") != json_symbol(state, "current"))
        place++;
    uint32_t thread;
    if (count &&
        thread_named(
            json_symbol(cJSON_GetArrayItem(threads, (place + count + direction) % count), "name"),
            &thread))
        session_choose_thread(self->current, thread);
    text_clear(&self->message);
    cJSON_Delete(state);
}

static const char *breakpoint_toggle(const session *current) {
    uint32_t thread;
    code_place place = current_thread(current, &thread, &(problem){0})
                           ? place_of_thread(current, thread)
                           : (code_place){0};
    ARRAY_EACH(point, &current->debugging.points)
        if (place.line && point->kind == BREAKPOINT && point->what == place_name(place))
            return intern_format("clear %u", point->number);
    return "break";
}

/* The ways, beside the usual one, in which the current thread can take its next step: "A:flush". */
static word_list weak_turns(const session *current) {
    word_list turns = {0};
    uint32_t thread;
    if (!current->run || !current_thread(current, &thread, &(problem){0}))
        return turns;
    choice_list choices = machine_choices(session_machine(current), thread);
    ARRAY_EACH(choice, &choices) {
        text words = {0};
        print_turn(&words, (turn){thread, 1, *choice});
        ARRAY_PUSH(&turns, text_release(&words));
    }
    ARRAY_FREE(&choices);
    return turns;
}

/* NULL if the key runs no command. */
static const char *command_for(const session *current, const word_list *turns, int key) {
    static const struct {
        int key;
        const char *line;
    } fixed[] = {{' ', "step"},     {'\n', "step"},         {'s', "step"}, {'n', "step"},
                 {'c', "continue"}, {PRESSED_LEFT, "back"}, {'u', "back"}, {'f', "finish"},
                 {'v', "show"},     {'l', "locals"},        {'t', "trace"}};
    for (size_t i = 0; i < COUNT_OF(fixed); i++)
        if (key == fixed[i].key)
            return fixed[i].line;
    if (key == PRESSED_RIGHT)
        return current->record || recording_steps_undone(current->run) ? "forward" : "step";
    if (key >= 'A' && key <= 'Z')
        return intern_format("step %c", key);
    if (key >= '1' && key <= '9' && (size_t)(key - '1') < turns->count)
        return intern_format("play %s", turns->items[key - '1']);
    return key == 'b' ? breakpoint_toggle(current) : NULL;
}

/* False to leave. */
static bool take_key(full_screen *self) {
    word_list turns = weak_turns(self->current);
    text keys = {0};
    for (size_t i = 0; i < turns.count && i < '9' - '0'; i++)
        text_add(&keys, "%zu %s  ", i + 1, turns.items[i]);
    text_add(&keys, "Space step  %sTab thread  c continue  : command  ? keys  q quit",
             turns.count ? "" : "←→ undo/redo  ");
    draw_all(self, turns.count ? YELLOW : DIM, text_string(&keys));
    int key = canvas_key();
    const char *line = command_for(self->current, &turns, key);
    word_list_free(&turns);
    text_free(&keys);
    if (line)
        run_typed(self, line);
    else if (key == ':')
        type_command(self);
    else if (key == '\t' || key == PRESSED_DOWN || key == PRESSED_UP)
        choose_neighbour(self, key == PRESSED_UP ? -1 : 1);
    else if (key == '?' || key == 'h')
        page_through(self, KEYS_HELP, false);
    return key != 'q' && key != PRESSED_END_OF_INPUT && key != PRESSED_INTERRUPT &&
           !self->current->has_quit;
}

static exit_status run_screen(session *current, const arguments *given, problem *why) {
    (void)given;
    if (current->debugging.fills_screen)
        return STATUS_FINE;
    full_screen self = {current, .caught = tmpfile()};
    if (!self.caught)
        return REFUSE(why, "cannot make a temporary file");
    bool opened = current->debugging.fills_screen = canvas_open(why);
    while (opened && take_key(&self))
        continue;
    if (opened)
        canvas_close();
    current->debugging.fills_screen = false;
    text_free(&self.message);
    fclose(self.caught);
    return opened ? STATUS_FINE : STATUS_BAD_INPUT;
}

COMMAND(screen, .name = "screen", .synonyms = {"tui", "layout"}, .group = GROUP_DEBUG,
        .gives_way = true, .rank = 30,
        .summary = "fill the terminal with the structure, the code and the events",
        .help = KEYS_HELP, .needs = NEEDS_TRACE, .run = run_screen);
