#include "cli/view/picture/scene.h"

#include <string.h>

#include "base/words.h"

enum { MAX_RECENT = 32 };

scene scene_new(const trace_header *header) {
    shape *form = allocate(1, sizeof *form);
    problem ignored; /* the auditor reports a shape that is wrong; a drawing takes the usual one */
    if (!shape_read(header, form, &ignored))
        shape_read(&(trace_header){.structure = header->structure}, form, &ignored);
    const spec *kind = spec_of_trace(header);
    kind = kind->like ? kind->like : kind;
    return (scene){.header = trace_header_copy(header),
                   .kind = holds_values(kind) || kind == &counter_spec || kind == &lock_spec ? kind
                                                                                             : NULL,
                   .form = form,
                   .memory.shape = form};
}

const scene_thread *scene_thread_of(const scene *self, uint32_t thread) {
    const map_entry *entry = map_find(&self->thread_places, thread);
    return entry ? &self->threads.items[entry->number - 1] : NULL;
}

static scene_thread *thread_for(scene *self, uint32_t thread) {
    map_entry *entry = map_put(&self->thread_places, thread);
    if (!entry->number) {
        ARRAY_PUSH(&self->threads, (scene_thread){.thread = thread});
        entry->number = self->threads.count;
    }
    return &self->threads.items[entry->number - 1];
}

/* Both node_ref and field_ref are such numbers. Returns the new count. */
static size_t without(uint32_t *items, size_t count, uint32_t item) {
    for (size_t i = 0; i < count; i++)
        if (items[i] == item) {
            memmove(&items[i], &items[i + 1], (count - i - 1) * sizeof *items);
            return count - 1;
        }
    return count;
}

static size_t recent_limit(const scene *self, const scene_thread *who) {
    /* A skip list's parse keeps two nodes for every level. */
    bool keeps_path = structures[self->header.structure].has_levels && who->invoke.op != OP_SEARCH;
    bool modifying = who->phase && strcmp(who->phase, "modify") == 0;
    return keeps_path || modifying ? MAX_RECENT : structures[self->header.structure].nodes_in_hand;
}

static void remember_node(const scene *self, scene_thread *who, node_ref node) {
    node_list *recent = &who->recent;
    if (!node || image_node_at(&self->memory, node)->root)
        return;
    recent->count = without(recent->items, recent->count, node);
    ARRAY_PUSH(recent, node);
    while (recent->count > recent_limit(self, who))
        recent->count = without(recent->items, recent->count, recent->items[0]);
}

void scene_move(scene *self, scene_thread *who, node_ref node) {
    remember_node(self, who, node);
    if (node && self->histories.items[node - 1].published)
        who->position = node;
}

static void follow_phases(scene_thread *who, const event *next) {
    if (next->kind == EV_INVOKE) {
        who->invoke = *next;
        who->invoke_index = who->latest_index;
    }
    if (next->kind == EV_INVOKE || next->kind == EV_RETURN) {
        who->running = next->kind == EV_INVOKE;
        who->phase = NULL;
        who->position = 0;
        who->recent.count = 0;
    } else if (next->kind == EV_BEGIN_PARSE || next->kind == EV_BEGIN_MODIFY) {
        who->phase = next->kind == EV_BEGIN_PARSE ? "parse" : "modify";
    }
}

static void follow_shared_locks(scene_thread *who, const event *next, field_ref lock) {
    if (!event_is_locking(next) || (next->kind == EV_TRYLOCK && !next->ok))
        return;
    who->shared_locks.count = without(who->shared_locks.items, who->shared_locks.count, lock);
    if (next->shared && next->kind != EV_UNLOCK)
        ARRAY_PUSH(&who->shared_locks, lock);
}

static void follow_access(scene *self, scene_thread *who, const event *next, image_place place) {
    node_ref node = place.node;
    const image_node *touched = image_node_at(&self->memory, node);
    node_history *past = &self->histories.items[node - 1];
    scene_move(self, who, node);
    if (next->kind == EV_READ && next->value.kind == VALUE_REFERENCE && place.field &&
        image_field_at(&self->memory, place.field)->target)
        remember_node(self, who, image_find_node(&self->memory, next->value.number));
    if (!event_writes(next) || !past->published || !touched->has_key ||
        touched->key != who->invoke.key.number)
        return;
    if (who->invoke.op == OP_DELETE)
        *past = (node_history){.published = true, .deleted = true, .deleted_key = touched->key};
    else if (who->invoke.op == OP_INSERT && next->value.kind == VALUE_BOOLEAN && touched->linked &&
             is_tree(self))
        past->deleted = false;
}

