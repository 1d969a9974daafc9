#include "base/embedded.h"

#include <string.h>

const embedded_file *embedded_find(const char *path) {
    size_t length = strlen(path);
    for (const embedded_file *file = embedded_files; file->path; file++) {
        size_t whole = strlen(file->path);
        if (whole < length || strcmp(file->path + whole - length, path) != 0)
            continue;
        if (whole == length || file->path[whole - length - 1] == '/')
            return file;
    }
    return NULL;
}
