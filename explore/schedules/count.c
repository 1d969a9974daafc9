/* Counts schedules without listing them, by dynamic programming over their length.
 *
 * Two prefixes are equivalent if they leave the sequential code in the same position, have the
 * same real-time order of operations, and leave each algorithm's acceptor in the same state.
 * Whatever follows, no check and no algorithm can then tell them apart. If A and B each read
 * head.next, for example, it seldom matters who was first.
 *
 * So for each length we keep one entry for each class of prefixes, with its size and one
 * example. Extending a class by a step adds its size to the class that it lands in. A class of
 * whole schedules is classified by its example, and added to the group of its kind. */
#include "explore/schedules/count.h"

#include <assert.h>

#include "base/parallel.h"
#include "explore/schedules/acceptor.h"

struct schedule_count {
    schedule_count_request request;
    schedule_space space;
    ARRAY(acceptor *) acceptors;
    interleaving only; /* the request's one schedule */
    group_list groups;
    const char *cut_short;
};

/* Each of these limits stands for some hundreds of megabytes. */
enum { MAX_PREFIXES = 2000000, MAX_STATES = 500000, MAX_LISTED = 100000 };

typedef struct prefix_class {
    schedule_prefix prefix;
    uint64_t count;
    /* Its example is that of `shorter`, and then a step of `op_index`. */
    const struct prefix_class *shorter;
    uint8_t op_index;
    unsigned length, switches;
    position_set sets[]; /* of each acceptor */
} prefix_class;

typedef struct {
    schedule_count *of;
    execution_checker *checker;
    arena pool;
    ARRAY(prefix_class *) longer;
    map longer_by_hash, classes, group_by_kind;
    size_t made;
} counter;

static size_t class_size(const schedule_count *of) {
    return sizeof(prefix_class) + of->acceptors.count * sizeof(position_set);
}

static interleaving example_of(const prefix_class *whole) {
    interleaving order = {0};
    ARRAY_RESIZE(&order, whole->length);
    for (; whole->length; whole = whole->shorter)
        order.items[whole->length - 1] = whole->op_index;
    return order;
}

static size_t context_switches(const interleaving *order) {
    size_t switches = 0;
    for (size_t i = 1; i < order->count; i++)
        switches += order->items[i] != order->items[i - 1];
    return switches;
}

static void add_count(schedule_count *of, uint64_t *to, uint64_t more) {
    *to += more;
    if (*to > LARGEST_INTEGER)
        of->cut_short = "there are too many schedules to count";
}

static schedule_class class_of(counter *self, const prefix_class *whole,
                               const interleaving *order) {
    map_entry *known = map_put(&self->classes, hash_prefix(&whole->prefix));
    if (!known->pointer) {
        bool unknown = false;
        schedule_class kind = classify_schedule(&self->of->space, self->checker, order, &unknown);
        if (unknown)
            self->of->cut_short = "one schedule could not be classified within the budget";
        known->pointer = arena_copy(&self->pool, &kind, sizeof kind);
    }
    return *(const schedule_class *)known->pointer;
}

static void add_to_groups(counter *self, const prefix_class *whole) {
    group_list *groups = &self->of->groups;
    schedule_group found = {.example = example_of(whole)};
    found.kind = class_of(self, whole, &found.example);
    for (size_t i = 0; i < self->of->acceptors.count; i++)
        found.accepted |= (uint64_t)(whole->sets[i] != REJECTED) << i;
    map_entry *known =
        map_put(&self->group_by_kind,
                hash_more(found.accepted, hash_bytes(&found.kind, sizeof found.kind)));
    bool is_new = !known->number || self->of->request.one_by_one;
    if (is_new) {
        ARRAY_PUSH(groups, (schedule_group){.kind = found.kind, .accepted = found.accepted});
        known->number = groups->count;
    }
    schedule_group *group = &groups->items[known->number - 1];
    add_count(self->of, &group->count, whole->count);
    if (is_new || whole->switches < context_switches(&group->example)) {
        ARRAY_FREE(&group->example);
        group->example = found.example;
    } else {
        ARRAY_FREE(&found.example);
    }
    if (groups->count > MAX_LISTED)
        self->of->cut_short = "there are more than 100,000 schedules to list";
}

