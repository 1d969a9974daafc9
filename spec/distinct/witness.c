/* Words what is wrong with a queue's or a stack's history, and shows just the calls concerned. */
#include "spec/distinct/values.h"

enum { MOST_TOLD = 4 }; /* values */

typedef struct {
    const value_history *history;
    const history_terms *terms;
    const char *name, *inside, *removal; /* "queue", "in", "dequeue" */
    text sentence;
    witness told;
} value_telling;

#define SAY(self, ...) text_add(&(self)->sentence, __VA_ARGS__)

static symbol name_of(const value_telling *self, int64_t value) {
    text name = {0};
    legend_word_key(&name, self->terms->legend, value);
    symbol kept = intern(text_string(&name));
    text_free(&name);
    return kept;
}

static void say_thread(value_telling *self, timed_call of) {
    tell_thread(&self->sentence, self->terms, of);
}

/* ---- The events shown */

static void show_contents(value_telling *self) {
    enum { MOST_SHOWN = 12 };
    const key_list *contents = &self->history->contents;
    text values = {0};
    for (size_t i = 0; i < contents->count && i < MOST_SHOWN; i++)
        text_add(&values, "%s%s", i ? ", " : "", name_of(self, contents->items[i]));
    text_add_string(&values, contents->count > MOST_SHOWN ? ", …" : "");
    show_timed_call(&self->told, self->terms, self->history->end.call, NULL, text_string(&values));
    text_free(&values);
}

static void show_drain(value_telling *self, timed_call drain) {
    enum { MOST_SHOWN = 6 };
    text values = {0};
    size_t count = 0;
    ARRAY_EACH(place, &self->history->drained) {
        const value_calls *each = &self->history->values.items[*place];
        if (each->removal.returned == drain.returned && count++ < MOST_SHOWN)
            text_add(&values, "%s%s", count > 1 ? ", " : "", name_of(self, each->value));
    }
    bool is_whole = count <= MOST_SHOWN && !self->history->removed_again;
    show_timed_call(&self->told, self->terms, drain, DRAIN,
                    intern_format("[%s%s]", text_string(&values),
                                  is_whole ? ""
                                  : count  ? ", …"
                                           : "…"));
    text_free(&values);
}

/* A pending one is only a guess. */
static void show_removal(value_telling *self, timed_call removal, const char *result) {
    if (removal.role == CONTENTS_CALL)
        show_contents(self);
    else if (removal.role == DRAIN_CALL)
        show_drain(self, removal);
    else if (removal.role != PENDING_CALL)
        show_timed_call(&self->told, self->terms, removal, self->removal, result);
}

static void show_value(value_telling *self, const value_calls *shown) {
    symbol name = name_of(self, shown->value);
    show_timed_call(&self->told, self->terms, shown->add,
                    intern_format("%s %s", self->terms->object.operations[FIRST_ROW], name), NULL);
    show_removal(self, shown->removal, name);
}

/* ---- Sentences */

static bool is_unseen(const value_calls *each) {
    return each->removal.role == NO_CALL || each->removal.role == PENDING_CALL;
}

static void say_values(value_telling *self, const value_violation *found) {
    size_t count = found->values.count;
    for (size_t i = 0; i < count && i < MOST_TOLD; i++)
        SAY(self, "%s%s",
            !i              ? ""
            : i + 1 < count ? ", "
                            : " and ",
            name_of(self, found->values.items[i]->value));
    if (count > MOST_TOLD)
        SAY(self, " and %s", counted(count - MOST_TOLD, "other", "others").letters);
}

static void say_removal(value_telling *self, timed_call removal, int64_t value) {
    if (removal.role == CONTENTS_CALL) {
        SAY(self, "the contents have %s", name_of(self, value));
        return;
    }
    say_thread(self, removal);
    SAY(self, " %s %s", removal.role == DRAIN_CALL ? "drained" : self->terms->object.removed,
        name_of(self, value));
}

static void say_never_added(value_telling *self, const value_calls *fresh) {
    say_removal(self, fresh->removal, fresh->value);
    if (fresh->add.role == FAILED_CALL)
        SAY(self, ", whose %s failed", self->terms->object.operations[FIRST_ROW]);
    else
        SAY(self, ", which nobody had %s%s", self->terms->object.added,
            fresh->add.role == NO_CALL ? "" : " yet");
}

static void say_removed_twice(value_telling *self, const value_calls *twice, timed_call again) {
    say_removal(self, twice->removal, twice->value);
    if (twice->removal.role == CONTENTS_CALL || twice->removal.returned == again.returned) {
        SAY(self, " twice");
    } else {
        SAY(self, ", and ");
        say_removal(self, again, twice->value);
        SAY(self, " too");
    }
    if (twice->add.role != NO_CALL && twice->add.role != FAILED_CALL)
        SAY(self, ", yet it was %s only once", self->terms->object.added);
}

static void say_falsely_empty(value_telling *self, const value_violation *found) {
    if (found->call.role == CONTENTS_CALL) {
        SAY(self, "the contents lack ");
        say_values(self, found);
        SAY(self, ", which was %s and never %s", self->terms->object.added,
            self->terms->object.removed);
        return;
    }
    say_thread(self, found->call);
    SAY(self, "'s %s found the %s empty, yet %s",
        found->call.role == DRAIN_CALL ? DRAIN : self->removal, self->name,
        found->values.count > 1 ? "at every moment one of " : "");
    say_values(self, found);
    SAY(self, " was %s it%s", self->inside, found->values.count > 1 ? "" : " all the while");
}

