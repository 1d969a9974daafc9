/* What a search answers. */
#ifndef EXPLORE_SCENARIO_RESULT_H
#define EXPLORE_SCENARIO_RESULT_H

#include "explore/scenario/scenario.h"

typedef enum {
    SEARCH_FINISHED, /* all that was asked, which for a shard is not all there is */
    SEARCH_FAILURE_FOUND,
    SEARCH_OUT_OF_TIME,
    SEARCH_OUT_OF_MEMORY,
    SEARCH_OUT_OF_STEPS,
    SEARCH_INTERRUPTED,
    SEARCH_UNBOUNDED,  /* the states never end, as when a counter grows in a retry loop */
    SEARCH_UNRELIABLE, /* the machine does something else, as when a LOOP omits a variable */
} search_ending;

typedef struct {
    /* With `coverage`, `exploration`, and a witness for each violation (all but its `replay`). A
     * search that did not finish leaves UNKNOWN, with a note, whatever it did not find violated. */
    algorithm_report report;
    counterexample examples[PROPERTY_COUNT]; /* of each violation; confirmed, but not shrunk */
    search_ending ending;
    problem cause; /* unless it finished: "it ran out of time", or a diagnosis with its line */
    uint64_t steps;
} search_result;

/* Sets the ending, and its cause unless that needs a diagnosis. */
void search_result_end(search_result *self, search_ending ending);
/* Moves the other's finding and example here, if its verdict is worse or this has none yet. Tells
 * whether it did. */
bool search_result_take(search_result *self, search_result *other, property_id id);
void search_result_free(search_result *self);

property_set violated_in(const algorithm_report *judged);

#endif
