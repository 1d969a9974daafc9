#include "course/submission.h"

#include <ctype.h>
#include <errno.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "base/c_tokens.h"
#include "base/characters.h"
#include "base/embedded.h"
#include "base/files.h"
#include "base/output.h"
#include "course/archive.h"
#include "course/resemblance.h"
#include "frontend/plain_c/bind/directives.h"

enum { MOST_ATTEMPTS = 8, MOST_INCLUDED = 200, MOST_LISTED = 12 };

/* Files are set out this far down, so that "../list.h" has a place in the scratch folder. */
static const char DEPTH[] = "work/1/2/3", TOO_HIGH[] = "../../../..";

/* Names. */

static bool has_answer_ending(const lab *of, const char *name) {
    return of->kind == LAB_CODE ? has_ending(name, ".c")
                                : has_ending(name, ".json") || has_ending(name, ".cset");
}

static symbol without_txt(const char *name) {
    return intern_bytes(name, strlen(name) - (has_ending(name, ".txt") ? strlen(".txt") : 0));
}

symbol stem_of_name(const char *name) {
    if (archive_ending(name))
        return intern_bytes(name, strlen(name) - archive_ending(name));
    symbol bare = without_txt(name);
    const char *dot = strrchr(bare, '.');
    bool is_ours = has_ending(bare, ".c") || has_ending(bare, ".json") || has_ending(bare, ".cset");
    return dot && (is_ours || !has_ending(name, ".txt")) ? intern_bytes(bare, (size_t)(dot - bare))
                                                         : bare;
}

/* "lazy.c" for Canvas's "lazy-2.c", and for a browser's "lazy (2).c". */
static symbol without_number(const char *path) {
    const char *name = base_name(path), *dot = strrchr(name, '.');
    const char *end = dot ? dot : name, *start = end - (end > name && end[-1] == ')');
    const char *digits_end = start;
    while (start > name && digits_end - start < 2 && isdigit((unsigned char)start[-1]))
        start--;
    const char *opening = digits_end == end ? "-" : " (";
    if (start == digits_end || (size_t)(start - name) <= strlen(opening) ||
        !starts_with(start - strlen(opening), opening))
        return intern(path);
    return intern_format("%.*s%s", (int)(start - strlen(opening) - path), path, end);
}

bool is_named_for_lab(const lab *of, const char *name) {
    return strcasecmp(stem_of_name(base_name(name)), of->name) == 0;
}

/* The path `name`, as seen from the file at `from`. Any ".." that is left comes first. */
static symbol place_beside(const char *from, const char *name) {
    word_list parts =
        split_words(intern_format("%.*s%s", (int)(base_name(from) - from), from, name), "/");
    text place = {0};
    size_t depth = 0;
    ARRAY_EACH(part, &parts) {
        bool goes_up = strcmp(*part, "..") == 0;
        if (goes_up && depth) {
            size_t last = (size_t)(base_name(place.bytes) - place.bytes);
            place.bytes[place.length = last ? last - 1 : 0] = '\0';
            depth--;
        } else if (strcmp(*part, ".") != 0) {
            text_add(&place, "%s%s", place.length ? "/" : "", *part);
            depth += !goes_up;
        }
    }
    symbol whole = intern(text_string(&place));
    text_free(&place);
    word_list_free(&parts);
    return whole;
}

/* The other way round: how the file at `from` would name the one at `place`. */
static symbol way_between(const char *from, const char *place) {
    size_t shared = 0;
    for (size_t i = 0; from[i] && from[i] == place[i]; i++)
        shared = from[i] == '/' ? i + 1 : shared;
    symbol way = intern(place + shared);
    for (const char *letter = from + shared; *letter; letter++)
        way = *letter == '/' ? intern_format("../%s", way) : way;
    return way;
}

/* What a file is. */

/* Parts of a name that show the function to be an operation. "" is part of any. */
static const char *operation_words(const lab *of) {
    static const char *const by_spec[][2] = {{"set", "insert add"},
                                             {"queue", "enq push put add"},
                                             {"stack", "push"},
                                             {"counter", "inc"},
                                             {"lock", "acquire lock"}};
    for (size_t i = 0; i < COUNT_OF(by_spec); i++)
        if (strcmp(of->spec ? of->spec : "set", by_spec[i][0]) == 0)
            return by_spec[i][1];
    return "";
}

