#include "cli/session/subjects.h"

#include "cli/view/claims.h"
#include "engine/registry.h"

/* In the order in which each answers a fault of those before. */
static const char *const usual_lists[] = {
    "seq",           "glock",         "glock-free-search",
    "glock-version", "fine",          "hand-over-hand",
    "optimistic",    "lazy-textbook", "lazy",
    "lazy-sp",       "vbl",           "pugh",
    "harris",        "harris-sp",     "michael",
};

bool is_built_in(const cset_algorithm *algorithm) {
    return algorithm_named(algorithm->name) == algorithm;
}

static void add_subject(subject_list *subjects, const cset_algorithm *algorithm,
                        const char *use_as) {
    ARRAY_EACH(earlier, subjects)
        if (earlier->algorithm == algorithm)
            return;
    ARRAY_PUSH(subjects, (comparison_subject){algorithm, use_as});
}

static void add_built_in(subject_list *subjects, const char *name) {
    add_subject(subjects, algorithm_named(name), name);
}

static bool is_in_table4(const cset_algorithm *algorithm) {
    const claim *said = is_built_in(algorithm) ? claim_about(algorithm->name) : NULL;
    return said && said->year;
}

static bool add_named(const session *current, const char *word, bool table4, subject_list *subjects,
                      problem *why) {
    const cset_algorithm *algorithm = resolve_algorithm(current, word, why);
    if (!algorithm)
        return false;
    if (!is_set_structure(algorithm->structure))
        return FAIL(why, "%s is not a set, so the ten properties do not apply", algorithm->name);
    if (table4 && !is_in_table4(algorithm))
        return FAIL(why, "%s has no row in Table 4; leave out --table4", word);
    add_subject(subjects, algorithm, is_built_in(algorithm) ? algorithm->name : word);
    return true;
}

static void add_all(subject_list *subjects, bool flawed) {
    for (size_t i = 0; i < algorithm_count(); i++) {
        const cset_algorithm *algorithm = algorithm_at(i);
        if (is_set_structure(algorithm->structure) && (algorithm->flaw != NULL) == flawed)
            add_subject(subjects, algorithm, algorithm->name);
    }
}

bool choose_subjects(const session *current, const arguments *given, subject_list *subjects,
                     problem *why) {
    bool all = flag_given(given, "--all"), table4 = flag_given(given, "--table4");
    if (all && table4)
        return FAIL(why, "--table4 has its own 24 rows, so it does not go with --all");
    ARRAY_EACH(word, &given->words)
        if (!add_named(current, *word, table4, subjects, why))
            return false;
    if (all) {
        add_all(subjects, false);
        add_all(subjects, true);
    } else if (subjects->count == 0 && table4) {
        for (size_t i = 0; table4_row(i); i++)
            add_built_in(subjects, table4_row(i)->name);
    } else if (subjects->count == 0) {
        for (size_t i = 0; i < COUNT_OF(usual_lists); i++)
            add_built_in(subjects, usual_lists[i]);
    }
    return true;
}
