/* What the declared errors cost: the filter is set beside its twin that has none. */
#ifndef CCBF_RUN_ROOM_H
#define CCBF_RUN_ROOM_H

#include "run/visits.h"

/* The spec without `uncertainty`. */
const Model *exact_twin(const Model *model);
/* Prints how much further from each constraint the filter stays than its twin. Warns if no tube
 * passes where the twin's guard has an escape. */
void check_room(Plugin plugin, Plugin twin, const Visits *visits);

#endif
