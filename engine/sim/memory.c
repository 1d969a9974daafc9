#include "engine/sim/memory.h"

#include <string.h>

#include "engine/sim/block_nodes.h"

const memory_request blank_memory_request;

typedef enum { NAMES_NOTHING, NAMES_NODE, NAMES_FIELD } fault_subject;

/* A fault reads: its verb, the node or field, and the rest. Without a verb it takes the action's.
 */
typedef struct {
    const char *verb;
    fault_subject subject;
    const char *rest;
} fault_sentence;

static const fault_sentence fault_words[] = {
    [NULL_REFERENCE] = {"followed ", NAMES_NOTHING, "a null reference"},
    [WILD_REFERENCE] = {"followed ", NAMES_NOTHING,
                        "a wild reference, which is not to a node from NEW"},
    [TAGGED_REFERENCE] = {"followed a reference to ", NAMES_NODE,
                          " without removing its tag (UNTAGGED)"},
    [PAST_THE_END] = {"went past the end of ", NAMES_NODE, ""},
    [USE_AFTER_FREE] = {"used ", NAMES_NODE, " after it was freed"},
    [STORES_INNER_ADDRESS] = {"gave ", NAMES_FIELD, " the address of a field, not of a node"},
    [STORES_WILD_REFERENCE] = {"gave ", NAMES_FIELD, " a wild reference, not one from NEW"},
    [STORES_HUGE_NUMBER] = {"gave ", NAMES_FIELD, " a number beyond ±(2^53−1)"},
    [CHANGES_FIXED] = {"changed ", NAMES_FIELD, ", which is FIXED, after its node was published"},
    [LATE_INIT] = {"used INIT on ", NAMES_FIELD,
                   " after its node was published; that takes a WRITE"},
    [UNLOCKS_UNHELD] = {NULL, NAMES_FIELD, ", which it does not hold"},
    [UNLOCKS_SEALED] = {NULL, NAMES_FIELD, ", which is sealed for good"},
    [DISPOSES_OF_NON_NODE] = {NULL, NAMES_NOTHING, "a null, tagged or wild reference"},
    [DISPOSES_TWICE] = {NULL, NAMES_NODE, ", which was freed before"},
    [BAD_SIZE] = {"asked for ", NAMES_NOTHING, "a node of a negative or enormous size"},
    [HUGE_KEY] = {"made ", NAMES_NOTHING, "a node with a key beyond ±(2^53−1)"},
};

/* Where plain C needs other words. */
static const fault_sentence plain_words[COUNT_OF(fault_words) + 1] = {
    [NULL_REFERENCE] = {"followed ", NAMES_NOTHING, "a null pointer"},
    [WILD_REFERENCE] = {"followed ", NAMES_NOTHING, "a wild pointer"},
    [TAGGED_REFERENCE] = {"followed a misaligned pointer into ", NAMES_NODE,
                          ", as if a mark bit were still set"},
    [PAST_THE_END] = {"went out of the bounds of ", NAMES_NODE, ""},
    [DISPOSES_OF_NON_NODE] = {NULL, NAMES_NOTHING, "a pointer that malloc did not return"},
    [UNINITIALIZED] = {"used ", NAMES_FIELD, ", which was never initialized, or was destroyed"},
};

void memory_name_node(const heap *nodes, cset_word address, text *name) {
    text own = {0};
    if (nodes->plain)
        block_name(nodes, address, NULL, &own);
    else
        heap_name_node(nodes, node_at(address), &own);
    /* A name such as node#4 has its noun already. */
    text_add(name, "%s%s", strchr(text_string(&own), '#') ? "" : "node ", text_string(&own));
    text_free(&own);
}

void memory_name(const shared_memory *self, const cset_request *request, text *name) {
    if (self->heap.plain)
        block_name(&self->heap, request->address, request->detail, name);
    else
        heap_name_field(&self->heap, request->address, name);
}

/* True if there is no fault. */
static bool passes(const shared_memory *self, memory_request *job, request_fault fault) {
    if (!(job->kind = fault))
        return true;
    if (unmodelled_part(fault)) {
        text_add_string(&job->fault, unmodelled_part(fault));
        return false;
    }
    const fault_sentence *words =
        self->heap.plain && plain_words[fault].rest ? &plain_words[fault] : &fault_words[fault];
    event_kind kind = traits_of(job->request->action)->event;
    text_add_string(&job->fault, words->verb          ? words->verb
                                 : kind == EV_RETIRE  ? "retired "
                                 : kind == EV_UNLOCK  ? "unlocked "
                                 : kind == EV_TRYLOCK ? "upgraded "
                                                      : "freed ");
    if (words->subject == NAMES_NODE) {
        memory_name_node(&self->heap, job->request->address, &job->fault);
    } else if (words->subject == NAMES_FIELD) {
        memory_name(self, job->request, &job->fault);
    }
    text_add_string(&job->fault, words->rest);
    return false;
}

