#include "base/suggest.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

enum { LONGEST_NAME = 64, SHORTEST_PREFIX = 3, SHORT_WORD = 4, LONG_WORD = 7 };

static size_t least(size_t one, size_t other) {
    return one < other ? one : other;
}

static bool same_letter(char one, char other) {
    return tolower((unsigned char)one) == tolower((unsigned char)other);
}

/* Insertions, deletions, substitutions and swaps of neighbours. */
static size_t edit_distance(const char *from, const char *to) {
    size_t rows = strnlen(from, LONGEST_NAME), columns = strnlen(to, LONGEST_NAME);
    size_t cost[LONGEST_NAME + 1][LONGEST_NAME + 1];
    for (size_t i = 0; i <= rows; i++) {
        for (size_t j = 0; j <= columns; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            cost[i][j] = least(least(cost[i - 1][j], cost[i][j - 1]) + 1,
                               cost[i - 1][j - 1] + !same_letter(from[i - 1], to[j - 1]));
            if (i > 1 && j > 1 && same_letter(from[i - 1], to[j - 2]) &&
                same_letter(from[i - 2], to[j - 1]))
                cost[i][j] = least(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    }
    return cost[rows][columns];
}

/* Whether the two differ in just one place, which in a short word makes another word. */
static bool differ_in_one_letter(const char *one, const char *other) {
    size_t differing = 0;
    for (; *one && *other; one++, other++)
        differing += !same_letter(*one, *other);
    return !*one && !*other && differing == 1;
}

void suggestion_offer(suggestion *best, const char *name) {
    size_t length = strlen(best->typed);
    size_t tolerated = length < 4 ? 1 : 2 + length / 8;
    if (best->slips_only) {
        tolerated = length < SHORTEST_PREFIX ? 0 : length < LONG_WORD ? 1 : 2;
        if (!same_letter(*best->typed, *name) && !same_letter(*best->typed, name[*name != '\0']))
            return;
        if (length <= SHORT_WORD && differ_in_one_letter(best->typed, name))
            return;
    }
    size_t distance = edit_distance(best->typed, name);
    if (length >= SHORTEST_PREFIX && strncasecmp(best->typed, name, length) == 0)
        distance = least(distance, tolerated);
    if (distance <= tolerated && (!best->nearest || distance < best->distance)) {
        best->nearest = name;
        best->distance = distance;
    }
}

bool suggestion_fail(const suggestion *best, const char *kind, const char *hint, problem *why) {
    if (best->nearest)
        return FAIL(why, "unknown %s '%.80s'; did you mean '%s'?", kind, best->typed,
                    best->nearest);
    return FAIL(why, "unknown %s '%.80s'%s%s", kind, best->typed, hint ? "; " : "",
                hint ? hint : "");
}
