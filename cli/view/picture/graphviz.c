/* A picture for Graphviz. Every node is pinned to its place, since dot's own layout would not keep
 * a left child on the left or a level on a line. */
#include <limits.h>
#include <string.h>

#include "cli/common/terminal.h"
#include "cli/view/picture/layout.h"

/* In points. */
enum { CELL = 30, LEVEL = 22, LETTER = 9, GAP = 40, PITCH = 84, TREE_PITCH = 66, LINE = 14 };
enum { CLEARANCE = 4 };

typedef struct {
    text *out;
    const picture *of;
    ARRAY(size_t) centres; /* of the columns */
    size_t pitch;
} drawing;

static void add_escaped(text *to, const char *string) {
    text safe = {0};
    text_add_safe(&safe, string);
    for (const char *rest = text_string(&safe); *rest; rest++) {
        if (strchr("&<>\"\\", *rest))
            text_add(to, "&#%d;%s", *rest, *rest == '\\' ? "&#92;" : "");
        else
            text_add_bytes(to, rest, 1);
    }
    text_free(&safe);
}

static size_t box_width(const picture_node *node) {
    size_t width = node->marked ? LETTER : 0;
    ARRAY_EACH(cell, &node->cells)
        width += display_width(*cell) < 2 ? CELL : display_width(*cell) * LETTER + 14;
    return width;
}

static void measure(drawing *self) {
    size_t tallest = 0, edge = 0;
    ARRAY_EACH(node, &self->of->nodes) {
        if (node->column >= self->centres.count)
            ARRAY_RESIZE(&self->centres, node->column + 1);
        size_t *width = &self->centres.items[node->column];
        *width = box_width(node) > *width ? box_width(node) : *width;
        tallest = node->height > tallest ? node->height : tallest;
    }
    ARRAY_EACH(each, &self->centres) {
        size_t room = is_tree(self->of->of) ? *each / 2 + GAP / 2 : *each + GAP;
        *each = edge + room / 2;
        edge += room;
    }
    self->pitch = (is_tree(self->of->of) ? TREE_PITCH : PITCH) + tallest * LEVEL;
}

static void add_cells(text *to, const picture_node *node, const char *before, const char *after) {
    ARRAY_EACH(cell, &node->cells) {
        text_add_string(to, before);
        add_escaped(to, *cell);
        text_add(to, "%s%s", node->marked ? "✗" : "", after);
    }
}

static void add_buckets(const drawing *self, const picture_node *node) {
    for (const picture_link *link = node->links.items; link <= &ARRAY_LAST(&node->links); link++) {
        if (link->role != LINK_BUCKET)
            continue;
        bool more = link < &ARRAY_LAST(&node->links) && link[1].role == LINK_BUCKET;
        text_add(self->out, "<tr><td port=\"p%zu\" width=\"%d\" height=\"%zu\">%zu</td></tr>",
                 link->index, CELL, self->pitch, link->index);
        if (more && link[1].row > link->row + 1)
            text_add(self->out, "<tr><td height=\"%zu\"></td></tr>",
                     self->pitch * (link[1].row - link->row - 1));
    }
}

static void add_table(const drawing *self, const picture_node *node) {
    text_add_string(self->out, "margin=0, width=0, height=0, label=<<table border=\"0\" "
                               "cellborder=\"0\" cellspacing=\"0\" rows=\"*\" columns=\"*\">");
    for (size_t level = node->height; level-- > 0;)
        text_add(self->out, "<tr><td port=\"p%zu\" height=\"%d\"></td></tr>", level, LEVEL);
    if (find_link(node, LINK_BUCKET, SIZE_MAX)) {
        add_buckets(self, node);
    } else {
        char *opening = format_string("<td%s width=\"%zu\" height=\"%d\">",
                                      node->height ? " port=\"foot\"" : "",
                                      box_width(node) / node->cells.count, CELL);
        text_add_string(self->out, "<tr>");
        add_cells(self->out, node, opening, "</td>");
        text_add_string(self->out, "</tr>");
        free(opening);
    }
    text_add_string(self->out, "</table>>");
}

static void add_line(text *to, const char *colour, const char *words, size_t *lines) {
    text_add(to, "%s<font color=\"%s\">", ++*lines > 1 ? "<br/>" : "", colour);
    add_escaped(to, words);
    text_add_string(to, "</font>");
}

/* Returns how many lines. */
static size_t add_signs(text *to, const picture *self, const picture_node *node) {
    size_t lines = 0;
    text words = {0};
    text_add_string(&words, "▲");
    add_thread_names(&words, &node->threads_here, ",");
    if (node->threads_here.count)
        add_line(to, "blue3", text_string(&words), &lines);
    ARRAY_EACH(lock, &node->locks) {
        text_clear(&words);
        text_add_string(&words, "lock ");
        add_lock_label(&words, self, lock);
        add_line(to, "darkorange4", text_string(&words), &lines);
    }
    word_list notes = notes_of(self, node);
    ARRAY_EACH(note, &notes)
        add_line(to, "gray30", *note, &lines);
    word_list_free(&notes);
    if (!is_linked(node))
        add_line(to, "gray30", node->freed ? "freed" : node_state_name(node->state), &lines);
    text_free(&words);
    return lines;
}

