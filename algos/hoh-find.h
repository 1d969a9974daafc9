/* The updates of HOH-find, for any structure: one at a time, behind the first node's lock.
 *
 * Gramoli et al., "In the Search for Optimal Concurrency", Algorithm 1.
 *
 * A search holds shared locks on the node it is at and on that node's successors. An update walks
 * without any, since nobody else writes, and locks the nodes whose links it changes. All take locks
 * in the order of the walk, so there is no deadlock, and nothing ever restarts.
 *
 * Include it after defining `node`, which has a shared `lock`; `container`, the root's type; and
 * `plan`, what a walk finds.
 */
#ifndef HOH_FIND_H
#define HOH_FIND_H

static node *first_node(container *set);
/* The sequential walk. Whether the key is there. */
static bool parse(container *set, cset_key key, plan *);
static void insert_at(node *first, const plan *, cset_key key);
static void delete_at(node *first, const plan *);

/* The update has held the first node's lock from its start. */
static inline void lock_for_writing(node *first, node *owner) {
    if (owner != first)
        LOCK(owner->lock);
}

static inline void unlock_after_writing(node *first, node *owner) {
    if (owner != first)
        UNLOCK(owner->lock);
}

static bool update(container *set, cset_key key, bool inserting) {
    BEGIN_PARSE();
    node *first = first_node(set);
    LOCK(first->lock);
    plan p;
    if (parse(set, key, &p) == inserting) {
        UNLOCK(first->lock);
        END_PARSE();
        return false;
    }
    END_PARSE();

    BEGIN_MODIFY();
    if (inserting)
        insert_at(first, &p, key);
    else
        delete_at(first, &p);
    UNLOCK(first->lock);
    END_MODIFY(DONE);
    return true;
}

static bool insert_key(container *set, cset_key key) {
    return update(set, key, true);
}

static bool delete_key(container *set, cset_key key) {
    return update(set, key, false);
}

#endif
