#include <string.h>

#include "cli/common/terminal.h"
#include "cli/view/picture/layout.h"
#include "cli/view/picture/object.h"

/* A picture as lines of text: what the drawings of each structure share. */

enum { MARGIN = 2 };

typedef enum {
    SIGN_MARK = 1,
    SIGN_LOCK = 2,
    SIGN_UNDER = 4,
    SIGN_BESIDE = 8,
    SIGN_ROUTER = 16,
} sign;

typedef struct {
    text *out;
    const picture *of;
    bool *drawn;
    text row, below; /* a line of nodes, and the threads that stand on them */
    unsigned signs;  /* those used, for the legend */
} canvas;

static bool *is_drawn(const canvas *self, const picture_node *node) {
    return &self->drawn[node - self->of->nodes.items];
}

/* "20✗", "[1 2 3]", "(#7)". */
static void add_name(canvas *self, text *to, const picture_node *node) {
    bool is_array = self->of->of->kind
                        ? node->has_slots
                        : node->cells.count > 1 ||
                              (!node->has_key && strcmp(node->cells.items[0], node->name) != 0);
    bool encircled = node->round && !structures[self->of->of->header.structure].moves_keys;
    text name = {0};
    text_add_string(&name, is_array ? "⟨" : encircled ? "(" : "");
    ARRAY_EACH(cell, &node->cells)
        text_add(&name, "%s%s", cell == node->cells.items ? "" : " ", *cell);
    text_add_string(&name, is_array ? "⟩" : encircled ? ")" : "");
    text_add_styled(to, node->marked ? RED : PLAIN, "%s%s%s", text_string(&name),
                    node->marked ? "✗" : "", node->freed ? "(freed)" : "");
    text_free(&name);
    self->signs |= (node->marked ? SIGN_MARK : 0) | (encircled ? SIGN_ROUTER : 0);
}

static void add_tag(canvas *self, text *to, uint32_t tag) {
    if (tag == 1)
        text_add_styled(to, RED, "✗");
    else if (tag)
        text_add_styled(to, RED, "|%u", tag);
    self->signs |= tag == 1 ? SIGN_MARK : 0;
}

static void add_threads_here(text *to, const char *pointer, const picture_node *node) {
    text names = {0};
    add_thread_names(&names, &node->threads_here, ",");
    text_add_styled(to, CYAN, "%s%s", pointer, text_string(&names));
    text_free(&names);
}

/* The same with its locks and, if `with_threads`, who stands there: "20✗[A]◀B". */
static void add_node(canvas *self, text *to, const picture_node *node, bool with_threads) {
    add_name(self, to, node);
    bool hides_number = node->name[0] == '#' && strcmp(node->cells.items[0], node->name) != 0;
    if (hides_number && (node->threads_here.count || node->locks.count))
        text_add_styled(to, DIM, "%s", node->name); /* as event lines call a router or an array */
    ARRAY_EACH(link, &node->links)
        if (link->role == LINK_ASIDE && link->tag)
            text_add_styled(to, YELLOW, "{%s|%u}", link->field, link->tag);
    if (!is_set_structure(self->of->of->header.structure) && !node->has_key)
        ARRAY_EACH(note, &node->notes)
            text_add_styled(to, DIM, "{%s}", *note);
    ARRAY_EACH(lock, &node->locks) {
        text label = {0};
        add_lock_label(&label, self->of, lock);
        text_add_styled(to, YELLOW, "[%s]", text_string(&label));
        text_free(&label);
        self->signs |= SIGN_LOCK;
    }
    if (with_threads && node->threads_here.count) {
        add_threads_here(to, "◀", node);
        self->signs |= SIGN_BESIDE;
    }
    *is_drawn(self, node) = true;
}

static void end_row(canvas *self) {
    text_add(self->out, "%s\n", text_string(&self->row));
    if (self->below.length)
        text_add(self->out, "%s\n", text_string(&self->below));
    text_clear(&self->row);
    text_clear(&self->below);
}

