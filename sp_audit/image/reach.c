/* Incremental reachability. Every linked node but a root has one incoming link chosen as its
 * support, and the supports form a spanning forest.
 *
 * Take head → 10 → 20 → 30, and let head.next change to 20. Node 10 loses its support and has no
 * other incoming link, so it is unlinked. That takes the support from 20, which finds the new link
 * from head. Node 30 and all behind it are never looked at.
 *
 * In general, a node that loses its support (an orphan) looks for a link from a node whose tree
 * still has a root. If it finds one, its whole subtree stays linked; if not, its children become
 * orphans. Asking for the root (forest.h) is what keeps a detached cycle from supporting itself. */
#include "sp_audit/image/reach.h"

#include "sp_audit/image/forest.h"

static void list_incoming(image *memory, image_field *link) {
    image_node *target = image_node_at(memory, link->target);
    link->earlier_in = 0;
    link->later_in = target->first_in;
    target->first_in = image_field_ref(memory, link);
    if (link->later_in)
        image_field_at(memory, link->later_in)->earlier_in = target->first_in;
}

static void unlist_incoming(image *memory, const image_field *link) {
    if (link->earlier_in)
        image_field_at(memory, link->earlier_in)->later_in = link->later_in;
    else
        image_node_at(memory, link->target)->first_in = link->later_in;
    if (link->later_in)
        image_field_at(memory, link->later_in)->earlier_in = link->earlier_in;
}

static void note_move(image *memory, node_ref node) {
    if (!image_node_at(memory, node)->moved)
        ARRAY_PUSH(&memory->moved, node);
    image_node_at(memory, node)->moved = true;
}

/* Plain inserts and deletes never ask the forest anything, so it is brought up to date late. */
static bool has_root(image *memory, node_ref node) {
    ARRAY_EACH(moved, &memory->moved)
        forest_cut(memory, *moved);
    ARRAY_EACH(moved, &memory->moved) {
        image_node *child = image_node_at(memory, *moved);
        child->moved = false;
        if (child->support)
            forest_link(memory, *moved, image_field_at(memory, child->support)->node);
    }
    memory->moved.count = 0;
    return image_node_at(memory, forest_top(memory, node))->root;
}

static void rest_on(image *memory, const image_field *link) {
    image_node_at(memory, link->target)->support = image_field_ref(memory, link);
    note_move(memory, link->target);
}

/* If the link was its target's support, the target joins the work list of orphans. */
static void withdraw(image *memory, const image_field *link) {
    image_node *target = image_node_at(memory, link->target);
    if (target->support != image_field_ref(memory, link))
        return;
    target->support = 0;
    note_move(memory, link->target);
    ARRAY_PUSH(&memory->work, link->target);
}

static void follow(image *memory, image_field *link) {
    list_incoming(memory, link);
    image_node *target = image_node_at(memory, link->target);
    if (target->linked)
        return;
    target->linked = true;
    rest_on(memory, link);
    ARRAY_PUSH(&memory->gained, link->target);
}

/* Links all that the gained nodes from `first` on lead to. */
static void spread(image *memory, size_t first) {
    for (size_t i = first; i < memory->gained.count; i++)
        FIELD_EACH(field, memory, memory->gained.items[i])
            if (field->target)
                follow(memory, field);
}

/* The node that was written to keeps its root, and so do those that its new link has brought. */
static bool plainly_has_root(const image *memory, node_ref node, node_ref writer) {
    enum { FEW = 4 };
    for (size_t i = 0; i < memory->gained.count && i < FEW; i++)
        if (memory->gained.items[i] == node)
            return true;
    return node == writer;
}

static bool find_support(image *memory, node_ref orphan, node_ref writer) {
    for (field_ref in = image_node_at(memory, orphan)->first_in; in;) {
        const image_field *link = image_field_at(memory, in);
        if (plainly_has_root(memory, link->node, writer) || has_root(memory, link->node)) {
            rest_on(memory, link);
            return true;
        }
        in = link->later_in;
    }
    return false;
}

static void drop(image *memory, node_ref node) {
    image_node_at(memory, node)->linked = false;
    ARRAY_PUSH(&memory->lost, node);
    FIELD_EACH(field, memory, node) {
        if (!field->target)
            continue;
        unlist_incoming(memory, field);
        withdraw(memory, field);
    }
}

/* A node may have been dropped before the one that leads to it found new support. */
static void recover_dropped(image *memory) {
    size_t truly_gained = memory->gained.count;
    ARRAY_EACH(node, &memory->lost) {
        image_node *dropped = image_node_at(memory, *node);
        if (dropped->linked || !dropped->first_in)
            continue;
        dropped->linked = true;
        rest_on(memory, image_field_at(memory, dropped->first_in));
        ARRAY_PUSH(&memory->gained, *node);
        spread(memory, memory->gained.count - 1);
    }
    memory->gained.count = truly_gained;
    size_t kept = 0;
    ARRAY_EACH(node, &memory->lost)
        if (!image_node_at(memory, *node)->linked)
            memory->lost.items[kept++] = *node;
    memory->lost.count = kept;
}

static void settle_orphans(image *memory, node_ref writer) {
    for (size_t i = 0; i < memory->work.count; i++)
        if (!find_support(memory, memory->work.items[i], writer))
            drop(memory, memory->work.items[i]);
    memory->work.count = 0;
    recover_dropped(memory);
}

/* The new link goes in before the orphans are settled, so that it can be what saves them. */
void reach_redirect(image *memory, field_ref link, node_ref target) {
    image_field *field = image_field_at(memory, link);
    if (field->target == target)
        return;
    bool counts = image_node_at(memory, field->node)->linked;
    if (counts && field->target) {
        unlist_incoming(memory, field);
        withdraw(memory, field);
    }
    field->target = target;
    if (counts && target) {
        follow(memory, field);
        spread(memory, 0);
    }
    settle_orphans(memory, field->node);
}
