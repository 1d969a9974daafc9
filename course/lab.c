#include "course/lab.h"

#include <string.h>

#include "base/characters.h"
#include "base/files.h"
#include "base/json.h"
#include "base/suggest.h"
#include "engine/replay/notation.h"
#include "explore/verify.h"
#include "report/property_list.h"
#include "spec/spec.h"

enum { USUAL_ORDER = 1000, USUAL_POINTS = 10, MAX_POINTS = 1000000 };
enum { USUAL_STEPS = 200000000, MAX_FOLLOW_UP = 1000 };

/* A mistyped member must not change a grade in silence. */
static bool check_members(const cJSON *object, const char *known, problem *why) {
    if (!cJSON_IsObject(object))
        return FAIL(why, "this must be an object");
    word_list names = split_list(known);
    bool fine = true;
    for (const cJSON *each = object->child; each && fine; each = each->next) {
        suggestion best = {.typed = each->string};
        bool is_known = false;
        ARRAY_EACH(name, &names) {
            is_known |= strcmp(*name, each->string) == 0;
            suggestion_offer(&best, *name);
        }
        fine = is_known ? json_member(object, each->string) == each ||
                              FAIL(why, "\"%s\" is given twice", each->string)
                        : suggestion_fail(&best, "member", NULL, why);
    }
    word_list_free(&names);
    return fine;
}

/* These leave the default if the member is missing. */
static bool read_string(const cJSON *object, const char *name, symbol *found, problem *why) {
    const cJSON *value = json_member(object, name);
    if (cJSON_IsString(value))
        *found = intern(value->valuestring);
    return !value || cJSON_IsString(value) || FAIL(why, "\"%s\" must be a string", name);
}

static bool read_switch(const cJSON *object, const char *name, bool *found, problem *why) {
    const cJSON *value = json_member(object, name);
    if (cJSON_IsBool(value))
        *found = cJSON_IsTrue(value);
    return !value || cJSON_IsBool(value) || FAIL(why, "\"%s\" must be true or false", name);
}

static bool read_count(const cJSON *object, const char *name, int64_t most, int64_t *found,
                       problem *why) {
    const cJSON *value = json_member(object, name);
    if (!value)
        return true;
    double number = cJSON_IsNumber(value) ? value->valuedouble : 0;
    if (number < 1 || number > (double)most || number != (double)(int64_t)number)
        return FAIL(why, "\"%s\" must be a whole number from 1 to %lld", name, (long long)most);
    *found = (int64_t)number;
    return true;
}

static bool read_points(const cJSON *object, double *points, problem *why) {
    const cJSON *value = json_member(object, "points");
    if (value)
        *points = cJSON_IsNumber(value) ? value->valuedouble : -1;
    return (*points >= 0 && *points <= MAX_POINTS) ||
           FAIL(why, "\"points\" must be a number from 0 to %d", MAX_POINTS);
}

static bool read_bounds(const cJSON *object, search_bounds *bounds, problem *why) {
    const cJSON *given = json_member(object, "bounds");
    return !given ||
           (check_members(given, "threads ops keys", why) &&
            read_count(given, "threads", MAX_SEARCH_THREADS, &bounds->threads, why) &&
            read_count(given, "ops", MAX_SEARCH_OPERATIONS, &bounds->operations, why) &&
            read_count(given, "keys", MAX_SEARCH_KEYS, &bounds->keys, why)) ||
           FAIL(why, "\"bounds\": %s", why->message);
}

/* Members that "bounds" leaves out are those of the smallest search that says much. */
static bool read_setting(const cJSON *object, search_setting *setting, problem *why) {
    symbol scheme = NULL, model = NULL;
    if (json_member(object, "bounds") && !setting->has_bounds) {
        setting->bounds.operations = 1;
        setting->has_bounds = true;
    }
    if (!read_bounds(object, &setting->bounds, why) ||
        !read_string(object, "reclaim", &scheme, why) ||
        !read_string(object, "memory_model", &model, why))
        return false;
    setting->has_model |= model != NULL;
    if (model && !memory_model_named(model, &setting->model))
        return FAIL(why, "\"memory_model\" must be sc, tso or c11");
    return !scheme || reclaim_named(scheme, &setting->reclaim, why);
}

