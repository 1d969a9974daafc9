#include "course/grade.h"

#include <assert.h>
#include <string.h>

#include "base/characters.h"

static const char *const status_names[GRADE_STATUSES] = {"not graded", "graded", "does not compile",
                                                         "refused", "crashed"};

const char *grade_status_name(grade_status status) {
    return status_names[status];
}

grade grade_new(const lab *of, const char *path) {
    grade self = {.path = intern(path)};
    ARRAY_RESIZE(&self.items, of->rubric.count);
    return self;
}

void grade_free(grade *self) {
    ARRAY_EACH(item, &self->items)
        text_free(&item->feedback);
    ARRAY_FREE(&self->items);
    text_free(&self->remark);
    text_free(&self->feedback);
}

void add_lines(text *to, const char *lines) {
    text_add_safe_lines(to, lines);
    if (*lines && lines[strlen(lines) - 1] != '\n')
        text_add_string(to, "\n");
}

void grade_reject(grade *self, grade_status status, const char *format, ...) {
    text words = {0};
    TEXT_ADD_ARGUMENTS(&words, format);
    size_t start = self->feedback.length;
    add_lines(&self->feedback, text_string(&words));
    text_free(&words);
    const char *added = text_string(&self->feedback) + start;
    text_clear(&self->remark);
    text_add_bytes(&self->remark, added, strcspn(added, "\n"));
    self->status = status;
    ARRAY_EACH(item, &self->items)
        item->passed = false;
}

void grade_remark(grade *self, const char *format, ...) {
    text words = {0};
    TEXT_ADD_ARGUMENTS(&words, format);
    text_add_string(&self->remark, self->remark.length ? "; " : "");
    text_add_safe(&self->remark, text_string(&words));
    text_free(&words);
}

double item_score(const lab *of, const grade *self, size_t item) {
    assert(item < self->items.count && self->items.count == of->rubric.count);
    for (size_t i = 0; i < self->items.count; i++)
        if (!self->items.items[i].passed && (i == item || of->rubric.items[i].required))
            return 0;
    return of->rubric.items[item].points;
}

double grade_score(const lab *of, const grade *self) {
    double score = 0;
    for (size_t i = 0; i < self->items.count; i++)
        score += item_score(of, self, i);
    return score;
}

cJSON *grade_to_json(const lab *of, const grade *self) {
    cJSON *object = cJSON_CreateObject();
    json_add_string(object, "submission", self->path);
    json_add_string(object, "status", status_names[self->status]);
    if (self->status == GRADE_NOT_GRADED)
        cJSON_AddNullToObject(object, "score");
    else
        cJSON_AddNumberToObject(object, "score", grade_score(of, self));
    json_add_string(object, "remark", text_string(&self->remark));
    json_add_string(object, "feedback", text_string(&self->feedback));
    cJSON *items = cJSON_AddArrayToObject(object, "items");
    for (size_t i = 0; i < self->items.count; i++) {
        cJSON *item = json_append_object(items);
        json_add_string(item, "name", of->rubric.items[i].name);
        cJSON_AddBoolToObject(item, "passed", self->items.items[i].passed);
        cJSON_AddNumberToObject(item, "score", item_score(of, self, i));
        json_add_string(item, "feedback", text_string(&self->items.items[i].feedback));
    }
    return object;
}

static const char *string_in(const cJSON *object, const char *name) {
    const char *string = cJSON_GetStringValue(cJSON_GetObjectItem(object, name));
    return string ? string : "";
}

bool grade_from_json(const cJSON *object, grade *self) {
    size_t status = position_of_name(string_in(object, "status"), status_names, GRADE_STATUSES);
    const cJSON *items = cJSON_GetObjectItem(object, "items");
    if (status == GRADE_STATUSES || (size_t)cJSON_GetArraySize(items) != self->items.count)
        return false;
    self->status = (grade_status)status;
    text_add_string(&self->remark, string_in(object, "remark"));
    text_add_string(&self->feedback, string_in(object, "feedback"));
    for (size_t i = 0; i < self->items.count; i++) {
        const cJSON *item = cJSON_GetArrayItem(items, (int)i);
        self->items.items[i].passed = cJSON_IsTrue(cJSON_GetObjectItem(item, "passed"));
        text_add_string(&self->items.items[i].feedback, string_in(item, "feedback"));
    }
    return true;
}
