#include "engine/registry.h"

#include <string.h>
#include <strings.h>

#include "spec/spec.h"
#include "traces/event.h"
#include "traces/structure.h"

static ARRAY(const cset_algorithm *) known;
static const cset_algorithm **diversion;

static bool comes_before(const cset_algorithm *a, const cset_algorithm *b) {
    return a->structure != b->structure ? a->structure < b->structure
                                        : strcmp(a->name, b->name) < 0;
}

void cset_register(const cset_algorithm *algorithm) {
    if (diversion) {
        *diversion = algorithm;
        return;
    }
    ARRAY_PUSH(&known, algorithm);
    size_t place = known.count - 1;
    for (; place > 0 && comes_before(algorithm, known.items[place - 1]); place--)
        known.items[place] = known.items[place - 1];
    known.items[place] = algorithm;
}

void registry_divert(const cset_algorithm **catcher) {
    diversion = catcher;
}

size_t algorithm_count(void) {
    return known.count;
}

const cset_algorithm *algorithm_at(size_t index) {
    return known.items[index];
}

const cset_algorithm *algorithm_named(const char *name) {
    ARRAY_EACH(algorithm, &known)
        if (strcasecmp((*algorithm)->name, name) == 0)
            return *algorithm;
    return NULL;
}

const cset_algorithm *sequential_algorithm(cset_structure structure) {
    return is_set_structure(structure) ? algorithm_named(structures[structure].sequential) : NULL;
}

const char *algorithm_path(const cset_algorithm *algorithm) {
    algorithm = algorithm->original ? algorithm->original : algorithm;
    return algorithm_named(algorithm->name) == algorithm ? NULL : algorithm->file;
}

const cset_operation *operation_at(const cset_algorithm *algorithm, size_t index) {
    if (algorithm->set_operations) {
        if (index < OP_OTHER)
            return &algorithm->set_operations[index];
        index -= OP_OTHER;
    }
    for (const cset_operation *own = algorithm->operations; own && own->name; own++)
        if (index-- == 0)
            return own;
    return NULL;
}

const cset_operation *operation_named(const cset_algorithm *algorithm, const char *name) {
    const cset_operation *candidate = operation_at(algorithm, 0);
    for (size_t next = 1; candidate && strcasecmp(candidate->name, name) != 0; next++)
        candidate = operation_at(algorithm, next);
    return candidate;
}

const cset_operation *filling_operation(const cset_algorithm *algorithm) {
    const spec *named = algorithm->set_operations ? NULL : spec_of_algorithm(algorithm);
    return named ? operation_named(algorithm, named->operations->name) : operation_at(algorithm, 0);
}

bool takes_initial_keys(const cset_algorithm *algorithm) {
    const cset_operation *first = filling_operation(algorithm);
    return first && first->takes_key && !first->read_only;
}
