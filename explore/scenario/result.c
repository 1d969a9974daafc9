#include "explore/scenario/result.h"

void search_result_free(search_result *self) {
    algorithm_report_free(&self->report);
    for (size_t id = 0; id < PROPERTY_COUNT; id++)
        counterexample_free(&self->examples[id]);
}
