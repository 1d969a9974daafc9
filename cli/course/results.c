#include "cli/course/results.h"

#include <string.h>

#include "cli/common/terminal.h"
#include "cli/view/sheet.h"

/* A platform's paths are long, and say less. */
static symbol title_of(const student *who, const grade *shown) {
    if (!who->name)
        return shown->path;
    return who->name == who->id ? who->name : intern_format("%s (%s)", who->name, who->id);
}

static size_t widest_title(const roster *class) {
    size_t widest = strlen("submission");
    ARRAY_EACH(each, &class->submissions)
        ARRAY_EACH(who, &each->students)
            widest = widen_for(widest, title_of(who, &each->earned));
    return widest;
}

static void add_row(text *out, const lab *of, const student *who, const grade *row, size_t column) {
    text_add_safe(out, title_of(who, row));
    text_pad(out, column);
    if (row->status == GRADE_NOT_GRADED)
        text_add(out, "%5s", "-");
    else
        text_add(out, "%5g", grade_score(of, row));
    ARRAY_EACH(item, &row->items) {
        bool judged = row->status == GRADE_JUDGED && (item->passed || item->feedback.length);
        text_add_styled(out,
                        !judged        ? DIM
                        : item->passed ? GREEN
                                       : RED,
                        "  %s",
                        !judged        ? "-"
                        : item->passed ? "✓"
                                       : "✗");
    }
    if (row->status != GRADE_JUDGED)
        text_add_styled(out, BOLD, "  %s", grade_status_name(row->status));
    if (row->remark.length && row->status != GRADE_NO_COMPILE)
        text_add(out, "%s%s", row->status == GRADE_JUDGED ? "  " : ": ", text_string(&row->remark));
    text_add_string(out, "\n");
}

void view_grade_table(text *out, const lab *of, const roster *class) {
    size_t column = widest_title(class) + 2;
    text_add_styled(out, BOLD, "%-*sscore", (int)column, "submission");
    for (size_t i = 0; i < of->rubric.count; i++)
        text_add_styled(out, BOLD, "%3zu", i + 1);
    text_add_string(out, "\n");
    ARRAY_EACH(each, &class->submissions)
        ARRAY_EACH(who, &each->students)
            add_row(out, of, who, &each->earned, column);
    text_add_string(out, "\n");
    for (size_t i = 0; i < of->rubric.count; i++) {
        const rubric_item *item = &of->rubric.items[i];
        text_add_line(out, DIM, "%zu  %s (worth %g%s)", i + 1, item->name, item->points,
                      item->required ? ", required" : "");
    }
}

void view_feedback(text *out, const lab *of, const student *who, const grade *shown) {
    text_add_safe(out, title_of(who, shown));
    if (shown->status == GRADE_NOT_GRADED)
        text_add_string(out, ": not graded\n");
    else
        text_add(out, ": %g of %g points\n", grade_score(of, shown), lab_points(of));
    text_add_indented(out, 4, text_string(&shown->feedback));
    for (size_t i = 0; i < shown->items.count; i++) {
        const item_grade *item = &shown->items.items[i];
        if (!item->passed && !item->feedback.length)
            continue;
        text_add(out, "\n  %s ", item->passed ? "✓" : "✗");
        text_add_safe(out, of->rubric.items[i].name);
        if (of->rubric.items[i].points > 0)
            text_add(out, " (%g of %g)", item_score(of, shown, i), of->rubric.items[i].points);
        text_add_string(out, "\n");
        text_add_indented(out, 4, text_string(&item->feedback));
    }
}

/* A cell stays empty if there is no grade, so that it does not pass for 0. */
static void add_score(sheet *table, const grade *row, double score) {
    if (row->status == GRADE_NOT_GRADED)
        sheet_add(table, "%s", "");
    else
        sheet_add(table, "%g", score);
}

