/* The two runs that a trace shows only by their outcome: building the initial structure, and
 * finding what it holds. */
#include "engine/registry.h"
#include "engine/sim/machine_parts.h"

enum { SHORT_LIST = 64 };

static bool run_set_operation(machine *self, simulated_thread *helper, op_kind kind, cset_key key,
                              problem *why) {
    ARRAY_PUSH(&helper->operations, (operation){operation_at(self->start.algorithm, kind), key});
    return machine_run_alone(self, helper, why);
}

static bool insert_initial_keys(machine *self, simulated_thread *helper, problem *why) {
    key_list keys;
    ARRAY_COPY(&keys, &self->start.initial);
    /* Largest first, a long list is built in linear time. */
    bool backwards =
        structures[self->start.algorithm->structure].is_chain && keys.count > SHORT_LIST;
    if (backwards)
        sort_keys(&keys);
    bool built = true;
    for (size_t i = 0; built && i < keys.count; i++) {
        cset_key key = keys.items[backwards ? keys.count - 1 - i : i];
        map_put(&self->named_keys, (uint64_t)key);
        built = run_set_operation(self, helper, OP_INSERT, key, why);
    }
    ARRAY_FREE(&keys);
    return built;
}

static bool build(machine *self, simulated_thread *helper, problem *why) {
    if (!reclaim_suits(self->start.reclaim, self->start.algorithm, why))
        return false;
    self->memory.pooled = self->start.reclaim == RECLAIM_REUSE;
    if (self->start.initial.count && !takes_initial_keys(self->start.algorithm))
        return FAIL(why, "its first operation takes no key, so it takes no initial keys");
    if (!machine_run_alone(self, helper, why))
        return false;
    self->root = helper->result.number;
    if (!heap_holds(&self->memory, self->root) || offset_at(self->root))
        return FAIL(why, "its create function must return a node from NEW");
    heap_publish(&self->memory, self->root);
    if (!heap_node_at(&self->memory, 1)->published)
        return FAIL(why, "its create function must allocate the root first");
    helper->finished = 0;
    return insert_initial_keys(self, helper, why);
}

static void send_fields(machine *self, uint32_t number) {
    const heap_node *node = heap_node_at(&self->memory, number);
    for (uint32_t word = 0; word < node->word_count; word++) {
        const cset_field *field = layout_field(node->layout, word);
        if (node->words[word])
            machine_send(self, &(event){.kind = EV_WRITE,
                                        .has_node = true,
                                        .node = number,
                                        .field = field_name(field, word),
                                        .value = field_value(field, node->words[word])});
    }
}

/* Publishing afresh leaves out the garbage that the building made. */
static void send_image(machine *self) {
    ARRAY_EACH(node, &self->memory.nodes)
        node->published = false;
    heap_publish(&self->memory, self->root);
    for (uint32_t number = 1; number <= self->memory.nodes.count; number++) {
        const heap_node *node = heap_node_at(&self->memory, number);
        if (node->published)
            machine_send(self, &(event){.kind = EV_ALLOC,
                                        .has_node = true,
                                        .node = number,
                                        .root = number == 1,
                                        .key = {node->has_key ? VALUE_INTEGER : VALUE_ABSENT, 0,
                                                node->key}});
    }
    for (uint32_t number = 1; number <= self->memory.nodes.count; number++)
        if (heap_node_at(&self->memory, number)->published)
            send_fields(self, number);
}

machine *machine_new(const setup *start, event_sink sink, problem *why) {
    machine *self = allocate(1, sizeof *self);
    self->start = setup_copy(start);
    self->sink = sink;
    self->silent = true;
    simulated_thread helper = {0};
    bool built = build(self, &helper, why);
    self->builders_node = helper.own_node;
    simulated_thread_free(&helper);
    if (!built) {
        problem_set(why, "%s could not be set up: %s", start->algorithm->name, why->message);
        machine_free(self);
        return NULL;
    }
    self->silent = false;
    send_image(self);
    return self;
}

/* Keeps in `keys` those that a search finds. */
static bool keep_present(machine *self, key_list *keys, problem *why) {
    simulated_thread helper = {0};
    size_t present = 0;
    bool sound = true;
    for (size_t i = 0; sound && i < keys->count; i++) {
        sound = run_set_operation(self, &helper, OP_SEARCH, keys->items[i], why);
        if (sound && helper.result.number)
            keys->items[present++] = keys->items[i];
    }
    keys->count = present;
    simulated_thread_free(&helper);
    return sound;
}

/* A search may lock, or unlink what it passes, so it gets a copy of everything. */
static bool search_a_copy(machine *self, key_list *keys, problem *why) {
    machine copy = {.start = self->start, .root = self->root, .silent = true};
    copy.memory = heap_copy(&self->memory);
    copy.locks = locks_copy(&self->locks);
    bool sound = keep_present(&copy, keys, why);
    if (copy.faulted) {
        self->faulted = true;
        self->fault = copy.fault;
    }
    ARRAY_FREE(&copy.pool);
    locks_free(&copy.locks);
    heap_free(&copy.memory);
    return sound;
}

bool machine_contents(machine *self, problem *why) {
    if (!self->start.algorithm->set_operations)
        return FAIL(why, "%s is not a set, so it has no contents", self->start.algorithm->name);
    if (self->faulted)
        return FAIL(why, "%s", self->fault.why.message);
    ARRAY_EACH(thread, &self->threads)
        if (thread->runner)
            return FAIL(why, "%s is in the middle of an operation, so the contents are not settled",
                        thread_name(thread->number).letters);
    if (!check_for_leaks(self))
        return FAIL(why, "%s", self->fault.why.message);
    key_list keys = {0};
    MAP_EACH(named, &self->named_keys)
        ARRAY_PUSH(&keys, (cset_key)named->key);
    sort_keys(&keys);
    bool sound = search_a_copy(self, &keys, why);
    if (sound)
        machine_send(self,
                     &(event){.kind = EV_CONTENTS, .keys = keys.items, .key_count = keys.count});
    ARRAY_FREE(&keys);
    return sound;
}
