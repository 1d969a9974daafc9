/* The matrix of algorithms against properties, as CSV and as Markdown. */
#ifndef CLI_VIEW_MATRIX_FILES_H
#define CLI_VIEW_MATRIX_FILES_H

#include "cli/view/report.h"

typedef struct {
    const char *csv, *markdown; /* each a file, "-" or NULL */
    bool table4;                /* with the columns of view/table4.h */
} matrix_files;

bool write_matrix_files(const report *shown, const row_remarks *remarks, matrix_files wanted,
                        problem *why);

#endif
