#include "cli/common/progress.h"

#include <pthread.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/characters.h"
#include "base/parallel.h"
#include "cli/common/terminal.h"

enum { BAR_CELLS = 20, USUAL_COLUMNS = 80 };
static const double FIRST_DELAY = 0.4, LATER_DELAY = 0.1;

static pthread_mutex_t guard = PTHREAD_MUTEX_INITIALIZER;
static double next_drawing; /* 0 while no work runs */
static bool drawn;

static void add_bar(text *line, double done) {
    done = done < 1 ? done : 1;
    for (int cell = 0; cell < BAR_CELLS; cell++)
        text_add_string(line, cell < (int)(done * BAR_CELLS) ? "█" : "░");
    text_add(line, " %3d%%  ", (int)(done * 100));
}

/* A line that wrapped could not be erased. */
static void cut_to_fit(text *line) {
    struct winsize window = {0};
    bool known = ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col > 0;
    size_t columns = known ? window.ws_col : USUAL_COLUMNS;
    while (display_width(text_string(line)) >= columns) {
        do
            line->length--;
        while (!character_at(line->bytes + line->length).valid);
        line->bytes[line->length] = '\0';
    }
}

static void draw(double done, const char *words) {
    text line = {0};
    if (done >= 0)
        add_bar(&line, done);
    text_add_safe(&line, words);
    cut_to_fit(&line);
    fprintf(stderr, "\r%s\033[K", text_string(&line));
    text_free(&line);
    drawn = true;
}

static bool is_due(void) {
    double now = clock_seconds();
    if (next_drawing == 0)
        next_drawing = now + FIRST_DELAY;
    if (now < next_drawing)
        return false;
    next_drawing = now + LATER_DELAY;
    return is_terminal(stderr);
}

void progress_show(double done, const char *format, ...) {
    if (pthread_mutex_trylock(&guard) != 0)
        return;
    if (is_due()) {
        text words = {0};
        TEXT_ADD_ARGUMENTS(&words, format);
        draw(done, text_string(&words));
        text_free(&words);
    }
    pthread_mutex_unlock(&guard);
}

void progress_end(void) {
    pthread_mutex_lock(&guard);
    if (drawn)
        fputs("\r\033[K", stderr);
    drawn = false;
    next_drawing = 0;
    pthread_mutex_unlock(&guard);
}
