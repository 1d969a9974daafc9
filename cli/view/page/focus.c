#include "cli/view/page/focus.h"

#include <string.h>

#include "explore/witness/confirm.h"
#include "report/properties.h"

enum { MAX_TELLING = 50, MAX_STORED = 8, DECIMAL = 10 };

/* A key that no call has touched is named only by the offending row: "contents lack 7". */
witness_focus witness_focus_new(property_id broken, const witness *shown) {
    witness_focus self = {shown, .endless = has_property(ENDLESS_RUN_PROPERTIES, broken)};
    ARRAY_EACH(line, &shown->nearby) {
        const char *last_word = line->words ? strrchr(line->words, ' ') : NULL;
        if (line->index != shown->event || line->kind != EV_CONTENTS || !last_word)
            continue;
        char *end;
        int64_t key = strtoll(last_word, &end, DECIMAL);
        if (!*end)
            ARRAY_PUSH(&self.keys, key);
    }
    return self;
}

static bool is_cited(const witness *shown, uint64_t index) {
    ARRAY_EACH(line, &shown->nearby)
        if (line->index == index)
            return true;
    return false;
}

static node_ref referent_of(const scene *now, trace_value value) {
    return value.kind == VALUE_REFERENCE ? image_find_node(&now->memory, value.number) : 0;
}

static void add_node(node_list *nodes, node_ref node) {
    ARRAY_EACH(each, nodes)
        if (*each == node)
            return;
    if (node)
        ARRAY_PUSH(nodes, node);
}

static void note_stored(witness_focus *self, node_ref node) {
    add_node(&self->stored, node);
    if (self->stored.count > MAX_STORED)
        memmove(self->stored.items, self->stored.items + 1, --self->stored.count * sizeof node);
}

static bool has_cited_key(const witness_focus *self, const scene *now, const node_list *nodes) {
    ARRAY_EACH(each, nodes) {
        const image_node *node = image_node_at(&now->memory, *each);
        ARRAY_EACH(key, &self->keys)
            if (node->has_key && node->key == *key)
                return true;
    }
    return false;
}

static bool runs_cited_call(const witness *shown, const scene_thread *who) {
    return who->running && is_cited(shown, who->invoke_index);
}

static bool unlinks_under_cited_call(const witness *shown, const scene *now) {
    ARRAY_EACH(lost, &now->memory.lost)
        ARRAY_EACH(who, &now->threads)
            ARRAY_EACH(held, &who->recent)
                if (*held == *lost && runs_cited_call(shown, who))
                    return true;
    return false;
}

bool witness_focus_take(witness_focus *self, const scene *now, const event *latest) {
    const witness *shown = self->shown;
    uint64_t index = now->events - 1;
    bool cites_others = shown->nearby.count && shown->nearby.items[0].index < shown->event;
    if (index > shown->event || (cites_others && index < shown->nearby.items[0].index))
        return false;
    if (latest->kind == EV_INVOKE && latest->key.kind == VALUE_INTEGER && is_cited(shown, index))
        ARRAY_PUSH(&self->keys, latest->key.number);
    const scene_thread *who = scene_thread_of(now, latest->thread);
    bool stores = event_writes(latest) || latest->buffered;
    node_ref node = stores || latest->stale ? image_find_node(&now->memory, latest->node) : 0;
    if (!node || !who || latest->reclaim || !now->histories.items[node - 1].published)
        return false;
    if (runs_cited_call(shown, who) || has_cited_key(self, now, &now->memory.gained) ||
        has_cited_key(self, now, &now->memory.lost)) {
        note_stored(self, node);
        note_stored(self, referent_of(now, latest->value));
    } else if (!unlinks_under_cited_call(shown, now)) {
        return false;
    }
    return self->telling++ < MAX_TELLING;
}

void witness_focus_free(witness_focus *self) {
    ARRAY_FREE(&self->keys);
    ARRAY_FREE(&self->stored);
}

/* The linked node with the nearest key; in a hash table, one of the key's bucket if there is any.
 */
static node_ref node_near(const scene *now, int64_t key) {
    const image *memory = &now->memory;
    bool hashed = structures[now->header.structure].has_buckets;
    node_ref best = 0;
    uint64_t least = UINT64_MAX;
    for (node_ref each = 1; each <= memory->nodes.count; each++) {
        const image_node *node = image_node_at(memory, each);
        if (!node->linked || !node->has_key)
            continue;
        uint64_t away = node->key > key ? (uint64_t)node->key - (uint64_t)key
                                        : (uint64_t)key - (uint64_t)node->key;
        if (hashed && image_bucket(memory, node->key) != image_bucket(memory, key))
            away |= UINT64_C(1) << 63;
        if (away < least) {
            least = away;
            best = each;
        }
    }
    return best;
}

picture_focus focus_of_step(const scene *now, const event *step, const witness_focus *revealed) {
    picture_focus focus = {0};
    const scene_thread *who = scene_thread_of(now, step->thread);
    node_ref node = event_names_node(step) ? image_find_node(&now->memory, step->node) : 0;
    if (node) {
        focus.field = step->field ? image_find_field(&now->memory, node, step->field) : 0;
        add_node(&focus.nodes, node);
        add_node(&focus.nodes, referent_of(now, step->value));
        add_node(&focus.nodes, referent_of(now, step->expect));
        add_node(&focus.nodes, referent_of(now, step->seen));
    } else if (who && who->position) {
        add_node(&focus.nodes, who->position);
    } else if (step->kind == EV_CONTENTS && revealed && revealed->keys.count) {
        add_node(&focus.nodes, node_near(now, revealed->keys.items[0]));
    } else if (who && step->kind != EV_CONTENTS && who->invoke.key.kind == VALUE_INTEGER &&
               (revealed || step->kind == EV_RETURN)) {
        add_node(&focus.nodes, node_near(now, who->invoke.key.number));
    }
    if (revealed && (step->kind == EV_CONTENTS || step->kind == EV_RETURN))
        ARRAY_EACH(each, &revealed->stored)
            add_node(&focus.nodes, *each);
    return focus;
}
