#include "cli/common/json.h"

#include <string.h>

#include "base/output.h"
#include "cli/common/progress.h"

bool is_standard_output(const char *path) {
    return path && strcmp(path, "-") == 0;
}

bool write_text(const char *path, const text *contents, problem *why) {
    progress_end();
    return write_file(path, text_string(contents), contents->length, why);
}

bool write_json(const char *path, cJSON *document, problem *why) {
    if (path)
        progress_end();
    return json_write_file(path, document, why);
}
