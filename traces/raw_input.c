#include "traces/raw_input.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/parallel.h"

static const char *temporary_directory(void) {
    const char *directory = getenv("TMPDIR");
    return directory && *directory ? directory : "/tmp";
}

/* Most traces are read once, so trouble with the copy is no error until it is needed. */
static void start_copy(raw_input *self) {
    char *path = format_string("%s/cset-XXXXXX", temporary_directory());
    self->copy = mkstemp(path);
    if (self->copy < 0)
        self->copy_error = errno;
    else
        unlink(path);
    free(path);
}

static void add_to_copy(raw_input *self, const char *bytes, size_t size) {
    for (size_t done = 0; self->copy >= 0 && done < size;) {
        ssize_t written = write(self->copy, bytes + done, size - done);
        if (written >= 0) {
            done += (size_t)written;
        } else if (errno != EINTR) {
            self->copy_error = errno;
            raw_input_forget(self);
        }
    }
}

bool raw_input_open(raw_input *self, const char *path, problem *why) {
    *self = (raw_input){.copy = -1};
    self->file = strcmp(path, "-") == 0 ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                        : open(path, O_RDONLY | O_CLOEXEC);
    struct stat about;
    if (self->file < 0 || fstat(self->file, &about) != 0)
        return FAIL(why, "cannot open: %s", strerror(errno));
    if (S_ISDIR(about.st_mode))
        return FAIL(why, "this is a directory, not a trace");
    self->start = S_ISREG(about.st_mode) ? lseek(self->file, 0, SEEK_CUR) : -1;
    if (self->start < 0)
        start_copy(self);
    return true;
}

bool raw_input_read(raw_input *self, void *bytes, size_t size, size_t *got, problem *why) {
    for (*got = 0; *got < size;) {
        ssize_t count = read(self->file, (char *)bytes + *got, size - *got);
        if (count == 0)
            break;
        if (count > 0)
            *got += (size_t)count;
        else if (errno != EINTR || stop_requested())
            return FAIL(why, "cannot read: %s", strerror(errno));
    }
    self->position += *got;
    add_to_copy(self, bytes, *got);
    return true;
}

bool raw_input_rewind(raw_input *self, problem *why) {
    if (self->start < 0 && self->copy < 0)
        return FAIL(why,
                    "some of the header follows the events, so the pipe must be read twice, and "
                    "no copy of it could be kept in %s: %s",
                    temporary_directory(), strerror(self->copy_error));
    if (self->start < 0) {
        close(self->file);
        *self = (raw_input){.file = self->copy, .copy = -1};
    }
    self->position = 0;
    return lseek(self->file, self->start, SEEK_SET) >= 0 ||
           FAIL(why, "cannot read a second time: %s", strerror(errno));
}

void raw_input_forget(raw_input *self) {
    if (self->copy >= 0)
        close(self->copy);
    self->copy = -1;
}

void raw_input_close(raw_input *self) {
    raw_input_forget(self);
    if (self->file >= 0)
        close(self->file);
}