/* `first` becomes the writer, or else the first reader. */
static lock_holders holders_of(const shared_memory *self, cset_word address, uint32_t thread,
                               uint32_t *first) {
    lock_holders holders = {0};
    const map_entry *writer = map_find(&self->writers, (uint64_t)address);
    if (writer)
        count_holder(&holders, HOLD_EXCLUSIVE, (*first = (uint32_t)writer->number) == thread);
    ARRAY_EACH(reader, &self->readers) {
        if (reader->address != address)
            continue;
        *first = holders.readers ? *first : reader->thread;
        count_holder(&holders, HOLD_SHARED, reader->thread == thread);
    }
    assert(!holders.has_writer || !holders.readers);
    return holders;
}

bool memory_blocks(const shared_memory *self, const cset_request *request, uint32_t *holder) {
    if (!may_wait(request->action))
        return false;
    uint32_t first = 0;
    field_state lock = {.holders = holders_of(self, request->address, 0, &first)};
    if (!is_lock_busy(traits_of(request->action), &lock))
        return false;
    *holder = first;
    return true;
}

static void change_holders(shared_memory *self, lock_reader who, const access_effect *effect) {
    if (effect->gives_up == HOLD_EXCLUSIVE)
        map_remove(&self->writers, (uint64_t)who.address);
    if (effect->gives_up == HOLD_SHARED) {
        lock_reader *reader = self->readers.items;
        while (reader->address != who.address || reader->thread != who.thread)
            reader++;
        *reader = self->readers.items[--self->readers.count];
    }
    if (effect->takes == HOLD_EXCLUSIVE)
        map_put(&self->writers, (uint64_t)who.address)->number = who.thread;
    if (effect->takes == HOLD_SHARED)
        ARRAY_PUSH(&self->readers, who);
}

/* A sighting is the place of the node that a field referred to, and the count of allocations. */
static bool is_newer(const heap *nodes, cset_word address, uint64_t sighting) {
    return heap_node_at(nodes, node_at(address))->id > (uint32_t)sighting;
}

/* For a CAS that finds what it expects. */
static bool falls_for_aba(const shared_memory *self, memory_request *job) {
    const heap *nodes = &self->heap;
    const cset_request *cas = job->request;
    const map_entry *seen = map_find(job->sightings, (uint64_t)cas->address);
    if (!seen || !is_address(cas->expect) || seen->number >> 32 != node_at(cas->expect))
        return false;
    bool new_value = is_newer(nodes, cas->expect, seen->number);
    if (!new_value && !is_newer(nodes, cas->address, seen->number))
        return false;
    text_add_string(&job->fault, "fell for ABA: its cas on ");
    memory_name(self, cas, &job->fault);
    text_add(&job->fault,
             " finds the address that it read there, but %s was freed, and that memory is now a "
             "new ",
             new_value ? "that node" : "the node with the field");
    memory_name_node(nodes, new_value ? cas->expect : cas->address, &job->fault);
    return true;
}

/* False on ABA. */
static bool note_sighting(const shared_memory *self, memory_request *job,
                          const access_effect *effect) {
    const action_traits *traits = traits_of(job->request->action);
    if (traits->compares && effect->changes && falls_for_aba(self, job))
        return false;
    cset_word seen = seen_by(job->request->action, effect);
    if (!traits->only_private)
        map_put(job->sightings, (uint64_t)job->request->address)->number =
            is_address(seen) ? (uint64_t)node_at(seen) << 32 | self->heap.allocations : 0;
    return true;
}

static bool serve_access(shared_memory *self, memory_request *job) {
    const cset_request *request = job->request;
    heap_place place = {0};
    if (!passes(self, job, heap_find(&self->heap, request->address, &place)))
        return false;
    heap_node *node = heap_node_at(&self->heap, place.node);
    field_state at = {place.field->type, node->words[place.word], node->published,
                      .node_count = self->heap.nodes.count};
    bool is_lock = traits_of(request->action)->target == CSET_ON_A_LOCK;
    if (is_lock)
        at.holders = holders_of(self, request->address, job->thread, &(uint32_t){0});
    access_effect effect = is_lock ? lock_effect(request, &at) : data_effect(request, &at);
    if ((!is_lock && self->heap.pooled && !note_sighting(self, job, &effect)) ||
        !passes(self, job, effect.fault))
        return false;
    if (is_lock)
        change_holders(self, (lock_reader){request->address, job->thread}, &effect);
    node->words[place.word] = effect.after;
    if (effect.changes && node->published)
        heap_publish(&self->heap, effect.after);
    job->served =
        (served_request){place.node, place.field, NULL, at.word, effect.after, effect.answer};
    job->word = place.word;
    job->changes = effect.changes;
    return true;
}

