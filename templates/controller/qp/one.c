/* ---- The exact QP for one condition in a box ---- */

/* The direction in which the inputs that are not yet at `corner` raise the condition most cheaply.
 * Returns the condition's slope along it. `shrink` scales the direction. */
static CCBF_INLINED real find_direction(const input_limits *limits, const real gain[NU],
                                        const real corner[NU], const real u[NU], real shrink,
                                        real direction[NU]) {
    real slope = 0.0;
    CCBF_UNROLLED
    for (int j = 0; j < NU; j++) {
        direction[j] = u[j] != corner[j] ? gain[j] * shrink / limits->cost[j] : 0.0;
        slope += gain[j] * direction[j];
    }
    return slope;
}

/* Returns whether condition[0] + condition[1..] . u >= 0; if not, u comes nearest.
 *
 * The solution is clamp(nominal + lambda gain / cost). The condition's value is concave and
 * piecewise linear in lambda, so each Newton step either ends the search or pins an input. */
static int solve_one(const input_limits *limits, const real nominal[NU],
                     const real condition[1 + NU], real out[NU]) {
    const real *const gain = &condition[1];
    //@if rates
    const real reachable = clamp(*nominal, *limits->low, *limits->high); /* NU is 1 here */
    nominal = &reachable;
    //@end
    real u[NU], corner[NU], value = value_at(condition, nominal);
    CCBF_UNROLLED
    for (int j = 0; j < NU; j++) {
        u[j] = nominal[j];
        corner[j] = gain[j] > 0.0 ? limits->high[j] : gain[j] < 0.0 ? limits->low[j] : nominal[j];
    }
    /* One pass for each input, and two to make up for rounding. */
    for (int pass = 0; pass < NU + 2 && value < 0.0; pass++) {
        real direction[NU], size = fabs(condition[0]);
        real slope = find_direction(limits, gain, corner, u, 1.0, direction);
        if (!(slope > EPSILON * EPSILON && slope < 1.0 / (EPSILON * EPSILON))) {
            /* The gains' squares may have left the range of a real. */
            real largest = 0.0;
            for (int j = 0; j < NU; j++) {
                largest = u[j] != corner[j] && fabs(gain[j]) > largest ? fabs(gain[j]) : largest;
            }
            slope = largest > 0.0
                        ? find_direction(limits, gain, corner, u, 1.0 / largest, direction)
                        : 0.0;
        }
        CCBF_UNROLLED
        for (int j = 0; j < NU; j++) {
            size += fabs(gain[j] * u[j]);
        }
        /* Aim a few roundings inside, so that meeting the condition is not a matter of luck. */
        const real lambda = slope > 0.0 ? ((real)(NU + 3) * EPSILON * size - value) / slope : 0.0;
        if (!(lambda > 0.0 && lambda < LARGEST)) {
            break;
        }
        CCBF_UNROLLED
        for (int j = 0; j < NU; j++) {
            u[j] = clamp(u[j] + lambda * direction[j], limits->low[j], limits->high[j]);
        }
        value = value_at(condition, u);
    }
    CCBF_UNROLLED
    for (int j = 0; j < NU; j++) {
        out[j] = value >= 0.0 ? u[j] : corner[j];
    }
    return value >= 0.0 || value_at(condition, corner) >= 0.0;
}
