#include "tests/support/litmus_object.h"

#include "engine/fiber/fiber.h"

static litmus current;
static cset_access accesses[LITMUS_THREADS][LITMUS_LENGTH];

static const cset_field cells = {
    .name = "cell", .type = CSET_FIELD_INTEGER, .count = LITMUS_LOCATIONS};
static const cset_layout board = {.name = "board",
                                  .size = LITMUS_LOCATIONS * sizeof(cset_word),
                                  .fields = &cells,
                                  .field_count = 1};

ON_FIBER static void *create(void) {
    return (void *)cset_ask(CSET_DO_NEW, "litmus:1", 0, 0, 0, &board);
}

ON_FIBER static cset_word perform(cset_word *root, const litmus_instruction *step,
                                  const cset_access *how) {
    static const cset_action actions[] = {[LITMUS_LOAD] = CSET_DO_READ,
                                          [LITMUS_STORE] = CSET_DO_WRITE,
                                          [LITMUS_SWAP] = CSET_DO_SWAP,
                                          [LITMUS_ADD] = CSET_DO_ADD,
                                          [LITMUS_CAS] = CSET_DO_CAS};
    if (step->kind == LITMUS_FENCE)
        return cset_ask(CSET_DO_FENCE, "litmus:2", 0, how->order, 0, NULL);
    return cset_ask(actions[step->kind], "litmus:3", (cset_word)(root + step->location),
                    step->value, step->expect, how);
}

/* The key is the number of the operation's first instruction, LITMUS_LENGTH + 1 to a thread. */
ON_FIBER static cset_result run(void *root, cset_key key) {
    size_t thread = (size_t)key / (LITMUS_LENGTH + 1);
    const litmus_thread *own = &current.items[thread];
    int64_t result = 0, digit = 0;
    for (size_t i = (size_t)key % (LITMUS_LENGTH + 1);
         i < own->count && own->items[i].kind != LITMUS_NEXT_OPERATION; i++) {
        const litmus_instruction *step = &own->items[i];
        cset_word answer =
            !step->is_guarded || digit ? perform(root, step, &accesses[thread][i]) : 0;
        if (litmus_reads(step))
            result = result * LITMUS_BASE + (digit = answer);
    }
    return INTEGER_RESULT(result);
}

static const cset_operation operations[] = {{.name = "run", .run = run, .takes_key = true}, {0}};
static const cset_algorithm object = {
    .name = "litmus", .structure = CSET_OBJECT, .operations = operations, .create = create};

static const cset_order orders[] = {[ORDER_RELAXED] = CSET_RELAXED,
                                    [ORDER_ACQUIRE] = CSET_ACQUIRE,
                                    [ORDER_RELEASE] = CSET_RELEASE,
                                    [ORDER_ACQ_REL] = CSET_ACQ_REL,
                                    [ORDER_SEQ_CST] = CSET_SEQ_CST};

scenario litmus_scenario(const litmus *drawn, memory_model model) {
    scenario scene = {.start = {.algorithm = &object, .model = model}};
    current = *drawn;
    for (size_t thread = 0; thread < drawn->count; thread++) {
        cset_key first = (cset_key)thread * (LITMUS_LENGTH + 1);
        program own = {0};
        ARRAY_PUSH(&own, (operation){operations, first});
        for (size_t i = 0; i < drawn->items[thread].count; i++) {
            const litmus_instruction *step = &drawn->items[thread].items[i];
            accesses[thread][i] = (cset_access){.size = sizeof(cset_word),
                                                .may_fail = step->is_weak,
                                                .order = orders[step->order],
                                                .failure_order = orders[step->failure_order]};
            if (step->kind == LITMUS_NEXT_OPERATION)
                ARRAY_PUSH(&own, (operation){operations, first + (cset_key)i + 1});
        }
        ARRAY_PUSH(&scene.programs, own);
    }
    return scene;
}
