/* A curve's values while generating. templates/controller/curves has the same for run time. */
#include "symbolic/curve.h"

#include <math.h>

typedef struct {
    int first, last; /* the points on either side */
    double width, offset;
    int order;
} Piece;

static Piece find_piece(const Curve *curve, int axis, double x, int order) {
    const double *at = curve->at[axis];
    int first = 0, last = curve->counts[axis] - 1;
    while (last - first > 1) {
        const int middle = first + (last - first) / 2;
        *(x < at[middle] ? &last : &first) = middle;
    }
    return (Piece){first, last, at[last] - at[first], x - at[first], order};
}

static double along_piece(const Curve *curve, Piece piece, const double values[2],
                          const double slopes[2]) {
    if (piece.offset < 0 || piece.offset > piece.width) {
        return piece.order > 0 ? 0 : values[piece.offset > 0];
    }
    const double s = piece.offset / piece.width, chord = (values[1] - values[0]) / piece.width;
    const double first = curve->linear ? chord : slopes[0];
    const double third = curve->linear ? 0 : slopes[0] + slopes[1] - 2 * chord;
    const double second = chord - first - third;
    switch (piece.order) {
    case 0:
        return s == 1 ? values[1] : values[0] + piece.offset * (first + s * (second + s * third));
    case 1: return first + s * (2 * second + 3 * s * third);
    case 2: return (2 * second + 6 * s * third) / piece.width;
    default: return 6 * third / piece.width / piece.width;
    }
}

double curve_compute(const Curve *curve, const int orders[MAX_AXES], double x, double y) {
    if (isnan(x) || isnan(y)) {
        return NAN;
    }
    const Piece across = find_piece(curve, 0, x, orders[0]);
    double ends[2][2];
    for (int term = CURVE_VALUE; term <= CURVE_SLOPE_0; term++) {
        for (int side = 0; side < 2; side++) {
            const int row = curve_point(curve, across.first + side, 0);
            ends[term][side] = curve->terms[term][row];
            if (curve->axis_count == 2) {
                const Piece down = find_piece(curve, 1, y, orders[1]);
                ends[term][side] =
                    along_piece(curve, down, curve->terms[term] + row + down.first,
                                curve->terms[term | CURVE_SLOPE_1] + row + down.first);
            }
        }
    }
    return along_piece(curve, across, ends[CURVE_VALUE], ends[CURVE_SLOPE_0]);
}
