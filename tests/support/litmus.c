#include "tests/support/litmus.h"

#include <string.h>

#include "base/intern.h"
#include "base/memory.h"
#include "base/rng.h"

enum { FEWEST_ACCESSES = 4, MOST_ACCESSES = 8, DATA = LITMUS_LOCATIONS - 1 };

/* How often, in tenths, each thing is drawn. Programs differ in these, since a weak outcome needs
 * several accesses of a kind together. */
typedef struct {
    rng random;
    bool for_plain_c;
    unsigned ordered, seq_cst, updates, fences, data, breaks, repeats;
    int stored[LITMUS_LOCATIONS];
} drawing;

static bool happens(drawing *self, unsigned tenths) {
    return rng_below(&self->random, 10) < tenths;
}

static unsigned one_of(drawing *self, unsigned first, unsigned second, unsigned third) {
    return (unsigned[]){first, second, third}[rng_below(&self->random, 3)];
}

static litmus_order draw_order(drawing *self, litmus_kind kind) {
    if (happens(self, self->seq_cst * (kind == LITMUS_FENCE ? 2 : 1)))
        return ORDER_SEQ_CST;
    if (kind != LITMUS_FENCE && !happens(self, self->ordered))
        return kind <= LITMUS_STORE && self->for_plain_c && happens(self, 1) ? ORDER_VOLATILE
                                                                             : ORDER_RELAXED;
    if (kind <= LITMUS_STORE)
        return kind == LITMUS_LOAD ? ORDER_ACQUIRE : ORDER_RELEASE;
    return one_of(self, ORDER_ACQUIRE, ORDER_RELEASE, ORDER_ACQ_REL);
}

static litmus_instruction draw_access(drawing *self, int location, bool has_read) {
    litmus_instruction made = {.location = location};
    made.kind = happens(self, self->updates) ? one_of(self, LITMUS_SWAP, LITMUS_ADD, LITMUS_CAS)
                : happens(self, 5)           ? LITMUS_LOAD
                                             : LITMUS_STORE;
    made.order = draw_order(self, made.kind);
    made.is_guarded = has_read && happens(self, location == DATA ? 9 : 1);
    if (location == DATA && self->for_plain_c && made.kind <= LITMUS_STORE)
        made.order = ORDER_PLAIN;
    if (made.kind == LITMUS_CAS) {
        made.expect = (int)rng_below(&self->random, 2 + (self->stored[location] > 1));
        made.is_weak = happens(self, 3);
        made.tells_value = self->for_plain_c && happens(self, 5);
        made.failure_order = draw_order(self, LITMUS_LOAD);
        if (made.failure_order == ORDER_VOLATILE)
            made.failure_order = ORDER_RELAXED;
    }
    if (made.kind != LITMUS_LOAD) /* a repeat may store what it finds, as a spin lock does */
        made.value =
            happens(self, self->repeats) ? made.kind != LITMUS_ADD : ++self->stored[location];
    return made;
}

/* An access mostly goes to another location than the one before it. */
static litmus_thread draw_thread(drawing *self, size_t accesses) {
    litmus_thread own = {0};
    int location = (int)rng_below(&self->random, 2);
    bool has_read = false, has_broken = false;
    for (size_t left = accesses; left > 0; left--) {
        bool has_room = own.count && own.count + left < LITMUS_LENGTH;
        if (has_room && !has_broken && happens(self, self->breaks)) {
            own.items[own.count++] = (litmus_instruction){.kind = LITMUS_NEXT_OPERATION};
            has_broken = true;
            has_read = false;
        } else if (has_room && happens(self, self->fences)) {
            own.items[own.count++] =
                (litmus_instruction){.kind = LITMUS_FENCE, .order = draw_order(self, LITMUS_FENCE)};
        }
        location = happens(self, 8) ? 1 - location : location;
        bool is_data = (has_read || (left == accesses && left > 1)) && happens(self, self->data);
        own.items[own.count] = draw_access(self, is_data ? DATA : location, has_read);
        has_read |= litmus_reads(&own.items[own.count++]);
    }
    return own;
}

litmus litmus_draw(uint64_t seed, bool for_plain_c) {
    drawing self = {.random = rng_seeded(seed), .for_plain_c = for_plain_c};
    self.ordered = one_of(&self, 1, 5, 9);
    self.seq_cst = one_of(&self, 0, 0, 4);
    self.updates = one_of(&self, 0, 2, 4);
    self.fences = one_of(&self, 0, 2, 7);
    self.data = one_of(&self, 0, 0, 5);
    self.breaks = one_of(&self, 0, 0, 5);
    self.repeats = one_of(&self, 0, 0, 6);
    litmus made = {.count = one_of(&self, 2, 3, 2 + rng_below(&self.random, 3))};
    made.is_narrow = happens(&self, 5);
    size_t accesses[LITMUS_THREADS] = {0};
    size_t total = FEWEST_ACCESSES + rng_below(&self.random, MOST_ACCESSES - FEWEST_ACCESSES + 1);
    for (size_t i = 0; i < total; i++)
        accesses[i % made.count]++;
    for (size_t thread = 0; thread < made.count; thread++)
        made.items[thread] = draw_thread(&self, accesses[thread]);
    return made;
}

