/* Proofs against a scheme's contract (algos/reclaim/contracts.c), which has far fewer states than
 * the scheme's own code.
 *
 * If nothing fails under the contract, each run under the scheme is, to the algorithm, a run under
 * the contract too. So what holds there holds under the scheme. What does not is left to a search
 * of the scheme itself, and so is starvation. Every witness therefore replays on the real thing. */
#ifndef EXPLORE_SEARCH_CONTRACT_H
#define EXPLORE_SEARCH_CONTRACT_H

#include "explore/scenario/options.h"
#include "report/report.h"

/* Zeroed if nothing was proved. */
typedef struct {
    property_set proved; /* within the bounds: no run violates these */
    uint64_t cases[PROPERTY_COUNT];
    uint64_t states;
    bool inferred_phases;
} contract_proof;

contract_proof prove_by_contract(const search_options *options);

#endif
