/* The errors that a spec declares under `uncertainty`, as one run makes them. */
#ifndef CCBF_RUN_ERRORS_H
#define CCBF_RUN_ERRORS_H

#include "model/scenario.h"
#include "run/world.h"

/* Each error as a share of its bound, which runs from -1 to 1. */
typedef struct {
    double *readings, *pushes; /* by state */
    double *cells;             /* for each CellError in turn, by slot */
    double *parameters;        /* by range: -1 is its low end */
    int cell_count;
} Shares;

typedef struct Aim Aim;

typedef struct {
    World *world;
    ErrorKind kind;
    Shares shares;
    double scale;       /* of every error, in this period */
    double *seen_cells; /* the program's copy of the tables */
    bool *overruled;    /* by range: scenario.plant sets that parameter */
    double *bounds;     /* scratch */
    Aim *aim;
} Errors;

Errors *errors_create(World *world);
/* After `world_reset`. */
void errors_begin(Errors *errors);
/* At the start of a period, with the world measured: sets `measured` and `seen_cells`. `u` is the
 * input that has been acting. */
void errors_read(Errors *errors, long period, const double *u, double *measured);
/* Sets the pushes and the true parameters for the period in which `u` acts. */
void errors_act(Errors *errors, bool new_pushes, const double *u);

/* aim.c: the shares that do the tightest constraints most harm. */
Aim *aim_create(World *world);
void aim_begin(Aim *aim);
void aim_readings_and_pushes(Aim *aim, long period, const double *u, Shares *shares);
void aim_parameters(Aim *aim, const double *u, Shares *shares);

#endif
