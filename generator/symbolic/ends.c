#include "symbolic/ends.h"

#include <math.h>

static const Ends NOTHING = {ZERO, ZERO};

static bool is_positive_constant(const Graph *graph, Expr expr) {
    return is_constant(graph, expr) && constant_of(graph, expr) > 0;
}

Expr least(Graph *graph, Expr a, Expr b) {
    return a == b ? a : graph_apply(graph, OP_MIN, a, b);
}

Expr greatest(Graph *graph, Expr a, Expr b) {
    return a == b ? a : graph_apply(graph, OP_MAX, a, b);
}

Expr scaled(Graph *graph, double factor, Expr a) {
    return multiply(graph, graph_constant(graph, factor), a);
}

Expr absolute(Graph *graph, Expr a) {
    a = graph->nodes[a].op == OP_NEG ? graph->nodes[a].args[0] : a;
    const Node node = graph->nodes[a];
    if (node.op == OP_MUL && is_positive_constant(graph, node.args[0])) {
        return multiply(graph, node.args[0], absolute(graph, node.args[1]));
    }
    return node.op == OP_ABS ? a : graph_apply(graph, OP_ABS, a, ZERO);
}

Ends ends_around(Graph *graph, Expr middle, Expr radius) {
    return (Ends){subtract(graph, middle, radius), add(graph, middle, radius)};
}

Expr middle_of(Graph *graph, Ends ends) {
    return is_point(ends) ? ends.low : scaled(graph, 0.5, add(graph, ends.low, ends.high));
}

Expr radius_of(Graph *graph, Ends ends) {
    return scaled(graph, 0.5, subtract(graph, ends.high, ends.low));
}

Ends magnitude_of(Graph *graph, Ends ends) {
    if (is_point(ends)) {
        return (Ends){absolute(graph, ends.low), absolute(graph, ends.low)};
    }
    const Node low = graph->nodes[ends.low], high = graph->nodes[ends.high];
    if (low.op == OP_SUB && high.op == OP_SUB && low.args[1] == high.args[1] &&
        (low.uses & USES(VAR_RUN_TIME))) {
        /* A box less a table's cell: this leaves the least for the loop over the table to do. */
        const Ends box = {low.args[0], high.args[0]};
        const Expr distance = absolute(graph, subtract(graph, middle_of(graph, box), low.args[1]));
        const Ends around = ends_around(graph, distance, radius_of(graph, box));
        return (Ends){greatest(graph, around.low, ZERO), around.high};
    }
    const Expr gap = greatest(graph, ends.low, negate(graph, ends.high));
    return (Ends){greatest(graph, gap, ZERO), greatest(graph, negate(graph, ends.low), ends.high)};
}

/* For an operation that never falls as either argument rises. */
static Ends rising(Graph *graph, Op op, Ends a, Ends b) {
    return (Ends){graph_apply(graph, op, a.low, b.low), graph_apply(graph, op, a.high, b.high)};
}

static Ends reversed(Ends ends) {
    return (Ends){ends.high, ends.low};
}

/* For one whose extremes are at the corners. A corner with no value spoils both ends. */
static Ends between_corners(Graph *graph, Op op, Ends a, Ends b) {
    const Ends same = rising(graph, op, a, b), crossed = rising(graph, op, a, reversed(b));
    const Expr low = least(graph, same.low, same.high), high = greatest(graph, same.low, same.high);
    if (is_point(a) || is_point(b)) {
        return (Ends){low, high};
    }
    return (Ends){least(graph, low, least(graph, crossed.low, crossed.high)),
                  greatest(graph, high, greatest(graph, crossed.low, crossed.high))};
}

/* Makes both ends NaN where `divisor` is 0. */
static Ends unless_zero(Graph *graph, Ends ends, Expr divisor) {
    const Expr spoiler = is_constant(graph, divisor) && divisor != ZERO
                             ? ZERO
                             : graph_intern(graph, OP_DIV, ZERO, divisor, ZERO);
    return rising(graph, OP_ADD, ends, (Ends){spoiler, spoiler});
}

static Ends product_of(Graph *graph, Ends a, Ends b) {
    if (is_point(a) && is_constant(graph, a.low)) {
        return rising(graph, OP_MUL, a, constant_of(graph, a.low) < 0 ? reversed(b) : b);
    }
    return between_corners(graph, OP_MUL, a, b);
}

