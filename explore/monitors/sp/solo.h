/* SP6 and SP9. A solo update notes its region at its invoke. Of its stores it remembers only
 * whether there was one, and the least size with which all would lie in the region. Its return
 * decides which of the two counts. All this is forgotten as soon as another update is invoked. */
#ifndef EXPLORE_MONITORS_SP_SOLO_H
#define EXPLORE_MONITORS_SP_SOLO_H

#include "explore/monitors/sp/step.h"

void solo_invoke(sp_step *step, operation_state *mine);
void solo_take_store(sp_step *step, operation_state *mine);
void solo_return(sp_step *step, operation_state mine, bool result);

#endif
