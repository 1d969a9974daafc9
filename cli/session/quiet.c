#include "cli/session/quiet.h"

#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

#include "base/parallel.h"

typedef struct {
    int kept[2]; /* standard output and error */
    bool was_stopped;
} silence;

/* An earlier Ctrl-C stopped the search whose findings these commands now replay. */
static silence hush(void) {
    silence before = {{-1, -1}, stop_requested()};
    request_stop(false);
    fflush(NULL);
    int nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC);
    for (int i = 0; i < 2 && nowhere >= 0; i++) {
        before.kept[i] = fcntl(STDOUT_FILENO + i, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
        if (before.kept[i] >= 0)
            dup2(nowhere, STDOUT_FILENO + i);
    }
    if (nowhere >= 0)
        close(nowhere);
    return before;
}

static bool speak_again(silence before, exit_status status) {
    fflush(NULL);
    for (int i = 0; i < 2; i++)
        if (before.kept[i] >= 0) {
            dup2(before.kept[i], STDOUT_FILENO + i);
            close(before.kept[i]);
        }
    request_stop(before.was_stopped || stop_requested());
    return status != STATUS_BAD_INPUT;
}

bool run_line_quietly(session *current, const char *line, problem *why) {
    silence before = hush();
    return speak_again(before, command_run_line(current, line, why));
}

bool run_words_quietly(session *current, size_t count, char *const *words, problem *why) {
    silence before = hush();
    return speak_again(before, command_run(current, count, words, why));
}
