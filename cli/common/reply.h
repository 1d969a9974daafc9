/* What a command has to say, as text and as JSON, and the --json flag that chooses. */
#ifndef CLI_COMMON_REPLY_H
#define CLI_COMMON_REPLY_H

#include "cli/common/json.h"
#include "cli/common/options.h"
#include "cli/common/terminal.h"

typedef struct {
    text words;  /* safe to print */
    cJSON *json; /* an object */
} reply;

reply reply_new(void);
/* Writes the JSON if asked, prints the text unless JSON took its place, and frees both. */
exit_status reply_send(reply *self, const arguments *given, problem *why);
/* Frees both, unsaid, and gives STATUS_BAD_INPUT. */
exit_status reply_discard(reply *self);

#endif
