#include "course/exports.h"

#include <assert.h>
#include <regex.h>
#include <string.h>
#include <yaml.h>

#include "base/words.h"

enum { MOST_GROUPS = 8, SHORTEST_CANVAS_ID = 3 };

/* Each has the name, the id and the file as its groups 1, 3 and 6, and Canvas's id of the file
 * as 5. Canvas writes no underscore before a digit in a name, and has a page for typed text or a
 * link. */
#define CANVAS_FILE "_(([0-9]+)_|text\\.html$|link\\.html$)(.*)$"
static const char *const patterns[] = {
    "^(.*)(_([0-9]+))_assignsubmission_(([a-z]+)_?)(.*)$",
    "^(.*)(())_assignsubmission_(([a-z]+)_?)(.*)$", /* Moodle's default group has no id */
    "^(LATE_)?(anon)_([0-9A-Za-z]{5})" CANVAS_FILE,
    "^([^_]+(_[^_0-9][^_]*)*)_([0-9]+)" CANVAS_FILE,
};
enum { FIRST_CANVAS_PATTERN = 2, ANONYMOUS_PATTERN = 2 };

static bool matches(size_t pattern, const char *name, symbol groups[MOST_GROUPS]) {
    static regex_t compiled[COUNT_OF(patterns)];
    static bool ready[COUNT_OF(patterns)];
    ready[pattern] =
        ready[pattern] || regcomp(&compiled[pattern], patterns[pattern], REG_EXTENDED) == 0;
    assert(ready[pattern]);
    /* In ASCII, since a name need not be valid in the locale's encoding. */
    char *plain = copy_string(name);
    for (char *each = plain; *each; each++)
        *each = (char)((unsigned char)*each > '~' ? '?' : *each);
    regmatch_t spans[MOST_GROUPS];
    bool found = regexec(&compiled[pattern], plain, MOST_GROUPS, spans, 0) == 0;
    free(plain);
    for (size_t i = 0; found && i < MOST_GROUPS; i++)
        groups[i] = intern_bytes(name + (spans[i].rm_so < 0 ? 0 : spans[i].rm_so),
                                 (size_t)(spans[i].rm_eo - spans[i].rm_so));
    return found;
}

static symbol without_ending(symbol name, const char *ending) {
    size_t kept = strlen(name) - strlen(ending);
    return strlen(name) > strlen(ending) && strcmp(name + kept, ending) == 0
               ? intern_bytes(name, kept)
               : name;
}

bool read_exported_name(const char *name, exported_name *found) {
    symbol groups[MOST_GROUPS];
    size_t pattern = 0;
    while (pattern < COUNT_OF(patterns) && !matches(pattern, name, groups))
        pattern++;
    if (pattern == COUNT_OF(patterns))
        return false;
    *found =
        (exported_name){{*groups[3] ? groups[3] : groups[1], .name = groups[1]}, .file = groups[6]};
    if (pattern < FIRST_CANVAS_PATTERN)
        return true;
    symbol on_time = without_ending(without_ending(groups[1], "_LATE"), "_late");
    bool is_anonymous = pattern == ANONYMOUS_PATTERN;
    found->owner.name = is_anonymous ? groups[2] : on_time;
    found->is_late = is_anonymous ? *groups[1] : on_time != groups[1];
    found->file_id = groups[5];
    found->file = *groups[5] ? groups[6] : groups[4];
    /* lab_1_2_ada.c is none of Canvas's. */
    return strlen(groups[3]) >= SHORTEST_CANVAS_ID || strlen(groups[5]) >= SHORTEST_CANVAS_ID;
}

const tree_entry *gradescope_metadata(const tree_entry *folder) {
    ARRAY_EACH(child, &folder->children)
        if (strcmp((*child)->name, "submission_metadata.yml") == 0)
            return *child;
    return NULL;
}

/* NULL unless it is a scalar that says something. */
static symbol scalar_of(const yaml_node_t *node) {
    return node && node->type == YAML_SCALAR_NODE && node->data.scalar.length
               ? intern((const char *)node->data.scalar.value)
               : NULL;
}

