#include "course/technique/watch.h"

#include "engine/replay/scheduler.h"
#include "sp_audit/image/wording.h"
#include "spec/spec.h"

/* A walk may begin as late as this: at the first key, if there is no sentinel, or at the second. */
enum { FRONT = 2 };
enum { KEY_MARGIN = 9, STEPS_A_NODE = 8, LONGEST_DOORWAY = 64, STOPPED = 1 };

/* A thread's current operation. Threads are named by one more than their number, so 0 is none. */
typedef struct {
    bool running, has_looked, has_changed;
    event invoke;
    uint64_t steps, last_step; /* the latter by the run's clock */

    node_ref node; /* whose link it touched last, or 0 */
    int rank, furthest;
    unsigned walks;
    uint32_t intruder;            /* has changed a link since it touched one */
    uint32_t follower, overtaker; /* has come to `node` since, and has gone on past it */
    map first_values;             /* of the fields that it wrote, in a run of one */

    bool waits;     /* in an acquire */
    unsigned ahead; /* a bit for each thread that was waiting when this acquire began */
} progress;

struct watched_run {
    fact_inquiry *inquiry;
    solo_knowledge *known;
    run_company company;
    recording *run;
    bool follows_links;
    key_list initial; /* sorted */
    shape form;
    image memory;
    size_t seen;
    uint64_t clock;
    map changed_at; /* by link, the clock at its latest change */
    uint64_t latest_change;
    progress threads[WATCHED_THREADS];
};

#define THREAD_EACH(other, self)                                                                   \
    for (progress *other = (self)->threads; (other) < (self)->threads + WATCHED_THREADS; (other)++)

static uint32_t number_of(const watched_run *self, const progress *one) {
    return (uint32_t)(one - self->threads);
}

/* "A's insert 65". */
static symbol say(const progress *one) {
    const event *invoke = &one->invoke;
    thread_label name = thread_name(invoke->thread);
    return invoke->key.kind == VALUE_ABSENT
               ? intern_format("%s's %s", name.letters, invoke->op_name)
               : intern_format("%s's %s %lld", name.letters, invoke->op_name,
                               (long long)invoke->key.number);
}

/* "10.next (list.c:31)". */
static symbol say_place(const watched_run *self, const event *access) {
    text words = {0};
    word_location(&words, &self->memory, access->node, access->field);
    if (access->at)
        text_add(&words, " (%s)", access->at);
    symbol said = intern(text_string(&words));
    text_free(&words);
    return said;
}

/* The sentence is made only if it is needed. */
#define REFUTE(self, facts, ...)                                                                   \
    ((self)->inquiry->open & (facts) ? refute((self)->inquiry, facts, (self)->run, __VA_ARGS__)    \
                                     : (void)0)

/* Positions. */

static int rank_of(const watched_run *self, int64_t key) {
    int rank = 0;
    ARRAY_EACH(each, &self->initial)
        rank += *each <= key;
    return rank;
}

static int place_of(const watched_run *self, const progress *one) {
    return rank_of(self, one->invoke.key.number);
}

static bool is_walking(const watched_run *self, const progress *one, int rank) {
    return !one->has_changed && place_of(self, one) - rank > NEARBY;
}

/* As opposed to a sentinel, whatever key that has. */
static bool is_element(const watched_run *self, const image_node *node) {
    return node && node->has_key && node->key >= self->initial.items[0] - KEY_MARGIN &&
           node->key <= ARRAY_LAST(&self->initial) + KEY_MARGIN;
}

static bool is_link(const watched_run *self, const event *access, image_place place) {
    const image_node *node = image_node_at(&self->memory, place.node);
    value_kind kind = access->value.kind;
    if (!node->linked || (kind != VALUE_REFERENCE && kind != VALUE_NULL))
        return false;
    if (self->form.links.count
            ? image_field_at(&self->memory, place.field)->meaning.role != ROLE_LINK
            : !node->has_key)
        return false;
    return is_element(self, node) || is_element(self, image_referent(&self->memory, access->value));
}

/* The rules on links. */

static void check_exclusion(watched_run *self, const progress *me, const event *access) {
    if (me->intruder)
        REFUTE(self, FACT_BIT(ONE_LOCK),
               "%s changed the list before %s went on to %s. Hold the one lock from before the "
               "walk until after the last link is read or written.",
               say(&self->threads[me->intruder - 1]), say(me), say_place(self, access));
    if (me->intruder && me->invoke.op != OP_SEARCH)
        REFUTE(self, FACT_BIT(ONE_UPDATE_LOCK),
               "%s changed the list before %s went on to %s. An update holds the one lock from "
               "before its walk until after its store.",
               say(&self->threads[me->intruder - 1]), say(me), say_place(self, access));
    if (me->overtaker)
        REFUTE(self, FACT_BIT(LOCK_COUPLING),
               "%s overtook %s before that went on to %s. Take each node's lock before you let go "
               "of the one before, in every operation.",
               say(&self->threads[me->overtaker - 1]), say(me), say_place(self, access));
}