static void extend_class(counter *self, const prefix_class *from, unsigned op_index,
                         prefix_class *next) {
    schedule_count *of = self->of;
    *next = *from;
    next->shorter = from;
    next->switches += from->length && from->op_index != op_index;
    next->length++;
    next->op_index = (uint8_t)op_index;
    next_steps asked = extend_prefix(&of->space, &next->prefix, op_index);
    uint64_t hash = hash_more(hash_prefix(&next->prefix), of->request.one_by_one ? self->made : 0);
    for (size_t i = 0; i < of->acceptors.count; i++) {
        next->sets[i] = acceptor_advance(of->acceptors.items[i], from->sets[i], &asked);
        hash = hash_word(hash + next->sets[i]);
    }
    map_entry *known = map_put(&self->longer_by_hash, hash);
    prefix_class *alike = known->pointer;
    if (!alike) {
        known->pointer = arena_copy(&self->pool, next, class_size(of));
        ARRAY_PUSH(&self->longer, known->pointer);
        self->made++;
        return;
    }
    add_count(of, &next->count, alike->count);
    alike->count = next->count;
    if (next->switches < alike->switches)
        *alike = *next;
}

static void check_budget(const counter *self) {
    size_t states = move_graph_size(self->of->space.baseline);
    ARRAY_EACH(each, &self->of->acceptors)
        states += acceptor_size(*each);
    if (self->made > MAX_PREFIXES || states > MAX_STATES)
        self->of->cut_short = "the scenario is too large; name fewer algorithms or operations, or "
                              "one --schedule";
    if (stop_requested())
        self->of->cut_short = "it was interrupted";
}

static void visit_class(counter *self, const prefix_class *from, prefix_class *scratch) {
    schedule_count *of = self->of;
    if (prefix_is_whole(&of->space, &from->prefix))
        add_to_groups(self, from);
    for (unsigned op_index = 0; op_index < of->space.ops.count; op_index++)
        if (op_may_step(&of->space, &from->prefix, op_index) &&
            (!of->request.only || of->only.items[from->length] == op_index))
            extend_class(self, from, op_index, scratch);
    check_budget(self);
}

static void find_groups(schedule_count *self) {
    key_list keys = keys_of(self->space.scene);
    counter work = {.of = self, .checker = execution_checker_new(&self->space.scene->start, &keys)};
    prefix_class *scratch = allocate(1, class_size(self));
    *scratch = (prefix_class){.prefix = empty_prefix(&self->space), .count = 1};
    for (size_t i = 0; i < self->acceptors.count; i++)
        scratch->sets[i] = AT_THE_START;
    ARRAY_PUSH(&work.longer, arena_copy(&work.pool, scratch, class_size(self)));
    while (work.longer.count) {
        __typeof__(work.longer) present = work.longer;
        work.longer = (__typeof__(present)){0};
        map_clear(&work.longer_by_hash);
        for (size_t i = 0; i < present.count && !self->cut_short; i++)
            visit_class(&work, present.items[i], scratch);
        ARRAY_FREE(&present);
    }
    free(scratch);
    map_free(&work.longer_by_hash);
    map_free(&work.classes);
    map_free(&work.group_by_kind);
    execution_checker_free(work.checker);
    ARRAY_FREE(&keys);
    arena_free(&work.pool);
}

static void free_groups(schedule_count *self) {
    ARRAY_EACH(group, &self->groups)
        ARRAY_FREE(&group->example);
    ARRAY_FREE(&self->groups);
}

static bool add_acceptors(schedule_count *self, problem *why) {
    setup start = self->request.scene->start;
    ARRAY_EACH(algorithm, self->request.algorithms) {
        start.algorithm = *algorithm;
        ARRAY_PUSH(&self->acceptors, acceptor_new(&start, &self->space.ops, why));
        if (!ARRAY_LAST(&self->acceptors))
            return false;
    }
    return true;
}

