/* One closed-loop run: the generated filter against the plant. */
#ifndef CCBF_RUN_SIMULATOR_H
#define CCBF_RUN_SIMULATOR_H

#include "run/world.h"

extern const char *const STATUS_NAMES[STEP_STATUS_COUNT];
extern const char *const EVENT_NAMES[EVENT_COUNT];

/* What one run did, or several: `outcome_add` sums them. */
typedef struct {
    long runs;
    long violations; /* runs that broke a hard constraint, or whose state stopped being finite */
    long soft_violations;
    long goals;     /* runs that reached the goal, unharmed or not */
    long successes; /* no violation, and the goal reached if there is one */
    long clean;     /* successes with every step OK */
    long steps, statuses[STEP_STATUS_COUNT], events[EVENT_COUNT];
    double seconds;           /* of simulated time */
    double deviation;         /* sum over steps of the mean of ((u - nominal) / half-width)^2 */
    double variation;         /* sum over steps of the mean of |change of u| / half-width */
    double step_seconds;      /* of the computer's time in the filter, if `timed` */
    double filter_error;      /* the largest */
    double *least_margins;    /* by constraint, as written, between samples too */
    double *lowest, *highest; /* by state */
    long first_failure;       /* the first run that was not a success, or -1 */
    long first_unclean;
    int violated_row; /* in the first run with a violation; -1 if the state diverged */
    double violation_time;
} Outcome;

Outcome outcome_create(const Model *model);
void outcome_clear(const Model *model, Outcome *outcome);
void outcome_add(const Model *model, Outcome *total, const Outcome *part);
/* The hard constraint that came nearest to a violation, or -1 if all are soft. */
int outcome_tightest(const Model *model, const Outcome *outcome);
/* The root mean square of the deviation, and the variation in each second. */
double outcome_deviation(const Outcome *outcome);
double outcome_variation(const Outcome *outcome);

/* One period's start: `world` has the true state and margins. */
typedef struct {
    long run;
    const World *world;
    const double *nominal, *u, *low, *high;
    const double *h, *weights; /* by row; NaN where there is none */
    StepReport report;
} Sample;

typedef struct {
    World *world;
    void *controller;
    bool timed;
    bool stop_at_violation;
    void (*observe)(void *observer, const Sample *sample); /* may be NULL */
    void *observer;
    double *measured, *nominal, *u, *previous, *low, *high, *h, *weights;
} Simulator;

/* Creating one uses the arena. Running one does not, so each thread may run its own. */
Simulator *simulator_create(Plugin plugin);
/* Runs from the world as `world_reset` left it, or as the caller has changed it since. */
void simulator_run(Simulator *simulator, long run, Outcome *outcome);

/* batch.c: every run of a plan, on all cores, in memory that does not grow with their number. */
Outcome simulate_plan(Plugin plugin, const RunPlan *plan, bool timed, const char *progress_label);

#endif
