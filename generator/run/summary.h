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
/* "20: 18 clean, 2 with a violation" */
const char *describe_runs(const Model *model, const Outcome *outcome);

/* What the filter did, a line at a time. A topic of "" goes on with the last one. */
typedef struct {
    const char *topic, *words;
} Remark;
typedef struct {
    Remark *items;
    int count;
} Remarks;
Remarks remark_on_filter(const Model *model, const Outcome *outcome);

/* The table of the runs by their kind of error. Rows end with NULL. */
extern const char *const ERRORS_HEADINGS[];
extern const char ERRORS_NOTE[];
const char *const *errors_row(const Model *model, const Outcome *total, ErrorKind kind);

void print_line(const char *topic, const char *words);
/* How much of each constraint and input was used. */
void print_limits(const Model *model, const Outcome *outcome);
void print_summary(const Model *model, const Outcome *outcome);

/* summary_json.c: adds its members to the object that is open. */
void summary_to_json(Json *json, const Model *model, const Outcome *outcome);

/* trace.c: every sample of every run, as CSV. */
void write_trace(Plugin plugin, const RunPlan *plan, const char *path);

#endif
