/* new: a file to start one's own algorithm from. */
#include <ctype.h>
#include <string.h>
#include <sys/stat.h>

#include "base/files.h"
#include "base/output.h"
#include "base/source_file.h"
#include "cli/command.h"
#include "cli/common/terminal.h"
#include "engine/registry.h"
#include "frontend/user_file.h"

static bool is_variant(const source_file *file) {
    ARRAY_EACH(line, &file->lines) {
        if (starts_with(*line, "#include \"") && strstr(*line, ".c\""))
            return true;
    }
    return false;
}

/* Without its guard. False, with nothing added, if the line includes no family's header. */
static bool add_header(text *out, const char *line) {
    if (!starts_with(line, "#include \"") || strstr(line, "cset"))
        return false;
    const char *name = strchr(line, '"') + 1;
    source_file header;
    if (!source_built_in(intern_bytes(name, strcspn(name, "\"")), &header))
        return false;
    size_t first = 0, end = header.lines.count;
    while (first < end && !starts_with(header.lines.items[first], "#ifndef"))
        first++;
    bool whole = first + 5 < end;
    for (size_t i = first + 3; whole && i + 2 < end; i++)
        text_add(out, "%s\n", header.lines.items[i]);
    source_free(&header);
    return whole;
}

static void add_name(text *out, const char *path) {
    const char *stem = base_name(path);
    for (; stem < strrchr(path, '.'); stem++)
        text_add(out, "%c", isalnum((unsigned char)*stem) || *stem == '_' ? *stem : '-');
}

/* Replaces the string that follows `.member = `, which may be in several pieces. */
static void set_member(text *code, const char *member, const char *value) {
    char *start = strstr(code->bytes, "_ALGORITHM(");
    start = start ? strstr(start, member) : NULL;
    if (!start)
        return;
    start += strlen(member);
    const char *end = start;
    while (end[strspn(end, " \n")] == '"') {
        for (end = strchr(end, '"') + 1; *end && *end != '"'; end++)
            end += *end == '\\';
        end += *end == '"';
    }
    char *rest = copy_string(end);
    code->length = (size_t)(start - code->bytes);
    if (end != start)
        text_add(code, " %s", value);
    text_add_string(code, rest);
    free(rest);
}

static text starting_point(const source_file *parent, const char *parent_name, const char *path) {
    text name = {0}, code = {0};
    text_add_string(&name, "\"");
    add_name(&name, path);
    text_add_string(&name, "\"");
    text_add(&code,
             "/* Your own algorithm, begun as a copy of %s.\n"
             " *\n"
             " * 'cset verify FILE' checks it, 'use FILE' steps through it, and 'reload' picks up\n"
             " * your edits. cset(3), or 'cset source cset.h', tells what the macros do.\n"
             " */\n\n",
             parent_name);
    ARRAY_EACH(line, &parent->lines) {
        if (is_variant(parent) || !add_header(&code, *line))
            text_add(&code, "%s\n", *line);
    }
    set_member(&code, ".name =", text_string(&name));
    set_member(&code, ".flaw =", "NULL");
    text_free(&name);
    return code;
}

static bool check_new_path(const char *path, problem *why) {
    struct stat about;
    const char *ending = strrchr(path, '.');
    if (!ending || strcmp(ending, ".c") != 0)
        return FAIL(why, "the name must end in .c, as in 'new mylist.c'");
    return lstat(path, &about) != 0 || FAIL(why, "%s exists already, and is left as it is", path);
}

static bool read_parent(const cset_algorithm *parent, source_file *file, problem *why) {
    return (algorithm_path(parent) ? source_on_disk : source_built_in)(parent->file, file) ||
           FAIL(why, "cannot read %s", parent->file);
}

static void tell_next(const char *path) {
    text word = {0};
    script_add_word(&word, path);
    print_safe("  wrote %s; edit it, then: verify %s\n", path, text_string(&word));
    text_free(&word);
}

static bool copy_algorithm(const session *current, const char *from, const char *path, text *code,
                           problem *why) {
    const cset_algorithm *parent = resolve_algorithm(current, from, why);
    source_file file;
    if (!parent || !read_parent(parent, &file, why))
        return false;
    if (!parent->plain)
        *code = starting_point(&file, parent->name, path);
    for (size_t i = 0; parent->plain && i < file.lines.count; i++)
        text_add(code, "%s\n", file.lines.items[i]);
    source_free(&file);
    return true;
}

static bool draft_adapter(const char *source, const char *path, text *code, problem *why) {
    text said = {0};
    bool drafted = draft_user_adapter(source, path, code, &said, why);
    print_compiler_messages(&said);
    return drafted;
}

static exit_status run_new(session *current, const arguments *given, problem *why) {
    const char *path = given->words.items[0];
    const char *from = flag_value(given, "--from"), *source = flag_value(given, "--for");
    if (from && source)
        return REFUSE(why, "--from copies an algorithm and --for drafts an adapter; choose one");
    text code = {0};
    bool written = check_new_path(path, why) &&
                   (source ? draft_adapter(source, path, &code, why)
                           : copy_algorithm(current, from ? from : "glock", path, &code, why)) &&
                   write_file(path, code.bytes, code.length, why);
    text_free(&code);
    if (written)
        tell_next(path);
    return written ? STATUS_FINE : STATUS_BAD_INPUT;
}

COMMAND(new, .name = "new", .group = GROUP_STRUCTURE, .rank = 95, .usage = "FILE",
        .summary = "write a .c file to start your own algorithm from",
        .help = "The file is a working copy of a built-in algorithm. Give its path wherever a\n"
                "command takes ALG. cset(3) describes its macros. 'new' never replaces a file.\n"
                "\n"
                "With --for it writes an adapter instead: a few lines that call your plain C.\n"
                "You need one if cset cannot tell your functions by their names; see\n"
                "cset-plain(7).\n",
        .examples = "new mylist.c\nnew mylist.c --from lazy\nnew adapter.c --for list.c\n",
        .flags = FLAGS(FLAG("--from", "ALG", ARG_ALGORITHM, "the algorithm to copy (glock)"),
                       FLAG("--for", "FILE", ARG_FILE, "draft an adapter for this plain C file")),
        .takes = {ARG_FILE}, .least = 1, .most = 1, .run = run_new);
