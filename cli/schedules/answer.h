/* What `schedules` says, of one scenario or of all small ones. */
#ifndef CLI_SCHEDULES_ANSWER_H
#define CLI_SCHEDULES_ANSWER_H

#include "cli/common/reply.h"
#include "cli/schedules/request.h"

/* Prints the text or writes the JSON. STATUS_NO_ANSWER if a count was cut short. */
exit_status answer_schedules(const schedules_request *request, const arguments *given,
                             problem *why);

#endif
