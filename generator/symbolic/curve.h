/* A function of one or two arguments that is given by its values on a grid, and is flat past the
 * grid's ends. Between the points it is linear, or a cubic that keeps the data's shape. */
#ifndef CCBF_SYMBOLIC_CURVE_H
#define CCBF_SYMBOLIC_CURVE_H

#include "base/context.h"

enum { MAX_AXES = 2 };
/* What is known at each point. Bit k stands for a derivative along axis k. */
enum { CURVE_VALUE, CURVE_SLOPE_0, CURVE_SLOPE_1, CURVE_TWIST, CURVE_TERMS };

typedef struct {
    const char *name;
    Place place;
    const char *path; /* of the file that it came from, or NULL */
    bool linear, used;
    int axis_count;
    int counts[MAX_AXES];       /* of points along each axis; 1 for an axis that it lacks */
    double *at[MAX_AXES];       /* strictly increasing */
    double *terms[CURVE_TERMS]; /* by `curve_point`; all but the values are 0 for a linear one */
} Curve;

static inline int curve_point(const Curve *curve, int i, int j) {
    return i * curve->counts[1] + j;
}
static inline int curve_size(const Curve *curve) {
    return curve->counts[0] * curve->counts[1];
}
/* Of its pieces, along each axis. */
static inline int curve_degree(const Curve *curve) {
    return curve->linear ? 1 : 3;
}

/* The derivative of these orders along each axis. At a point it is that of the piece above, and at
 * the last point that of the last piece. */
double curve_compute(const Curve *curve, const int orders[MAX_AXES], double x, double y);

/* curve_fit.c: finds the other terms from the values. */
void curve_fit(Arena *arena, Curve *curve);

/* curve_bounds.c: the cell that starts at point (i, j). `a` and `b` go from 0 to the degree. */
double curve_control_point(const Curve *curve, int i, int j, int a, int b);
/* What holds for a derivative all over that cell, but for rounding. */
typedef struct {
    double low, high;
} CurveBounds;
CurveBounds curve_bounds(const Curve *curve, const int orders[MAX_AXES], int i, int j);

#endif
