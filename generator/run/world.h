/* The simulated plant and its tables, and how each run's start is drawn. */
#ifndef CCBF_RUN_WORLD_H
#define CCBF_RUN_WORLD_H

#include "base/random.h"
#include "run/plugin.h"
#include "run/starts.h"

/* Which runs to make. Run `index` depends on these and on `index` alone. */
typedef struct {
    uint64_t seed;
    long first, count;
    bool vary;            /* draw from scenario.vary; otherwise take the scenario's own start */
    const Starts *starts; /* if not NULL, run `index` takes that line of the file */
} RunPlan;

typedef struct {
    Plugin plugin;
    double t, *x;
    double *parameters;      /* as the controller and the nominal law know them */
    double *true_parameters; /* as the plant has them */
    double *cells;           /* the tables, laid out as in simulation/plugin.h */
    int cell_count;
    bool tables_move;
    double *disturbance; /* added to x' */
    double *pushes;      /* as are these shares of the declared bounds, if `pushed` */
    bool pushed;
    double *margins; /* each row as written; set by `world_measure`, but for the limits' */
    long run;
    Random random;       /* for the start, and the scenario's noise and disturbances */
    Random error_random; /* for the declared errors and skipped steps, which so leave those alone */
    double *scratch;
} World;

World *world_create(Plugin plugin);
void world_reset(World *world, const RunPlan *plan, long index);
/* The time, state, tables and parameters, with the plant made to match the model. */
void world_copy(World *world, const World *from);
/* Draws the states, parameters, time and table cells that `ranges` name. */
void world_draw(World *world, const Ranges *ranges, unsigned kinds, Random *random);
/* The columns of one slot, followed by its active flag. */
double *world_slot(const World *world, int table, int slot);
/* One Runge-Kutta step of the plant; the tables move exactly. */
void world_advance(World *world, const double *u, double span);
void world_measure(World *world);
/* Measures, and returns the first hard row whose margin is negative or has no value, or -1. */
int world_violated_row(World *world);

#endif
