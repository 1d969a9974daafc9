/* Breaks SP9 alone: every update takes the head's lock in place of its own nodes'. */
#include "list/lazy-sp.c"

static cset_outcome modify_under(node *head, window w, cset_key key, bool inserting) {
    LOCK(head->lock); /* the offence */
    cset_outcome outcome = !validate(w) ? RESTART : w.found == inserting ? FAILED : DONE;
    if (outcome == DONE && inserting)
        link_new(w, key);
    else if (outcome == DONE)
        remove_curr(w);
    UNLOCK(head->lock);
    return outcome;
}

static bool update_at_head(list *set, cset_key key, bool inserting) {
    LOOP() {
        BEGIN_PARSE();
        window w = locate(set, key);
        cset_outcome outcome = doomed(w, inserting) ? FAILED : RESTART;
        END_PARSE();
        if (outcome == RESTART) {
            BEGIN_MODIFY();
            outcome = modify_under(READ(set->head), w, key, inserting);
            END_MODIFY(outcome);
        }
        if (outcome != RESTART)
            return outcome == DONE;
    }
}

static bool insert_at_head(list *set, cset_key key) {
    return update_at_head(set, key, true);
}

static bool delete_at_head(list *set, cset_key key) {
    return update_at_head(set, key, false);
}

SET_ALGORITHM(list, create, insert_at_head, delete_at_head, search_key, .name = "breaks-sp9",
              .summary = "lazy-sp, but one lock serves all updates");