static Ends quotient_of(Graph *graph, Ends a, Ends b) {
    if (is_point(b) && is_positive_constant(graph, b.low)) {
        return rising(graph, OP_DIV, a, b);
    }
    /* 0 / 0 may lie between two infinite ends. */
    return unless_zero(graph, between_corners(graph, OP_DIV, a, b),
                       is_point(b) ? b.low : magnitude_of(graph, b).low);
}

static Ends within_domain(const Enclosure *enclosure, Ends a) {
    return enclosure->on_domain ? rising(enclosure->graph, OP_MAX, a, NOTHING) : a;
}

static Ends power_of(const Enclosure *enclosure, Ends a, Ends b) {
    Graph *graph = enclosure->graph;
    if (!is_point(b) || !is_positive_constant(graph, b.low)) {
        /* A negative base has a value only for a whole exponent, which may be even. */
        const Ends corners = between_corners(graph, OP_POW, a, b);
        return is_point(a) && is_positive_constant(graph, a.low)
                   ? corners
                   : unless_zero(graph, corners, greatest(graph, a.low, ZERO));
    }
    const double exponent = constant_of(graph, b.low);
    if (fmod(exponent, 2) == 0) {
        return rising(graph, OP_POW, magnitude_of(graph, a), b);
    }
    return between_corners(graph, OP_POW, fmod(exponent, 1) == 0 ? a : within_domain(enclosure, a),
                           b);
}

static Ends wave_of(Graph *graph, Op op, Ends a) {
    const Expr middle = middle_of(graph, a), radius = radius_of(graph, a);
    const Expr value = graph_apply(graph, op, middle, ZERO);
    const Expr slope = graph_apply(graph, op == OP_SIN ? OP_COS : OP_SIN, middle, ZERO);
    const Expr bend = multiply(graph, scaled(graph, 0.5, radius), absolute(graph, value));
    const Ends ends = ends_around(
        graph, value, multiply(graph, radius, add(graph, absolute(graph, slope), bend)));
    return (Ends){greatest(graph, ends.low, negate(graph, ONE)), least(graph, ends.high, ONE)};
}

/* Over less than a half turn, the ends are out of order just if there is a pole between them. */
static Ends tangent_of(Graph *graph, Ends a) {
    const Ends ends = rising(graph, OP_TAN, a, NOTHING);
    const Expr too_wide = subtract(graph, subtract(graph, a.high, a.low), graph_constant(graph, 3));
    const Expr pole = greatest(graph, subtract(graph, ends.low, ends.high), too_wide);
    return unless_zero(graph, ends, graph_select(graph, pole, ZERO, ONE));
}

Sight sight_of(Graph *graph, Ends a, Ends b) {
    const Expr size_a = absolute(graph, middle_of(graph, a)), reach_a = radius_of(graph, a);
    const Expr size_b = absolute(graph, middle_of(graph, b)), reach_b = radius_of(graph, b);
    const Expr distance = graph_apply(graph, OP_HYPOT, size_a, size_b);
    const Expr along =
        add(graph, multiply(graph, size_a, reach_a), multiply(graph, size_b, reach_b));
    const Expr across =
        add(graph, multiply(graph, size_b, reach_a), multiply(graph, size_a, reach_b));
    return (Sight){distance, graph_apply(graph, OP_RATIO, along, distance),
                   graph_select(graph, distance, divide(graph, across, distance),
                                add(graph, reach_a, reach_b))};
}

Bearing bearing_of(Graph *graph, Ends y, Ends x) {
    const Sight sight = sight_of(graph, y, x);
    const Expr middle = graph_apply(graph, OP_ATAN2, middle_of(graph, y), middle_of(graph, x));
    const Expr nearest = subtract(graph, sight.distance, sight.along);
    const Expr swing = graph_apply(graph, OP_RATIO, sight.across, nearest);
    const Expr reached = add(graph, absolute(graph, middle), swing);
    return (Bearing){middle, swing,
                     least(graph, nearest, subtract(graph, graph_constant(graph, M_PI), reached))};
}

static Ends angle_of(Graph *graph, Ends y, Ends x) {
    const Bearing bearing = bearing_of(graph, y, x);
    const Ends near = ends_around(graph, bearing.middle, bearing.swing);
    return (Ends){graph_select(graph, bearing.smooth, near.low, graph_constant(graph, -M_PI)),
                  graph_select(graph, bearing.smooth, near.high, graph_constant(graph, M_PI))};
}

