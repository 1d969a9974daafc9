#include "cli/view/picture/choice.h"

#include "cli/view/picture/roles.h"

typedef struct {
    const scene *of;
    size_t most;
    node_choice chosen;
    size_t spread; /* how many of the chosen have had their neighbours added */
} chooser;

static void add(chooser *self, node_ref node) {
    node_choice *chosen = &self->chosen;
    if (!node || chosen->nodes.count == self->most || map_find(&chosen->places, node))
        return;
    ARRAY_PUSH(&chosen->nodes, node);
    map_put(&chosen->places, node)->number = chosen->nodes.count;
}

static void add_successors(chooser *self, node_ref node) {
    FIELD_EACH(field, &self->of->memory, node)
        if (link_target(self->of, field) && role_of_link(self->of, field) != LINK_ASIDE)
            add(self, link_target(self->of, field));
}

static void add_predecessor(chooser *self, node_ref node) {
    const image *memory = &self->of->memory;
    field_ref support = image_node_at(memory, node)->support;
    if (support)
        add(self, image_field_at(memory, support)->node);
}

static void spread(chooser *self, bool both_ways) {
    while (self->spread < self->chosen.nodes.count && self->chosen.nodes.count < self->most) {
        node_ref node = self->chosen.nodes.items[self->spread++];
        if (both_ways)
            add_predecessor(self, node);
        add_successors(self, node);
    }
}

static void add_hand(chooser *self, const scene_thread *who) {
    for (size_t i = who ? who->in_hand.count : 0; i > 0; i--)
        add(self, who->in_hand.items[i - 1]);
}

node_choice choose_nodes(const scene *of, size_t most) {
    chooser self = {.of = of, .most = most};
    bool fits = of->linked + of->threads.count < most;
    ARRAY_EACH(root, &of->roots)
        add(&self, *root);
    if (fits)
        spread(&self, false);
    else if (of->touched.node && image_node_at(&of->memory, of->touched.node)->linked)
        add(&self, of->touched.node);
    add_hand(&self, scene_thread_of(of, of->toucher));
    ARRAY_EACH(who, &of->threads)
        add_hand(&self, who);
    spread(&self, !fits);
    return self.chosen;
}