static void check_second_walk(watched_run *self, const progress *me, const event *store) {
    const progress *stopped = &self->threads[STOPPED];
    if (place_of(self, me) <= NEARBY)
        return;
    if (self->company == RUN_OF_ONE)
        self->known->walks = me->walks;
    if (me->walks < 2)
        REFUTE(self, FACT_BIT(WALKS_AGAIN),
               "%s changed %s after a single walk. Once the nodes are locked, walk from the head "
               "again to see that they are still in the list.",
               say(me), say_place(self, store));
    else if (self->company == RUN_OF_TWO && me != stopped && stopped->running &&
             !stopped->has_changed && stopped->walks == self->known->walks &&
             stopped->invoke.key.number == me->invoke.key.number)
        REFUTE(self, FACT_BIT(WALKS_AGAIN),
               "%s changed %s while %s was on its last walk there. Lock the nodes before that "
               "walk, and hold them through it.",
               say(me), say_place(self, store), say(stopped));
}

/* An attempt counts too, since a CAS that fails shows a rival as well as a store does. */
static void take_change(watched_run *self, progress *me, const event *store, field_ref link) {
    const map_entry *changed = map_find(&self->changed_at, link);
    if (store->kind == EV_CAS)
        REFUTE(self, FACT_BIT(NODE_LOCKS),
               "%s changes %s with a CAS. Lock the node, validate, and then simply store.", say(me),
               say_place(self, store));
    if (changed && changed->number > me->last_step)
        REFUTE(self, FACT_BIT(NODE_LOCKS),
               "%s was about to store to %s, and another thread could change that link. Hold the "
               "node's lock across the store.",
               say(me), say_place(self, store));
    if (self->latest_change > me->last_step)
        REFUTE(self, FACT_BIT(ONE_STORE_LOCK),
               "%s was about to store to %s, and another update could change the list. Hold the "
               "list's one lock across every store.",
               say(me), say_place(self, store));
    if (!event_writes(store))
        return;
    if (!me->has_changed)
        check_second_walk(self, me, store);
    me->has_changed = true;
    self->latest_change = map_put(&self->changed_at, link)->number = self->clock;
}

/* Two searches may share a lock. */
static void disturb_others(watched_run *self, const progress *me, bool changes) {
    uint32_t name = number_of(self, me) + 1;
    THREAD_EACH(other, self) {
        if (other == me || !other->running || !other->node ||
            (me->invoke.op == OP_SEARCH && other->invoke.op == OP_SEARCH))
            continue;
        other->intruder = changes ? name : other->intruder;
        if (me->node == other->node)
            other->follower = name;
        if (other->follower == name && me->rank >= other->rank + 2)
            other->overtaker = name;
    }
}

static bool redirects(const watched_run *self, const event *access) {
    trace_value before = access->kind == EV_CAS ? access->expect : self->memory.replaced;
    return access->kind != EV_READ &&
           (before.kind != access->value.kind || before.number != access->value.number);
}

/* An operation may make several walks, and be alone in the list for each. */
static void take_link(watched_run *self, progress *me, const event *access, image_place place) {
    const image_node *node = image_node_at(&self->memory, place.node);
    int rank = is_element(self, node) ? rank_of(self, node->key) : 0;
    bool from_front = access->kind == EV_READ && rank <= FRONT && rank <= me->rank;
    if (!from_front)
        check_exclusion(self, me, access);
    me->walks += !me->node || (from_front && me->rank > FRONT);
    if (redirects(self, access))
        take_change(self, me, access, place.field);
    me->intruder = me->follower = me->overtaker = 0;
    me->node = place.node;
    me->rank = rank;
    me->furthest = rank > me->furthest ? rank : me->furthest;
    self->known->has_seen_links |= rank > NEARBY;
    disturb_others(self, me, redirects(self, access) && event_writes(access));
}

/* Marks. A delete leaves one in its node, and inserts look at it. They look at a lock's counters
 * too, but also change those. */

static uint64_t markable_part(trace_value value) {
    return value.kind == VALUE_REFERENCE ? value.tag : (uint64_t)value.number;
}

