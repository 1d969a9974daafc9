#include "base/subprocess.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/parallel.h"
#include "base/signals.h"

enum { TICK_MILLISECONDS = 25, TICKS_TO_END = 12 };

extern char **environ; // NOLINT(readability-redundant-declaration): macOS does not declare it

word_list tool_named(const char *variable, const char *usual) {
    word_list line = split_words(getenv(variable) ? getenv(variable) : "", " ");
    if (!line.count)
        word_list_add(&line, "%s", usual);
    return line;
}

void tool_add_all(word_list *line, const char *const *words) {
    for (; words && *words; words++)
        word_list_add(line, "%s", *words);
}

static bool shares_group;
static tool_outcome latest = TOOL_DID_NOT_RUN;

void tools_share_process_group(void) {
    shares_group = true;
}

/* In a process group of its own, so that all that it starts can be stopped. Gives an errno. */
static int start(char *const *words, const int *ends, pid_t *child) {
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, shares_group ? 0 : POSIX_SPAWN_SETPGROUP);
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDERR_FILENO);
    int error = posix_spawnp(child, words[0], &actions, &attributes, words, environ);
    posix_spawn_file_actions_destroy(&actions);
    posix_spawnattr_destroy(&attributes);
    return error;
}

/* After Ctrl-C it gets SIGTERM, on which a compiler removes its files, and then SIGKILL. */
static void read_to_end(int from, pid_t child, text *printed) {
    char block[4096];
    for (int ticks_stopping = 0;;) {
        if (stop_requested() && ticks_stopping++ % TICKS_TO_END == 0)
            kill(shares_group ? child : -child, ticks_stopping == 1 ? SIGTERM : SIGKILL);
        if (ticks_stopping > TICKS_TO_END)
            return;
        if (poll(&(struct pollfd){from, POLLIN, 0}, 1, TICK_MILLISECONDS) <= 0)
            continue;
        ssize_t got = read(from, block, sizeof block);
        if (got <= 0)
            return;
        text_add_bytes(printed, block, (size_t)got);
    }
}

static int run_to_end(char *const *words, text *printed, int *status) {
    int ends[2];
    if (pipe(ends) != 0)
        return errno;
    pid_t child;
    int error = start(words, ends, &child);
    close(ends[1]);
    if (!error)
        read_to_end(ends[0], child, printed);
    close(ends[0]);
    while (!error && waitpid(child, status, 0) < 0)
        error = errno == EINTR ? 0 : errno;
    return error;
}

/* A line that quotes the source is indented, and one about a place in it starts with that place.
 * Neither is the tool's word on itself, whatever the user's file holds or is called. */
static const char *own_words(const char *line, const word_list *command) {
    const char *failed_write = strstr(line, ": fatal error: error ");
    ARRAY_EACH(word, command)
        if (word != command->items && *word && **word != '-' && strstr(line, *word) &&
            strstr(line, *word)[strlen(*word)] == ':')
            line = strstr(line, *word) + strlen(*word);
    for (const char *colon = line; (colon = strchr(colon, ':')); colon++)
        if (isdigit((unsigned char)colon[1]))
            return failed_write ? failed_write : "";
    return *line == ' ' || starts_with(line, ": In ") ? "" : line;
}

/* What the machine lacked, by the tool's account; or NULL. */
static const char *shortage_in(const char *printed, const word_list *command) {
    static const struct {
        const char *sign, *lack;
    } shortages[] = {
        {"out of memory", "memory"},
        {"memory exhausted", "memory"},
        {"Cannot allocate memory", "memory"},
        {"Killed signal terminated", "memory"},
        {"No space left on device", "disk space"},
        {"Disk quota exceeded", "disk space"},
    };
    word_list lines = split_words(printed, "\n");
    const char *lack = NULL;
    ARRAY_EACH(line, &lines)
        for (size_t i = 0; i < COUNT_OF(shortages); i++)
            if (strstr(own_words(*line, command), shortages[i].sign))
                lack = shortages[i].lack;
    word_list_free(&lines);
    return lack;
}

/* Whether a tool that failed did so because of its input. */
static bool blames_input(const word_list *line, int status, const char *printed, problem *why) {
    if (stop_requested())
        return FAIL(why, "interrupted");
    if (WIFSIGNALED(status))
        return FAIL(why, "'%s' was ended by a signal: %s", line->items[0],
                    strsignal(WTERMSIG(status)));
    const char *lack = shortage_in(printed, line);
    return !lack || FAIL(why, "'%s' ran out of %s", line->items[0], lack);
}

tool_outcome tool_run(word_list *line, text *printed, problem *why) {
    ARRAY_PUSH(line, NULL);
    size_t before = printed->length;
    int status = 0;
    defer_termination();
    int error = run_to_end(line->items, printed, &status);
    allow_termination();
    latest = TOOL_DID_NOT_RUN;
    if (error)
        problem_set(why, "cannot run '%s': %s", line->items[0], strerror(error));
    else if (!status)
        latest = TOOL_SUCCEEDED;
    else if (blames_input(line, status, text_string(printed) + before, why))
        latest = TOOL_FAILED;
    word_list_free(line);
    return latest;
}

tool_outcome take_latest_tool_outcome(void) {
    tool_outcome outcome = latest;
    latest = TOOL_DID_NOT_RUN;
    return outcome;
}
