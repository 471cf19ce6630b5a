/* The operations of the expression graph. Plain enough for the C++ back end to include. */
#ifndef CCBF_SYMBOLIC_OPERATIONS_H
#define CCBF_SYMBOLIC_OPERATIONS_H

typedef enum {
    OP_CONSTANT,
    OP_VARIABLE,
    OP_CURVE, /* one of the spec's curves, or a derivative of it, at a or at (a, b) */
    OP_ADD,
    OP_SUB,
    OP_MUL,
    OP_DIV,
    OP_NEG,
    OP_POW,
    OP_SIN,
    OP_COS,
    OP_TAN,
    OP_ASIN,
    OP_ACOS,
    OP_ATAN,
    OP_ATAN2,
    OP_SINH,
    OP_COSH,
    OP_TANH,
    OP_EXP,
    OP_LOG,
    OP_SQRT,
    OP_HYPOT,
    OP_ABS,
    OP_SIGN,
    OP_MIN,
    OP_MAX,
    OP_RATIO,  /* a / b, but 0 where b is 0: the slope at the tip of a cone */
    OP_SELECT, /* a > 0 ? b : c */
    OP_COUNT,
    OP_FIRST_FUNCTION = OP_SIN, /* the range that a spec may call by name */
    OP_LAST_FUNCTION = OP_MAX
} Op;

#endif
