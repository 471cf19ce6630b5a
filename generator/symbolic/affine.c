/* Affine by structure, not by a second derivative, which would let sign(u) through. */
#include "symbolic/derive.h"

static bool is_affine_step(const Node *node, const bool varies[3]) {
    switch (node->op) {
    case OP_ADD:
    case OP_SUB:
    case OP_NEG: return true;
    case OP_MUL: return !varies[0] || !varies[1];
    case OP_DIV: return !varies[1];
    case OP_SELECT: return !varies[0];
    default: return !varies[0] && !varies[1];
    }
}

/* One under the node, of a kind in `kinds`: an input, if there is one. */
static Expr find_culprit(const Graph *graph, Expr expr, unsigned kinds) {
    const Node *node = &graph->nodes[expr];
    expr = node->op == OP_SELECT ? node->args[0] : expr;
    kinds = uses_of(graph, expr) & kinds & USES(VAR_INPUT) ? USES(VAR_INPUT) : kinds;
    while (graph->nodes[expr].op != OP_VARIABLE) {
        int k = 2;
        while (!(uses_of(graph, graph->nodes[expr].args[k]) & kinds)) {
            k--;
        }
        expr = graph->nodes[expr].args[k];
    }
    return expr;
}

Expr find_not_affine(Graph *graph, Expr expr, unsigned kinds) {
    const Order order = graph_order(graph, &expr, 1);
    for (int i = 0; i < order.count; i++) {
        const Node *node = &graph->nodes[order.nodes[i]];
        bool varies[3];
        for (int k = 0; k < COUNT_OF(varies); k++) {
            varies[k] = uses_of(graph, node->args[k]) & kinds;
        }
        if (!is_affine_step(node, varies)) {
            return find_culprit(graph, order.nodes[i], kinds);
        }
    }
    return NO_EXPR;
}
