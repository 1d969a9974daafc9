#include "base/subprocess.h"

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/parallel.h"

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

/* Gives an errno. */
static int start(char *const *words, const int *ends, pid_t *child) {
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDERR_FILENO);
    int error = posix_spawnp(child, words[0], &actions, NULL, words, environ);
    posix_spawn_file_actions_destroy(&actions);
    return error;
}

static int run_to_end(char *const *words, text *printed, int *status) {
    int ends[2];
    if (pipe(ends) != 0)
        return errno;
    pid_t child;
    int error = start(words, ends, &child);
    close(ends[1]);
    char block[4096];
    for (ssize_t got; !error && (got = read(ends[0], block, sizeof block)) > 0;)
        text_add_bytes(printed, block, (size_t)got);
    close(ends[0]);
    return !error && waitpid(child, status, 0) < 0 ? errno : error;
}

tool_outcome tool_run(word_list *line, text *printed, problem *why) {
    ARRAY_PUSH(line, NULL);
    int status = 0;
    int error = run_to_end(line->items, printed, &status);
    if (error)
        problem_set(why, "cannot run '%s': %s", line->items[0], strerror(error));
    else if (status && stop_requested())
        problem_set(why, "interrupted");
    word_list_free(line);
    if (error || (status && stop_requested()))
        return TOOL_DID_NOT_RUN;
    return status ? TOOL_FAILED : TOOL_SUCCEEDED;
}
