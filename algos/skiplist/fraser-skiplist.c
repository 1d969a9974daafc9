/* Fraser's skip list: each level is a Harris list, and a flag in the node decides who deletes it.
 *
 * Fraser, "Practical Lock-Freedom", the CAS-based skip list.
 *
 * There are no locks. A marked link is frozen, and any walk unlinks the marked nodes in its way.
 * An insert takes effect at its CAS on level 0, and the levels above follow one by one. A delete
 * does when it sets `deleted`. An operation that finds its key present does as it reads that flag;
 * any other at some instant of its walk when the key was absent.
 *
 * A slow insert can link a level after the delete has swept it. So whichever of the two finishes
 * second sweeps once more, and retires the node.
 */
#include "cset.h"

typedef struct node {
    FIXED(cset_key) key;
    FIXED(int) height;
    SHARED(struct node *) next[CSET_MAX_HEIGHT]; /* tagged MARK once this node is deleted */
    SHARED(bool) deleted;
    SHARED(bool) one_finished; /* its insert or its delete has */
} node;
DESCRIBE(node, key, height, next, deleted, one_finished);

#include "skiplist/levels.h"

enum { MARK = 1 };

static bool is_marked(node *link) {
    return TAG_OF(link) == MARK;
}

/* Finds the unmarked nodes on either side of the key, and unlinks any between them. */
static bool try_find_on(int level, node *prev, cset_key key, window *w) {
    node *first = READ(prev->next[level]), *curr = first;
    if (is_marked(first))
        return false;
    LOOP(prev, first, curr) {
        node *next = READ(curr->next[level]);
        if (!is_marked(next)) {
            cset_key seen = READ(curr->key);
            if (seen >= key) {
                *w = (window){prev, curr, seen == key};
                return first == curr || CAS(prev->next[level], first, curr);
            }
            prev = curr;
            first = next;
        }
        curr = UNTAGGED(next);
    }
}

/* Gives the node that has the key on level 0, or NULL. */
static node *find(skiplist *set, cset_key key, path *p) {
    LOOP() {
        window w = {.prev = READ(set->head)};
        p->found_on = NOT_FOUND;
        for (int level = TOP_LEVEL; try_find_on(level, w.prev, key, &w); level--) {
            note_window(p, level, w);
            if (level == 0)
                return w.found ? w.curr : NULL;
        }
    }
}

static void sweep(skiplist *set, cset_key key) {
    path ignored;
    find(set, key, &ignored);
}

static bool is_present(node *found) {
    return found && !READ(found->deleted);
}

/* Top-down, so that a node which has left level 0 is marked on all. */
static void mark_links(node *victim) {
    for (int level = READ(victim->height) - 1; level >= 0; level--)
        FETCH_OR(victim->next[level], MARK);
}

/* False if the node is being deleted. A walk that met the key's last node before that was marked
 * is out of date: behind ours, no sweep would reach it. */
static bool link_upper(skiplist *set, node *fresh, cset_key key, int level, path *p) {
    LOOP(*p) {
        node *curr = p->curr[level], *own = READ(fresh->next[level]);
        if (is_marked(own) || (own != curr && !CAS(fresh->next[level], own, curr)))
            return false;
        if (READ(curr->key) != key && CAS(p->prev[level]->next[level], curr, fresh))
            return true;
        find(set, key, p);
    }
}

static cset_outcome try_insert(skiplist *set, path *p, cset_key key) {
    int height = HEIGHT_OF(key);
    node *fresh = new_node(key, height);
    for (int level = 0; level < height; level++)
        INIT(fresh->next[level], p->curr[level]);
    if (!CAS(p->prev[0]->next[0], p->curr[0], fresh)) { /* takes effect here */
        FREE(fresh);
        return RESTART;
    }
    for (int level = 1; level < height; level++)
        if (!link_upper(set, fresh, key, level, p))
            break;
    if (SWAP(fresh->one_finished, true)) {
        sweep(set, key);
        RETIRE(fresh);
    }
    return DONE;
}

/* A deleted node with our key is in the way. Once it is marked, the next walk unlinks it. */
static cset_outcome help_delete(node *found) {
    mark_links(found);
    return RESTART;
}

static bool insert_key(skiplist *set, cset_key key) {
    LOOP() {
        BEGIN_PARSE();
        path p;
        node *found = find(set, key, &p);
        bool doomed = is_present(found);
        END_PARSE();
        if (doomed)
            return false;

        BEGIN_MODIFY();
        cset_outcome outcome = found ? help_delete(found) : try_insert(set, &p, key);
        END_MODIFY(outcome);
        if (outcome == DONE)
            return true;
    }
}

static bool try_delete(skiplist *set, node *victim, cset_key key) {
    if (!CAS(victim->deleted, false, true)) /* takes effect here */
        return false;
    mark_links(victim);
    bool second = SWAP(victim->one_finished, true);
    sweep(set, key);
    if (second)
        RETIRE(victim);
    return true;
}

static bool delete_key(skiplist *set, cset_key key) {
    BEGIN_PARSE();
    path p;
    node *victim = find(set, key, &p);
    bool doomed = !is_present(victim);
    END_PARSE();
    if (doomed)
        return false;

    BEGIN_MODIFY();
    bool won = try_delete(set, victim, key);
    END_MODIFY(won ? DONE : FAILED);
    return won;
}

static bool search_key(skiplist *set, cset_key key) {
    path p;
    return is_present(find(set, key, &p));
}

SET_ALGORITHM(skiplist, create, insert_key, delete_key, search_key, .name = "fraser-skiplist",
              .structure = CSET_SKIPLIST,
              .summary = "lock-free: a Harris list on each level; every walk helps",
              .paper = "Fraser, Practical Lock-Freedom");
