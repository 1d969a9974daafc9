/* From the word that a user types for an algorithm to the algorithm. */
#include "cli/session/session.h"

#include <strings.h>

#include "cli/common/suggest.h"
#include "engine/registry.h"
#include "frontend/user_file.h"

const cset_algorithm *resolve_algorithm(const session *self, const char *word, problem *why) {
    if (!word) {
        if (!session_algorithm(self))
            problem_set(why, "name an algorithm, such as lazy; 'algorithms' lists them");
        return session_algorithm(self);
    }
    if (is_user_path(word))
        return load_user_algorithm(word, NULL, why);
    if (session_algorithm(self) && strcasecmp(session_algorithm(self)->name, word) == 0)
        return session_algorithm(self);
    suggestion best = {.typed = word};
    for (size_t i = 0; i < algorithm_count(); i++) {
        if (strcasecmp(algorithm_at(i)->name, word) == 0)
            return algorithm_at(i);
        suggestion_offer(&best, algorithm_at(i)->name);
    }
    suggestion_fail(&best, "algorithm", "'algorithms' lists them", why);
    return NULL;
}