static void note_field(watched_run *self, progress *me, const event *access, image_place place) {
    const image_node *node = image_node_at(&self->memory, place.node);
    bool is_own = node->has_key && node->key == me->invoke.key.number;
    if (!is_element(self, node) || is_own != (me->invoke.op == OP_DELETE))
        return;
    if (me->invoke.op == OP_INSERT && access->kind == EV_READ)
        map_put(&self->known->read_by_inserts, (uintptr_t)access->field);
    if (event_writes(access) && !map_find(&me->first_values, place.field))
        map_put(&me->first_values, place.field)->number = markable_part(self->memory.replaced);
}

static void check_marks(watched_run *self, const progress *me) {
    MAP_EACH(written, &me->first_values) {
        const image_field *field = image_field_at(&self->memory, (field_ref)written->key);
        if (markable_part(field->value) == written->number)
            continue;
        if (me->invoke.op == OP_INSERT)
            map_put(&self->known->changed_by_inserts, (uintptr_t)field->name);
        else if (map_find(&self->known->read_by_inserts, (uintptr_t)field->name) &&
                 !map_find(&self->known->changed_by_inserts, (uintptr_t)field->name))
            REFUTE(self, FACT_BIT(NO_MARKS),
                   "%s leaves a mark in its node's `%s`, which inserts look at. Do without it: "
                   "a node is in the list if a walk from the head reaches it.",
                   say(me), field->name);
    }
}

/* Locks and waits. */

/* An atomic update of a node's field that is no link is taken for a lock of its own. */
static void check_lock_on_way(watched_run *self, const progress *me, const event *access,
                              image_place place) {
    const image_node *node = image_node_at(&self->memory, place.node);
    bool is_own_lock = is_element(self, node) && (access->kind == EV_RMW || access->kind == EV_CAS);
    if ((is_own_lock || access->kind == EV_LOCK || access->kind == EV_TRYLOCK) &&
        is_walking(self, me, is_element(self, node) ? rank_of(self, node->key) : me->rank))
        REFUTE(self, FACT_BIT(UNLOCKED_WALK),
               "%s takes the lock %s on its way. Walk to the key's place first, and lock there.",
               say(me), say_place(self, access));
}

static void check_primitive(watched_run *self, const progress *me, const event *access) {
    if (access->kind == EV_CAS || access->kind == EV_RMW)
        REFUTE(self, FACT_BIT(LOADS_AND_STORES),
               "%s makes an atomic update of %s. Use only loads and stores.", say(me),
               say_place(self, access));
    if (access->kind != EV_LOCK && access->kind != EV_TRYLOCK)
        return;
    REFUTE(self, FACT_BIT(NO_LOCK), "%s takes the lock %s. Do without locks, on every path.",
           say(me), say_place(self, access));
    REFUTE(self, FACT_BIT(NO_LIBRARY_LOCK) | FACT_BIT(LOADS_AND_STORES),
           "%s takes the ready-made lock %s. Build the lock yourself.", say(me),
           say_place(self, access));
}

/* After its change an update may wait for what it likes, such as a list of nodes to free. */
static void check_wait_in_list(watched_run *self, const progress *me, const char *waits) {
    const progress *other = NULL;
    bool any_near = false, all_walk = true;
    THREAD_EACH(each, self) {
        if (each == me || !each->running)
            continue;
        other = each;
        any_near |= abs(me->furthest - each->rank) <= NEARBY ||
                    abs(me->furthest - place_of(self, each)) <= NEARBY;
        all_walk &= is_walking(self, each, each->rank);
    }
    if (!other || me->has_changed)
        return;
    if (is_walking(self, me, me->furthest))
        REFUTE(self, FACT_BIT(UNLOCKED_WALK),
               "%s on its way to the key. Walk to the key's place first, and lock there.", waits);
    if (!any_near)
        REFUTE(self, FACT_BIT(NODE_LOCKS) | FACT_BIT(LOCK_COUPLING),
               "%s, although %s is far away in the list. Give each node a lock of its own, and "
               "hold only those at your place.",
               waits, say(other));
    if (all_walk)
        REFUTE(self, FACT_BIT(WALKS_ONCE),
               "%s while %s is still walking. Hold no lock during a walk, and validate by what you "
               "can see at your place.",
               waits, say(other));
}

static void take_return(watched_run *self, progress *me) {
    check_marks(self, me);
    THREAD_EACH(other, self) {
        if (me->ahead >> number_of(self, other) & 1)
            REFUTE(self, FACT_BIT(FIRST_COME_FIRST_SERVED),
                   "%s got the lock, although %s was waiting before it began. Let threads in by "
                   "the order in which they came.",
                   say(me), say(other));
        other->ahead &= ~(1U << number_of(self, me));
    }
    me->running = me->waits = false;
}

