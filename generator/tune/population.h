/* The best settings so far, and the breeding of better ones against a set of exercises.
 *
 * Children are drawn in one thread and judged against a rival that is fixed beforehand, so the
 * number of threads changes nothing. */
#ifndef CCBF_TUNE_POPULATION_H
#define CCBF_TUNE_POPULATION_H

#include "tune/trial.h"

enum { ELITE_COUNT = 8, BROOD_SIZE = 16, MAX_EXERCISES = 64 };

typedef struct {
    double *numbers; /* by knob */
    Score scores[MAX_EXERCISES];
    double penalty, cost; /* over all exercises; `cost` has the interference too */
    long steps;
} Candidate;

typedef struct {
    const Rig *rig;
    Random random;
    double deadline; /* by `seconds_now` */
    Exercise exercises[MAX_EXERCISES];
    int exercise_count;
    Candidate members[ELITE_COUNT + BROOD_SIZE]; /* the elite, best first, then the brood */
    long tried;
    double steps; /* simulated so far */
} Population;

/* Its one member has the spec's own settings, as far as they are within their limits. */
Population *population_create(const Rig *rig, double deadline);
void population_add_exercise(Population *population, Case which);
/* One brood, drawn from the knobs' likely ranges. */
void population_scatter(Population *population);
/* One brood of the elite's children. */
void population_breed(Population *population);
/* Drops all but the best, to get out of a dead end. */
void population_thin(Population *population);
/* Goes through the best member's knobs. Each is softened for as long as that pays, and then put
 * back as the spec has it if that is about as good. */
void population_tidy(Population *population);
/* A bit for each grade that a candidate has in some exercise. */
unsigned grades_of(const Population *population, const Candidate *candidate);

#endif
