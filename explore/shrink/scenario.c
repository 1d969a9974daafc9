/* Smaller scenarios, tried one change at a time. */
#include <string.h>

#include "explore/shrink/parts.h"

/* The best scenario and its steps, to be changed and offered. */
typedef struct {
    scenario scene;
    traced_step_list steps;
} draft;

static draft draft_of(const shrinker *self) {
    return (draft){scenario_copy(&self->best->scene), traced_steps(self->best)};
}

static void drop_idle_thread(draft *made, uint32_t index) {
    program *programs = made->scene.programs.items;
    ARRAY_FREE(&programs[index]);
    memmove(programs + index, programs + index + 1,
            (--made->scene.programs.count - index) * sizeof *programs);
    ARRAY_EACH(next, &made->steps)
        next->thread -= next->thread > index + 1;
}

static bool offer_draft(shrinker *self, draft *made) {
    for (uint32_t index = (uint32_t)made->scene.programs.count; index-- > 0;)
        if (!made->scene.programs.items[index].count)
            drop_idle_thread(made, index);
    bool taken = offer_scenario(self, &made->scene, &made->steps);
    ARRAY_FREE(&made->steps);
    return taken;
}

static void drop_operations(draft *made, uint32_t index, size_t first, size_t count) {
    program *own = &made->scene.programs.items[index];
    size_t after = own->count - first - count, kept = 0;
    memmove(own->items + first, own->items + first + count, after * sizeof *own->items);
    own->count -= count;
    ARRAY_EACH(next, &made->steps) {
        traced_step step = *next;
        bool shifts = step.thread == index + 1 && step.left > after;
        if (shifts && step.left <= after + count)
            continue;
        step.left -= shifts ? (uint32_t)count : 0;
        made->steps.items[kept++] = step;
    }
    made->steps.count = kept;
}

static void set_initially(setup *start, cset_key key, bool present) {
    size_t kept = 0;
    ARRAY_EACH(each, &start->initial) {
        if (*each != key)
            start->initial.items[kept++] = *each;
    }
    start->initial.count = kept;
    if (present)
        ARRAY_PUSH(&start->initial, key);
}

static op_kind update_kind(operation op) {
    op_kind kind = op_kind_named(op.code->name);
    return kind == OP_SEARCH ? OP_OTHER : kind;
}

/* If `absorbed`, the updates among them take effect before the run instead. */
static bool offer_without(shrinker *self, uint32_t index, size_t first, size_t count,
                          bool absorbed) {
    const operation *dropped = self->best->scene.programs.items[index].items + first;
    if (absorbed && (!self->best->scene.start.algorithm->set_operations ||
                     (count == 1 && update_kind(*dropped) == OP_OTHER)))
        return false;
    draft made = draft_of(self);
    for (size_t i = 0; absorbed && i < count; i++)
        if (update_kind(dropped[i]) != OP_OTHER)
            set_initially(&made.scene.start, dropped[i].key, update_kind(dropped[i]) == OP_INSERT);
    drop_operations(&made, index, first, count);
    return offer_draft(self, &made);
}

static size_t length_of(const shrinker *self, uint32_t index) {
    const scenario *scene = &self->best->scene;
    return index < scene->programs.count ? scene->programs.items[index].count : 0;
}

/* Stretches of up to `most` operations, from the last thread's last. */
static bool drop_stretches(shrinker *self, size_t most) {
    bool shrunk = false;
    for (uint32_t index = (uint32_t)self->best->scene.programs.count; index-- > 0;) {
        for (size_t end = length_of(self, index); end > 0 && can_go_on(self);) {
            size_t count = end < most ? end : most;
            end -= count;
            if (end + count <= length_of(self, index))
                shrunk |= offer_without(self, index, end, count, false) ||
                          offer_without(self, index, end, count, true);
        }
    }
    return shrunk;
}

static bool drop_initial_keys(shrinker *self, size_t most) {
    bool shrunk = false;
    for (size_t end = self->best->scene.start.initial.count; end > 0 && can_go_on(self);) {
        size_t count = end < most ? end : most;
        end -= count;
        draft made = draft_of(self);
        key_list *keys = &made.scene.start.initial;
        keys->count -= count;
        memmove(keys->items + end, keys->items + end + count,
                (keys->count - end) * sizeof *keys->items);
        shrunk |= offer_draft(self, &made);
    }
    return shrunk;
}

static void rename_key(scenario *scene, cset_key from, cset_key to) {
    if (structures[scene->start.algorithm->structure].has_levels && to >= 1 && to <= CHOSEN_HEIGHTS)
        scene->start.heights[to - 1] = (uint8_t)setup_height(&scene->start, from);
    bool met = false;
    size_t kept = 0;
    ARRAY_EACH(key, &scene->start.initial) {
        bool renamed = *key == from || *key == to;
        if (!renamed || !met)
            scene->start.initial.items[kept++] = renamed ? to : *key;
        met |= renamed;
    }
    scene->start.initial.count = kept;
    ARRAY_EACH(own, &scene->programs) {
        ARRAY_EACH(op, own)
            op->key = op->code->takes_key && op->key == from ? to : op->key;
    }
}

static bool merge_neighbouring_keys(shrinker *self) {
    key_list keys = keys_of(&self->best->scene);
    bool shrunk = false;
    for (size_t i = keys.count; i-- > 1 && can_go_on(self);) {
        draft made = draft_of(self);
        rename_key(&made.scene, keys.items[i], keys.items[i - 1]);
        shrunk |= offer_draft(self, &made);
    }
    ARRAY_FREE(&keys);
    return shrunk;
}

static bool number_keys_from_one(shrinker *self) {
    key_list keys = keys_of(&self->best->scene);
    bool shrunk = false;
    if (!self->keeps_keys && keys.count && ARRAY_LAST(&keys) > (cset_key)keys.count) {
        draft made = draft_of(self);
        for (size_t i = 0; i < keys.count; i++)
            rename_key(&made.scene, keys.items[i], (cset_key)i + 1);
        shrunk = offer_draft(self, &made);
    }
    ARRAY_FREE(&keys);
    return shrunk;
}

void shrink_scenario(shrinker *self) {
    for (bool shrunk = true; shrunk && can_go_on(self);) {
        shrunk = false;
        example_size size = size_of_example(self->best);
        for (size_t most = size.operations - size.threads + 1; most > 0; most /= 2)
            shrunk |= drop_stretches(self, most);
        for (size_t most = self->best->scene.start.initial.count; most > 0; most /= 2)
            shrunk |= drop_initial_keys(self, most);
        shrunk |= merge_neighbouring_keys(self);
        shrunk |= number_keys_from_one(self);
    }
}