/* Sets of names, by their numbers. Each entry points at its name. */
typedef struct {
    map defined, called;
} function_names;

static void find_functions(const tree_entry *file, function_names *to) {
    c_token_list tokens = c_tokens_of(text_string(&file->contents), file->name);
    ARRAY_EACH(each, &tokens) {
        if (each->kind != C_TOKEN_WORD || !c_token_is(each + 1, "(") ||
            c_token_is(each, "if for while switch"))
            continue;
        map *names = c_token_is(c_token_after(each + 1), "{") ? &to->defined : &to->called;
        map_put(names, symbol_number(each->spelling))->pointer = (void *)each->spelling;
    }
    ARRAY_FREE(&tokens);
}

static void function_names_free(function_names *self) {
    map_free(&self->defined);
    map_free(&self->called);
}

static bool uses_our_header(const tree_entry *file) {
    return strstr(text_string(&file->contents), "_ALGORITHM(");
}

static bool defines_operations(const lab *of, const tree_entry *file) {
    function_names names = {0};
    find_functions(file, &names);
    word_list words = split_words(operation_words(of), " ");
    bool found = uses_our_header(file);
    MAP_EACH(each, &names.defined) {
        symbol name = each->pointer;
        found |= !words.count || starts_with(name, "cset_");
        ARRAY_EACH(word, &words)
            found |= strcasestr(name, *word) && !strcasestr(name, "test");
    }
    word_list_free(&words);
    function_names_free(&names);
    return found;
}

bool is_grading_output(const tree_entry *file) {
    const char *contents = text_string(&file->contents);
    if (has_ending(file->name, ".txt")) {
        const char *end = contents + strcspn(contents, "\n"), *colon = end;
        while (colon > contents && *colon != ':')
            colon--;
        return starts_with(colon, ": not graded\n") ||
               (starts_with(colon, ": ") && isdigit((unsigned char)colon[2]) &&
                starts_with(colon + strspn(colon, ":. of0123456789"), "points\n"));
    }
    cJSON *document = has_ending(file->name, ".json") ? cJSON_Parse(contents) : NULL;
    bool ours = json_member(document, "grades") || json_member(document, "extra_data");
    cJSON_Delete(document);
    return ours;
}

bool is_answer(const lab *of, const tree_entry *file) {
    return file->is_read && has_answer_ending(of, without_txt(file->name)) &&
           !is_grading_output(file) && (of->kind != LAB_CODE || defines_operations(of, file));
}

/* Planning. */

static const handed_file *file_at(const handed_files *files, symbol place) {
    ARRAY_EACH(each, files)
        if (each->place == place)
            return each;
    return NULL;
}

static void restore_name(const lab *of, submission *self, handed_file *file) {
    symbol own = without_txt(file->place);
    if (!has_answer_ending(of, own) && !has_ending(own, ".h"))
        own = file->place;
    if (file->is_numbered && !is_named_for_lab(of, own))
        own = without_number(own);
    if (file->entry->is_read && !file_at(&self->files, own))
        file->place = own;
}

/* As a file system that ignores case would, or a platform that has renamed or flattened files. */
static const handed_file *file_like(const submission *self, const char *name,
                                    const tree_entry *but) {
    const char *wanted = strrchr(name, '\\') ? strrchr(name, '\\') + 1 : base_name(name);
    const handed_file *found = NULL;
    ARRAY_EACH(each, &self->files) {
        const char *own = base_name(each->place);
        if (each->entry == but || !each->entry->is_read)
            continue;
        if (strcmp(own, wanted) == 0)
            return each;
        if (!found &&
            (strcasecmp(without_number(own), wanted) == 0 ||
             strcasecmp(own, without_number(wanted)) == 0 || strcasecmp(own, wanted) == 0))
            found = each;
    }
    return found;
}

