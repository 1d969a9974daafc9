#include "cli/schedules/drawing.h"

#include "base/words.h"
#include "cli/common/terminal.h"
#include "engine/replay/notation.h"

enum { MARGIN = 2, ROOM_FOR_RESULT = 7, NARROWEST = 20 };

typedef struct {
    const schedule_context *shown;
    word_list cells; /* a step each, with the bracket of an invoke or a return */
    size_t left;     /* where they start */
} schedule_drawing;

static void add_label(text *to, const schedule_context *shown, unsigned op_index) {
    text_pad(to, MARGIN);
    text_add(to, "%s  ", thread_name(shown->threads[op_index]).letters);
    print_operation(to, shown->ops->items[op_index]);
}

static schedule_drawing lay_out(const schedule_context *shown) {
    schedule_drawing self = {.shown = shown};
    ARRAY_EACH(step, shown->steps) {
        text cell = {0};
        text_add_string(&cell, step->first ? "[" : "");
        word_step(&cell, shown, step->what);
        text_add_string(&cell, step->last ? "]" : "");
        ARRAY_PUSH(&self.cells, text_release(&cell));
    }
    for (unsigned op_index = 0; op_index < shown->ops->count; op_index++) {
        text label = {0};
        add_label(&label, shown, op_index);
        self.left = label.length + MARGIN > self.left ? label.length + MARGIN : self.left;
        text_free(&label);
    }
    return self;
}

static bool is_running_at(const step_list *steps, unsigned op_index, size_t index) {
    bool running = false;
    for (size_t i = 0; i < index; i++)
        running = steps->items[i].op_index == op_index ? !steps->items[i].last : running;
    return running;
}

static void add_rule(text *to, size_t width) {
    while (width--)
        text_add_string(to, "─");
}

/* Of the steps from `first` up to `end`; nothing if the operation has no part in them. */
static void add_operation_row(text *out, const schedule_drawing *self, unsigned op_index,
                              size_t first, size_t end) {
    const step_list *steps = self->shown->steps;
    bool running = is_running_at(steps, op_index, first);
    text row = {0};
    size_t column = self->left;
    for (size_t i = first; i < end; column += display_width(self->cells.items[i++]) + 1) {
        const schedule_step *step = &steps->items[i];
        if (step->op_index != op_index && !running)
            continue;
        if (!row.length)
            add_label(&row, self->shown, op_index);
        if (step->op_index != op_index && i > first && step[-1].op_index != op_index)
            add_rule(&row, 1);
        text_pad(&row, column);
        if (step->op_index != op_index) {
            add_rule(&row, display_width(self->cells.items[i]));
            continue;
        }
        text_add_safe(&row, self->cells.items[i]);
        running = !step->last;
        text_add_string(&row, step->last ? " " : "");
        if (step->last)
            word_result(&row, step->result);
    }
    text_add(out, "%s%s", text_string(&row), row.length ? "\n" : "");
    text_free(&row);
}

static void add_marks(text *out, const schedule_drawing *self, const bool *marked, size_t first,
                      size_t end) {
    size_t column = self->left;
    bool any = false;
    for (size_t i = first; i < end; column += display_width(self->cells.items[i++]) + 1)
        if (marked && marked[i]) {
            text_pad(out, column + self->shown->steps->items[i].first);
            text_add_styled(out, RED, "▲%zu", i + 1);
            any = true;
        }
    text_add_string(out, any ? "\n" : "");
}

/* Past the last step that fits on a line that starts with `first`. */
static size_t end_of_line(const schedule_drawing *self, size_t first) {
    size_t taken = self->left + ROOM_FOR_RESULT;
    size_t room = terminal_width() > taken + NARROWEST ? terminal_width() - taken : NARROWEST;
    size_t end = first + 1;
    for (size_t used = display_width(self->cells.items[first]); end < self->cells.count; end++) {
        used += display_width(self->cells.items[end]) + 1;
        if (used > room)
            break;
    }
    return end;
}

void draw_schedule(text *out, const schedule_context *shown, const bool *marked) {
    schedule_drawing self = lay_out(shown);
    for (size_t first = 0, end; first < self.cells.count; first = end) {
        end = end_of_line(&self, first);
        text_add_string(out, first ? "  ⋮\n" : "");
        for (unsigned op_index = 0; op_index < shown->ops->count; op_index++)
            add_operation_row(out, &self, op_index, first, end);
        add_marks(out, &self, marked, first, end);
    }
    word_list_free(&self.cells);
}

cJSON *steps_json(const schedule_context *shown) {
    cJSON *array = cJSON_CreateArray();
    ARRAY_EACH(step, shown->steps) {
        cJSON *object = json_append_object(array);
        operation op = shown->ops->items[step->op_index];
        text words = {0};
        word_step(&words, shown, step->what);
        json_add_string(object, "thread", thread_name(shown->threads[step->op_index]).letters);
        json_add_string(object, "step", text_string(&words));
        text_free(&words);
        if (step->first) {
            json_add_string(object, "op", op.code->name);
            cJSON_AddNumberToObject(object, "key", (double)op.key);
        }
        if (step->last)
            cJSON_AddBoolToObject(object, "result", step->result.number != 0);
    }
    return array;
}
