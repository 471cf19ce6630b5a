/* One closed-loop run: the generated filter against the plant. */
#ifndef CCBF_RUN_SIMULATOR_H
#define CCBF_RUN_SIMULATOR_H

#include "run/errors.h"
#include "run/outcome.h"

/* One period's start: `world` has the true state and margins. */
typedef struct {
    long run;
    const World *world;
    const void *controller;
    bool skipped; /* no step was made, so what follows is the last one's, but for its events */
    const double *measured;
    const double *nominal, *u, *low, *high;
    const double *applied;     /* the input that acts in this period */
    const double *h, *weights; /* by row; NaN where there is none */
    StepReport report;
} Sample;

/* An input at the last step, and how far it had moved to get there. */
typedef struct {
    double value, move;
} Trend;

typedef struct {
    World *world;
    Errors *errors; /* NULL with no `uncertainty` */
    void *controller;
    bool timed;
    bool stop_at_violation;
    void (*observe)(void *observer, const Sample *sample); /* may be NULL */
    void *observer;
    double *measured, *nominal, *u, *h, *weights;
    double *low, *high;         /* the widest that the bounds have been in this run */
    double *now_low, *now_high; /* the bounds at the last reading */
    double *changes;            /* of each input in the last step, a second */
    double *sizes;              /* by row: what a limit's rounding error goes with */
    double *in_flight;          /* a ring of the last delay + 1 inputs */
    const double *applied;      /* the oldest of them */
    Trend *trends, *nominal_trends;
} Simulator;

/* Creating one uses the arena. Running one does not, so each thread may run its own. */
Simulator *simulator_create(Plugin plugin);
/* Runs from the world as `world_reset` left it, or as the caller has changed it since. */
void simulator_run(Simulator *simulator, long run, Outcome *outcome);

/* batch.c: every run of a plan, on all cores, in memory that does not grow with their number. */
Outcome simulate_plan(Plugin plugin, const RunPlan *plan, bool timed, const char *progress_label);

#endif
