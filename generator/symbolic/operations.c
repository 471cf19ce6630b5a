#include <math.h>

#include "symbolic/graph.h"

static const struct {
    const char *name;
    int arity;
    double (*unary)(double);
} OPERATIONS[OP_COUNT] = {[OP_CONSTANT] = {"constant", 0, NULL},
                          [OP_VARIABLE] = {"variable", 0, NULL},
                          [OP_CURVE] = {"curve", 2, NULL},
                          [OP_ADD] = {"+", 2, NULL},
                          [OP_SUB] = {"-", 2, NULL},
                          [OP_MUL] = {"*", 2, NULL},
                          [OP_DIV] = {"/", 2, NULL},
                          [OP_NEG] = {"-", 1, NULL},
                          [OP_POW] = {"pow", 2, NULL},
                          [OP_SIN] = {"sin", 1, sin},
                          [OP_COS] = {"cos", 1, cos},
                          [OP_TAN] = {"tan", 1, tan},
                          [OP_ASIN] = {"asin", 1, asin},
                          [OP_ACOS] = {"acos", 1, acos},
                          [OP_ATAN] = {"atan", 1, atan},
                          [OP_ATAN2] = {"atan2", 2, NULL},
                          [OP_SINH] = {"sinh", 1, sinh},
                          [OP_COSH] = {"cosh", 1, cosh},
                          [OP_TANH] = {"tanh", 1, tanh},
                          [OP_EXP] = {"exp", 1, exp},
                          [OP_LOG] = {"log", 1, log},
                          [OP_SQRT] = {"sqrt", 1, sqrt},
                          [OP_HYPOT] = {"hypot", 2, NULL},
                          [OP_ABS] = {"abs", 1, fabs},
                          [OP_SIGN] = {"sign", 1, NULL},
                          [OP_MIN] = {"min", 2, NULL},
                          [OP_MAX] = {"max", 2, NULL},
                          [OP_RATIO] = {"ratio", 2, NULL},
                          [OP_SELECT] = {"select", 3, NULL}};

const char *op_name(Op op) {
    return OPERATIONS[op].name;
}

int op_arity(Op op) {
    return OPERATIONS[op].arity;
}

double op_compute(Op op, double a, double b, double c) {
    switch (op) {
    case OP_ADD: return a + b;
    case OP_SUB: return a - b;
    case OP_MUL: return a * b;
    case OP_DIV: return a / b;
    case OP_NEG: return -a;
    case OP_POW: return pow(a, b);
    case OP_ATAN2: return atan2(a, b);
    case OP_HYPOT: return hypot(a, b);
    case OP_SIGN: return a > 0 ? 1 : a < 0 ? -1 : a;
    case OP_MIN: return a < b || isnan(a) ? a : b;
    case OP_MAX: return a > b || isnan(a) ? a : b;
    case OP_RATIO: return b == 0 ? 0 : a / b;
    case OP_SELECT: return a > 0 ? b : isnan(a) ? a : c;
    default: return OPERATIONS[op].unary ? OPERATIONS[op].unary(a) : NAN;
    }
}

double node_compute(const Graph *graph, const Node *node, const double args[3]) {
    return node->op == OP_CURVE
               ? curve_compute(curve_of(graph, node), node->orders, args[0], args[1])
               : op_compute(node->op, args[0], args[1], args[2]);
}
