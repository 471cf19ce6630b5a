/* Derivatives on the graph: GiNaC's partial for each operation, joined by the chain rule. */
#ifndef CCBF_SYMBOLIC_DERIVE_H
#define CCBF_SYMBOLIC_DERIVE_H

#include "symbolic/graph.h"

/* A rate for each variable that moves. It remembers what it has derived, so expressions that
 * share parts share the work. */
typedef struct Direction Direction;

Direction *direction_create(Graph *graph);
/* Give every rate before the first derivative. */
void direction_set(Direction *direction, Expr variable, Expr rate);
/* The sum, over the variables, of the partial derivative times the variable's rate. */
Expr derive_along(Direction *direction, Expr expr);
Expr derive_by(Graph *graph, Expr expr, Expr variable);

/* Whether an operation can be non-smooth: abs, sign, min, max, or a norm at the origin. */
bool has_kink(const Graph *graph, Expr expr);

/* affine.c: a variable of one of `kinds` in which `expr` is not affine, or NO_EXPR. */
Expr find_not_affine(Graph *graph, Expr expr, unsigned kinds);

/* zero.c: true only if `expr` is proved to be zero everywhere. */
bool is_identically_zero(Graph *graph, Expr expr);

#endif
