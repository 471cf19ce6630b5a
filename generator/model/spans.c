#include "model/spans.h"

#include <math.h>

static const Span ANY = {-INFINITY, INFINITY};

static double corner(double a, double b) {
    return a == 0 || b == 0 ? 0 : a * b;
}

static Span product(Span a, Span b) {
    const double corners[] = {corner(a.low, b.low), corner(a.low, b.high), corner(a.high, b.low),
                              corner(a.high, b.high)};
    return (Span){fmin(fmin(corners[0], corners[1]), fmin(corners[2], corners[3])),
                  fmax(fmax(corners[0], corners[1]), fmax(corners[2], corners[3]))};
}

static Span magnitude(Span a) {
    return (Span){fmax(0, fmax(a.low, -a.high)), fmax(a.high, -a.low)};
}

Span span_of(const Node *node, Span a, Span b) {
    const Span size = magnitude(a);
    switch (node->op) {
    case OP_CONSTANT: return (Span){node->value, node->value};
    case OP_ADD: return (Span){a.low + b.low, a.high + b.high};
    case OP_SUB: return (Span){a.low - b.high, a.high - b.low};
    case OP_NEG: return (Span){-a.high, -a.low};
    case OP_MUL: return product(a, b);
    case OP_DIV: return b.low > 0 || b.high < 0 ? product(a, (Span){1 / b.high, 1 / b.low}) : ANY;
    case OP_POW:
        return b.low == b.high && b.low > 0 && (a.low >= 0 || fmod(b.low, 2) == 0)
                   ? (Span){pow(size.low, b.low), pow(size.high, b.low)}
                   : ANY;
    case OP_SIN:
    case OP_COS:
    case OP_TANH: return (Span){-1, 1};
    case OP_EXP: return (Span){fmax(exp(a.low), 1e-300), exp(a.high)};
    case OP_COSH: return (Span){1, INFINITY};
    case OP_ABS: return size;
    case OP_SQRT: return (Span){sqrt(size.low), sqrt(size.high)};
    case OP_HYPOT: return (Span){hypot(size.low, magnitude(b).low), INFINITY};
    case OP_MIN: return (Span){fmin(a.low, b.low), fmin(a.high, b.high)};
    case OP_MAX: return (Span){fmax(a.low, b.low), fmax(a.high, b.high)};
    default: return ANY;
    }
}

Span span_at_defaults(const Model *model, const Node *node, Span a, Span b) {
    return node->op == OP_VARIABLE && node->kind == VAR_PARAMETER
               ? (Span){model->defaults[node->index], model->defaults[node->index]}
               : span_of(node, a, b);
}

Span likely_span(const Model *model, const Node *node, Span a, Span b) {
    return node->op == OP_VARIABLE && node->kind == VAR_COLUMN
               ? (Span){1e-30, 1e30}
               : span_at_defaults(model, node, a, b);
}