/* Adds a node to the row, which it wraps if need be, and points at it for those who stand there.
 * Returns its column. */
static size_t put_node(canvas *self, const picture_node *node) {
    text label = {0};
    add_node(self, &label, node, false);
    size_t column = display_width(text_string(&self->row));
    if (column > 2 * MARGIN &&
        column + display_width(text_string(&label)) + strlen(" -> ") > terminal_width()) {
        end_row(self);
        text_pad(&self->row, column = 2 * MARGIN);
    }
    text_add_string(&self->row, text_string(&label));
    text_free(&label);
    if (!node->threads_here.count)
        return column;
    text_add_string(&self->below, self->below.length ? " " : "");
    text_pad(&self->below, column);
    add_threads_here(&self->below, "▲", node);
    self->signs |= SIGN_UNDER;
    return column;
}

/* A list on a line, and a hash table with a line for each bucket. */

/* Returns the table of buckets at which it ends, if it does. */
static const picture_node *put_chain(canvas *self, const picture_node *node) {
    for (;;) {
        put_node(self, node);
        if (find_link(node, LINK_BUCKET, SIZE_MAX))
            return node;
        const picture_link *next = find_link(node, LINK_NEXT, 0);
        if (!next || (!next->to && !next->beyond))
            return NULL;
        text_add_string(&self->row, next->to ? " → " : " → …");
        if (!next->to)
            return NULL;
        if (*is_drawn(self, next->to)) {
            add_name(self, &self->row, next->to);
            return NULL;
        }
        node = next->to;
    }
}

static void put_bucket(canvas *self, const picture_link *bucket, int digits) {
    text_pad(&self->row, MARGIN);
    text_add_styled(&self->row, DIM, "%*zu │ ", digits, bucket->index);
    if (!bucket->to)
        text_add_string(&self->row, bucket->beyond ? "…" : "·");
    else if (*is_drawn(self, bucket->to))
        add_name(self, &self->row, bucket->to);
    else
        put_chain(self, bucket->to);
    end_row(self);
}

/* These draw what they can reach from `first`, a linked node. */
static void draw_chain(canvas *self, const picture_node *first) {
    const picture_node *table = put_chain(self, first);
    if (table && table == first && first->root && !first->locks.count && !first->threads_here.count)
        text_clear(&self->row);
    else
        end_row(self);
    if (!table)
        return;
    int digits = 1;
    ARRAY_EACH(link, &table->links)
        if (link->role == LINK_BUCKET)
            digits = snprintf(NULL, 0, "%zu", link->index);
    ARRAY_EACH(link, &table->links)
        if (link->role == LINK_BUCKET)
            put_bucket(self, link, digits);
}

/* A skip list: a line a level, with each tower in a column. One too wide goes on below. */

enum { FIRST_COLUMN = 6, ARROW_WIDTH = 3 };

typedef struct {
    const picture_node *node;
    text foot; /* its label on level 0, which is its widest but for a tag */
    size_t start;
    uint64_t levels;  /* a bit for each on which a walk comes to it */
    uint64_t passing; /* and for each on which a link goes from or past it to a later tower */
} tower;
typedef ARRAY(tower) tower_list;

static void find_levels(tower_list *towers) {
    ARRAY_EACH(each, towers) {
        uint64_t own =
            each->node->height < 64 ? (UINT64_C(1) << each->node->height) - 1 : UINT64_MAX;
        if (each == towers->items || !each->levels)
            each->levels = own | 1;
        ARRAY_EACH(link, &each->node->links) {
            uint64_t level = link->index < 64 ? UINT64_C(1) << link->index : 0;
            if (link->role != LINK_NEXT || !link->to || !(each->levels & level))
                continue;
            tower *end = each + 1, *past = towers->items + towers->count;
            while (end < past && end->node != link->to)
                end++;
            if (end == past)
                continue;
            end->levels |= level;
            for (tower *between = each; between < end; between++)
                between->passing |= level;
        }
    }
}

