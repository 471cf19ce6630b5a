/* The runs that settings are trained and judged on. */
#ifndef CCBF_TUNE_COURSE_H
#define CCBF_TUNE_COURSE_H

#include "run/simulator.h"

typedef enum {
    CASE_OWN,      /* the scenario's own start */
    CASE_TRAINING, /* drawn as a fresh run is, but never the same one */
    CASE_STRESS,   /* toward the corners of the box, and with every setting a little off */
    CASE_FRESH     /* with `vary`, the run of this number in `simulate --runs` */
} CaseKind;

typedef struct {
    CaseKind kind;
    long number;
} Case;

typedef struct {
    RunPlan plan;
    Ranges box;     /* scenario.vary, or a small box about the start; empty with a file of starts */
    bool perturbed; /* the box is not the user's */
    double *spans;  /* how far each state usually moves; 0 if it does not */
    double *sizes;  /* how large each constraint's margin usually is */
} Course;

/* What one thread needs to make runs. */
typedef struct {
    Simulator *filtered, *unfiltered;
    Outcome outcome;
    Starts pins;
} Track;

/* Makes a few runs, to learn the sizes of the problem. */
Course course_survey(Plugin plugin, RunPlan plan);
/* `wanted`, or as many different runs of this kind as there are. */
long course_length(const Course *course, CaseKind kind, long wanted);
/* Whether the scenario's own start is one of the runs that must be clean. */
bool course_has_own_start(const Course *course, Track *track);

/* One for each worker. */
Track *tracks_create(Plugin plugin);
/* Puts a world at the start of a case. Returns a hard row that is violated there, or -1. */
int course_start(const Course *course, Track *track, World *world, Case which);
/* A stream that depends on the seed and the case alone. */
Random case_random(const Course *course, Case which, int purpose);

#endif
