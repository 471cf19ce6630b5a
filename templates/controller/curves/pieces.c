/* ---- The spec's curves ---- */

/* Where an argument lies on one axis of a curve. */
typedef struct {
    int first; /* the point at which its piece starts; past an end, the nearest piece */
    real width, offset;
} curve_piece;

static curve_piece find_curve_piece(const real at[], int count, real x) {
    int first = 0, last = count - 1;
    while (last - first > 1) {
        const int middle = first + (last - first) / 2;
        if (x < at[middle]) {
            last = middle;
        } else {
            first = middle;
        }
    }
    const curve_piece piece = {first, at[last] - at[first], x - at[first]};
    return piece;
}

/* A derivative of the cubic with these values and slopes at the ends of a piece, or of the line if
 * there are no slopes. A curve is flat past its ends, and NaN at NaN. */
static real along_curve_piece(curve_piece piece, int order, const real values[2],
                              const real *slopes) {
    if (!(piece.offset >= 0.0 && piece.offset <= piece.width)) {
        return isnan(piece.offset) ? piece.offset : order > 0 ? 0.0 : values[piece.offset > 0.0];
    }
    const real s = piece.offset / piece.width, chord = (values[1] - values[0]) / piece.width;
    const real first = slopes != NULL ? slopes[0] : chord;
    const real third = slopes != NULL ? slopes[0] + slopes[1] - 2.0 * chord : 0.0;
    const real second = chord - first - third;
    switch (order) {
    case 0:
        return s == 1.0 ? values[1] : values[0] + piece.offset * (first + s * (second + s * third));
    case 1: return first + s * (2.0 * second + 3.0 * s * third);
    case 2: return (2.0 * second + 6.0 * s * third) / piece.width;
    default: return 6.0 * third / piece.width / piece.width;
    }
}

//@if calls:along_curve
static real along_curve(const real at[], int count, const real values[], const real *slopes, real x,
                        int order) {
    const curve_piece piece = find_curve_piece(at, count, x);
    return along_curve_piece(piece, order, &values[piece.first],
                             slopes != NULL ? &slopes[piece.first] : NULL);
}

//@end
//@if calls:over_surface
/* A surface is a curve in x through two curves in y. Its arrays have a row for each point of x. */
static real over_surface(const real at_x[], int rows, const real at_y[], int columns,
                         const real values[], const real *slopes_x, const real *slopes_y,
                         const real *twists, real x, real y, int order_x, int order_y) {
    const curve_piece across = find_curve_piece(at_x, rows, x);
    const curve_piece down = find_curve_piece(at_y, columns, y);
    real ends[2], slopes[2];
    for (int side = 0; side < 2; side++) {
        const int i = (across.first + side) * columns + down.first;
        ends[side] =
            along_curve_piece(down, order_y, &values[i], twists != NULL ? &slopes_y[i] : NULL);
        slopes[side] =
            twists != NULL ? along_curve_piece(down, order_y, &slopes_x[i], &twists[i]) : 0.0;
    }
    return isnan(y) ? y : along_curve_piece(across, order_x, ends, twists != NULL ? slopes : NULL);
}

//@end
//@if calls:enclose_curve_over
//@include controller/curves/blocks.c
//@end
