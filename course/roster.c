#include "course/roster.h"

#include <errno.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#include "base/characters.h"
#include "base/map.h"

enum { LONGEST_LABEL = 200, MOST_VERSIONS = 4 };

typedef struct {
    const lab *of;
    const roster_options *options;
    roster *made;
} roll_call;

/* The submissions of one folder. */
typedef struct {
    const tree_entry *folder; /* NULL for the arguments */
    symbol section;           /* what its students' ids start with: "" or "monday/" */
    size_t first;             /* in the roster */
    map by_owner;             /* to one more than a place in the roster */
} class_folder;

symbol file_name_for(const char *path) {
    text name = {0};
    for (const char *each = path; *each && name.length < LONGEST_LABEL;) {
        character next = character_at(each);
        if (!is_printable(next) || strchr("/%", *each) || (each == path && *each == '.'))
            text_add(&name, "%%%02X", (unsigned char)*each++);
        else
            text_add_bytes(&name, each, next.length), each += next.length;
    }
    symbol whole = intern(text_string(&name));
    text_free(&name);
    return whole;
}

/* Telling a student from a class. */

/* An archive that cannot be read may hold one. */
static size_t count_answers(const lab *of, const tree_entry *top) {
    size_t count = top->is_folder ? top->trouble != NULL : is_answer(of, top);
    ARRAY_EACH(child, &top->children)
        count += count_answers(of, *child);
    return count;
}

static const tree_entry *only_subfolder(const tree_entry *folder) {
    return folder->children.count == 1 && folder->children.items[0]->is_folder
               ? folder->children.items[0]
               : NULL;
}

static bool is_export(const tree_entry *folder) {
    size_t exported = 0;
    ARRAY_EACH(child, &folder->children)
        exported += read_exported_name((*child)->name, &(exported_name){0});
    return 2 * exported > folder->children.count || gradescope_metadata(folder) ||
           classroom_prefix(folder);
}

static bool holds_export(const tree_entry *folder) {
    return is_export(folder) || (only_subfolder(folder) && holds_export(only_subfolder(folder)));
}

/* As "old", "list_v2.c" or "src" does, and no student's name. */
static bool names_a_version(const char *name) {
    static const char *const words[] = {
        "old",  "new",   "bak",     "backup", "copy",     "draft", "final", "fixed",
        "v",    "try",   "attempt", "orig",   "src",      "test",  "tests", "main",
        "part", "start", "starter", "build",  "solution", "lab",   "hw",    "adapter"};
    word_list parts = split_words(name, "-_. 0123456789");
    bool found = false;
    ARRAY_EACH(part, &parts)
        for (size_t i = 0; i < COUNT_OF(words); i++)
            found |= strcasecmp(*part, words[i]) == 0;
    word_list_free(&parts);
    return found;
}

/* A file's name that other folders have too is the task's, and not a student's. */
static bool recurs(const tree_list *neighbours, const tree_entry *file) {
    ARRAY_EACH(other, neighbours)
        ARRAY_EACH(child, &(*other)->children)
            if (*child != file && !file->is_folder && (*child)->name == file->name)
                return true;
    return false;
}

/* Whether it holds the work of several students. */
static bool is_section(const lab *of, const tree_entry *folder, const tree_list *neighbours) {
    if (holds_export(folder) || folder->is_repository)
        return holds_export(folder);
    size_t answers = 0, versions = 0, other_folders = 0;
    const tree_entry *last = NULL;
    bool has_named = false;
    ARRAY_EACH(each, &folder->children) {
        if (!count_answers(of, *each))
            continue;
        last = *each;
        bool is_named = is_named_for_lab(of, last->name);
        bool is_version = is_named || names_a_version(last->name) || recurs(neighbours, last);
        answers++;
        versions += is_version;
        other_folders += last->is_folder && !is_version;
        has_named |= is_named;
    }
    if (answers <= 1)
        return last && last->is_folder && is_section(of, last, &folder->children);
    return answers > MOST_VERSIONS || (2 * versions < answers && (!has_named || other_folders));
}

