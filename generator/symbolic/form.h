/* Affine arithmetic, done on the graph: an expression over a box as a plane and its largest error.
 * Unlike an interval, that keeps what a feedback takes away. */
#ifndef CCBF_SYMBOLIC_FORM_H
#define CCBF_SYMBOLIC_FORM_H

#include "symbolic/ends.h"

/* All over the box, the expression is within `error` of
 *     value + the sum over the slots of slopes[slot] * (that variable - its middle)
 * It is also in `ends`, and within `radius` of `middle`. */
typedef struct {
    Expr value, error;
    Expr *slopes;
    Ends ends;
    Expr middle, radius;
} Form;

/* A bound variable with no slot counts as error. */
Form form_of(Enclosure *enclosure, Expr expr, int slot_count);

/* planes.c: one operation is within `error` of
 *     value + the sum over its arguments of slopes[k] * (argument k - about[k]) */
typedef struct {
    Expr value, error;
    Expr slopes[3], about[3];
} Plane;
/* `range` is the operation's own range. */
Plane plane_of(Enclosure *enclosure, Expr expr, const Form args[3], Ends range);

#endif
