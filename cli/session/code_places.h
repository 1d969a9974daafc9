/* Places in the code of the session's algorithm: its files, functions and lines.
 *
 * Plain C's come from debugging information. Code written with cset.h has none that cset reads, so
 * there the text is asked: a function starts in the first column, and a thread can be found only on
 * a line that has one of cset.h's macros. */
#ifndef CLI_SESSION_CODE_PLACES_H
#define CLI_SESSION_CODE_PLACES_H

#include "cli/session/session.h"

typedef struct {
    symbol file; /* with its folder, if that is known */
    size_t line;
} code_place;

/* Of "lazy.c:31". Its line is 0 if `at` is NULL or has none. */
code_place place_at(const char *at);
/* As events have it: "lazy.c:31". */
symbol place_name(code_place place);
/* Where the thread is about to make an access, or has faulted; in a trace with no code, where it
 * last was. Its line is 0 if there is no such place. */
code_place place_of_thread(const session *current, uint32_t thread);

bool open_place(const session *current, code_place place, source_file *file, problem *why);
/* The function whose text it is in, or NULL. */
symbol function_around(const session *current, code_place place);

/* FILE:LINE, FUNCTION, or a LINE of the current thread's file. */
bool read_place(const session *current, const char *word, code_place *place, problem *why);
/* Moves it on to the first line that a thread can be seen to come to, within its function. */
bool move_to_code(const session *current, code_place *place, problem *why);

#endif