/* The only argument is a class, unless it is plainly one student's. */
static bool is_class(const roll_call *self, const tree_entry *folder) {
    if (holds_export(folder) || self->options->is_one_student)
        return holds_export(folder);
    size_t answers = count_answers(self->of, folder);
    if (answers != 1)
        return answers ? !folder->is_archive || is_section(self->of, folder, &(tree_list){0})
                       : folder->children.count > 0;
    bool is_archive = folder->is_archive, has_own = false, has_others = false;
    while (is_archive && only_subfolder(folder))
        folder = only_subfolder(folder);
    ARRAY_EACH(each, &folder->children) {
        const tree_entry *child = *each;
        bool is_own = is_named_for_lab(self->of, child->name) ||
                      (child->is_folder && names_a_version(child->name));
        has_own |= is_own && count_answers(self->of, child);
        has_others |= child->is_folder && !is_own;
    }
    return !has_own && !folder->is_repository && (!is_archive || has_others);
}

/* Gathering files. */

static void skip(const roll_call *self, const tree_entry *entry, const char *reason) {
    ARRAY_PUSH(&self->made->skipped, (skipped_file){entry->path, intern(reason)});
}

static symbol joined(symbol folder, symbol name) {
    return *folder ? intern_format("%s/%s", folder, name) : name;
}

/* An archive leaves no trace in a place, unless it has neighbours. */
static void add_files(submission *to, const tree_entry *entry, symbol place) {
    if (!entry->is_folder || entry->trouble)
        ARRAY_PUSH(&to->files, (handed_file){entry, .place = *place ? place : entry->name});
    ARRAY_EACH(child, &entry->children)
        add_files(to, *child,
                  (*child)->is_archive && entry->children.count == 1
                      ? place
                      : joined(place, (*child)->name));
}

static submission *add_submission(const roll_call *self, student owner, symbol path) {
    submission made = {.path = path};
    ARRAY_PUSH(&made.students, owner);
    ARRAY_PUSH(&self->made->submissions, made);
    return &ARRAY_LAST(&self->made->submissions);
}

static submission *submission_of(const roll_call *self, class_folder *in, student owner, symbol key,
                                 symbol path) {
    map_entry *known = map_put(&in->by_owner, symbol_number(key));
    if (!known->number) {
        add_submission(self, owner, path);
        known->number = self->made->submissions.count;
    }
    return &self->made->submissions.items[known->number - 1];
}

/* hw_2026_10_ada.c and hw_2026_10_bob.c only look like Canvas's, where each file has its own id. */
static bool shares_file_id(const roll_call *self, const class_folder *in, const tree_entry *file,
                           const exported_name *said) {
    if (!in->folder || !said->file_id || !count_answers(self->of, file))
        return false;
    size_t prefix = strlen(file->name) - strlen(said->file);
    ARRAY_EACH(other, &in->folder->children)
        if (*other != file && strncmp((*other)->name, file->name, prefix) == 0 &&
            count_answers(self->of, *other))
            return true;
    return false;
}

static bool add_exported(const roll_call *self, class_folder *in, const tree_entry *entry) {
    exported_name said;
    if (!read_exported_name(entry->name, &said) || shares_file_id(self, in, entry, &said))
        return false;
    submission *to = submission_of(
        self, in, said.owner, intern_format("%s/%s", said.owner.id, said.owner.name), entry->path);
    to->is_late |= said.is_late;
    add_files(to, entry, entry->is_folder && !to->files.count ? intern("") : said.file);
    if (!entry->is_folder)
        ARRAY_LAST(&to->files).is_numbered = said.file_id;
    return true;
}

/* What an instructor keeps beside the class's files. */
static bool is_nobodys(const lab *of, const tree_entry *file) {
    static const char *const endings[] = {".h",   ".inc", ".def", ".md",   ".csv", ".xlsx", ".yml",
                                          ".log", ".sh",  ".o",   ".json", ".db",  ".ini"};
    if (of->kind != LAB_CODE && has_ending(file->name, ".json"))
        return false;
    for (size_t i = 0; i < COUNT_OF(endings); i++)
        if (has_ending(file->name, endings[i]))
            return true;
    return !strchr(file->name, '.') || strcasecmp(stem_of_name(file->name), "readme") == 0;
}

static bool is_output(const roll_call *self, const tree_entry *entry) {
    for (size_t i = 0; entry->on_disk && i < COUNT_OF(self->options->outputs); i++)
        if (entry->is_folder && same_file(identify_file(entry->path), self->options->outputs[i]))
            return true;
    return is_grading_output(entry);
}

