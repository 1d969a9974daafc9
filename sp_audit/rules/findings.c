#include "sp_audit/rules/findings.h"

#include <assert.h>

#include "sp_audit/image/wording.h"

enum { REMEMBERED = 128, SHOWN_OF_ANY_THREAD = 6, SHOWN_OF_OWN_THREAD = 6, SHOWN_STORES = 8 };

void findings_remember(sp_findings *self, const event *next) {
    if (next->kind == EV_INVOKE && !self->first_invoke)
        self->first_invoke = self->state->now;
    if (self->recent.count < REMEMBERED)
        ARRAY_PUSH(&self->recent, (dated_event){*next, self->state->now});
    else
        self->recent.items[self->state->now % REMEMBERED] = (dated_event){*next, self->state->now};
}

void findings_free(sp_findings *self) {
    algorithm_report_free(&self->result);
    ARRAY_FREE(&self->recent);
    ARRAY_EACH(phrase, &self->phrases)
        free(*phrase);
    ARRAY_FREE(&self->phrases);
}

/* NULL if it is forgotten. An event's keys were only lent, so one that has any is never shown. */
static const dated_event *recalled(const sp_findings *self, uint64_t index) {
    const dated_event *kept = &self->recent.items[index % REMEMBERED];
    return kept->index == index && !kept->what.key_count ? kept : NULL;
}

static void show(const sp_findings *self, excerpt *lines, const dated_event *shown) {
    if (!shown)
        return;
    ARRAY_EACH(line, lines)
        if (line->index == shown->index)
            return;
    text words = {0};
    word_event(&words, &self->state->memory, &shown->what);
    ARRAY_PUSH(lines, (excerpt_line){shown->index, shown->what.thread, shown->what.kind,
                                     shown->what.at, text_release(&words)});
}

static void show_lead_up(const sp_findings *self, excerpt *lines, const sp_violation *what) {
    size_t own = 0;
    uint64_t cause = what->cause->index;
    for (uint64_t back = 1; back < REMEMBERED && back < cause - what->by->invoke.index; back++) {
        const dated_event *earlier = recalled(self, cause - back);
        bool is_own = earlier && earlier->what.thread == what->cause->what.thread;
        if (back <= SHOWN_OF_ANY_THREAD || (is_own && own < SHOWN_OF_OWN_THREAD))
            show(self, lines, earlier);
        own += is_own;
    }
}

/* What another thread last did to a node is usually why the violating operation went there. */
static void show_last_write(const sp_findings *self, excerpt *lines, const dated_event *cause,
                            int64_t node) {
    for (uint64_t back = 1; back < REMEMBERED && back <= cause->index; back++) {
        const dated_event *earlier = recalled(self, cause->index - back);
        if (!earlier || !event_stores_value(&earlier->what) || earlier->what.node != node)
            continue;
        if (earlier->what.thread != cause->what.thread && earlier->index > self->first_invoke)
            show(self, lines, earlier);
        return;
    }
}

static void show_stores(const sp_findings *self, excerpt *lines, const sp_violation *what) {
    size_t shown = 0;
    uint64_t oldest = self->state->now < REMEMBERED ? 0 : self->state->now - REMEMBERED + 1;
    for (uint64_t index = what->stores_since > oldest ? what->stores_since : oldest;
         index < self->state->now && shown < SHOWN_STORES; index++) {
        const dated_event *each = recalled(self, index);
        if (each && each->what.thread == what->cause->what.thread && event_is_store(&each->what) &&
            !each->what.reclaim) {
            show(self, lines, each);
            shown++;
        }
    }
}

static int by_index(const void *left, const void *right) {
    uint64_t one = ((const excerpt_line *)left)->index;
    uint64_t other = ((const excerpt_line *)right)->index;
    return (one > other) - (one < other);
}

static excerpt nearby_events(const sp_findings *self, const sp_violation *what) {
    excerpt lines = {0};
    show(self, &lines, what->cause);
    show(self, &lines, &what->by->invoke);
    show(self, &lines, recalled(self, self->state->now));
    if (what->related)
        show(self, &lines, recalled(self, what->related));
    show_lead_up(self, &lines, what);
    if (what->stores_since)
        show_stores(self, &lines, what);
    const event *cause = &what->cause->what;
    if (event_is_access(cause))
        show_last_write(self, &lines, what->cause, cause->node);
    if (cause->kind == EV_CAS && cause->expect.kind == VALUE_REFERENCE)
        show_last_write(self, &lines, what->cause, cause->expect.number);
    if (lines.items)
        qsort(lines.items, lines.count, sizeof *lines.items, by_index);
    return lines;
}

void report_violation(sp_findings *self, sp_violation what, const char *format, ...) {
    assert(is_open(self, what.rule));
    text sentence = {0};
    text_add(&sentence, "%s ", say_operation(self, what.by));
    va_list arguments;
    va_start(arguments, format);
    text_add_list(&sentence, format, arguments);
    va_end(arguments);

    if (!what.cause)
        what.cause = &self->recent.items[self->state->now % REMEMBERED];
    finding *found = &self->result.findings[what.rule];
    found->verdict = VIOLATED;
    found->witness = (witness){.trace = self->trace,
                               .event = what.cause->index,
                               .at = what.cause->what.at,
                               .text = text_release(&sentence),
                               .nearby = nearby_events(self, &what)};
    self->open &= ~PROPERTY_BIT(what.rule);
}

const char *say_text(sp_findings *self, text *words) {
    ARRAY_PUSH(&self->phrases, text_release(words));
    return ARRAY_LAST(&self->phrases);
}

const char *say_operation(sp_findings *self, const audited_operation *which) {
    const event *invoke = &which->invoke.what;
    text words = {0};
    text_add(&words, "%s's ", thread_name(invoke->thread).letters);
    word_operation(&words, invoke->op_name, invoke->key);
    return say_text(self, &words);
}

const char *say_node(sp_findings *self, node_ref node) {
    text words = {0};
    word_node(&words, &self->state->memory, image_node_at(&self->state->memory, node)->id);
    return say_text(self, &words);
}

const char *say_location(sp_findings *self, const event *access) {
    text words = {0};
    word_location(&words, &self->state->memory, access->node, access->field);
    return say_text(self, &words);
}

static const char *verb_for(const event *what) {
    static const char *const verbs[EVENT_KINDS] = {[EV_READ] = "reads",
                                                   [EV_RMW] = "atomically updates",
                                                   [EV_ALLOC] = "allocates a node",
                                                   [EV_LOCK] = "locks",
                                                   [EV_UNLOCK] = "unlocks",
                                                   [EV_FLUSH] = "flushes its write to",
                                                   [EV_BEGIN_MODIFY] = "begins a modify phase"};
    if (what->kind == EV_CAS)
        return what->ok ? "does a CAS on" : "tries a CAS on";
    if (what->kind == EV_TRYLOCK)
        return what->ok ? "try-locks" : "tries to lock";
    if (what->kind == EV_WAIT)
        return what->has_node ? "waits on" : "waits for another thread";
    return verbs[what->kind] ? verbs[what->kind] : "writes";
}

const char *say_action(sp_findings *self, const event *what) {
    text words = {0};
    text_add_string(&words, verb_for(what));
    if (what->stale && what->kind == EV_READ) {
        text_add_string(&words, " the old ");
        word_value(&words, &self->state->memory, what->value);
        text_add_string(&words, " from");
    }
    if (event_names_node(what) && what->kind != EV_ALLOC)
        text_add(&words, " %s", say_location(self, what));
    if (what->stale && what->kind != EV_READ)
        text_add_string(&words, " behind a newer store");
    return say_text(self, &words);
}
