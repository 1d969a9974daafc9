#include "explore/follow_up/capacity.h"

#include <string.h>

#include "engine/registry.h"
#include "engine/replay/scheduler.h"

enum { MULTIPLES = 32 };
enum { NEARER_KEY = 1100, FAR_KEY = 1 << 20, CHURNS = 3 };

/* How a row of inserts went. */
typedef struct {
    cset_key taken; /* before the first refusal */
    bool refused, grew;
    bool checked, asserted; /* the refusal is a crash or an overrun; and by an assertion */
    symbol at;
} filling;

typedef enum { RISING, FALLING, INWARDS, EVEN } insert_order;

static cset_key key_in_order(insert_order order, cset_key place, cset_key count) {
    switch (order) {
    case RISING:
        return place + 1;
    case FALLING:
        return count - place;
    case INWARDS:
        return place % 2 ? count - place / 2 : place / 2 + 1;
    default:
        return 2 * (place + 1);
    }
}

static bool succeeds(recording *run, op_kind kind, cset_key key) {
    const machine *simulator = recording_machine(run);
    recording_give(run, 1,
                   (operation){&machine_setup(simulator)->algorithm->set_operations[kind], key});
    run_steps(run, 1, TO_THE_END);
    return !machine_fault(simulator) && !work_left(run, 1) &&
           machine_view(simulator, 1).result.number;
}

static size_t live_nodes(const recording *run) {
    size_t live = 0;
    ARRAY_EACH(node, &machine_heap(recording_machine(run))->nodes)
        live += !node->freed;
    return live;
}

/* The compiler checks no array that ends its struct. An array whose length is chosen at run time
 * was meant to be long enough, so it shows no capacity. */
static bool overran_fixed_array(const machine *simulator) {
    const heap *nodes = machine_heap(simulator);
    const cset_request *request = machine_request(simulator, 1);
    if (!strstr(machine_fault(simulator)->why.message, "past the end") || !request ||
        !heap_holds(nodes, request->address))
        return false;
    if (nodes->plain)
        return node_at(request->address) == node_at(machine_root(simulator));
    const cset_layout *layout = heap_node_at(nodes, node_at(request->address))->layout;
    return layout->fields[layout->field_count - 1].count > 1;
}

/* Inserts `count` keys, each greater by `offset` than the order says. */
static filling fill(const setup *empty, insert_order order, cset_key count, cset_key offset) {
    problem ignored;
    recording *run = recording_streaming(empty, (event_sink){0}, &ignored);
    filling done = {.grew = true};
    if (!run)
        return done;
    size_t after_first = 0;
    while (done.taken < count && !done.refused) {
        done.refused = !succeeds(run, OP_INSERT, offset + key_in_order(order, done.taken, count));
        after_first = done.taken ? after_first : live_nodes(run);
        done.taken += !done.refused;
    }
    done.grew = done.taken < 2 || live_nodes(run) > after_first;
    const fault *met = machine_fault(recording_machine(run));
    done.at = met ? met->at : NULL;
    done.checked = met && (met->kind == FAULT_CRASH || overran_fixed_array(recording_machine(run)));
    done.asserted = done.checked && strcasestr(met->why.message, "assert");
    recording_free(run);
    return done;
}

static filling insert_alone(const setup *empty, cset_key key) {
    return fill(empty, RISING, 1, key - 1);
}

bool asserts_against(const setup *empty, cset_key key) {
    return insert_alone(empty, key).asserted;
}

static bool stops_keys_from(const setup *empty, cset_key key) {
    return insert_alone(empty, key).checked && insert_alone(empty, key + 1).checked;
}

/* An assertion is the author's word that there is a limit, which may be one for each bucket. An
 * overrun array may as well be a slip, so it must not depend on the choice of keys either. */
static bool stops_any_order(const setup *empty, filling rising) {
    bool same = rising.checked;
    for (insert_order order = FALLING; same && order <= (rising.asserted ? INWARDS : EVEN);
         order++) {
        filling other = fill(empty, order, rising.taken + 1, 0);
        same = other.taken == rising.taken && other.at == rising.at;
    }
    return same;
}

