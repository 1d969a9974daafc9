/* A first name and a surname, changed together and read apart: regular, and not linearizable.
 *
 * Lev-Ari et al., "On Correctness of Data Structures under Reads-Write Concurrency", Fig. 6. Names
 * are numbers here, and both start as 0.
 *
 * The lock keeps writers apart; readers take none. Each reader sees the person before or after a
 * rename, but one can see the new first name and a later one the old surname.
 */
#include "cset.h"

typedef struct {
    SHARED(cset_key) first_name, surname;
    cset_lock writers;
} person;
DESCRIBE(person, first_name, surname, writers);

static person *create(void) {
    return NEW(person);
}

static cset_result rename_person(void *root, cset_key name) {
    person *who = root;
    LOCK(who->writers);
    WRITE(who->first_name, name); /* the flaw: readers see this store, and then the next */
    WRITE(who->surname, name);
    UNLOCK(who->writers);
    return NO_RESULT;
}

static cset_result first_name(void *root, cset_key unused) {
    (void)unused;
    person *who = root;
    cset_key name = READ(who->first_name);
    BASE_CONDITION(READ(who->first_name) == name);
    return INTEGER_RESULT(name);
}

static cset_result surname(void *root, cset_key unused) {
    (void)unused;
    person *who = root;
    cset_key name = READ(who->surname);
    BASE_CONDITION(READ(who->surname) == name);
    return INTEGER_RESULT(name);
}

OBJECT_ALGORITHM(person, create, .name = "full-name",
                 .operations = OPERATIONS({"rename", rename_person, .takes_key = true},
                                          {"first-name", first_name, .read_only = true},
                                          {"surname", surname, .read_only = true}),
                 .summary = "two names that change in two stores: regular, not linearizable",
                 .paper = "Lev-Ari et al., On Correctness of Data Structures under Reads-Write "
                          "Concurrency",
                 .flaw = "a reader can see the new first name, and a later one the old surname");
