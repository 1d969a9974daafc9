/* The table of specifications. */
#include "spec/spec.h"

#include <string.h>

static const spec *const specs[] = {&set_spec};

const spec *spec_named(const char *name) {
    for (size_t i = 0; i < COUNT_OF(specs); i++)
        if (strcmp(specs[i]->name, name) == 0)
            return specs[i];
    return NULL;
}

const spec *spec_of_algorithm(const cset_algorithm *algorithm) {
    return algorithm->set_operations ? &set_spec : NULL;
}

const cset_operation *spec_operation_named(const spec *self, const char *name) {
    for (size_t i = 0; name && i < self->operation_count; i++)
        if (strcmp(self->operations[i].name, name) == 0)
            return &self->operations[i];
    return NULL;
}

bool spec_states_equal(const spec_state *one, const spec_state *other) {
    return one->count == other->count &&
           (!one->count || memcmp(one->items, other->items, one->count * sizeof(int64_t)) == 0);
}