bool litmus_reads(const litmus_instruction *step) {
    return step->kind != LITMUS_STORE && step->kind < LITMUS_FENCE;
}

size_t litmus_size(const litmus *self) {
    size_t size = 0;
    for (size_t thread = 0; thread < self->count; thread++)
        size += self->items[thread].count;
    return size;
}

size_t litmus_operations(const litmus_thread *own) {
    size_t count = 1;
    for (size_t i = 0; i < own->count; i++)
        count += own->items[i].kind == LITMUS_NEXT_OPERATION;
    return count;
}

bool litmus_has_seq_cst(const litmus *self) {
    for (const litmus_thread *own = self->items; own < self->items + self->count; own++)
        for (size_t i = 0; i < own->count; i++)
            if (own->items[i].order == ORDER_SEQ_CST ||
                own->items[i].failure_order == ORDER_SEQ_CST)
                return true;
    return false;
}

bool litmus_drop(litmus *self, size_t number) {
    for (litmus_thread *own = self->items; own < self->items + self->count; own++) {
        if (number < own->count) {
            memmove(own->items + number, own->items + number + 1,
                    (--own->count - number) * sizeof *own->items);
            if (!own->count && self->count > 1)
                *own = self->items[--self->count];
            return true;
        }
        number -= own->count;
    }
    return false;
}

static const char *const order_words[] = {[ORDER_RELAXED] = "__ATOMIC_RELAXED",
                                          [ORDER_ACQUIRE] = "__ATOMIC_ACQUIRE",
                                          [ORDER_RELEASE] = "__ATOMIC_RELEASE",
                                          [ORDER_ACQ_REL] = "__ATOMIC_ACQ_REL",
                                          [ORDER_SEQ_CST] = "__ATOMIC_SEQ_CST"};

static symbol expression_of(const litmus_instruction *step, bool is_narrow) {
    symbol place = intern_format("%s[%d]", is_narrow ? "narrow" : "wide", step->location);
    const char *order = order_words[step->order];
    if (step->order == ORDER_VOLATILE)
        place = intern_format("*(volatile %s *)&%s", is_narrow ? "int" : "long", place);
    switch (step->kind) {
    case LITMUS_LOAD:
        return order ? intern_format("__atomic_load_n(&%s, %s)", place, order) : place;
    case LITMUS_STORE:
        return order ? intern_format("__atomic_store_n(&%s, %d, %s)", place, step->value, order)
                     : intern_format("%s = %d", place, step->value);
    case LITMUS_FENCE:
        return intern_format("__atomic_thread_fence(%s)", order);
    case LITMUS_CAS:
        return intern_format(
            "(e = %d, d = __atomic_compare_exchange_n(&%s, &e, %d, %d, %s, %s), d%s)", step->expect,
            place, step->value, step->is_weak, order, order_words[step->failure_order],
            step->tells_value ? " + 2 * e" : "");
    default:
        return intern_format("__atomic_%s(&%s, %d, %s)",
                             step->kind == LITMUS_ADD ? "fetch_add" : "exchange_n", place,
                             step->value, order);
    }
}

static void print_instruction(text *to, const litmus_instruction *step, bool is_narrow) {
    text_add(to, "    %s%s%s;", step->is_guarded ? "if (d) " : "", litmus_reads(step) ? "d = " : "",
             expression_of(step, is_narrow));
    if (litmus_reads(step))
        text_add(to, " r = %d * r + d;", LITMUS_BASE);
    text_add_string(to, "\n");
}

void litmus_print(text *to, const litmus *self, const char *name) {
    for (size_t thread = 0; thread < self->count; thread++) {
        const litmus_thread *own = &self->items[thread];
        for (size_t i = 0, operation = 0; i <= own->count; i++) {
            text_add(to, "long cset_%s_%c%zu(void) {\n    long r = 0, d = 0; %s e;\n", name,
                     (char)('a' + thread), operation++, self->is_narrow ? "int" : "long");
            for (; i < own->count && own->items[i].kind != LITMUS_NEXT_OPERATION; i++)
                print_instruction(to, &own->items[i], self->is_narrow);
            text_add_string(to, "    return r;\n}\n");
        }
    }
}
