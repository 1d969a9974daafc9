#include "native/history.h"

#include "base/parallel.h"
#include "native/object_calls.h"
#include "native/runtime/sanitizers.h"

enum { CLOCK_EVERY = 32, KEYS_A_BUCKET = 8, MAX_LEFT_OVER = 1024 };

/* Harris read cycle counters, and needed heuristics where they overlapped. A shared counter gives
 * an exact order. A ticket is 0 until it is drawn. */
typedef struct {
    _Atomic uint32_t invoked, returned;
    cset_key key;
    op_kind op;
    cset_result result;
} ticketed_call;

/* Of an object that is no set. Each thread ends with no surplus, so a correct one leaves few. */
typedef struct {
    bool is_read;
    size_t count;
    int64_t values[MAX_LEFT_OVER];
} left_over;

struct recorded_run {
    trial plan;
    uint32_t operations;
    double seconds;
    trace_header header;
    const spec *kind; /* NULL for a set */
    native_object set;

    /* Shared with the child. */
    ticketed_call *records; /* `operations` for each thread */
    bool *present;          /* for each key of the range; [0] says that the rest is filled in */
    left_over *rest;
};

static _Alignas(CSET_CACHE_LINE) _Atomic uint32_t tickets;

/* ThreadSanitizer would take the counter for synchronization, and overlook races. */
static uint32_t draw_ticket(void) {
    return 1 + atomic_fetch_add_explicit(&tickets, 1,
                                         UNDER_THREAD_SANITIZER ? memory_order_relaxed
                                                                : memory_order_seq_cst);
}

/* A few small keys would each have a hash table's bucket to themselves. */
static cset_key key_numbered(const recorded_run *self, int64_t number) {
    if (!structures[self->plan.subject->code->structure].has_buckets)
        return number;
    int64_t buckets = (self->plan.range + KEYS_A_BUCKET - 1) / KEYS_A_BUCKET;
    if (buckets >= CSET_NATIVE_BUCKETS)
        return number;
    return 1 + (number - 1) % buckets + (number - 1) / buckets * CSET_NATIVE_BUCKETS;
}

static void work(void *context, unsigned thread) {
    const recorded_run *self = context;
    ticketed_call *log = self->records + (size_t)(thread - 1) * self->operations;
    rng random = rng_seeded(hash_more(self->plan.seed, thread));
    double deadline = clock_seconds() + self->seconds;
    for (uint32_t i = 0; i < self->operations; i++) {
        set_call next = draw_operation(self->plan.range, self->plan.update_percent, &random);
        log[i].op = next.op;
        log[i].key = key_numbered(self, next.key);
        atomic_store_explicit(&log[i].invoked, draw_ticket(), memory_order_release);
        log[i].result = self->set.operations[next.op].run(self->set.root, log[i].key);
        atomic_store_explicit(&log[i].returned, draw_ticket(), memory_order_release);
        native_quiesce();
        native_beat();
        if ((i + 1) % CLOCK_EVERY == 0 && clock_seconds() > deadline)
            break;
    }
}

static void work_on_object(void *context, unsigned thread) {
    const recorded_run *self = context;
    ticketed_call *log = self->records + (size_t)(thread - 1) * self->operations;
    object_caller caller = object_caller_new(&self->plan, self->set, thread, false);
    double deadline = clock_seconds() + self->seconds;
    for (uint32_t i = 0, end = self->operations; i < end; i++) {
        set_call next = object_next_call(&caller, end - i);
        log[i].op = next.op;
        log[i].key = next.key;
        atomic_store_explicit(&log[i].invoked, draw_ticket(), memory_order_release);
        log[i].result = object_call(self->kind, self->set, next);
        atomic_store_explicit(&log[i].returned, draw_ticket(), memory_order_release);
        native_quiesce();
        native_beat();
        if (self->kind->in_rounds)
            native_jitter(); /* so that others come while it holds the lock */
        if ((i + 1) % CLOCK_EVERY == 0 && clock_seconds() > deadline)
            end = i + 1 + caller.surplus;
    }
}

static void read_left_over(const recorded_run *self) {
    key_list found = object_contents(self->kind, self->set, MAX_LEFT_OVER / 2);
    for (; self->rest->count < found.count && self->rest->count < MAX_LEFT_OVER;
         self->rest->count++)
        self->rest->values[self->rest->count] = found.items[self->rest->count];
    self->rest->is_read = self->kind->read_state;
    ARRAY_FREE(&found);
}

