//@if float
CCBF_LANEWISE real lane_sin(real angle) {
    return each(sinf, angle);
}

CCBF_LANEWISE real lane_cos(real angle) {
    return each(cosf, angle);
}

CCBF_LANEWISE real lane_tan(real angle) {
    return each(tanf, angle);
}
//@else
/* Half of the time would go to libm's sin, cos and tan, a lane at a time. These agree with them to
 * a few units in the last place. Past LARGEST_ANGLE they give NaN, which leaves the lane open. */
static const double LARGEST_ANGLE = 1e5;

/* The sum of coefficients[k] z^k, as two chains that can run side by side. */
CCBF_LANEWISE real series(const double coefficients[8], real z) {
    real even = spread(coefficients[6]), odd = spread(coefficients[7]);
    CCBF_UNROLLED
    for (int k = 4; k >= 0; k -= 2) {
        even = even * (z * z) + coefficients[k];
        odd = odd * (z * z) + coefficients[k + 1];
    }
    return even + z * odd;
}

/* The sine of `angle` plus so many quarter turns. */
CCBF_LANEWISE real shifted_sine(real angle, int quarters) {
    /* Taylor's coefficients, after the first. */
    static const double SINE[] = {
        -1.0 / 6,        1.0 / 120,        -1.0 / 5040,          1.0 / 362880,
        -1.0 / 39916800, 1.0 / 6227020800, -1.0 / 1307674368000, 1.0 / 355687428096000};
    static const double COSINE[] = {
        -1.0 / 2,       1.0 / 24,        -1.0 / 720,         1.0 / 40320,
        -1.0 / 3628800, 1.0 / 479001600, -1.0 / 87178291200, 1.0 / 20922789888000};
    /* pi / 2 in three parts. The first two are short, so that their multiples are exact. */
    static const double QUARTER[] = {0x1.921fb544p+0, 0x1.0b4611a6p-34, 0x1.3198a2e037073p-69};
    /* Adding this rounds to a whole number, and leaves it in the lowest bits. */
    const double rounder = 0x1.8p52;
    const real counted = angle * 0.6366197723675814 + rounder, count = counted - rounder;
    const real rest = angle - count * QUARTER[0] - count * QUARTER[1] - count * QUARTER[2];
    const real z = rest * rest;
    const truth quadrant = (truth)counted + quarters;
    const real value =
        choose((quadrant & 1) == 0, rest + rest * z * series(SINE, z), 1 + z * series(COSINE, z));
    const truth out_of_range = magnitude(angle) > LARGEST_ANGLE;
    return (real)((truth)choose((quadrant & 2) == 0, value, -value) | out_of_range);
}

CCBF_LANEWISE real lane_sin(real angle) {
    return choose(angle == 0, angle, shifted_sine(angle, 0)); /* zero keeps its sign */
}

CCBF_LANEWISE real lane_cos(real angle) {
    return shifted_sine(angle, 1);
}

CCBF_LANEWISE real lane_tan(real angle) {
    return lane_sin(angle) / lane_cos(angle);
}
//@end
