/* Decides whether an expression is zero in disguise, as sin(x)^2 + cos(x)^2 - 1 is.
 *
 * Samples can only show that it is not. What they leave open goes to GiNaC for a proof, if it is
 * small enough to expand. Without a proof the expression is kept, which is always correct. */
#include <math.h>

#include "base/random.h"
#include "symbolic/algebra.h"
#include "symbolic/derive.h"

enum { SAMPLE_COUNT = 4, MAX_EXPANDED_TERMS = 4000, MAX_EXPANDED_POWER = 8 };

/* A value, and the size of the numbers that were cancelled to reach it. */
typedef struct {
    double value, size;
} Sample;

static Sample sample_operation(Op op, const Sample args[3]) {
    const double value = op_compute(op, args[0].value, args[1].value, args[2].value);
    switch (op) {
    case OP_ADD:
    case OP_SUB: return (Sample){value, args[0].size + args[1].size};
    case OP_MUL:
        return (Sample){
            value, fmax(args[0].size * fabs(args[1].value), fabs(args[0].value) * args[1].size)};
    case OP_DIV: return (Sample){value, args[0].size / fabs(args[1].value)};
    case OP_NEG: return (Sample){value, args[0].size};
    default: return (Sample){value, fabs(value)};
    }
}

static bool sample_is_nonzero(const Graph *graph, Order order, Random *random, Sample *samples) {
    for (int i = 0; i < order.count; i++) {
        const Node *node = &graph->nodes[order.nodes[i]];
        Sample args[3] = {{0, 0}};
        for (int k = 0; k < op_arity(node->op); k++) {
            args[k] = samples[graph->nodes[node->args[k]].image];
        }
        if (op_arity(node->op) > 0) {
            samples[i] = sample_operation(node->op, args);
        } else {
            const double value =
                node->op == OP_CONSTANT ? node->value : random_between(random, 0.1, 1);
            samples[i] = (Sample){value, fabs(value)};
        }
    }
    return fabs(samples[order.count - 1].value) > 1e-10 * samples[order.count - 1].size;
}

/* A bound on the terms after expansion, or 0 if the operation is to be an opaque variable. */
static double expanded_terms(const Graph *graph, const Node *node, double a, double b) {
    const double power = constant_of(graph, node->args[1]);
    switch (node->op) {
    case OP_CONSTANT: return isfinite(node->value);
    case OP_NEG: return a;
    case OP_ADD:
    case OP_SUB: return a + b;
    case OP_MUL: return a * b;
    case OP_DIV: return 4 * a * b;
    case OP_POW:
        return power >= 2 && power <= MAX_EXPANDED_POWER && power == floor(power)
                   ? fmax(pow(a, power), 2 * a)
                   : 0;
    case OP_SIN:
    case OP_COS:
    case OP_SINH:
    case OP_COSH:
    case OP_EXP: return 1 + a;
    case OP_TAN:
    case OP_TANH: return 4 + a;
    default: return 0;
    }
}

static bool is_proved_zero(const Graph *graph, Order order) {
    Formula formula = {.count = order.count};
    double terms[FORMULA_CAPACITY] = {0};
    for (int i = 0; i < order.count; i++) {
        const Node *node = &graph->nodes[order.nodes[i]];
        Term *term = &formula.terms[i];
        *term = (Term){.op = node->op, .value = node->value};
        for (int k = 0; k < op_arity(node->op) && k < 2; k++) {
            term->args[k] = graph->nodes[node->args[k]].image;
        }
        terms[i] = expanded_terms(graph, node, terms[term->args[0]], terms[term->args[1]]);
        if (terms[i] == 0 || terms[i] > MAX_EXPANDED_TERMS) {
            term->op = OP_VARIABLE;
            terms[i] = 1;
        }
    }
    return algebra_is_zero(&formula);
}

bool is_identically_zero(Graph *graph, Expr expr) {
    if (is_constant(graph, expr)) {
        return expr == ZERO;
    }
    const Order order = graph_order(graph, &expr, 1);
    if (order.count > FORMULA_CAPACITY) {
        return false;
    }
    for (int i = 0; i < order.count; i++) {
        graph->nodes[order.nodes[i]].image = i;
    }
    Sample samples[FORMULA_CAPACITY] = {{0, 0}};
    Random random = random_stream(0, 0);
    for (int i = 0; i < SAMPLE_COUNT; i++) {
        if (sample_is_nonzero(graph, order, &random, samples)) {
            return false;
        }
    }
    /* An expansion is far dearer than a visit; charging for it bounds a spec's total. */
    graph->work += 10000;
    return is_proved_zero(graph, order);
}
