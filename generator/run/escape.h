/* One backup policy, followed on the interpreted plant: to `until`, and long after. */
#ifndef CCBF_RUN_ESCAPE_H
#define CCBF_RUN_ESCAPE_H

#include "run/interpreter.h"
#include "run/world.h"

enum { NOMINAL_LAW = -1 }; /* in place of a policy */

typedef struct {
    const Model *model;
    Interpreter *interpreter;
    long most_work; /* past this, every test gives up */
    World *world;
    int policy;
    int held;        /* periods for which the present input has acted */
    double *initial; /* the state at which the escape began, and the time */
    double *biases;  /* of the readings, as shares of their bounds */
    bool biased;
    Formulas **laws;   /* the nominal one, then each policy: the inputs, their lows, their highs */
    Formulas **untils; /* by policy */
    Formulas *reading_bounds, *margin;
    bool timeless; /* nothing depends on the time, so a plant that stands will stay */
    double *seen, *inputs, *before, *scaled; /* scratch */
} Escape;

Escape escape_create(const Model *model);
bool escape_is_spent(const Escape *escape);
/* From `from`, with an exact model. */
void escape_begin(Escape *escape, const World *from, int policy);
void escape_step(Escape *escape);
/* Whether the guard would accept the present state as the end of an escape. */
bool escape_is_over(Escape *escape);
/* Returns whether it was over within the horizon, and safe on the way. */
bool escape_arrive(Escape *escape);

/* A straight line through the states. */
typedef struct {
    const double *from;
    double to[MAX_STATES];
    const double *initial; /* at `from`, if the escape's beginning moves along too; else NULL */
} Line;
/* Puts the plant where the line leaves what the guard accepts. Returns false if it does not. */
bool escape_go_to_edge(Escape *escape, const Line *line);

typedef enum { STAY_KEPT, STAY_UNSAFE, STAY_LEFT, STAY_CREPT, STAY_UNKNOWN } StayKind;
typedef struct {
    StayKind kind;
    int culprit;   /* the row that was violated, or the state that crept */
    double amount; /* seconds until it went wrong, or the rate of the creep */
} Stay;

/* Goes on for `steps`. To leave `until` is a fault only if the way back takes over a horizon. */
Stay escape_stay(Escape *escape, long steps);

/* From now on each declared error is at the end of its bound that `corner` picks, or with `side`
 * -1 at the other. */
void escape_hold_errors(Escape *escape, Random corner, int side);

typedef struct {
    bool restless; /* its motion does not die away */
    double rate;   /* of its drift, if that is steady; otherwise NaN */
} Motion;
/* Goes on for a few horizons, whatever the constraints say, and sets each state's motion. */
StayKind escape_settle(Escape *escape, Motion *motions);
/* Whether the plant, put at the edge of what the guard accepts, goes on past it. */
bool escape_slips_out(Escape *escape);

#endif
