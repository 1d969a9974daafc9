/* What deferred freeing and hazard pointers share: each running operation holds a record that tells
 * the others what it may still touch. A record also keeps the nodes that its holders retired and
 * could not free yet. Records are used again, and never freed.
 *
 * Include it after defining `retired`, with a `next`, and `record`, with a `next`, a `since` and a
 * `waiting`. */
#ifndef RECLAIM_RECORDS_H
#define RECLAIM_RECORDS_H

enum { VACANT = 0 }; /* as `since` */

typedef struct {
    FIXED(void *) structure;
    SHARED(record *) records;
    SHARED(cset_word) clock;
} domain;
DESCRIBE(domain, structure, records, clock);

static inline void *adopt(void *structure) {
    domain *all = NEW(domain);
    INIT(all->structure, structure);
    INIT(all->clock, VACANT + 1);
    return all;
}

static inline record *take_record(domain *all, cset_word now) {
    LOOP() {
        record *first = READ(all->records);
        record *candidate = first;
        LOOP(candidate) {
            if (!candidate)
                break;
            if (CAS(candidate->since, VACANT, now))
                return candidate;
            candidate = READ(candidate->next);
        }
        record *fresh = NEW(record);
        INIT(fresh->since, now);
        INIT(fresh->next, first);
        if (CAS(all->records, first, fresh))
            return fresh;
        FREE(fresh);
    }
}

static inline void add_waiting(record *own, retired *entry) {
    INIT(entry->next, READ(own->waiting));
    WRITE(own->waiting, entry);
}

/* Offers each waiting node to `try_free`, and then gives the record up. */
static inline void sweep_and_vacate(const cset_client *client,
                                    bool (*try_free)(const cset_client *, retired *)) {
    record *own = client->own;
    retired *kept = NULL;
    retired *entry = READ(own->waiting);
    LOOP(kept, entry) {
        if (!entry)
            break;
        retired *next = READ(entry->next);
        if (try_free(client, entry)) {
            WRITE(*(kept ? &kept->next : &own->waiting), next);
            FREE(entry);
        } else {
            kept = entry;
        }
        entry = next;
    }
    WRITE(own->since, VACANT);
}

#endif
