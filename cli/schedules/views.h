/* What `schedules` says. Each function adds to the text and to the JSON of a reply. */
#ifndef CLI_SCHEDULES_VIEWS_H
#define CLI_SCHEDULES_VIEWS_H

#include "cli/common/reply.h"
#include "cli/schedules/request.h"

/* scenario.c, sweep.c. Each gives STATUS_NO_ANSWER if it is cut short. */
exit_status report_scenario(const schedules_request *request, const contest *of, reply *out,
                            problem *why);
exit_status report_sweep(const schedules_request *request, const contest *of, reply *out,
                         problem *why);

/* counts.c */
/* The counts of one baseline, and a row an algorithm in the given order. Gives each one's JSON
 * object in `objects`. */
void view_counts(reply *out, const contest *of, const schedule_counts *counts, bool ranked,
                 cJSON **objects);
/* Places in the contest, by falling count of correct schedules accepted. */
void rank_by_share(const contest *of, const schedule_counts *counts, size_t *order);
/* "{1, 2}: insert 2 ‖ insert 3". */
void add_scenario_words(text *to, const scenario *scene);
/* "--initial 1,2 --thread 'insert 2' --thread 'insert 3'". */
void add_scenario_flags(text *to, const scenario *scene);
void add_sentence(text *to, size_t indent, const char *format, ...) PRINTF_LIKE(3, 4);

/* drawing.c */
/* As the papers do: a row an operation, time running to the right. Each step whose `marked` is
 * true, unless that is NULL, gets a sign and its number beneath it. */
void draw_schedule(text *out, const schedule_context *shown, const bool *marked);
/* [{"thread", "step"}], with "op" and "key" on an operation's first and "result" on its last. */
cJSON *steps_json(const schedule_context *shown);

#endif
