#include "symbolic/bounds.h"

#include "symbolic/ends.h"

/* Not log: times a zero inside the box, its infinite end would give a NaN that no end shows. Nor
 * what costs more to bound than to evaluate at each sample. */
static bool is_covered(const Graph *graph, const Node *node, Ends second) {
    switch (node->op) {
    case OP_ADD:
    case OP_MIN:
    case OP_MAX:
    case OP_EXP:
    case OP_TANH:
    case OP_ATAN:
    case OP_SUB:
    case OP_NEG:
    case OP_ABS:
    case OP_HYPOT:
    case OP_SQRT:
    case OP_MUL: return true;
    case OP_DIV: return is_point(second);
    case OP_POW: return is_constant(graph, node->args[1]) && constant_of(graph, node->args[1]) > 0;
    default: return false;
    }
}

typedef struct {
    const Bracket *brackets;
    int bracket_count;
    Ends *found; /* by the node's `image` */
} Bounding;

static Ends bracket_of(const Graph *graph, const Bounding *bounding, Expr expr) {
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
            args[k] = bracket_of(graph, &bounding, node.args[k]);
            still &= args[k].low == node.args[k] && args[k].high == node.args[k];
        }
        if (!still && !is_covered(graph, &node, args[1])) {
            return NO_EXPR;
        }
        bounding.found[i] = still ? (Ends){order.nodes[i], order.nodes[i]}
                                  : ends_after(&(Enclosure){.graph = graph}, order.nodes[i], args);
        graph->nodes[order.nodes[i]].image = i;
    }
    return bracket_of(graph, &bounding, expr).low;
}
