#include "cli/view/page/document.h"

#include <string.h>

#include "base/embedded.h"
#include "base/memory.h"

static const char *asset(const char *name, size_t length) {
    char *path = format_string("cli/assets/page/%.*s", (int)length, name);
    const embedded_file *file = embedded_find(path);
    free(path);
    return file ? file->bytes : "";
}

/* Inside a script element only "<" can start markup. JSON has it only in strings, where it can be
 * escaped, and has indentation only outside them. */
static void add_data(text *to, const cJSON *data) {
    text json = {0};
    text_add_json(&json, data);
    for (const char *rest = text_string(&json); *rest;) {
        size_t plain = strcspn(rest, "<\n");
        text_add_bytes(to, rest, plain);
        rest += plain;
        text_add_string(to, *rest == '<' ? "\\u003c" : "");
        rest += *rest == '<' ? 1 : strspn(rest, "\n ");
    }
    text_free(&json);
}

static bool add_inlined(text *to, const char *line, const char *opening, const char *element) {
    if (strncmp(line, opening, strlen(opening)) != 0)
        return false;
    const char *name = line + strlen(opening);
    text_add(to, "<%s>\n%s</%s>\n", element, asset(name, strcspn(name, "\"")), element);
    return true;
}

void add_document(text *to, const cJSON *data) {
    static const char data_opening[] = "<script type=\"application/json\" id=\"data\">";
    size_t length;
    for (const char *line = asset("page.html", strlen("page.html")); *line; line += length) {
        length = strcspn(line, "\n") + 1;
        if (strncmp(line, data_opening, strlen(data_opening)) == 0) {
            text_add_string(to, data_opening);
            add_data(to, data);
            text_add_string(to, "</script>\n");
        } else if (!add_inlined(to, line, "<link rel=\"stylesheet\" href=\"", "style") &&
                   !add_inlined(to, line, "<script src=\"", "script")) {
            text_add_bytes(to, line, length);
        }
    }
}
