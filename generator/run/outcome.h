/* What runs did, in counts and extremes that can be added up. */
#ifndef CCBF_RUN_OUTCOME_H
#define CCBF_RUN_OUTCOME_H

#include "model/scenario.h"
#include "simulation/plugin.h"

extern const char *const STATUS_NAMES[STEP_STATUS_COUNT];
extern const char *const EVENT_NAMES[EVENT_COUNT];

/* Of one run, or of several: `outcome_add` sums them. */
typedef struct Outcome {
    long runs;
    long violations; /* runs that broke a hard constraint, or whose state stopped being finite */
    long soft_violations;
    long goals;     /* runs that reached the goal, unharmed or not */
    long successes; /* no violation, and the goal reached if there is one */
    long clean;     /* successes with every step OK */
    long smooth;    /* those that did not chatter either */
    long refused;   /* runs whose first step was not OK; the rest are accepted */
    long accepted_violations, accepted_successes;
    long lapses;              /* runs with a step that was not OK after one that was */
    long violations_after_ok; /* runs with a violation after a step that was OK */
    long chattering;          /* runs with many reversals of the filter's own making */
    long steps, statuses[STEP_STATUS_COUNT], events[EVENT_COUNT];
    long skipped;           /* periods with no step */
    long reversals;         /* steps in which an input swung back */
    long own_reversals;     /* those that its nominal value does not account for */
    long nominal_reversals; /* steps in which a nominal input swung back */
    double seconds;         /* of simulated time */
    double deviation;       /* sum over steps of the mean of ((u - nominal) / half-width)^2 */
    double variation;       /* sum over steps of the mean of |change of u| / half-width */
    double nominal_variation;
    double step_seconds;      /* of the computer's time in the filter, if `timed` */
    double filter_error;      /* the largest */
    double *least_margins;    /* by constraint, as written, between samples too */
    double *most_margins;     /* of its nearest row */
    double *lowest, *highest; /* by state, then by input, then by true parameter */
    double *inputs_used;      /* the furthest from the middle of its range, in half-widths */
    long *saturated;          /* by input: steps at a bound */
    long first_failure;       /* the first run that was not a success, or -1 */
    long first_violation;
    long first_in_doubt; /* the first that was not smooth */
    int violated_row;    /* in the first run with a violation; -1 if the state diverged */
    double violation_time;
    struct Outcome *by_errors; /* the runs of each ErrorKind; NULL with no `uncertainty` */
} Outcome;

/* The constraints on the state, then the limits on the inputs. */
int margin_count(const Model *model);
Outcome outcome_create(const Model *model);
void outcome_clear(const Model *model, Outcome *outcome);
void outcome_add(const Model *model, Outcome *total, const Outcome *part);
/* Draws the conclusions of one run that has ended. */
void outcome_conclude(const Model *model, Outcome *outcome, long run, ErrorKind errors);
/* The hard constraint that came nearest to a violation, or -1 if all are soft. */
int outcome_tightest(const Model *model, const Outcome *outcome);
/* The root mean square of the deviation, and the variations in each second. */
double outcome_deviation(const Outcome *outcome);
double outcome_variation(const Outcome *outcome);
double outcome_nominal_variation(const Outcome *outcome);
/* A count of steps, as a share of them all. */
double outcome_share(const Outcome *outcome, long steps);

#endif
