/* Tests what the guard assumes of `until`: that once it holds, the policy keeps it and stays safe.
 * The test is by samples, with no compiler, and its length is bounded. */
#ifndef CCBF_RUN_BACKUP_SURVEY_H
#define CCBF_RUN_BACKUP_SURVEY_H

#include "run/world.h"

typedef struct Survey Survey;

/* The short survey that every command makes. It depends on the spec alone. */
Survey *survey_begin(const Model *model);
/* Goes on for much longer, from these states too. */
void survey_extend(Survey *survey, World *const *states, int count);
/* A warning for each kind of fault that was found. */
void survey_warn(const Survey *survey);

typedef struct {
    int tried, arrived, lasted; /* roll-outs */
} SurveyCounts;
SurveyCounts survey_counts(const Survey *survey);

/* The short survey and its warnings, if the spec has a guard. */
void warn_of_backup(const Model *model);

#endif
