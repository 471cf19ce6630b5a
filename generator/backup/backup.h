/* Finds a spec's `backup` section from its model. docs/tuning.md gives the method. */
#ifndef CCBF_BACKUP_BACKUP_H
#define CCBF_BACKUP_BACKUP_H

#include "tune/addition.h"
#include "tune/course.h"

typedef struct {
    Addition backup;
    Addition detour;           /* may help the plant to its goal */
    Map remarks;               /* comments for the new keys, by PARENT.KEY */
    const char **policies;     /* the names of the new ones, ending with NULL */
    double share, start_share; /* of the sampled safe states, and starts, that have an escape */
    double step_cost;          /* of a guard that need not act, roughly, in seconds */
    double training_seconds;   /* of the scenario: enough to judge a filter by */
    const char *obstacle;      /* the constraint in the way, or NULL */
    const char *explanation;   /* NULL, or of a failure the cause, and on a second line the cure */
} Proposal;

Proposal propose_backup(Plugin plugin, const Course *course, bool single, FILE *progress);

#endif
