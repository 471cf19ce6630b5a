/* ---- From rows to the inequalities of the QP ---- */

static CCBF_INLINED void add_to_qp(ccbf_inequality *inequality, const real rate[1 + NU],
                                   real allowance) {
    inequality->offset = rate[0] + allowance;
    CCBF_UNROLLED
    for (int j = 0; j < NU; j++) {
        inequality->gain[j] = rate[1 + j];
    }
}

/* Adds h' + alpha(h - clearance) >= 0 for each row in a role. Returns the new count, or -1 if alpha
 * has no value. */
static CCBF_INLINED int add_inequalities(ccbf_controller *controller,
                                         const filter_settings *settings, int role, int count) {
    ccbf_work *work = &controller->work;
    for (int i = 0; i < NC; i++) {
        if (work->role[i] != role) {
            continue;
        }
        const ccbf_row *row = &work->rows[i];
        real alpha[3];
        evaluate_alpha(controller, row->h - settings->clearance, alpha);
        if (isnan(alpha[0])) {
            return -1;
        }
        /* Whatever alpha allows, a row may not fall through zero in one period. */
        add_to_qp(&work->inequalities[count++], row->rate,
                  clamp(alpha[0], -LARGEST / 2, fabs(row->h) * (1 / CCBF_PERIOD)));
        //@if settling
        if (row->settle[0] != 0 || value_at(row->settle, row->settle + 1) != 0) {
            add_to_qp(&work->inequalities[count++], row->settle, 0);
        }
        //@end
    }
    return count;
}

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

/* Most steps have no inequality in the way, or one. The best input for that one alone is the best
 * for all if it meets them all. Returns the least value at u, which is negative if it does not. */
static CCBF_INLINED real try_worst_alone(const input_limits *limits, const real nominal[NU],
                                         const ccbf_inequality inequalities[], int count,
                                         real u[NU]) {
    real least, condition[1 + NU];
    const ccbf_inequality *worst = &inequalities[find_worst(inequalities, count, nominal, &least)];
    qp_copy(u, nominal);
    if (least < 0) {
        condition[0] = worst->offset;
        qp_copy(condition + 1, worst->gain);
        if (solve_one(limits, nominal, condition, u)) {
            find_worst(inequalities, count, u, &least);
        }
    }
    return least;
}

/* Solves the `hard_count` inequalities that are set, and the soft rows as far as those allow.
 * Returns the least value of a hard one. */
static real solve_inequalities(ccbf_controller *controller, const filter_settings *settings,
                               const real nominal[NU], int hard_count, filter_decision *decision) {
    ccbf_inequality *const inequalities = controller->work.inequalities;
    //@if soft
    const int with_soft = add_inequalities(controller, settings, SOFT, hard_count);
    const int count = with_soft < 0 ? hard_count : with_soft;
    //@else
    const int count = hard_count;
    //@end
    real least = try_worst_alone(&settings->limits, nominal, inequalities, count, decision->u);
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
    //@if soft
    decision->soft_met = decision->soft_met && with_soft >= 0;
    //@end
    return decision->met ? greater(least, 0) : least;
}