static void add_class(const roll_call *self, const tree_entry *folder, symbol section);

static void add_by_name(const roll_call *self, class_folder *in, const tree_entry *entry,
                        size_t prefix) {
    bool is_plain_folder = entry->is_folder && !entry->is_archive;
    symbol name = is_plain_folder ? entry->name + prefix : stem_of_name(entry->name);
    symbol id = intern_format("%s%s", in->section, name);
    student owner = {
        id, .label = entry->is_folder ? id : intern_format("%s%s", in->section, entry->name)};
    submission *to = in->folder ? submission_of(self, in, owner, id, entry->path)
                                : add_submission(self, owner, entry->path);
    to->is_argument = !in->folder && !entry->is_folder;
    to->keeps_path = to->is_argument && !self->options->is_for_students;
    add_files(to, entry, entry->is_folder && !to->files.count ? intern("") : entry->name);
}

/* A loose file may include a header that lies beside it. */
static void share_leftover(const roll_call *self, const class_folder *in, const tree_entry *file) {
    bool is_included = false;
    for (size_t i = in->first; i < self->made->submissions.count; i++) {
        submission *each = &self->made->submissions.items[i];
        bool is_wanted = false;
        ARRAY_EACH(own, &each->files)
            is_wanted |= strstr(text_string(&own->entry->contents), file->name) != NULL;
        if (is_wanted && file->is_read)
            ARRAY_PUSH(&each->files, (handed_file){file, file->name, .is_shared = true});
        is_included |= is_wanted && file->is_read;
    }
    if (!is_included)
        skip(self, file, "it is no student's");
}

static const gradescope_entry *entry_for(const gradescope_index *index, symbol folder) {
    ARRAY_EACH(each, index)
        if (each->folder == folder && each->students.count)
            return each;
    return NULL;
}

/* Those whom it lists get a row even if their folder is missing. */
static void add_gradescope(const roll_call *self, const tree_entry *folder,
                           const gradescope_index *index) {
    ARRAY_EACH(listed, index) {
        if (!listed->students.count)
            continue;
        submission *to = add_submission(self, listed->students.items[0],
                                        intern_format("%s/%s", folder->path, listed->folder));
        for (size_t i = 1; i < listed->students.count; i++)
            ARRAY_PUSH(&to->students, listed->students.items[i]);
        ARRAY_EACH(child, &folder->children)
            if ((*child)->name == listed->folder)
                add_files(to, *child, intern(""));
    }
}

static void add_member_of_class(const roll_call *self, class_folder *in, const tree_entry *entry,
                                const tree_list *neighbours) {
    bool in_export = in->folder && is_export(in->folder);
    if (add_exported(self, in, entry))
        return;
    if (!entry->is_folder || in_export || !is_section(self->of, entry, neighbours)) {
        add_by_name(self, in, entry, in->folder ? classroom_prefix(in->folder) : 0);
        return;
    }
    symbol name = entry->is_archive ? stem_of_name(entry->name) : entry->name;
    add_class(self, entry, intern_format("%s%s/", in->section, name));
}

static void add_class(const roll_call *self, const tree_entry *folder, symbol section) {
    class_folder in = {folder, is_export(folder) ? "" : section,
                       .first = self->made->submissions.count};
    if (folder->trouble) {
        submission *rest = add_submission(self, (student){.id = folder->name}, folder->path);
        ARRAY_PUSH(&rest->files, (handed_file){folder, .place = folder->name});
    }
    const tree_entry *metadata = gradescope_metadata(folder), *inner = only_subfolder(folder);
    if (inner && is_section(self->of, inner, &folder->children) && !is_export(folder)) {
        add_class(self, inner, section);
        return;
    }
    gradescope_index index = {0};
    problem why;
    if (metadata && !read_gradescope_index(metadata, &index, &why))
        skip(self, metadata, why.message);
    add_gradescope(self, folder, &index);
    tree_list leftovers = {0};
    ARRAY_EACH(child, &folder->children) {
        const tree_entry *each = *child;
        if (each == metadata || entry_for(&index, each->name))
            continue;
        if (is_output(self, each))
            skip(self, each, "grading writes it");
        else if (!each->is_folder && is_nobodys(self->of, each) &&
                 !read_exported_name(each->name, &(exported_name){0}))
            ARRAY_PUSH(&leftovers, *child);
        else
            add_member_of_class(self, &in, each, &folder->children);
    }
    ARRAY_EACH(each, &leftovers)
        share_leftover(self, &in, *each);
    ARRAY_FREE(&leftovers);
    gradescope_index_free(&index);
    map_free(&in.by_owner);
}

