/* Valois's list: an auxiliary node between any two cells keeps neighbouring updates apart.
 *
 * Valois, "Lock-Free Linked Lists Using Compare-and-Swap".
 *
 * There are no locks. An update swings the auxiliary node in front of its place, by CAS, and takes
 * effect there. A delete leaves two auxiliary nodes in a row. The first of them never changes
 * again, so a CAS that comes too late fails; the deleter then shortens the run to its last node. A
 * search or a failed update takes effect when it reads the link to the cell where it stops.
 *
 * A bypassed auxiliary node can be linked again by a slow delete, so nodes count the links to them
 * and are retired when none is left. In the paper walks count too, and shorten runs; ours only
 * read.
 */
#include "cset.h"

typedef struct node {
    FIXED(bool) is_cell; /* an auxiliary node uses only `next` and `links` */
    FIXED(cset_key) key;
    SHARED(struct node *) next;
    SHARED(struct node *) back; /* set once a cell is deleted: an earlier cell */
    SHARED(int) links;          /* from other nodes, and from deletes that hold it */
} node;
DESCRIBE(node, is_cell, key, next, back, links);

typedef struct {
    FIXED(node *) head;
} list;
DESCRIBE(list, head);

/* `aux` is the last auxiliary node between the two cells. */
typedef struct {
    node *prev, *aux, *target;
    bool found;
} cursor;

static node *new_auxiliary(node *next) {
    node *aux = NEW(node);
    INIT(aux->next, next);
    INIT(aux->links, 1);
    return aux;
}

static node *new_cell(cset_key key, node *aux) {
    node *cell = NEW_KEYED(node, key);
    INIT(cell->is_cell, true);
    INIT(cell->next, aux);
    INIT(cell->links, 1);
    return cell;
}

static list *create(void) {
    list *set = NEW(list);
    node *aux = new_auxiliary(new_cell(CSET_PLUS_INFINITY, NULL));
    INIT(set->head, new_cell(CSET_MINUS_INFINITY, aux));
    return set;
}

/* Counts one more link, unless the node is already retired. */
static bool hold(node *held) {
    LOOP() {
        int links = READ(held->links);
        if (links == 0 || CAS(held->links, links, links + 1))
            return links > 0;
    }
}

static void release(node *held) {
    if (!held || FETCH_ADD(held->links, -1) > 1)
        return;
    node *next = READ(held->next);
    node *back = READ(held->back);
    RETIRE(held);
    release(next);
    release(back);
}

/* Goes on from a cell and an auxiliary node behind it, whether or not they are still linked. */
static cursor locate_from(node *prev, node *aux, cset_key key) {
    LOOP(prev, aux) {
        node *next = READ(aux->next);
        if (READ(next->is_cell)) {
            cset_key seen = READ(next->key);
            if (seen >= key)
                return (cursor){prev, aux, next, seen == key};
            prev = next;
            next = READ(prev->next);
        }
        aux = next;
    }
}

static cursor locate(list *set, cset_key key) {
    node *head = READ(set->head);
    return locate_from(head, READ(head->next), key);
}

static cset_outcome try_insert(cursor c, cset_key key) {
    node *aux = new_auxiliary(c.target);
    node *cell = new_cell(key, aux);
    if (CAS(c.aux->next, c.target, cell)) /* takes effect here */
        return DONE;
    FREE(cell);
    FREE(aux);
    return RESTART;
}

/* Follows back links to a cell that is not deleted, and holds it. */
static node *hold_live_cell(node *cell) {
    LOOP(cell) {
        node *back = READ(cell->back);
        if (back)
            cell = back;
        else if (hold(cell))
            return cell;
    }
}

static node *last_of_run(node *aux) {
    LOOP(aux) {
        node *next = READ(aux->next);
        if (READ(next->is_cell))
            return aux;
        aux = next;
    }
}

/* If the cell dies or the run grows meanwhile, the delete which did that takes over. */
static void shorten_run(node *cell) {
    LOOP() {
        node *first = READ(cell->next);
        node *last = last_of_run(first);
        if (first == last || !hold(last))
            return;
        bool shortened = CAS(cell->next, first, last);
        release(shortened ? first : last);
        if (shortened || READ(cell->back))
            return;
    }
}

static cset_outcome try_delete(cursor c) {
    node *after = READ(c.target->next);
    if (!hold(after))
        return RESTART;
    if (!CAS(c.aux->next, c.target, after)) { /* takes effect here */
        release(after);
        return RESTART;
    }
    node *live = hold_live_cell(c.prev);
    WRITE(c.target->back, live);
    shorten_run(live);
    release(c.target);
    return DONE;
}

/* A restart goes on from the same auxiliary node. */
static bool update(list *set, cset_key key, bool inserting) {
    node *prev = NULL, *aux = NULL;
    LOOP(prev, aux) {
        BEGIN_PARSE();
        cursor c = aux ? locate_from(prev, aux, key) : locate(set, key);
        END_PARSE();
        if (c.found == inserting)
            return false;

        BEGIN_MODIFY();
        cset_outcome outcome = inserting ? try_insert(c, key) : try_delete(c);
        END_MODIFY(outcome);
        if (outcome == DONE)
            return true;
        prev = c.prev;
        aux = c.aux;
    }
}

static bool insert_key(list *set, cset_key key) {
    return update(set, key, true);
}

static bool delete_key(list *set, cset_key key) {
    return update(set, key, false);
}

static bool search_key(list *set, cset_key key) {
    return locate(set, key).found;
}

SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "valois",
              .summary = "lock-free: auxiliary nodes keep neighbouring updates apart",
              .paper = "Valois, Lock-Free Linked Lists Using Compare-and-Swap",
              .shape = "{\"links\": [\"next\"]}");