static handed_file load_from_disk(submission *self, symbol path) {
    if (!is_file(path) || archive_ending(path))
        return (handed_file){0};
    ARRAY_PUSH(&self->loaded, tree_read(path));
    return (handed_file){ARRAY_LAST(&self->loaded), .is_shared = true};
}

static symbol path_beside(const tree_entry *file, const char *name) {
    return intern_format("%.*s%s", (int)(base_name(file->path) - file->path), file->path, name);
}

/* Its entry is NULL if the compiler is to find it, or to say that it is missing. */
static handed_file find_included(const lab *of, submission *self, const handed_file *from,
                                 const char *name) {
    const handed_file *handed = file_at(&self->files, place_beside(from->place, name));
    handed_file found = handed ? *handed : (handed_file){0};
    if (!found.entry && from->entry->on_disk)
        found = load_from_disk(self, path_beside(from->entry, name));
    bool is_built_in = embedded_find(name) && (strchr(name, '/') || has_ending(name, ".c"));
    if (!found.entry && !is_built_in && (handed = file_like(self, name, from->entry)))
        found = *handed;
    if (!found.entry && has_ending(name, ".h"))
        found = load_from_disk(self, intern_format("%s/%s", of->folder, base_name(name)));
    found.place = place_beside(from->place, name);
    return found;
}

static bool attempt_reads(const attempt *self, const tree_entry *file) {
    ARRAY_EACH(each, &self->files)
        if (each->entry == file)
            return true;
    return false;
}

static void add_with_includes(const lab *of, submission *self, handed_file file, attempt *to) {
    ARRAY_PUSH(&to->files, file);
    for (size_t i = to->files.count - 1; of->kind == LAB_CODE && i < to->files.count; i++) {
        handed_file from = to->files.items[i];
        word_list names = files_named_in(text_string(&from.entry->contents));
        ARRAY_EACH(name, &names) {
            if (**name == '/' || to->files.count >= MOST_INCLUDED ||
                file_at(&to->files, place_beside(from.place, *name)))
                continue;
            handed_file found = find_included(of, self, &from, *name);
            if (found.entry)
                ARRAY_PUSH(&to->files, found);
        }
        word_list_free(&names);
    }
}

/* A .c file that defines a function which the attempt calls and lacks, and none that it has. */
static const handed_file *find_helper(const submission *self, const attempt *which) {
    function_names had = {0};
    ARRAY_EACH(each, &which->files)
        find_functions(each->entry, &had);
    const handed_file *found = NULL;
    ARRAY_EACH(each, &self->files) {
        if (found || !has_ending(each->place, ".c") || attempt_reads(which, each->entry))
            continue;
        function_names offered = {0};
        find_functions(each->entry, &offered);
        bool helps = false, clashes = false;
        MAP_EACH(name, &offered.defined) {
            helps |= map_find(&had.called, name->key) != NULL;
            clashes |= map_find(&had.defined, name->key) || strcmp(name->pointer, "main") == 0;
        }
        found = helps && !clashes ? each : NULL;
        function_names_free(&offered);
    }
    function_names_free(&had);
    return found;
}

static attempt attempt_of(const lab *of, submission *self, handed_file answer) {
    attempt made = {.earned = grade_new(of, answer.entry->path)};
    add_with_includes(of, self, answer, &made);
    const handed_file *helper;
    while (of->kind == LAB_CODE && !uses_our_header(answer.entry) &&
           made.files.count < MOST_INCLUDED && (helper = find_helper(self, &made))) {
        text_add(&made.directives, "// cset: sources \"%s\"\n",
                 way_between(answer.place, helper->place));
        add_with_includes(of, self, *helper, &made);
    }
    return made;
}

static void attempt_free(attempt *self) {
    ARRAY_FREE(&self->files);
    text_free(&self->directives);
    grade_free(&self->earned);
}

typedef enum {
    NOT_TRIED,
    BY_ENDING,   /* it has no operations, which the compiler's or the binder's words will show */
    BY_CONTENTS, /* C in lazy.txt */
    AS_ANSWER,
    AS_THE_ANSWER,
} answer_rank;

