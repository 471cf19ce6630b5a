/* A small linear program, solved in plain floating point. It only makes suggestions: a point, an
 * input or some multipliers, which interval arithmetic then checks. */
#ifndef CCBF_VERIFY_MAXIMIN_H
#define CCBF_VERIFY_MAXIMIN_H

#include "base/limits.h"

enum { MAX_PLANES = 64, MAX_UNKNOWNS = MAX_INPUTS };

/* Maximise, over y in [-1, 1]^unknowns, the least of planes[i][0] + sum_j planes[i][1 + j] y_j. */
typedef struct {
    int plane_count, unknown_count;
    double planes[MAX_PLANES][1 + MAX_UNKNOWNS];
    double y[MAX_UNKNOWNS];
    double multipliers[MAX_PLANES]; /* the dual solution: not negative, and adding up to 1 */
} Maximin;

/* Returns the greatest value. There must be at least one plane. */
double maximin_solve(Maximin *problem);

#endif
