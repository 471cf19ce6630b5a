/* What runs came to, for people and for programs. */
#ifndef CCBF_RUN_SUMMARY_H
#define CCBF_RUN_SUMMARY_H

#include "base/json.h"
#include "run/simulator.h"

/* A violation, a missed goal, or a step that the filter refused as a bad value. */
bool fell_short(const Outcome *outcome);
/* A step that was not OK, or an input that chattered. */
bool has_doubt(const Outcome *outcome);
/* One sentence. */
const char *verdict_of(const Model *model, const Outcome *outcome);
void print_summary(const Model *model, const RunPlan *plan, const Outcome *outcome);
/* Adds its members to the object that is open. */
void summary_to_json(Json *json, const Model *model, const Outcome *outcome);

/* trace.c: every sample of every run, as CSV. */
void write_trace(Plugin plugin, const RunPlan *plan, const char *path);

#endif
