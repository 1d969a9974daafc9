#include "explore/scenario/traits.h"

#include "engine/registry.h"
#include "engine/sim/machine.h"

enum { PROBED_KEYS = 7, PROBED_STEPS = 5000 };

static void note_request(void *context, const cset_request *request, const event *made,
                         cset_word answer) {
    (void)made, (void)answer;
    code_traits *seen = context;
    seen->retires |= request->action == CSET_DO_RETIRE;
    seen->asks_heights |= request->action == CSET_DO_HEIGHT;
}

code_traits traits_of_code(const cset_algorithm *algorithm) {
    code_traits seen = {0};
    problem ignored;
    machine *simulator = machine_new(&(setup){.algorithm = algorithm}, (event_sink){0}, &ignored);
    if (!simulator)
        return seen;
    machine_listen(simulator, (event_sink){.context = &seen}, note_request);
    for (size_t i = 0; operation_at(algorithm, i); i++) {
        const cset_operation *code = operation_at(algorithm, i);
        for (cset_key key = 1; key <= PROBED_KEYS; key++)
            machine_give(simulator, 1, (operation){code, code->takes_key ? key : 0});
    }
    for (int step = 0; step < PROBED_STEPS && machine_step(simulator, 1) == STEP_TAKEN; step++)
        continue;
    machine_free(simulator);
    return seen;
}
