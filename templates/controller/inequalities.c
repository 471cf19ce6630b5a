/* ---- From rows to the inequalities of the QP ---- */

static inline void fill_inequality_from(ccbf_inequality *inequality, const real rate[1 + NU],
                                        real allowance) {
    inequality->offset = clamp(rate[0] + allowance, -LARGEST, LARGEST);
    CCBF_UNROLLED
    for (int j = 0; j < NU; j++) {
        inequality->gain[j] = rate[1 + j];
    }
}

/* How fast a row may fall: alpha(h - clearance). */
static inline real allowance_of(const ccbf_controller *controller, const filter_settings *settings,
                                const ccbf_row *row) {
    real alpha[3];
    evaluate_alpha(controller, row->h - settings->clearance, alpha);
    return alpha[0];
}

/* Adds h' + alpha(h - clearance) >= 0 for each row in a role, and returns the new count. */
static inline int add_inequalities(ccbf_controller *controller, const filter_settings *settings,
                                   int role, int count) {
    ccbf_work *work = &controller->work;
    for (int i = 0; i < NC; i++) {
        if (work->role[i] == role) {
            const ccbf_row *row = &work->rows[i];
            const real allowance = allowance_of(controller, settings, row);
            /* An alpha with no value here allows nothing, and fails the check of its row. */
            fill_inequality_from(&work->inequalities[count++], row->rate,
                                 isnan(allowance) ? 0 : allowance);
            //@if settling
            fill_inequality_from(&work->inequalities[count++], row->settle, 0);
            //@end
        }
    }
    return count;
}

/* Solves the `hard_count` inequalities that are set, and the soft rows as far as those allow. */
static void solve_inequalities(ccbf_controller *controller, const filter_settings *settings,
                               const real nominal[NU], int hard_count, filter_decision *decision) {
    //@if soft
    const int count = add_inequalities(controller, settings, SOFT, hard_count);
    //@else
    const int count = hard_count;
    //@end
    const qp_result result = solve_many(&settings->limits, nominal, controller->work.inequalities,
                                        hard_count, count, decision->u);
    decision->met = result.hard_met != 0;
    decision->soft_met = result.soft_met || count == hard_count;
}

//@if consolidated
static void solve_condition(ccbf_controller *controller, const filter_settings *settings,
                            const real nominal[NU], const real condition[1 + NU],
                            filter_decision *decision) {
    fill_inequality_from(&controller->work.inequalities[0], condition, 0);
    solve_inequalities(controller, settings, nominal, 1, decision);
}

//@end
