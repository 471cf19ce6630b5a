/* How much of each limit the runs used, in the spec's own units. */
#ifndef CCBF_RUN_USAGE_H
#define CCBF_RUN_USAGE_H

#include "run/outcome.h"

/* A limit's room is counted from the middle of a range, or from 0 if a fixed limit allows that.
 * Otherwise it is the most room that the runs ever had. */
typedef struct {
    double share; /* of the room: past 1 in a violation, and NaN if it was never active */
    /* The margin is side * (limit - quantity). If neither side of the inequality is fixed, the
     * quantity is the margin itself, above a limit of 0. */
    double limit;
    int side;
    int opposite; /* the constraint that limits the same quantity from the other side, or -1 */
} Usage;

Usage usage_of(const Model *model, const Outcome *outcome, int constraint);
/* "99.6%", rounded so that it says 100% or 0% only if that is so. */
const char *percentage(Arena *arena, double share);
/* "0.02 to spare (9.98 against 10)", or by how much it was broken. */
const char *describe_room(const Model *model, const Outcome *outcome, int constraint);
/* "from -2 to 1.5, at a bound in 12% of the steps" */
const char *describe_input(const Model *model, const Outcome *outcome, int input);

#endif