static bool check_item(const lab *of, const rubric_item *item, problem *why) {
    if (item->holds & ~(SEARCH_PROPERTIES | LOCK_PROPERTIES | PLAIN_PROPERTIES))
        return FAIL(why, "\"holds\" takes the SP properties, linearizability, safety and progress");
    if (of->spec && has_property(item->holds, LEAK_FREEDOM))
        return FAIL(why, "leak-freedom is for a set; give \"technique\": \"frees-removed\"");
    if (!item->stopped != !item->passes)
        return FAIL(why, "\"stopped\" and \"passes\" go together");
    if (item->weakest_orders && item->setting.model == MODEL_SC)
        return FAIL(why, "\"weakest_orders\" needs a \"memory_model\" of c11 or tso");
    if (!item->holds && !item->stopped && !item->technique && !item->weakest_orders)
        return FAIL(why, "it checks nothing: give it \"holds\", \"technique\", \"weakest_orders\", "
                         "or \"stopped\" and \"passes\"");
    return item->name || FAIL(why, "it has no \"name\"");
}

static bool read_item(const cJSON *object, const lab *of, rubric_item *item, problem *why) {
    symbol holds = NULL, technique = "";
    return check_members(object,
                         "name points required holds technique weakest_orders stopped passes "
                         "bounds reclaim memory_model",
                         why) &&
           read_string(object, "name", &item->name, why) &&
           read_points(object, &item->points, why) &&
           read_switch(object, "required", &item->required, why) &&
           read_string(object, "holds", &holds, why) &&
           read_string(object, "technique", &technique, why) &&
           read_switch(object, "weakest_orders", &item->weakest_orders, why) &&
           read_string(object, "stopped", &item->stopped, why) &&
           read_string(object, "passes", &item->passes, why) &&
           read_setting(object, &item->setting, why) &&
           (!holds || properties_parse(holds, TRACE_PROPERTIES, &item->holds, why)) &&
           facts_parse(technique, of->structure, of->spec, &item->technique, why) &&
           check_item(of, item, why);
}

static bool read_spec(const cJSON *top, lab *self, problem *why) {
    if (!read_string(top, "spec", &self->spec, why))
        return false;
    if (self->spec && has_ending(self->spec, ".c"))
        self->spec = intern_format("%s/%s", self->folder, self->spec);
    else if (self->spec && spec_named(self->spec) == &set_spec)
        self->spec = NULL;
    else if (self->spec && !spec_named(self->spec))
        return FAIL(why, "\"spec\" must be " SPEC_CHOICES);
    return true;
}

static bool read_code_lab(const cJSON *top, lab *self, problem *why) {
    symbol structure = "list";
    if (!check_members(top,
                       "kind order algorithm initial structure spec bounds reclaim memory_model "
                       "steps follow_up runs may_walk_again may_be_bounded rubric",
                       why) ||
        !read_string(top, "structure", &structure, why) ||
        !read_count(top, "follow_up", MAX_FOLLOW_UP, &self->follow_up, why) ||
        !read_count(top, "steps", LARGEST_INTEGER, &self->steps, why) ||
        !read_count(top, "runs", LARGEST_INTEGER, &self->runs, why) ||
        !read_switch(top, "may_walk_again", &self->may_walk_again, why))
        return false;
    if (!read_spec(top, self, why))
        return false;
    if (self->spec && !json_member(top, "structure"))
        self->structure = CSET_OBJECT;
    else if (!structure_named(structure, &self->structure) || !is_set_structure(self->structure))
        return FAIL(why,
                    "\"structure\" must be list, hash, skiplist, internal-bst or external-bst");
    bool has_values = self->spec && holds_values(spec_named(self->spec));
    search_setting setting = {.bounds = {USUAL_THREADS,
                                         has_values ? USUAL_OPERATIONS_ON_VALUES : USUAL_OPERATIONS,
                                         USUAL_KEYS}};
    self->may_be_bounded = self->spec || self->structure == CSET_HASH;
    if (!read_setting(top, &setting, why) ||
        !read_switch(top, "may_be_bounded", &self->may_be_bounded, why))
        return false;
    const cJSON *rubric = json_member(top, "rubric");
    if (!cJSON_IsArray(rubric) || !rubric->child)
        return FAIL(why, "\"rubric\" must be an array of items");
    for (const cJSON *each = rubric->child; each; each = each->next) {
        ARRAY_PUSH(&self->rubric, (rubric_item){.setting = setting});
        if (!read_item(each, self, &ARRAY_LAST(&self->rubric), why))
            return FAIL(why, "item %zu of the rubric: %s", self->rubric.count, why->message);
    }
    return true;
}

