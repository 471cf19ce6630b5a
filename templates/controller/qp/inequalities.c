/* ---- Solving the inequalities ---- */

/* The inequality with the least value at u, after allowing for rounding, and that value. */
static CCBF_INLINED int find_worst(const ccbf_work *work, int count, const real u[NU],
                                   real *least) {
    int worst = 0;
    *least = LARGEST;
    for (int i = 0; i < count; i++) {
        real value = work->inequalities[i][0], size = 0.0;
        CCBF_UNROLLED
        for (int j = 0; j < NU; j++) {
            const real term = work->inequalities[i][1 + j] * u[j];
            value += term;
            size += fabs(term);
        }
        value -= (real)(NU + 1) * EPSILON * size;
        if (!(value >= *least)) {
            *least = value > -LARGEST ? value : -LARGEST;
            worst = i;
        }
    }
    return worst;
}

//@if !joint_limits
/* Most steps have one inequality in the way or none, and mostly the same as in the last step. The
 * best input for that one alone is the best for all if it meets them all. Returns the least value
 * at u, which is negative if no such input was found. */
static CCBF_INLINED real try_one_alone(ccbf_work *work, const input_limits *limits,
                                       const real nominal[NU], int count, real u[NU]) {
    real least = LARGEST;
    int tried = work->binding < count ? work->binding : 0;
    qp_copy(u, nominal);
    //@if rates
    make_usable(limits, u);
    //@end
    for (int attempt = 0; attempt < 2 && count > 0; attempt++) {
        if (!solve_one(limits, nominal, work->inequalities[tried], u)) {
            return -1.0;
        }
        work->binding = tried;
        tried = find_worst(work, count, u, &least);
        if (least >= 0.0) {
            break;
        }
    }
    return least;
}

//@end
//@if soft
/* Adds the soft rows after the first `count` inequalities, and returns the new count. */
static int add_wishes(ccbf_controller *controller, const filter_settings *settings, int count) {
    for (int i = 0; i < NC; i++) {
        const ccbf_row *row = &controller->work.rows[i];
        if (controller->work.role[i] == SOFT) {
            count = add_row_to_qp(&controller->work, row, allowance_of(controller, settings, row),
                                  count);
        }
    }
    //@if soft_limits
    for (int i = 0; i < settings->soft_limit_count; i++) {
        add_to_qp(controller->work.inequalities[count], controller->work.soft_limits[i], 0.0);
        count++;
    }
    //@end
    return count;
}

//@end
/* Solves the `hard_count` inequalities that are set, and the soft rows as far as those allow.
 * Returns the least value of a hard one. */
static real solve_inequalities(ccbf_controller *controller, const filter_settings *settings,
                               const real nominal[NU], int hard_count, filter_decision *decision) {
    ccbf_work *const work = &controller->work;
    //@if soft
    const int count = add_wishes(controller, settings, hard_count);
    //@else
    const int count = hard_count;
    //@end
    //@if joint_limits
    real least = -1.0;
    //@else
    real least = try_one_alone(work, &settings->limits, nominal, count, decision->u);
    //@end
    decision->met = 1;
    decision->soft_met = 1;
    if (least < 0.0) {
        const qp_result result = solve_many(&settings->limits, nominal, work->inequalities,
                                            hard_count, count, decision->u);
        decision->met = result.hard_met != 0;
        decision->soft_met = result.soft_met != 0;
    }
    if (least < 0.0 || count > hard_count) {
        (void)find_worst(work, hard_count, decision->u, &least);
    }
    return decision->met ? greater(least, 0.0) : least;
}
