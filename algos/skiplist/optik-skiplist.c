/* The OPTIK skip list: note each node's version on the way down, and lock only at that version.
 *
 * Guerraoui and Trigonakis, "Optimistic Concurrency with OPTIK".
 *
 * A node's lock guards the writing of its links, and is sealed for good to delete it. An insert
 * links each level as soon as it has that predecessor, and after a restart goes on where it was.
 * Until it has set `fully_linked`, a delete of its key must try again.
 *
 * An insert takes effect at its store on level 0, a delete when it seals. An operation that finds
 * its key does as it reads that node's version; any other at some instant when the key was absent.
 */
#include "cset.h"

typedef struct node {
    FIXED(cset_key) key;
    FIXED(int) height;
    SHARED(struct node *) next[CSET_MAX_HEIGHT];
    SHARED(bool) fully_linked;
    cset_version_lock lock;
} node;
DESCRIBE(node, key, height, next, fully_linked, lock);

#include "skiplist/levels.h"

typedef struct {
    path nodes;
    cset_version of_prev[CSET_MAX_HEIGHT]; /* each from before any of that node's links was read */
    cset_version of_found;
} versioned_path;

static window locate_with_version(int level, node *prev, cset_key key, cset_version *of_prev) {
    cset_version version = *of_prev;
    LOOP(prev, version) {
        node *curr = READ(prev->next[level]);
        cset_key seen = READ(curr->key);
        if (seen >= key) {
            *of_prev = version;
            return (window){prev, curr, seen == key};
        }
        prev = curr;
        version = VERSION(prev->lock);
    }
}

/* Whether the key is present. A sealed predecessor is left for the try-lock to notice, where
 * ASCYLIB's walk starts again at once, and so breaks SP2 and SP3. */
REPLACEABLE(bool, parse, (skiplist *set, cset_key key, versioned_path *p)) {
    window w = {.prev = READ(set->head)};
    cset_version version = VERSION(w.prev->lock);
    p->nodes.found_on = NOT_FOUND;
    for (int level = TOP_LEVEL; level >= 0; level--) {
        w = locate_with_version(level, w.prev, key, &version);
        note_window(&p->nodes, level, w);
        p->of_prev[level] = version;
    }
    node *found = found_node(&p->nodes);
    p->of_found = found ? VERSION(found->lock) : CSET_SEALED;
    return p->of_found != CSET_SEALED;
}

static bool lock_predecessor(const versioned_path *p, int level, int lowest) {
    return !is_new_predecessor(&p->nodes, level, lowest) ||
           TRYLOCK_AT(p->nodes.prev[level]->lock, p->of_prev[level]);
}

static void release_predecessors(const path *p, int lowest, int end, bool changed) {
    for (int level = lowest; level < end; level++) {
        if (!is_new_predecessor(p, level, lowest))
            continue;
        if (changed)
            UNLOCK(p->prev[level]->lock);
        else
            REVERT(p->prev[level]->lock);
    }
}

/* Links from level `*linked` up, as far as it gets. The node is made on level 0. */
static cset_outcome try_link(const versioned_path *p, cset_key key, node **fresh, int *linked) {
    int height = HEIGHT_OF(key), lowest = *linked, level = lowest;
    for (; level < height && lock_predecessor(p, level, lowest); level++) {
        if (level == 0)
            *fresh = new_node(key, height);
        WRITE((*fresh)->next[level], p->nodes.curr[level]);
        WRITE(p->nodes.prev[level]->next[level], *fresh); /* on level 0, takes effect here */
    }
    if (level == height)
        WRITE((*fresh)->fully_linked, true);
    release_predecessors(&p->nodes, lowest, level, true);
    *linked = level;
    return level == height ? DONE : RESTART;
}

static bool insert_key(skiplist *set, cset_key key) {
    node *fresh = NULL;
    int linked = 0;
    LOOP(fresh, linked) {
        BEGIN_PARSE();
        versioned_path p;
        bool present = parse(set, key, &p);
        END_PARSE();
        if (present && !fresh)
            return false;

        BEGIN_MODIFY();
        bool deleted_duplicate = !fresh && found_node(&p.nodes);
        cset_outcome outcome = deleted_duplicate ? RESTART : try_link(&p, key, &fresh, &linked);
        END_MODIFY(outcome);
        if (outcome == DONE)
            return true;
    }
}

static cset_outcome try_unlink(const versioned_path *p, node *victim) {
    int height = READ(victim->height);
    for (int level = 0; level < height; level++)
        if (!lock_predecessor(p, level, 0)) {
            release_predecessors(&p->nodes, 0, level, false);
            return RESTART;
        }
    for (int level = height - 1; level >= 0; level--)
        WRITE(p->nodes.prev[level]->next[level], READ(victim->next[level]));
    release_predecessors(&p->nodes, 0, height, true);
    RETIRE(victim);
    return DONE;
}

/* A search already reports a half-linked node, so failing on one would not be linearizable. */
REPLACEABLE(cset_outcome, on_half_linked, (void)) {
    return RESTART;
}

static cset_outcome try_seal(node *found, cset_version version) {
    if (!READ(found->fully_linked))
        return on_half_linked();
    return TRY_SEAL(found->lock, version) ? DONE : RESTART; /* takes effect here */
}

static bool delete_key(skiplist *set, cset_key key) {
    node *victim = NULL; /* once sealed, it stays ours through any restart */
    LOOP(victim) {
        BEGIN_PARSE();
        versioned_path p;
        bool present = parse(set, key, &p);
        END_PARSE();
        if (!present && !victim)
            return false;

        BEGIN_MODIFY();
        cset_outcome outcome = victim ? DONE : try_seal(found_node(&p.nodes), p.of_found);
        if (outcome == DONE) {
            victim = found_node(&p.nodes);
            outcome = try_unlink(&p, victim);
        }
        END_MODIFY(outcome);
        if (outcome != RESTART)
            return outcome == DONE;
    }
}

static bool search_key(skiplist *set, cset_key key) {
    node *found = find_node(set, key);
    return found && VERSION(found->lock) != CSET_SEALED;
}

SET_ALGORITHM(skiplist, create, insert_key, delete_key, search_key, .name = "optik-skiplist",
              .structure = CSET_SKIPLIST,
              .summary = "a version lock in each node; an insert links level by level",
              .paper = "Guerraoui and Trigonakis, Optimistic Concurrency with OPTIK");
