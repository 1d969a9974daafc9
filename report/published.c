#include "report/published.h"

#include <stdlib.h>
#include <string.h>

#include "report/status.h"

static const published_verdicts table4[] = {
    {"pugh", "3* 6 8", 1990, "list", "locking"},
    {"pugh-skiplist", "3 6 8", 1990, "skip list", "locking"},
    {"valois", "8 9", 1995, "list", "lock-free"},
    {"harris", "1 3", 2001, "list", "lock-free"},
    {"michael", "1* 3", 2002, "list", "lock-free"},
    {"java-hash", "6 8* 9", 2003, "hash table", "locking"},
    {"fraser-skiplist", "1 3 8*", 2003, "skip list", "lock-free"},
    {"cow-list", "2* 3* 4 5 6* 9", 2004, "list", "locking"},
    {"cow-hash", "2* 4* 5* 6*", 2004, "hash table", "locking"},
    {"lazy", "6", 2005, "list", "locking"},
    {"tbb-hash", "1 2 3* 5* 6* 9*", 2006, "hash table", "locking"},
    {"herlihy-skiplist", "none", 2007, "skip list", "locking"},
    {"bronson-bst", "2 3* 8* 9*", 2010, "BST", "locking"},
    {"ellen-bst", "8* 10", 2010, "BST", "lock-free"},
    {"howley-bst", "1* 3* 4 5 8* 10", 2012, "BST", "lock-free"},
    {"drachsler-bst", "3* 8 9*", 2014, "BST", "locking"},
    {"natarajan-bst", "none", 2014, "BST", "lock-free"},
    {"versioned", "none", 2015, "list", "locking"},
    {"clht", "3", 2015, "hash table", "locking"},
    {"bst-tk", "none", 2015, "BST", "locking"},
    {"optik-global", "7 9", 2016, "list", "locking"},
    {"optik", "none", 2016, "list", "locking"},
    {"optik-hash", "none", 2016, "hash table", "locking"},
    {"optik-skiplist", "none", 2016, "skip list", "locking"},
};

/* From its sections 5 to 7.1. */
static const published_verdicts in_prose[] = {
    {.name = "glock", .violates = "1 2 3 5 6 9"},
    {.name = "glock-free-search", .violates = "2 3 5 6 9"},
    {.name = "glock-version", .violates = "3 7 9"},
    {.name = "fine", .violates = "none"},
    {.name = "lazy-sp", .violates = "none"},
    {.name = "harris-sp", .violates = "none"},
};

static const published_verdicts *find_among(const published_verdicts *claims, size_t count,
                                            const char *name) {
    for (size_t i = 0; i < count; i++)
        if (strcmp(claims[i].name, name) == 0)
            return &claims[i];
    return NULL;
}

const published_verdicts *published_about(const char *name) {
    const published_verdicts *row = find_among(table4, COUNT_OF(table4), name);
    return row ? row : find_among(in_prose, COUNT_OF(in_prose), name);
}

const published_verdicts *table4_row(size_t index) {
    return index < COUNT_OF(table4) ? &table4[index] : NULL;
}

static property_set listed(const char *numbers, bool only_starred) {
    property_set set = 0;
    for (char *end; *numbers >= '1' && *numbers <= '9'; numbers = end + strspn(end, "* ")) {
        long number = strtol(numbers, &end, 10);
        if (!only_starred || *end == '*')
            set |= PROPERTY_BIT(SP1 + number - 1);
    }
    return set;
}

property_set published_violations(const published_verdicts *of) {
    return listed(of->violates, false);
}

property_set inferred_violations(const published_verdicts *of) {
    return listed(of->violates, true);
}

property_set disagreements(const algorithm_report *row) {
    property_set claimed = published_violations(published_about(row->name));
    return (with_verdict(row, VIOLATED) & SP_PROPERTIES & ~claimed) |
           (with_verdict(row, HELD) & claimed);
}
