#include "cli/view/picture/picture.h"

#include <string.h>

#include "cli/view/picture/choice.h"
#include "cli/view/picture/labels.h"
#include "cli/view/picture/layout.h"
#include "sp_audit/wording.h"

/* A table with more buckets than this shows only those that lead to a node of the picture. */
enum { FEW_BUCKETS = 16 };

typedef struct {
    picture made;
    node_choice chosen;
} painter;

static picture_node *shown_node(const painter *self, node_ref node) {
    const map_entry *entry = node ? map_find(&self->chosen.places, node) : NULL;
    return entry ? &self->made.nodes.items[entry->number - 1] : NULL;
}

static void add_link(const painter *self, picture_node *node, const image_field *field) {
    const scene *of = self->made.of;
    node_ref target = link_target(of, field);
    picture_link link = {.field = field->name,
                         .to = shown_node(self, target),
                         .tag = field->value.tag,
                         .role = role_of_link(of, field)};
    link.beyond = target && !link.to && link.role != LINK_ASIDE;
    if (link.role == LINK_BUCKET || structures[of->header.structure].has_levels)
        link.index = field->meaning.index;
    if (link.role == LINK_BUCKET && !link.to &&
        image_node_at(&of->memory, node->ref)->field_count > FEW_BUCKETS)
        return;
    bool in_use = link.tag || node->root || node->state != NODE_LINKED ||
                  field == image_field_or_null(&of->memory, of->touched.field);
    link.hidden = link.role == LINK_ASIDE ? !link.to || !in_use : is_tree(of) && !target;
    ARRAY_PUSH(&node->links, link);
}

static void describe_field(const painter *self, picture_node *node, const image_field *field) {
    if (field->is_lock) {
        if (field->holders && !field->held_shared)
            ARRAY_PUSH(&node->locks, (picture_lock){field->name, field->holder, false});
    } else if (field->value.kind == VALUE_REFERENCE || field->value.kind == VALUE_NULL) {
        add_link(self, node, field);
    } else if (field->value.kind != VALUE_ABSENT) {
        ARRAY_PUSH(&node->fields, (picture_field){field->name, field->value});
    }
}

static bool is_marked(const scene *of, const picture_node *node) {
    ARRAY_EACH(each, &node->fields)
        if (each->value.number && role_of_field(of, each->field) == FIELD_MARK)
            return true;
    const node_past *past = &of->pasts.items[node->ref - 1];
    const picture_link *next = find_link(node, LINK_NEXT, 0);
    return node->has_key &&
           ((past->struck && past->struck_key == node->key) || (next && next->tag));
}

static int by_index(const void *one, const void *other) {
    const picture_link *first = one, *second = other;
    if (first->role != second->role)
        return (int)first->role - (int)second->role;
    if (first->index != second->index)
        return first->index < second->index ? -1 : 1;
    return strcmp(first->field, second->field);
}

static void describe_node(const painter *self, picture_node *node, node_ref ref) {
    const scene *of = self->made.of;
    const image_node *known = image_node_at(&of->memory, ref);
    text name = {0};
    word_node(&name, &of->memory, known->id);
    *node = (picture_node){.ref = ref,
                           .id = known->id,
                           .name = text_release(&name),
                           .root = known->root,
                           .has_key = known->has_key,
                           .key = known->key,
                           .freed = known->freed};
    if (!known->linked)
        node->state = of->pasts.items[ref - 1].published ? NODE_UNLINKED : NODE_NEW;
    FIELD_EACH(field, &of->memory, ref)
        describe_field(self, node, field);
    if (node->links.count && !structures[of->header.structure].is_chain)
        qsort(node->links.items, node->links.count, sizeof(picture_link), by_index);
    label_node(of, node);
    if (node->state == NODE_NEW && is_tree(of) && !node->has_key && known->field_count)
        node->state = NODE_RECORD;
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
            if (link->role != LINK_ASIDE)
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

static void lay_out(picture *self) {
    if (is_tree(self->of))
        lay_out_tree(self);
    else if (structures[self->of->header.structure].has_levels)
        lay_out_towers(self);
    else
        lay_out_chains(self);
}

picture picture_take(const scene *of, size_t most) {
    painter self = {.made.of = of, .chosen = choose_nodes(of, most)};
    size_t count = self.chosen.nodes.count, linked = 0;
    ARRAY_RESIZE(&self.made.nodes, count);
    for (size_t i = 0; i < count; i++) {
        describe_node(&self, &self.made.nodes.items[i], self.chosen.nodes.items[i]);
        linked += is_linked(&self.made.nodes.items[i]);
    }
    self.made.left_out = count == most && of->linked > linked ? of->linked - linked : 0;
    ARRAY_EACH(who, &of->threads)
        place_thread(&self, who);
    lay_out(&self.made);
    map_free(&self.chosen.places);
    ARRAY_FREE(&self.chosen.nodes);
    return self.made;
}

static void free_strings(string_list *strings) {
    ARRAY_EACH(each, strings)
        free(*each);
    ARRAY_FREE(strings);
}

void picture_free(picture *self) {
    ARRAY_EACH(node, &self->nodes) {
        free(node->name);
        free_strings(&node->cells);
        free_strings(&node->notes);
        ARRAY_FREE(&node->links);
        ARRAY_FREE(&node->locks);
        ARRAY_FREE(&node->fields);
        ARRAY_FREE(&node->visitors);
        ARRAY_FREE(&node->holders);
    }
    ARRAY_FREE(&self->nodes);
}

const picture_link *find_link(const picture_node *node, link_role role, size_t index) {
    const picture_link *found = NULL;
    ARRAY_EACH(link, &node->links)
        if (link->role == role && (index == SIZE_MAX || link->index == index) &&
            (!found || (!found->to && link->to)))
            found = link;
    return found;
}
