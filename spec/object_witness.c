#include "spec/object_witness.h"

#include <inttypes.h>

#include "base/map.h"

enum { MAX_VALUES_TOLD = 8 };

/* What had happened to one value when the offender returned. */
typedef struct {
    int64_t value;
    const recorded_call *added; /* NULL if it was there at the start */
    const recorded_call *removed;
} value_life;

typedef struct {
    const spec *of;
    const recorded_call_list *calls;
    const recorded_call *offender;
    ARRAY(value_life) lives; /* the initial ones first, in their order */
    map places;              /* of a value: one more than its place in `lives` */
    size_t unanswered;       /* removals that might have taken any value */
    text words;
    object_story story;
    size_t involved;
} teller;

static void involve(teller *self, const recorded_call *named) {
    if (named && named != self->offender && self->involved < MAX_INVOLVED)
        self->story.involved[self->involved++] = named;
}

static void tell_thread(teller *self, const recorded_call *made) {
    involve(self, made);
    text_add_string(&self->words, thread_name(made->thread).letters);
}

static bool is_other_call(const teller *self, const recorded_call *made) {
    return made != self->offender && !is_contents_call(made) &&
           made->invoked < self->offender->returned && made->result.kind != VALUE_FAILED;
}

/* Queues and stacks. */

static value_life *life_of(const teller *self, int64_t value) {
    const map_entry *place = map_find(&self->places, (uint64_t)value);
    return place ? &self->lives.items[place->number - 1] : NULL;
}

static bool begin_life(teller *self, int64_t value, const recorded_call *added) {
    bool is_new = !life_of(self, value);
    ARRAY_PUSH(&self->lives, (value_life){value, added, NULL});
    map_put(&self->places, (uint64_t)value)->number = self->lives.count;
    return is_new;
}

/* False if a value was added twice. */
static bool gather_lives(teller *self, const spec_state *initial) {
    bool distinct = true;
    ARRAY_EACH(value, initial)
        distinct &= begin_life(self, *value, NULL);
    ARRAY_EACH(made, self->calls)
        if (is_other_call(self, made) && made->made.operation->takes_key)
            distinct &= begin_life(self, made->made.argument, made);
    ARRAY_EACH(made, self->calls) {
        if (!is_other_call(self, made) || made->made.operation->takes_key)
            continue;
        value_life *life =
            made->result.kind == VALUE_INTEGER ? life_of(self, made->result.number) : NULL;
        if (life && (!life->removed || made->returned < life->removed->returned))
            life->removed = made;
        self->unanswered += made->result.kind != VALUE_INTEGER && made->result.kind != VALUE_EMPTY;
    }
    return distinct;
}

static bool went_in_before(const value_life *one, const value_life *other) {
    if (!one->added || !other->added)
        return !one->added && (other->added || one < other);
    return one->added->returned < other->added->invoked;
}

/* It went in before the offender began, and nobody has taken it. */
static bool stays(const teller *self, const value_life *life) {
    return !life->removed && (!life->added || life->added->returned < self->offender->invoked);
}

static bool must_leave_before(const teller *self, const value_life *one, const value_life *other) {
    return self->of->newest_first ? went_in_before(other, one) : went_in_before(one, other);
}

static void tell_adding(teller *self, const value_life *life) {
    if (!life->added) {
        text_add(&self->words, "%" PRId64 " was in the %s", life->value, self->of->name);
        return;
    }
    tell_thread(self, life->added);
    text_add(&self->words, " %s %" PRId64, self->of->added, life->value);
}

/* `early` came out, or would, while `passed` was due. */
static void tell_order(teller *self, const value_life *early, const value_life *passed,
                       const char *verb) {
    const value_life *first = self->of->newest_first ? early : passed;
    const value_life *second = self->of->newest_first ? passed : early;
    tell_adding(self, first);
    text_add_string(&self->words, " before ");
    if (second->added)
        tell_adding(self, second);
    else
        text_add(&self->words, "%" PRId64, second->value);
    text_add(&self->words, ", yet %" PRId64 " %s out first", early->value, verb);
}

/* A value that stays and must leave before `early`, or any that stays if that is NULL. There must
 * be more of them than the unanswered removals could have taken. */
static const value_life *passed_over(const teller *self, const value_life *early) {
    const value_life *found = NULL;
    size_t count = 0;
    ARRAY_EACH(life, &self->lives)
        if (stays(self, life) && (!early || must_leave_before(self, life, early)) &&
            (!count++ || self->of->newest_first))
            found = life;
    return count > self->unanswered ? found : NULL;
}

static void tell_emptiness(teller *self) {
    const value_life *left = passed_over(self, NULL);
    if (!left)
        return;
    tell_adding(self, left);
    text_add(&self->words, " and nobody had %s it, yet ", self->of->removed);
    tell_thread(self, self->offender);
    text_add(&self->words, "'s %s found the %s empty", self->offender->made.operation->name,
             self->of->name);
}

static void tell_removal(teller *self, int64_t value) {
    const value_life *life = life_of(self, value);
    const value_life *passed = life ? passed_over(self, life) : NULL;
    if (!life) {
        tell_thread(self, self->offender);
        text_add(&self->words, " %s %" PRId64 ", which nobody had %s", self->of->removed, value,
                 self->of->added);
    } else if (life->removed) {
        tell_thread(self, life->removed);
        text_add(&self->words, " %s %" PRId64 ", and ", self->of->removed, value);
        tell_thread(self, self->offender);
        text_add(&self->words, " %s it again", self->of->removed);
    } else if (passed) {
        tell_order(self, life, passed, "came");
    }
}

