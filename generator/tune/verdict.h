/* Judges the tuned spec as it will be written, compiled with its settings as constants. */
#ifndef CCBF_TUNE_VERDICT_H
#define CCBF_TUNE_VERDICT_H

#include "tune/search.h"

typedef struct {
    bool passed;
    Outcome fresh, trained;
    const char *obstacle;    /* the constraint in the way; NULL if none is */
    const char *explanation; /* of a failure */
} Verdict;

Outcome run_training(Plugin plugin, const Rig *rig, long runs);
/* With a lenient rig, a few refused starts and missed goals do not fail it. */
Verdict judge_tuned(Plugin plugin, const Rig *rig, const Finding *finding, long runs);

#endif