static void draw_line(text *row, size_t end, bool arrives) {
    for (size_t column = display_width(text_string(row)); column + 2 < end; column++)
        text_add_string(row, "─");
    text_add_string(row, arrives ? "→ " : "──");
}

static void put_cell(canvas *self, const tower *which, size_t level) {
    const picture_link *link = find_link(which->node, LINK_NEXT, level);
    if (level == 0) {
        put_node(self, which->node);
    } else {
        text_add_safe(&self->row, which->node->cells.items[0]);
        add_tag(self, &self->row, link ? link->tag : 0);
    }
    if (!link || (which->passing >> level & 1) || (!link->to && !link->beyond))
        return;
    text_add_string(&self->row, "→"); /* backwards, or out of the picture */
    text_add_safe(&self->row, link->to ? link->to->cells.items[0] : "…");
}

static void draw_level(canvas *self, const tower *first, const tower *past, size_t level,
                       const tower *last_of_all) {
    text_add_styled(&self->row, DIM, "%*zu │ ", MARGIN + 1, level);
    for (const tower *each = first; each < past; each++) {
        bool here = each->levels >> level & 1;
        if (here) {
            text_pad(&self->row, each->start);
            put_cell(self, each, level);
        }
        if (each == last_of_all || !(each->passing >> level & 1))
            continue;
        text_add_string(&self->row, here ? " " : "");
        draw_line(&self->row, each->start + display_width(text_string(&each->foot)) + ARROW_WIDTH,
                  each[1].levels >> level & 1);
    }
    end_row(self);
}

static tower_list find_towers(canvas *self, size_t *height) {
    tower_list towers = {0};
    node_order order = nodes_by_key(self->of);
    ARRAY_EACH(each, &order) {
        if (!is_linked(*each) || !(*each)->height || *is_drawn(self, *each))
            continue;
        ARRAY_PUSH(&towers, (tower){.node = *each});
        text *foot = &ARRAY_LAST(&towers).foot;
        add_node(self, foot, *each, false);
        ARRAY_EACH(link, &(*each)->links)
            if (link->tag && !(*each)->marked && foot->bytes[foot->length - 1] != ' ')
                text_add_string(foot, " ");
        *height = (*each)->height > *height ? (*each)->height : *height;
    }
    ARRAY_FREE(&order);
    find_levels(&towers);
    return towers;
}

/* All linked nodes. */
static void draw_levels(canvas *self) {
    size_t height = 0;
    tower_list towers = find_towers(self, &height);
    for (size_t first = 0, past = 0; first < towers.count; first = past) {
        for (size_t column = FIRST_COLUMN; past < towers.count; past++) {
            towers.items[past].start = column;
            column += display_width(text_string(&towers.items[past].foot)) + ARROW_WIDTH;
            if (column >= terminal_width() && past > first)
                break;
        }
        text_add_string(self->out, first ? "\n" : "");
        for (size_t level = height; level-- > 0;)
            draw_level(self, &towers.items[first], towers.items + past, level,
                       &ARRAY_LAST(&towers));
    }
    ARRAY_EACH(each, &towers)
        text_free(&each->foot);
    ARRAY_FREE(&towers);
}

/* A tree from the top down or, if that is too wide, as an outline. */

enum { DEEPEST_INDENT = 24 };

typedef struct branch {
    text label;
    size_t depth, start, width;
    struct branch *sides[2];
} branch;

static size_t centre(const branch *self) {
    return self->start + (self->width - 1) / 2;
}

static branch *grow(canvas *self, const picture_link *to, size_t depth, size_t *column);

static branch *grow_side(canvas *self, const picture_node *node, link_role side, size_t depth,
                         size_t *column) {
    const picture_link *link = node ? find_link(node, side, SIZE_MAX) : NULL;
    return link && (link->to || link->beyond) ? grow(self, link, depth + 1, column) : NULL;
}

