/* The widest that a bound can be, found from its form alone. */
#include <math.h>

#include "model/input_limits.h"

static const Envelope UNKNOWN = {NO_EXPR, NO_EXPR};

static Expr of_both(Graph *graph, Op op, Expr a, Expr b) {
    return a == NO_EXPR || b == NO_EXPR ? NO_EXPR : graph_apply(graph, op, a, b);
}

static Expr of_either(Graph *graph, Op op, Expr a, Expr b) {
    return a == NO_EXPR ? b : b == NO_EXPR ? a : graph_apply(graph, op, a, b);
}

static Envelope between(Graph *graph, double low, double high) {
    const Expr least = graph_constant(graph, low);
    return (Envelope){least, graph_constant(graph, high)};
}

static Envelope hull(Graph *graph, Envelope a, Envelope b) {
    const Expr low = of_both(graph, OP_MIN, a.low, b.low);
    return (Envelope){low, of_both(graph, OP_MAX, a.high, b.high)};
}

static Envelope end_by_end(Graph *graph, Op op, Envelope a, Expr with_low, Expr with_high) {
    const Expr low = of_both(graph, op, a.low, with_low);
    return (Envelope){low, of_both(graph, op, a.high, with_high)};
}

/* A product or a quotient, by what does not move. */
static Envelope scaled(Graph *graph, Op op, Envelope a, Expr factor) {
    const Envelope ends = end_by_end(graph, op, a, factor, factor);
    const Envelope turned = {ends.high, ends.low};
    return !is_constant(graph, factor)      ? hull(graph, ends, turned)
           : constant_of(graph, factor) > 0 ? ends
                                            : turned;
}

static Envelope envelope_of_curve(Graph *graph, const Curve *curve) {
    double low = INFINITY, high = -INFINITY;
    for (int i = 0; i < curve_size(curve); i++) {
        low = fmin(low, curve->terms[CURVE_VALUE][i]);
        high = fmax(high, curve->terms[CURVE_VALUE][i]);
    }
    return between(graph, low, high);
}

static Envelope envelope_after(const Model *model, const Node *node, const Envelope args[3]) {
    Graph *graph = model->graph;
    const Envelope a = args[0], b = args[1], not_negative = {ZERO, NO_EXPR};
    const bool fixed_right = !moves_with_plant(model, node->args[1]);
    Expr low;
    switch (node->op) {
    case OP_ADD: return end_by_end(graph, OP_ADD, a, b.low, b.high);
    case OP_SUB: return end_by_end(graph, OP_SUB, a, b.high, b.low);
    case OP_NEG: return end_by_end(graph, OP_SUB, (Envelope){ZERO, ZERO}, a.high, a.low);
    case OP_MUL:
        return fixed_right                               ? scaled(graph, OP_MUL, a, b.low)
               : !moves_with_plant(model, node->args[0]) ? scaled(graph, OP_MUL, b, a.low)
                                                         : UNKNOWN;
    case OP_DIV: return fixed_right ? scaled(graph, OP_DIV, a, b.low) : UNKNOWN;
    case OP_MIN:
        low = of_both(graph, OP_MIN, a.low, b.low);
        return (Envelope){low, of_either(graph, OP_MIN, a.high, b.high)};
    case OP_MAX:
        low = of_either(graph, OP_MAX, a.low, b.low);
        return (Envelope){low, of_both(graph, OP_MAX, a.high, b.high)};
    case OP_SELECT: return hull(graph, b, args[2]);
    case OP_CURVE: return envelope_of_curve(graph, curve_of(graph, node));
    case OP_SIN:
    case OP_COS:
    case OP_TANH:
    case OP_SIGN: return between(graph, -1, 1);
    case OP_ABS:
    case OP_SQRT:
    case OP_HYPOT:
    case OP_EXP: return not_negative;
    case OP_POW:
        return is_constant(graph, node->args[1]) && fmod(constant_of(graph, node->args[1]), 2) == 0
                   ? not_negative
                   : UNKNOWN;
    default: return UNKNOWN;
    }
}

Envelope envelope_of(const Model *model, Expr expr) {
    Graph *graph = model->graph;
    if (!moves_with_plant(model, expr)) {
        return (Envelope){expr, expr};
    }
    const Order order = graph_order(graph, &expr, 1);
    Envelope *found = NEW(model->context->arena, Envelope, order.count);
    for (int i = 0; i < order.count; i++) {
        const Expr part = order.nodes[i];
        const Node node = graph->nodes[part];
        Envelope args[3] = {UNKNOWN, UNKNOWN, UNKNOWN};
        for (int k = 0; k < op_arity(node.op); k++) {
            args[k] = found[graph->nodes[node.args[k]].image];
        }
        found[i] = moves_with_plant(model, part) ? envelope_after(model, &node, args)
                                                 : (Envelope){part, part};
        graph->nodes[part].image = i;
    }
    return found[graph->nodes[expr].image];
}
