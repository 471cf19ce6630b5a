#include "symbolic/hoist.h"

#include <math.h>

enum { MOST_TERMS = 8 };

typedef struct {
    Expr coefficient, part; /* the part is ONE in the term that needs no column */
} Term;

typedef struct {
    Term terms[MOST_TERMS];
    int count; /* past MOST_TERMS if the expression has no such form */
} Form;

static const Form NO_FORM = {.count = MOST_TERMS + 1};

static Form single_term(Expr coefficient, Expr part) {
    return (Form){{{coefficient, part}}, 1};
}

static Form form_of(const Graph *graph, const Form *forms, Expr expr) {
    return uses_columns(graph, expr) ? forms[graph->nodes[expr].image] : single_term(expr, ONE);
}

static Form joined(Graph *graph, Op op, Form left, Form right) {
    for (int k = 0; k < right.count; k++) {
        int at = 0;
        while (at < left.count && left.terms[at].part != right.terms[k].part) {
            at++;
        }
        if (at == MOST_TERMS) {
            return NO_FORM;
        }
        if (at == left.count) {
            left.terms[left.count++] = (Term){ZERO, right.terms[k].part};
        }
        left.terms[at].coefficient =
            graph_apply(graph, op, left.terms[at].coefficient, right.terms[k].coefficient);
    }
    return left;
}

/* The product or the quotient of a form and one term. Constants stay well inside a float's range.
 */
static Form scaled(Graph *graph, Op op, Form form, Term by) {
    for (int k = 0; k < form.count; k++) {
        form.terms[k] = (Term){graph_apply(graph, op, form.terms[k].coefficient, by.coefficient),
                               graph_apply(graph, op, form.terms[k].part, by.part)};
        const Node *coefficient = &graph->nodes[form.terms[k].coefficient];
        if (coefficient->op == OP_CONSTANT && !(fabs(log10(fabs(coefficient->value))) < 20)) {
            return NO_FORM;
        }
    }
    return form;
}

static Form regrouped(Graph *graph, const Form *forms, Expr expr) {
    const Node node = graph->nodes[expr];
    const Form a = form_of(graph, forms, node.args[0]), b = form_of(graph, forms, node.args[1]);
    switch (node.op) {
    case OP_ADD:
    case OP_SUB: return joined(graph, node.op, a, b);
    case OP_NEG: return joined(graph, OP_SUB, (Form){.count = 0}, a);
    case OP_MUL:
        return b.count == 1   ? scaled(graph, OP_MUL, a, b.terms[0])
               : a.count == 1 ? scaled(graph, OP_MUL, b, a.terms[0])
                              : NO_FORM;
    case OP_DIV: return b.count == 1 ? scaled(graph, OP_DIV, a, b.terms[0]) : NO_FORM;
    default: return NO_FORM;
    }
}

/* The graph's own rewriting would move a coefficient's constant factor back into the loop. */
static Expr sum_of(Graph *graph, Form form) {
    Expr sum = ZERO;
    for (int k = 0; k < form.count; k++) {
        const Term term = form.terms[k];
        const bool subtracts = sum != ZERO && is_negative(graph, term.coefficient);
        const Expr factor = subtracts ? negate(graph, term.coefficient) : term.coefficient;
        const Expr product = factor == ZERO || factor == ONE || term.part == ONE
                                 ? multiply(graph, factor, term.part)
                                 : graph_intern(graph, OP_MUL, factor, term.part, ZERO);
        sum = sum == ZERO || product == ZERO
                  ? add(graph, sum, product)
                  : graph_intern(graph, subtracts ? OP_SUB : OP_ADD, sum, product, ZERO);
    }
    return sum;
}

void hoist_coefficients(Graph *graph, Expr written, Expr *exprs, int count, int *allowance) {
    Arena *arena = graph->context->arena;
    Expr *roots = NEW(arena, Expr, 1 + count);
    roots[0] = written;
    for (int i = 0; i < count; i++) {
        roots[1 + i] = exprs[i];
    }
    const int kept = graph_order_in_loop(graph, roots, 1).count;
    /* A walk finishes one root before the next, so this one starts with those `kept` nodes. */
    const Order order = graph_order_in_loop(graph, roots, 1 + count);
    if (order.count > *allowance) {
        return;
    }
    *allowance -= order.count;
    Form *forms = NEW(arena, Form, order.count);
    for (int i = 0; i < order.count; i++) {
        const Form form = i < kept ? NO_FORM : regrouped(graph, forms, order.nodes[i]);
        forms[i] = form.count <= MOST_TERMS ? form : single_term(ONE, order.nodes[i]);
        graph->nodes[order.nodes[i]].image = i;
    }
    for (int i = 0; i < count; i++) {
        roots[1 + i] = sum_of(graph, form_of(graph, forms, exprs[i]));
    }
    if (graph_order_in_loop(graph, roots, 1 + count).count < order.count) {
        for (int i = 0; i < count; i++) {
            exprs[i] = roots[1 + i];
        }
    }
}
