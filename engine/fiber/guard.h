/* Turns a crash or an endless loop in an algorithm into a call, so that the program lives on. */
#ifndef ENGINE_FIBER_GUARD_H
#define ENGINE_FIBER_GUARD_H

enum { GUARD_TICKS_PER_SECOND = 100 };

/* Gets each fatal signal, and SIGVTALRM for each tick of this thread's processor time. It returns
 * if the signal is none of its business, and a fatal one then takes its usual course. */
typedef void guard_handler(int signal, const void *address, const void *instruction);

/* Guards the calling thread until it ends, which then calls `at_thread_end`. Cheap to repeat;
 * every call passes the same functions. */
void guard_this_thread(guard_handler *handler, void (*at_thread_end)(void));

/* Takes the signals back from whoever has claimed them since, such as a test framework. */
void guard_catch_signals(void);

#endif
