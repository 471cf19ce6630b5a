/* Interval arithmetic, done on the graph so that the generated code can carry it out. */
#ifndef CCBF_SYMBOLIC_BOUNDS_H
#define CCBF_SYMBOLIC_BOUNDS_H

#include "symbolic/graph.h"

/* A part of an expression that has no column in it, and that lies between two others. */
typedef struct {
    Expr part, low, high;
} Bracket;

/* An expression that is at most `expr` wherever each part is in its bracket, or NO_EXPR if an
 * operation is not covered. It is NaN if a bracket reaches out of a function's domain, so only an
 * overflow can leave `expr` with no value above a bound that has one.
 *
 * It is not rounded outward: it does to the ends what `expr` does to the value, and rounding keeps
 * numbers in order. A libm call or a fused multiply-add may upset that in the last place. */
Expr lower_bound(Graph *graph, Expr expr, const Bracket *brackets, int bracket_count);

#endif
