//@if calls:wave_at|calls:tangent_at
typedef struct {
    real sine, cosine;
} wave_terms;

/* Both at once and with no call, as libm would take a fifth of a stride on a microcontroller. They
 * err by no more than the angle's own rounding and that of 1, and are NaN if that is a tenth. */
static CCBF_INLINED wave_terms wave_at(real angle) {
    /* pi / 2 in two parts, the first short so that its multiples are exact, and Taylor's series. */
    //@if float
    typedef long whole;
    static const real MOST = 1e6, QUARTER[] = {1.5707855224609375, 1.0804333959058e-5};
    enum { TERMS = 4 };
    //@else
    typedef long long whole;
    static const real MOST = 5e14, QUARTER[] = {1.5707963267341256, 6.077100506506192e-11};
    enum { TERMS = 8 };
    //@end
    static const real SERIES[TERMS][2] = {
        {-1.0 / 2.0, -1.0 / 6.0},
        {1.0 / 24.0, 1.0 / 120.0},
        {-1.0 / 720.0, -1.0 / 5040.0},
        {1.0 / 40320.0, 1.0 / 362880.0},
        //@if !float
        {-1.0 / 3628800.0, -1.0 / 39916800.0},
        {1.0 / 479001600.0, 1.0 / 6227020800.0},
        {-1.0 / 87178291200.0, -1.0 / 1307674368000.0},
        {1.0 / 20922789888000.0, 1.0 / 355687428096000.0},
        //@end
    };
    const int known = fabs(angle) < MOST;
    const whole quarters =
        (whole)(known ? (angle * 0.6366197723675814) + (angle < 0.0 ? -0.5 : 0.5) : 0.0);
    const real count = known ? (real)quarters : (real)NAN;
    const real rest = (angle - (count * QUARTER[0])) - (count * QUARTER[1]);
    const real square = rest * rest;
    real even = SERIES[TERMS - 1][0];
    real odd = SERIES[TERMS - 1][1];
    CCBF_UNROLLED_LONG
    for (int k = TERMS - 2; k >= 0; k--) {
        even = SERIES[k][0] + (square * even);
        odd = SERIES[k][1] + (square * odd);
    }
    even = 1.0 + (square * even);
    odd = rest + ((rest * square) * odd);
    const unsigned quadrant = (unsigned)quarters;
    const real sign_of_half = (quadrant & 2U) != 0U ? -1.0 : 1.0;
    const wave_terms wave = {sign_of_half * ((quadrant & 1U) != 0U ? even : odd),
                             sign_of_half * ((quadrant & 1U) != 0U ? -odd : even)};
    return wave;
}

//@end
//@if calls:tangent_at
static CCBF_INLINED real tangent_at(real angle) {
    const wave_terms wave = wave_at(angle);
    return wave.sine / wave.cosine;
}

//@end
