/* Intervals of real numbers, rounded outward.
 *
 * An end moves only when the operation was inexact, which its error term tells. So 0 * x, 1 - 1 and
 * 0.5 * 2 stay exact, and a claim that holds with equality can still be proved. */
#ifndef CCBF_VERIFY_INTERVAL_H
#define CCBF_VERIFY_INTERVAL_H

#include <float.h>
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "symbolic/operations.h"

#if defined(__FAST_MATH__) || FLT_EVAL_METHOD != 0
#error "proofs need IEEE 754 doubles: no -ffast-math, and on 32-bit x86 -msse2 -mfpmath=sse"
#endif

/* An infinite end means no bound. `low` is never +inf, `high` never -inf, and neither is NaN. */
typedef struct {
    double low, high;
} Interval;
#define ALL_REALS ((Interval){-INFINITY, INFINITY})
#define NOT_BELOW_ZERO ((Interval){0, INFINITY})

/* Over the points in question: at all of them, not known, at none. */
typedef enum { DEFINED, DOUBTFUL, UNDEFINED } Definedness;

/* `range` holds the value at every point at which there is one. */
typedef struct {
    Interval range;
    Definedness definedness;
} Enclosure;

/* Below this the error term of a product may underflow. */
#define TINY 1e-280

/* The next double above `value` if `inexact`. Then `value` is finite and not zero. */
static inline double raise_if(bool inexact, double value) {
    int64_t bits;
    memcpy(&bits, &value, sizeof bits);
    bits += inexact * (bits < 0 ? -1 : 1);
    memcpy(&value, &bits, sizeof bits);
    return value;
}

static inline double sum_up(double a, double b) {
    const double sum = a + b;
    if (isinf(sum)) {
        return sum > 0 ? sum : -DBL_MAX;
    }
    const double part = sum - a;
    return raise_if(!((a - (sum - part)) + (b - part) <= 0), sum);
}

static inline double product_up(double a, double b) {
    const double product = a * b;
    if (fabs(product) >= TINY && fabs(product) <= DBL_MAX) {
        return raise_if(fma(a, b, -product) > 0, product);
    }
    if (a == 0 || b == 0) {
        return 0;
    }
    if (isinf(product)) {
        return product > 0 ? product : -DBL_MAX;
    }
    return (a > 0) == (b > 0) ? TINY : 0;
}

static inline double lesser(double a, double b) {
    return a < b ? a : b;
}
static inline double greater(double a, double b) {
    return a > b ? a : b;
}
static inline double clamped(double value, Interval range) {
    return lesser(greater(value, range.low), range.high);
}

static inline Interval exactly(double value) {
    return (Interval){value, value};
}
static inline bool is_empty(Interval a) {
    return a.low > a.high;
}
static inline bool is_exactly(Interval a, double value) {
    return a.low == value && a.high == value;
}
static inline bool is_bounded(Interval a) {
    return a.low > -INFINITY && a.high < INFINITY;
}
static inline bool holds(Interval a, double value) {
    return a.low <= value && value <= a.high;
}
static inline bool straddles_zero(Interval a) {
    return a.low < 0 && a.high > 0;
}
static inline double magnitude(Interval a) {
    return greater(-a.low, a.high);
}
/* These two are estimates, not bounds. */
static inline double width(Interval a) {
    return a.high - a.low;
}
static inline double middle(Interval a) {
    return is_bounded(a) ? clamped(0.5 * a.low + 0.5 * a.high, a) : clamped(0, a);
}

static inline Interval meet(Interval a, Interval b) {
    return (Interval){greater(a.low, b.low), lesser(a.high, b.high)};
}
static inline Interval hull(Interval a, Interval b) {
    return (Interval){lesser(a.low, b.low), greater(a.high, b.high)};
}
static inline Interval opposite(Interval a) {
    return (Interval){-a.high, -a.low};
}
static inline Interval absolute(Interval a) {
    return (Interval){greater(0, greater(a.low, -a.high)), magnitude(a)};
}
static inline Interval plus(Interval a, Interval b) {
    return (Interval){-sum_up(-a.low, -b.low), sum_up(a.high, b.high)};
}
static inline Interval minus(Interval a, Interval b) {
    return plus(a, opposite(b));
}

/* interval.c */
Interval product_of(Interval a, Interval b);
/* Over the points of `b` other than 0. */
Interval over(Interval a, Interval b);
Interval squared(Interval a);
/* Over the points of `a` that are not negative; there must be one. */
Interval square_root(Interval a);
Interval whole_power(Interval a, long exponent);
/* The number in `a` with the fewest binary digits, with which arithmetic is most often exact. */
double simplest(Interval a);
/* A simple number near the middle of a bounded interval. */
double simple_middle(Interval a);

/* elementary.c: any operation of the graph but a leaf or OP_SELECT. */
Enclosure enclose(Op op, Interval a, Interval b);
/* Frees what Arb keeps for the calling thread. */
void release_arb(void);

/* slope.c: finds `slopes` such that, for all x in `a` and y in `b`, op(x, y) - op(x0, y0) lies in
 * slopes[0] (x - x0) + slopes[1] (y - y0). `op` must be defined all over `a` and `b`, and these
 * must hold `x0` and `y0`. Returns false if there are no finite slopes. */
typedef struct {
    Interval a, b;
    double x0, y0;
    Interval range, at_centre; /* of op(a, b) and op(x0, y0) */
} Expansion;
bool find_slopes(Op op, const Expansion *expansion, Interval slopes[2]);

#endif