static answer_rank rank_of(const lab *of, const submission *self, const handed_file *file) {
    const tree_entry *entry = file->entry;
    if (self->is_argument)
        return entry->is_folder || file->is_shared ? NOT_TRIED : AS_ANSWER;
    if (!entry->is_read || file->is_shared || is_grading_output(entry))
        return NOT_TRIED;
    bool is_code = of->kind == LAB_CODE, has_operations = !is_code || defines_operations(of, entry);
    if (!has_answer_ending(of, file->place))
        return is_code && has_operations && has_ending(file->place, ".txt") ? BY_CONTENTS
                                                                            : NOT_TRIED;
    if (!has_operations)
        return BY_ENDING;
    return is_named_for_lab(of, file->place) && !(is_code && is_starter(of, &entry->contents))
               ? AS_THE_ANSWER
               : AS_ANSWER;
}

/* An adapter, or a variant, stands for the answer that it builds on. A program of tests does not.
 */
static bool builds_on(const attempt *upper, const attempt *lower) {
    const tree_entry *file = upper->files.items[0].entry;
    return upper != lower && attempt_reads(upper, lower->files.items[0].entry) &&
           (strstr(text_string(&file->contents), "cset_") || uses_our_header(file));
}

static void drop_included_attempts(submission *self) {
    for (size_t i = self->attempts.count; i-- > 0;) {
        attempt *each = &self->attempts.items[i];
        bool is_included = false;
        ARRAY_EACH(other, &self->attempts)
            is_included |= builds_on(other, each);
        if (!is_included)
            continue;
        attempt_free(each);
        memmove(each, each + 1, (--self->attempts.count - i) * sizeof *each);
    }
}

/* Once there are some, it adds only those that build on them. */
static void add_attempts(const lab *of, submission *self, const answer_rank *ranks,
                         answer_rank wanted) {
    bool adapters_only = self->attempts.count;
    for (size_t i = 0; i < self->files.count && self->attempts.count < MOST_ATTEMPTS; i++) {
        handed_file *file = &self->files.items[i];
        if (ranks[i] != wanted)
            continue;
        symbol as_c = intern_format("%s.c", without_txt(file->place));
        if (of->kind == LAB_CODE && has_ending(file->place, ".txt") && !file_at(&self->files, as_c))
            file->place = as_c;
        attempt made = attempt_of(of, self, *file);
        bool is_wanted = !adapters_only;
        ARRAY_EACH(other, &self->attempts)
            is_wanted |= builds_on(&made, other);
        if (is_wanted)
            ARRAY_PUSH(&self->attempts, made);
        else
            attempt_free(&made);
    }
}

void submission_plan(const lab *of, submission *self) {
    ARRAY_EACH(file, &self->files)
        restore_name(of, self, file);
    answer_rank *ranks = allocate(self->files.count + 1, sizeof *ranks), best = NOT_TRIED;
    for (size_t i = 0; i < self->files.count; i++) {
        ranks[i] = rank_of(of, self, &self->files.items[i]);
        best = ranks[i] > best ? ranks[i] : best;
    }
    if (best != NOT_TRIED)
        add_attempts(of, self, ranks, best);
    if (best == AS_THE_ANSWER)
        add_attempts(of, self, ranks, AS_ANSWER);
    free(ranks);
    drop_included_attempts(self);
    self->earned =
        grade_new(of, self->attempts.count ? self->attempts.items[0].earned.path : self->path);
}

/* Setting out. */

/* Then it is compiled where it lies, and finds whatever else it would find there. */
static bool is_usable_in_place(const attempt *which) {
    const handed_file *answer = which->files.items;
    if (!answer->entry->is_read)
        return true;
    ARRAY_EACH(each, &which->files) {
        const tree_entry *file = each->entry;
        file_identity there =
            identify_file(path_beside(answer->entry, way_between(answer->place, each->place)));
        if (!file->on_disk || file->saved_as || !same_file(there, identify_file(file->path)))
            return false;
    }
    return !which->directives.length;
}

