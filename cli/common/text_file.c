#include "cli/common/text_file.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "base/encoding.h"

enum { MAX_MEBIBYTES = 64 };

static bool read_stream(FILE *file, text *contents, problem *why) {
    text_decoder decoder = {0};
    char block[4096];
    for (size_t got; (got = fread(block, 1, sizeof block, file));) {
        if (!decode_text(&decoder, block, got, contents, why))
            return false;
        if (contents->length > (size_t)MAX_MEBIBYTES << 20)
            return FAIL(why, "the file is larger than the limit of %d MB", MAX_MEBIBYTES);
    }
    if (ferror(file))
        return FAIL(why, "%s", strerror(errno));
    return !decoder_is_midway(&decoder) || FAIL(why, "the file ends inside a UTF-16 character");
}

bool read_text_file(const char *path, text *contents, problem *why) {
    bool piped = strcmp(path, "-") == 0;
    FILE *file = piped ? stdin : fopen(path, "rb");
    if (!file)
        return FAIL(why, "%s: %s", path, strerror(errno));
    bool sound = read_stream(file, contents, why) ||
                 FAIL(why, "%s: %s", piped ? "<stdin>" : path, why->message);
    if (!piped)
        fclose(file);
    return sound;
}