/* The contents are oldest first, and a stack gives them back from the other end. */
static int64_t drained(const teller *self, size_t place) {
    const spec_state *held = &self->offender->contents;
    return held->items[self->of->newest_first ? held->count - 1 - place : place];
}

static void tell_drain(teller *self) {
    size_t count = self->offender->contents.count;
    text_add(&self->words, ": draining the %s at the end gives %s", self->of->name,
             count ? "" : "nothing");
    for (size_t i = 0; i < count && i < MAX_VALUES_TOLD; i++)
        text_add(&self->words, "%s%" PRId64, i ? ", " : "", drained(self, i));
    text_add_string(&self->words, count > MAX_VALUES_TOLD ? ", …" : "");
}

/* Each that belongs there is marked as removed by the drain. */
static void tell_surplus(teller *self) {
    for (size_t i = 0; i < self->offender->contents.count && !self->words.length; i++) {
        int64_t value = drained(self, i);
        value_life *life = life_of(self, value);
        if (!life) {
            text_add(&self->words, "nobody %s %" PRId64 ", yet it is there", self->of->added,
                     value);
        } else if (life->removed == self->offender) {
            tell_adding(self, life);
            text_add_string(&self->words, " once, yet it comes out twice");
        } else if (life->removed) {
            tell_thread(self, life->removed);
            text_add(&self->words, " %s %" PRId64 ", yet it is still there", self->of->removed,
                     value);
        } else {
            life->removed = self->offender;
        }
    }
}

static void tell_contents(teller *self) {
    tell_surplus(self);
    const value_life *lost = self->words.length ? NULL : passed_over(self, NULL);
    if (lost) {
        tell_adding(self, lost);
        text_add(&self->words, " and nobody %s it, yet it is lost", self->of->removed);
    }
    size_t count = self->offender->contents.count;
    for (size_t i = 0; i < count && !self->words.length; i++)
        for (size_t later = i + 1; later < count && !self->words.length; later++) {
            const value_life *early = life_of(self, drained(self, i));
            const value_life *passed = life_of(self, drained(self, later));
            if (must_leave_before(self, passed, early))
                tell_order(self, early, passed, "comes");
        }
    if (self->words.length)
        tell_drain(self);
}

static void tell_values(teller *self, const spec_state *initial) {
    if (!gather_lives(self, initial))
        return;
    if (is_contents_call(self->offender))
        tell_contents(self);
    else if (self->offender->result.kind == VALUE_EMPTY)
        tell_emptiness(self);
    else if (self->offender->result.kind == VALUE_INTEGER)
        tell_removal(self, self->offender->result.number);
}

/* Counters and locks. */

static void tell_count(teller *self, int64_t initial) {
    const recorded_call *offender = self->offender;
    bool is_final = is_contents_call(offender);
    if (is_final ? offender->contents.count != 1 : offender->result.kind != VALUE_INTEGER)
        return;
    int64_t seen = is_final ? offender->contents.items[0] : offender->result.number;
    int64_t least = initial, most = initial;
    ARRAY_EACH(made, self->calls) {
        if (!is_other_call(self, made) || made->made.operation->read_only)
            continue;
        least += made->returned < offender->invoked && least < INT64_MAX;
        most += most < INT64_MAX;
        if (made->made.operation != offender->made.operation ||
            made->result.kind != VALUE_INTEGER || made->result.number != seen)
            continue;
        tell_thread(self, made);
        text_add(&self->words, "'s increment returned %" PRId64 ", and so did %s", seen,
                 made->thread == offender->thread ? "a later one of " : "");
        tell_thread(self, offender);
        text_add_string(&self->words, "'s: one of them is lost");
        return;
    }
    if (seen >= least && seen <= most)
        return;
    text_add(&self->words, "the increments that had %s make %" PRId64 ", yet ",
             seen < least ? "returned" : "begun", seen < least ? least : most);
    if (is_final) {
        text_add(&self->words, "the count at the end is %" PRId64, seen);
        return;
    }
    tell_thread(self, offender);
    text_add(&self->words, "'s %s returned %" PRId64, offender->made.operation->name, seen);
}

static void tell_lock(teller *self) {
    const cset_operation *acquire = &self->of->operations[ACQUIRE_LOCK];
    map latest = {0}; /* each thread's call */
    ARRAY_EACH(made, self->calls)
        if (is_other_call(self, made))
            map_put(&latest, made->thread)->pointer = (void *)made;
    const recorded_call *holder = NULL;
    MAP_EACH(entry, &latest) {
        const recorded_call *made = entry->pointer;
        if (made->made.operation == acquire && made->returned < self->offender->returned &&
            (!holder || made < holder))
            holder = made;
    }
    map_free(&latest);
    if (is_contents_call(self->offender) || !holder != (self->offender->made.operation != acquire))
        return;
    tell_thread(self, self->offender);
    text_add_string(&self->words,
                    holder ? " acquired the lock while " : " released a lock that nobody held");
    if (holder) {
        tell_thread(self, holder);
        text_add_string(&self->words, " still held it");
    }
}

object_story tell_object_failure(const spec *of, const spec_state *initial,
                                 const recorded_call_list *calls, const recorded_call *offender) {
    teller self = {of, calls, .offender = offender};
    if (holds_values(of))
        tell_values(&self, initial);
    else if (of == &counter_spec)
        tell_count(&self, initial->items[0]);
    else if (of == &lock_spec && !initial->count)
        tell_lock(&self);
    self.story.sentence = self.words.length ? text_release(&self.words) : NULL;
    text_free(&self.words);
    ARRAY_FREE(&self.lives);
    map_free(&self.places);
    return self.story;
}
