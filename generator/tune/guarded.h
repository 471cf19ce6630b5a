/* The search for a method and its settings behind a guard. Safety does not rest on them there, so
 * it is a short search for the most useful filter, and no single run can veto one. */
#ifndef CCBF_TUNE_GUARDED_H
#define CCBF_TUNE_GUARDED_H

#include "tune/addition.h"
#include "tune/search.h"

typedef struct {
    const Model *written;
    Addition backup, detour; /* the second is taken only if it pays */
    RunPlan runs;
    bool single;
    double step_cost; /* of a guard that need not act, roughly, in seconds */
    double seconds;   /* of each training run */
    SearchPlan search;
} GuardedPlan;

typedef struct {
    Addition addition; /* the backup, the method, and the detour if it was taken */
    const Rig *rig;
    Finding finding;
    long fresh_runs; /* as many as the verdict can afford */
} GuardedFinding;

GuardedFinding search_behind_guard(const GuardedPlan *plan);

#endif
