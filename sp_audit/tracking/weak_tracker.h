/* What the reads of a trace may see under its memory model, and where the trace stops being one
 * that sequential consistency could give.
 *
 * Under tso, "A writes x ⇒ 1, buffered", "A flushes x", "B reads x → 1" is such a run: it is as if
 * the write had reached memory at once. But if B touches x before the flush, that is a weak step.
 * So is any access that is marked stale, and under c11 a CAS that fails spuriously.
 *
 * Under tso one value is right for a read: its thread's newest buffered one, or else memory's.
 * Under c11 a stale read may see any value that the field has held, unless its thread must know of
 * a newer one: it has met that itself, or there has been a moment since when no operation was
 * running. Events name no orders, so what a release and an acquire would rule out is not checked.
 */
#ifndef SP_AUDIT_TRACKING_WEAK_TRACKER_H
#define SP_AUDIT_TRACKING_WEAK_TRACKER_H

#include "sp_audit/image/image.h"

/* Zeroed but for the model, it has seen nothing. Under sc it stays so. */
typedef struct {
    memory_model model;
    ARRAY(struct field_in_memory) fields; /* in the order of the image's */
    ARRAY(struct unflushed_store) stores;
    map oldest_of_thread, newest_of_thread; /* places in `stores`, from 1 */
    map newest_of_use;                      /* the same, for a field and a thread */
    uint32_t unflushed;
    /* Times, counted from 1. */
    map overwritten; /* for a field and a value, when it was last */
    map up_to_date;  /* for a field and a thread, when that last met the newest value */
    uint64_t running;
} weak_tracker;

typedef struct {
    bool is_weak;
    const char *impossible; /* why the model forbids the event, to follow its words; or NULL */
    trace_value due;        /* what it would see if it were not stale */
} weak_judgement;

/* `field` is the one that it names, or 0. Under sc only an event with a weak mark is given. */
weak_judgement weak_tracker_take(weak_tracker *self, const event *next, field_ref field,
                                 uint64_t index);
void weak_tracker_free(weak_tracker *self);

static inline bool has_weak_mark(const event *next) {
    return next->stale || next->buffered || next->kind == EV_FLUSH;
}

#endif