/* Labels. */

static symbol label_of(const student *who) {
    if (who->name && who->name != who->id)
        return file_name_for(intern_format("%s_%s", who->name, who->id));
    return file_name_for(who->label ? who->label : who->id);
}

static void settle_names(roster *self) {
    map ids = {0}, labels = {0};
    ARRAY_EACH(each, &self->submissions)
        map_put(&ids, symbol_number(each->students.items[0].id))->number++;
    ARRAY_EACH(each, &self->submissions)
        ARRAY_EACH(who, &each->students) {
            /* Such as two files named lazy.c. */
            if (!who->name && map_put(&ids, symbol_number(who->id))->number > 1)
                who->label = who->id = each->path;
            symbol wanted = who->label = label_of(who);
            for (unsigned n = 2; map_put(&labels, symbol_number(who->label))->number++; n++)
                who->label = intern_format("%s-%u", wanted, n);
        }
    map_free(&ids);
    map_free(&labels);
}

/* A shell's `*.c` names a student's code, and not the headers that were renamed with it. */
static void add_renamed_headers(const roll_call *self, class_folder *in, const tree_entry *file) {
    exported_name own, said;
    word_list paths = {0};
    if (!file->is_folder && read_exported_name(file->name, &own))
        list_folder(intern_format("%.*s.", (int)(base_name(file->path) - file->path), file->path),
                    &paths, &(problem){0});
    ARRAY_EACH(path, &paths) {
        if (!has_ending(*path, ".h") || !read_exported_name(base_name(*path), &said) ||
            said.owner.id != own.owner.id)
            continue;
        bool is_known = false;
        ARRAY_EACH(tree, &self->made->trees)
            is_known |= strcmp((*tree)->name, base_name(*path)) == 0;
        if (is_known)
            continue;
        ARRAY_PUSH(&self->made->trees, tree_read(*path));
        add_exported(self, in, ARRAY_LAST(&self->made->trees));
    }
    word_list_free(&paths);
}

static bool read_trees(char *const *paths, size_t count, roster *self, problem *why) {
    for (size_t i = 0; i < count; i++) {
        struct stat about;
        if (stat(paths[i], &about) != 0)
            return FAIL(why, "%s: %s", paths[i], strerror(errno));
        bool is_repeated = false;
        for (size_t k = 0; k < i; k++)
            is_repeated |= strcmp(paths[k], paths[i]) == 0;
        if (!is_repeated)
            ARRAY_PUSH(&self->trees, tree_read(paths[i]));
    }
    return true;
}

bool roster_read(const lab *of, char *const *paths, size_t count, const roster_options *options,
                 roster *self, problem *why) {
    roll_call call = {of, options, self};
    if (!read_trees(paths, count, self, why))
        return false;
    class_folder arguments = {.section = ""};
    count = self->trees.count;
    for (size_t i = 0; i < count; i++) {
        const tree_entry *each = self->trees.items[i];
        if (count > 1 || !each->is_folder)
            add_member_of_class(&call, &arguments, each, &self->trees);
        else if (add_exported(&call, &arguments, each))
            continue;
        else if (is_class(&call, each))
            add_class(&call, each, "");
        else
            add_by_name(&call, &arguments, each, 0);
        add_renamed_headers(&call, &arguments, each);
    }
    if (!self->submissions.count)
        add_by_name(&call, &arguments, self->trees.items[0], 0);
    map_free(&arguments.by_owner);
    ARRAY_EACH(each, &self->submissions)
        submission_plan(of, each);
    settle_names(self);
    return true;
}

void roster_free(roster *self) {
    ARRAY_EACH(each, &self->submissions)
        submission_free(each);
    ARRAY_EACH(each, &self->trees)
        tree_free(*each);
    ARRAY_FREE(&self->submissions);
    ARRAY_FREE(&self->skipped);
    ARRAY_FREE(&self->trees);
}
