/* The range of each operation of the graph. Wide balls are loose, so Arb is asked only for the
 * value at the ends of an interval, and monotony gives the rest. */
#if __has_include(<flint/arb.h>)
#include <flint/arb.h>
#else
#include <arb.h>
#endif

#include "verify/interval/interval.h"

enum { PRECISION = 64, CACHE_BITS = 11 };
static const double LARGEST_WHOLE_EXPONENT = 1e9;
static const Interval UNIT = {-1, 1};
/* The doubles on either side of pi. */
static const Interval PI = {0x1.921fb54442d18p+1, 0x1.921fb54442d19p+1};

static void (*const ARB_FUNCTIONS[OP_COUNT])(arb_t, const arb_t, slong) = {
    [OP_SIN] = arb_sin,   [OP_COS] = arb_cos,   [OP_TAN] = arb_tan,   [OP_ASIN] = arb_asin,
    [OP_ACOS] = arb_acos, [OP_ATAN] = arb_atan, [OP_SINH] = arb_sinh, [OP_COSH] = arb_cosh,
    [OP_TANH] = arb_tanh, [OP_EXP] = arb_exp,   [OP_LOG] = arb_log};

void release_arb(void) {
    flint_cleanup();
}

static Interval ask_arb(Op op, double x) {
    arb_t ball;
    arf_t end;
    arb_init(ball);
    arf_init(end);
    arb_set_d(ball, x);
    ARB_FUNCTIONS[op](ball, ball, PRECISION);
    Interval value = ALL_REALS;
    if (arb_is_finite(ball)) {
        arb_get_lbound_arf(end, ball, PRECISION);
        value.low = lesser(arf_get_d(end, ARF_RND_FLOOR), DBL_MAX);
        arb_get_ubound_arf(end, ball, PRECISION);
        value.high = greater(arf_get_d(end, ARF_RND_CEIL), -DBL_MAX);
    }
    arf_clear(end);
    arb_clear(ball);
    return value;
}

/* Neighbouring boxes share their ends, so most values have been asked for before. */
static Interval value_at(Op op, double x) {
    static _Thread_local struct {
        Op op;
        double x;
        Interval value;
    } cache[1 << CACHE_BITS];
    uint64_t bits;
    memcpy(&bits, &x, sizeof bits);
    const uint64_t slot =
        ((bits ^ bits >> 32) + op) * UINT64_C(0x9e3779b97f4a7c15) >> (64 - CACHE_BITS);
    if (cache[slot].op != op || cache[slot].x != x) {
        cache[slot].op = op;
        cache[slot].x = x;
        cache[slot].value = ask_arb(op, x);
    }
    return cache[slot].value;
}

/* For a function that increases from `image.low` to `image.high` over `domain`. Past the ends of
 * `domain` it is bounded by those of `image` and by its value at that end. */
static Interval increasing(Op op, Interval a, Interval domain, Interval image) {
    const double low = a.low < domain.low ? image.low : value_at(op, clamped(a.low, domain)).low;
    const double high =
        a.high > domain.high ? image.high : value_at(op, clamped(a.high, domain)).high;
    return meet((Interval){low, high}, image);
}

/* Sine or cosine. A stretch shorter than pi has at most one turning point. */
static Interval wave(Op op, Interval a) {
    if (width(a) > 6.3 || magnitude(a) > 1e12) {
        return UNIT;
    }
    if (width(a) > 3) {
        return hull(wave(op, (Interval){a.low, middle(a)}),
                    wave(op, (Interval){middle(a), a.high}));
    }
    Interval range = hull(value_at(op, a.low), value_at(op, a.high));
    if (a.low < a.high) {
        const Interval first =
            op == OP_SIN ? value_at(OP_COS, a.low) : opposite(value_at(OP_SIN, a.low));
        const Interval last =
            op == OP_SIN ? value_at(OP_COS, a.high) : opposite(value_at(OP_SIN, a.high));
        range.high = first.high > 0 && last.low < 0 ? 1 : range.high;
        range.low = first.low < 0 && last.high > 0 ? -1 : range.low;
    }
    return meet(range, UNIT);
}

static Interval exponential(Interval a) {
    return increasing(OP_EXP, a, (Interval){-640, 710}, NOT_BELOW_ZERO);
}

static Interval logarithm(Interval a) {
    return increasing(OP_LOG, a, (Interval){DBL_TRUE_MIN, DBL_MAX}, ALL_REALS);
}

static Interval arc_tangent(Interval a) {
    return increasing(OP_ATAN, a, (Interval){-1e30, 1e30}, (Interval){-PI.high / 2, PI.high / 2});
}

