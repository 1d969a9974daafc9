#include "engine/fiber/fiber.h"

#include <signal.h>
#include <stdint.h>
#include <sys/mman.h>

#include "base/memory.h"
#include "engine/fiber/context.h"
#include "engine/fiber/guard.h"

enum {
    FENCE_SIZE = 1 << 20, /* unmapped below the stack; wide, so that a large frame lands in it */
    PATIENCE_TICKS = GUARD_TICKS_PER_SECOND,
    SHORT_PATIENCE_TICKS = 1,
};

struct fiber {
    char *mapping;
    void *stack_pointer, *resumer;
    const char *volatile death;
    const void *volatile place_of_death;
    int patience;
    volatile int ticks; /* since it was resumed */
    fiber *next_spare;
};

static _Thread_local fiber *volatile running;
/* Mapping a stack costs more than a short run does. */
static _Thread_local fiber *spares;
static _Thread_local volatile bool timed_out;

static char *top_of(const fiber *self) {
    return self->mapping + FENCE_SIZE + FIBER_STACK_SIZE;
}

ON_FIBER static const char *cause_of(int signal, const fiber *victim, const void *address) {
    switch (signal) {
    case SIGVTALRM:
        return "ran on and on without touching shared memory: an endless local loop";
    case SIGFPE:
        return "divided by zero";
    case SIGABRT:
        return "aborted";
    case SIGILL:
    case SIGTRAP:
        return "hit a trap that the compiler put in place of undefined behaviour";
    default:
        return (uintptr_t)address - (uintptr_t)victim->mapping < FENCE_SIZE
                   ? "overflowed its stack"
                   : "crashed on a bad pointer, outside READ and WRITE";
    }
}

ON_FIBER static void on_signal(int signal, const void *address, const void *instruction) {
    fiber *victim = running;
    if (!victim || (signal == SIGVTALRM && ++victim->ticks <= victim->patience))
        return;
    timed_out |= signal == SIGVTALRM;
    victim->death = cause_of(signal, victim, address);
    victim->place_of_death = instruction;
    fiber_yield();
}

bool fiber_has_timed_out(void) {
    return timed_out;
}

static void unmap_spares(void) {
    while (spares) {
        fiber *spare = spares;
        spares = spare->next_spare;
        munmap(spare->mapping, FENCE_SIZE + FIBER_STACK_SIZE);
        free(spare);
    }
}

fiber *fiber_new(void) {
    guard_this_thread(on_signal, unmap_spares);
    fiber *self = spares;
    if (self) {
        spares = self->next_spare;
        return self;
    }
    self = allocate(1, sizeof *self);
    self->mapping =
        mmap(NULL, FENCE_SIZE + FIBER_STACK_SIZE, PROT_NONE, MAP_PRIVATE | MAP_ANON, -1, 0);
    if (self->mapping == MAP_FAILED ||
        mprotect(self->mapping + FENCE_SIZE, FIBER_STACK_SIZE, PROT_READ | PROT_WRITE) != 0)
        out_of_memory();
    return self;
}

void fiber_free(fiber *self) {
    self->next_spare = spares;
    spares = self;
}

void fiber_prepare(fiber *self, void (*entry)(void), bool patient) {
    self->stack_pointer = context_prepare(top_of(self), entry);
    self->death = NULL;
    self->place_of_death = NULL;
    self->patience = patient ? PATIENCE_TICKS : SHORT_PATIENCE_TICKS;
}

const void *fiber_place_of_death(const fiber *self) {
    return self->place_of_death;
}

bool fiber_ran_out_of_time(const fiber *self) {
    return self->ticks > self->patience;
}

void fiber_resume(fiber *self, int64_t answer) {
    self->ticks = 0;
    running = self;
    context_switch(&self->resumer, self->stack_pointer, answer);
}

const char *fiber_outcome(const fiber *self) {
    running = NULL;
    return self->death;
}

ON_FIBER int64_t fiber_yield(void) {
    fiber *self = running;
    return context_switch(&self->stack_pointer, self->resumer, 0);
}

ON_FIBER void fiber_renew_patience(void) {
    running->ticks = 0;
}

const void *fiber_stack(const fiber *self, size_t *size) {
    *size = (size_t)(top_of(self) - (char *)self->stack_pointer);
    return self->stack_pointer;
}
