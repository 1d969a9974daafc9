/* The sequential list, adjusted for lists that delete in two steps: a delete only marks, and later
 * updates unlink the marked nodes that they meet.
 *
 * Aksenov et al., "Optimal Concurrency for List-Based Sets", section II-D. It is the baseline whose
 * schedules the lists of Harris and Michael are asked to accept.
 *
 * Nothing guards anything. Run alone, an insert takes effect at its store, a delete at its mark.
 */
#include "cset.h"

typedef struct node {
    FIXED(cset_key) key;
    SHARED(struct node *) next; /* tagged MARK once this node is deleted */
} node;
DESCRIBE(node, key, next);

typedef struct {
    FIXED(node *) head;
} list;
DESCRIBE(list, head);

#include "list/sorted.h"

enum { MARK = 1 };

/* Gives curr's link too. Without `unlinking`, curr may be marked, and is then not found. */
static window find(list *set, cset_key key, bool unlinking, node **link) {
    node *prev = READ(set->head);
    node *curr = READ(prev->next);
    LOOP(prev, curr) {
        *link = READ(curr->next);
        bool marked = TAG_OF(*link) == MARK;
        cset_key seen = READ(curr->key);
        if (marked && unlinking) {
            WRITE(prev->next, UNTAGGED(*link));
            RETIRE(curr);
        } else if (seen >= key) {
            return (window){prev, curr, seen == key && !marked};
        } else {
            prev = curr;
        }
        curr = UNTAGGED(*link);
    }
}

static bool update(list *set, cset_key key, bool inserting) {
    BEGIN_PARSE();
    node *link;
    window w = find(set, key, true, &link);
    END_PARSE();
    if (w.found == inserting)
        return false;

    BEGIN_MODIFY();
    if (inserting)
        link_new(w, key);
    else
        WRITE(w.curr->next, TAGGED(link, MARK));
    END_MODIFY(DONE);
    return true;
}

static bool insert_key(list *set, cset_key key) {
    return update(set, key, true);
}

static bool delete_key(list *set, cset_key key) {
    return update(set, key, false);
}

static bool search_key(list *set, cset_key key) {
    node *link;
    return find(set, key, false, &link).found;
}

SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "seq-marking",
              .summary = "the sequential list in which a delete only marks",
              .paper = "Aksenov et al., Optimal Concurrency for List-Based Sets",
              .flaw = "two updates at one place overwrite each other's store");