/* A node that two links lead to, as in the middle of a rotation, is only named the second time. */
static branch *grow(canvas *self, const picture_link *to, size_t depth, size_t *column) {
    branch *made = allocate(1, sizeof *made);
    const picture_node *node = to->to && !*is_drawn(self, to->to) ? to->to : NULL;
    add_tag(self, &made->label, to->tag);
    text_add_string(&made->label, to->tag ? ":" : "");
    if (node) {
        add_node(self, &made->label, node, true);
    } else if (to->to) {
        text_add_string(&made->label, "↗");
        add_name(self, &made->label, to->to);
    } else {
        text_add_string(&made->label, "…");
    }
    made->depth = depth;
    made->width = display_width(text_string(&made->label));
    made->sides[0] = grow_side(self, node, LINK_LEFT, depth, column);
    made->start = *column;
    *column += made->width + 1;
    made->sides[1] = grow_side(self, node, LINK_RIGHT, depth, column);
    return made;
}

static void draw_to(text *row, size_t column) {
    for (size_t at = display_width(text_string(row)); at < column; at++)
        text_add_string(row, "─");
}

static void draw_depth(text *row, const branch *self, size_t depth) {
    if (!self)
        return;
    if (self->depth < depth) {
        draw_depth(row, self->sides[0], depth);
        draw_depth(row, self->sides[1], depth);
        return;
    }
    text_pad(row, self->sides[0] ? centre(self->sides[0]) : self->start);
    text_add_string(row, self->sides[0] ? "┌" : "");
    draw_to(row, self->start);
    text_add_string(row, text_string(&self->label));
    if (self->sides[1]) {
        draw_to(row, centre(self->sides[1]));
        text_add_string(row, "┐");
    }
}

static void draw_top_down(canvas *self, const branch *top) {
    text_clear(&self->row);
    for (size_t depth = 0; draw_depth(&self->row, top, depth), self->row.length; depth++)
        end_row(self);
}

static void draw_outline(canvas *self, const branch *node, const char *indent) {
    text_add_string(&self->row, text_string(&node->label));
    end_row(self);
    for (int side = 0; side < 2; side++) {
        if (!node->sides[side])
            continue;
        bool last = side == 1 || !node->sides[1];
        text_add(&self->row, "%s%s%s ", indent, last ? "└" : "├", side ? "R" : "L");
        if (node->depth >= DEEPEST_INDENT)
            text_add_styled(&self->row, DIM, "depth %zu: ", node->depth + 1);
        char *deeper = format_string("%s%s", indent,
                                     node->depth >= DEEPEST_INDENT ? ""
                                     : last                        ? "  "
                                                                   : "│ ");
        draw_outline(self, node->sides[side], deeper);
        free(deeper);
    }
}

static void free_branch(branch *self) {
    if (!self)
        return;
    free_branch(self->sides[0]);
    free_branch(self->sides[1]);
    text_free(&self->label);
    free(self);
}

static void draw_tree(canvas *self, const picture_node *first) {
    size_t column = MARGIN;
    branch *top = grow(self, &(picture_link){.to = (picture_node *)first}, 0, &column);
    if (column <= terminal_width()) {
        draw_top_down(self, top);
    } else {
        text_pad(&self->row, MARGIN);
        draw_outline(self, top, "  ");
    }
    free_branch(top);
}

/* A queue, a stack, a counter or a lock: its headers' fields, and then what they point at. */

static void add_list(text *to, const word_list *words, const char *between) {
    ARRAY_EACH(each, words) {
        text_add_string(to, each == words->items ? "" : between);
        text_add_safe(to, *each);
    }
}