static void say_added_before(value_telling *self, const value_calls *first,
                             const value_calls *second) {
    const char *added = self->terms->object.added;
    if (first->add.role == INITIAL_CALL) {
        SAY(self, "%s was %s the %s before ", name_of(self, first->value), self->inside,
            self->name);
    } else {
        say_thread(self, first->add);
        SAY(self, " %s %s before ", added, name_of(self, first->value));
    }
    if (second->add.role != INITIAL_CALL) {
        say_thread(self, second->add);
        SAY(self, " %s ", added);
    }
    SAY(self, "%s, yet ", name_of(self, second->value));
}

static void say_out_of_order(value_telling *self, const value_calls *first,
                             const value_calls *second) {
    bool is_stack = self->terms->object.kind == STACK_HISTORY;
    const value_calls *early = is_stack ? first : second; /* it came out too soon */
    const value_calls *passed = is_stack ? second : first;
    symbol early_name = name_of(self, early->value);
    symbol passed_name = name_of(self, passed->value);
    say_added_before(self, first, second);
    if (early->removal.role == PENDING_CALL)
        SAY(self, "the contents have %s and lack %s", passed_name, early_name);
    else if (early->removal.role == CONTENTS_CALL && is_unseen(passed))
        SAY(self, "the contents have %s and lack %s, which was never %s", early_name, passed_name,
            self->terms->object.removed);
    else if (early->removal.role == CONTENTS_CALL)
        SAY(self, "the contents have %s %s %s", early_name, is_stack ? "above" : "ahead of",
            passed_name);
    else if (is_stack)
        SAY(self, "%s came out while %s was still on the stack", early_name, passed_name);
    else if (is_unseen(passed))
        SAY(self, "%s came out and %s never did", early_name, passed_name);
    else
        SAY(self, "%s came out first", early_name);
}

static void say_no_bottom(value_telling *self, const value_violation *found) {
    SAY(self, "from the first push of ");
    say_values(self, found);
    SAY(self, " to the last pop, one of them was always on the stack; yet none can have been both "
              "pushed first and popped last");
}

/* Only the deadline is known. If no pop returns then, it comes from the contents. */
static instant say_too_few_pops(value_telling *self, const value_violation *found) {
    const value_history *history = self->history;
    empty_answer due = history->end;
    const char *result = "empty";
    ARRAY_EACH(each, &history->empties)
        due = each->call.returned == found->when ? *each : due;
    ARRAY_EACH(each, &history->values)
        if (each->removal.returned == found->when && !is_unseen(each)) {
            due = (empty_answer){each->removal, .at = each->at};
            result = name_of(self, each->value);
            show_value(self, each);
        }
    show_removal(self, due.call, result);
    self->told.at = due.at;
    say_values(self, found);
    SAY(self, " must have been popped ");
    if (due.call.role == CONTENTS_CALL) {
        SAY(self, "to leave these contents");
    } else {
        SAY(self, "before ");
        say_thread(self, due.call);
        SAY(self, "'s pop returned %s", result);
    }
    SAY(self, ", yet no pop returned %s", found->values.count > 1 ? "them" : "it");
    return due.call.returned;
}

witness tell_violation(const value_history *self, const value_violation *found) {
    const monitored_object *object = &self->terms->object;
    value_telling telling = {self,
                             self->terms,
                             object->name,
                             object->kind == STACK_HISTORY ? "on" : "in",
                             object->operations[SECOND_ROW],
                             .told.at = found->at};
    const value_calls *first = found->values.items[0];
    instant when = found->when;
    if (found->kind == NEVER_ADDED)
        say_never_added(&telling, first);
    else if (found->kind == REMOVED_TWICE)
        say_removed_twice(&telling, first, found->call);
    else if (found->kind == FALSELY_EMPTY)
        say_falsely_empty(&telling, found);
    else if (found->kind == OUT_OF_ORDER)
        say_out_of_order(&telling, first, found->values.items[1]);
    else if (found->kind == NO_BOTTOM)
        say_no_bottom(&telling, found);
    else
        when = say_too_few_pops(&telling, found);
    bool needs_pending = false;
    for (size_t i = 0; i < found->values.count; i++) {
        const value_calls *each = found->values.items[i];
        needs_pending |= is_unseen(each) && (found->kind != OUT_OF_ORDER || each == first);
        if (i < MOST_TOLD || each->removal.returned == when)
            show_value(&telling, each);
    }
    if (needs_pending && (self->pending.count || self->pending_drain.role != NO_CALL))
        SAY(&telling, "; the %ss with no result are too few or too late to explain that",
            telling.removal);
    show_removal(&telling, found->call,
                 found->kind == FALSELY_EMPTY ? "empty" : name_of(&telling, first->value));
    if (has_contents_event(self) && when >= self->end.call.invoked) {
        when = self->end.call.invoked;
        show_contents(&telling);
    }
    telling.told.event = when - self->terms->offset;
    telling.told.text = text_release(&telling.sentence);
    return telling.told;
}
