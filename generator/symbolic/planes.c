/* For each operation, a plane that stays close to it over a box. */
#include <math.h>

#include "symbolic/derive.h"
#include "symbolic/form.h"

/* Takes in an error that lies from -below to above. */
static Plane allowing(Graph *graph, Plane plane, Expr below, Expr above) {
    plane.value = add(graph, plane.value, scaled(graph, 0.5, subtract(graph, above, below)));
    plane.error = add(graph, plane.error, scaled(graph, 0.5, add(graph, above, below)));
    return plane;
}

static Plane level_plane(Graph *graph, Ends range) {
    return (Plane){.value = middle_of(graph, range), .error = radius_of(graph, range)};
}

static Plane product_plane(Graph *graph, const Form *a, const Form *b) {
    if (is_point(a->ends) || is_point(b->ends)) {
        return is_point(a->ends) ? (Plane){.slopes = {ZERO, a->value}}
                                 : (Plane){.slopes = {b->value}};
    }
    return (Plane){multiply(graph, a->middle, b->middle),
                   multiply(graph, a->radius, b->radius),
                   {b->middle, a->middle},
                   {a->middle, b->middle}};
}

/* a / b - q = (a - q b) / b for the middles' quotient q, and 1 / b is near 1 / its middle. */
static Plane quotient_plane(Graph *graph, const Form *a, const Form *b, Ends range) {
    const Expr inverse = divide(graph, ONE, b->middle);
    if (is_point(b->ends)) {
        return (Plane){.slopes = {inverse}};
    }
    const Expr value = multiply(graph, a->middle, inverse);
    const Expr change = magnitude_of(graph, (Ends){subtract(graph, range.low, value),
                                                   subtract(graph, range.high, value)})
                            .high;
    return (Plane){value,
                   multiply(graph, change, multiply(graph, b->radius, absolute(graph, inverse))),
                   {inverse, negate(graph, multiply(graph, value, inverse))},
                   {a->middle, b->middle}};
}

/* max(d, 0) is from share * d to that plus `gap`, for a `d` between these ends. */
typedef struct {
    Expr share, gap;
} Ramp;

static Ramp ramp_of(Graph *graph, Ends ends) {
    const Expr above = greatest(graph, ends.high, ZERO);
    const Expr below = greatest(graph, negate(graph, ends.low), ZERO);
    const Expr share = graph_apply(graph, OP_RATIO, above, add(graph, above, below));
    return (Ramp){share, multiply(graph, share, below)};
}

static Plane extreme_plane(Graph *graph, Op op, Ends a, Ends b) {
    const Ramp ramp =
        ramp_of(graph, (Ends){subtract(graph, a.low, b.high), subtract(graph, a.high, b.low)});
    const Expr rest = subtract(graph, ONE, ramp.share);
    return op == OP_MAX ? allowing(graph, (Plane){.slopes = {ramp.share, rest}}, ZERO, ramp.gap)
                        : allowing(graph, (Plane){.slopes = {rest, ramp.share}}, ramp.gap, ZERO);
}

static Plane magnitude_plane(Graph *graph, Ends a) {
    const Ramp ramp = ramp_of(graph, a);
    const Plane plane = {.slopes = {subtract(graph, scaled(graph, 2, ramp.share), ONE)}};
    return allowing(graph, plane, ZERO, scaled(graph, 2, ramp.gap));
}

/* sin(m + d) = sin m + d cos m - (1 - cos d) sin m - (d - sin d) cos m, and cos likewise. */
static Plane wave_plane(Graph *graph, Op op, const Form *a) {
    const Expr sine = graph_apply(graph, OP_SIN, a->middle, ZERO);
    const Expr cosine = graph_apply(graph, OP_COS, a->middle, ZERO);
    const Expr value = op == OP_SIN ? sine : cosine,
               slope = op == OP_SIN ? cosine : negate(graph, sine);
    const Expr sag = scaled(graph, 0.25, square(graph, a->radius));
    const Expr twist = multiply(graph, sag, scaled(graph, 2.0 / 3, a->radius));
    return (Plane){multiply(graph, value, subtract(graph, ONE, sag)),
                   add(graph, multiply(graph, sag, absolute(graph, value)),
                       multiply(graph, twist, absolute(graph, slope))),
                   {slope},
                   {a->middle}};
}

