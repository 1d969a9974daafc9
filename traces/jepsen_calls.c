#include "traces/jepsen_calls.h"

#include <inttypes.h>
#include <string.h>

enum { MOST_AMOUNTS = 1000 }; /* different ones, that a counter's test would add */

enum { FEW_PROCESSES = 1024 }; /* those below keep their places, which is quicker */

static bool open_call(call_pairing *self, const jepsen_entry *invoke, problem *why) {
    const char *name = invoke->function->name;
    bool has_set = invoke->set != NO_ELEMENT;
    if (invoke->function->op != OP_OTHER && invoke->element == NO_ELEMENT)
        return FAIL(why, "this %s has no key in \"value\"", name);
    bool is_of_queue = invoke->function->of_queue != NOT_OF_QUEUE;
    if (self->has_calls && is_of_queue != self->is_of_queue)
        return FAIL(why, "this %s is a %s operation, and earlier calls are a %s", name,
                    is_of_queue ? "queue's" : "set's", is_of_queue ? "set's" : "queue's");
    if (self->has_calls && has_set != self->has_sets)
        return FAIL(why, "this %s names %s, as in [set key], and earlier calls %s", name,
                    has_set ? "one of several independent sets" : "no set",
                    has_set ? "do not" : "do");
    self->has_calls = true;
    self->has_sets = has_set;
    self->is_of_queue = is_of_queue;
    map_entry *slot = map_put(&self->place_of_process, invoke->process);
    if (!slot->number && self->vacant.count) {
        slot->number = self->vacant.items[--self->vacant.count];
    } else if (!slot->number) {
        ARRAY_PUSH(&self->open, (jepsen_entry){0});
        slot->number = self->open.count;
    }
    jepsen_entry *own = &self->open.items[slot->number - 1];
    if (own->function)
        return FAIL(why, "process %" PRIu32 " invokes %s before its %s has ended", invoke->process,
                    name, own->function->name);
    *own = *invoke;
    return true;
}

static bool check_same(jepsen_parser *parser, const jepsen_entry *end, int64_t invoked,
                       int64_t ended, problem *why) {
    if (invoked == ended)
        return true;
    problem_set(why, "this %s was invoked on %.100s", end->function->name,
                spell_element(parser, invoked));
    return FAIL(why, "%s, and ends on %.100s", why->message, spell_element(parser, ended));
}

static bool check_success(jepsen_parser *parser, const jepsen_entry *invoke,
                          const jepsen_entry *end, problem *why) {
    const char *name = end->function->name;
    bool has_set = invoke->set != NO_ELEMENT;
    if (!has_set && end->set != NO_ELEMENT)
        return FAIL(why,
                    "this %s ends with a pair as for independent sets, and its invoke names "
                    "no set",
                    name);
    if (has_set && end->function->op == OP_OTHER && end->element == invoke->set)
        return FAIL(why, "this read gives [set number], as a counter's would; a set's gives "
                         "[set collection]");
    if (end->function->op == OP_SEARCH && !end->has_answer)
        return FAIL(why, "this %s has no answer: \"value\" must be true, false or [key answer]",
                    name);
    if (end->set != NO_ELEMENT && !check_same(parser, end, invoke->set, end->set, why))
        return false;
    bool is_set_and_answer = has_set && end->set == NO_ELEMENT && end->element == invoke->set;
    return end->element == NO_ELEMENT || end->function->op == OP_OTHER || is_set_and_answer ||
           check_same(parser, end, invoke->element, end->element, why);
}

static void note_success(call_pairing *self, const jepsen_entry *end) {
    self->adds++;
    map_put(&self->added, hash_more((uint64_t)end->set, (uint64_t)end->element));
    self->is_surely_a_set = strcmp(end->function->name, "add") != 0 || end->has_answer ||
                            end->element > LARGEST_INTEGER || self->added.count > MOST_AMOUNTS;
}

static bool end_call(call_pairing *self, jepsen_parser *parser, jepsen_entry *end, problem *why) {
    map_entry *slot = map_find(&self->place_of_process, end->process);
    jepsen_entry *invoke = slot ? &self->open.items[slot->number - 1] : NULL;
    if (!invoke || !invoke->function)
        return FAIL(why, "process %" PRIu32 " ends a call of %s that it did not invoke",
                    end->process, end->function->name);
    if (invoke->function->op != end->function->op ||
        invoke->function->of_queue != end->function->of_queue)
        return FAIL(why, "process %" PRIu32 " invoked %s, and ends %s", end->process,
                    invoke->function->name, end->function->name);
    if (end->type == ENTRY_OK && !check_success(parser, invoke, end, why))
        return false;
    end->set = invoke->set;
    end->element = invoke->element;
    end->partner = invoke->place;
    invoke->function = NULL;
    if (end->process >= FEW_PROCESSES) {
        ARRAY_PUSH(&self->vacant, slot->number);
        map_remove(&self->place_of_process, end->process);
    }
    if (end->type == ENTRY_OK && !self->is_surely_a_set)
        note_success(self, end);
    return true;
}

bool pair_entry(call_pairing *self, jepsen_parser *parser, jepsen_entry *entry, problem *why) {
    if (!is_client_entry(entry))
        return true;
    return entry->type == ENTRY_INVOKE ? open_call(self, entry, why)
                                       : end_call(self, parser, entry, why);
}

bool check_is_no_counter(const call_pairing *self, problem *why) {
    return self->is_surely_a_set || !self->adds || self->adds < 2 * self->added.count ||
           FAIL(why,
                "this looks like a counter's history, not a set's: it has %s of only %s, "
                "and no read",
                counted(self->adds, "add", "adds").letters,
                counted(self->added.count, "value", "values").letters);
}

void call_pairing_free(call_pairing *self) {
    map_free(&self->place_of_process);
    ARRAY_FREE(&self->open);
    ARRAY_FREE(&self->vacant);
    map_free(&self->added);
    *self = (call_pairing){0};
}
