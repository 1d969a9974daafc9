/* The monitors of spec/distinct/ beside trying every order. HISTORIES=N in the environment tries
 * more. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

#include "base/rng.h"
#include "spec/distinct/monitor.h"
#include "spec/history_checker.h"
#include "spec/spec.h"

enum { MAX_THREADS = 5, MAX_CALLS = 12, ROOM = 32, USUAL_HISTORIES = 12000, FOR_EVER = 1000 };
enum { PUT, TAKE, TAKE_ALL, LOOK }; /* for a counter, increment and get; for a lock, its two */

typedef struct {
    int64_t values[ROOM]; /* oldest first */
    size_t count;         /* also a counter's, and 1 for a held lock */
} model_object;

typedef struct {
    int kind;
    int64_t argument;
    size_t invoked, returned;
    trace_value result;
    model_object seen; /* by TAKE_ALL or LOOK */
} model_call;

typedef struct {
    const spec *spec;
    model_object initial;
    model_call calls[MAX_CALLS + 1];
    size_t count;
    event_list events;
    bool is_plain; /* a monitor has to be exact on it, but for a stack's pending pops */
} model_history;

static trace_value integer(int64_t number) {
    return (trace_value){VALUE_INTEGER, 0, number};
}

static trace_value take_at(model_object *object, size_t place) {
    if (!object->count)
        return (trace_value){.kind = VALUE_EMPTY};
    int64_t taken = object->values[place];
    memmove(object->values + place, object->values + place + 1,
            (--object->count - place) * sizeof taken);
    return integer(taken);
}

/* VALUE_ABSENT if it has to wait. */
static trace_value run_alone(const spec *of, model_object *object, const model_call *call) {
    trace_value none = {.kind = VALUE_NULL};
    if (of == &counter_spec)
        return integer((int64_t)(call->kind == PUT ? object->count++ : object->count));
    if (of == &lock_spec) {
        bool may = object->count == (call->kind == TAKE);
        object->count = call->kind == PUT;
        return may ? none : (trace_value){.kind = VALUE_ABSENT};
    }
    if (call->kind != PUT)
        return take_at(object, of == &stack_spec ? object->count - 1 : 0);
    object->values[object->count++] = call->argument;
    return none;
}

/* ---- Trying every order */

typedef struct {
    model_object object;
    unsigned done;
    uint8_t drained[MAX_CALLS + 1];
} model_prefix;

static bool same_result(trace_value one, trace_value other) {
    return one.kind == other.kind && one.number == other.number;
}

/* A drain takes a step for each value, and one more. */
static bool step_fits(const model_history *history, size_t i, model_prefix *prefix) {
    const model_call *call = &history->calls[i];
    model_object *object = &prefix->object;
    prefix->done |= 1U << i;
    if (call->result.kind == VALUE_FAILED)
        return true;
    if (call->kind == LOOK)
        return call->seen.count == object->count &&
               (history->spec == &counter_spec ||
                memcmp(call->seen.values, object->values, object->count * sizeof(int64_t)) == 0);
    trace_value result = run_alone(history->spec, object, call);
    if (call->kind == TAKE_ALL && result.kind != VALUE_EMPTY) {
        prefix->done ^= 1U << i;
        return call->result.kind == VALUE_UNKNOWN ||
               (prefix->drained[i] < call->seen.count &&
                call->seen.values[prefix->drained[i]++] == result.number);
    }
    if (call->result.kind == VALUE_UNKNOWN || call->result.kind == VALUE_NULL)
        return result.kind != VALUE_ABSENT;
    return call->kind == TAKE_ALL ? prefix->drained[i] == call->seen.count
                                  : same_result(result, call->result);
}

static bool some_order_fits(const model_history *history, const model_prefix *prefix, map *tried) {
    const model_object *object = &prefix->object;
    uint64_t hash = hash_more(hash_bytes(object->values, object->count * sizeof(int64_t)),
                              hash_bytes(prefix->drained, sizeof prefix->drained));
    if (map_put(tried, hash_more(hash, prefix->done))->number++)
        return false;
    size_t deadline = FOR_EVER;
    for (size_t i = 0; i < history->count; i++)
        if (!(prefix->done >> i & 1) && history->calls[i].returned < deadline)
            deadline = history->calls[i].returned;
    for (size_t i = 0; deadline < FOR_EVER && i < history->count; i++) {
        if (prefix->done >> i & 1 || history->calls[i].invoked > deadline)
            continue;
        model_prefix next = *prefix;
        if (step_fits(history, i, &next) && some_order_fits(history, &next, tried))
            return true;
    }
    return deadline == FOR_EVER;
}

/* ---- Histories of an object that is sometimes wrong */

typedef struct {
    model_call *call;
    bool has_acted, holds;
} model_thread;

