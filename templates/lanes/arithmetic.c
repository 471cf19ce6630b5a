/* A `real` here holds one number for each of LANES states. Each function does in every lane what
 * its namesake in @{name}.c does, rounding included. */
#define CCBF_LANEWISE static inline __attribute__((always_inline, unused, target("avx2")))
#define CCBF_UNROLLED _Pragma("GCC unroll 8")

enum { NX = CCBF_NX, NU = CCBF_NU, LANES = 32 / sizeof(ccbf_real) };
typedef ccbf_real real __attribute__((vector_size(32)));
//@if float
typedef int truth __attribute__((vector_size(32)));
static const ccbf_real EPSILON = FLT_EPSILON, LARGEST = FLT_MAX;
//@else
typedef long long truth __attribute__((vector_size(32)));
static const ccbf_real EPSILON = DBL_EPSILON, LARGEST = DBL_MAX;
//@end

CCBF_LANEWISE real spread(ccbf_real value) {
    return value - (real){0};
}

CCBF_LANEWISE real gather(const double *first, size_t stride) {
    real values = {0};
    CCBF_UNROLLED
    for (int lane = 0; lane < LANES; lane++) {
        values[lane] = (ccbf_real)first[(size_t)lane * stride];
    }
    return values;
}

CCBF_LANEWISE real each(ccbf_real (*function)(ccbf_real), real values) {
    real results = {0};
    CCBF_UNROLLED
    for (int lane = 0; lane < LANES; lane++) {
        results[lane] = function(values[lane]);
    }
    return results;
}

CCBF_LANEWISE real each_pair(ccbf_real (*function)(ccbf_real, ccbf_real), real a, real b) {
    real results = {0};
    CCBF_UNROLLED
    for (int lane = 0; lane < LANES; lane++) {
        results[lane] = function(a[lane], b[lane]);
    }
    return results;
}

CCBF_LANEWISE real choose(truth condition, real then, real otherwise) {
    return (real)((condition & (truth)then) | (~condition & (truth)otherwise));
}

CCBF_LANEWISE int any(truth condition) {
    typedef float eight_signs __attribute__((vector_size(32)));
    return __builtin_ia32_movmskps256((eight_signs)condition) != 0;
}

CCBF_LANEWISE real magnitude(real value) {
    return (real)((truth)value & ~(truth)-spread(0));
}

CCBF_LANEWISE truth is_finite(real value) {
    return magnitude(value) <= LARGEST;
}

CCBF_LANEWISE truth is_nan(real value) {
    return ~(value <= (ccbf_real)INFINITY);
}

CCBF_LANEWISE real lesser(real a, real b) {
    return choose((a < b) | is_nan(a), a, b);
}

CCBF_LANEWISE real greater(real a, real b) {
    return choose((a > b) | is_nan(a), a, b);
}

CCBF_LANEWISE real clamp(real value, real low, real high) {
    //@if float
    return __builtin_ia32_minps256(high, __builtin_ia32_maxps256(low, value));
    //@else
    return __builtin_ia32_minpd256(high, __builtin_ia32_maxpd256(low, value));
    //@end
}

CCBF_LANEWISE real squared(real value) {
    return value * value;
}

CCBF_LANEWISE real whole_power(real value, int exponent) {
    real product = value;
    for (int i = 1; i < exponent; i++) {
        product *= value;
    }
    return product;
}

CCBF_LANEWISE real sign(real value) {
    return choose(value > 0, spread(1), choose(value < 0, spread(-1), value));
}

CCBF_LANEWISE real if_positive(real condition, real then, real otherwise) {
    return choose(condition > 0, then, choose(condition <= 0, otherwise, condition));
}

CCBF_LANEWISE real cone_ratio(real part, real norm) {
    return choose(norm == 0, spread(0), part / norm);
}