static void draw_rule(canvas *self, size_t slots, size_t width, const char *const corners[3]) {
    text_pad(&self->row, MARGIN);
    for (size_t slot = 0; slot < slots; slot++) {
        text_add_string(&self->row, corners[slot > 0]);
        draw_to(&self->row, MARGIN + (slot + 1) * width);
    }
    text_add_string(&self->row, corners[2]);
    end_row(self);
}

/* The slots from `first` to before `past`, and under them the fields that point at one, or
 * just beyond those that events have shown. */
static void draw_slots(canvas *self, const picture_node *node, size_t first, size_t past,
                       size_t width) {
    draw_rule(self, past - first, width, (const char *const[]){"┌", "┬", "┐"});
    for (size_t slot = first; slot <= past; slot++) {
        text_pad(&self->row, MARGIN + (slot - first) * width);
        text_add(&self->row, "│%s%s", slot < past ? " " : "",
                 slot < past ? node->cells.items[slot] : "");
    }
    end_row(self);
    draw_rule(self, past - first, width, (const char *const[]){"└", "┴", "┘"});
    ARRAY_EACH(field, &node->fields)
        for (size_t slot = first; slot < past + (past == node->cells.count); slot++)
            if (points_at_slot(field, slot)) {
                text_pad(&self->row, MARGIN + (slot - first) * width + 2);
                text_add_styled(&self->row, PLAIN, "↑%s", field->field);
                end_row(self);
            }
}

static void draw_array(canvas *self, const picture_node *node) {
    size_t width = 0;
    ARRAY_EACH(cell, &node->cells)
        width = display_width(*cell) > width ? display_width(*cell) : width;
    width += strlen("|  ");
    size_t across =
        terminal_width() > 2 * MARGIN + width ? (terminal_width() - 2 * MARGIN) / width : 1;
    for (size_t first = 0, count = node->cells.count; first < count; first += across)
        draw_slots(self, node, first, first + across < count ? first + across : count, width);
}

static void draw_header(canvas *self, const picture_node *node) {
    *is_drawn(self, node) = true;
    if (node->has_slots)
        draw_array(self, node);
    word_list said = {0};
    ARRAY_EACH(note, &node->notes)
        word_list_add(&said, "%s", *note);
    ARRAY_EACH(link, &node->links)
        if (!link->to && !node->has_slots &&
            (!node->root || node->ref == self->of->of->memory.root))
            word_list_add(&said, "%s → %s", link->field, link->beyond ? "…" : "null");
    ARRAY_EACH(lock, &node->locks)
        word_list_add(&said, "%s[%s]", lock->field, thread_name(lock->thread).letters);
    self->signs |= node->locks.count ? SIGN_LOCK : 0;
    if (said.count) {
        text_pad(&self->row, MARGIN);
        if (node->root && node->ref != self->of->of->memory.root)
            text_add(&self->row, "%s: ", node->cells.items[0]);
        add_list(&self->row, &said, "   ");
        end_row(self);
    }
    word_list_free(&said);
}

static const picture_node *next_undrawn(const canvas *self, const picture_node *node) {
    const picture_link *next = find_link(node, LINK_NEXT, 0);
    return next && next->to && !*is_drawn(self, next->to) ? next->to : NULL;
}

/* Where a chain goes on to a node that is drawn already, as in a cycle, or out of the picture. */
static void add_loose_end(canvas *self, const picture_node *last) {
    const picture_link *next = find_link(last, LINK_NEXT, 0);
    text_add_string(&self->row, !next ? "" : next->to ? " → " : next->beyond ? " → …" : "");
    if (next && next->to)
        add_name(self, &self->row, next->to);
}

