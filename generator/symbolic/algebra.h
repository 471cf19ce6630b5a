/* All that ccbf asks of GiNaC. No C++ type or exception crosses this header. */
#ifndef CCBF_SYMBOLIC_ALGEBRA_H
#define CCBF_SYMBOLIC_ALGEBRA_H

#include <stdbool.h>

#include "symbolic/operations.h"

#ifdef __cplusplus
extern "C" {
#endif

enum { FORMULA_CAPACITY = 400 };

/* One operation. A variable's number is in `value`; `args` point to earlier terms. */
typedef struct {
    Op op;
    int args[2];
    double value;
} Term;

/* A small expression whose value is its last term. */
typedef struct Formula {
    Term terms[FORMULA_CAPACITY];
    int count;
} Formula;

/* The variables of a partial derivative: the operation's arguments and its own value. */
enum { PARTIAL_FIRST, PARTIAL_SECOND, PARTIAL_RESULT };

/* The partial derivative of a smooth operation by one argument, in the same form on every run. */
bool algebra_partial(Op op, int argument, Formula *partial);

/* True only if the formula is proved to be zero wherever it is defined. */
bool algebra_is_zero(const Formula *formula);

#ifdef __cplusplus
}
#endif

#endif
