#include "symbolic/bounds.h"

#include <math.h>

typedef struct {
    Expr low, high;
} Ends;

static const Ends NO_ENDS = {NO_EXPR, NO_EXPR};

static Expr least(Graph *graph, Expr a, Expr b) {
    return a == b ? a : graph_apply(graph, OP_MIN, a, b);
}

static Expr greatest(Graph *graph, Expr a, Expr b) {
    return a == b ? a : graph_apply(graph, OP_MAX, a, b);
}

/* For an operation that never falls as either argument rises. */
static Ends rising(Graph *graph, Op op, Ends a, Ends b) {
    return (Ends){graph_apply(graph, op, a.low, b.low), graph_apply(graph, op, a.high, b.high)};
}

/* For one whose extremes are at the corners. A corner with no value spoils both ends. */
static Ends between_corners(Graph *graph, Op op, Ends a, Ends b) {
    const Ends same = rising(graph, op, a, b);
    const Ends crossed = rising(graph, op, a, (Ends){b.high, b.low});
    const Expr low = least(graph, same.low, same.high), high = greatest(graph, same.low, same.high);
    if (a.low == a.high || b.low == b.high) {
        return (Ends){low, high};
    }
    return (Ends){least(graph, low, least(graph, crossed.low, crossed.high)),
                  greatest(graph, high, greatest(graph, crossed.low, crossed.high))};
}

static Ends magnitude_of(Graph *graph, Ends a) {
    const Expr gap = greatest(graph, a.low, negate(graph, a.high));
    return (Ends){greatest(graph, gap, ZERO), greatest(graph, negate(graph, a.low), a.high)};
}

static bool is_positive_constant(const Graph *graph, Expr expr) {
    return is_constant(graph, expr) && constant_of(graph, expr) > 0;
}

static Ends quotient_of(Graph *graph, Ends a, Expr divisor) {
    const Ends ends = between_corners(graph, OP_DIV, a, (Ends){divisor, divisor});
    /* 0 / 0 may lie between two infinite ends. */
    const Expr spoiler =
        is_constant(graph, divisor) ? ZERO : graph_intern(graph, OP_DIV, ZERO, divisor, ZERO);
    return rising(graph, OP_ADD, ends, (Ends){spoiler, spoiler});
}

/* Not log: times a zero inside the box, its infinite end would give a NaN that no end shows. */
static Ends ends_after(Graph *graph, const Node *node, Ends a, Ends b) {
    switch (node->op) {
    case OP_ADD:
    case OP_MIN:
    case OP_MAX:
    case OP_EXP:
    case OP_TANH:
    case OP_ATAN: return rising(graph, node->op, a, b);
    case OP_SUB: return rising(graph, OP_SUB, a, (Ends){b.high, b.low});
    case OP_NEG: return rising(graph, OP_NEG, (Ends){a.high, a.low}, b);
    case OP_ABS: return magnitude_of(graph, a);
    case OP_HYPOT: return rising(graph, OP_HYPOT, magnitude_of(graph, a), magnitude_of(graph, b));
    case OP_SQRT: return between_corners(graph, OP_SQRT, a, b);
    case OP_MUL:
        return is_positive_constant(graph, node->args[0]) ? rising(graph, OP_MUL, a, b)
                                                          : between_corners(graph, OP_MUL, a, b);
    case OP_DIV: return b.low == b.high ? quotient_of(graph, a, b.low) : NO_ENDS;
    case OP_POW:
        if (!is_positive_constant(graph, node->args[1])) {
            return NO_ENDS;
        }
        return fmod(constant_of(graph, node->args[1]), 2) == 0
                   ? rising(graph, OP_POW, magnitude_of(graph, a), b)
                   : between_corners(graph, OP_POW, a, b);
    default: return NO_ENDS;
    }
}

typedef struct {
    const Bracket *brackets;
    int bracket_count;
    Ends *found; /* by the node's `image` */
} Bounding;

static Ends ends_of(const Graph *graph, const Bounding *bounding, Expr expr) {
    if (uses_columns(graph, expr)) {
        return bounding->found[graph->nodes[expr].image];
    }
    for (int i = 0; i < bounding->bracket_count; i++) {
        if (bounding->brackets[i].part == expr) {
            return (Ends){bounding->brackets[i].low, bounding->brackets[i].high};
        }
    }
    return (Ends){expr, expr};
}

Expr lower_bound(Graph *graph, Expr expr, const Bracket *brackets, int bracket_count) {
    const Order order = graph_order_in_loop(graph, &expr, 1);
    const Bounding bounding = {brackets, bracket_count,
                               NEW(graph->context->arena, Ends, order.count)};
    for (int i = 0; i < order.count; i++) {
        const Node node = graph->nodes[order.nodes[i]];
        Ends args[3];
        bool still = true;
        for (int k = 0; k < COUNT_OF(args); k++) {
            args[k] = ends_of(graph, &bounding, node.args[k]);
            still &= args[k].low == node.args[k] && args[k].high == node.args[k];
        }
        bounding.found[i] = still ? (Ends){order.nodes[i], order.nodes[i]}
                                  : ends_after(graph, &node, args[0], args[1]);
        if (bounding.found[i].low == NO_EXPR) {
            return NO_EXPR;
        }
        graph->nodes[order.nodes[i]].image = i;
    }
    return ends_of(graph, &bounding, expr).low;
}
