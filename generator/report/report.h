/* The pages of `simulate --report` and `compare --report`. */
#ifndef CCBF_REPORT_REPORT_H
#define CCBF_REPORT_REPORT_H

#include "run/simulator.h"

typedef struct {
    const char *path;      /* of the page */
    const char *arguments; /* the spec and the options that change it, quoted for a shell */
    const RunPlan *plan;
} ReportRequest;

/* One method's part in a comparison. */
typedef struct {
    const char *name;
    Plugin plugin;
    Outcome outcome;
} Entrant;

void report_simulation(const ReportRequest *request, Plugin plugin, const Outcome *outcome);
/* The verdict is that of `entrants[own]`, the spec's method. */
void report_comparison(const ReportRequest *request, const Entrant *entrants, int count, int own);

/* comparison.c: the table, for the terminal and for the page. Rows end with NULL. */
extern const char *const COMPARISON_HEADINGS[];
extern const char COMPARISON_NOTE[];
const char *const *comparison_row(const Entrant *entrant);
/* NaN with no filter. */
double step_nanoseconds(const Entrant *entrant);

#endif
