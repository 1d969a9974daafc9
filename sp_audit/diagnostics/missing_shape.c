#include "sp_audit/diagnostics/missing_shape.h"

#include <inttypes.h>

/* Whether a deleted node is linked decides what cleans up, who is solo and who is active. */
#define NEED_DELETIONS (PROPERTY_BIT(SP3) | PROPERTY_BIT(SP5) | PROPERTY_BIT(SP6) | NEED_REGIONS)

/* A hash table may keep keys where no trace shows them, and still has its buckets. */
static bool is_in_place(const sp_tracker *state, int64_t key, const region *place) {
    const key_entry *entry = keys_find(&state->keys, key);
    HOLDER_EACH(holder, &state->keys, entry)
        ARRAY_EACH(member, place)
            if (member->node == holder->node)
                return true;
    return structures[state->form.structure].has_buckets && !keys_first_holder(&state->keys, entry);
}

void shape_check_invoke(const sp_tracker *state, audited_operation *update) {
    update->key_in_place = state->baseline->if_key_not_found.note && update->op.kind == OP_DELETE &&
                           is_in_place(state, update->op.key, &update->region);
}

static bool is_in_place_now(shape_check *self, const sp_tracker *state, int64_t key) {
    self->scratch.count = 0;
    state->baseline->find_region(view_of(state), &(sp_operation){OP_DELETE, key, 0},
                                 &self->scratch);
    return is_in_place(state, key, &self->scratch);
}

/* The key was there before a delete, and is there after an insert. */
void shape_check_success(shape_check *self, const sp_tracker *state,
                         const audited_operation *update) {
    const sp_operation *op = &update->op;
    if (!state->baseline->if_key_not_found.note || self->key_not_found ||
        (op->kind == OP_DELETE ? update->key_in_place : is_in_place_now(self, state, op->key)))
        return;
    self->key_not_found = format_string(
        "%s %" PRId64 " succeeds at event %" PRIu64 ", but %s would not find that key; %s",
        op_kind_name(op->kind), op->key, state->now, state->baseline->name,
        state->baseline->if_key_not_found.note);
}

/* The first note stands, since later ones often follow from the first. */
static void add_missing(missing_shape *all, missing_shape more) {
    if (more.note)
        *all = (missing_shape){all->note ? all->note : more.note, all->untestable | more.untestable,
                               all->hides_links || more.hides_links};
}

static const missing_shape no_root = {
    "the trace shows no root; give the structure's own block \"root\": true", PROPERTY_BIT(SP9),
    true};
static const missing_shape no_keys = {"the trace shows no keys; give each node's alloc its \"key\"",
                                      PROPERTY_BIT(SP9), false};

static missing_shape all_missing(const shape_check *self, const sp_tracker *state) {
    const baseline *of = state->baseline;
    missing_shape all = state->memory.root ? (missing_shape){0} : no_root;
    if (structures[state->form.structure].is_chain && !state->memory.has_keys &&
        !state->form.key_slots)
        add_missing(&all, no_keys);
    if (of->missing)
        add_missing(&all, of->missing(&state->memory));
    add_missing(&all, (missing_shape){self->key_not_found, of->if_key_not_found.untestable,
                                      of->if_key_not_found.hides_links});
    return all;
}

void shape_check_withdraw(const shape_check *self, const sp_tracker *state,
                          algorithm_report *result) {
    if (!state->baseline || !state->memory.fields.count)
        return;
    missing_shape all = all_missing(self, state);
    if (all.hides_links && state->has_deleted)
        all.untestable |= NEED_DELETIONS;
    PROPERTY_EACH(id, all.untestable & result->checked) {
        finding *guess = &result->findings[id];
        finding_free(guess);
        guess->note = copy_string(all.note);
    }
}
