#include "cli/session/scenario.h"

size_t read_current_scenario(const recording *run, scenario *scene) {
    program late = {0};
    size_t operations = 0;
    bool begun = false;
    for (size_t i = 0; i < recording_position(run); i++) {
        const log_entry *entry = recording_entry(run, i);
        begun |= entry->kind == ENTRY_STEP && entry->thread != 0;
        if (entry->kind != ENTRY_GIVE)
            continue;
        if (entry->thread > scene->programs.count)
            ARRAY_RESIZE(&scene->programs, entry->thread);
        operations += entry->thread != 0;
        if (entry->thread)
            ARRAY_PUSH(&scene->programs.items[entry->thread - 1], entry->op);
        else if (begun || !setup_apply(&scene->start, entry->op))
            ARRAY_PUSH(&late, entry->op);
    }
    if (late.count)
        ARRAY_PUSH(&scene->programs, late);
    return operations;
}
