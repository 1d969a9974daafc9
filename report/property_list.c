#include "report/property_list.h"

#include <string.h>
#include <strings.h>

#include "base/suggest.h"
#include "base/words.h"
#include "report/property_table.h"

static const struct {
    const char *name;
    property_set members;
} families[] = {
    {"SP", SP_PROPERTIES},
    {"progress", PROGRESS_PROPERTIES},
    {"deadlock", PROPERTY_BIT(DEADLOCK_FREEDOM)},
    {"livelock", PROPERTY_BIT(LIVELOCK_FREEDOM)},
    {"memory", PROPERTY_BIT(MEMORY_SAFETY)},
    {"serializability", SERIAL_PROPERTIES},
    {"base-points", BASE_POINT_PROPERTIES | PROPERTY_BIT(LINEARIZABILITY)},
};

/* "SP2-SP5", or nothing. */
static property_set range_named(char *word) {
    char *dash = strchr(word, '-');
    if (!dash)
        return 0;
    property_id first = SP1;
    property_id last = SP1;
    *dash = '\0';
    bool named = property_named(word, &first) && property_named(dash + 1, &last);
    *dash = '-';
    return named && first <= last && last <= SP10 ? PROPERTY_BIT(last + 1) - PROPERTY_BIT(first)
                                                  : 0;
}

static property_set set_named(char *word, property_set all) {
    property_id id = SP1;
    if (property_named(word, &id))
        return PROPERTY_BIT(id);
    if (strcasecmp(word, "all") == 0)
        return all;
    for (size_t i = 0; i < COUNT_OF(families); i++)
        if (strcasecmp(word, families[i].name) == 0)
            return families[i].members;
    return range_named(word);
}

static bool refuse_name(const char *word, problem *why) {
    suggestion best = {.typed = word};
    for (size_t id = 0; id < PROPERTY_COUNT; id++)
        suggestion_offer(&best, property_of((property_id)id)->name);
    return suggestion_fail(&best, "property", "try SP1 to SP10, linearizability or all", why);
}

bool properties_parse(const char *list, property_set all, property_set *chosen, problem *why) {
    word_list words = split_list(list);
    property_set named = 0;
    bool fine = words.count > 0 || FAIL(why, "the list of properties is empty; try SP1,SP6 or all");
    for (size_t i = 0; fine && i < words.count; i++) {
        property_set more = set_named(words.items[i], all);
        fine = more != 0 || refuse_name(words.items[i], why);
        named |= more;
    }
    word_list_free(&words);
    if (fine)
        *chosen |= named;
    return fine;
}