typedef struct {
    model_history *history;
    rng *chance;
    model_object object;
    model_thread threads[MAX_THREADS];
    unsigned faults, mishaps; /* how often in a hundred */
    bool is_odd, drains;
    int64_t last_value;
} model_run;

static bool happens(model_run *run, unsigned in_a_hundred) {
    return rng_below(run->chance, 100) < in_a_hundred;
}

static void invoke(model_run *run, uint32_t thread) {
    model_history *history = run->history;
    model_call *call = run->threads[thread].call = &history->calls[history->count++];
    int kind = history->spec == &lock_spec ? run->threads[thread].holds : happens(run, 50);
    kind = kind == TAKE && run->drains && happens(run, 30) ? TAKE_ALL : kind;
    kind = run->is_odd && happens(run, 10) ? PUT : kind;
    run->last_value += kind == PUT && !(run->is_odd && happens(run, 10));
    *call = (model_call){kind, run->last_value, history->events.count, FOR_EVER,
                         .result.kind = VALUE_UNKNOWN};
    const char *name = kind == TAKE_ALL ? DRAIN : history->spec->operations[kind].name;
    event_list_add(&history->events, &(event){EV_INVOKE, thread, OP_OTHER, intern(name),
                                              .key = integer(call->argument)});
}

/* False if it has to wait. */
static bool act(model_run *run, model_call *call, trace_value *result) {
    const spec *of = run->history->spec;
    model_object after = run->object;
    bool errs = happens(run, run->faults);
    if (errs && holds_values(of) && call->kind != PUT && after.count && happens(run, 70))
        *result = take_at(&after, rng_below(run->chance, after.count));
    else
        *result = run_alone(of, &after, call);
    if (result->kind == VALUE_ABSENT && call->kind == PUT && !errs)
        return false;
    if (!errs || happens(run, 80))
        run->object = after;
    if (result->kind == VALUE_ABSENT)
        result->kind = VALUE_NULL;
    if (errs && result->kind == VALUE_INTEGER && happens(run, 20))
        *result = of == &counter_spec || happens(run, 30) ? integer(result->number + 1)
                                                          : (trace_value){.kind = VALUE_EMPTY};
    if (call->kind != TAKE_ALL)
        return true;
    if (result->kind == VALUE_INTEGER && call->seen.count < ROOM) {
        call->seen.values[call->seen.count++] = result->number;
        return false;
    }
    *result = (trace_value){.kind = VALUE_KEYS};
    return true;
}

static void end(model_run *run, uint32_t thread, trace_value result) {
    model_thread *own = &run->threads[thread];
    event_list *events = &run->history->events;
    own->call->result = result;
    own->call->returned = result.kind == VALUE_UNKNOWN ? FOR_EVER : events->count;
    event_list_add(events,
                   &(event){EV_RETURN, thread, .value = result, .keys = own->call->seen.values,
                            .key_count = own->call->seen.count});
    *own = (model_thread){.holds = own->call->kind == PUT && took_effect(result)};
}

static void look(model_run *run) {
    model_history *history = run->history;
    size_t now = history->events.count;
    history->calls[history->count++] = (model_call){LOOK, 0, now, now, .seen = run->object};
    int64_t count = (int64_t)run->object.count;
    bool is_count = history->spec == &counter_spec;
    event_list_add(&history->events,
                   &(event){EV_CONTENTS, .keys = is_count ? &count : run->object.values,
                            .key_count = is_count ? 1 : run->object.count});
}

static void step(model_run *run, uint32_t thread, trace_value *result) {
    model_thread *own = &run->threads[thread];
    bool is_lock_history = run->history->spec == &lock_spec;
    if (happens(run, run->mishaps)) {
        bool may_fail = !own->has_acted && (run->is_odd || !is_lock_history || !own->holds);
        end(run, thread,
            (trace_value){.kind = may_fail && happens(run, 30) ? VALUE_FAILED : VALUE_UNKNOWN});
    } else if (!own->has_acted) {
        own->has_acted = act(run, own->call, result);
    } else {
        bool is_untold = run->is_odd && own->call->kind != TAKE_ALL && happens(run, 10);
        end(run, thread, is_untold ? (trace_value){.kind = VALUE_NULL} : *result);
    }
}