/* Ruby wrote the file, so most keys are symbols such as ":name". */
static const yaml_node_t *member_of(yaml_document_t *document, const yaml_node_t *mapping,
                                    const char *name) {
    if (!mapping || mapping->type != YAML_MAPPING_NODE)
        return NULL;
    for (const yaml_node_pair_t *pair = mapping->data.mapping.pairs.start;
         pair < mapping->data.mapping.pairs.top; pair++) {
        symbol key = scalar_of(yaml_document_get_node(document, pair->key));
        if (key && strcmp(key + (*key == ':'), name) == 0)
            return yaml_document_get_node(document, pair->value);
    }
    return NULL;
}

static student_list submitters_of(yaml_document_t *document, const yaml_node_t *described) {
    const yaml_node_t *all = member_of(document, described, "submitters");
    student_list students = {0};
    if (!all || all->type != YAML_SEQUENCE_NODE)
        return students;
    for (const yaml_node_item_t *item = all->data.sequence.items.start;
         item < all->data.sequence.items.top; item++) {
        const yaml_node_t *each = yaml_document_get_node(document, *item);
        student found = {scalar_of(member_of(document, each, "sid")),
                         .name = scalar_of(member_of(document, each, "name"))};
        found.id = found.id ? found.id : scalar_of(member_of(document, each, "email"));
        found.id = found.id ? found.id : found.name;
        if (found.id)
            ARRAY_PUSH(&students, found);
    }
    return students;
}

static bool index_document(yaml_document_t *document, gradescope_index *index, problem *why) {
    const yaml_node_t *top = yaml_document_get_root_node(document);
    if (!top || top->type != YAML_MAPPING_NODE)
        return FAIL(why, "it lists no submissions");
    for (const yaml_node_pair_t *pair = top->data.mapping.pairs.start;
         pair < top->data.mapping.pairs.top; pair++) {
        symbol folder = scalar_of(yaml_document_get_node(document, pair->key));
        const yaml_node_t *described = yaml_document_get_node(document, pair->value);
        if (folder)
            ARRAY_PUSH(index, (gradescope_entry){folder, submitters_of(document, described)});
    }
    return true;
}

bool read_gradescope_index(const tree_entry *metadata, gradescope_index *index, problem *why) {
    yaml_parser_t parser;
    yaml_document_t document;
    if (metadata->trouble || !yaml_parser_initialize(&parser))
        return FAIL(why, "%s", metadata->trouble ? metadata->trouble : "out of memory");
    yaml_parser_set_input_string(&parser, (const unsigned char *)text_string(&metadata->contents),
                                 metadata->contents.length);
    bool parsed = yaml_parser_load(&parser, &document) ||
                  FAIL(why, "line %zu: %s", parser.problem_mark.line + 1, parser.problem);
    bool read = parsed && index_document(&document, index, why);
    if (parsed)
        yaml_document_delete(&document);
    yaml_parser_delete(&parser);
    return read;
}

void gradescope_index_free(gradescope_index *index) {
    ARRAY_EACH(each, index)
        ARRAY_FREE(&each->students);
    ARRAY_FREE(index);
}

/* `gh classroom clone` names the folder after the assignment. In another, repositories that were
 * cloned by hand still start alike. */
size_t classroom_prefix(const tree_entry *folder) {
    symbol assignment = without_ending(folder->name, "-submissions");
    symbol prefix = assignment != folder->name ? intern_format("%s-", assignment) : NULL;
    const char *first = NULL;
    size_t folders = 0, prefixed = 0, repositories = 0, shared = 0;
    ARRAY_EACH(each, &folder->children) {
        if (!(*each)->is_folder)
            continue;
        const char *name = (*each)->name;
        shared = folders++ ? shared : strlen(first = name);
        while (shared && (first[shared - 1] != '-' || strncmp(first, name, shared) != 0))
            shared--;
        prefixed += prefix && starts_with(name, prefix);
        repositories += (*each)->is_repository;
    }
    if (prefixed)
        return prefixed == folders ? strlen(prefix) : 0;
    return folders > 1 && repositories == folders ? shared : 0;
}
