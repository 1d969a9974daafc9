#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

#include "base/rng.h"
#include "spec/history_checker.h"

enum { MAX_CALLS = 12, MAX_KEYS = 2, MAX_THREADS = 6, PENDING = 1000, HISTORIES = 20000 };

/* A `contents` event or a read of the whole set is a call of kind OP_OTHER whose answer has a bit
 * for each key. */
typedef struct {
    op_kind op;
    unsigned key, answer;
    bool answered;
    size_t invoked, returned;
    bool failed;
} call;

typedef struct {
    unsigned initial;
    call calls[MAX_CALLS];
    size_t call_count;
    event_list events;
    bool reads_all; /* which is judged key by key */
} history;

static unsigned apply(const call *made, unsigned *set) {
    unsigned bit = 1U << made->key;
    bool present = *set & bit;
    if (made->op == OP_OTHER)
        return *set;
    if (made->op != OP_SEARCH)
        *set = made->op == OP_INSERT ? *set | bit : *set & ~bit;
    return made->op == OP_INSERT ? !present : present;
}

typedef struct {
    const history *of;
    size_t last;     /* later events have not happened */
    unsigned judged; /* the keys on which a whole set must be right */
    bool tried[1 << MAX_CALLS][1 << MAX_KEYS];
} ordering;

static bool some_order_fits(ordering *search, unsigned placed, unsigned set) {
    if (search->tried[placed][set])
        return false;
    search->tried[placed][set] = true;
    const call *calls = search->of->calls;
    size_t deadline = PENDING;
    for (size_t i = 0; i < search->of->call_count; i++)
        if (!(placed >> i & 1) && calls[i].returned <= search->last && calls[i].returned < deadline)
            deadline = calls[i].returned;
    if (deadline == PENDING)
        return true;
    for (size_t i = 0; i < search->of->call_count; i++) {
        unsigned after = set;
        bool is_void = calls[i].failed && calls[i].returned <= search->last;
        unsigned wrong = is_void ? 0 : apply(&calls[i], &after) ^ calls[i].answer;
        wrong &= calls[i].op == OP_OTHER ? search->judged : 1;
        bool bound = calls[i].answered && calls[i].returned <= search->last;
        if (!(placed >> i & 1) && calls[i].invoked <= deadline && (!bound || !wrong) &&
            some_order_fits(search, placed | 1U << i, after))
            return true;
    }
    return false;
}

static bool is_linearizable(const history *of, size_t last) {
    if (!of->reads_all)
        return some_order_fits(&(ordering){of, last, .judged = ~0U}, 0, of->initial);
    return some_order_fits(&(ordering){of, last, .judged = 1}, 0, of->initial) &&
           some_order_fits(&(ordering){of, last, .judged = 2}, 0, of->initial);
}

static void add_keys(history *to, event seen, unsigned set) {
    int64_t keys[MAX_KEYS];
    for (unsigned key = 0; key < MAX_KEYS; key++)
        if (set >> key & 1)
            keys[seen.key_count++] = key;
    seen.keys = keys;
    event_list_add(&to->events, &seen);
}

static void add_contents(history *to, unsigned set) {
    to->calls[to->call_count++] =
        (call){OP_OTHER, 0, set, true, to->events.count, to->events.count, false};
    add_keys(to, (event){.kind = EV_CONTENTS}, set);
}

static call *add_invoke(history *to, uint32_t thread, op_kind op, unsigned key) {
    to->calls[to->call_count] = (call){op, key, 0, false, to->events.count, PENDING, false};
    event invoke = {.kind = EV_INVOKE, .thread = thread, .op = op, .key = {VALUE_INTEGER, 0, key}};
    invoke.op_name = op == OP_OTHER ? READ_ALL : NULL;
    to->reads_all |= op == OP_OTHER;
    event_list_add(&to->events, &invoke);
    return &to->calls[to->call_count++];
}