/* From the top down, each node a line. */
static void draw_stack(canvas *self, const picture_node *top) {
    size_t left = display_width(text_string(&self->row)), right = 0;
    node_order pile = {0};
    word_list labels = {0};
    for (const picture_node *node = top; node; node = next_undrawn(self, node)) {
        text label = {0};
        add_node(self, &label, node, false);
        size_t end = left + display_width(text_string(&label)) + strlen("|  ");
        right = end > right ? end : right;
        ARRAY_PUSH(&labels, text_release(&label));
        ARRAY_PUSH(&pile, (picture_node *)node);
    }
    for (size_t i = 0; i < pile.count; i++) {
        text_pad(&self->row, left);
        text_add(&self->row, "│ %s", labels.items[i]);
        text_pad(&self->row, right);
        text_add_string(&self->row, "│");
        if (i + 1 == pile.count)
            add_loose_end(self, pile.items[i]);
        text_add_string(&self->row, i && pile.items[i]->pointers.count ? " ← " : "");
        add_list(&self->row, i ? &pile.items[i]->pointers : &(word_list){0}, ", ");
        if (pile.items[i]->threads_here.count) {
            add_threads_here(&self->row, " ◀", pile.items[i]);
            self->signs |= SIGN_BESIDE;
        }
        end_row(self);
    }
    text_pad(&self->row, left);
    text_add_string(&self->row, "└");
    draw_to(&self->row, right);
    text_add_string(&self->row, "┘");
    end_row(self);
    word_list_free(&labels);
    ARRAY_FREE(&pile);
}

/* On a line. The arrow to a node is long enough for what stands under the one before. */
static void draw_queue(canvas *self, const picture_node *first) {
    for (const picture_node *node = first, *next; node; node = next) {
        size_t column = put_node(self, node);
        if (node != first && node->pointers.count) {
            text_add_string(&self->below, self->below.length ? " " : "");
            text_pad(&self->below, column);
            text_add_string(&self->below, "↑");
            add_list(&self->below, &node->pointers, ",");
        }
        next = next_undrawn(self, node);
        if (!next) {
            add_loose_end(self, node);
            break;
        }
        size_t taken = display_width(text_string(&self->below));
        text_add_string(&self->row, " ");
        draw_to(&self->row, taken ? taken - 1 : 0);
        text_add_string(&self->row, "→ ");
    }
    end_row(self);
}

static void draw_elements(canvas *self, const picture_node *first) {
    text_pad(&self->row, MARGIN);
    add_list(&self->row, &first->pointers, ", ");
    text_add_string(&self->row, first->pointers.count ? " → " : "");
    if (self->of->of->kind->newest_first)
        draw_stack(self, first);
    else
        draw_queue(self, first);
}

static bool follows_element(const picture *self, const picture_node *node) {
    ARRAY_EACH(other, &self->nodes) {
        const picture_link *next = find_link(other, LINK_NEXT, 0);
        if (is_linked(other) && !other->is_header && next && next->to == node)
            return true;
    }
    return false;
}

/* All linked nodes. */
static void draw_object(canvas *self, const node_order *order) {
    size_t before = self->out->length;
    if (self->of->of->kind == &lock_spec) {
        text_pad(&self->row, MARGIN);
        add_lock_state(&self->row, self->of->of);
        end_row(self);
    }
    ARRAY_EACH(each, order)
        if (is_linked(*each) && (*each)->is_header)
            draw_header(self, *each);
    for (int pass = 0; pass < 2; pass++)
        ARRAY_EACH(each, order)
            if (is_linked(*each) && !*is_drawn(self, *each) &&
                (pass == 1 || !follows_element(self->of, *each)))
                draw_elements(self, *each);
    if (self->out->length == before && order->count)
        text_add_string(self->out, holds_values(self->of->of->kind)
                                       ? "  empty\n"
                                       : "  no field has been used yet\n");
}

/* The whole drawing: the structure, then each node that is outside it, then the legend. */

/* A root block that only points at a sentinel says nothing. */
static bool is_idle_root(const picture *self, const picture_node *node) {
    const picture_link *next = find_link(node, LINK_NEXT, 0);
    if (!node->root || node->has_key || node->height || node->locks.count ||
        node->threads_here.count || !next || !next->to)
        return false;
    return is_tree(self->of) || (next->to->has_key && next->to->key == KEY_MINUS_INFINITY);
}

