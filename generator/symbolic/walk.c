/* Passes over the part of the graph under some roots. */
#include "base/limits.h"
#include "symbolic/graph.h"

static void begin_walk(Graph *graph) {
    if (graph->walk_capacity < graph->count) {
        graph->walk_capacity = 2 * graph->count;
        graph->order = NEW(graph->context->arena, Expr, graph->walk_capacity);
        graph->stack = NEW(graph->context->arena, Expr, graph->walk_capacity);
    }
    graph->visit++;
}

Order graph_order_unknown(Graph *graph, const Expr *roots, int root_count,
                          bool (*is_known)(const void *closure, Expr expr), const void *closure) {
    begin_walk(graph);
    int count = 0, next_root = 0, depth = 0;
    while (depth > 0 || next_root < root_count) {
        const Node *top = depth ? &graph->nodes[graph->stack[depth - 1]] : NULL;
        const Expr *candidates = top ? top->args : &roots[next_root++];
        const int candidate_count = top ? op_arity(top->op) : 1;
        int i = 0;
        while (i < candidate_count && (graph_visited(graph, candidates[i]) ||
                                       (is_known && is_known(closure, candidates[i])))) {
            i++;
        }
        if (i < candidate_count) {
            graph->nodes[candidates[i]].visit = graph->visit;
            graph->stack[depth++] = candidates[i];
        } else if (top) {
            graph->order[count++] = graph->stack[--depth];
        }
    }
    graph->work += count;
    if (graph->work > MAX_GRAPH_WORK) {
        fail_at(graph->context, graph->place,
                "working through the spec is past the limit of %d steps\n"
                "put constraints of one form in a table",
                MAX_GRAPH_WORK);
    }
    return (Order){graph->order, count};
}

Order graph_order(Graph *graph, const Expr *roots, int root_count) {
    return graph_order_unknown(graph, roots, root_count, NULL, NULL);
}

static bool is_outside_loop(const void *graph, Expr expr) {
    return !uses_columns(graph, expr);
}

Order graph_order_in_loop(Graph *graph, const Expr *roots, int root_count) {
    return graph_order_unknown(graph, roots, root_count, is_outside_loop, graph);
}

bool graph_contains(Graph *graph, Expr expr, Expr part) {
    graph_order(graph, &expr, 1);
    return graph_visited(graph, part);
}

/* How many of a node's first arguments leave it no finite value if they have none. */
static int exposed_arguments(const Graph *graph, const Node *node) {
    switch (node->op) {
    case OP_ADD:
    case OP_SUB:
    case OP_MUL:
    case OP_HYPOT: return 2;
    case OP_DIV:
    case OP_NEG:
    case OP_SQRT:
    case OP_ABS: return 1;
    case OP_POW: return is_constant(graph, node->args[1]) && constant_of(graph, node->args[1]) > 0;
    default: return 0;
    }
}

void graph_find_exposed(Graph *graph, Expr expr) {
    const Order order = graph_order_in_loop(graph, &expr, 1);
    for (int i = 0; i < order.count; i++) {
        graph->nodes[order.nodes[i]].image = order.nodes[i] == expr;
    }
    for (int i = order.count - 1; i >= 0; i--) {
        const Node *node = &graph->nodes[order.nodes[i]];
        for (int k = 0; node->image && k < exposed_arguments(graph, node); k++) {
            graph->nodes[node->args[k]].image = true;
        }
    }
}

Expr graph_substitute(Graph *graph, Expr expr, const Expr *from, const Expr *to, int count) {
    const Order order = graph_order(graph, &expr, 1);
    for (int i = 0; i < order.count; i++) {
        graph->nodes[order.nodes[i]].image = NO_EXPR;
    }
    for (int i = 0; i < count; i++) {
        graph->nodes[from[i]].image = to[i];
    }
    for (int i = 0; i < order.count; i++) {
        const Node node = graph->nodes[order.nodes[i]];
        if (node.image != NO_EXPR) {
            continue;
        }
        Expr args[3] = {ZERO, ZERO, ZERO};
        bool changed = false;
        for (int k = 0; k < op_arity(node.op); k++) {
            args[k] = graph->nodes[node.args[k]].image;
            changed |= args[k] != node.args[k];
        }
        const Expr image = changed ? graph_rebuild(graph, order.nodes[i], args) : order.nodes[i];
        graph->nodes[order.nodes[i]].image = image;
    }
    return graph->nodes[expr].image;
}

void graph_evaluate_all(Graph *graph, const Expr *exprs, int count, const Point *point,
                        double *out) {
    const Order order = graph_order(graph, exprs, count);
    Arena scratch = {0};
    double *values = NEW(&scratch, double, order.count);
    for (int i = 0; i < order.count; i++) {
        Node *node = &graph->nodes[order.nodes[i]];
        double args[3] = {0};
        for (int k = 0; k < op_arity(node->op); k++) {
            args[k] = values[graph->nodes[node->args[k]].image];
        }
        node->image = i;
        if (node->op == OP_VARIABLE) {
            values[i] = point->values[node->kind] ? point->values[node->kind][node->index] : 0;
        } else {
            values[i] = node->op == OP_CONSTANT ? node->value : node_compute(graph, node, args);
        }
    }
    for (int i = 0; i < count; i++) {
        out[i] = values[graph->nodes[exprs[i]].image];
    }
    arena_release(&scratch);
}

double graph_evaluate(Graph *graph, Expr expr, const Point *point) {
    double value;
    graph_evaluate_all(graph, &expr, 1, point, &value);
    return value;
}
