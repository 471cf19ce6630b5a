/* A polynomial in Bezier form lies between its control points, and so does each derivative. */
#include <math.h>

#include "symbolic/curve.h"

static int degree_along(const Curve *curve, int axis) {
    return axis < curve->axis_count ? curve_degree(curve) : 0;
}

static double width_of(const Curve *curve, int axis, int piece) {
    return curve->at[axis][piece + 1] - curve->at[axis][piece];
}

double curve_control_point(const Curve *curve, int i, int j, int a, int b) {
    const int pieces[] = {i, j}, positions[] = {a, b};
    int sides[MAX_AXES] = {0};
    double steps[MAX_AXES] = {0};
    for (int axis = 0; axis < MAX_AXES && axis < curve->axis_count; axis++) {
        const int degree = curve_degree(curve);
        sides[axis] = 2 * positions[axis] > degree;
        steps[axis] =
            (positions[axis] - sides[axis] * degree) * width_of(curve, axis, pieces[axis]) / degree;
    }
    const int point = curve_point(curve, i + sides[0], j + sides[1]);
    double *const *terms = curve->terms;
    return terms[CURVE_VALUE][point] + steps[0] * terms[CURVE_SLOPE_0][point] +
           steps[1] * (terms[CURVE_SLOPE_1][point] + steps[0] * terms[CURVE_TWIST][point]);
}

static double derived_point(const Curve *curve, int i, int j, int a, int b, int order_0,
                            int order_1) {
    if (order_0 > 0) {
        return (derived_point(curve, i, j, a + 1, b, order_0 - 1, order_1) -
                derived_point(curve, i, j, a, b, order_0 - 1, order_1)) *
               (degree_along(curve, 0) + 1 - order_0) / width_of(curve, 0, i);
    }
    if (order_1 > 0) {
        return (derived_point(curve, i, j, a, b + 1, 0, order_1 - 1) -
                derived_point(curve, i, j, a, b, 0, order_1 - 1)) *
               (degree_along(curve, 1) + 1 - order_1) / width_of(curve, 1, j);
    }
    return curve_control_point(curve, i, j, a, b);
}

CurveBounds curve_bounds(const Curve *curve, const int orders[MAX_AXES], int i, int j) {
    CurveBounds bounds = {INFINITY, -INFINITY};
    for (int a = 0; a <= degree_along(curve, 0) - orders[0]; a++) {
        for (int b = 0; b <= degree_along(curve, 1) - orders[1]; b++) {
            const double point = derived_point(curve, i, j, a, b, orders[0], orders[1]);
            if (!isfinite(point)) {
                return (CurveBounds){-INFINITY, INFINITY};
            }
            bounds = (CurveBounds){fmin(bounds.low, point), fmax(bounds.high, point)};
        }
    }
    return bounds.low <= bounds.high ? bounds : (CurveBounds){0, 0};
}
