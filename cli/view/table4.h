/* Our verdicts beside those of the SP report's Table 4. Each algorithm is a row of that table. */
#ifndef CLI_VIEW_TABLE4_H
#define CLI_VIEW_TABLE4_H

#include "cli/view/sheet.h"
#include "report/report.h"

void view_table4(text *out, const report *shown);

/* Gives each algorithm a member "table4" for the JSON report. */
void add_table4_members(report *shown);
/* The columns that a matrix gains: their headings, and a row's cells. */
void add_table4_headings(sheet *to);
void add_table4_cells(sheet *to, const algorithm_report *row);

#endif
