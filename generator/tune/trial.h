/* One run with one choice of settings, and what it costs. */
#ifndef CCBF_TUNE_TRIAL_H
#define CCBF_TUNE_TRIAL_H

#include "tune/course.h"
#include "tune/knobs.h"

/* The worst thing that happened, mildest first. From GRADE_INFEASIBLE on, the settings fail. */
typedef enum {
    GRADE_CLEAN,
    GRADE_STRESS_OUTSIDE,
    GRADE_STRESS_FAILED,
    GRADE_OUTSIDE,
    GRADE_STRESS_VIOLATED,
    GRADE_INFEASIBLE, /* behind a guard: no backup */
    GRADE_MISSED,
    GRADE_VIOLATED, /* or the filter met a bad value */
    GRADE_COUNT
} Grade;

typedef struct {
    Grade grade;
    double penalty;      /* for the grade, and for how badly */
    double interference; /* with the nominal law; near 1 */
    long steps;          /* as a measure of work; see `trial_run` */
    bool lost_at_start, refused, chattered;
} Score;

/* A case, and what the nominal law does there with no filter. */
typedef struct {
    Case which;
    double *path; /* the states at even times; NULL to leave interference out */
    int path_length;
    long steps;
    bool *pressed; /* by constraint: it is violated there */
} Exercise;

/* The filter with its knobs as parameters, ready to run on every core. */
typedef struct {
    const Model *model;
    const Knobs *knobs;
    const Course *course;
    Track *tracks;
    bool lenient; /* a fault costs about as much as a few poor runs, and no more */
} Rig;

typedef struct {
    RunPlan runs;
    bool single, lenient;
    double seconds; /* of a run; 0 for the scenario's duration */
} RigPlan;
/* One for each model, compiled together. */
Rig *rigs_create(const Model *const *models, int count, RigPlan plan);

/* Behind a guard, those with no backup: the filter's own trouble does no harm there. */
long infeasible_steps(const Model *model, const Outcome *outcome);
Grade grade_of(const Model *model, const Outcome *outcome);
Exercise exercise_create(const Rig *rig, Case which);
/* `hasty` stops at the first violation, for a caller who does not care how deep it goes. On a
 * lenient rig, a step in which the guard acts counts as several. */
Score trial_run(const Rig *rig, int worker, const double *numbers, const Exercise *exercise,
                bool hasty);

#endif