static bool read_schedule_lab(const cJSON *top, lab *self, problem *why) {
    rubric_item item = {.points = USUAL_POINTS};
    symbol goal = "";
    if (!check_members(
            top, "kind order algorithm initial threads break points reclaim memory_model", why) ||
        !read_setting(top, &item.setting, why) ||
        !read_string(top, "threads", &self->threads, why) ||
        !read_string(top, "break", &goal, why) || !read_points(top, &item.points, why))
        return false;
    self->loses_insert = strcmp(goal, "lost-insert") == 0;
    if (self->loses_insert)
        self->goal = LINEARIZABILITY;
    else if (!property_named(goal, &self->goal) ||
             (self->goal > MEMORY_SAFETY && self->goal != DATA_RACE_FREEDOM &&
              self->goal != MUTUAL_EXCLUSION))
        return FAIL(why, "\"break\" must be one of SP1 to SP10, linearizability, lost-insert, "
                         "deadlock-freedom, memory-safety, data-race-freedom and mutual-exclusion");
    item.name = intern_format(self->loses_insert ? "lose an insert" : "break %s",
                              property_of(self->goal)->name);
    ARRAY_PUSH(&self->rubric, item);
    return true;
}

static bool read_members(const cJSON *top, lab *self, problem *why) {
    symbol kind = "", initial = "";
    if (!read_string(top, "kind", &kind, why))
        return false;
    if (strcmp(kind, "code") != 0 && strcmp(kind, "schedule") != 0)
        return FAIL(why, "\"kind\" must be \"schedule\" or \"code\"");
    self->kind = strcmp(kind, "code") == 0 ? LAB_CODE : LAB_SCHEDULE;
    if (!(self->kind == LAB_CODE ? read_code_lab : read_schedule_lab)(top, self, why) ||
        !read_count(top, "order", LARGEST_INTEGER, &self->order, why) ||
        !read_string(top, "algorithm", &self->algorithm, why) ||
        !read_string(top, "initial", &initial, why))
        return false;
    if (!self->algorithm)
        return FAIL(why, "\"algorithm\" is missing: a built-in name, or a .c file in this folder");
    if (has_ending(self->algorithm, ".c"))
        self->algorithm = intern_format("%s/%s", self->folder, self->algorithm);
    return parse_keys(initial, &self->initial, why) || FAIL(why, "\"initial\": %s", why->message);
}

static bool read_description(lab *self, problem *why) {
    symbol path = intern_format("%s/lab.json", self->folder);
    text json = {0};
    if (!read_text_file(path, &json, why))
        return false;
    const char *stop = NULL;
    cJSON *top = cJSON_ParseWithOpts(text_string(&json), &stop, true);
    size_t line = 1;
    for (const char *each = text_string(&json); !top && stop && each < stop && *each; each++)
        line += *each == '\n';
    bool read = top ? read_members(top, self, why) || FAIL(why, "%s: %s", path, why->message)
                    : FAIL(why, "%s:%zu: this is not JSON", path, line);
    cJSON_Delete(top);
    text_free(&json);
    return read;
}

static bool read_markdown(const lab *self, const char *name, symbol *found, problem *why) {
    text words = {0};
    bool read = read_text_file(intern_format("%s/%s", self->folder, name), &words, why);
    *found = intern(text_string(&words));
    text_free(&words);
    return read;
}

bool lab_read(const char *folder, lab *self, problem *why) {
    char *whole = realpath(folder, NULL);
    symbol path = intern(whole ? whole : folder);
    free(whole);
    *self = (lab){.name = intern(base_name(path)),
                  .folder = path,
                  .order = USUAL_ORDER,
                  .steps = USUAL_STEPS,
                  .may_walk_again = true};
    if (read_description(self, why) && read_markdown(self, "handout.md", &self->handout, why))
        return true;
    lab_free(self);
    return false;
}

void lab_free(lab *self) {
    ARRAY_FREE(&self->rubric);
    ARRAY_FREE(&self->initial);
}

bool same_setting(const search_setting *one, const search_setting *other) {
    return memcmp(&one->bounds, &other->bounds, sizeof one->bounds) == 0 &&
           one->reclaim == other->reclaim && one->has_model == other->has_model &&
           one->model == other->model;
}

double lab_points(const lab *self) {
    double points = 0;
    ARRAY_EACH(item, &self->rubric)
        points += item->points;
    return points;
}

symbol lab_hints(const lab *self) {
    symbol hints;
    problem ignored;
    read_markdown(self, "hints.md", &hints, &ignored);
    return hints;
}
