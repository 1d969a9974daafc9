#include "frontend/plain_c/bind/solo.h"

#include "engine/registry.h"

bool run_solo(machine *on, size_t operation_index, cset_key key, cset_result *result,
              problem *why) {
    const cset_operation *code = operation_at(machine_setup(on)->algorithm, operation_index);
    machine_give(on, 1, (operation){code, key});
    while (!machine_fault(on) && machine_state(on, 1) == THREAD_READY)
        machine_step(on, 1);
    const fault *failure = machine_fault(on);
    if (failure)
        return FAIL(why, "%s (%s)", failure->why.message, failure->at ? failure->at : "no line");
    *result = machine_view(on, 1).result;
    return machine_state(on, 1) == THREAD_IDLE ||
           FAIL(why, "%s %lld waits for ever", code->name, (long long)key);
}
