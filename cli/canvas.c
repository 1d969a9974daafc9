#include "cli/canvas.h"

#include <curses.h>
#include <langinfo.h>
#include <locale.h>
#include <poll.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/parallel.h"
#include "base/signals.h"
#include "cli/common/terminal.h"

enum { WAIT_MILLISECONDS = 200, ESCAPE_MILLISECONDS = 50, FIRST_COLOUR_CODE = 30, COLOURS = 8 };
enum { REDRAW_KEY = 'L' - '@', END_KEY = 'D' - '@', DELETE_KEY = 127 };

/* One for the whole process, since readline shares its description of the terminal. */
static SCREEN *terminal;
static char *users_locale;
static bool is_coloured;

/* We write UTF-8 whatever the user's locale is. */
static void choose_unicode_locale(void) {
    static const char *const names[] = {"", "C.UTF-8", "UTF-8", "en_US.UTF-8"};
    users_locale = copy_string(setlocale(LC_CTYPE, NULL));
    for (size_t i = 0; i < COUNT_OF(names) && strcmp(nl_langinfo(CODESET), "UTF-8") != 0; i++)
        setlocale(LC_CTYPE, names[i]);
}

static void restore_locale(void) {
    setlocale(LC_CTYPE, users_locale);
    free(users_locale);
}

/* Asked for, since the REPL has its own use for SIGWINCH. */
static bool follow_size(void) {
    struct winsize size = {0};
    return ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_row && size.ws_col &&
           is_term_resized(size.ws_row, size.ws_col) && resizeterm(size.ws_row, size.ws_col) == OK;
}

bool canvas_open(problem *why) {
    if (!isatty(STDIN_FILENO) || !is_terminal(stdout))
        return FAIL(why, "it needs a terminal; 'display' redraws after each step without one");
    fflush(stdout);
    choose_unicode_locale();
    if (!terminal && !(terminal = newterm(NULL, stdout, stdin))) {
        restore_locale();
        return FAIL(why, "TERM names no terminal that ncurses knows");
    }
    defer_termination();
    refresh();
    cbreak();
    noecho();
    keypad(stdscr, true);
    timeout(WAIT_MILLISECONDS);
    set_escdelay(ESCAPE_MILLISECONDS);
    curs_set(0);
    is_coloured = has_colour(stdout) && has_colors() && start_color() == OK;
    short background = is_coloured && use_default_colors() == OK ? -1 : COLOR_BLACK;
    for (short colour = 1; is_coloured && colour < COLOURS; colour++)
        init_pair(colour, colour, background);
    follow_size();
    return true;
}

void canvas_close(void) {
    endwin();
    fflush(stdout);
    restore_locale();
    allow_termination();
}

canvas_box canvas_clear(void) {
    erase();
    return (canvas_box){0, 0, LINES, COLS};
}

/* After "\033[". */
static const char *take_colour(const char *codes) {
    for (char *end;; codes = end + 1) {
        long code = strtol(codes, &end, 10);
        if (code == 0)
            attrset(A_NORMAL);
        else if (code < FIRST_COLOUR_CODE)
            attron(code == 1 ? A_BOLD : A_DIM);
        else if (is_coloured)
            attron(COLOR_PAIR((code - FIRST_COLOUR_CODE) % COLOURS));
        if (*end != ';')
            return end + (*end != '\0');
    }
}

/* Whether the word that starts here would fit on a row of its own, but not on this one. */
static bool needs_new_row(const char *word, int column, int width) {
    char *letters = format_string("%.*s", (int)strcspn(word, " \n"), word);
    int needed = (int)display_width(letters);
    free(letters);
    return needed < width && column + needed > width;
}

int canvas_write(canvas_box box, const char *lines, int skipped, bool wraps) {
    int row = -skipped, column = 0;
    while (*lines) {
        if (lines[0] == '\033' && lines[1] == '[') {
            lines = take_colour(lines + 2);
            continue;
        }
        char letter[8] = {0};
        memcpy(letter, lines, character_at(lines).length);
        lines += strlen(letter);
        int width = *letter == '\n' ? 0 : (int)display_width(letter);
        bool breaks = wraps && *letter == ' ' && needs_new_row(lines, column + 1, box.width);
        if (*letter == '\n' || breaks || (wraps && column && column + width > box.width)) {
            row++;
            column = 0;
        }
        bool fits = column + width <= box.width;
        if (width && row >= 0 && row < box.height && box.width > 0)
            mvaddstr(box.top + row, box.left + (fits ? column : box.width - 1),
                     fits ? letter : "…");
        column += width;
    }
    return row + skipped + (column > 0);
}

canvas_box canvas_title(canvas_box box, const char *title, bool stands_out) {
    if (box.height <= 0)
        return box;
    attrset(A_DIM);
    for (int column = 0; column < box.width; column++)
        mvaddstr(box.top, box.left + column, "─");
    text words = {0};
    text_add_styled(&words, PLAIN, " %s ", title);
    attrset(stands_out ? A_REVERSE | A_BOLD : A_BOLD);
    canvas_write((canvas_box){box.top, box.left + 1, 1, box.width - 1}, text_string(&words), 0,
                 false);
    attrset(A_NORMAL);
    text_free(&words);
    return (canvas_box){box.top + 1, box.left, box.height - 1, box.width};
}

void canvas_show(void) {
    refresh();
}

static bool has_hung_up(void) {
    struct pollfd input = {.fd = STDIN_FILENO};
    return poll(&input, 1, 0) > 0;
}

int canvas_key(void) {
    static const int names[][2] = {{KEY_LEFT, PRESSED_LEFT},
                                   {KEY_RIGHT, PRESSED_RIGHT},
                                   {KEY_UP, PRESSED_UP},
                                   {KEY_BTAB, PRESSED_UP},
                                   {KEY_DOWN, PRESSED_DOWN},
                                   {KEY_PPAGE, PRESSED_PAGE_UP},
                                   {KEY_NPAGE, PRESSED_PAGE_DOWN},
                                   {KEY_ENTER, '\n'},
                                   {KEY_BACKSPACE, PRESSED_BACKSPACE},
                                   {DELETE_KEY, PRESSED_BACKSPACE},
                                   {'\b', PRESSED_BACKSPACE},
                                   {END_KEY, PRESSED_END_OF_INPUT}};
    int key = ERR;
    for (request_stop(false); key == ERR; key = getch()) {
        if (is_terminating() || has_hung_up())
            return PRESSED_END_OF_INPUT;
        if (stop_requested()) {
            request_stop(false);
            return PRESSED_INTERRUPT;
        }
        if (follow_size())
            return PRESSED_NOTHING;
    }
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (key == names[i][0])
            return names[i][1];
    if (key == REDRAW_KEY)
        clearok(curscr, true);
    return key == REDRAW_KEY || key > UINT8_MAX ? PRESSED_NOTHING : key;
}
