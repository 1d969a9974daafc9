/* Broken on purpose: the ticket lock, drawing with a read and a write.
 *
 * Two threads get the same number. They enter together, or the later one has missed its turn.
 */
#define REPLACE_draw
#include "lock/ticket.c"

static int64_t draw(mutex *lock) {
    int64_t ticket = READ(lock->next_ticket);
    WRITE(lock->next_ticket, ticket + 1); /* the flaw */
    return ticket;
}

LOCK_ALGORITHM(mutex, create, acquire, release, .name = "ticket-split-draw",
               .summary = "ticket, drawing a number in two steps",
               .flaw = "two threads draw the same number");