static void draw_linked(canvas *self, const picture_node *node) {
    bool is_chain =
        !is_tree(self->of->of) && !structures[self->of->of->header.structure].has_levels;
    bool has_branches =
        find_link(node, LINK_LEFT, SIZE_MAX) || find_link(node, LINK_RIGHT, SIZE_MAX);
    if (node->height) {
        draw_levels(self);
        return;
    }
    if (is_tree(self->of->of) && (node->has_key || has_branches)) {
        draw_tree(self, node);
        return;
    }
    text_pad(&self->row, MARGIN);
    text_add_string(&self->row, self->of->left_out && !node->root && node->column ? "… → " : "");
    ARRAY_EACH(link, &self->of->nodes.items[0].links)
        if (link->role == LINK_ASIDE && link->to == node)
            text_add_styled(&self->row, DIM, "%s: ", link->field);
    if (is_chain) {
        draw_chain(self, node);
    } else {
        put_node(self, node);
        end_row(self);
    }
}

static void draw_loose(canvas *self, const picture_node *node) {
    text_add(&self->row, "%*s%s: ", MARGIN, "", node_state_name(node->state));
    put_node(self, node);
    const char *between = " → ";
    ARRAY_EACH(link, &node->links) {
        if (!link->to || link->hidden)
            continue;
        text_add_string(&self->row, between);
        if (link->role != LINK_NEXT)
            text_add_styled(&self->row, DIM, "%s ", link->field);
        add_name(self, &self->row, link->to);
        between = ", ";
    }
    if (node->holders.count) {
        text_add_string(&self->row, "   held by ");
        add_thread_names(&self->row, &node->holders, ", ");
    }
    end_row(self);
}

static void put_legend(canvas *self) {
    const char *unkeyed = self->of->of->kind      ? "(n) is the dummy, and holds no value"
                          : is_tree(self->of->of) ? "(n) routes, and holds no key"
                                                  : "(#n) holds no key";
    const char *const meanings[] = {"✗ marked", "[A] locked by A", "▲A A is here", "◀A A is here",
                                    unkeyed};
    text legend = {0};
    for (size_t i = 0; i < COUNT_OF(meanings); i++)
        if (self->signs >> i & 1)
            text_add(&legend, "   %s", meanings[i]);
    if (self->of->left_out)
        text_add(&legend, "   … %s left out", counted(self->of->left_out, "node", "nodes").letters);
    if (legend.length)
        text_add_line(self->out, DIM, "%s", text_string(&legend) + 1);
    text_free(&legend);
}

/* Linked nodes first, and each before those that it leads to. */
static int in_reading_order(const void *one, const void *other) {
    const picture_node *first = *(picture_node *const *)one;
    const picture_node *second = *(picture_node *const *)other;
    if (is_linked(first) != is_linked(second))
        return is_linked(first) ? -1 : 1;
    if (first->row != second->row)
        return first->row < second->row ? -1 : 1;
    return (first->column > second->column) - (first->column < second->column);
}

void view_picture(text *out, const picture *self) {
    canvas page = {.out = out, .of = self, .drawn = allocate(self->nodes.count, sizeof(bool))};
    node_order order = nodes_by_key(self);
    if (order.count)
        qsort(order.items, order.count, sizeof(picture_node *), in_reading_order);
    else
        text_add_string(out, "  no structure to draw: the trace has no root node\n");
    if (self->of->kind)
        draw_object(&page, &order);
    ARRAY_EACH(each, &order) {
        if (!is_linked(*each))
            draw_loose(&page, *each);
        else if (!*is_drawn(&page, *each) && !is_idle_root(self, *each))
            draw_linked(&page, *each);
    }
    put_legend(&page);
    ARRAY_FREE(&order);
    free(page.drawn);
    text_free(&page.row);
    text_free(&page.below);
}