static uint64_t inserts_allowed(const setup *empty, cset_key highest) {
    problem ignored;
    recording *run = recording_streaming(empty, (event_sink){0}, &ignored);
    cset_key made = 0;
    while (run && made < CHURNS * highest && succeeds(run, OP_INSERT, made % highest + 1) &&
           succeeds(run, OP_DELETE, made % highest + 1))
        made++;
    recording_free(run);
    return (uint64_t)(made < CHURNS * highest ? highest : made);
}

static setup bare_setup(setup start) {
    start.initial = (key_list){0};
    start.reclaim = RECLAIM_NEVER; /* a scheme allocates too */
    return start;
}

set_capacity short_of_full(set_capacity room) {
    if (room.refuses && !room.by_key && room.highest > 1) {
        room.inserts -= room.inserts <= (uint64_t)room.highest;
        room.highest--;
    }
    return room;
}

static bool keeps_alone(const setup *empty, cset_key key) {
    problem ignored;
    recording *run = recording_streaming(empty, (event_sink){0}, &ignored);
    bool kept = run && succeeds(run, OP_INSERT, key) && succeeds(run, OP_DELETE, key) &&
                succeeds(run, OP_INSERT, key) && succeeds(run, OP_SEARCH, key);
    recording_free(run);
    return kept;
}

set_capacity capacity_for_multiples(const setup *start, set_capacity usual, cset_key stride) {
    setup empty = bare_setup(*start);
    problem ignored;
    recording *run = recording_streaming(&empty, (event_sink){0}, &ignored);
    set_capacity room = usual;
    room.highest = 0;
    for (cset_key key = stride; run && room.highest < MULTIPLES && room.highest < usual.highest;
         key += stride) {
        const cset_plain *plain = empty.algorithm->plain;
        if ((plain && plain->has_high && key >= plain->high) ||
            (usual.bounded
                 ? usual.by_key || !keeps_alone(&empty, key) || !succeeds(run, OP_INSERT, key)
                 : asserts_against(&empty, key)))
            break;
        room.highest++;
    }
    recording_free(run);
    if (usual.inserts <= (uint64_t)usual.highest)
        room.inserts = (uint64_t)room.highest;
    return room.highest < usual.highest ? short_of_full(room) : room;
}

set_capacity measure_capacity(const setup *start) {
    setup bare = bare_setup(*start);
    const setup *empty = &bare;
    filling rising = fill(empty, RISING, FILLED_KEYS, 0);
    bool by_key = rising.refused
                      ? stops_keys_from(empty, rising.taken + 1)
                      : stops_keys_from(empty, NEARER_KEY) || stops_keys_from(empty, FAR_KEY);
    if (!rising.taken || (rising.grew && !by_key && !stops_any_order(empty, rising)))
        return (set_capacity){.highest = FILLED_KEYS, .inserts = UINT64_MAX};
    return (set_capacity){.bounded = true,
                          .refuses = rising.refused,
                          .by_key = by_key,
                          .highest = rising.taken,
                          .inserts = inserts_allowed(empty, rising.taken),
                          .checked_at = rising.at};
}

set_capacity measure_room_for_values(const setup *start) {
    setup empty = bare_setup(*start);
    unsigned capacity = start->algorithm->capacity;
    problem ignored;
    recording *run = recording_streaming(&empty, (event_sink){0}, &ignored);
    set_capacity room = {.highest = FILLED_VALUES, .inserts = FILLED_VALUES};
    for (cset_key taken = 0; run && !capacity && taken < FILLED_VALUES; taken++) {
        recording_give(run, 1, (operation){filling_operation(start->algorithm), taken + 1});
        if (run_steps(run, 1, TO_THE_END).status == RUN_DONE)
            continue;
        const fault *met = machine_fault(recording_machine(run));
        if (met && (overran_fixed_array(recording_machine(run)) ||
                    (met->kind == FAULT_CRASH && !strstr(met->why.message, "SIG"))))
            room = (set_capacity){true, true, false, taken, (uint64_t)taken, met->at};
        break;
    }
    recording_free(run);
    return room;
}

bool may_fill_up(const setup *start) {
    if (!start->algorithm->set_operations)
        return true;
    set_capacity room = measure_capacity(start);
    return room.bounded && !room.by_key;
}
