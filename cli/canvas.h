/* The whole terminal as a grid of characters, and its keys: all that cset takes from ncurses.
 *
 * Text comes as the commands print it, already safe, with the colour codes of terminal.h. Between
 * canvas_open and canvas_close, nothing else may write to the terminal. */
#ifndef CLI_CANVAS_H
#define CLI_CANVAS_H

#include "base/text.h"

typedef struct {
    int top, left, height, width;
} canvas_box;

/* Any other key is its character. */
enum {
    PRESSED_NOTHING = -16, /* the terminal has another size */
    PRESSED_INTERRUPT,
    PRESSED_END_OF_INPUT, /* or a signal asks the program to end */
    PRESSED_LEFT,
    PRESSED_RIGHT,
    PRESSED_UP,
    PRESSED_DOWN,
    PRESSED_PAGE_UP,
    PRESSED_PAGE_DOWN,
    PRESSED_BACKSPACE,
    PRESSED_ESCAPE = 27,
};

bool canvas_open(problem *why);
void canvas_close(void);

/* Starts a new picture, and gives all the room that there is. */
canvas_box canvas_clear(void);
/* Leaves out the first `skipped` rows. A line that is too long is cut, unless it `wraps`. Tells how
 * many rows all of the text takes. */
int canvas_write(canvas_box box, const char *lines, int skipped, bool wraps);
/* A rule with a title in the box's first row. Gives the rest of the box. */
canvas_box canvas_title(canvas_box box, const char *title, bool stands_out);
void canvas_show(void);
/* Shows the picture, and waits. Beyond ASCII, a key comes as the bytes of its UTF-8. */
int canvas_key(void);

#endif
