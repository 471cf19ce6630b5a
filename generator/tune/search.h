/* The search for settings. It breeds on a few runs, screens the best on many new ones, and adds
 * those that fail to the few, until a long screening finds nothing. */
#ifndef CCBF_TUNE_SEARCH_H
#define CCBF_TUNE_SEARCH_H

#include "tune/trial.h"

typedef struct {
    long screening_runs; /* that the result must get through */
    double budget;       /* seconds; 0 to leave the clock out of it */
    FILE *progress;
} SearchPlan;

typedef struct {
    const double *numbers; /* by knob */
    Case *cases;           /* those that it trained on, stress cases aside */
    int case_count;
    long tried;
    bool out_of_time;
} Finding;

Finding search_settings(const Rig *rig, SearchPlan plan);

#endif
