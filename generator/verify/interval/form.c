#include "verify/interval/form.h"

void form_flat(const Basis *basis, Interval range, Form *out) {
    out->range = out->centre = range;
    for (int k = 0; k < basis->count; k++) {
        out->slopes[k] = exactly(0);
    }
}

void form_copy(const Basis *basis, const Form *a, Form *out) {
    out->range = a->range;
    out->centre = a->centre;
    for (int k = 0; k < basis->count; k++) {
        out->slopes[k] = a->slopes[k];
    }
}

/* sum + factor term. Most slopes are 0 and most factors are 1 or -1. */
static inline Interval add_product(Interval sum, Interval factor, Interval term) {
    if (is_exactly(term, 0)) {
        return sum;
    }
    const Interval product = is_exactly(factor, 1)    ? term
                             : is_exactly(factor, -1) ? opposite(term)
                                                      : product_of(factor, term);
    return is_exactly(sum, 0) ? product : plus(sum, product);
}

Interval form_span(const Basis *basis, const Form *a) {
    Interval span = a->centre;
    for (int k = 0; k < basis->count; k++) {
        span = add_product(span, basis->offsets[k], a->slopes[k]);
    }
    return span;
}

void form_add_scaled(const Basis *basis, const Form *a, double factor, const Form *b, Form *out) {
    out->range = add_product(a->range, exactly(factor), b->range);
    if (basis->count == 0) {
        out->centre = out->range;
        return;
    }
    out->centre = add_product(a->centre, exactly(factor), b->centre);
    for (int k = 0; k < basis->count; k++) {
        out->slopes[k] = add_product(a->slopes[k], exactly(factor), b->slopes[k]);
    }
    /* Terms cancel only in a sum. If the two enclosures do not meet there is no point to hold. */
    const Interval both = meet(out->range, form_span(basis, out));
    out->range = is_empty(both) ? out->range : both;
}

void form_either(const Basis *basis, const Form *a, const Form *b, Form *out) {
    out->range = hull(a->range, b->range);
    out->centre = hull(a->centre, b->centre);
    for (int k = 0; k < basis->count; k++) {
        out->slopes[k] = hull(a->slopes[k], b->slopes[k]);
    }
}

static double doubt_of(const Basis *basis, const Form *a) {
    double doubt = width(a->centre);
    for (int k = 0; k < basis->count; k++) {
        doubt += width(a->slopes[k]) * magnitude(basis->offsets[k]);
    }
    return doubt;
}

static bool expand(const Basis *basis, Op op, const Form *a, const Form *b, Interval range,
                   Form *out) {
    Expansion at = {.a = a->range,
                    .b = b->range,
                    .x0 = clamped(middle(a->centre), a->range),
                    .y0 = clamped(middle(b->centre), b->range),
                    .range = range};
    at.at_centre = enclose(op, exactly(at.x0), exactly(at.y0)).range;
    Interval slopes[2];
    if (!find_slopes(op, &at, slopes)) {
        return false;
    }
    const Interval centre = add_product(at.at_centre, slopes[0], minus(a->centre, exactly(at.x0)));
    out->centre = add_product(centre, slopes[1], minus(b->centre, exactly(at.y0)));
    for (int k = 0; k < basis->count; k++) {
        out->slopes[k] =
            add_product(add_product(exactly(0), slopes[0], a->slopes[k]), slopes[1], b->slopes[k]);
    }
    out->range = range;
    /* Over a wide box, the slopes of an exponential say less than its range does. */
    return doubt_of(basis, out) <= (op == OP_EXP ? 3 * width(range) : DBL_MAX) && is_bounded(range);
}

Definedness form_apply(const Basis *basis, Op op, const Form *a, const Form *b, Form *out) {
    if (op == OP_ADD || op == OP_SUB) {
        form_add_scaled(basis, a, op == OP_ADD ? 1 : -1, b, out);
        return DEFINED;
    }
    if (op == OP_NEG) {
        out->range = opposite(a->range);
        out->centre = opposite(a->centre);
        for (int k = 0; k < basis->count; k++) {
            out->slopes[k] = opposite(a->slopes[k]);
        }
        return DEFINED;
    }
    const Enclosure value = enclose(op, a->range, b->range);
    if (basis->count == 0 || value.definedness != DEFINED || value.range.low == value.range.high ||
        !expand(basis, op, a, b, value.range, out)) {
        form_flat(basis, value.range, out);
    }
    return value.definedness;
}

void form_multiply(const Basis *basis, const Form *a, const Form *b, Form *out) {
    form_apply(basis, OP_MUL, a, b, out);
}

double form_estimate(const Basis *basis, const Form *a, const double *point) {
    double value = middle(a->centre);
    for (int k = 0; k < basis->count; k++) {
        value += middle(a->slopes[k]) * (point[basis->variables[k]] - basis->point[k]);
    }
    return isfinite(value) ? clamped(value, a->range) : middle(a->range);
}
