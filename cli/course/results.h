/* Grades for people, spreadsheets and Gradescope. */
#ifndef CLI_COURSE_RESULTS_H
#define CLI_COURSE_RESULTS_H

#include "course/grade.h"

void view_grade_table(text *out, const lab *of, const gradebook *grades);
/* What a student reads. It has no colour. */
void view_feedback(text *out, const lab *of, const grade *shown);
void view_grades_csv(text *out, const lab *of, const gradebook *grades);
cJSON *grades_json(const lab *of, const gradebook *grades);
/* Its results.json. */
cJSON *gradescope_json(const lab *of, const grade *shown);

#endif
