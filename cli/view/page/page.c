#include "cli/view/page/page.h"

#include <string.h>

#include "base/embedded.h"
#include "base/memory.h"
#include "cli/common/article.h"
#include "cli/common/destinations.h"
#include "cli/common/terminal.h"
#include "cli/view/page/frames.h"
#include "report/properties.h"
#include "report/status.h"

/* The page's HTML, with its style, its scripts and its data put inside. */

static const char *asset(const char *name, size_t length) {
    const embedded_file *file =
        embedded_find(intern_format("cli/assets/page/%.*s", (int)length, name));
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

static void add_document(text *to, const cJSON *data) {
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

typedef struct {
    run_source source;
    listings sources;
    cJSON *runs;
    cJSON *showings; /* what the player can open: a run, and the witness in it if there is one */
} page;

/* The first paragraph of the property's topic, which is its plain claim. */
static void add_rule(cJSON *object, const char *name) {
    const embedded_file *topic = embedded_find(intern_format("cli/assets/explain/%s.md", name));
    article parsed = article_parse(topic ? topic->bytes : "");
    ARRAY_EACH(block, &parsed.blocks)
        if (block->kind == BLOCK_PARAGRAPH && !cJSON_HasObjectItem(object, "rule"))
            json_add_string(object, "rule", text_string(&block->words));
    article_free(&parsed);
}

static void add_properties(cJSON *array, const report *shown) {
    PROPERTY_EACH(id, checked_in(shown)) {
        cJSON *object = json_append_object(array);
        json_add_string(object, "name", property_of(id)->name);
        json_add_string(object, "title", property_of(id)->title);
        add_rule(object, property_of(id)->name);
    }
}

/* Of the latest run. */
static cJSON *add_showing(page *self, size_t row) {
    cJSON *showing = json_append_object(self->showings);
    json_add_count(showing, "row", row);
    json_add_count(showing, "run", (uint64_t)cJSON_GetArraySize(self->runs) - 1);
    return showing;
}

static void add_witness(page *self, const algorithm_report *of, size_t row, property_id id) {
    cJSON *showing = add_showing(self, row);
    json_add_string(showing, "property", property_of(id)->name);
    cJSON_AddBoolToObject(showing, "fails", has_property(failures_of(of), id));
}

static cJSON *frames_of_run(page *self, const algorithm_report *of, size_t row,
                            property_set together, problem *why) {
    frame_builder *builder = frames_new(&self->sources);
    const witness *shown = NULL;
    PROPERTY_EACH(id, together) {
        shown = &of->findings[id].witness;
        frames_keep_around(builder, id, shown);
    }
    trace_consumer to = frames_consumer(builder);
    problem_set(why, "it has no events");
    coming_steps coming = {0};
    run_request wanted = {row, of, shown, &coming, frames_note_older};
    bool whole = self->source.read && self->source.read(self->source.context, wanted, &to, why);
    cJSON *run = frames_finish(builder, &coming);
    ARRAY_FREE(&coming);
    if (whole)
        return run;
    cJSON_Delete(run);
    return NULL;
}

static void add_shared_run(page *self, const algorithm_report *of, size_t row,
                           property_set together) {
    problem why;
    cJSON *run = frames_of_run(self, of, row, together, &why);
    if (run)
        cJSON_AddItemToArray(self->runs, run);
    PROPERTY_EACH(id, together) {
        if (!run) {
            print_warning("the page cannot draw the run in which %s violates %s: %s", of->name,
                          property_of(id)->name, why.message);
            cJSON_AddItemToArray(self->runs,
                                 frames_of_excerpt(&of->findings[id].witness, &self->sources));
        }
        add_witness(self, of, row, id);
    }
}

static bool in_same_run(const witness *one, const witness *other) {
    return one->trace == other->trace &&
           strcmp(one->replay ? one->replay : "", other->replay ? other->replay : "") == 0;
}

static void add_algorithm(page *self, const algorithm_report *of, size_t row) {
    property_set left = with_verdict(of, VIOLATED);
    problem ignored;
    cJSON *any_run = left ? NULL : frames_of_run(self, of, row, 0, &ignored);
    if (any_run) {
        cJSON_AddItemToArray(self->runs, any_run);
        add_showing(self, row);
    }
    while (left) {
        const witness *first = &of->findings[next_property(left, 0)].witness;
        property_set together = 0;
        PROPERTY_EACH(id, left)
            together |= in_same_run(first, &of->findings[id].witness) ? PROPERTY_BIT(id) : 0;
        add_shared_run(self, of, row, together);
        left &= ~together;
    }
}

bool write_page(const char *path, const report *shown, cJSON *judged, run_source runs,
                problem *why) {
    cJSON *data = cJSON_CreateObject();
    cJSON_AddItemToObject(data, "report", judged);
    add_properties(cJSON_AddArrayToObject(data, "properties"), shown);
    page self = {.source = runs};
    self.sources.files = cJSON_AddArrayToObject(data, "sources");
    self.runs = cJSON_AddArrayToObject(data, "runs");
    self.showings = cJSON_AddArrayToObject(data, "showings");
    for (size_t row = 0; row < shown->count; row++)
        add_algorithm(&self, &shown->items[row], row);
    listings_free(&self.sources);
    text document = {0};
    add_document(&document, data);
    cJSON_Delete(data);
    return write_and_free(path, &document, why);
}
