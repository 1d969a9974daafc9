/* The files that a command writes. The checks come before the work, so that none of it is lost.
 *
 * A command's row says which words and flags name outputs (ARG_OUTPUT and its kin). Its caller
 * gathers those and the inputs into a file_plan, and check_file_plan refuses an output that is
 *   - a C file, by its own name or by that of the file behind its links;
 *   - an input, unless it is a trace that is being saved over a trace;
 *   - another output; or
 *   - not writable.
 * Files are compared by identity and not by name, so links and "./" hide nothing. */
#ifndef CLI_COMMON_DESTINATIONS_H
#define CLI_COMMON_DESTINATIONS_H

#include "base/files.h"
#include "base/intern.h"
#include "cli/common/options.h"

typedef struct {
    symbol path;
    symbol named_by; /* of an output: "--json" */
    argument_kind kind;
    file_identity identity;
} planned_file;

/* Zeroed, it is empty. */
typedef struct {
    ARRAY(planned_file) inputs, outputs;
    bool spares_traces; /* no output may replace any trace or script, as `--json *.json` would */
} file_plan;

bool is_output_kind(argument_kind kind);
/* "-" is standard input or output. A NULL path adds nothing. */
void plan_input(file_plan *plan, const char *path);
void plan_output(file_plan *plan, const char *named_by, const char *path, argument_kind kind);
/* The values of all flags that name outputs. */
void plan_output_flags(file_plan *plan, const arguments *given);
/* Frees the plan. */
bool check_file_plan(file_plan *plan, problem *why);

/* `path` may be NULL or "-". */
bool check_writable(const char *path, problem *why);
/* Whether the file exists and starts as a trace or a history does. */
bool holds_a_trace(const char *path);

/* As write_text. If `path` is NULL it only frees the text. */
bool write_and_free(const char *path, text *contents, problem *why);
/* After a command: warns of the files that output_close has kept, which makes it no answer. */
exit_status tell_kept_files(exit_status status);

#endif
