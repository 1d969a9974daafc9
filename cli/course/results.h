/* Grades for people, spreadsheets and Gradescope. */
#ifndef CLI_COURSE_RESULTS_H
#define CLI_COURSE_RESULTS_H

#include "course/roster.h"

void view_grade_table(text *out, const lab *of, const roster *class);
/* What a student reads. It has no colour. */
void view_feedback(text *out, const lab *of, const student *who, const grade *shown);
void view_grades_csv(text *out, const lab *of, const roster *class);
cJSON *grades_json(const lab *of, const roster *class);
/* Its results.json. */
cJSON *gradescope_json(const lab *of, const grade *shown);

#endif
