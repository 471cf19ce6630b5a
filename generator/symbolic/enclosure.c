/* What is known of the variables, and the walk that carries it to a whole expression. */
#include "symbolic/ends.h"

const Binding *binding_of(const Enclosure *enclosure, Expr variable) {
    for (int i = 0; i < enclosure->binding_count; i++) {
        if (enclosure->bindings[i].variable == variable) {
            return &enclosure->bindings[i];
        }
    }
    return NULL;
}

static void put_binding(Enclosure *enclosure, Binding binding) {
    const Binding *old = binding_of(enclosure, binding.variable);
    if (old) {
        enclosure->bindings[old - enclosure->bindings] = binding;
    } else {
        *APPEND(enclosure->graph->context->arena, enclosure->bindings, enclosure->binding_count) =
            binding;
    }
}

void bind_ends(Enclosure *enclosure, Expr variable, Ends ends, int slot) {
    Graph *graph = enclosure->graph;
    put_binding(enclosure,
                (Binding){variable, ends, middle_of(graph, ends), radius_of(graph, ends), slot});
}

void bind_ball(Enclosure *enclosure, Expr variable, Expr middle, Expr radius, int slot) {
    const Ends ends = ends_around(enclosure->graph, middle, radius);
    put_binding(enclosure, (Binding){variable, ends, middle, radius, slot});
}

Visit *list_visits(Graph *graph, Expr root, int *count) {
    const Order order = graph_order(graph, &root, 1);
    Visit *visits = NEW(graph->context->arena, Visit, order.count);
    for (int i = 0; i < order.count; i++) {
        Node *node = &graph->nodes[order.nodes[i]];
        node->image = i;
        visits[i].expr = order.nodes[i];
        for (int k = 0; k < op_arity(node->op); k++) {
            visits[i].args[k] = graph->nodes[node->args[k]].image;
        }
    }
    *count = order.count;
    return visits;
}

Ends ends_of(Enclosure *enclosure, Expr expr) {
    Graph *graph = enclosure->graph;
    int count;
    const Visit *visits = list_visits(graph, expr, &count);
    Ends *all_ends = NEW(graph->context->arena, Ends, count);
    for (int i = 0; i < count; i++) {
        const Expr part = visits[i].expr;
        const int arity = op_arity(graph->nodes[part].op);
        Ends args[3] = {{ZERO, ZERO}, {ZERO, ZERO}, {ZERO, ZERO}};
        for (int k = 0; k < arity; k++) {
            args[k] = all_ends[visits[i].args[k]];
        }
        const Binding *binding = arity ? NULL : binding_of(enclosure, part);
        all_ends[i] = arity     ? ends_after(enclosure, part, args)
                      : binding ? binding->ends
                                : (Ends){part, part};
    }
    return all_ends[count - 1];
}

/* The usual bound is a share of a magnitude, which needs no ends at all. */
static Expr size_within(Enclosure *enclosure, Expr expr, int depth) {
    Graph *graph = enclosure->graph;
    const Node node = graph->nodes[expr];
    const Binding *binding = binding_of(enclosure, expr);
    if (binding) {
        return add(graph, absolute(graph, binding->middle), binding->radius);
    }
    if (depth > 0 && (node.op == OP_ABS || node.op == OP_NEG)) {
        return size_within(enclosure, node.args[0], depth - 1);
    }
    if (depth > 0 && node.op == OP_MUL) {
        const Expr left = size_within(enclosure, node.args[0], depth - 1);
        return multiply(graph, left, size_within(enclosure, node.args[1], depth - 1));
    }
    return magnitude_of(graph, ends_of(enclosure, expr)).high;
}

Expr size_of(Enclosure *enclosure, Expr expr) {
    return size_within(enclosure, expr, 3);
}
