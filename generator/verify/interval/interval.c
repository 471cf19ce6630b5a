/* The operations that IEEE 754 rounds correctly, so that an error term gives the direction. */
#include "verify/interval/interval.h"

static double product_down(double a, double b) {
    return -product_up(-a, b);
}

Interval product_of(Interval a, Interval b) {
    if (a.low >= 0) {
        return (Interval){product_down(b.low >= 0 ? a.low : a.high, b.low),
                          product_up(b.high >= 0 ? a.high : a.low, b.high)};
    }
    if (a.high <= 0) {
        return (Interval){product_down(b.high >= 0 ? a.low : a.high, b.high),
                          product_up(b.low >= 0 ? a.high : a.low, b.low)};
    }
    return (Interval){lesser(product_down(a.low, b.high), product_down(a.high, b.low)),
                      greater(product_up(a.low, b.low), product_up(a.high, b.high))};
}

/* `b` is not negative. At 0 and infinity the result is the limit. */
static double quotient_up(double a, double b) {
    if (a == 0 || isinf(b)) {
        return 0;
    }
    const double quotient = a / fabs(b);
    if (isinf(quotient)) {
        return quotient > 0 ? quotient : -DBL_MAX;
    }
    if (fabs(quotient) < TINY) {
        return a > 0 ? TINY : 0;
    }
    return raise_if(fabs(a) < TINY || !(fma(-quotient, b, a) <= 0), quotient);
}

static Interval over_positive(Interval a, Interval b) {
    return (Interval){-quotient_up(-a.low, a.low <= 0 ? b.low : b.high),
                      quotient_up(a.high, a.high >= 0 ? b.low : b.high)};
}

Interval over(Interval a, Interval b) {
    if (straddles_zero(b) || is_exactly(b, 0)) {
        return is_exactly(a, 0) ? a : ALL_REALS;
    }
    return b.low >= 0 ? over_positive(a, b) : over_positive(opposite(a), opposite(b));
}

Interval squared(Interval a) {
    return product_of(absolute(a), absolute(a));
}

static Interval root_of(double value) {
    const double root = sqrt(value);
    if (value == 0 || isinf(value)) {
        return exactly(root);
    }
    const double excess = value < TINY ? NAN : fma(root, root, -value);
    return (Interval){-raise_if(!(excess <= 0), -root), raise_if(!(excess >= 0), root)};
}

Interval square_root(Interval a) {
    return (Interval){root_of(greater(a.low, 0)).low, root_of(a.high).high};
}

static Interval power_of_size(Interval size, long exponent) {
    Interval power = exactly(1);
    for (; exponent > 0; exponent /= 2) {
        power = exponent % 2 ? product_of(power, size) : power;
        size = exponent > 1 ? product_of(size, size) : size;
    }
    return power;
}

Interval whole_power(Interval a, long exponent) {
    if (exponent < 0) {
        return over(exactly(1), whole_power(a, -exponent));
    }
    if (exponent % 2 == 0 || a.low >= 0) {
        return power_of_size(absolute(a), exponent);
    }
    if (a.high <= 0) {
        return opposite(power_of_size(absolute(a), exponent));
    }
    return (Interval){-power_of_size((Interval){0, -a.low}, exponent).high,
                      power_of_size((Interval){0, a.high}, exponent).high};
}

double simplest(Interval a) {
    if (holds(a, 0)) {
        return 0;
    }
    if (a.high < 0) {
        return -simplest(opposite(a));
    }
    /* Positive doubles are ordered as their bits are: keep those above the first that differs. */
    uint64_t low, high;
    memcpy(&low, &a.low, sizeof low);
    memcpy(&high, &(double){lesser(a.high, DBL_MAX)}, sizeof high);
    high &= ~UINT64_C(0) << (63 - __builtin_clzll((low - 1) ^ high));
    double value;
    memcpy(&value, &high, sizeof value);
    return value;
}

double simple_middle(Interval a) {
    const double centre = middle(a), leeway = a.high / 32 - a.low / 32;
    return simplest(meet(a, (Interval){centre - leeway, centre + leeway}));
}