static void add_return(history *to, uint32_t thread, call *made, bool answered, bool answer) {
    made->answered = answered;
    made->answer = answer;
    made->returned = to->events.count;
    trace_value result = {answered ? VALUE_BOOLEAN : VALUE_NULL, 0, answered && answer};
    event_list_add(&to->events, &(event){.kind = EV_RETURN, .thread = thread, .value = result});
}

static void end_call(history *to, uint32_t thread, call *made, value_kind how, bool lies) {
    if (how == VALUE_FAILED || how == VALUE_UNKNOWN) {
        made->failed = how == VALUE_FAILED;
        made->returned = made->failed ? to->events.count : PENDING;
        event_list_add(&to->events,
                       &(event){.kind = EV_RETURN, .thread = thread, .value.kind = how});
    } else if (made->op == OP_OTHER) {
        *made =
            (call){OP_OTHER, 0, made->answer ^ lies, true, made->invoked, to->events.count, false};
        add_keys(to, (event){.kind = EV_RETURN, .thread = thread, .value.kind = VALUE_KEYS},
                 made->answer);
    } else {
        add_return(to, thread, made, how == VALUE_BOOLEAN, made->answer != lies);
    }
}

static value_kind random_ending(rng *random, uint64_t lost_in_four, bool as_in_jepsen) {
    if (as_in_jepsen && rng_below(random, 3) == 0)
        return rng_below(random, 3) ? VALUE_UNKNOWN : VALUE_FAILED;
    return rng_below(random, 4) >= lost_in_four ? VALUE_BOOLEAN : VALUE_NULL;
}

/* A true set whose calls take effect at random instants, with some answers falsified or lost. */
static history random_history(rng *random) {
    unsigned keys = rng_below(random, 4) ? 1 : MAX_KEYS;
    uint64_t threads = 2 + rng_below(random, MAX_THREADS - 1);
    uint64_t lost_in_four = rng_below(random, 5);
    bool as_in_jepsen = rng_below(random, 2);
    history made = {.initial = rng_below(random, 1U << keys)};
    unsigned set = made.initial;
    call *open[MAX_THREADS] = {0};
    bool applied[MAX_THREADS] = {0};
    for (uint64_t moves = 10 + rng_below(random, 50); moves > 0; moves--) {
        uint32_t thread = rng_below(random, threads);
        bool has_room = made.call_count < MAX_CALLS;
        bool lies = rng_below(random, 6) == 0;
        if (has_room && rng_below(random, 24) == 0) {
            add_contents(&made, set ^ lies);
        } else if (!open[thread] && has_room) {
            open[thread] = add_invoke(&made, thread + 1, rng_below(random, 3 + as_in_jepsen),
                                      rng_below(random, keys));
            applied[thread] = false;
        } else if (open[thread] && !applied[thread]) {
            open[thread]->answer = apply(open[thread], &set);
            applied[thread] = true;
        } else if (open[thread]) {
            end_call(&made, thread + 1, open[thread],
                     random_ending(random, lost_in_four, as_in_jepsen), lies);
            open[thread] = NULL;
        }
    }
    return made;
}

static finding judge(const history *of) {
    trace_header header = {0};
    for (unsigned key = 0; key < MAX_KEYS; key++)
        if (of->initial >> key & 1)
            ARRAY_PUSH(&header.initial, key);
    history_checker *checker = history_checker_new(&header, intern("history"));
    for (size_t i = 0; i < of->events.count; i++)
        history_checker_take(checker, &of->events.items[i], i);
    trace_header_free(&header);
    return history_checker_finish(checker);
}

static bool shows_its_event(const witness *told) {
    ARRAY_EACH(line, &told->nearby)
        if (line->index == told->event)
            return true;
    return false;
}

static bool is_first_failure(const history *of, const witness *told) {
    return shows_its_event(told) && !is_linearizable(of, told->event) &&
           (told->event == 0 || is_linearizable(of, told->event - 1));
}