/* The angle jumps across the negative x axis, where the sign of a zero decides it in C. */
static Interval angle(Interval y, Interval x) {
    if (x.low > 0) {
        return arc_tangent(over(y, x));
    }
    if (holds(y, 0)) {
        return (Interval){-PI.high, PI.high};
    }
    return minus(product_of(PI, exactly(y.low > 0 ? 0.5 : -0.5)), arc_tangent(over(x, y)));
}

static Enclosure everywhere(Interval range) {
    return (Enclosure){range, DEFINED};
}

static Enclosure nowhere(void) {
    return (Enclosure){ALL_REALS, UNDEFINED};
}

static Enclosure surely_if(bool inside, Interval range) {
    return (Enclosure){range, inside ? DEFINED : DOUBTFUL};
}

static Enclosure power(Interval a, Interval b) {
    if (b.low == b.high && b.low == floor(b.low) && fabs(b.low) <= LARGEST_WHOLE_EXPONENT) {
        return b.low < 0 && is_exactly(a, 0)
                   ? nowhere()
                   : surely_if(b.low >= 0 || !holds(a, 0), whole_power(a, (long)b.low));
    }
    if (a.low < 0 && floor(b.high) >= b.low) {
        return surely_if(false, ALL_REALS);
    }
    if (a.high < 0 || (a.high == 0 && b.high < 0)) {
        return nowhere();
    }
    const bool inside = a.low > 0 || (a.low == 0 && b.low > 0);
    if (a.high == 0) {
        return surely_if(inside, (Interval){0, b.low > 0 ? 0 : 1});
    }
    return surely_if(inside, exponential(product_of(b, logarithm(a))));
}

static Enclosure inverse_wave(Op op, Interval a) {
    const Interval inside = meet(a, UNIT);
    if (is_empty(inside)) {
        return nowhere();
    }
    return surely_if(magnitude(a) <= 1, hull(value_at(op, inside.low), value_at(op, inside.high)));
}

static Enclosure tangent(Interval a) {
    return holds(wave(OP_COS, a), 0)
               ? surely_if(false, ALL_REALS)
               : everywhere(hull(value_at(OP_TAN, a.low), value_at(OP_TAN, a.high)));
}

static Interval ratio(Interval a, Interval b) {
    return is_exactly(b, 0) ? b : holds(b, 0) ? hull(over(a, b), exactly(0)) : over(a, b);
}

static double sign_of(double x) {
    return (x > 0) - (x < 0);
}

Enclosure enclose(Op op, Interval a, Interval b) {
    const Interval moderate = {-711, 711};
    switch (op) {
    case OP_ADD: return everywhere(plus(a, b));
    case OP_SUB: return everywhere(minus(a, b));
    case OP_MUL: return everywhere(product_of(a, b));
    case OP_DIV: return is_exactly(b, 0) ? nowhere() : surely_if(!holds(b, 0), over(a, b));
    case OP_NEG: return everywhere(opposite(a));
    case OP_POW: return is_exactly(b, 2) ? everywhere(squared(a)) : power(a, b);
    case OP_SIN:
    case OP_COS: return everywhere(wave(op, a));
    case OP_TAN: return tangent(a);
    case OP_ASIN:
    case OP_ACOS: return inverse_wave(op, a);
    case OP_ATAN: return everywhere(arc_tangent(a));
    case OP_ATAN2: return everywhere(angle(a, b));
    case OP_SINH: return everywhere(increasing(op, a, moderate, ALL_REALS));
    case OP_COSH: return everywhere(increasing(op, absolute(a), moderate, (Interval){1, INFINITY}));
    case OP_TANH: return everywhere(increasing(op, a, moderate, UNIT));
    case OP_EXP: return everywhere(exponential(a));
    case OP_LOG: return a.high <= 0 ? nowhere() : surely_if(a.low > 0, logarithm(a));
    case OP_SQRT: return a.high < 0 ? nowhere() : surely_if(a.low >= 0, square_root(a));
    case OP_HYPOT: return everywhere(square_root(plus(squared(a), squared(b))));
    case OP_ABS: return everywhere(absolute(a));
    case OP_SIGN: return everywhere((Interval){sign_of(a.low), sign_of(a.high)});
    case OP_MIN: return everywhere((Interval){lesser(a.low, b.low), lesser(a.high, b.high)});
    case OP_MAX: return everywhere((Interval){greater(a.low, b.low), greater(a.high, b.high)});
    case OP_RATIO: return everywhere(ratio(a, b));
    default: return surely_if(false, ALL_REALS);
    }
}
