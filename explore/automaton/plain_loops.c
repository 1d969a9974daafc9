#include "explore/automaton/plain_loops.h"

#include <string.h>

#include "base/map.h"

/* The first lap is left out, since its stack may still hold what earlier runs left there. */
enum { MAX_LAPS_COMPARED = 8, FARTHEST_LOOK_BACK = 2000, ALWAYS_COMPARED_DEPTH = 256 };

typedef struct {
    const position *at[MAX_LAPS_COMPARED + 2]; /* the arrival, then the earlier laps */
    uint64_t stacks[MAX_LAPS_COMPARED + 2];
    size_t count;
} stack_laps;

static bool same_operand(operand one, operand other) {
    return one.base == other.base && one.rest == other.rest;
}

static bool same_request(const position *one, const position *other) {
    return one->at == other->at && one->action == other->action &&
           same_operand(one->address, other->address) && same_operand(one->value, other->value) &&
           same_operand(one->expect, other->expect);
}

/* A reference that no register holds is dead, since a LOOP inside has forgotten it. */
static uint64_t hash_stack(const code_cursor *now) {
    cset_variable stack = runner_stack(now->code);
    uint64_t hash = stack.size;
    for (size_t offset = 0; offset + sizeof(cset_word) <= stack.size; offset += sizeof(cset_word)) {
        cset_word word;
        memcpy(&word, (const char *)stack.start + offset, sizeof word);
        bool dead = is_address(word) && !cursor_register_of(now, word);
        hash = hash_more(hash, (uint64_t)(dead ? HEAP_BASE : word));
    }
    return hash;
}

static void note_stack(const code_cursor *now, const position *at, void *context) {
    stack_laps *found = context;
    for (size_t lap = 0; lap < found->count; lap++)
        if (found->at[lap] == at)
            found->stacks[lap] = hash_stack(now);
}

/* A comparison replays the whole path, so a long path that has not closed is tried ever more
 * rarely. A cycle can be closed at any of its positions. */
static bool is_worth_comparing(uint32_t depth) {
    uint32_t interval = 1;
    while (depth / interval >= ALWAYS_COMPARED_DEPTH)
        interval *= 4;
    return depth % interval == 0;
}

const position *find_plain_loop(code_cursor *now, const position *arrival) {
    if (!is_worth_comparing(arrival->origin->depth))
        return NULL;
    stack_laps found = {.at = {arrival}, .count = 1};
    const position *earlier = arrival->origin->recalled;
    for (size_t looked = 0;
         earlier && found.count < COUNT_OF(found.at) && looked < FARTHEST_LOOK_BACK; looked++) {
        if (same_request(earlier, arrival))
            found.at[found.count++] = earlier;
        earlier = earlier->origin->recalled;
    }
    if (--found.count < 2 || !cursor_replay(now, arrival, note_stack, &found))
        return NULL;
    for (size_t lap = 1; lap < found.count; lap++)
        if (found.stacks[lap] == found.stacks[0])
            return found.at[lap];
    return NULL;
}
