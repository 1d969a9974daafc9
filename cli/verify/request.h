/* From the words of `verify` to what it searches. */
#ifndef CLI_VERIFY_REQUEST_H
#define CLI_VERIFY_REQUEST_H

#include "cli/session/words.h"
#include "explore/verify.h"

typedef struct {
    verify_options options; /* owns its scene */
    property_set named;     /* by --check */
    bool from_session;      /* the scenario is that of the session's threads */
    bool lists_outcomes, weakens;
} verify_request;

#define VERIFY_FLAGS                                                                               \
    FLAG("--threads", "T", ARG_NUMBER, "how many threads (2)"),                                    \
        FLAG("--ops", "N", ARG_NUMBER,                                                             \
             "operations of each thread, or a lock's rounds (2; queue, stack: 3)"),                \
        FLAG("--keys", "K", ARG_NUMBER, "keys are 1 to K (3)"),                                    \
        FLAG("--initial", "KEYS", ARG_LIST, "start from this set only"),                           \
        REPEATED_FLAG("--thread", "OPS", ARG_OPERATION, "one thread's operations; repeat it"),     \
        REPEATED_FLAG("--check", "LIST", ARG_PROPERTY, "these, plus deadlock and memory safety"),  \
        FLAG("--random", "N", ARG_NUMBER, "sample N schedules instead of trying all"), SEED_FLAG,  \
        FLAG("--time", "LIMIT", ARG_TEXT, "give up after this long: 90, 5m, 2h"),                  \
        FLAG("--memory", "LIMIT", ARG_TEXT, "give up at this size: 512M, 2G"),                     \
        SWITCH("--first", "stop at the first failure"),                                            \
        FLAG("--jobs", "J", ARG_NUMBER, "cores to use (all)"),                                     \
        FLAG("--shard", "I/N", ARG_TEXT, "do part I of N, for 'merge' to join"),                   \
        FLAG("--tallest", "H", ARG_NUMBER, "a skip list's towers get each height up to H (2)"),    \
        FLAG("--without", "LIST", ARG_TEXT, "turn off these speed-ups, or 'all'"),                 \
        SWITCH("--outcomes", "list every combination of results of one scenario"),                 \
        SWITCH("--weaken", "list the memory orders that could each be weaker"), SETUP_FLAGS

/* On failure there is nothing to free. */
bool verify_request_read(const session *current, const arguments *given, verify_request *request,
                         problem *why);
void verify_request_free(verify_request *self);

#endif
