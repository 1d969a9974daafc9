/* Tries every candidate execution: which guarded instructions run and which CASes store, each
 * location's modification order (mo), and the write that each read takes (rf). The names of the
 * relations are those of Lahav et al., "Repairing Sequential Consistency in C/C++11". x86-TSO is as
 * in Owens et al., "A Better x86 Memory Model".
 *
 * An update is one event, which reads the write just before it in mo. Initial writes are left out:
 * a read of one has no rf edge. A weak CAS fails spuriously only under RC11.
 *
 * cset's own rule is that a return releases to every later invoke, and drains a store buffer. The
 * fewest orderings come of making all first invokes first, all last returns last, and each other
 * return just before the thread's next invoke. Such a pair is then an acq_rel update of a location
 * that the program cannot name. */
#include "tests/support/axiomatic.h"

#include <inttypes.h>

#include "base/intern.h"

enum { MAX_EVENTS = LITMUS_THREADS * LITMUS_LENGTH, HIDDEN = LITMUS_LOCATIONS, INITIAL = -1 };

typedef uint32_t event_set;
typedef struct {
    event_set after[MAX_EVENTS];
} relation;

#define BIT(number) ((event_set)1 << (number))
#define EACH_IN(number, set)                                                                       \
    for (int rest_##number = (int)(set), number;                                                   \
         rest_##number && (number = __builtin_ctz((unsigned)rest_##number), true);                 \
         rest_##number &= rest_##number - 1)

/* An event has the number of its instruction, LITMUS_LENGTH to a thread. */
typedef struct {
    const litmus *program;
    event_set all, reads, writes, fences, at[HIDDEN + 1];
    event_set atomic, acquires, releases, seq_cst, locked;
    relation sb, same_location, mo;
    int source[MAX_EVENTS]; /* of each read */
    litmus_behaviour *allowed;
} candidate_execution;

static relation join(relation one, relation other) {
    for (int from = 0; from < MAX_EVENTS; from++)
        one.after[from] |= other.after[from];
    return one;
}

static relation meet(relation one, relation other, bool negated) {
    for (int from = 0; from < MAX_EVENTS; from++)
        one.after[from] &= negated ? ~other.after[from] : other.after[from];
    return one;
}

static relation then(relation first, relation second) {
    relation both = {0};
    for (int from = 0; from < MAX_EVENTS; from++)
        EACH_IN(middle, first.after[from])
    both.after[from] |= second.after[middle];
    return both;
}

static relation between(event_set sources, relation edges, event_set targets) {
    for (int from = 0; from < MAX_EVENTS; from++)
        edges.after[from] &= sources & BIT(from) ? targets : 0;
    return edges;
}

static relation or_same(relation edges) {
    for (int from = 0; from < MAX_EVENTS; from++)
        edges.after[from] |= BIT(from);
    return edges;
}

static relation closure(relation edges) {
    for (int middle = 0; middle < MAX_EVENTS; middle++)
        for (int from = 0; edges.after[middle] && from < MAX_EVENTS; from++)
            edges.after[from] |= edges.after[from] & BIT(middle) ? edges.after[middle] : 0;
    return edges;
}

static bool is_irreflexive(relation edges) {
    for (int from = 0; from < MAX_EVENTS; from++)
        if (edges.after[from] & BIT(from))
            return false;
    return true;
}

static bool is_acyclic(relation edges) {
    return is_irreflexive(closure(edges));
}

/* The axioms. `rb` leads from a read to the writes after the one that it took. */

static bool is_tso(const candidate_execution *self, relation rf, relation rb) {
    relation sb = self->sb, external = join(self->mo, rb);
    event_set all = self->all, drains = self->locked | (self->fences & self->seq_cst);
    event_set kept = self->reads | self->writes | drains;
    relation buffered = between(self->writes & ~drains, sb, self->reads & ~drains);
    relation ppo = meet(between(kept, sb, kept), buffered, true);
    return is_acyclic(join(join(meet(sb, self->same_location, false), rf), external)) &&
           is_acyclic(between(all, join(join(ppo, meet(rf, sb, true)), external), all));
}

static relation happens_before(const candidate_execution *self, relation rf) {
    event_set all = self->all, atomic_writes = self->writes & self->atomic;
    relation sb = self->sb;
    relation rs =
        then(between(self->writes, or_same(meet(sb, self->same_location, false)), atomic_writes),
             or_same(closure(between(all, rf, self->writes))));
    relation sw =
        then(then(or_same(between(self->fences, sb, all)), rs),
             then(between(all, rf, self->atomic), or_same(between(all, sb, self->fences))));
    return closure(join(sb, between(self->releases, sw, self->acquires)));
}

static bool is_rc11(const candidate_execution *self, relation rf, relation rb, relation hb) {
    relation eco = closure(join(join(rf, self->mo), rb));
    if (!is_irreflexive(then(hb, or_same(eco))) || !is_irreflexive(eco))
        return false;
    event_set all = self->all, sc = self->seq_cst, sc_fences = sc & self->fences;
    relation apart = meet(self->sb, self->same_location, true);
    relation scb = join(join(self->sb, then(then(apart, hb), apart)),
                        join(meet(hb, self->same_location, false), join(self->mo, rb)));
    relation base =
        then(then(or_same(between(sc_fences, hb, all)), scb), or_same(between(all, hb, sc_fences)));
    relation of_fences = between(sc_fences, join(hb, then(then(hb, eco), hb)), sc_fences);
    return is_acyclic(join(between(sc, base, sc), of_fences));
}

static bool has_race(const candidate_execution *self, relation hb) {
    EACH_IN(one, self->writes)
    EACH_IN(other, self->same_location.after[one] & ~BIT(one) & ~hb.after[one])
    if (!(hb.after[other] & BIT(one)) && (BIT(one) | BIT(other)) & ~self->atomic)
        return true;
    return false;
}

/* Values. They are well defined, since every model has sb and rf acyclic. */

static const litmus_instruction *instruction_of(const candidate_execution *self, int number) {
    return &self->program->items[number / LITMUS_LENGTH].items[number % LITMUS_LENGTH];
}

static int value_read(const candidate_execution *self, int read) {
    int added = 0, source = self->source[read];
    for (; source != INITIAL && instruction_of(self, source)->kind == LITMUS_ADD;
         source = self->source[source])
        added += instruction_of(self, source)->value;
    return added + (source == INITIAL ? 0 : instruction_of(self, source)->value);
}

/* Negative if the CAS cannot have gone that way. */
static int digit_of(const candidate_execution *self, int read, bool *is_spurious) {
    const litmus_instruction *step = instruction_of(self, read);
    int found = value_read(self, read);
    if (step->kind != LITMUS_CAS)
        return found;
    bool stored = self->writes & BIT(read), matches = found == step->expect;
    *is_spurious |= matches && !stored;
    if (stored ? !matches : matches && !step->is_weak)
        return -1;
    return stored + (step->tells_value ? 2 * found : 0);
}

/* False if the values do not bear out which events there are. */
static bool add_results(const candidate_execution *self, size_t thread, text *results,
                        bool *is_spurious) {
    int64_t result = 0;
    int digit = 0;
    for (size_t i = 0; i < self->program->items[thread].count; i++) {
        int number = (int)(thread * LITMUS_LENGTH + i);
        const litmus_instruction *step = instruction_of(self, number);
        bool runs = self->all & BIT(number);
        if (runs != (!step->is_guarded || digit))
            return false;
        if (step->kind == LITMUS_NEXT_OPERATION) {
            text_add(results, " %" PRId64, result);
            result = digit = 0;
        } else if (litmus_reads(step)) {
            digit = runs ? digit_of(self, number, is_spurious) : 0;
            result = result * LITMUS_BASE + digit;
        }
        if (digit < 0)
            return false;
    }
    text_add(results, " %" PRId64, result);
    return true;
}

static void judge(const candidate_execution *self) {
    relation rf = {0}, rb = {0};
    EACH_IN(read, self->reads) {
        int source = self->source[read];
        if (source != INITIAL)
            rf.after[source] |= BIT(read);
        rb.after[read] =
            ~BIT(read) & (source == INITIAL ? self->same_location.after[read] & self->writes
                                            : self->mo.after[source]);
    }
    if (!is_acyclic(join(self->sb, rf)))
        return;
    relation hb = happens_before(self, rf);
    bool consistent[AXIOM_SETS] = {is_acyclic(join(join(self->sb, rf), join(self->mo, rb))),
                                   is_tso(self, rf, rb), is_rc11(self, rf, rb, hb)};
    bool is_possible = consistent[AXIOMS_SC] || consistent[AXIOMS_TSO] || consistent[AXIOMS_RC11];
    bool is_spurious = false;
    text results = {0};
    for (size_t thread = 0; is_possible && thread < self->program->count; thread++)
        is_possible = add_results(self, thread, &results, &is_spurious);
    for (int axioms = 0; is_possible && axioms < AXIOM_SETS; axioms++)
        if (consistent[axioms] && (!is_spurious || axioms == AXIOMS_RC11))
            map_put(&self->allowed[axioms].outcomes, (uintptr_t)intern(text_string(&results) + 1));
    if (is_possible && consistent[AXIOMS_RC11])
        self->allowed[AXIOMS_RC11].has_race |= has_race(self, hb);
    text_free(&results);
}

/* The candidates. */

// NOLINTNEXTLINE(misc-no-recursion): a level for each read
static void choose_sources(candidate_execution *self, event_set left) {
    if (!left) {
        judge(self);
        return;
    }
    int read = __builtin_ctz(left);
    self->source[read] = INITIAL;
    choose_sources(self, left & ~BIT(read));
    EACH_IN(write, self->same_location.after[read] & self->writes) {
        self->source[read] = write;
        choose_sources(self, left & ~BIT(read));
    }
}

/* `left` has the writes that come after `latest`. No model puts mo against a thread's own order. */
// NOLINTNEXTLINE(misc-no-recursion): a level for each write
static void choose_mo(candidate_execution *self, int location, int latest, event_set left) {
    if (!left && location == HIDDEN)
        choose_sources(self, self->reads & ~self->writes);
    else if (!left)
        choose_mo(self, location + 1, INITIAL, self->at[location + 1] & self->writes);
    event_set later = 0;
    EACH_IN(write, left)
    later |= self->sb.after[write];
    EACH_IN(write, left & ~later) {
        self->source[write] = latest;
        self->mo.after[write] = left & ~BIT(write);
        choose_mo(self, location, write, left & ~BIT(write));
    }
}

static void add_event(candidate_execution *self, int number, bool stores) {
    const litmus_instruction *step = instruction_of(self, number);
    bool is_hidden = step->kind == LITMUS_NEXT_OPERATION;
    litmus_order order = is_hidden                             ? ORDER_ACQ_REL
                         : step->kind == LITMUS_CAS && !stores ? step->failure_order
                                                               : step->order;
    bool reads = is_hidden || litmus_reads(step), is_fence = step->kind == LITMUS_FENCE;
    bool is_update = reads && step->kind != LITMUS_LOAD;
    event_set own = BIT(number);
    EACH_IN(earlier, self->all >> (number - number % LITMUS_LENGTH))
    self->sb.after[earlier + number - number % LITMUS_LENGTH] |= own;
    self->all |= own;
    self->reads |= reads ? own : 0;
    self->writes |= stores ? own : 0;
    *(is_fence ? &self->fences : &self->at[is_hidden ? HIDDEN : step->location]) |= own;
    self->atomic |= order != ORDER_PLAIN ? own : 0;
    self->acquires |=
        (reads || is_fence) && (order == ORDER_ACQUIRE || order >= ORDER_ACQ_REL) ? own : 0;
    self->releases |= (stores || is_fence) && order >= ORDER_RELEASE ? own : 0;
    self->seq_cst |= order == ORDER_SEQ_CST ? own : 0;
    self->locked |= is_update || (stores && order == ORDER_SEQ_CST) ? own : 0;
}

// NOLINTNEXTLINE(misc-no-recursion): a level for each instruction
static void choose_events(candidate_execution self, int number) {
    if (number == (int)self.program->count * LITMUS_LENGTH) {
        for (int location = 0; location <= HIDDEN; location++)
            EACH_IN(access, self.at[location])
        self.same_location.after[access] = self.at[location];
        choose_mo(&self, 0, INITIAL, self.at[0] & self.writes);
        return;
    }
    const litmus_instruction *step = instruction_of(&self, number);
    bool exists = number % LITMUS_LENGTH < (int)self.program->items[number / LITMUS_LENGTH].count;
    if (!exists || step->is_guarded)
        choose_events(self, number + 1);
    bool only_looks = step->kind == LITMUS_LOAD || step->kind == LITMUS_FENCE;
    for (int stores = 0; exists && stores <= 1; stores++) {
        if (step->kind != LITMUS_CAS && stores == only_looks)
            continue;
        candidate_execution longer = self;
        add_event(&longer, number, stores);
        choose_events(longer, number + 1);
    }
}

void behaviours_by_axioms(const litmus *program, litmus_behaviour allowed[AXIOM_SETS]) {
    for (int axioms = 0; axioms < AXIOM_SETS; axioms++)
        allowed[axioms] = (litmus_behaviour){0};
    choose_events((candidate_execution){.program = program, .allowed = allowed}, 0);
}