static void record_in_child(void *context) {
    recorded_run *self = context;
    self->set = workers_build(&self->plan, &self->header.initial, true);
    workers_finish(workers_start(&self->plan, self->kind ? work_on_object : work, self));
    native_join(0);
    if (self->kind) {
        read_left_over(self);
        return;
    }
    for (int64_t number = 1; number <= self->plan.range; number++)
        self->present[number] = workers_find_key(self->set, key_numbered(self, number), NULL);
    self->present[0] = true;
}

static size_t record_count(const recorded_run *self) {
    return (size_t)self->plan.threads * self->operations;
}

recorded_run *record_run(const trial *plan, uint32_t operations, double seconds, child_end *end,
                         problem *why) {
    recorded_run *self = allocate(1, sizeof *self);
    *self = (recorded_run){.plan = *plan, .operations = operations, .seconds = seconds};
    const cset_algorithm *algorithm = plan->subject->algorithm;
    self->header = (trace_header){intern(algorithm->name), .structure = algorithm->structure};
    self->kind = object_spec(algorithm);
    if (!self->kind)
        self->header.initial = half_of_range(algorithm->structure, plan->range, plan->seed);
    else
        trace_header_name_spec(&self->header, self->kind->name);
    if (self->kind && self->kind->in_rounds)
        self->operations *= 2; /* they count rounds */
    self->rest = share_memory(sizeof *self->rest);
    ARRAY_EACH(key, &self->header.initial)
        *key = key_numbered(self, *key);
    self->records = share_memory(record_count(self) * sizeof(ticketed_call));
    self->present = share_memory((size_t)plan->range + 1);
    *end = run_in_child(record_in_child, self, plan->threads, plan->timeout, why);
    sort_keys(&self->header.initial);
    return self;
}

void recorded_run_free(recorded_run *self) {
    if (!self)
        return;
    unshare_memory(self->records, record_count(self) * sizeof(ticketed_call));
    unshare_memory(self->present, (size_t)self->plan.range + 1);
    unshare_memory(self->rest, sizeof *self->rest);
    trace_header_free(&self->header);
    free(self);
}

const trace_header *recorded_header(const recorded_run *self) {
    return &self->header;
}

static void send_contents(const recorded_run *self, event_sink sink) {
    key_list keys = {0};
    for (int64_t number = 1; number <= self->plan.range; number++)
        if (self->present[number])
            ARRAY_PUSH(&keys, key_numbered(self, number));
    sort_keys(&keys);
    sink.take(sink.context,
              &(event){.kind = EV_CONTENTS, .keys = keys.items, .key_count = keys.count});
    ARRAY_FREE(&keys);
}

/* For each ticket, the record that has it, or NULL. */
static const ticketed_call **by_ticket(const recorded_run *self, size_t last_ticket) {
    const ticketed_call **owners = allocate(last_ticket + 1, sizeof *owners);
    for (const ticketed_call *each = self->records; each < self->records + record_count(self);
         each++)
        if (each->invoked <= last_ticket && each->returned <= last_ticket)
            owners[each->invoked] = owners[each->returned] = each;
    return owners;
}

void recorded_events(const recorded_run *self, event_sink sink) {
    const spec *kind = self->kind ? self->kind : &set_spec;
    symbol names[WORKLOAD_OPERATIONS] = {0};
    for (size_t op = 0; op < WORKLOAD_OPERATIONS && op < kind->operation_count; op++)
        names[op] = intern(kind->operations[op].name);
    size_t last_ticket = 2 * record_count(self);
    const ticketed_call **owners = by_ticket(self, last_ticket);
    for (uint32_t ticket = 1; ticket <= last_ticket; ticket++) {
        const ticketed_call *owner = owners[ticket];
        if (!owner)
            continue;
        event next = {.kind = EV_RETURN, .value = result_value(owner->result)};
        if (owner->invoked == ticket)
            next = (event){.kind = EV_INVOKE,
                           .op = self->kind ? OP_OTHER : owner->op,
                           .op_name = names[owner->op]};
        if (owner->invoked == ticket && kind->operations[owner->op].takes_key)
            next.key = (trace_value){VALUE_INTEGER, 0, owner->key};
        next.thread = 1 + (uint32_t)((size_t)(owner - self->records) / self->operations);
        sink.take(sink.context, &next);
    }
    free(owners);
    if (self->present[0])
        send_contents(self, sink);
    if (self->rest->is_read)
        sink.take(sink.context, &(event){.kind = EV_CONTENTS,
                                         .keys = self->rest->values,
                                         .key_count = self->rest->count});
}