static void make_history(model_history *history, const spec *of, rng *chance) {
    *history = (model_history){.spec = of};
    model_run run = {history, .chance = chance};
    run.faults = happens(&run, 80) ? 40 : 0;
    run.mishaps = happens(&run, 50) ? 12 : 0;
    run.is_odd = happens(&run, 10);
    run.drains = of == &queue_spec && !run.is_odd && happens(&run, 30);
    history->is_plain = !run.is_odd;
    for (size_t i = of == &lock_spec ? 0 : rng_below(chance, 4); i; i--)
        run.object.values[run.object.count++] = ++run.last_value;
    history->initial = run.object;
    size_t threads = 2 + rng_below(chance, MAX_THREADS - 1);
    size_t calls = 4 + rng_below(chance, MAX_CALLS - 3);
    trace_value results[MAX_THREADS] = {0};
    for (size_t left = rng_below(chance, 40), tries = 0; left && tries < 300; tries++) {
        uint32_t thread = (uint32_t)rng_below(chance, 1 + rng_below(chance, threads));
        bool is_idle = true;
        for (size_t i = 0; i < history->count; i++)
            is_idle &= history->calls[i].returned < FOR_EVER;
        left -= history->count == calls;
        if (run.threads[thread].call)
            step(&run, thread, &results[thread]);
        else if (history->count < calls && of != &lock_spec && (is_idle || run.is_odd) &&
                 happens(&run, 8))
            look(&run);
        else if (history->count < calls)
            invoke(&run, thread);
    }
    if (of != &lock_spec && happens(&run, 50))
        look(&run);
}

/* ---- Comparing */

static finding monitored(const spec *of, const key_list *initial, const event_list *events) {
    history_legend legend = {0};
    monitored_object object = {LOCK_HISTORY,
                               of->name,
                               {of->operations[0].name, of->operations[1].name},
                               of->added,
                               of->removed};
    if (of != &lock_spec)
        object.kind = of == &queue_spec   ? QUEUE_HISTORY
                      : of == &stack_spec ? STACK_HISTORY
                                          : COUNTER_HISTORY;
    object_monitor *monitor = object_monitor_new(object, &legend, initial);
    for (size_t i = 0; i < events->count; i++)
        object_monitor_take(monitor, &events->items[i], i);
    finding found = object_monitor_finish(monitor, NULL);
    object_monitor_free(monitor);
    return found;
}

static finding checked(const spec *of, const key_list *initial, const event_list *events) {
    trace_header header = {0};
    trace_header_name_spec(&header, of->name);
    ARRAY_COPY(&header.initial, initial);
    history_checker *checker = history_checker_new(&header, "test");
    for (size_t i = 0; i < events->count; i++)
        history_checker_take(checker, &events->items[i], i);
    trace_header_free(&header);
    return history_checker_finish(checker);
}

static void assert_shows_true_events(const witness *told, const event_list *events) {
    bool shows_offender = false;
    ARRAY_EACH(line, &told->nearby) {
        assert_true(line->index < events->count);
        assert_int_equal(line->kind, events->items[line->index].kind);
        assert_int_equal(line->thread, events->items[line->index].thread);
        shows_offender |= line->index == told->event;
    }
    assert_true(shows_offender);
}

/* Gives the monitor's own verdict. */
static verdict compare_one(model_history *history) {
    int64_t count = (int64_t)history->initial.count;
    key_list initial = {history->initial.values, history->initial.count, 0};
    initial = history->spec == &counter_spec ? (key_list){&count, 1, 0} : initial;
    map tried = {0};
    model_prefix start = {.object = history->initial};
    verdict truth = some_order_fits(history, &start, &tried) ? HELD : VIOLATED;
    map_free(&tried);
    finding found = monitored(history->spec, &initial, &history->events);
    verdict own = found.verdict;
    if (own == VIOLATED)
        assert_shows_true_events(&found.witness, &history->events);
    if (own == UNKNOWN) {
        assert_true(!history->is_plain || strstr(found.note, "pops with no result"));
        finding_free(&found);
        found = checked(history->spec, &initial, &history->events);
    }
    assert_int_equal(found.verdict == UNTESTED ? HELD : found.verdict, truth);
    finding_free(&found);
    return own;
}

static void agrees_with_trying_every_order(void **state) {
    const char *wanted = getenv("HISTORIES");
    size_t histories = wanted ? strtoul(wanted, NULL, 10) : USUAL_HISTORIES;
    size_t plain[VIOLATED + 1] = {0};
    rng chance = rng_seeded(1);
    for (size_t i = 0; i < histories; i++) {
        model_history history;
        make_history(&history, *state, &chance);
        verdict own = compare_one(&history);
        plain[own] += history.is_plain;
        event_list_free(&history.events);
    }
    print_message("%s: %zu held, %zu violated, %zu left to the search\n",
                  ((const spec *)*state)->name, plain[HELD], plain[VIOLATED], plain[UNKNOWN]);
    assert_true(plain[HELD] > histories / 5 && plain[VIOLATED] > histories / 5);
    assert_true(plain[UNKNOWN] < histories / 100);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_prestate(agrees_with_trying_every_order, (void *)&queue_spec),
        cmocka_unit_test_prestate(agrees_with_trying_every_order, (void *)&stack_spec),
        cmocka_unit_test_prestate(agrees_with_trying_every_order, (void *)&counter_spec),
        cmocka_unit_test_prestate(agrees_with_trying_every_order, (void *)&lock_spec),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
