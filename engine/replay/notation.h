/* Keys, operations and schedules as users type them and witnesses print them.
 *
 * Parsers ignore letter case and stray spaces, and append to their result only if all is well. */
#ifndef ENGINE_REPLAY_NOTATION_H
#define ENGINE_REPLAY_NOTATION_H

#include "base/text.h"
#include "engine/weak/weak_access.h"

#define TO_THE_END UINT64_MAX

/* `3A`, `A`, or `A*` if `steps` is TO_THE_END. With a choice for each step: `A:flush`, `2A:old`,
 * `A:old3`, `A:fail`, `A:old:fail`. */
typedef struct {
    uint32_t thread;
    uint64_t steps;
    step_choice choice;
} turn;
typedef ARRAY(turn) schedule;

/* "1 2 3" or "1,2,3", each within ±LARGEST_INTEGER. There may be none. */
bool parse_keys(const char *words, key_list *keys, problem *why);
/* Whether it may go into a queue or a stack, which `kind` names. */
bool check_added_value(const char *kind, cset_key value, problem *why);
/* Also by the synonyms remove, contains and find. NULL if the algorithm has no such operation. */
const cset_operation *parse_operation_name(const cset_algorithm *algorithm, const char *name,
                                           problem *why);
/* "insert 2, delete 3"; "insert 1 2" and "insert 1, 2" are two inserts. At least one. */
bool parse_program(const cset_algorithm *algorithm, const char *words, program *operations,
                   problem *why);
/* "A", "AA" or "main", below MAX_THREADS. */
bool parse_thread(const char *name, uint32_t *thread, problem *why);
/* "3A 2B A B*". */
bool parse_schedule(const char *words, schedule *turns, problem *why);

void print_operation(text *to, operation op);
void print_program(text *to, const operation *operations, size_t count);
void print_turn(text *to, turn one);
void print_schedule(text *to, const schedule *turns);

/* These add to the last turn if that is the same thread's, with the same choice. */
void schedule_add(schedule *turns, turn next);
void schedule_add_step(schedule *turns, uint32_t thread);

#endif
