/* One run, played again and kept in a size that does not depend on its length.
 *
 * It is played twice: `track_survey` finds what is worth showing, and `track_record` keeps it. */
#ifndef CCBF_REPORT_TRACK_H
#define CCBF_REPORT_TRACK_H

#include "report/frame.h"
#include "run/simulator.h"

enum { MOST_STATES = 24, MOST_INPUTS = 12, MOST_CONSTRAINTS = 12, MOST_LINES = 8, MOMENTS = 4 };
enum { MOST_LIMITS = 6 };
enum { MARK_COUNT = STEP_STATUS_COUNT + EVENT_COUNT };

/* The values that something took: before the first violation, and in all. */
typedef struct {
    Extent calm, all;
} Spread;
#define NO_SPREAD ((Spread){NO_EXTENT, NO_EXTENT})
void spread_join(Spread *spread, Spread other);
/* All of it, unless it ran away after a violation and would flatten what came before. */
Extent spread_view(Spread spread);

/* A value over time: the least and the greatest sample of each bucket of steps, in order. */
typedef struct {
    Vertex *vertices; /* two a bucket; NaN where it had no value */
    Spread spread;
} Series;

/* The tightest rows of one constraint. */
typedef struct {
    const Constraint *constraint;
    int rows[MOST_LINES], count;
    int hidden; /* the active rows that are left out */
    Series h[MOST_LINES], weights[MOST_LINES], least_hidden;
} RowGroup;

/* The constraints whose margins are drawn: those that the runs used most of. */
typedef struct {
    int constraints[MOST_LIMITS], count;
} Limits;

/* The world at one sample. */
typedef struct {
    double t, *x, *cells;
    double *tube; /* the guard's, laid out as in simulation/plugin.h */
    int piece_count;
} Moment;

typedef struct {
    Plugin plugin;
    const RunPlan *plan;
    long run;
    const char *label, *style;
    bool background; /* one of many: only its states, margins and path are kept, and coarsely */
    const Limits *limits;

    /* From the survey. */
    Outcome outcome;
    long samples; /* one a period, skipped or not */
    Spread plane[2];
    double *row_least;  /* by row: its least h, or infinity if it was never active */
    long key_step;      /* the first sample at or after a violation; otherwise the last */
    double *parameters; /* the plant's */
    double *low, *high; /* of the inputs */

    /* From the recording. */
    long stride; /* steps in a bucket */
    int bucket_count;
    Series states[MOST_STATES], inputs[MOST_INPUTS], nominal[MOST_INPUTS], H, b;
    Series margins[MOST_LIMITS]; /* of the nearest row */
    RowGroup groups[MOST_CONSTRAINTS];
    int group_count;
    unsigned *marks; /* by bucket: a bit for each status that it saw, then each event */
    Vertex *path;    /* in the plane; NaN lifts the pen */
    int path_count;
    Moment moments[MOMENTS]; /* from the start to `key_step`, evenly */
} Track;

/* Fill in the members above the survey's first. */
void track_survey(Track *track);
/* `view` is the part of the plane that will be drawn. */
void track_record(Track *track, const Extent view[2]);
/* Where a state is in the plane. For a plant of one state, that is the plane of t and the state. */
Vertex plane_point(const Model *model, double t, const double *x);

/* rank.c */
/* Writes the indices of the `most` least values below infinity, least first; returns how many. */
int least_few(const double *values, int count, int most, int *indices);
/* The same for the constraints, most used first. */
int most_used(const Model *model, const Outcome *outcome, int most, int *indices);
/* Of the two sides of a range, one stands for both. */
Limits choose_limits(const Model *model, const Outcome *outcome);
/* Sets `groups` from `row_least`. */
void choose_rows(Track *track);

typedef enum { RUN_VIOLATED, RUN_FELL_SHORT, RUN_DOUBTFUL, RUN_CLEAN, RUN_KINDS } RunKind;
/* The worst that happened in one run, or in several. */
RunKind run_kind(const Outcome *outcome);
/* Writes at most `most` of a plan's runs, worst kind first, and returns how many. */
int choose_runs(Plugin plugin, const RunPlan *plan, const Outcome *total, int most, long *runs);

#endif
