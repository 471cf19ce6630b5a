/* ---- The QP within limits that tie the inputs together ---- */

static void keep_joint_limits(const input_limits *limits, real u[NU]) {
    real wanted[NU];
    qp_copy(wanted, u);
    if (!qp_all_hold(limits->rows, 0, limits->count, u)) {
        (void)solve_many(limits, wanted, limits->rows, 0, 0, u);
    }
}
//@if consolidated

/* Returns whether condition[0] + condition[1..] . u >= 0; if not, u comes nearest. */
static int solve_one(const input_limits *limits, const real nominal[NU],
                     const real condition[1 + NU], real out[NU]) {
    real(*const row)[1 + NU] = &limits->rows[limits->count];
    real wanted[NU];
    qp_copy(wanted, nominal);
    for (int k = 0; k <= NU; k++) {
        row[0][k] = condition[k];
    }
    return solve_many(limits, wanted, row, 1, 1, out).hard_met;
}

/* The most that an allowed input can add to q . u, less half the smoothing times its squared
 * distance from the middle of the box, in half-widths. `best` is that input, and so the slope. */
static real reach_within_limits(const input_limits *limits, real least_smoothing, const real q[NU],
                                real best[NU]) {
    input_limits metric = *limits;
    real radius[NU], target[NU], size = 0.0, reach = 0.0;
    for (int j = 0; j < NU; j++) {
        radius[j] = 0.5 * (limits->high[j] - limits->low[j]);
        metric.cost[j] = is_positive(1.0 / squared(radius[j])) ? 1.0 / squared(radius[j]) : 1.0;
        size += fabs(radius[j] * q[j]);
    }
    if (poison(size) != 0.0) {
        return size;
    }
    /* With less smoothing, the target would be too far away to project to any precision. */
    const real smoothing = greater(least_smoothing, sqrt(EPSILON) * size);
    for (int j = 0; j < NU; j++) {
        const real pull = smoothing > 0.0 ? radius[j] * q[j] / smoothing : 0.0;
        target[j] = limits->low[j] + radius[j] * (1.0 + pull);
    }
    (void)solve_many(&metric, target, metric.rows, 0, 0, best);
    for (int j = 0; j < NU; j++) {
        const real off_centre = best[j] - limits->low[j] - radius[j];
        reach += q[j] * best[j] - 0.5 * smoothing * metric.cost[j] * squared(off_centre);
    }
    return reach;
}
//@end
