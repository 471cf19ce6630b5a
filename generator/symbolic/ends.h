/* Interval arithmetic, done on the graph so that the generated code can carry it out.
 *
 * An end is NaN where an argument reaches out of a function's domain. Nothing is rounded outward:
 * the ends go through what the value does, and rounding keeps numbers in order. */
#ifndef CCBF_SYMBOLIC_ENDS_H
#define CCBF_SYMBOLIC_ENDS_H

#include "symbolic/graph.h"

typedef struct {
    Expr low, high;
} Ends;

/* What is known of a variable. It is also within `radius` of `middle`. */
typedef struct {
    Expr variable;
    Ends ends;
    Expr middle, radius;
    int slot; /* of its slope in a form (form.h), or NO_SLOT */
} Binding;
enum { NO_SLOT = -1 };

/* A box over which the code must bound a curve's slopes, before what reads VAR_CURVE_SLOPE. */
typedef struct {
    int curve;
    Ends box[MAX_AXES]; /* NO_EXPR at each end for the whole curve */
} CurveCall;

/* A variable with no binding is a single number. */
typedef struct {
    Graph *graph;
    Binding *bindings;
    int binding_count;
    bool on_domain; /* the expression is known to have a value, so a root's argument is not negative
                     */
    CurveCall *calls;
    int call_count;
} Enclosure;

/* Each replaces what was known of the variable. */
void bind_ends(Enclosure *enclosure, Expr variable, Ends ends, int slot);
void bind_ball(Enclosure *enclosure, Expr variable, Expr middle, Expr radius, int slot);
const Binding *binding_of(const Enclosure *enclosure, Expr variable);

Ends ends_of(Enclosure *enclosure, Expr expr);
/* The largest magnitude that `expr` can have. */
Expr size_of(Enclosure *enclosure, Expr expr);

/* For other kinds of enclosure. */
static inline bool is_point(Ends ends) {
    return ends.low == ends.high;
}
Ends ends_after(Enclosure *enclosure, Expr expr, const Ends args[3]);
Ends ends_around(Graph *graph, Expr middle, Expr radius);
Ends magnitude_of(Graph *graph, Ends ends);
Expr middle_of(Graph *graph, Ends ends);
Expr radius_of(Graph *graph, Ends ends);
Ends slope_of_curve(Enclosure *enclosure, Expr expr, const Ends args[3], int axis);

/* A box in the plane, seen from the origin: the distance of its middle, and how far it reaches
 * along that line and across it. */
typedef struct {
    Expr distance, along, across;
} Sight;
Sight sight_of(Graph *graph, Ends a, Ends b);
/* For atan2: how far the angle can be from that of the middle, and what is positive only if that is
 * so, with no jump in the box. */
typedef struct {
    Expr middle, swing, smooth;
} Bearing;
Bearing bearing_of(Graph *graph, Ends y, Ends x);

/* The nodes under a root, arguments first, in a list that outlives other walks. */
typedef struct {
    Expr expr;
    int args[3]; /* where they are in the list; 0 past the operation's arity */
} Visit;
Visit *list_visits(Graph *graph, Expr root, int *count);

Expr least(Graph *graph, Expr a, Expr b);
Expr greatest(Graph *graph, Expr a, Expr b);
Expr absolute(Graph *graph, Expr a);
Expr scaled(Graph *graph, double factor, Expr a);

#endif
