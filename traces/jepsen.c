#include "traces/jepsen.h"

#include <inttypes.h>

#include "base/json.h"
#include "base/parallel.h"
#include "traces/legend.h"
#include "traces/limits.h"

enum { MAX_FILLERS = 100000, MAX_LABELS = 100000, MAX_CITED = 1000000 };

/* ---- Events */

static void warn(const jepsen_history *self, const char *warning) {
    if (self->consumer->warn)
        self->consumer->warn(self->consumer->context, warning);
}

static void warn_once(const jepsen_history *self, bool *has_warned, const char *of_this_event) {
    if (*has_warned)
        return;
    *has_warned = true;
    problem warning;
    problem_set(&warning, "event %" PRIu64 ": %s", self->events, of_this_event);
    warn(self, warning.message);
}

static trace_value result_of(const jepsen_entry *end, key_list seen) {
    if (end->type != ENTRY_OK)
        return (trace_value){.kind = end->type == ENTRY_FAIL ? VALUE_FAILED : VALUE_UNKNOWN};
    if (end->function->of_queue == QUEUE_DEQUEUE)
        return seen.count ? (trace_value){VALUE_INTEGER, .number = seen.items[0]}
                          : (trace_value){.kind = VALUE_EMPTY};
    if (end->function->op == OP_OTHER)
        return (trace_value){.kind = VALUE_KEYS};
    return (trace_value){end->has_answer ? VALUE_BOOLEAN : VALUE_NULL, .number = end->answer};
}

static void describe_invoke(jepsen_history *self, const jepsen_entry *invoke, event *next) {
    op_kind op = invoke->function->op;
    queue_function of_queue = invoke->function->of_queue;
    symbol *name = of_queue ? &self->queue_names[of_queue] : &self->op_names[op];
    if (!*name && of_queue)
        *name = intern(invoke->function->name);
    else if (!*name)
        *name = intern(op == OP_OTHER ? READ_ALL : op_kind_name(op));
    next->op = of_queue ? OP_OTHER : op;
    next->op_name = *name;
    int64_t key = op == OP_OTHER ? invoke->set : invoke->element;
    if (key != NO_ELEMENT)
        next->key = (trace_value){VALUE_INTEGER, .number = key};
}

/* `label` may be NULL. */
static bool pass_entry(jepsen_history *self, const jepsen_entry *entry, symbol label,
                       problem *why) {
    event next = {.kind = EV_OTHER, .thread = entry->process + is_client_entry(entry), .at = label};
    if (entry->type == ENTRY_INVOKE) {
        next.kind = EV_INVOKE;
        describe_invoke(self, entry, &next);
    } else if (is_client_entry(entry)) {
        next.kind = EV_RETURN;
        key_list seen = elements_seen(&self->parser, entry);
        next.value = result_of(entry, seen);
        next.keys = seen.items;
        next.key_count = next.value.kind == VALUE_KEYS ? seen.count : 0;
    }
    if (entry->repeats_an_element)
        warn_once(self, &self->warned_of_repeat, "this read has a key twice, which counts as once");
    if (entry->has_odd_time && is_client_entry(entry))
        warn_once(self, &self->warned_of_time,
                  "this :time is no number, so it is not checked against the file's order");
    self->events++;
    return self->consumer->take(self->consumer->context, &next, why);
}

/* Whether the entry's event can have its :index for a number, after so many events and fillers. */
static bool can_reach_index(const jepsen_entry *entry, uint64_t events, uint64_t fillers) {
    uint64_t index = (uint64_t)entry->index;
    return !entry->has_index || (index >= events && fillers + index - events <= MAX_FILLERS);
}

static bool fill_gap(jepsen_history *self, const jepsen_entry *entry, problem *why) {
    for (; self->events < (uint64_t)entry->index; self->events++, self->fillers++)
        if (!self->consumer->take(self->consumer->context, &(event){.kind = EV_OTHER}, why))
            return false;
    return true;
}

static bool pass_header(const jepsen_history *self, problem *why) {
    if (self->calls.is_of_queue)
        trace_header_name_spec(self->header, "queue");
    return self->consumer->begin(self->consumer->context, self->header, why);
}

/* The events so far only hold places. */
static bool start_over_as_queue(const jepsen_history *self, problem *why) {
    bool is_passed = pass_header(self, why);
    for (uint64_t i = 0; is_passed && i < self->events; i++)
        is_passed = self->consumer->take(self->consumer->context, &(event){.kind = EV_OTHER}, why);
    return is_passed;
}