/* tan(m + d) = t + (1 + t^2) (s + t s^2 / (1 - t s)), with t = tan m and s = tan d. A pole in the
 * range leaves a division by zero. */
static Plane tangent_plane(Graph *graph, const Form *a) {
    const Expr value = graph_apply(graph, OP_TAN, a->middle, ZERO);
    const Expr slope = add(graph, ONE, square(graph, value));
    const Expr cosine = subtract(graph, ONE, scaled(graph, 0.5, square(graph, a->radius)));
    const Expr reach = divide(graph, a->radius, greatest(graph, cosine, ZERO));
    const Expr room = subtract(graph, ONE, multiply(graph, absolute(graph, value), reach));
    const Expr bend = multiply(graph, scaled(graph, 0.5, value),
                               divide(graph, square(graph, reach), greatest(graph, room, ZERO)));
    const Expr error = add(graph, absolute(graph, bend), subtract(graph, reach, a->radius));
    return (Plane){add(graph, value, multiply(graph, slope, bend)),
                   multiply(graph, slope, error),
                   {slope},
                   {a->middle}};
}

static Plane square_plane(Graph *graph, const Form *a) {
    const Plane tangent = {
        square(graph, a->middle), ZERO, {scaled(graph, 2, a->middle)}, {a->middle}};
    return allowing(graph, tangent, ZERO, square(graph, a->radius));
}

static Plane norm_plane(Graph *graph, Ends a, Ends b) {
    const Sight sight = sight_of(graph, a, b);
    const Expr nearest = subtract(graph, sight.distance, sight.along);
    const Plane tangent = {
        .slopes = {graph_apply(graph, OP_RATIO, middle_of(graph, a), sight.distance),
                   graph_apply(graph, OP_RATIO, middle_of(graph, b), sight.distance)}};
    return allowing(graph, tangent, ZERO,
                    subtract(graph, graph_apply(graph, OP_HYPOT, nearest, sight.across), nearest));
}

/* The angle changes by atan(across / (distance + along)). */
static Plane angle_plane(Graph *graph, Ends y, Ends x) {
    const Sight sight = sight_of(graph, y, x);
    const Bearing bearing = bearing_of(graph, y, x);
    const Expr area = square(graph, sight.distance);
    const Expr shortfall = add(graph, graph_apply(graph, OP_RATIO, sight.along, sight.distance),
                               scaled(graph, 1.0 / 3, square(graph, bearing.swing)));
    const Expr by_y = divide(graph, middle_of(graph, x), area);
    const Expr by_x = negate(graph, divide(graph, middle_of(graph, y), area));
    return (Plane){graph_select(graph, bearing.smooth, bearing.middle, ZERO),
                   graph_select(graph, bearing.smooth, multiply(graph, bearing.swing, shortfall),
                                graph_constant(graph, M_PI)),
                   {graph_select(graph, bearing.smooth, by_y, ZERO),
                    graph_select(graph, bearing.smooth, by_x, ZERO)},
                   {middle_of(graph, y), middle_of(graph, x)}};
}

static Plane curve_plane(Enclosure *enclosure, Expr expr, const Form args[3]) {
    Graph *graph = enclosure->graph;
    const Ends all_ends[3] = {args[0].ends, args[1].ends, args[2].ends};
    Plane plane = {.about = {middle_of(graph, all_ends[0]), middle_of(graph, all_ends[1])}};
    plane.value = graph_rebuild(graph, expr, plane.about);
    for (int k = 0; k < MAX_AXES && k < curve_of(graph, &graph->nodes[expr])->axis_count; k++) {
        const Ends slope = slope_of_curve(enclosure, expr, all_ends, k);
        plane.slopes[k] = middle_of(graph, slope);
        plane.error = add(graph, plane.error,
                          multiply(graph, radius_of(graph, slope), radius_of(graph, all_ends[k])));
    }
    return plane;
}