static void follow_memory(scene *self, const event *next, image_place place) {
    ARRAY_RESIZE(&self->histories, self->memory.nodes.count);
    ARRAY_EACH(node, &self->memory.gained)
        self->histories.items[*node - 1].published = true;
    self->linked += self->memory.gained.count - self->memory.lost.count;
    /* No line of the code allocates those. */
    bool is_own = next->kind == EV_ALLOC && self->kind == &lock_spec && next->thread && !next->at;
    if (is_own)
        self->histories.items[place.node - 1] = (node_history){true, .owner = next->thread};
    if (!self->memory.in_use)
        self->nodes_at_start = self->memory.nodes.count;
    node_ref referent = !self->memory.in_use && next->value.kind == VALUE_REFERENCE
                            ? image_find_node(&self->memory, next->value.number)
                            : 0;
    if (referent)
        self->histories.items[referent - 1].referred_to_at_start = true;
    if (is_own || (next->kind == EV_ALLOC && next->root))
        ARRAY_PUSH(&self->roots, place.node);
    if (place.node) {
        self->touched = place;
        self->last_thread = next->thread;
    }
}

void scene_take(scene *self, const event *next) {
    uint64_t index = self->events++;
    image_place place;
    problem ignored;
    if (!image_apply(&self->memory, next, &place, &ignored) || next->kind == EV_CONTENTS)
        return;
    follow_memory(self, next, place);
    scene_thread *who = thread_for(self, next->thread);
    who->latest = *next;
    who->latest_index = index;
    follow_phases(who, next);
    follow_shared_locks(who, next, place.field);
    if (who->running && place.node && !next->reclaim)
        follow_access(self, who, next, place);
}

scene scene_after(const trace_header *header, const event_list *events, size_t count) {
    scene self = scene_new(header);
    for (size_t i = 0; i < count && i < events->count; i++)
        scene_take(&self, &events->items[i]);
    return self;
}

void scene_free(scene *self) {
    ARRAY_EACH(who, &self->threads) {
        ARRAY_FREE(&who->recent);
        ARRAY_FREE(&who->shared_locks);
    }
    ARRAY_FREE(&self->threads);
    ARRAY_FREE(&self->histories);
    ARRAY_FREE(&self->roots);
    map_free(&self->thread_places);
    image_free(&self->memory);
    if (self->form)
        shape_free(self->form);
    free(self->form);
    trace_header_free(&self->header);
}

bool name_has(symbol name, const char *const *words) {
    for (; *words; words++)
        if (strcasestr(name, *words))
            return true;
    return false;
}

bool is_tree(const scene *of) {
    return structures[of->header.structure].is_tree;
}

link_role role_of_link(const scene *of, const image_field *field) {
    if (field->meaning.role == ROLE_BUCKET ||
        (!is_set_structure(of->header.structure) && starts_with(field->name, "buckets[")))
        return LINK_BUCKET;
    if (field->meaning.role == ROLE_LINK)
        return !is_tree(of) ? LINK_NEXT : field->meaning.index ? LINK_RIGHT : LINK_LEFT;
    if (of->form->links.count && !image_node_at(&of->memory, field->node)->root &&
        field->meaning.role != ROLE_ENTRY)
        return LINK_ASIDE;
    if (of->kind)
        return of->kind == &queue_spec && NAME_HAS(field->name, "tail", "rear", "back", "last")
                   ? LINK_ASIDE
                   : LINK_NEXT;
    if (NAME_HAS(field->name, "back", "prev", "pred", "parent", "tail", "segment"))
        return LINK_ASIDE;
    return LINK_NEXT;
}

node_ref link_target(const scene *of, const image_field *field) {
    if (field->value.kind == VALUE_REFERENCE && role_of_link(of, field) == LINK_ASIDE)
        return image_find_node(&of->memory, field->value.number);
    return field->target;
}

field_role role_of_field(const scene *of, symbol name) {
    field_purpose declared = shape_field(of->form, name).role;
    if (declared == ROLE_KEY || declared == ROLE_SLOT)
        return declared == ROLE_KEY ? FIELD_KEY : FIELD_SLOT;
    if (NAME_HAS(name, "mark", "delet", "remov", "dead"))
        return FIELD_MARK;
    return declared == ROLE_HEIGHT || NAME_HAS(name, "leaf", "length", "values[") ? FIELD_EVIDENT
                                                                                  : FIELD_PLAIN;
}