static bool resets_held_lock(const shared_memory *self, memory_request *job) {
    if (!initializes_lock(job->request))
        return false;
    lock_holders holders = holders_of(self, job->request->address, job->thread, &(uint32_t){0});
    if (!holders.has_writer && !holders.readers)
        return false;
    bool destroys = job->request->value != 0;
    text_add_string(&job->fault, destroys ? "destroyed " : "initialized ");
    memory_name(self, job->request, &job->fault);
    text_add_string(&job->fault, destroys ? " while it was locked" : " again, while it was locked");
    return true;
}

static bool serve_block_access(shared_memory *self, memory_request *job) {
    const cset_request *request = job->request;
    if (!passes(self, job, check_reference(request->address, self->heap.nodes.count)))
        return false;
    heap_node *block = heap_node_at(&self->heap, node_at(request->address));
    if (!passes(self, job, check_lifetime(0, block->freed, self->heap.pooled)) ||
        !passes(self, job, check_block_offset(request->address, request->detail, block->layout)))
        return false;
    block_effect effect =
        block_access(request, block->layout, block->words, self->heap.nodes.count);
    if (!passes(self, job, effect.word.fault) || resets_held_lock(self, job))
        return false;
    job->word = word_at(request->address);
    job->served = (served_request){node_at(request->address), .field = block->layout->fields};
    if (traits_of(request->action)->target == CSET_ON_A_LOCK) {
        lock_holders holders = holders_of(self, request->address, job->thread, &(uint32_t){0});
        effect.word = lock_effect(request, &(field_state){.holders = holders});
        if (!passes(self, job, effect.word.fault))
            return false;
        change_holders(self, (lock_reader){request->address, job->thread}, &effect.word);
    } else {
        if (self->heap.pooled && !note_sighting(self, job, &effect.word))
            return false;
        block->words[job->word] = effect.word.after;
        block->words[effect.flags_at] = effect.flags;
        if (block->published)
            heap_publish(&self->heap, effect.word.after);
        job->served.before = effect.found;
        job->served.after = effect.left;
    }
    job->served.answer = effect.word.answer;
    job->changes = effect.word.changes;
    return true;
}

static bool serve_disposal(shared_memory *self, memory_request *job) {
    if (!names_node(job->request->address, self->heap.nodes.count))
        return passes(self, job, DISPOSES_OF_NON_NODE);
    heap_node *node = heap_node_at(&self->heap, job->served.node = node_at(job->request->address));
    if (node->freed)
        return passes(self, job, DISPOSES_TWICE);
    if (job->request->action == CSET_DO_SIZE)
        job->served.answer = block_bytes(node->layout);
    else if ((job->changes = job->request->action == CSET_DO_FREE))
        heap_release(&self->heap, job->served.node);
    else
        node->retired = true;
    return true;
}

static bool serve_allocation(shared_memory *self, memory_request *job) {
    uint32_t word_count = 0;
    if (!passes(self, job, check_allocation(job->request, &word_count)))
        return false;
    job->served.node = heap_allocate(&self->heap, job->request->detail, word_count, true);
    job->served.answer = address_of(job->served.node);
    heap_node *node = heap_node_at(&self->heap, job->served.node);
    if ((node->has_key = job->request->action == CSET_DO_NEW_KEYED))
        node->key = job->request->value;
    return true;
}

static bool serve_new_block(shared_memory *self, memory_request *job) {
    const cset_layout *layout = NULL;
    uint32_t word_count = 0;
    if (!passes(self, job, check_block_allocation(job->request, &layout, &word_count)))
        return false;
    job->served.node = heap_allocate(&self->heap, layout, word_count, true);
    job->served.answer = address_of(job->served.node);
    if (job->request->expect)
        block_define(layout, heap_node_at(&self->heap, job->served.node)->words);
    block_begin(&self->heap, job->served.node, job->request->detail);
    return true;
}

bool memory_serve(shared_memory *self, memory_request *job) {
    cset_target target = traits_of(job->request->action)->target;
    if (cset_accesses_field(job->request->action))
        return self->heap.plain ? serve_block_access(self, job) : serve_access(self, job);
    if (target == CSET_ALLOCATES)
        return self->heap.plain ? serve_new_block(self, job) : serve_allocation(self, job);
    return target != CSET_ON_A_NODE || serve_disposal(self, job);
}

void memory_assign(shared_memory *self, const shared_memory *from) {
    heap_assign(&self->heap, &from->heap);
    map_assign(&self->writers, &from->writers);
    ARRAY_ASSIGN(&self->readers, &from->readers);
}

void memory_free(shared_memory *self) {
    heap_free(&self->heap);
    map_free(&self->writers);
    ARRAY_FREE(&self->readers);
}
