/* Regroups a table row's derivatives, so that the loop over the table does less. */
#ifndef CCBF_SYMBOLIC_HOIST_H
#define CCBF_SYMBOLIC_HOIST_H

#include "symbolic/graph.h"

/* Rewrites each of `exprs` as a sum of parts that depend on columns, times coefficients that do
 * not, if that leaves fewer operations on columns in all. Whatever is under `written` keeps its
 * grouping: multiplying out x - cx would lose digits far from the origin.
 *
 * `allowance` is how many nodes may still be regrouped, which bounds the growth of the graph. The
 * results skip the graph's own rewriting, so they are for writing out, not for building on. */
void hoist_coefficients(Graph *graph, Expr written, Expr *exprs, int count, int *allowance);

#endif