static void add_node(const drawing *self, const picture_node *node) {
    long x = (long)self->centres.items[node->column], y = -(long)(node->row * self->pitch);
    long spread = (long)((node->rows - 1) * self->pitch);
    text_add(self->out, "  n%u [pos=\"%ld,%ld!\", style=\"filled%s\", fillcolor=%s, ", node->ref, x,
             y + ((long)node->height * LEVEL - spread) / 2, is_linked(node) ? "" : ",dashed",
             node->marked        ? "mistyrose"
             : node->locks.count ? "lemonchiffon"
                                 : "white");
    if (node->round && !node->height) {
        text_add_string(self->out, "shape=ellipse, label=<");
        add_cells(self->out, node, "", ">");
    } else {
        add_table(self, node);
    }
    text_add_string(self->out, "];\n");
    text signs = {0};
    long lines = (long)add_signs(&signs, self->of, node);
    long foot = find_link(node, LINK_BUCKET, SIZE_MAX) ? (long)self->pitch : CELL;
    if (lines)
        text_add(self->out, "  s%u [pos=\"%ld,%ld!\", shape=plain, fontsize=11, label=<%s>];\n",
                 node->ref, x, y - spread - (foot + lines * LINE) / 2 - 2, text_string(&signs));
    text_free(&signs);
}

/* A link that passes towers as high as its level goes over them, or it would seem to lead there.
 * This draws it up to its last corner, which is the node b<ref>_<level>_2. */
static bool add_bridge(const drawing *self, const picture_node *node, const picture_link *link) {
    long left = LONG_MAX, right = 0;
    size_t height = 0;
    ARRAY_EACH(tower, &self->of->nodes) {
        if (tower->row != node->row || tower->row != link->to->row ||
            tower->height <= link->index || tower->column <= node->column ||
            tower->column >= link->to->column)
            continue;
        long centre = (long)self->centres.items[tower->column], half = (long)box_width(tower) / 2;
        left = centre - half < left ? centre - half : left;
        right = centre + half > right ? centre + half : right;
        height = tower->height > height ? tower->height : height;
    }
    if (!height)
        return false;
    long floor = CELL / 2 - (long)(node->row * self->pitch);
    long top = floor + (long)(height * LEVEL + (height - link->index) * CLEARANCE);
    long corners[][2] = {{left - GAP / 2, floor + (long)link->index * LEVEL + LEVEL / 2},
                         {left - CLEARANCE, top},
                         {right + CLEARANCE, top}};
    for (size_t i = 0; i < COUNT_OF(corners); i++)
        text_add(self->out, "  b%u_%zu_%zu [pos=\"%ld,%ld!\", shape=point, width=0, height=0];\n",
                 node->ref, link->index, i, corners[i][0], corners[i][1]);
    text_add(self->out, "  n%u:p%zu", node->ref, link->index);
    for (size_t i = 0; i < COUNT_OF(corners); i++)
        text_add(self->out, " -> b%u_%zu_%zu", node->ref, link->index, i);
    text_add_string(self->out, " [arrowhead=none];\n");
    return true;
}

static void add_edge(const drawing *self, const picture_node *node, const picture_link *link) {
    text *out = self->out;
    bool on_level = link->role == LINK_NEXT && link->index < node->height;
    if (on_level && add_bridge(self, node, link))
        text_add(out, "  b%u_%zu_2", node->ref, link->index);
    else if (on_level || link->role == LINK_BUCKET)
        text_add(out, "  n%u:p%zu", node->ref, link->index);
    else
        text_add(out, "  n%u", node->ref);
    text_add(out, " -> n%u%s", link->to->ref, !node->height && link->to->height ? ":foot" : "");
    if (on_level && link->index < link->to->height)
        text_add(out, ":p%zu", link->index);
    text_add(out, " [style=%s",
             link->role == LINK_ASIDE ? "dashed, color=gray60, fontcolor=gray30" : "solid");
    if (link->role == LINK_ASIDE || link->tag) {
        text_add_string(out, ", label=<");
        add_escaped(out, link->role == LINK_ASIDE ? link->field : "");
        if (link->tag == 1 && link->role != LINK_ASIDE)
            text_add_string(out, "✗");
        else if (link->tag)
            text_add(out, "|%u", link->tag);
        text_add_string(out, ">");
    }
    text_add_string(out, "];\n");
}

void view_graphviz(text *out, const picture *self) {
    drawing made = {.out = out, .of = self};
    measure(&made);
    text_add_string(out, "digraph cset {\n"
                         "  layout=neato; inputscale=72; splines=line; pad=0.2;\n"
                         "  fontname=Helvetica; labelloc=t; label=<");
    add_escaped(out, self->of->header.algorithm ? self->of->header.algorithm : "");
    text_add(out, " after %s", counted(self->of->events, "event", "events").letters);
    if (self->left_out)
        text_add(out, ", less %zu nodes", self->left_out);
    text_add_string(
        out, ">;\n"
             "  node [shape=box, fontname=Helvetica, width=0.42, height=0.42, margin=0.02];\n"
             "  edge [fontname=Helvetica, fontsize=11, arrowsize=0.7];\n");
    ARRAY_EACH(node, &self->nodes)
        add_node(&made, node);
    ARRAY_EACH(node, &self->nodes)
        ARRAY_EACH(link, &node->links)
            if (link->to && !link->hidden)
                add_edge(&made, node, link);
    text_add_string(out, "}\n");
    ARRAY_FREE(&made.centres);
}
