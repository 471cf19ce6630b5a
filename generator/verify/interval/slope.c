/* Slopes of the smooth operations between a centre and any other point of an interval. The range
 * of the derivative always serves; a slope that is worked out directly is about half as wide. */
#include "verify/interval/interval.h"

static Interval range_of(Op op, Interval a) {
    return enclose(op, a, exactly(0)).range;
}

static Interval inverse(Interval a) {
    return over(exactly(1), a);
}

/* By Taylor's theorem, from the derivative at the centre and the range of the second. */
static Interval by_curvature(const Expansion *at, Interval first, Interval second) {
    return plus(first, product_of(product_of(exactly(0.5), second), minus(at->a, exactly(at->x0))));
}

/* The slope of a convex or concave function is monotone, so its ends are those of two chords. */
static Interval by_chords(Op op, const Expansion *at, Interval derivative, Interval at_centre) {
    const double ends[] = {at->a.low, at->a.high};
    Interval chords = at_centre;
    for (int i = 0; i < 2 && is_bounded(at->a); i++) {
        if (ends[i] != at->x0) {
            const Interval rise = minus(enclose(op, exactly(ends[i]), at->b).range, at->at_centre);
            chords = hull(chords, over(rise, minus(exactly(ends[i]), exactly(at->x0))));
        }
    }
    return is_bounded(at->a) ? meet(chords, derivative) : derivative;
}

static Interval wave_slope(Op op, const Expansion *at) {
    const Op other = op == OP_SIN ? OP_COS : OP_SIN;
    const Interval sign = exactly(op == OP_SIN ? 1 : -1);
    return meet(
        product_of(sign, range_of(other, at->a)),
        by_curvature(at, product_of(sign, range_of(other, exactly(at->x0))), opposite(at->range)));
}

static Interval unary_slope(Op op, const Expansion *at) {
    const Interval one = exactly(1), a = at->a;
    switch (op) {
    case OP_SIN:
    case OP_COS: return wave_slope(op, at);
    case OP_TAN: return plus(one, squared(at->range));
    case OP_ASIN: return inverse(square_root(minus(one, squared(a))));
    case OP_ACOS: return opposite(inverse(square_root(minus(one, squared(a)))));
    case OP_ATAN: return inverse(plus(one, squared(a)));
    case OP_SINH: return range_of(OP_COSH, a);
    case OP_COSH: return range_of(OP_SINH, a);
    case OP_TANH: return minus(one, squared(at->range));
    case OP_EXP: return by_chords(op, at, at->range, at->at_centre);
    case OP_LOG: return by_chords(op, at, inverse(a), inverse(exactly(at->x0)));
    case OP_SQRT: return inverse(plus(at->range, at->at_centre));
    default: return ALL_REALS;
    }
}

static void power_slopes(const Expansion *at, Interval slopes[2]) {
    if (is_exactly(at->b, 2)) {
        slopes[0] = plus(at->a, exactly(at->x0));
        return;
    }
    const Enclosure lower = enclose(OP_POW, at->a, minus(at->b, exactly(1)));
    slopes[0] = lower.definedness == DEFINED ? product_of(at->b, lower.range) : ALL_REALS;
    if (at->b.low < at->b.high) {
        slopes[1] = at->a.low > 0 ? product_of(at->range, range_of(OP_LOG, at->a)) : ALL_REALS;
    }
}

static void norm_slopes(const Expansion *at, Interval slopes[2]) {
    const Interval unit = {-1, 1}, sum = plus(at->range, at->at_centre);
    slopes[0] = sum.low > 0 ? meet(unit, over(plus(at->a, exactly(at->x0)), sum)) : unit;
    slopes[1] = sum.low > 0 ? meet(unit, over(plus(at->b, exactly(at->y0)), sum)) : unit;
}

static void angle_slopes(const Expansion *at, Interval slopes[2]) {
    const bool on_cut = holds(at->a, 0) && at->b.low <= 0;
    const Interval size = plus(squared(at->a), squared(at->b));
    slopes[0] = on_cut ? ALL_REALS : over(at->b, size);
    slopes[1] = opposite(over(at->a, size));
}

bool find_slopes(Op op, const Expansion *expansion, Interval slopes[2]) {
    const Interval a = expansion->a, b = expansion->b;
    slopes[1] = exactly(0);
    switch (op) {
    case OP_MUL:
        /* Either factor may stay at its centre. One that is 0 there removes the other's slopes. */
        slopes[0] = expansion->y0 == 0 ? exactly(0) : b;
        slopes[1] = expansion->y0 == 0 ? a : exactly(expansion->x0);
        break;
    case OP_DIV:
    case OP_RATIO:
        slopes[0] = holds(b, 0) ? ALL_REALS : inverse(b);
        slopes[1] = opposite(over(expansion->at_centre, b));
        break;
    case OP_POW: power_slopes(expansion, slopes); break;
    case OP_HYPOT: norm_slopes(expansion, slopes); break;
    case OP_ATAN2: angle_slopes(expansion, slopes); break;
    default: slopes[0] = unary_slope(op, expansion);
    }
    return is_bounded(slopes[0]) && is_bounded(slopes[1]);
}
