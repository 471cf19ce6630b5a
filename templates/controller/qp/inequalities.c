/* ---- Solving the inequalities ---- */

/* The inequality with the least value at u, after allowing for rounding, and that value. */
static CCBF_INLINED int find_worst(const ccbf_inequality inequalities[], int count,
                                   const real u[NU], real *least) {
    int worst = 0;
    *least = LARGEST;
    for (int i = 0; i < count; i++) {
        real value = inequalities[i].offset, size = 0;
        CCBF_UNROLLED
        for (int j = 0; j < NU; j++) {
            const real term = inequalities[i].gain[j] * u[j];
            value += term;
            size += fabs(term);
        }
        value -= (NU + 1) * EPSILON * size;
        if (!(value >= *least)) {
            *least = value > -LARGEST ? value : -LARGEST;
            worst = i;
        }
    }
    return worst;
}

/* Most steps have one inequality in the way or none, and mostly the same as in the last step. The
 * best input for that one alone is the best for all if it meets them all. Returns the least value
 * at u, which is negative if no such input was found. */
static CCBF_INLINED real try_one_alone(ccbf_work *work, const input_limits *limits,
                                       const real nominal[NU], int count, real u[NU]) {
    real least = LARGEST;
    int tried = work->binding < count ? work->binding : 0;
    qp_copy(u, nominal);
    for (int attempt = 0; attempt < 2 && count > 0; attempt++) {
        real condition[1 + NU];
        condition[0] = work->inequalities[tried].offset;
        qp_copy(condition + 1, work->inequalities[tried].gain);
        if (!solve_one(limits, nominal, condition, u)) {
            return -1;
        }
        work->binding = tried;
        tried = find_worst(work->inequalities, count, u, &least);
        if (least >= 0) {
            break;
        }
    }
    return least;
}

/* Solves the `hard_count` inequalities that are set, and the soft rows as far as those allow.
 * Returns the least value of a hard one. */
static real solve_inequalities(ccbf_controller *controller, const filter_settings *settings,
                               const real nominal[NU], int hard_count, filter_decision *decision) {
    ccbf_inequality *const inequalities = controller->work.inequalities;
    int count = hard_count;
    //@if soft
    for (int i = 0; i < NC; i++) {
        const ccbf_row *row = &controller->work.rows[i];
        if (controller->work.role[i] == SOFT) {
            count = add_row_to_qp(&controller->work, row, allowance_of(controller, settings, row),
                                  count);
        }
    }
    //@end
    real least = try_one_alone(&controller->work, &settings->limits, nominal, count, decision->u);
    decision->met = decision->soft_met = 1;
    if (least < 0) {
        const qp_result result =
            solve_many(&settings->limits, nominal, inequalities, hard_count, count, decision->u);
        decision->met = result.hard_met != 0;
        decision->soft_met = result.soft_met != 0;
    }
    if (least < 0 || count > hard_count) {
        find_worst(inequalities, hard_count, decision->u, &least);
    }
    return decision->met ? greater(least, 0) : least;
}
