/* Tests the two assumptions of the guard that can be tested before it runs. */
#ifndef CCBF_RUN_BACKUP_CHECK_H
#define CCBF_RUN_BACKUP_CHECK_H

#include "run/visits.h"

/* Prints whether the start is recoverable, and whether sampled states stay safe under each policy
 * once `until` holds. What fails is also a warning. */
void check_backup(Plugin plugin, const Visits *visits);

#endif
