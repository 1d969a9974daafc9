#include "cli/view/picture/picture.h"

#include <string.h>

#include "cli/view/picture/layout.h"
#include "cli/view/picture/object.h"
#include "sp_audit/image/wording.h"

/* Which nodes a picture shows. */

typedef struct {
    node_list nodes;
    map places; /* from a node_ref to its place in `nodes`, counted from 1 */
} node_choice;

typedef struct {
    const scene *of;
    size_t most;
    node_choice chosen;
    size_t spread; /* how many of the chosen have had their neighbours added */
} chooser;

static void choose(chooser *self, node_ref node) {
    node_choice *chosen = &self->chosen;
    if (!node || chosen->nodes.count == self->most || map_find(&chosen->places, node))
        return;
    ARRAY_PUSH(&chosen->nodes, node);
    map_put(&chosen->places, node)->number = chosen->nodes.count;
}

static void add_successors(chooser *self, node_ref node) {
    FIELD_EACH(field, &self->of->memory, node)
        if (link_target(self->of, field) &&
            (self->of->kind || role_of_link(self->of, field) != LINK_ASIDE))
            choose(self, link_target(self->of, field));
}

static void add_predecessor(chooser *self, node_ref node) {
    const image *memory = &self->of->memory;
    field_ref support = image_node_at(memory, node)->support;
    if (support)
        choose(self, image_field_at(memory, support)->node);
}

static void spread(chooser *self, bool both_ways) {
    while (self->spread < self->chosen.nodes.count && self->chosen.nodes.count < self->most) {
        node_ref node = self->chosen.nodes.items[self->spread++];
        if (both_ways)
            add_predecessor(self, node);
        add_successors(self, node);
    }
}

static void choose_recent(chooser *self, const scene_thread *who) {
    for (size_t i = who ? who->recent.count : 0; i > 0; i--)
        choose(self, who->recent.items[i - 1]);
}

/* The linked nodes and those that a running operation can reach; or, if they are more than `most`,
 * those nearest to the focus and the threads. The caller frees both members. */
static node_choice choose_nodes(const scene *of, size_t most, const picture_focus *focus) {
    chooser self = {.of = of, .most = most};
    bool fits = of->linked + of->threads.count < most;
    ARRAY_EACH(root, &of->roots)
        choose(&self, *root);
    ARRAY_EACH(node, &focus->nodes)
        choose(&self, *node);
    if (fits)
        spread(&self, false);
    else if (of->touched.node && image_node_at(&of->memory, of->touched.node)->linked)
        choose(&self, of->touched.node);
    choose_recent(&self, scene_thread_of(of, of->last_thread));
    ARRAY_EACH(who, &of->threads)
        choose_recent(&self, who);
    spread(&self, !fits);
    return self.chosen;
}

/* The words in and under a node's box. */

enum { MAX_SLOTS = 64, MAX_NOTES = 3, MAX_NOTES_OF_OBJECT = 12 };

static char *key_in_words(const scene *of, int64_t key) {
    bool infinite = key == KEY_MINUS_INFINITY || key == KEY_PLUS_INFINITY;
    if (infinite && is_tree(of))
        return copy_string(key < 0 ? "-∞" : "∞");
    return infinite ? copy_string(key < 0 ? "head" : "tail")
                    : format_string("%lld", (long long)key);
}

static void add_slot(const scene *of, picture_node *node, const picture_field *slot) {
    size_t index = shape_field(of->form, slot->field).index;
    if (index > MAX_SLOTS)
        return;
    while (node->cells.count <= index)
        ARRAY_PUSH(&node->cells, copy_string("·"));
    int64_t key = slot->value.number;
    if (!shape_is_key(of->form, slot->value))
        return;
    free(node->cells.items[index]);
    node->cells.items[index] =
        index == MAX_SLOTS ? copy_string("…") : format_string("%lld", (long long)key);
}

static void add_note(const scene *of, picture_node *node, symbol name, trace_value value) {
    size_t most = !is_set_structure(of->header.structure) ? MAX_NOTES_OF_OBJECT : MAX_NOTES;
    if (node->notes.count == most)
        ARRAY_PUSH(&node->notes, copy_string("…"));
    if (node->notes.count > most)
        return;
    text note = {0};
    text_add_string(&note, name);
    if (value.kind != VALUE_BOOLEAN) {
        text_add_string(&note, " ");
        word_value(&note, &of->memory, value);
    }
    ARRAY_PUSH(&node->notes, text_release(&note));
}

/* A tag on a link to a record says what is under way at the node. */
static void note_tags(picture_node *node) {
    ARRAY_EACH(link, &node->links)
        if (link->role == LINK_ASIDE && link->tag && !link->to)
            ARRAY_PUSH(&node->notes, format_string("%s|%u", link->field, link->tag));
}

