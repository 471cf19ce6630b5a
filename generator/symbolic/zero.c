/* Decides whether an expression is zero in disguise, as sin(x)^2 + cos(x)^2 - 1 is.
 *
 * Samples can only show that it is not. What they leave open goes to GiNaC for a proof, if it is
 * small enough to expand. Without a proof the expression is kept, which is always correct. */
#include <math.h>

#include "base/random.h"
#include "symbolic/algebra.h"
#include "symbolic/derive.h"

enum { SAMPLE_COUNT = 4, MAX_EXPANDED_TERMS = 5000, MAX_EXPANDED_DEGREE = 64 };
/* What expanding one term costs, in visits to a node. */
enum { WORK_PER_TERM = 300 };

/* A value, and the size of the numbers that were cancelled to reach it. */
typedef struct {
    double value, size;
} Sample;

static Sample sample_operation(const Graph *graph, const Node *node, const Sample args[3]) {
    const double value =
        node_compute(graph, node, (double[]){args[0].value, args[1].value, args[2].value});
    switch (node->op) {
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
            samples[i] = sample_operation(graph, node, args);
        } else {
            const double value =
                node->op == OP_CONSTANT ? node->value : random_between(random, 0.1, 1);
            samples[i] = (Sample){value, fabs(value)};
        }
    }
    return fabs(samples[order.count - 1].value) > 1e-10 * samples[order.count - 1].size;
}

/* Bounds on an expression written as one fraction of expanded polynomials. The degree counts
 * constants too, as their digits grow with it. */
typedef struct {
    double numerator, denominator, degree;
} Expansion;

static const Expansion SINGLE_TERM = {1, 1, 1}, TOO_LARGE = {INFINITY, 1, 1};

static Expansion expansion_of(const Graph *graph, const Node *node, Expansion a, Expansion b) {
    const double power = constant_of(graph, node->args[1]);
    /* An exponential has a factor for each term of its argument. */
    const double factors = a.degree * (a.numerator + a.denominator - 1);
    switch (node->op) {
    case OP_CONSTANT: return isfinite(node->value) ? SINGLE_TERM : TOO_LARGE;
    case OP_NEG: return a;
    case OP_ADD:
    case OP_SUB:
        return (Expansion){a.numerator * b.denominator + b.numerator * a.denominator,
                           a.denominator * b.denominator, fmax(a.degree, b.degree)};
    case OP_MUL:
        return (Expansion){a.numerator * b.numerator, a.denominator * b.denominator,
                           a.degree + b.degree};
    case OP_DIV:
        return (Expansion){a.numerator * b.denominator, a.denominator * b.numerator,
                           a.degree + b.degree};
    case OP_POW:
        return power >= 2 && power == floor(power)
                   ? (Expansion){pow(a.numerator, power), pow(a.denominator, power),
                                 a.degree * power}
                   : TOO_LARGE;
    case OP_EXP: return (Expansion){1, 1, factors};
    case OP_SIN:
    case OP_COS:
    case OP_SINH:
    case OP_COSH: return (Expansion){2, 1, factors};
    case OP_TAN:
    case OP_TANH: return (Expansion){2, 2, factors};
    default: return TOO_LARGE;
    }
}

/* A formula has no names in it, so like parts of a plant share one proof. Past the allowance for
 * proofs an expression is kept, which is no reason to refuse a spec. */
static bool ask_once(Graph *graph, const Formula *formula, long work) {
    static const bool answers[] = {false, true};
    Text key = {.arena = graph->context->arena};
    for (int i = 0; i < formula->count; i++) {
        const Term *term = &formula->terms[i];
        text_format(&key, "%d %d %d %a,", (int)term->op, term->args[0], term->args[1], term->value);
    }
    graph->work += formula->count * 16;
    const bool *known = map_get(&graph->proofs, text_string(&key));
    if (known) {
        return *known;
    }
    if (graph->proof_work > MAX_GRAPH_WORK) {
        graph->proofs_skipped++;
        return false;
    }
    graph->proof_work += work;
    const bool zero = algebra_is_zero(formula);
    map_put(&graph->proofs, text_string(&key), &answers[zero]);
    return zero;
}

/* What cannot be expanded, or would grow too large, stands as a variable of its own. */
static bool is_proved_zero(Graph *graph, Order order) {
    Formula formula = {.count = order.count};
    Expansion sizes[FORMULA_CAPACITY] = {{0, 0, 0}};
    double terms = 0;
    for (int i = 0; i < order.count; i++) {
        const Node *node = &graph->nodes[order.nodes[i]];
        Term *term = &formula.terms[i];
        *term = (Term){.op = node->op, .value = node->value};
        for (int k = 0; k < op_arity(node->op) && k < 2; k++) {
            term->args[k] = graph->nodes[node->args[k]].image;
        }
        sizes[i] = expansion_of(graph, node, sizes[term->args[0]], sizes[term->args[1]]);
        if (terms + sizes[i].numerator + sizes[i].denominator > MAX_EXPANDED_TERMS ||
            sizes[i].degree > MAX_EXPANDED_DEGREE) {
            term->op = OP_VARIABLE;
            sizes[i] = SINGLE_TERM;
        }
        terms += sizes[i].numerator + sizes[i].denominator - 2;
    }
    return ask_once(graph, &formula, (long)(terms + order.count) * WORK_PER_TERM);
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
    return is_proved_zero(graph, order);
}