/* ---- Taking entries */

bool jepsen_begin(jepsen_history *self, bool gathers, problem *why) {
    jepsen_history_free(self);
    *self = (jepsen_history){self->header, self->consumer, .gathers = gathers};
    cJSON_Delete(self->header->more);
    self->header->more = cJSON_CreateObject();
    cJSON_AddStringToObject(self->header->more, "source", JEPSEN_SOURCE);
    return self->consumer->begins_once || pass_header(self, why);
}

static bool stream_entry(jepsen_history *self, jepsen_entry *entry, problem *why) {
    self->must_gather = self->parser.names.count || entry->set != NO_ELEMENT ||
                        !stamps_go_on(&self->stamps, entry) ||
                        !can_reach_index(entry, self->events, self->fillers);
    if (self->must_gather)
        return false;
    bool was_of_queue = self->calls.is_of_queue;
    if (!pair_entry(&self->calls, &self->parser, entry, why)) {
        self->must_gather = entry->has_time || entry->has_index; /* its invoke may come later */
        return false;
    }
    if (self->calls.is_of_queue != was_of_queue && !start_over_as_queue(self, why))
        return false;
    bool is_passed = fill_gap(self, entry, why) && pass_entry(self, entry, NULL, why);
    self->parser.seen.count = 0;
    return is_passed;
}

static bool gather_entry(jepsen_history *self, jepsen_entry *entry, problem *why) {
    enum { BYTES_A_NAME = 256 }; /* with its place in the header */
    entry->place = (uint32_t)self->gathered.count;
    ARRAY_PUSH(&self->gathered, *entry);
    size_t bytes = self->gathered.count * sizeof *entry + self->parser.name_bytes +
                   self->parser.seen.count * sizeof(int64_t) +
                   self->parser.names.count * BYTES_A_NAME;
    return bytes <= MAX_GATHERED_BYTES ||
           FAIL(why, "this history must be kept in memory, and passes the limit of %d MiB there",
                MAX_GATHERED_BYTES / MEBIBYTE);
}

bool jepsen_take(jepsen_history *self, const cJSON *object, uint64_t line, problem *why) {
    jepsen_entry entry;
    if (!parse_jepsen_entry(&self->parser, object, &entry, why))
        return false;
    entry.line = line;
    if (!(self->gathers ? gather_entry(self, &entry, why) : stream_entry(self, &entry, why)))
        return false;
    self->entries++;
    return true;
}

/* ---- A gathered history */

static const char *const stamp_names[] = {[BY_INDEX] = ":index", [BY_TIME] = ":time"};

static bool pair_all(jepsen_history *self, entry_order order, problem *why) {
    ARRAY_EACH(each, &self->gathered) {
        self->line = each->line;
        self->entries = each->place;
        each->place = each->partner = (uint32_t)(each - self->gathered.items);
        if (!pair_entry(&self->calls, &self->parser, each, why))
            return order != BY_FILE &&
                   FAIL(why, "%s, in the order of %s", why->message, stamp_names[order]);
        self->gathered.items[each->partner].partner = each->place;
    }
    self->line = 0;
    return true;
}

/* Gives the sets numbers from 0, and each element of each set a key from 0. */
typedef struct {
    jepsen_parser *parser;
    history_legend *legend;
    map number_of_set; /* to one more */
    ARRAY(map) key_of; /* by set: from an element to one more than its key */
} element_numbering;

static size_t number_set(element_numbering *self, int64_t set) {
    map_entry *slot = map_put(&self->number_of_set, (uint64_t)set);
    if (!slot->number) {
        ARRAY_PUSH(&self->key_of, (map){0});
        slot->number = self->key_of.count;
        if (set != NO_ELEMENT)
            ARRAY_PUSH(&self->legend->sets, copy_string(spell_element(self->parser, set)));
    }
    return slot->number - 1;
}

static int64_t number_element(element_numbering *self, size_t set, int64_t element) {
    history_legend *legend = self->legend;
    map_entry *slot = map_put(&self->key_of.items[set], (uint64_t)element);
    if (!slot->number) {
        ARRAY_PUSH(&legend->elements, copy_string(spell_element(self->parser, element)));
        slot->number = legend->elements.count;
        if (legend->sets.count)
            ARRAY_PUSH(&legend->element_sets, (int64_t)set);
    }
    return (int64_t)slot->number - 1;
}

