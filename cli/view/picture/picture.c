#include "cli/view/picture/picture.h"

#include <string.h>

#include "sp_audit/wording.h"

typedef struct {
    picture made;
    map places; /* from a node_ref to its place in `made`, counted from 1 */
} painter;

static bool name_has(symbol field, const char *const *words) {
    for (; *words; words++)
        if (strcasestr(field, *words))
            return true;
    return false;
}

/* No verdict depends on a field's name, but a drawing may take a hint from one. */
static bool names_mark(symbol field) {
    return name_has(field, (const char *const[]){"mark", "delet", "remov", "dead", NULL});
}

static bool names_back_link(symbol field) {
    return name_has(field, (const char *const[]){"back", "prev", "pred", "parent", "tail", NULL});
}

static picture_node *shown_node(const painter *self, node_ref node) {
    const map_entry *entry = node ? map_find(&self->places, node) : NULL;
    return entry ? &self->made.nodes.items[entry->number - 1] : NULL;
}

static void add_node(painter *self, node_ref node) {
    if (!node || shown_node(self, node))
        return;
    ARRAY_PUSH(&self->made.nodes, (picture_node){.ref = node});
    map_put(&self->places, node)->number = self->made.nodes.count;
}

static void add_reachable(painter *self, node_ref from) {
    size_t next = self->made.nodes.count;
    add_node(self, from);
    while (next < self->made.nodes.count) {
        node_ref node = self->made.nodes.items[next++].ref;
        FIELD_EACH(field, &self->made.of->memory, node)
            add_node(self, field->target);
    }
}

static void choose_nodes(painter *self) {
    const scene *of = self->made.of;
    for (node_ref node = 1; node <= of->memory.nodes.count; node++)
        if (image_node_at(&of->memory, node)->root)
            add_reachable(self, node);
    ARRAY_EACH(who, &of->threads)
        ARRAY_EACH(node, &who->in_hand)
            add_reachable(self, *node);
}

static void describe_field(const painter *self, picture_node *node, const image_field *field) {
    trace_value value = field->value;
    if (field->is_lock) {
        if (field->holders && !field->held_shared)
            ARRAY_PUSH(&node->locks, (picture_lock){field->name, field->holder, false});
    } else if (value.kind == VALUE_REFERENCE || value.kind == VALUE_NULL) {
        ARRAY_PUSH(&node->links, (picture_link){field->name, shown_node(self, field->target),
                                                value.tag, !names_back_link(field->name)});
    } else if (value.kind != VALUE_ABSENT) {
        ARRAY_PUSH(&node->fields, (picture_field){field->name, value});
    }
}

static bool is_marked(const scene *of, const picture_node *node) {
    ARRAY_EACH(each, &node->fields)
        if (each->value.number && names_mark(each->field))
            return true;
    const picture_link *next = first_forward_link(node);
    return of->pasts.items[node->ref - 1].struck || (node->has_key && next && next->tag);
}

static void describe_node(const painter *self, picture_node *node) {
    const scene *of = self->made.of;
    const image_node *known = image_node_at(&of->memory, node->ref);
    text name = {0};
    word_node(&name, &of->memory, known->id);
    *node = (picture_node){.ref = node->ref,
                           .id = known->id,
                           .name = text_release(&name),
                           .root = known->root,
                           .has_key = known->has_key,
                           .key = known->key,
                           .freed = known->freed};
    if (!known->linked)
        node->state = of->pasts.items[node->ref - 1].published ? NODE_UNLINKED : NODE_NEW;
    FIELD_EACH(field, &of->memory, node->ref)
        describe_field(self, node, field);
    node->marked = is_marked(of, node);
}

static void add_holder(picture_node *first, uint32_t thread) {
    ARRAY(picture_node *) work = {0};
    ARRAY_PUSH(&work, first);
    while (work.count) {
        picture_node *node = work.items[--work.count];
        if (!node || node->state == NODE_LINKED ||
            (node->holders.count && ARRAY_LAST(&node->holders) == thread))
            continue;
        ARRAY_PUSH(&node->holders, thread);
        ARRAY_EACH(link, &node->links)
            ARRAY_PUSH(&work, link->to);
    }
    ARRAY_FREE(&work);
}

static void place_thread(const painter *self, const scene_thread *who) {
    picture_node *stands = shown_node(self, who->stands);
    if (stands)
        ARRAY_PUSH(&stands->visitors, who->thread);
    ARRAY_EACH(node, &who->in_hand)
        add_holder(shown_node(self, *node), who->thread);
    ARRAY_EACH(held, &who->shared_locks) {
        const image_field *lock = image_field_at(&self->made.of->memory, *held);
        picture_node *owner = shown_node(self, lock->node);
        if (owner)
            ARRAY_PUSH(&owner->locks, (picture_lock){lock->name, who->thread, true});
    }
}

picture picture_take(const scene *of) {
    painter self = {.made.of = of};
    choose_nodes(&self);
    ARRAY_EACH(node, &self.made.nodes)
        describe_node(&self, node);
    ARRAY_EACH(who, &of->threads)
        place_thread(&self, who);
    map_free(&self.places);
    return self.made;
}

void picture_free(picture *self) {
    ARRAY_EACH(node, &self->nodes) {
        free(node->name);
        ARRAY_FREE(&node->links);
        ARRAY_FREE(&node->locks);
        ARRAY_FREE(&node->fields);
        ARRAY_FREE(&node->visitors);
        ARRAY_FREE(&node->holders);
    }
    ARRAY_FREE(&self->nodes);
}

const picture_link *first_forward_link(const picture_node *node) {
    ARRAY_EACH(link, &node->links)
        if (link->forward && link->to)
            return link;
    return NULL;
}

const char *node_state_name(node_state state) {
    return state == NODE_LINKED ? "linked" : state == NODE_UNLINKED ? "unlinked" : "new";
}
