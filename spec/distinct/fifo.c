/* A queue's values keep their order unless one was enqueued wholly before another, and dequeued
 * wholly after it or never.
 *
 * The sooner an unseen value's enqueue returned, the sooner it is in some call's way. So it is best
 * to give the first pending dequeue to the first of them, the second to the second, and so on. If
 * that fails, so does every other choice.
 *
 * A drain is a dequeue for each of its values, in their order, and then one that finds none. */
#include "spec/distinct/values.h"

static void guess_dequeues(value_history *self) {
    size_t used = 0;
    for (size_t place = 0; place < self->by_add.count; place++) {
        if (added_value(self, place)->removal.role != NO_CALL)
            continue;
        timed_call taker = self->pending_drain;
        if (used < self->pending.count &&
            (taker.role == NO_CALL || self->pending.items[used].invoked < taker.invoked))
            taker = self->pending.items[used++];
        if (taker.role == NO_CALL)
            return;
        values_guess(self, added_value(self, place), taker);
    }
}

/* `when` is the return of the call that shows it. */
static void overtakes(const value_calls *later, const value_calls *earlier, instant when,
                      value_violation *found) {
    if (!replace_if_earlier(found, (value_violation){OUT_OF_ORDER, when, .at = later->at}))
        return;
    ARRAY_PUSH(&found->values, earlier);
    ARRAY_PUSH(&found->values, later);
}

static void check_drains(value_history *self, value_violation *found) {
    size_t next = 0;
    ARRAY_EACH(drain, &self->empties) {
        const value_calls *youngest = NULL;
        for (; next < self->drained.count; next++) {
            const value_calls *each = &self->values.items[self->drained.items[next]];
            if (each->removal.returned != drain->call.returned)
                break;
            if (youngest && each->add.returned < youngest->add.invoked)
                overtakes(youngest, each, drain->call.returned, found);
            if (!youngest || each->add.invoked > youngest->add.invoked)
                youngest = each;
        }
        if (youngest && youngest->add.invoked > drain->from)
            drain->from = youngest->add.invoked;
    }
}

static void check_pairs(const value_history *self, value_violation *found) {
    /* At n: of the first n values, the one whose dequeue begins last. */
    const value_calls **slowest = allocate(self->by_add.count + 1, sizeof(const value_calls *));
    for (size_t place = 0; place < self->by_add.count; place++) {
        const value_calls *each = added_value(self, place);
        const value_calls *so_far = slowest[place];
        slowest[place + 1] =
            so_far && so_far->removal.invoked >= each->removal.invoked ? so_far : each;
        if (!so_far || so_far->removal.invoked <= each->removal.returned)
            continue;
        const value_calls *ahead = slowest[count_before(&self->by_add, each->add.invoked)];
        /* Of two unseen values, the contents lack one too many, as check_empties will say. */
        if (ahead && ahead->removal.invoked > each->removal.returned &&
            (each->removal.role != PENDING_CALL || ahead->removal.role != NO_CALL))
            overtakes(each, ahead, each->removal.returned, found);
    }
    free((void *)slowest);
}

void check_fifo(value_history *self, value_violation *found) {
    guess_dequeues(self);
    check_drains(self, found);
    check_pairs(self, found);
    check_empties(self, found);
}
