#include "explore/search/contract.h"

#include "explore/search/search.h"
#include "report/properties.h"

/* The rest of a time limit is for the violations that the scheme itself shows soon. */
static const double SHARE_OF_TIME = 0.75;

/* Shards must all search the same states, and a contract says nothing of weak memory. */
static bool is_worth_trying(const search_options *options) {
    return !(options->without & REDUCE_SCHEME) && options->shards < 2 &&
           options->scene.start.model == MODEL_SC && !options->violations_only &&
           !options->outcome && !options->outcomes;
}

contract_proof prove_by_contract(const search_options *options) {
    contract_proof proof = {0};
    search_options abstract = *options;
    setup *start = &abstract.scene.start;
    start->reclaim = contract_of(start->reclaim, start->algorithm);
    if (start->reclaim == options->scene.start.reclaim || !is_worth_trying(options))
        return proof;
    abstract.checks &= ~HISTORY_PROPERTIES;
    abstract.seconds *= SHARE_OF_TIME;
    abstract.tolerated =
        (options->first_failure ? options->tolerated : ~(property_set)0) & ~FAILURES;
    abstract.first_failure = true;
    search_result result;
    if (!search(&abstract, &result, &(problem){{0}}))
        return proof;
    const algorithm_report *judged = &result.report;
    if (judged->findings[MEMORY_SAFETY].verdict == HELD) {
        PROPERTY_EACH(id, judged->checked) {
            verdict found = judged->findings[id].verdict;
            proof.proved |= found == HELD || found == UNTESTED ? PROPERTY_BIT(id) : 0;
            proof.cases[id] = found == HELD ? judged->findings[id].cases : 0;
        }
        proof.states = judged->exploration.states;
        proof.inferred_phases = judged->inferred_phases;
    }
    search_result_free(&result);
    return proof;
}
