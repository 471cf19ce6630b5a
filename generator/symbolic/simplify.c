/* The rewrites applied as nodes are built. Signs and constant factors move outward, where they
 * cancel and merge; sums are never reordered, so a spec's own grouping decides its rounding. */
#include <math.h>
#include <stdlib.h>

#include "symbolic/graph.h"

static Op op_of(const Graph *graph, Expr expr) {
    return graph->nodes[expr].op;
}

static Expr argument(const Graph *graph, Expr expr, int index) {
    return graph->nodes[expr].args[index];
}

/* A product keeps its constant factor, if it has one, on the left. */
static bool is_scaled(const Graph *graph, Expr expr) {
    return op_of(graph, expr) == OP_MUL && is_constant(graph, argument(graph, expr, 0));
}

/* Scaling by a power of two is exact, so such a factor can move without changing any result. */
static bool has_exact_factor(const Graph *graph, Expr expr) {
    int exponent;
    return is_scaled(graph, expr) && !is_scaled(graph, argument(graph, expr, 1)) &&
           frexp(constant_of(graph, argument(graph, expr, 0)), &exponent) == 0.5 &&
           abs(exponent) < 8;
}

/* a + b or a - b, with a factor that both have taken out. */
static Expr join_terms(Graph *graph, Op op, Expr a, Expr b) {
    if (has_exact_factor(graph, a) && has_exact_factor(graph, b) &&
        argument(graph, a, 0) == argument(graph, b, 0)) {
        const Expr factor = argument(graph, a, 0);
        return multiply(graph, factor,
                        graph_apply(graph, op, argument(graph, a, 1), argument(graph, b, 1)));
    }
    return graph_intern(graph, op, a, b, ZERO);
}

static Expr simplify_sum(Graph *graph, Expr a, Expr b) {
    if (a == ZERO || b == ZERO) {
        return a == ZERO ? b : a;
    }
    if (is_negative(graph, b)) {
        return subtract(graph, a, negate(graph, b));
    }
    if (is_negative(graph, a)) {
        return subtract(graph, b, negate(graph, a));
    }
    if (a == b) {
        return multiply(graph, graph_constant(graph, 2), a);
    }
    return join_terms(graph, OP_ADD, a < b ? a : b, a < b ? b : a);
}

static Expr simplify_difference(Graph *graph, Expr a, Expr b) {
    if (a == b) {
        return ZERO;
    }
    if (a == ZERO || b == ZERO) {
        return b == ZERO ? a : negate(graph, b);
    }
    if (is_negative(graph, b)) {
        return add(graph, a, negate(graph, b));
    }
    if (is_negative(graph, a)) {
        return negate(graph, add(graph, negate(graph, a), b));
    }
    return join_terms(graph, OP_SUB, a, b);
}

/* Merged factors stay well inside the range of a float. */
static bool merges_safely(double left, double right) {
    return left * right > 1e-20 && left * right < 1e20;
}

static Expr simplify_product(Graph *graph, Expr a, Expr b) {
    if (a == ZERO || b == ZERO) {
        return ZERO;
    }
    if (a == ONE || b == ONE) {
        return a == ONE ? b : a;
    }
    if (is_negative(graph, a)) {
        return negate(graph, multiply(graph, negate(graph, a), b));
    }
    if (is_negative(graph, b) || is_constant(graph, b)) {
        return multiply(graph, b, a);
    }
    if (is_constant(graph, a)) {
        if (is_scaled(graph, b) &&
            merges_safely(constant_of(graph, a), constant_of(graph, argument(graph, b, 0)))) {
            const Expr factor = multiply(graph, a, argument(graph, b, 0));
            return multiply(graph, factor, argument(graph, b, 1));
        }
        return graph_intern(graph, OP_MUL, a, b, ZERO);
    }
    if (a == b) {
        return square(graph, a);
    }
    if (has_exact_factor(graph, a) || has_exact_factor(graph, b)) {
        const Expr scaled = has_exact_factor(graph, a) ? a : b, factor = argument(graph, scaled, 0);
        return multiply(graph, factor,
                        multiply(graph, argument(graph, scaled, 1), scaled == a ? b : a));
    }
    return graph_intern(graph, OP_MUL, a < b ? a : b, a < b ? b : a, ZERO);
}

static Expr simplify_quotient(Graph *graph, Op op, Expr a, Expr b) {
    if (a == ZERO || b == ONE) {
        return a;
    }
    if (is_negative(graph, a)) {
        return negate(graph, graph_apply(graph, op, negate(graph, a), b));
    }
    if (is_negative(graph, b)) {
        return negate(graph, graph_apply(graph, op, a, negate(graph, b)));
    }
    return graph_intern(graph, op, a, b, ZERO);
}