static void add_csv_row(sheet *table, const lab *of, const student *who, const grade *row) {
    sheet_begin_row(table);
    sheet_add(table, "%s", row->path);
    sheet_add(table, "%s", grade_status_name(row->status));
    add_score(table, row, grade_score(of, row));
    sheet_add(table, "%g", lab_points(of));
    for (size_t i = 0; i < row->items.count; i++)
        add_score(table, row, item_score(of, row, i));
    sheet_add(table, "%s", text_string(&row->remark));
    sheet_add(table, "%s", who->id);
    sheet_add(table, "%s", who->name ? who->name : "");
}

void view_grades_csv(text *out, const lab *of, const roster *class) {
    static const char *const headings[] = {"submission", "status", "score", "out of"};
    sheet table = {0};
    sheet_begin_row(&table);
    for (size_t i = 0; i < COUNT_OF(headings); i++)
        sheet_add(&table, "%s", headings[i]);
    ARRAY_EACH(item, &of->rubric)
        sheet_add(&table, "%s", item->name);
    sheet_add(&table, "remark");
    sheet_add(&table, "id");
    sheet_add(&table, "name");
    ARRAY_EACH(each, &class->submissions)
        ARRAY_EACH(who, &each->students)
            add_csv_row(&table, of, who, &each->earned);
    view_csv(out, &table);
    sheet_free(&table);
}

cJSON *grades_json(const lab *of, const roster *class) {
    cJSON *document = cJSON_CreateObject();
    json_add_string(document, "lab", of->name);
    cJSON_AddNumberToObject(document, "points", lab_points(of));
    cJSON *array = cJSON_AddArrayToObject(document, "grades");
    ARRAY_EACH(each, &class->submissions)
        ARRAY_EACH(who, &each->students) {
            cJSON *row = grade_to_json(of, &each->earned);
            json_add_string(row, "id", who->id);
            json_add_string(row, "name", who->name ? who->name : "");
            cJSON_AddItemToArray(array, row);
        }
    cJSON *skipped = cJSON_AddArrayToObject(document, "skipped");
    ARRAY_EACH(each, &class->skipped) {
        cJSON *file = json_append_object(skipped);
        json_add_string(file, "path", each->path);
        json_add_string(file, "reason", each->reason);
    }
    return document;
}

static void add_test(cJSON *test, const lab *of, const grade *shown, size_t place) {
    const item_grade *item = &shown->items.items[place];
    json_add_string(test, "name", of->rubric.items[place].name);
    json_add_string(test, "number", intern_format("%zu", place + 1));
    cJSON_AddNumberToObject(test, "score", item_score(of, shown, place));
    cJSON_AddNumberToObject(test, "max_score", of->rubric.items[place].points);
    json_add_string(test, "status", item->passed ? "passed" : "failed");
    json_add_string(test, "output", text_string(&item->feedback));
}

cJSON *gradescope_json(const lab *of, const grade *shown) {
    /* Gradescope insists on a score, and would take the output for markup unless told. */
    static const char *const formats[] = {"output_format", "test_output_format",
                                          "test_name_format"};
    bool graded = shown->status != GRADE_NOT_GRADED;
    cJSON *document = cJSON_CreateObject();
    cJSON_AddNumberToObject(document, "score", grade_score(of, shown));
    char *output = format_string("%s%s", graded ? "" : "NOT GRADED. This 0 is no verdict.\n",
                                 text_string(&shown->feedback));
    json_add_string(document, "output", output);
    free(output);
    for (size_t i = 0; i < COUNT_OF(formats); i++)
        json_add_string(document, formats[i], "text");
    json_add_string(cJSON_AddObjectToObject(document, "extra_data"), "status",
                    grade_status_name(shown->status));
    cJSON *tests = cJSON_AddArrayToObject(document, "tests");
    for (size_t i = 0; graded && i < shown->items.count; i++)
        add_test(json_append_object(tests), of, shown, i);
    return document;
}