/* A file that has two places is linked, so that `#pragma once` knows it in both. */
static bool set_out_file(const handed_file *file, const char *root, const handed_file *twin,
                         problem *why) {
    symbol place = place_beside("", file->place), path = intern_format("%s/%s", root, place);
    if (!file->entry->is_read || starts_with(place, TOO_HIGH) || is_file(path))
        return true;
    const text *contents = &file->entry->contents;
    return make_folder(intern_bytes(path, (size_t)(base_name(path) - path)), why) &&
           ((twin && link(intern_format("%s/%s", root, twin->place), path) == 0) ||
            write_file(path, text_string(contents), contents->length, why));
}

static bool set_out_files(const submission *self, const attempt *which, const char *root,
                          problem *why) {
    bool written = true;
    ARRAY_EACH(each, &which->files) {
        const handed_file *twin = which->files.items;
        while (twin->entry != each->entry)
            twin++;
        written = written && set_out_file(each, root, twin == each ? NULL : twin, why);
    }
    ARRAY_EACH(each, &self->files) /* for an include that only the compiler can follow */
        if (written && !has_ending(each->place, ".txt"))
            set_out_file(each, root, NULL, &(problem){0});
    return written;
}

/* At the end, so that every line keeps its number. */
static bool add_directives(const attempt *which, const char *path, problem *why) {
    char *code = format_string("%s\n%s", text_string(&which->files.items[0].entry->contents),
                               which->directives.bytes);
    bool written = write_file(path, code, strlen(code), why);
    free(code);
    return written;
}

symbol attempt_set_out(const lab *of, const submission *self, const attempt *which,
                       const char *scratch, problem *why) {
    symbol path = which->files.items[0].entry->path;
    bool in_place = is_usable_in_place(which);
    if (!in_place) {
        symbol root = intern_format("%s/%s", scratch, DEPTH);
        if (!set_out_files(self, which, root, why))
            return NULL;
        path = intern_format("%s/%s", root, which->files.items[0].place);
        if (which->directives.length && !add_directives(which, path, why))
            return NULL;
    }
    /* A trace names its algorithm by a path from where the lab was run. */
    if (of->kind != LAB_CODE || (in_place && self->keeps_path))
        return path;
    symbol folder = intern_format("%.*s.", (int)(base_name(path) - path), path);
    if (chdir(folder) == 0)
        return intern(base_name(path));
    problem_set(why, "cannot enter %s: %s", folder, strerror(errno));
    return NULL;
}

/* Concluding. */

/* Without a grade for every attempt, only full marks are known to be the best. */
static double merit_of(const lab *of, const attempt *which) {
    static const double tie_breaks[GRADE_STATUSES] = {
        [GRADE_REFUSED] = -3, [GRADE_NO_COMPILE] = -2, [GRADE_CRASHED] = -1};
    const grade *earned = &which->earned;
    double score = grade_score(of, earned);
    if (earned->status == GRADE_NOT_GRADED)
        return lab_points(of) + 1;
    return tie_breaks[earned->status] + score + (score > 0 && score >= lab_points(of) ? 2 : 0);
}

static void add_note(text *notes, const char *format, ...) PRINTF_LIKE(2, 3);
static void add_note(text *notes, const char *format, ...) {
    text raw = {0};
    TEXT_ADD_ARGUMENTS(&raw, format);
    text_add_safe(notes, text_string(&raw));
    text_add_string(notes, "\n");
    text_free(&raw);
}

static void note_changes(const submission *self, const attempt *counted, text *notes) {
    ARRAY_EACH(each, &counted->files) {
        const tree_entry *file = each->entry;
        exported_name said;
        symbol given = read_exported_name(file->name, &said) ? said.file : file->name;
        bool is_moved = false;
        ARRAY_EACH(own, &self->files)
            is_moved |= own->entry == file && own->place != each->place;
        symbol taken = intern(base_name(each->place));
        if (is_moved || (taken != file->name && taken != given))
            add_note(notes, "%s was taken as %s.", given, each->place);
        if (file->saved_as)
            add_note(notes, "%s was saved with %s; a compiler needs ordinary UTF-8 text.",
                     each->place, file->saved_as);
    }
}

