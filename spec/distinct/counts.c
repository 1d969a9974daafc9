#include "spec/distinct/counts.h"

#include <inttypes.h>

static int by_count(const void *left, const void *right) {
    const seen_count *one = left;
    const seen_count *other = right;
    if (one->count != other->count)
        return one->count < other->count ? -1 : 1;
    if (one->increments != other->increments)
        return one->increments - other->increments;
    return (one->call.returned > other->call.returned) -
           (one->call.returned < other->call.returned);
}

static void tell_seen(text *to, witness *told, const history_terms *terms, const seen_count *seen) {
    const char *name = terms->object.operations[seen->increments ? FIRST_ROW : SECOND_ROW];
    char *count = format_string("%" PRId64, seen->count);
    if (seen->call.role == CONTENTS_CALL) {
        text_add(to, "the count was found to be %s", count);
    } else {
        tell_thread(to, terms, seen->call);
        text_add(to, "'s %s returned %s", name, count);
    }
    show_timed_call(told, terms, seen->call, name, count);
    free(count);
}

/* The sentence tells the offender's result, `link`, and the other's result if there is one. */
static finding blame(const count_history *self, const seen_count *offender, char *link,
                     const seen_count *other) {
    witness told = {.event = offender->call.returned - self->terms->offset, .at = offender->at};
    text sentence = {0};
    tell_seen(&sentence, &told, self->terms, offender);
    text_add_string(&sentence, link);
    if (other)
        tell_seen(&sentence, &told, self->terms, other);
    told.text = text_release(&sentence);
    free(link);
    return (finding){VIOLATED, .witness = told};
}

/* `missing` is the first count that no increment can have returned. */
static finding blame_gap(const count_history *self, const seen_count *seen, int64_t missing) {
    return blame(self, seen,
                 format_string(", yet no increment returned %" PRId64 "%s", missing,
                               self->pending.count ? ", and too few with no result had begun" : ""),
                 NULL);
}

finding counts_judge(count_history *self) {
    ARRAY_SORT(&self->seen, by_count);
    ARRAY_SORT(&self->pending, by_invoke);
    int64_t count = self->initial;
    size_t filled = 0;
    int64_t last_filled = 0;
    /* Which was invoked last: of all so far, and of those that must precede this one. */
    const seen_count *latest = NULL;
    const seen_count *latest_before = NULL;
    ARRAY_EACH(seen, &self->seen) {
        if (seen->count < self->initial)
            return blame(self, seen, format_string(", yet it began at %" PRId64, count), NULL);
        if (seen->count < count)
            return blame(self, seen, copy_string(", and also "), seen - 1);
        if (latest && (seen->increments || seen[-1].count < seen->count))
            latest_before = latest;
        for (; count < seen->count && filled < self->pending.count; filled++)
            last_filled = count++;
        if (count < seen->count)
            return blame_gap(self, seen, count);
        if (latest_before && latest_before->call.invoked > seen->call.returned)
            return blame(self, latest_before, copy_string(", yet before that "), seen);
        if (filled && self->pending.items[filled - 1].invoked > seen->call.returned)
            return blame_gap(self, seen, last_filled);
        if (!latest || seen->call.invoked > latest->call.invoked)
            latest = seen;
        count += seen->increments;
    }
    return (finding){.verdict = HELD};
}
