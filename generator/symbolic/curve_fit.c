/* The slopes of a cubic curve.
 *
 * Along each line of the grid they are those of Fritsch and Butland (1984), known as PCHIP, so that
 * each piece is monotone. On a surface that is not enough between the lines, and the slopes at the
 * corners of a cell that would lose its shape are lessened until it keeps it. */
#include <math.h>

#include "symbolic/curve.h"

static const double ROUNDING = 1e-12;
/* After so many halvings a point's slopes become 0, with which any cell keeps its shape. */
enum { MOST_HALVINGS = 6 };

static int sign_of(double value) {
    return (value > 0) - (value < 0);
}

/* From a parabola through three points. `near` is the last piece's slope, `far` the one before. */
static double end_slope(double near_width, double near, double far_width, double far) {
    const double slope = near + (near - far) * (near_width / (near_width + far_width));
    if (sign_of(slope) != sign_of(near)) {
        return 0;
    }
    return fabs(slope) > 3 * fabs(near) ? 3 * near : slope;
}

static double slope_at(const double *at, int count, const double *values, long stride, int i) {
    const int middle = i == 0 ? 1 : i == count - 1 ? i - 1 : i;
    if (count == 2) {
        return (values[stride] - values[0]) / (at[1] - at[0]);
    }
    const double *here = values + middle * stride;
    const double left_width = at[middle] - at[middle - 1],
                 right_width = at[middle + 1] - at[middle];
    const double left = (*here - here[-stride]) / left_width;
    const double right = (here[stride] - *here) / right_width;
    if (i != middle) {
        return i == 0 ? end_slope(left_width, left, right_width, right)
                      : end_slope(right_width, right, left_width, left);
    }
    const double share = (1 + right_width / (left_width + right_width)) / 3;
    return sign_of(left) * sign_of(right) > 0 ? 1 / (share / left + (1 - share) / right) : 0;
}

static double slope_of_term(const Curve *curve, int term, int axis, int i, int j) {
    const int line = axis == 0 ? curve_point(curve, 0, j) : curve_point(curve, i, 0);
    return slope_at(curve->at[axis], curve->counts[axis], curve->terms[term] + line,
                    axis == 0 ? curve->counts[1] : 1, axis == 0 ? i : j);
}

/* A cell in Bezier form, whose surface is a blend of the cubics on its rows, or on its columns. */
typedef struct {
    double points[4][4];
    double slack;
} Net;

static Net net_of(const Curve *curve, int i, int j) {
    Net net = {.slack = 0};
    for (int a = 0; a < 4; a++) {
        for (int b = 0; b < 4; b++) {
            net.points[a][b] = curve_control_point(curve, i, j, a, b);
            net.slack = fmax(net.slack, ROUNDING * fabs(net.points[a][b]));
        }
    }
    return net;
}

static double net_point(const Net *net, int axis, int along, int line) {
    return axis == 0 ? net->points[along][line] : net->points[line][along];
}

static double rise_of(const Net *net, int axis, int line) {
    return net_point(net, axis, 3, line) - net_point(net, axis, 0, line);
}

/* A cubic is monotone if its inner control points lie between its ends. */
static bool is_monotone(const Net *net, int axis, int line, int sign) {
    const double first = sign * net_point(net, axis, 0, line) - net->slack;
    const double last = sign * net_point(net, axis, 3, line) + net->slack;
    const double second = sign * net_point(net, axis, 1, line);
    const double third = sign * net_point(net, axis, 2, line);
    return fmin(second, third) >= first && fmax(second, third) <= last;
}

static int corner_bit(int side_0, int side_1) {
    return 1 << (2 * side_0 + side_1);
}

/* In a cell that is monotone along neither axis, only the range of the corners is kept. */
static int overshooting_corners(const Net *net) {
    const double(*p)[4] = net->points;
    const double low = fmin(fmin(p[0][0], p[0][3]), fmin(p[3][0], p[3][3])) - net->slack;
    const double high = fmax(fmax(p[0][0], p[0][3]), fmax(p[3][0], p[3][3])) + net->slack;
    int corners = 0;
    for (int a = 1; a <= 2; a++) {
        for (int b = 1; b <= 2; b++) {
            corners |= p[a][b] < low || p[a][b] > high ? corner_bit(a - 1, b - 1) : 0;
        }
    }
    return corners;
}

