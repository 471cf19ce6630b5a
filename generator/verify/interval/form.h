/* A quantity over a region of a box, known both by its range and to first order.
 *
 * At every point z of the region at which it is defined, it lies in `range`, and also in
 *     centre + sum_k slopes[k] (z_k - c_k)
 * for the basis's point c. That is all: nothing is assumed of its continuity, or of its value at c,
 * so `centre = range` with no slopes is always right. The second enclosure keeps the correlation
 * that ranges lose, and its excess falls with the square of the box's size. */
#ifndef CCBF_VERIFY_FORM_H
#define CCBF_VERIFY_FORM_H

#include "verify/interval/interval.h"

/* One is kept for a promoted slot. Variables that get none are known by their ranges alone. */
enum { MAX_SLOPES = 14 };

typedef struct {
    int count;
    int variables[MAX_SLOPES];
    double point[MAX_SLOPES];     /* c */
    Interval offsets[MAX_SLOPES]; /* z - c */
} Basis;

typedef struct {
    Interval range, centre;
    Interval slopes[MAX_SLOPES];
} Form;

/* `out` may be one of the arguments. */
void form_flat(const Basis *basis, Interval range, Form *out);
void form_copy(const Basis *basis, const Form *a, Form *out);
/* a + factor b */
void form_add_scaled(const Basis *basis, const Form *a, double factor, const Form *b, Form *out);
void form_multiply(const Basis *basis, const Form *a, const Form *b, Form *out);
/* A quantity that is `a` at some points and `b` at the others. */
void form_either(const Basis *basis, const Form *a, const Form *b, Form *out);
/* Any operation but a leaf, a selection or one with a kink. */
Definedness form_apply(const Basis *basis, Op op, const Form *a, const Form *b, Form *out);

/* The range that the first-order enclosure gives. */
Interval form_span(const Basis *basis, const Form *a);
/* An estimate of the value at `point`, which has an entry for every variable. */
double form_estimate(const Basis *basis, const Form *a, const double *point);

#endif
