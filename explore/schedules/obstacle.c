/* What stands in the way of a step: what its operation meets in the execution where it gets
 * furthest. */
#include "engine/replay/notation.h"
#include "explore/schedules/acceptor_parts.h"

typedef struct {
    acceptor *by;
    const agenda *next;
    const schedule_context *in;
    text *to;
} telling;

static unsigned progress_of(const graph_position *at, unsigned lane) {
    return latest_move(at, lane) ? latest_move(at, lane)->depth + 1 : 0;
}

/* Among equals the first, in which the other lanes have made the fewest free moves. */
static graph_position furthest(const acceptor *self, const position_numbers *all, unsigned lane) {
    const graph_position *best = &self->positions.items[all->items[0]].at;
    ARRAY_EACH(number, all)
        if (progress_of(&self->positions.items[*number].at, lane) > progress_of(best, lane))
            best = &self->positions.items[*number].at;
    return *best;
}

static void add_value(const telling *self, named_value value) {
    if (value.node.kind)
        word_scheduled_node(self->to, self->in, value.node);
    else
        word_named_value(self->to, value);
    text_add_string(self->to, value.node.kind && value.number ? "✗" : "");
}

static void add_place(const telling *self, const action *of) {
    word_scheduled_node(self->to, self->in, of->node);
    text_add(self->to, ".%s", of->field);
}

static void add_line(const telling *self, const action *of) {
    if (of && of->at)
        text_add(self->to, " (%s)", of->at);
}

static void tell_misfit(const telling *self, const action *offered) {
    const action *wanted = self->next->step.what;
    if (offered->failed) {
        text_add_string(self->to, "'s CAS on ");
        add_place(self, offered);
        text_add_string(self->to, " fails, since that has become ");
        add_value(self, offered[-1].value);
    } else if (same_named(offered->value, wanted->value)) {
        text_add_string(self->to, " links its new node to ");
        add_value(self, offered->onward);
        text_add_string(self->to, ", not to ");
        add_value(self, wanted->onward);
    } else {
        text_add_string(self->to, offered->kind == ACT_READ ? " reads " : " writes ");
        add_value(self, offered->value);
        text_add_string(self->to, offered->kind == ACT_READ ? " in " : " to ");
        add_place(self, offered);
        text_add_string(self->to, ", where the schedule has ");
        add_value(self, wanted->value);
    }
    add_line(self, offered);
}

/* The latest access whose answer can have decided its course. */
static const action *latest_look(const graph_move *move) {
    for (; move; move = move->previous)
        for (const action *done = move->actions + move->count; done != move->actions;) {
            done--;
            if (is_shared(done) && !done->releases)
                return done;
        }
    return NULL;
}

static void tell_latest_look(const telling *self, const graph_move *move) {
    const action *look = latest_look(move);
    if (!look)
        return;
    text_add_string(self->to, look->kind == ACT_READ      ? " after it reads "
                              : look->kind == ACT_LOCKING ? " after it tries "
                                                          : " after its store to ");
    add_place(self, look);
    if (look->kind == ACT_READ) {
        text_add_string(self->to, " → ");
        if (look->boolean)
            text_add_string(self->to, look->value.number ? "true" : "false");
        else
            add_value(self, look->value);
    }
    add_line(self, look);
}

static void tell_stop(const telling *self, const graph_move *move) {
    if (move->kind == MOVE_BLOCKED) {
        text_add_string(self->to, " needs the lock on ");
        if (move->coming.node.kind == NODE_ROOT)
            text_add_string(self->to, "the whole structure");
        else
            word_scheduled_node(self->to, self->in, move->coming.node);
        text_add(self->to, ", which %s holds",
                 move->holder < self->in->lanes->count
                     ? thread_name(self->in->threads[move->holder]).letters
                     : "nobody releases, and the set-up");
        add_line(self, &move->coming);
    } else if (move->kind == MOVE_FAULTS) {
        text_add(self->to, " faults: %s", move->fault);
    } else {
        text_add_string(self->to, " has to restart");
        tell_latest_look(self, move);
    }
}

static void tell_return(const telling *self, const graph_move *last, const action *expected) {
    text_add_string(self->to, " returns ");
    word_result(self->to, last->result);
    text_add_string(self->to, expected ? " without the step " : ", where the schedule has ");
    if (expected)
        word_step(self->to, self->in, expected);
    else
        word_result(self->to, self->next->step.result);
    text_add_string(self->to, latest_look(last) ? "," : "");
    tell_latest_look(self, last);
}

static void tell_at(const telling *self, const position_numbers *all) {
    unsigned lane = self->next->step.lane;
    graph_position at = furthest(self->by, all, lane);
    const action *expected = self->next->expected[lane];
    const graph_move *move;
    const action *offered = offered_action(self->by, &at, lane, expected, &move);
    text_add_string(self->to, thread_name(self->in->threads[lane]).letters);
    if (offered && !fulfils(offered, self->next))
        tell_misfit(self, offered);
    else if (move)
        tell_stop(self, move);
    else
        tell_return(self, latest_move(&at, lane), expected);
}

void acceptor_tell_obstacle(acceptor *self, position_set from, const agenda *next,
                            const schedule_context *in, text *sentence) {
    if (!next->step.what) {
        text_add_string(sentence, "the sequential code faults or never ends");
        return;
    }
    position_numbers ready = after_free_moves(self, &self->sets.items[from], next);
    position_numbers stepped = after_step(self, &ready, next);
    if (stepped.count) {
        agenda returning = agenda_for_return(next);
        position_numbers ending = after_free_moves(self, &stepped, &returning);
        tell_at(&(telling){self, &returning, in, sentence}, &ending);
        ARRAY_FREE(&ending);
    } else {
        tell_at(&(telling){self, next, in, sentence}, &ready);
    }
    ARRAY_FREE(&ready);
    ARRAY_FREE(&stepped);
}
