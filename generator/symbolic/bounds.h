/* A cheap bound on a table's row, over a box of what is the same for all its rows. */
#ifndef CCBF_SYMBOLIC_BOUNDS_H
#define CCBF_SYMBOLIC_BOUNDS_H

#include "symbolic/graph.h"

/* A part of an expression that has no column in it, and that lies between two others. */
typedef struct {
    Expr part, low, high;
} Bracket;

/* An expression that is at most `expr` wherever each part is in its bracket, or NO_EXPR if an
 * operation is not covered. It is NaN if a bracket reaches out of a function's domain, so only an
 * overflow can leave `expr` with no value above a bound that has one. */
Expr lower_bound(Graph *graph, Expr expr, const Bracket *brackets, int bracket_count);

#endif
