/* ---- The exact QP for one condition in a box ---- */

/* Returns whether condition[0] + condition[1..] . u >= 0; if not, u comes nearest.
 *
 * The solution is clamp(nominal + lambda gain / cost). The condition's value is concave and
 * piecewise linear in lambda, so each Newton step either ends the search or pins an input. */
static int solve_one(const input_limits *limits, const real nominal[NU],
                     const real condition[1 + NU], real u[NU]) {
    const real *const gain = condition + 1;
    real corner[NU];
    for (int j = 0; j < NU; j++) {
        u[j] = nominal[j];
    }
    if (value_at(condition, u) >= 0) {
        return 1;
    }
    for (int j = 0; j < NU; j++) {
        corner[j] = gain[j] > 0 ? limits->high[j] : gain[j] < 0 ? limits->low[j] : nominal[j];
    }
    /* One pass for each input, and two to make up for rounding. */
    for (int pass = 0; pass < NU + 2; pass++) {
        real largest = 0, size = fabs(condition[0]);
        CCBF_UNROLLED
        for (int j = 0; j < NU; j++) {
            size += fabs(gain[j] * u[j]);
            largest = u[j] != corner[j] && fabs(gain[j]) > largest ? fabs(gain[j]) : largest;
        }
        if (largest == 0) {
            break;
        }
        /* Gains are scaled by the largest, as their squares could leave the range of a real. */
        real direction[NU], slope = 0;
        CCBF_UNROLLED
        for (int j = 0; j < NU; j++) {
            direction[j] = u[j] != corner[j] ? gain[j] / largest / limits->cost[j] : 0;
            slope += gain[j] * direction[j];
        }
        /* Aim a few roundings inside, so that the check below is not a matter of luck. */
        const real lambda = ((NU + 3) * EPSILON * size - value_at(condition, u)) / slope;
        if (!(lambda < LARGEST)) {
            break;
        }
        CCBF_UNROLLED
        for (int j = 0; j < NU; j++) {
            u[j] = clamp(u[j] + lambda * direction[j], limits->low[j], limits->high[j]);
        }
        if (value_at(condition, u) >= 0) {
            return 1;
        }
    }
    for (int j = 0; j < NU; j++) {
        u[j] = corner[j];
    }
    return value_at(condition, u) >= 0;
}
