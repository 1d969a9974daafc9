/* Finds the first data race of a run of plain C, by vector clocks.
 *
 * Two accesses race if they are by different threads and to the same bytes, one is a store, not
 * both are atomic, and neither happens before the other. `volatile` is not atomic. An access
 * happens before another if a chain leads from one to the other, of steps of one thread, of a
 * release of a lock and a later acquisition, and of an atomic store and a load that reads it.
 *
 * What main does is ordered with everything, as if it had joined the threads and made them anew.
 * The search finds races in another way (explore/state/move.c), and this confirms them. */
#ifndef ENGINE_SIM_RACES_H
#define ENGINE_SIM_RACES_H

#include "base/map.h"
#include "engine/semantics/block.h"

typedef struct {
    uint32_t thread;
    uint64_t event; /* its index in the trace */
    symbol at;
    bool stores;
    uint32_t offset;
    const cset_access *access;
} racing_access;

typedef struct {
    racing_access first, second;
    bool is_of_sections; /* of a lock: the two are a release and the next acquire */
} data_race;

typedef struct race_detector race_detector;

race_detector *race_detector_new(void);
void race_detector_free(race_detector *self);
/* `block` is the id of the block. `took_effect` is false for a failed CAS or trylock. */
void race_detector_take(race_detector *self, cset_action asked, uint32_t block, racing_access made,
                        bool took_effect);
/* NULL if there has been none. */
const data_race *race_detector_found(const race_detector *self);

#endif
