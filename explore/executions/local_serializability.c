/* LS-linearizability (Gramoli, Kuznetsov and Ravi): the execution is linearizable, and locally
 * serializable. The latter means that each operation saw what it could see in some run of the
 * sequential code, though no one run need explain two of them.
 *
 * A search that walks head → 1 → 3 → tail is locally serializable even if 1 and 3 were never in
 * the set together, since the sequential search does the same on {1, 3}. So the check builds the
 * baseline with the keys that the operation met, and looks there, and in the states that updates
 * lead to from there, for a run that the operation matches. */
#include <string.h>

#include "explore/executions/baseline.h"
#include "explore/executions/witness.h"

static void add_once(key_list *keys, int64_t key) {
    ARRAY_EACH(known, keys)
        if (*known == key)
            return;
    if (key != KEY_MINUS_INFINITY && key != KEY_PLUS_INFINITY)
        ARRAY_PUSH(keys, key);
}

static void add_key_of(key_list *keys, const call *reader, node_name node) {
    if ((node.kind == NODE_KEYED || node.kind == NODE_ROUTER) && node.creator != reader->creator)
        add_once(keys, node.key);
}

/* In the order in which it met them. Leaving out a key that an operation does not meet changes
 * nothing that it sees, so no others are needed. */
static key_list keys_met(const call *one) {
    key_list keys = {0};
    ARRAY_EACH(done, &one->actions) {
        if (done->kind != ACT_READ || !done->published)
            continue;
        add_key_of(&keys, one, done->value.node);
        if (strcmp(done->field, "key") == 0)
            add_once(&keys, done->value.number);
    }
    return keys;
}

/* One more key is needed in an external tree, where a router needs a smaller leaf on its left. */
static void add_smallest_key(key_list *keys) {
    int64_t least = keys->count ? keys->items[0] : 1;
    ARRAY_EACH(key, keys)
        least = *key < least ? *key : least;
    ARRAY_PUSH(keys, 0);
    memmove(keys->items + 1, keys->items, (keys->count - 1) * sizeof *keys->items);
    keys->items[0] = least - 1;
}

static verdict look_for_model(sequential *runs, const call *one, operation op) {
    for (uint32_t state = 0; sequential_reaches(runs, state); state++) {
        const solo_run *model = sequential_run(runs, state, op, 0);
        if (model && call_matches(one, &model->done))
            return HELD;
    }
    return sequential_over_budget(runs) ? UNKNOWN : VIOLATED;
}

static void raise_tower(uint8_t *heights, const call *reader, node_name node, uint8_t height) {
    if (node.kind == NODE_KEYED && node.creator != reader->creator && node.key >= 1 &&
        node.key <= CHOSEN_HEIGHTS && heights[node.key - 1] < height)
        heights[node.key - 1] = height;
}

/* A skip list's heights are its own choice, so a tower that is half built passes for a lower one.
 */
static void take_heights_seen(setup *start, const call *one) {
    enum { DECIMAL = 10 };
    uint8_t seen[CHOSEN_HEIGHTS] = {0};
    ARRAY_EACH(done, &one->actions) {
        const char *index = done->kind == ACT_READ && done->link ? strchr(done->field, '[') : NULL;
        unsigned long level = index ? strtoul(index + 1, NULL, DECIMAL) : CSET_MAX_HEIGHT;
        if (level < CSET_MAX_HEIGHT)
            raise_tower(seen, one, done->value.node, (uint8_t)(level + 1));
    }
    for (size_t i = 0; i < CHOSEN_HEIGHTS; i++)
        start->heights[i] = seen[i] ? seen[i] : start->heights[i];
}

/* The search starts from the keys that it met, which is nearly always the state that it wants. */
static verdict look_from_keys_met(const execution_checker *self, const call *one, setup start) {
    start.algorithm = self->baseline;
    start.initial = keys_met(one);
    if (structures[self->baseline->structure].has_routers)
        add_smallest_key(&start.initial);
    key_list keys;
    ARRAY_COPY(&keys, &start.initial);
    add_once(&keys, one->op.key);
    sequential *runs = sequential_new(&start, &keys);
    verdict found =
        runs ? look_for_model(runs, one, operation_for(self->baseline, one->op)) : UNKNOWN;
    sequential_free(runs);
    ARRAY_FREE(&keys);
    setup_free(&start);
    return found;
}

static verdict look_in_baseline(const execution_checker *self, const call *one) {
    setup start = self->start;
    verdict found = look_from_keys_met(self, one, start);
    if (found != VIOLATED || !structures[self->baseline->structure].has_levels)
        return found;
    take_heights_seen(&start, one);
    return look_from_keys_met(self, one, start);
}

verdict local_serializability_of(execution_checker *self, const call *one) {
    uint64_t asked = hash_more(LS_LINEARIZABILITY, hash_operation(one->op));
    asked = hash_more(asked, (uint64_t)one->result.number);
    ARRAY_EACH(done, &one->actions)
        if (done->kind != ACT_LOCKING)
            asked = hash_more(asked + hash_location(done) + done->kind, hash_value(done->value));
    const map_entry *known = map_find(&self->memo, asked);
    if (known)
        return (verdict)known->number;
    bool own_code = !self->follows || !operation_for(self->baseline, one->op).code;
    verdict found =
        own_code ? look_for_model(self->reachable, one, one->op) : look_in_baseline(self, one);
    map_put(&self->memo, asked)->number = found;
    return found;
}

static void explain_mismatch(const execution_checker *self, finding *of, const call_list *calls,
                             const call *one) {
    text sentence = {0};
    text_add(&sentence, "%s does what it does in no sequential run of %s. It reads ",
             call_name(one), self->baseline->name);
    word_reads(&sentence, one, one->actions.count);
    text_add(&sentence, ", and returns %s", result_name(one));
    text_add_string(&sentence, "; run alone, from whatever state, it reads, writes or returns "
                               "something else.");
    show_accesses(of, calls, one, one->actions.count);
    set_witness(of, one->end, NULL, &sentence);
}

finding check_ls_linearizability(execution_checker *self, const execution *run) {
    finding order = check_linearizability(self, run);
    finding local = {0};
    ARRAY_EACH(one, run->calls)
        if (has_returned(one) && note_case(&local, local_serializability_of(self, one)))
            explain_mismatch(self, &local, run->calls, one);
    return worse_finding(order, local, order.cases);
}