schedule_count *count_schedules(const schedule_count_request *request, problem *why) {
    assert(request->algorithms->count <= MAX_COMPARED_ALGORITHMS);
    schedule_count *self = allocate(1, sizeof *self);
    self->request = *request;
    if (!schedule_space_init(&self->space, request->scene, why) || !add_acceptors(self, why) ||
        (request->only && !interleaving_of_turns(&self->space, request->only, &self->only, why))) {
        schedule_count_free(self);
        return NULL;
    }
    find_groups(self);
    if (self->cut_short)
        free_groups(self);
    return self;
}

void schedule_count_free(schedule_count *self) {
    if (!self)
        return;
    free_groups(self);
    ARRAY_EACH(each, &self->acceptors)
        acceptor_free(*each);
    ARRAY_FREE(&self->acceptors);
    schedule_space_free(&self->space);
    ARRAY_FREE(&self->only);
    free(self);
}

const char *schedule_count_cut_short(const schedule_count *self) {
    return self->cut_short;
}

const group_list *schedule_count_groups(const schedule_count *self) {
    return &self->groups;
}

void schedule_count_add_totals(const schedule_count *self, schedule_totals *counts) {
    ARRAY_EACH(group, &self->groups) {
        counts->schedules += group->count;
        counts->locally_serializable += group->count * group->kind.locally_serializable;
        counts->linearizable += group->count * group->kind.linearizable;
        counts->correct += group->count * group->kind.correct;
        counts->strictly_serializable += group->count * group->kind.strictly_serializable;
        uint64_t *accepted = group->kind.correct ? counts->accepted : counts->accepted_incorrect;
        for (size_t i = 0; i < self->acceptors.count; i++)
            accepted[i] += group->count * (group->accepted >> i & 1);
    }
}

const schedule_group *schedule_count_example(const schedule_count *self, size_t algorithm,
                                             bool correct) {
    const schedule_group *best = NULL;
    ARRAY_EACH(group, &self->groups)
        if (group->kind.correct == correct && (group->accepted >> algorithm & 1) != correct &&
            (!best || context_switches(&group->example) < context_switches(&best->example)))
            best = group;
    return best;
}

step_list schedule_count_steps(schedule_count *self, const interleaving *order) {
    step_list steps = {0};
    prefix_after(&self->space, order, &steps);
    return steps;
}

schedule schedule_count_turns(const schedule_count *self, const interleaving *order) {
    schedule turns = {0};
    ARRAY_EACH(op_index, order)
        schedule_add_step(&turns, self->space.threads[*op_index]);
    return turns;
}

schedule_context schedule_count_context(const schedule_count *self, const step_list *steps) {
    return (schedule_context){steps, &self->request.scene->start, .ops = &self->space.ops,
                              .threads = self->space.threads};
}

size_t schedule_count_rejection(schedule_count *self, const interleaving *order, size_t algorithm,
                                text *reason) {
    acceptor *rejecting = self->acceptors.items[algorithm];
    schedule_prefix prefix = empty_prefix(&self->space);
    position_set positions = AT_THE_START;
    for (size_t i = 0; i < order->count; i++) {
        next_steps next = extend_prefix(&self->space, &prefix, order->items[i]);
        position_set after = acceptor_advance(rejecting, positions, &next);
        if (after == REJECTED) {
            step_list steps = schedule_count_steps(self, order);
            schedule_context context = schedule_count_context(self, &steps);
            acceptor_explain_rejection(rejecting, positions, &next, &context, reason);
            ARRAY_FREE(&steps);
            return i;
        }
        positions = after;
    }
    return order->count;
}

bool schedule_count_contents(schedule_count *self, const interleaving *order, key_list *keys) {
    schedule_prefix whole = prefix_after(&self->space, order, NULL);
    return !whole.broken && final_contents(&whole.at, keys);
}