/* Fills `cells`, `notes` and `round` from the fields; and `key`, if a field has a newer one. */
static void label_node(const scene *of, picture_node *node) {
    bool is_router = false,
         in_focus = node->ref == of->touched.node || !is_set_structure(of->header.structure);
    ARRAY_EACH(each, &node->fields) {
        field_role role = role_of_field(of, each->field);
        if (role == FIELD_SLOT) {
            add_slot(of, node, each);
        } else if (role == FIELD_KEY && each->value.kind == VALUE_INTEGER) {
            is_router = !node->has_key;
            node->has_key = true;
            node->key = each->value.number;
        } else if (role == FIELD_PLAIN && in_focus && each->value.number &&
                   !(node->has_key && each->value.kind == VALUE_INTEGER &&
                     each->value.number == node->key)) {
            add_note(of, node, each->field, each->value);
        }
    }
    note_tags(node);
    bool is_empty_array = of->form->key_slots && !node->cells.count && !node->has_key &&
                          !node->root && !node->links.count;
    if (is_empty_array)
        ARRAY_PUSH(&node->cells, copy_string(" "));
    if (in_focus && (is_router || (node->cells.count && !node->root)))
        ARRAY_PUSH(&node->notes, copy_string(node->name)); /* as event lines call it */
    if (node->cells.count)
        return;
    ARRAY_PUSH(&node->cells, node->has_key ? key_in_words(of, node->key) : copy_string(node->name));
    bool has_children =
        find_link(node, LINK_LEFT, SIZE_MAX) || find_link(node, LINK_RIGHT, SIZE_MAX);
    if (structures[of->header.structure].has_routers && node->has_key)
        node->round = is_router || has_children;
    else
        node->round = is_tree(of) ? node->has_key : !node->has_key && !node->root;
}

word_list notes_of(const picture *self, const picture_node *node) {
    word_list notes = {0};
    if (self->of->kind == &lock_spec && node->ref == self->of->memory.root) {
        text state = {0};
        add_lock_state(&state, self->of);
        const char *words = text_string(&state), *more = strstr(words, "; ");
        word_list_add(&notes, "%.*s", (int)strcspn(words, ";"), words);
        if (more)
            word_list_add(&notes, "%s", more + strlen("; "));
        text_free(&state);
    }
    ARRAY_EACH(each, &node->pointers)
        word_list_add(&notes, "↑%s", *each);
    if (self->of->kind && node->round)
        word_list_add(&notes, "dummy");
    ARRAY_EACH(each, &node->notes)
        word_list_add(&notes, "%s", *each);
    return notes;
}

void add_thread_names(text *to, const thread_list *threads, const char *between) {
    ARRAY_EACH(thread, threads)
        text_add(to, "%s%s", thread == threads->items ? "" : between, thread_name(*thread).letters);
}

static size_t length_without_suffix(const char *name, const char *suffix) {
    size_t length = strlen(name), cut = strlen(suffix);
    return length > cut && strcmp(name + length - cut, suffix) == 0 ? length - cut : length;
}

void add_lock_label(text *to, const picture *self, const picture_lock *lock) {
    text_add_string(to, thread_name(lock->thread).letters);
    if (!structures[self->of->header.structure].is_chain && strcmp(lock->field, "lock") != 0)
        text_add(to, ":%.*s", (int)length_without_suffix(lock->field, "_lock"), lock->field);
    if (lock->shared)
        text_add_string(to, ":read");
}

const char *node_state_name(node_state state) {
    static const char *const names[] = {"linked", "unlinked", "new", "record", "fixed"};
    return names[state];
}

/* A table with more buckets than this shows only those that lead to a node of the picture. */
enum { FEW_BUCKETS = 16 };

typedef struct {
    picture made;
    node_choice chosen;
} picture_builder;

static picture_node *shown_node(const picture_builder *self, node_ref node) {
    const map_entry *entry = node ? map_find(&self->chosen.places, node) : NULL;
    return entry ? &self->made.nodes.items[entry->number - 1] : NULL;
}

static void add_link(const picture_builder *self, picture_node *node, const image_field *field) {
    const scene *of = self->made.of;
    node_ref target = link_target(of, field);
    picture_link link = {.field = field->name,
                         .to = shown_node(self, target),
                         .tag = field->value.tag,
                         .role = role_of_link(of, field)};
    link.beyond = target && !link.to && link.role != LINK_ASIDE;
    if (link.role == LINK_BUCKET || structures[of->header.structure].has_levels)
        link.index = field->meaning.index;
    if (link.role == LINK_BUCKET && field->meaning.role != ROLE_BUCKET)
        link.index = strtoul(strchr(field->name, '[') + 1, NULL, 10);
    if (link.role == LINK_BUCKET && !link.to &&
        image_node_at(&of->memory, node->ref)->field_count > FEW_BUCKETS)
        return;
    bool in_use = link.tag || node->root || node->state != NODE_LINKED ||
                  field == image_field_or_null(&of->memory, of->touched.field);
    link.hidden = link.role == LINK_ASIDE ? !link.to || !in_use : is_tree(of) && !target;
    ARRAY_PUSH(&node->links, link);
}

