/* One offence against SP3, SP7, SP8 or SP9, added to a structure's sequential code.
 *
 * Include it after defining OFFENCE as the rule's number, the types `set_type` and `spot`, and
 * `parse`, `change`, `link_near` and `link_far`. */
#ifndef TESTS_ALGOS_STRUCTURES_OFFENCES_H
#define TESTS_ALGOS_STRUCTURES_OFFENCES_H

enum { FAR = 5 }; /* odd, so in the other bucket */

static bool far_key_changes(set_type *set, cset_key key) {
    bool before = search_key(set, key + FAR);
    return search_key(set, key + FAR) != before;
}

/* No link has these tags, so the store fails and changes nothing. */
#define POKE(link) CAS(link, TAGGED((node *)NULL, 7), NULL)

static cset_outcome offending_modify(set_type *set, spot *at, cset_key key, bool inserting) {
    if (OFFENCE == 7 && far_key_changes(set, key))
        return RESTART;
    change(at, key, inserting);
    if (OFFENCE == 8 && inserting)
        POKE(*link_near(at));
    if (OFFENCE == 9 && !inserting) /* a delete frees a node, so it has a store to spare */
        POKE(*link_far(set, key));
    return DONE;
}

static bool offending_update(set_type *set, cset_key key, bool inserting) {
    LOOP() {
        spot at;
        BEGIN_PARSE();
        bool found = parse(set, key, &at);
        END_PARSE();
        if (found == inserting)
            return false;

        BEGIN_MODIFY();
        cset_outcome outcome = offending_modify(set, &at, key, inserting);
        END_MODIFY(outcome);
        if (outcome == DONE)
            return true;
    }
}

static bool offending_insert(set_type *set, cset_key key) {
    return offending_update(set, key, true);
}

static bool offending_delete(set_type *set, cset_key key) {
    return offending_update(set, key, false);
}

static bool offending_search(set_type *set, cset_key key) {
    return search_key(set, key) && (OFFENCE != 3 || search_key(set, key));
}

#define OFFENDER(...)                                                                              \
    SET_ALGORITHM(set_type, CREATE, offending_insert, offending_delete, offending_search,          \
                  .structure = STRUCTURE, __VA_ARGS__)

#endif
