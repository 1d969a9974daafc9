#include "frontend/cset_h/hidden_state.h"

#include <ctype.h>
#include <fnmatch.h>
#include <string.h>

#include "base/subprocess.h"

/* Of a line of `nm -f sysv -l`, where a tab and the place may follow the section. */
enum { NAME, VALUE, CLASS, TYPE, SIZE, LINE, SECTION, PLACE, COLUMNS };

static const char harmless[] =
    "cset_* mem* bcmp bzero strlen strcmp strncmp strchr abs labs llabs ffs* qsort bsearch sqrt "
    "pow log log2 floor ceil snprintf abort raise fflush stdout stderr __std*p __assert* "
    "__stack_chk_* __chkstk* *tls_get_addr __*[sdt]i[234] _GLOBAL_OFFSET_TABLE_";

static const struct {
    const char *patterns, *advice;
} advice[] = {
    {"*rand* getentropy", "so a run could not be repeated; derive the choice from the key, or "
                          "use HEIGHT_OF"},
    {"*alloc free posix_memalign", "whose memory the simulator cannot see; use NEW and RETIRE"},
    {"pthread_* sem_* mtx_* thrd_* *sleep sched_yield __atomic* __aarch64_*",
     "which the simulator cannot schedule; use LOCK, CAS and WAIT"},
    {"exit _exit _Exit quick_exit", "which would end cset itself; use ASSERT"},
    {"*", "which may have state that the simulator cannot see or undo"},
};

static bool matches_any(const char *patterns, const char *name) {
    word_list each = split_list(patterns);
    bool found = false;
    ARRAY_EACH(pattern, &each)
        found |= fnmatch(*pattern, name, 0) == 0;
    word_list_free(&each);
    return found;
}

static char *trimmed(char *cell) {
    cell += strspn(cell, " ");
    for (size_t length = strlen(cell); length && cell[length - 1] == ' ';)
        cell[--length] = '\0';
    return cell;
}

static bool split_row(char *line, char *cells[COLUMNS]) {
    for (int column = 0; column < COLUMNS; column++) {
        if (!line && column < PLACE)
            return false;
        cells[column] = line ? trimmed(strsep(&line, column < PLACE ? "|\t" : "\n")) : NULL;
    }
#ifdef __APPLE__
    cells[NAME] += cells[NAME][0] == '_';
#endif
    return true;
}

static bool is_writable(char *const cells[COLUMNS]) {
    return cells[CLASS][0] && strchr("bdcgsv", tolower((unsigned char)cells[CLASS][0])) &&
           !matches_any(".data.rel.ro* .rodata* .init_array* .fini_array* __const __cstring",
                        cells[SECTION]) &&
           !matches_any(".* ltmp* l_* $*", cells[NAME]);
}

/* gcc calls a function's own variable "count.0", and clang "insert.count". */
static const char *plain_name(char *name) {
    char *dot = strrchr(name, '.');
    if (dot && isdigit((unsigned char)dot[1]))
        *dot = '\0';
    return name;
}

static bool check_symbol(char *const cells[COLUMNS], const char *source, problem *why) {
    const char *slash = cells[PLACE] ? strrchr(cells[PLACE], '/') : NULL;
    const char *place = slash ? slash + 1 : source;
    if (is_writable(cells))
        return FAIL(why,
                    "%s: hidden state: '%s' is a static or global variable, which the simulator "
                    "cannot see or undo; keep it in a node, or make it const",
                    place, plain_name(cells[NAME]));
    if (!strchr("Uw", cells[CLASS][0]) || matches_any(harmless, cells[NAME]))
        return true;
    size_t row = 0;
    while (!matches_any(advice[row].patterns, cells[NAME]))
        row++;
    return FAIL(why, "%s: hidden state: it calls %s, %s", place, cells[NAME], advice[row].advice);
}

bool check_no_hidden_state(const char *object, const char *source, problem *why) {
    word_list line = tool_named("NM", "nm");
    tool_add_all(&line, (const char *const[]){"-f", "sysv", object, NULL});
#ifndef __APPLE__
    word_list_add(&line, "-l");
#endif
    text table = {0};
    tool_outcome outcome = tool_run(&line, &table, why);
    if (outcome != TOOL_SUCCEEDED)
        problem_set(why, "cannot check %s for hidden state: %s", source,
                    outcome == TOOL_FAILED ? text_string(&table) : why->message);
    bool clean = outcome == TOOL_SUCCEEDED;
    for (char *rest = table.bytes, *cells[COLUMNS]; clean && rest;)
        if (split_row(strsep(&rest, "\n"), cells))
            clean = check_symbol(cells, source, why);
    text_free(&table);
    return clean;
}