/* Each inner line of a net depends on the two corners beside it alone. */
static int corners_at_fault(const Net *net) {
    int corners = 0;
    bool monotone = false;
    for (int axis = 0; axis < 2; axis++) {
        for (int sign = -1; sign <= 1; sign += 2) {
            if (sign * rise_of(net, axis, 0) < 0 || sign * rise_of(net, axis, 3) < 0) {
                continue;
            }
            monotone = true;
            for (int side = 0; side < 2; side++) {
                const int pair = axis == 0 ? corner_bit(0, side) | corner_bit(1, side)
                                           : corner_bit(side, 0) | corner_bit(side, 1);
                corners |= is_monotone(net, axis, 1 + side, sign) ? 0 : pair;
            }
        }
    }
    return monotone ? corners : overshooting_corners(net);
}

/* The cells that are still to be looked at, each named by its first point. */
typedef struct {
    Curve *curve;
    int *cells, count;
    bool *waiting;
    int *halvings;
} Agenda;

static void add_cell(Agenda *agenda, int i, int j) {
    const Curve *curve = agenda->curve;
    const int cell = curve_point(curve, i, j);
    if (i >= 0 && j >= 0 && i + 1 < curve->counts[0] && j + 1 < curve->counts[1] &&
        !agenda->waiting[cell]) {
        agenda->waiting[cell] = true;
        agenda->cells[agenda->count++] = cell;
    }
}

static void lessen_slopes(Agenda *agenda, int i, int j) {
    const int point = curve_point(agenda->curve, i, j);
    if (agenda->halvings[point] > MOST_HALVINGS) {
        return;
    }
    const bool last = agenda->halvings[point]++ == MOST_HALVINGS;
    for (int term = CURVE_SLOPE_0; term < CURVE_TERMS; term++) {
        agenda->curve->terms[term][point] *= last ? 0 : 0.5;
    }
    for (int corner = 0; corner < 4; corner++) {
        add_cell(agenda, i - corner / 2, j - corner % 2);
    }
}

static void keep_shape(Arena *arena, Curve *curve) {
    const int size = curve_size(curve), width = curve->counts[1];
    Agenda agenda = {curve, NEW(arena, int, size), 0, NEW(arena, bool, size),
                     NEW(arena, int, size)};
    for (int point = 0; point < size; point++) {
        add_cell(&agenda, point / width, point % width);
    }
    while (agenda.count > 0) {
        const int cell = agenda.cells[--agenda.count], i = cell / width, j = cell % width;
        const Net net = net_of(curve, i, j);
        const int corners = corners_at_fault(&net);
        agenda.waiting[cell] = false;
        for (int corner = 0; corner < 4; corner++) {
            if (corners >> corner & 1) {
                lessen_slopes(&agenda, i + corner / 2, j + corner % 2);
            }
        }
    }
}

void curve_fit(Arena *arena, Curve *curve) {
    const int size = curve_size(curve), width = curve->counts[1];
    for (int term = CURVE_SLOPE_0; term < CURVE_TERMS; term++) {
        curve->terms[term] = NEW(arena, double, size);
    }
    if (curve->linear) {
        return;
    }
    for (int axis = 0; axis < curve->axis_count; axis++) {
        for (int point = 0; point < size; point++) {
            curve->terms[1 << axis][point] =
                slope_of_term(curve, CURVE_VALUE, axis, point / width, point % width);
        }
    }
    if (curve->axis_count == 1) {
        return;
    }
    for (int point = 0; point < size; point++) {
        const int i = point / width, j = point % width;
        curve->terms[CURVE_TWIST][point] = slope_of_term(curve, CURVE_SLOPE_0, 1, i, j) / 2 +
                                           slope_of_term(curve, CURVE_SLOPE_1, 0, i, j) / 2;
    }
    keep_shape(arena, curve);
}