static Ends choice_of(Graph *graph, Ends test, Ends then, Ends otherwise) {
    const Ends either = {least(graph, then.low, otherwise.low),
                         greatest(graph, then.high, otherwise.high)};
    const Ends unless_sure =
        is_point(test) ? otherwise
                       : (Ends){graph_select(graph, test.high, either.low, otherwise.low),
                                graph_select(graph, test.high, either.high, otherwise.high)};
    return (Ends){graph_select(graph, test.low, then.low, unless_sure.low),
                  graph_select(graph, test.low, then.high, unless_sure.high)};
}

static bool same_call(const CurveCall *a, const CurveCall *b) {
    bool same = a->curve == b->curve;
    for (int k = 0; k < MAX_AXES; k++) {
        same &= a->box[k].low == b->box[k].low && a->box[k].high == b->box[k].high;
    }
    return same;
}

Ends slope_of_curve(Enclosure *enclosure, Expr expr, const Ends args[3], int axis) {
    Graph *graph = enclosure->graph;
    /* A call cannot stand inside a table's loop, so there the whole curve's slopes must do. */
    const Ends all = {NO_EXPR, NO_EXPR};
    const bool whole = uses_columns(graph, expr);
    const CurveCall call = {graph->nodes[expr].index,
                            {whole ? all : args[0], whole ? all : args[1]}};
    int index = 0;
    while (index < enclosure->call_count && !same_call(&enclosure->calls[index], &call)) {
        index++;
    }
    if (index == enclosure->call_count) {
        *APPEND(graph->context->arena, enclosure->calls, enclosure->call_count) = call;
    }
    const int first = 2 * (index * MAX_AXES + axis);
    return (Ends){graph_variable(graph, VAR_CURVE_SLOPE, first),
                  graph_variable(graph, VAR_CURVE_SLOPE, first + 1)};
}

static Ends curve_ends(Enclosure *enclosure, Expr expr, const Ends args[3]) {
    Graph *graph = enclosure->graph;
    const Expr middles[3] = {middle_of(graph, args[0]), middle_of(graph, args[1]), ZERO};
    Expr radius = ZERO;
    for (int k = 0; k < curve_of(graph, &graph->nodes[expr])->axis_count; k++) {
        const Expr steepest = magnitude_of(graph, slope_of_curve(enclosure, expr, args, k)).high;
        radius = add(graph, radius, multiply(graph, steepest, radius_of(graph, args[k])));
    }
    return ends_around(graph, graph_rebuild(graph, expr, middles), radius);
}

Ends ends_after(Enclosure *enclosure, Expr expr, const Ends args[3]) {
    Graph *graph = enclosure->graph;
    const Ends a = args[0], b = args[1];
    const Op op = graph->nodes[expr].op;
    if (is_point(a) && is_point(b) && is_point(args[2])) {
        const Expr value = graph_rebuild(graph, expr, (Expr[]){a.low, b.low, args[2].low});
        return (Ends){value, value};
    }
    switch (op) {
    case OP_SUB: return rising(graph, OP_SUB, a, reversed(b));
    case OP_NEG: return rising(graph, op, reversed(a), b);
    case OP_ABS: return magnitude_of(graph, a);
    case OP_COSH: return rising(graph, op, magnitude_of(graph, a), b);
    case OP_HYPOT: return rising(graph, op, magnitude_of(graph, a), magnitude_of(graph, b));
    case OP_SQRT: return between_corners(graph, op, within_domain(enclosure, a), b);
    case OP_LOG:
    case OP_ACOS:
    case OP_ASIN: return between_corners(graph, op, a, b);
    case OP_MUL: return product_of(graph, a, b);
    case OP_DIV:
    case OP_RATIO: return quotient_of(graph, a, b);
    case OP_POW: return power_of(enclosure, a, b);
    case OP_SIN:
    case OP_COS: return wave_of(graph, op, a);
    case OP_TAN: return tangent_of(graph, a);
    case OP_ATAN2: return angle_of(graph, a, b);
    case OP_SELECT: return choice_of(graph, a, b, args[2]);
    case OP_CURVE: return curve_ends(enclosure, expr, args);
    case OP_ADD:
    case OP_MIN:
    case OP_MAX:
    case OP_EXP:
    case OP_SINH:
    case OP_TANH:
    case OP_ATAN:
    case OP_SIGN: return rising(graph, op, a, b);
    default: fail_environment(graph->context, "'%s' has no enclosure", op_name(op));
    }
}