static void number_all(jepsen_history *self, history_legend *legend) {
    element_numbering numbers = {&self->parser, .legend = legend};
    ARRAY_EACH(each, &self->gathered) {
        if (!is_client_entry(each))
            continue;
        size_t set = number_set(&numbers, each->set);
        each->set = self->calls.has_sets ? (int64_t)set : NO_ELEMENT;
        if (each->element != NO_ELEMENT)
            each->element = number_element(&numbers, set, each->element);
        key_list seen = elements_seen(&self->parser, each);
        ARRAY_EACH(element, &seen)
            *element = number_element(&numbers, set, *element);
        if (!self->calls.is_of_queue)
            sort_keys(&seen);
    }
    ARRAY_EACH(keys, &numbers.key_of)
        map_free(keys);
    ARRAY_FREE(&numbers.key_of);
    map_free(&numbers.number_of_set);
}

static bool can_reach_every_index(const jepsen_entries *entries, entry_order order) {
    uint64_t events = 0;
    ARRAY_EACH(each, entries) {
        if ((order != BY_FILE && !each->has_index) ||
            !can_reach_index(each, events, events - each->place))
            return false;
        events = (each->has_index ? (uint64_t)each->index : events) + 1;
    }
    return true;
}

static void cite_entries(const jepsen_entries *entries, history_legend *legend) {
    bool all_indexed = true;
    ARRAY_EACH(each, entries)
        all_indexed &= each->has_index || !is_client_entry(each);
    legend->cited_by = intern(all_indexed ? ":index" : "line");
    int64_t shift = INT64_MIN;
    ARRAY_EACH(each, entries) {
        int64_t number = all_indexed ? each->index : (int64_t)each->line;
        if (!is_client_entry(each) || number - each->place == shift)
            continue;
        shift = number - each->place;
        ARRAY_PUSH(&legend->cited, each->place);
        ARRAY_PUSH(&legend->cited, number);
    }
    if (legend->cited.count > MAX_CITED) /* a converted history's header must stay readable */
        legend->cited.count = 0;
}

/* Views other than a witness show an element's key, and beside it this. */
static symbol label_of(const history_legend *legend, const jepsen_entry *entry) {
    if (entry->type != ENTRY_INVOKE || entry->element == NO_ELEMENT ||
        (uint64_t)entry->element >= legend->elements.count || entry->element >= MAX_LABELS)
        return NULL;
    const char *name = legend->elements.items[entry->element];
    if (entry->set == NO_ELEMENT)
        return intern_format(":value %.60s", name);
    return intern_format(":value [%.60s %.60s]", legend->sets.items[entry->set], name);
}

static bool pass_all(jepsen_history *self, entry_order order, history_legend *legend,
                     problem *why) {
    bool fills_gaps = can_reach_every_index(&self->gathered, order);
    if (!fills_gaps)
        cite_entries(&self->gathered, legend);
    legend_write(legend, self->header);
    if (!pass_header(self, why))
        return false;
    if (order != BY_FILE)
        warn(self, intern_format("the entries are out of order, so they are judged in the order of "
                                 "%s; calls that meet at the same one overlap",
                                 stamp_names[order]));
    ARRAY_EACH(each, &self->gathered) {
        self->line = each->line;
        self->entries = self->events;
        if (stop_requested() || (fills_gaps && !fill_gap(self, each, why)) ||
            !pass_entry(self, each, label_of(legend, each), why))
            return false;
    }
    self->line = 0;
    return true;
}

static bool finish_gathered(jepsen_history *self, problem *why) {
    entry_order order = order_entries(&self->gathered);
    if (order == NO_ORDER)
        return FAIL(why, ":time or :index shows that the entries are out of order, and they cannot "
                         "be sorted, since some have no :time");
    if (!pair_all(self, order, why))
        return false;
    history_legend legend = {.ordered_by = order == BY_FILE ? NULL : stamp_names[order]};
    if (self->parser.names.count || self->calls.has_sets)
        number_all(self, &legend);
    if (order != BY_FILE)
        legend.all_tied = !find_tied_elements(&self->gathered, order, &self->parser, &legend.tied);
    bool is_passed = pass_all(self, order, &legend, why);
    legend_free(&legend);
    return is_passed;
}

bool jepsen_finish(jepsen_history *self, problem *why) {
    return (!self->gathers || finish_gathered(self, why)) && check_is_no_counter(&self->calls, why);
}

void jepsen_history_free(jepsen_history *self) {
    jepsen_parser_free(&self->parser);
    call_pairing_free(&self->calls);
    ARRAY_FREE(&self->gathered);
}