/* The chord of a function of one argument. `function` is written in `variable`. */
static Plane chord_of(Graph *graph, Expr function, Expr variable, Ends ends,
                      bool convex_or_concave) {
    const Expr middle = middle_of(graph, ends);
    const Ends values = {graph_substitute(graph, function, &variable, &ends.low, 1),
                         graph_substitute(graph, function, &variable, &ends.high, 1)};
    const Expr slope = graph_apply(graph, OP_RATIO, subtract(graph, values.high, values.low),
                                   subtract(graph, ends.high, ends.low));
    Plane chord = {middle_of(graph, values), ZERO, {slope}, {middle}};
    if (convex_or_concave) {
        /* Such a function is at most twice as far from its chord as it is in the middle. */
        const Expr gap =
            subtract(graph, graph_substitute(graph, function, &variable, &middle, 1), chord.value);
        chord.value = add(graph, chord.value, gap);
        chord.error = absolute(graph, gap);
        return chord;
    }
    Enclosure inner = {.graph = graph};
    bind_ends(&inner, variable, ends, NO_SLOT);
    const Ends bend =
        ends_of(&inner, derive_by(graph, derive_by(graph, function, variable), variable));
    const Expr spread = scaled(graph, 0.5, square(graph, radius_of(graph, ends)));
    return allowing(graph, chord, multiply(graph, greatest(graph, bend.high, ZERO), spread),
                    multiply(graph, greatest(graph, negate(graph, bend.low), ZERO), spread));
}

/* Over a wide range, a function that levels off is better taken as level. */
static Plane capped(Graph *graph, Plane chord, Ends range) {
    const Plane level = level_plane(graph, range);
    const Expr wins = subtract(graph, level.error, chord.error);
    return (Plane){graph_select(graph, wins, chord.value, level.value),
                   least(graph, chord.error, level.error),
                   {graph_select(graph, wins, chord.slopes[0], ZERO)},
                   {chord.about[0]}};
}

static Plane function_plane(const Enclosure *enclosure, Op op, const Form args[3], Ends range) {
    Graph *graph = enclosure->graph;
    /* No expression that is enclosed has this variable. */
    const Expr variable = graph_variable(graph, VAR_BARRIER, 0), second = args[1].value;
    const Expr function = graph_apply(graph, op, variable, second);
    const bool root =
        op == OP_SQRT ||
        (op == OP_POW && (!is_constant(graph, second) || fmod(constant_of(graph, second), 1) != 0));
    Ends ends = args[0].ends;
    if (root && enclosure->on_domain) {
        ends = (Ends){greatest(graph, ends.low, ZERO), greatest(graph, ends.high, ZERO)};
    }
    Plane chord = chord_of(graph, function, variable, ends, root);
    if (!is_constant(graph, second)) {
        /* The exponent may be whole, but the range has no value unless the base is positive. */
        chord.error = add(graph, chord.error, graph_intern(graph, OP_MUL, ZERO, range.low, ZERO));
    }
    return op == OP_TANH || op == OP_ATAN ? capped(graph, chord, range) : chord;
}

Plane plane_of(Enclosure *enclosure, Expr expr, const Form args[3], Ends range) {
    Graph *graph = enclosure->graph;
    const Op op = graph->nodes[expr].op;
    const Expr minus_one = negate(graph, ONE);
    switch (op) {
    case OP_ADD: return (Plane){.slopes = {ONE, ONE}};
    case OP_SUB: return (Plane){.slopes = {ONE, minus_one}};
    case OP_NEG: return (Plane){.slopes = {minus_one}};
    case OP_MUL: return product_plane(graph, &args[0], &args[1]);
    case OP_DIV:
    case OP_RATIO: return quotient_plane(graph, &args[0], &args[1], range);
    case OP_MIN:
    case OP_MAX: return extreme_plane(graph, op, args[0].ends, args[1].ends);
    case OP_ABS: return magnitude_plane(graph, args[0].ends);
    case OP_SIGN: return level_plane(graph, range);
    case OP_SIN:
    case OP_COS: return wave_plane(graph, op, &args[0]);
    case OP_TAN: return tangent_plane(graph, &args[0]);
    case OP_HYPOT: return norm_plane(graph, args[0].ends, args[1].ends);
    case OP_ATAN2: return angle_plane(graph, args[0].ends, args[1].ends);
    case OP_CURVE: return curve_plane(enclosure, expr, args);
    case OP_POW:
        if (!is_point(args[1].ends)) {
            return level_plane(graph, range);
        }
        return args[1].value == graph_constant(graph, 2)
                   ? square_plane(graph, &args[0])
                   : function_plane(enclosure, op, args, range);
    default: return function_plane(enclosure, op, args, range);
    }
}
