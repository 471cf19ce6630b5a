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
    double *initial; /* the state at which the escape began */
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

typedef enum { STAY_KEPT, STAY_UNSAFE, STAY_LEFT, STAY_CREPT, STAY_UNKNOWN } StayKind;
typedef struct {
    StayKind kind;
    int culprit;   /* the row that was violated, or the state that crept */
    double amount; /* seconds until it went wrong, or the rate of the creep */
} Stay;

/* Goes on for `steps`. To leave `until` is a fault only if the way back takes over a horizon. */
Stay escape_stay(Escape *escape, long steps);
/* The same, with each declared error held at the end of its bound that `corner` picks, or with
 * `side` -1 at the other; with `side` 0 there are none. `watched` has a flag for each state whose
 * steady drift is a fault. */
Stay escape_stay_under_errors(Escape *escape, Random corner, int side, const bool *watched);

#endif