static void describe_field(const picture_builder *self, picture_node *node,
                           const image_field *field) {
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
    const node_history *past = &of->histories.items[node->ref - 1];
    const picture_link *next = find_link(node, LINK_NEXT, 0);
    return node->has_key &&
           ((past->deleted && past->deleted_key == node->key) || (next && next->tag));
}

static int by_index(const void *one, const void *other) {
    const picture_link *first = one, *second = other;
    if (first->role != second->role)
        return (int)first->role - (int)second->role;
    if (first->index != second->index)
        return first->index < second->index ? -1 : 1;
    return strcmp(first->field, second->field);
}

static void describe_node(const picture_builder *self, picture_node *node, node_ref ref) {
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
        node->state = of->histories.items[ref - 1].published ? NODE_UNLINKED : NODE_NEW;
    FIELD_EACH(field, &of->memory, ref)
        describe_field(self, node, field);
    if (node->links.count && !structures[of->header.structure].is_chain)
        qsort(node->links.items, node->links.count, sizeof(picture_link), by_index);
    if (of->kind) {
        label_object_node(of, node);
        return;
    }
    label_node(of, node);
    if (node->state == NODE_NEW && is_tree(of) && !node->has_key && known->field_count)
        node->state = NODE_RECORD;
    else if (node->state == NODE_NEW && of->histories.items[ref - 1].referred_to_at_start)
        node->state = NODE_FIXED;
    node->marked = is_marked(of, node);
}

static void add_holder(picture_node *first, uint32_t thread) {
    ARRAY(picture_node *) work = {0};
    ARRAY_PUSH(&work, first);
    while (work.count) {
        picture_node *node = work.items[--work.count];
        if (!node || node->state == NODE_LINKED || node->state == NODE_FIXED ||
            (node->holders.count && ARRAY_LAST(&node->holders) == thread))
            continue;
        ARRAY_PUSH(&node->holders, thread);
        ARRAY_EACH(link, &node->links)
            if (link->role != LINK_ASIDE)
                ARRAY_PUSH(&work, link->to);
    }
    ARRAY_FREE(&work);
}

static void place_thread(const picture_builder *self, const scene_thread *who) {
    picture_node *position = shown_node(self, who->position);
    if (position)
        ARRAY_PUSH(&position->threads_here, who->thread);
    ARRAY_EACH(node, &who->recent)
        add_holder(shown_node(self, *node), who->thread);
    ARRAY_EACH(held, &who->shared_locks) {
        const image_field *lock = image_field_at(&self->made.of->memory, *held);
        picture_node *owner = shown_node(self, lock->node);
        if (owner)
            ARRAY_PUSH(&owner->locks, (picture_lock){lock->name, who->thread, true});
    }
}

picture picture_take(const scene *of, size_t most) {
    return picture_take_around(of, most, &(picture_focus){0});
}

picture picture_take_around(const scene *of, size_t most, const picture_focus *focus) {
    enum { MAX_EMPTY_LEVELS = 8 };
    picture_builder self = {.made.of = of, .chosen = choose_nodes(of, most, focus)};
    const image_field *field = image_field_or_null(&of->memory, focus->field);
    if (field && field->meaning.role == ROLE_LINK && field->meaning.index < MAX_EMPTY_LEVELS)
        self.made.least_levels = field->meaning.index + 1;
    size_t count = self.chosen.nodes.count, linked = 0;
    ARRAY_RESIZE(&self.made.nodes, count);
    for (size_t i = 0; i < count; i++) {
        describe_node(&self, &self.made.nodes.items[i], self.chosen.nodes.items[i]);
        linked += is_linked(&self.made.nodes.items[i]);
    }
    self.made.left_out = count == most && of->linked > linked ? of->linked - linked : 0;
    if (of->kind)
        relate_object_nodes(&self.made);
    ARRAY_EACH(who, &of->threads)
        place_thread(&self, who);
    lay_out_picture(&self.made);
    map_free(&self.chosen.places);
    ARRAY_FREE(&self.chosen.nodes);
    return self.made;
}

void picture_free(picture *self) {
    ARRAY_EACH(node, &self->nodes) {
        free(node->name);
        word_list_free(&node->cells);
        word_list_free(&node->notes);
        word_list_free(&node->pointers);
        ARRAY_FREE(&node->links);
        ARRAY_FREE(&node->locks);
        ARRAY_FREE(&node->fields);
        ARRAY_FREE(&node->threads_here);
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