static bool is_acquire(const progress *one) {
    return one->invoke.op_name == intern(lock_spec.operations[ACQUIRE_LOCK].name);
}

static void take_invoke(watched_run *self, progress *me, const event *invoke) {
    map_free(&me->first_values);
    *me = (progress){.running = true, .invoke = *invoke, .last_step = self->clock};
    THREAD_EACH(other, self) {
        me->ahead |= (unsigned)(other->waits && is_acquire(me)) << number_of(self, other);
        other->follower = other->follower == invoke->thread + 1 ? 0 : other->follower;
    }
}

static void take_event(watched_run *self, const event *next) {
    progress *me = &self->threads[next->thread];
    image_place place = {0};
    problem ignored;
    image_apply(&self->memory, next, &place, &ignored);
    if (next->kind == EV_INVOKE)
        take_invoke(self, me, next);
    else if (next->kind == EV_RETURN)
        take_return(self, me);
    if (!me->running || !event_is_access(next) || next->reclaim || !place.field)
        return;
    me->has_looked |= next->kind == EV_READ || (next->kind == EV_CAS && !next->ok);
    check_primitive(self, me, next);
    if (self->follows_links && self->company == RUN_OF_ONE && me->invoke.op != OP_SEARCH)
        note_field(self, me, next, place);
    if (self->follows_links && is_link(self, next, place))
        take_link(self, me, next, place);
    else if (self->follows_links && next->value.kind != VALUE_REFERENCE)
        check_lock_on_way(self, me, next, place);
}

static void take_new_events(watched_run *self) {
    const event_list *events = recording_events(self->run);
    for (; self->seen < events->count; self->seen++)
        take_event(self, &events->items[self->seen]);
}

watched_run *watch_begin(fact_inquiry *inquiry, const key_list *initial, run_company company,
                         solo_knowledge *known, problem *why) {
    setup start = inquiry->empty;
    start.initial = *initial;
    recording *run = recording_new(&start, why);
    if (!run)
        return NULL;
    watched_run *self = allocate(1, sizeof *self);
    *self = (watched_run){inquiry, known, company, .run = run};
    ARRAY_COPY(&self->initial, initial);
    sort_keys(&self->initial);
    trace_header header = setup_header(&start);
    self->follows_links = start.algorithm->set_operations && initial->count &&
                          header.structure == CSET_LIST && shape_read(&header, &self->form, why);
    self->memory.shape = self->follows_links ? &self->form : NULL;
    trace_header_free(&header);
    take_new_events(self);
    return self;
}

void watch_free(watched_run *self) {
    THREAD_EACH(each, self)
    map_free(&each->first_values);
    map_free(&self->changed_at);
    image_free(&self->memory);
    if (self->follows_links)
        shape_free(&self->form);
    ARRAY_FREE(&self->initial);
    recording_free(self->run);
    free(self);
}

recording *watch_recording(const watched_run *self) {
    return self->run;
}

bool watch_step(watched_run *self, uint32_t thread) {
    assert(thread < WATCHED_THREADS);
    progress *me = &self->threads[thread];
    if (machine_fault(recording_machine(self->run)) ||
        recording_step(self->run, thread) != STEP_TAKEN)
        return false;
    self->clock++;
    take_new_events(self);
    me->last_step = self->clock;
    /* A spin that counts its rounds never comes back to a state, so its length must tell. */
    if (is_open(self->inquiry, FIRST_COME_FIRST_SERVED) && me->running && is_acquire(me))
        me->waits |= ++me->steps > LONGEST_DOORWAY ||
                     machine_state(recording_machine(self->run), thread) != THREAD_READY;
    return true;
}

void watch_wait(watched_run *self, uint32_t thread) {
    progress *me = &self->threads[thread];
    /* A spin may include the walk, as when a try-lock fails and the operation starts over. */
    me->furthest = me->rank;
    for (size_t lap = 0; self->follows_links && lap < STEPS_A_NODE * self->initial.count; lap++)
        if (!watch_step(self, thread))
            break;
    thread_view view = machine_view(recording_machine(self->run), thread);
    if (!me->running)
        return;
    char *waits = format_string("%s waits (%s)", say(me), view.next.at ? view.next.at : "no line");
    REFUTE(self, FACT_BIT(NO_LOCK),
           "%s for a thread that has stopped, as it would for a lock. Let it finish the other's "
           "work, or go on without it.",
           waits);
    if (self->follows_links)
        check_wait_in_list(self, me, waits);
    free(waits);
}

bool watch_has_looked(watched_run *self, uint32_t thread) {
    bool has = self->threads[thread].has_looked;
    self->threads[thread].has_looked = false;
    return has;
}