/* Gives the first file that could not be read, or NULL. */
static const handed_file *note_unused(const submission *self, text *notes) {
    const handed_file *troubled = NULL;
    text unused = {0};
    size_t count = 0;
    ARRAY_EACH(each, &self->files) {
        bool is_used = each->is_shared;
        ARRAY_EACH(tried, &self->attempts)
            is_used |= attempt_reads(tried, each->entry);
        if (each->entry->trouble && !self->is_argument && !each->is_shared)
            add_note(notes, "%s was not read: %s.", each->place, each->entry->trouble);
        else if (!is_used && count++ < MOST_LISTED)
            text_add(&unused, "%s%s", count > 1 ? ", " : "", each->place);
        troubled = !troubled && each->entry->trouble && !is_used ? each : troubled;
    }
    if (count > MOST_LISTED)
        text_add(&unused, " and %zu more", count - MOST_LISTED);
    if (count)
        add_note(notes, "Not used: %s.", unused.bytes);
    text_free(&unused);
    return troubled;
}

static void take_best_attempt(const lab *of, submission *self, text *notes) {
    attempt *best = self->attempts.items;
    ARRAY_EACH(each, &self->attempts)
        best = merit_of(of, each) > merit_of(of, best) ? each : best;
    attempt chosen = *best;
    *best = self->attempts.items[0];
    best = self->attempts.items;
    *best = chosen;
    grade_free(&self->earned);
    self->earned = best->earned;
    best->earned = (grade){0};
    symbol place = best->files.items[0].place;
    size_t own_files = 0;
    ARRAY_EACH(each, &self->files)
        own_files += !each->is_shared;
    if (own_files > 1 || strchr(place, '/'))
        add_note(notes, "Graded: %s.%s", place,
                 strchr(place, '/') && of->kind == LAB_CODE ? " Run a replay line in its folder."
                                                            : "");
    for (const attempt *other = best + 1; other < best + self->attempts.count; other++)
        add_note(notes, "Also tried: %s, which earns %g%s%s.", other->files.items[0].place,
                 grade_score(of, &other->earned), other->earned.remark.length ? ": " : "",
                 text_string(&other->earned.remark));
    if (self->attempts.count > 1)
        grade_remark(&self->earned, "%s is the best of %zu answers", place, self->attempts.count);
    note_changes(self, best, notes);
    if (best->directives.length) {
        add_note(notes, "It calls functions of other files. To run it yourself, add this to it:");
        add_lines(notes, best->directives.bytes);
    }
}

void submission_conclude(const lab *of, submission *self) {
    text notes = {0};
    if (self->attempts.count)
        take_best_attempt(of, self, &notes);
    const handed_file *troubled = note_unused(self, &notes);
    if (!self->attempts.count && !troubled)
        grade_reject(&self->earned, GRADE_REFUSED, "this submission holds no %s file",
                     of->kind == LAB_CODE ? ".c" : ".json or .cset");
    if (troubled)
        grade_remark(&self->earned, "%s was not read: %s", troubled->place,
                     troubled->entry->trouble);
    /* What could not be read may have earned more. */
    if (troubled && grade_score(of, &self->earned) < lab_points(of) &&
        (troubled->entry->is_folder || has_answer_ending(of, without_txt(troubled->place)) ||
         has_ending(troubled->place, ".h"))) {
        self->earned.status = GRADE_NOT_GRADED;
        ARRAY_EACH(item, &self->earned.items)
            item->passed = false;
    }
    if (self->is_late)
        grade_remark(&self->earned, "late");
    text_add_string(&notes, text_string(&self->earned.feedback));
    text_free(&self->earned.feedback);
    self->earned.feedback = notes;
}

void submission_add_code(const submission *self, text *to) {
    if (!self->attempts.count)
        return;
    ARRAY_EACH(each, &self->attempts.items[0].files)
        if (!each->is_shared)
            text_add(to, "%s\n", text_string(&each->entry->contents));
}

void submission_free(submission *self) {
    ARRAY_EACH(each, &self->attempts)
        attempt_free(each);
    ARRAY_EACH(each, &self->loaded)
        tree_free(*each);
    ARRAY_FREE(&self->attempts);
    ARRAY_FREE(&self->loaded);
    ARRAY_FREE(&self->files);
    ARRAY_FREE(&self->students);
    grade_free(&self->earned);
}
