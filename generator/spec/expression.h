/* Parses expressions, inequalities and equations straight into the expression graph. */
#ifndef CCBF_SPEC_EXPRESSION_H
#define CCBF_SPEC_EXPRESSION_H

#include "spec/document.h"
#include "spec/functions.h"

/* Gives the meaning of a name, or raises an error. `offset` is where it stands in `value`. */
typedef struct Resolver Resolver;
struct Resolver {
    Expr (*resolve)(Resolver *resolver, const char *name, const Value *value, int offset);
    /* The same for `name'`; NULL outside an equation. */
    Expr (*resolve_rate)(Resolver *resolver, const char *name, const Value *value, int offset);
    /* What `expr` was when an escape began. */
    Expr (*resolve_initial)(Resolver *resolver, Expr expr, Place place);
    bool (*knows)(Resolver *resolver, const char *name);
    Graph *graph;
    int *depth; /* of recursion, shared with the resolvers that `resolve` starts */
};

/* Each margin is non-negative where its comparison holds. `a <= e <= b` has two, and the lower
 * bound on `e` comes first. */
typedef struct {
    Expr margins[2];
    int count;
} Inequality;

Expr parse_expression(Resolver *resolver, const Value *value);
Inequality parse_inequality(Resolver *resolver, const Value *value);
/* The left side less the right. */
Expr parse_equation(Resolver *resolver, const Value *value);

#endif