static void agrees_with_trying_every_order(void **state) {
    (void)state;
    size_t verdicts[VIOLATED + 1] = {0};
    for (uint64_t seed = 0; seed < HISTORIES; seed++) {
        rng random = rng_seeded(seed);
        history made = random_history(&random);
        finding found = judge(&made);
        verdicts[found.verdict]++;
        bool agrees = found.verdict == VIOLATED ? is_first_failure(&made, &found.witness)
                                                : is_linearizable(&made, made.events.count);
        if (!agrees)
            fail_msg("the verdict %d is wrong for seed %d", found.verdict, (int)seed);
        finding_free(&found);
        event_list_free(&made.events);
    }
    assert_int_equal(verdicts[UNKNOWN], 0);
    assert_true(verdicts[HELD] > HISTORIES / 5 && verdicts[VIOLATED] > HISTORIES / 5);
}

static void tells_a_lost_insert(void **state) {
    (void)state;
    history made = {0};
    add_return(&made, 1, add_invoke(&made, 1, OP_INSERT, 1), true, true);
    add_contents(&made, 0);
    finding found = judge(&made);
    assert_string_equal(found.witness.text, "A's insert 1 returned true, nothing deleted 1 in "
                                            "between, and yet the contents lack 1");
    finding_free(&found);
    event_list_free(&made.events);
}

/* All updates are open at once and return true, which fits only if inserts and deletes pair up. */
static verdict judge_crowd(uint32_t inserts, uint32_t deletes) {
    history made = {0};
    for (uint32_t i = 0; i < inserts + deletes; i++)
        event_list_add(
            &made.events,
            &(event){.kind = EV_INVOKE, .thread = i, .op = i < inserts ? OP_INSERT : OP_DELETE});
    for (uint32_t i = 0; i < inserts + deletes; i++)
        event_list_add(&made.events,
                       &(event){.kind = EV_RETURN, .thread = i, .value = {VALUE_BOOLEAN, 0, 1}});
    finding found = judge(&made);
    verdict result = found.verdict;
    finding_free(&found);
    event_list_free(&made.events);
    return result;
}

static void judges_hundreds_of_overlapping_updates(void **state) {
    (void)state;
    assert_int_equal(judge_crowd(200, 200), HELD);
    assert_int_equal(judge_crowd(1000, 1000), HELD);
    assert_int_equal(judge_crowd(1000, 1001), VIOLATED);
    assert_int_equal(judge_crowd(201, 200), HELD);
    assert_int_equal(judge_crowd(202, 200), VIOLATED);
    assert_int_equal(judge_crowd(200, 201), VIOLATED);
}

/* Enough other keys pass by for the checker to forget some, while a read is open. */
static finding judge_read_across_a_crowd(bool is_open_in_time) {
    history made = {0};
    call *read = is_open_in_time ? add_invoke(&made, 2, OP_OTHER, 0) : NULL;
    add_return(&made, 1, add_invoke(&made, 1, OP_INSERT, 1), true, true);
    add_return(&made, 1, add_invoke(&made, 1, OP_DELETE, 1), true, true);
    read = read ? read : add_invoke(&made, 2, OP_OTHER, 0);
    for (unsigned key = 2; key < 10000; key++, made.call_count--)
        add_return(&made, 1, add_invoke(&made, 1, OP_SEARCH, key), true, false);
    read->answer = 1U << 1;
    end_call(&made, 2, read, VALUE_KEYS, false);
    finding found = judge(&made);
    event_list_free(&made.events);
    return found;
}

static void forgets_only_what_no_open_read_can_have_seen(void **state) {
    (void)state;
    finding found = judge_read_across_a_crowd(true);
    assert_int_equal(found.verdict, HELD);
    finding_free(&found);
    found = judge_read_across_a_crowd(false);
    assert_int_equal(found.verdict, VIOLATED);
    assert_null(strstr(found.witness.text, "nothing inserted it"));
    finding_free(&found);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(agrees_with_trying_every_order),
        cmocka_unit_test(forgets_only_what_no_open_read_can_have_seen),
        cmocka_unit_test(tells_a_lost_insert),
        cmocka_unit_test(judges_hundreds_of_overlapping_updates),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