static Expr simplify_power(Graph *graph, Expr base, Expr exponent) {
    if (exponent == ZERO || exponent == ONE) {
        return exponent == ZERO ? ONE : base;
    }
    if (is_constant(graph, exponent)) {
        const double power = constant_of(graph, exponent);
        if (power == 0.5) {
            return graph_apply(graph, OP_SQRT, base, ZERO);
        }
        if (power < 0) {
            return divide(graph, ONE, graph_apply(graph, OP_POW, base, negate(graph, exponent)));
        }
        if (op_of(graph, base) == OP_NEG && fmod(power, 2) == 0) {
            base = negate(graph, base);
        }
    }
    return graph_intern(graph, OP_POW, base, exponent, ZERO);
}

Expr graph_apply(Graph *graph, Op op, Expr a, Expr b) {
    if (is_constant(graph, a) && is_constant(graph, b)) {
        return graph_constant(graph,
                              op_compute(op, constant_of(graph, a), constant_of(graph, b), 0));
    }
    switch (op) {
    case OP_ADD: return simplify_sum(graph, a, b);
    case OP_SUB: return simplify_difference(graph, a, b);
    case OP_MUL: return simplify_product(graph, a, b);
    case OP_DIV:
    case OP_RATIO: return simplify_quotient(graph, op, a, b);
    case OP_POW: return simplify_power(graph, a, b);
    case OP_NEG:
        return op_of(graph, a) == OP_NEG ? argument(graph, a, 0)
                                         : graph_intern(graph, op, a, ZERO, ZERO);
    default: return graph_intern(graph, op, a, b, ZERO);
    }
}

Expr graph_select_as(Graph *graph, SelectKind kind, Expr condition, Expr if_positive,
                     Expr otherwise) {
    if (if_positive == otherwise) {
        return otherwise;
    }
    if (is_constant(graph, condition)) {
        return constant_of(graph, condition) > 0 ? if_positive : otherwise;
    }
    return graph_intern_node(
        graph,
        (Node){.op = OP_SELECT, .args = {condition, if_positive, otherwise}, .index = (int)kind});
}

Expr graph_select(Graph *graph, Expr condition, Expr if_positive, Expr otherwise) {
    return graph_select_as(graph, SELECT_OWN, condition, if_positive, otherwise);
}

Expr graph_curve(Graph *graph, int curve, const int orders[MAX_AXES], Expr x, Expr y) {
    const Curve *data = &graph->curves[curve];
    if (orders[0] > curve_degree(data) || orders[1] > curve_degree(data)) {
        return ZERO;
    }
    if (is_constant(graph, x) && is_constant(graph, y)) {
        return graph_constant(
            graph, curve_compute(data, orders, constant_of(graph, x), constant_of(graph, y)));
    }
    return graph_intern_node(
        graph,
        (Node){.op = OP_CURVE, .args = {x, y}, .index = curve, .orders = {orders[0], orders[1]}});
}

Expr graph_rebuild(Graph *graph, Expr expr, const Expr args[3]) {
    const Node node = graph->nodes[expr];
    if (node.op == OP_CURVE) {
        return graph_curve(graph, node.index, node.orders, args[0], args[1]);
    }
    if (node.op != OP_SELECT) {
        return graph_apply(graph, node.op, args[0], args[1]);
    }
    /* What is said of an `if`, or of a derivative of it, points at the `if`. */
    const Place place = graph->place;
    graph->place = node.index == SELECT_WRITTEN ? node.place : place;
    const Expr rebuilt = graph_select_as(graph, (SelectKind)node.index, args[0], args[1], args[2]);
    graph->place = place;
    return rebuilt;
}

Expr add(Graph *graph, Expr a, Expr b) {
    return graph_apply(graph, OP_ADD, a, b);
}

Expr subtract(Graph *graph, Expr a, Expr b) {
    return graph_apply(graph, OP_SUB, a, b);
}

Expr multiply(Graph *graph, Expr a, Expr b) {
    return graph_apply(graph, OP_MUL, a, b);
}

Expr divide(Graph *graph, Expr a, Expr b) {
    return graph_apply(graph, OP_DIV, a, b);
}

Expr negate(Graph *graph, Expr a) {
    return graph_apply(graph, OP_NEG, a, ZERO);
}

Expr square(Graph *graph, Expr a) {
    return graph_apply(graph, OP_POW, a, graph_constant(graph, 2));
}
