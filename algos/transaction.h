/* Each operation of the sequential code as one transaction, in the style of TL2, for any structure.
 *
 * Dice et al., "Transactional Locking II"; the serializable optimism of Gramoli et al., "In the
 * Search for Optimal Concurrency".
 *
 * A clock counts commits, and a node is stamped with the commit that last changed its links. A
 * transaction aborts as soon as it reads a node stamped after it started, so even an attempt that
 * aborts has seen one state. One that only reads takes effect at its start. One that writes commits
 * under the lock, which guards the clock, the stamps and the links, and takes effect as the clock
 * moves on. It keeps no read set: the same walk, made again, visits the same nodes or aborts.
 *
 * Include it after defining `node`, with a `stamp`; the root's type `container`, with a `clock` and
 * a `commit` lock; the type of a link, `tx_link`; and `plan`, with a `found`. */
#ifndef TRANSACTION_H
#define TRANSACTION_H

typedef int64_t instant;
typedef enum { TO_SEARCH, TO_INSERT, TO_DELETE } intent;

/* All the reads of the sequential operation. False if it aborts. */
static bool parse(container *set, cset_key key, intent why, instant start, plan *p);
/* And all its writes. */
static void insert_at(const plan *p, cset_key key, instant now);
static void delete_at(const plan *p, instant now);

/* NULL to abort. The stamp is read second and written first, so no new value gets by. */
static inline node *load(node *owner, tx_link *link, instant start) {
    node *value = READ(*link);
    return READ(owner->stamp) <= start ? value : NULL;
}

static inline void store(node *owner, tx_link *link, node *value, instant now) {
    WRITE(owner->stamp, now);
    WRITE(*link, value);
}

/* Gives the instant of the state that it saw. */
static instant observe(container *set, cset_key key, intent why, plan *p) {
    LOOP() {
        instant start = READ(set->clock);
        if (parse(set, key, why, start, p))
            return start;
    }
}

static cset_outcome commit(container *set, cset_key key, intent why, instant start, plan *p) {
    LOCK(set->commit);
    instant latest = READ(set->clock);
    bool valid = latest == start || parse(set, key, why, start, p);
    if (valid) {
        if (why == TO_INSERT)
            insert_at(p, key, latest + 1);
        else
            delete_at(p, latest + 1);
        WRITE(set->clock, latest + 1); /* takes effect here */
    }
    UNLOCK(set->commit);
    return valid ? DONE : RESTART;
}

static bool update(container *set, cset_key key, intent why) {
    LOOP() {
        BEGIN_PARSE();
        plan p;
        instant start = observe(set, key, why, &p);
        END_PARSE();
        if (p.found == (why == TO_INSERT))
            return false;

        BEGIN_MODIFY();
        cset_outcome outcome = commit(set, key, why, start, &p);
        END_MODIFY(outcome);
        if (outcome == DONE)
            return true;
    }
}

static bool insert_key(container *set, cset_key key) {
    return update(set, key, TO_INSERT);
}

static bool delete_key(container *set, cset_key key) {
    return update(set, key, TO_DELETE);
}

static bool find_key(container *set, cset_key key) {
    plan p;
    observe(set, key, TO_SEARCH, &p);
    return p.found;
}

#endif
