#include "cli/view/witness.h"

#include <inttypes.h>
#include <string.h>

#include "base/words.h"
#include "cli/common/source_line.h"
#include "cli/common/terminal.h"

enum { MARGIN = 2, GAP = 2, SMALLEST_SHIFT = 2 };

typedef struct {
    uint32_t thread;
    size_t start, width;
} column;

typedef struct {
    ARRAY(column) columns; /* by rising thread */
    int digits;
    bool overlapping; /* the columns did not fit side by side, so each line names its thread */
    size_t places;    /* where the source positions start */
} columns_layout;

static size_t larger(size_t one, size_t other) {
    return one > other ? one : other;
}

static size_t safe_width(const char *string) {
    return widen_for(0, string ? string : "");
}

static column *column_of(columns_layout *layout, uint32_t thread) {
    size_t place = 0;
    while (place < layout->columns.count && layout->columns.items[place].thread < thread)
        place++;
    if (place == layout->columns.count || layout->columns.items[place].thread != thread) {
        ARRAY_PUSH(&layout->columns, (column){0});
        column *slot = &layout->columns.items[place];
        memmove(slot + 1, slot, (layout->columns.count - 1 - place) * sizeof(column));
        *slot = (column){.thread = thread, .width = strlen(thread_name(thread).letters)};
    }
    return &layout->columns.items[place];
}

static void place_side_by_side(columns_layout *layout, size_t left) {
    ARRAY_EACH(each, &layout->columns) {
        each->start = left;
        left += each->width + GAP;
    }
    layout->places = left;
}

/* A line has one event, so a column may run under the next without hiding anything. */
static void place_overlapping(columns_layout *layout, size_t left, size_t right) {
    size_t widest = 0;
    ARRAY_EACH(each, &layout->columns) {
        each->width += strlen(thread_name(each->thread).letters) + strlen(": ");
        widest = larger(widest, each->width + GAP);
    }
    size_t spare = right > left + widest ? right - left - widest : 0;
    size_t shift = larger(spare / larger(layout->columns.count - 1, 1), SMALLEST_SHIFT);
    layout->overlapping = true;
    layout->places = 0;
    ARRAY_EACH(each, &layout->columns) {
        each->start = left;
        layout->places = larger(layout->places, left + each->width + GAP);
        left += shift;
    }
}

static columns_layout lay_out(const excerpt *lines) {
    columns_layout layout = {.digits = snprintf(NULL, 0, "%" PRIu64, ARRAY_LAST(lines).index)};
    size_t widest_place = 0;
    ARRAY_EACH(line, lines) {
        column *own = column_of(&layout, line->thread);
        own->width = larger(own->width, safe_width(line->words));
        widest_place = larger(widest_place, safe_width(line->at));
    }
    size_t left = MARGIN + display_width("▶ ") + (size_t)layout.digits + GAP;
    size_t width = terminal_width();
    place_side_by_side(&layout, left);
    if (layout.columns.count > 1 && layout.places + widest_place > width)
        place_overlapping(&layout, left, width > widest_place ? width - widest_place : 0);
    return layout;
}

static void add_thread_names(text *out, const columns_layout *layout) {
    ARRAY_EACH(each, &layout->columns) {
        text_pad(out, each->start);
        text_add_styled(out, BOLD, "%s", thread_name(each->thread).letters);
    }
    text_add_string(out, "\n");
}

/* A pending row has no number, since it is no event. */
static void add_row(text *out, columns_layout *layout, const excerpt_line *line, bool offends,
                    bool pending) {
    style look = offends ? RED : PLAIN;
    text_pad(out, MARGIN);
    if (pending)
        text_add_styled(out, RED, "▶");
    else
        text_add_styled(out, offends ? RED : DIM, "%s %*" PRIu64, offends ? "▶" : " ",
                        layout->digits, line->index);
    text_pad(out, column_of(layout, line->thread)->start);
    if (layout->overlapping)
        text_add_styled(out, look, "%s: ", thread_name(line->thread).letters);
    text_add_styled(out, look, "%s", line->words ? line->words : event_kind_name(line->kind));
    if (line->at) {
        text_pad(out, layout->places);
        text_add_styled(out, DIM, "%s", line->at);
    }
    text_add_string(out, "\n");
}

void view_columns(text *out, const witness *shown) {
    excerpt lines;
    ARRAY_COPY(&lines, &shown->nearby);
    ARRAY_EACH(line, &shown->pending)
        ARRAY_PUSH(&lines, *line);
    columns_layout layout = lines.count ? lay_out(&lines) : (columns_layout){0};
    if (lines.count && !layout.overlapping)
        add_thread_names(out, &layout);
    ARRAY_EACH(line, &lines) {
        bool pending = line >= lines.items + shown->nearby.count;
        /* A row of kind EV_OTHER stands for the events that follow it. */
        if (line != lines.items && line->index > line[-1].index + 1 && line[-1].kind != EV_OTHER)
            text_add(out, "%*s⋮\n", MARGIN + 1 + layout.digits, "");
        add_row(out, &layout, line, shown->pending.count ? pending : line->index == shown->event,
                pending);
    }
    ARRAY_FREE(&layout.columns);
    ARRAY_FREE(&lines);
}

static void add_source(text *out, const witness *shown) {
    char *code = witness_source_line(shown);
    if (!code)
        return;
    text_pad(out, MARGIN);
    text_add_styled(out, DIM, "%s  ", shown->at);
    text_add_line(out, CYAN, "%s", code);
    free(code);
}

void view_replay(text *out, const char *commands) {
    text quoted = {0};
    text_add_quoted(&quoted, commands, '\'');
    text_add_line(out, PLAIN, "%*sreplay: cset -e %s", MARGIN, "", text_string(&quoted));
    text_free(&quoted);
}

static void add_heading(text *out, property_id broken, const witness *shown) {
    text_add_styled(out, RED, "%s", property_of(broken)->name);
    text_add(out, " (%s) is violated at event %" PRIu64, property_of(broken)->title, shown->event);
    if (shown->trace && !shown->scenario && strcmp(shown->trace, "session") != 0)
        text_add_styled(out, PLAIN, " of %s", shown->trace);
    text_add_string(out, "\n");
}

void view_witness(text *out, property_id broken, const witness *shown) {
    add_heading(out, broken, shown);
    if (shown->text) {
        text_pad(out, MARGIN);
        text_add_paragraph(out, MARGIN, "%s", shown->text);
    }
    if (shown->scenario) {
        text_add_styled(out, BOLD, "%*ssmallest scenario: ", MARGIN, "");
        text_add_paragraph(out, MARGIN + GAP, "%s", shown->scenario);
    }
    add_source(out, shown);
    view_columns(out, shown);
    if (shown->replay)
        view_replay(out, shown->replay);
}
