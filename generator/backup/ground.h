/* What the search for a backup knows of a plant: sample states, and the sizes of things. Every
 * tolerance is a share of such a size, so the units of a spec make no difference. */
#ifndef CCBF_BACKUP_GROUND_H
#define CCBF_BACKUP_GROUND_H

#include "backup/matrix.h"
#include "run/interpreter.h"
#include "tune/course.h"

/* A state inside the hard constraints, with its time, parameters and tables. */
typedef struct {
    double t, *x, *parameters, *cells;
    bool start; /* a run begins there */
} Spot;

typedef struct {
    const Model *model;
    Arena *arena;
    World *world; /* scratch */
    Interpreter *interpreter;
    Random random;
    Spot *spots;
    int spot_count, near_count; /* the first few are starts, or on the nominal law's paths */
    int search_count;           /* and a few more are enough to search for gains on */
    double *middles, *sizes;    /* by state: of the box around the spots */
    bool *constrained;          /* a hard constraint uses the state */
    bool *relevant;             /* or one depends on it through the dynamics */
    bool *headings;             /* an angle that none uses; set by `designs_find` */
    double *low, *high;         /* by input, at the scenario's start */
    double *limit_sizes;        /* scratch */
    double *margin_sizes;       /* by constraint */
    double *least_rooms;        /* by constraint: for rounding, and for the path between samples */
    Matrix slopes;              /* of each constraint by each state, at most, near its boundary */
    double quickest;            /* the plant's fastest rate, in 1/s, on average over the spots */
    double pressing; /* seconds by which the nominal law has broken a limit, or ended its run */
    bool timed;      /* the dynamics or a hard constraint use t */
} Ground;

/* ground.c. `plugin` needs no filter. */
Ground *ground_survey(Plugin plugin, const Course *course);
void spot_load(World *world, const Spot *spot);
const Spot *random_spot(Ground *ground);
/* The least of a constraint's rows in `margins`; DBL_MAX if none is active. */
double nearest_margin(const Constraint *constraint, const double *margins);
/* The name of the let that is this node, or NULL. */
const char *let_name(const Model *model, Expr expr);
bool uses_state(const Model *model, Expr expr, int state);
static inline double half_range(const Ground *ground, int input) {
    return (ground->high[input] - ground->low[input]) / 2;
}
double to_digits(double number, int digits);
static inline double *copy_of(Arena *arena, const double *numbers, int count) {
    double *copy = NEW(arena, double, count);
    for (int i = 0; i < count; i++) {
        copy[i] = numbers[i];
    }
    return copy;
}

/* lawful.c, at the world's state. The first is the distance of `u` from the constraints on the
 * inputs, in half-ranges. The second brings `u` within those and the bounds. */
double limit_slack(const Ground *ground, World *world, double *u);
typedef enum { LAWFUL, LAWFUL_ONCE_DRAWN_IN, UNLAWFUL } Lawfulness;
Lawfulness make_lawful(const Ground *ground, World *world, double *u);

/* trim.c: a state and an input at which the plant stands still. */
enum { MAX_VALUES = MAX_STATES + MAX_INPUTS };
typedef struct {
    double *values; /* the states, then the inputs */
    double *parameters;
    const bool *moving; /* by state: its rate need not be zero */
} Trim;

Trim trim_copy(const Ground *ground, Trim trim);
void trim_rates(const Ground *ground, Trim trim, double *rates);
/* The rates' derivatives by the states and then the inputs, all in units of their sizes. */
Matrix trim_slopes(const Ground *ground, Trim trim, Arena *arena);
/* Moves the values that are not `pinned` as little as it takes. Returns whether it succeeded. */
bool trim_solve(const Ground *ground, Trim trim, const bool *pinned);
/* The first that can be found, near zero if possible; its `values` are NULL if there is none. */
Trim trim_find(const Ground *ground, const bool *moving);
/* Climbs among the trims, to one of more merit. */
typedef double Merit(const Ground *ground, Trim trim, const void *closure);
void trim_improve(Ground *ground, Trim trim, Merit *merit, const void *closure);
/* Gives as many values as it can few digits. */
void trim_round(const Ground *ground, Trim trim);
/* The least margin as a share of its size, among hard constraints that use no moving state. */
double trim_clearance(const Ground *ground, Trim trim);
/* The least distance of an input from its bounds, in half-ranges. */
double trim_slack(const Ground *ground, Trim trim);
/* Whether nothing can change a state, so that it is as good as a parameter. */
bool is_given(const Model *model, int state);

#endif
