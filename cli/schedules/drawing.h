/* A schedule as the papers draw it. */
#ifndef CLI_SCHEDULES_DRAWING_H
#define CLI_SCHEDULES_DRAWING_H

#include "cli/common/json.h"
#include "explore/schedules/count.h"

/* As the papers do: a row an operation, time running to the right. Each step whose `marked` is
 * true, unless that is NULL, gets a sign and its number beneath it. */
void draw_schedule(text *out, const schedule_context *shown, const bool *marked);
/* [{"thread", "step"}], with "op" and "key" on an operation's first and "result" on its last. */
cJSON *steps_json(const schedule_context *shown);

#endif
