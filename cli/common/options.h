/* Flags and words of a command line, and the numbers and lists in them. */
#ifndef CLI_COMMON_OPTIONS_H
#define CLI_COMMON_OPTIONS_H

#include "base/suggest.h"
#include "base/words.h"
#include "report/property_list.h"
#include "report/status.h"
#include "traces/event.h"

#define RELEASE_NUMBER "0.1.0"

/* FAIL for a function that gives a status. */
#define REFUSE(why, ...) (problem_set(why, __VA_ARGS__), STATUS_BAD_INPUT)

/* What a word stands for, which is what Tab completes and what an output is checked against. */
typedef enum {
    ARG_NONE,
    ARG_TEXT,
    ARG_NUMBER,
    ARG_LIST,          /* with commas, which may have spaces around them */
    ARG_FILE,          /* that is read */
    ARG_OUTPUT,        /* a file that is written; see destinations.h */
    ARG_TRACE_OUTPUT,  /* the same, and it gets a trace */
    ARG_OUTPUT_FOLDER, /* the same, and it may be a folder */
    ARG_ALGORITHM,
    ARG_COMMAND,
    ARG_THREAD,
    ARG_MODEL,
    ARG_EVENT,
    ARG_PROPERTY, /* as a flag's value, a list of them */
    ARG_OPERATION,
    ARG_LAB,
} argument_kind;

typedef struct {
    const char *name;  /* "--threads" */
    const char *value; /* "T", as the help shows it; NULL for a switch */
    const char *help;
    argument_kind kind;
    bool repeats;
} flag;

#define FLAGS(...) ((const flag[]){__VA_ARGS__, {0}})
#define FLAG(name, value, kind, help)                                                              \
    { name, value, help, kind, false }
#define REPEATED_FLAG(name, value, kind, help)                                                     \
    { name, value, help, kind, true }
#define SWITCH(name, help) FLAG(name, NULL, ARG_NONE, help)
#define JSON_FLAG FLAG("--json", "FILE", ARG_OUTPUT, "write JSON to FILE; - is standard output")

typedef struct {
    const flag *which;
    char *value; /* "" for a switch */
} given_flag;

typedef struct {
    word_list words; /* all that is not a flag or a flag's value */
    ARRAY(given_flag) flags;
} arguments;

/* `flags` may be NULL. Takes `--name value` and `--name=value` anywhere, in any letter case, up to
 * a lone `--`. "-" and "-5" are words. On failure there is nothing to free. */
bool arguments_parse(const flag *flags, size_t count, char *const *words, arguments *given,
                     problem *why);
void arguments_free(arguments *given);

/* NULL if it was not given. */
const char *flag_value(const arguments *given, const char *name);
/* The same for each use of a repeated flag, from 0. */
const char *flag_value_at(const arguments *given, const char *name, size_t index);
bool flag_given(const arguments *given, const char *name);

/* If the flag was not given these succeed, and leave the result as it is: the default. */
bool flag_integer(const arguments *given, const char *name, int64_t least, int64_t most,
                  int64_t *number, problem *why);
/* From 1 to `most`. */
bool flag_count(const arguments *given, const char *name, unsigned most, unsigned *count,
                problem *why);
/* "90", "0.5", "90s", "5m", "2h"; above zero. */
bool flag_seconds(const arguments *given, const char *name, double *seconds, problem *why);
/* "512M", "2G", "64KB"; a bare number is megabytes. */
bool flag_bytes(const arguments *given, const char *name, uint64_t *bytes, problem *why);
/* Adds to `numbers`. */
bool flag_integers(const arguments *given, const char *name, int64_t least, int64_t most,
                   key_list *numbers, problem *why);
bool flag_keys(const arguments *given, const char *name, key_list *keys, problem *why);

/* Adds those of every use of the flag. `all` is what the word "all" stands for. */
bool flag_properties(const arguments *given, const char *name, property_set all,
                     property_set *chosen, problem *why);

/* `what` starts the message: "--threads", "key". */
bool parse_integer(const char *word, const char *what, int64_t least, int64_t most, int64_t *number,
                   problem *why);
/* Adds those of a list separated by commas or spaces, which may be empty. */
bool parse_integers(const char *list, const char *what, int64_t least, int64_t most,
                    key_list *numbers, problem *why);
/* Adds the keys in the words from `first` on. */
bool parse_key_words(const word_list *words, size_t first, key_list *keys, problem *why);

/* A line for each flag, as the help shows them. */
void describe_flags(const flag *flags, text *lines);

#endif
