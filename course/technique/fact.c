#include "course/technique/fact.h"

#include <string.h>

#include "base/suggest.h"
#include "base/words.h"
#include "spec/spec.h"

const fact *fact_of(fact_id id) {
#define FACT_ROW(id, ...) [id] = {__VA_ARGS__},
    static const fact table[] = {FACT_ROWS(FACT_ROW)};
    return &table[id];
}

static bool check_scope(const fact *asked, cset_structure structure, const char *spec_name,
                        problem *why) {
    const spec *named = spec_name ? spec_named(spec_name) : &set_spec;
    const struct {
        bool fits;
        const char *subject;
    } scopes[] = {
        [ON_ANYTHING] = {true, ""},
        [ON_LISTS] = {!spec_name && structure == CSET_LIST, "a list"},
        [ON_HASHES] = {!spec_name && structure == CSET_HASH, "a hash table"},
        [ON_LOCKS] = {named == &lock_spec, "a lock"},
        [ON_NO_LOCKS] = {named != &lock_spec, "anything but a lock"},
        [ON_CONTAINERS] = {!spec_name || holds_values(named), "a set, a queue or a stack"},
    };
    return scopes[asked->scope].fits ||
           FAIL(why, "%s is a fact about %s", asked->name, scopes[asked->scope].subject);
}

bool facts_parse(const char *list, cset_structure structure, const char *spec_name,
                 fact_set *chosen, problem *why) {
    word_list names = split_list(list);
    bool fine = true;
    for (size_t i = 0; fine && i < names.count; i++) {
        suggestion best = {.typed = names.items[i]};
        fact_id id = 0;
        for (; id < FACT_COUNT && strcmp(fact_of(id)->name, best.typed) != 0; id++)
            suggestion_offer(&best, fact_of(id)->name);
        fine = id < FACT_COUNT ? check_scope(fact_of(id), structure, spec_name, why)
                               : suggestion_fail(&best, "technique", NULL, why);
        *chosen |= FACT_BIT(id);
    }
    word_list_free(&names);
    return fine;
}
