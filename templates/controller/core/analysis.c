/* ---- Terms for a solver of your own. ccbf_step uses nothing from here on. ---- */

static int evaluate_point(ccbf_controller *controller, real t, const real x[NX],
                          filter_settings *settings) {
    row_summary summary;
    //@if input_limits
    int valid = read_settings(controller, settings);
    //@if sets
    valid &= read_limits(controller, &controller->work, NULL, t, x, settings);
    //@else
    valid &= read_limits(controller, &controller->work, t, x, settings);
    //@end
    //@else
    const int valid = read_settings(controller, settings);
    //@end
    //@if far_rows
    settings->far_exponent = LARGEST;
    //@end
    return valid && poison(t) == 0.0 && all_finite(x, NX) &&
           evaluate_rows_at(controller, settings, t, x, &summary);
}

//@if branches
/* A constraint that is kept as branches is given as it is written. Returns whether all is finite.
 */
static int show_as_written(const ccbf_controller *controller, real t, const real state[NX],
                           ccbf_row_terms *out) {
    //@insert whole_rows
    int finite = all_finite(out->drift, CCBF_NC);
    for (int i = 0; i < CCBF_NC; i++) {
        finite &= all_finite(out->gain[i], NU);
    }
    return finite;
}

//@end
CCBF_SELDOM ccbf_status ccbf_rows(ccbf_controller *controller, real t, const real x[NX],
                                  ccbf_row_terms *out) {
    filter_settings settings;
    clear(out, sizeof *out);
    if (!evaluate_point(controller, t, x, &settings)) {
        return CCBF_BAD_VALUE;
    }
    for (int i = 0; i < CCBF_NC; i++) {
        const ccbf_row *row = &controller->work.rows[i];
        if (controller->work.role[i] != INACTIVE) {
            out->h[i] = row->h;
            out->drift[i] = row->rate[0];
            for (int j = 0; j < NU; j++) {
                out->gain[i][j] = row->rate[1 + j];
            }
        }
    }
    //@if branches
    return show_as_written(controller, t, x, out) ? CCBF_OK : CCBF_BAD_VALUE;
    //@else
    return CCBF_OK;
    //@end
}
//@if consolidated

/* The hard rows' derivatives by one state, or by time (with the tables' rates) for `axis` NX.
 * Returns that of the objective, if the spec has one. */
static real differentiate_rows_by(const ccbf_controller *controller, real t, const real state[NX],
                                  int axis, ccbf_row_slope out[NC]) {
    real direction[NX + 1] = {0};
    direction[axis] = 1.0;
    //@insert row_slopes
}

static int evaluate_weighted_point(ccbf_controller *controller, real t, const real x[NX],
                                   filter_settings *settings, barrier_state *barrier) {
    return evaluate_point(controller, t, x, settings) &&
           evaluate_H_and_b(controller, settings, 0.0, barrier);
}

CCBF_SELDOM ccbf_status ccbf_barrier(ccbf_controller *controller, real t, const real x[NX],
                                     ccbf_barrier_terms *out) {
    filter_settings settings;
    barrier_state barrier;
    clear(out, sizeof *out);
    if (!evaluate_weighted_point(controller, t, x, &settings, &barrier)) {
        return CCBF_BAD_VALUE;
    }
    out->H = barrier.H;
    for (int axis = 0; axis <= NX; axis++) {
        real slope = 0.0;
        (void)differentiate_rows_by(controller, t, x, axis, out->scratch);
        for (int i = 0; i < NC; i++) {
            if (controller->work.role[i] == HARD) {
                const phi_terms phi = phi_of(&controller->work.rows[i]);
                slope -= phi.h * out->scratch[i].h;
                //@if branches
                if (i >= CCBF_NC) {
                    continue;
                }
                //@end
                out->H_w[i] = -phi.w;
            }
        }
        *(axis < NX ? &out->H_x[axis] : &out->H_t) = slope;
    }
    return all_finite(out->H_x, NX) && poison(out->H_t) == 0.0 ? CCBF_OK : CCBF_BAD_VALUE;
}
//@end
//@if adaptive

/* Phi's and Phi_w's derivatives along one axis. Returns whether they are finite. */
static int differentiate_potential_by(const ccbf_controller *controller,
                                      const filter_settings *settings, const barrier_state *barrier,
                                      const newton_system *system, real t, const real x[NX],
                                      int axis, ccbf_potential_terms *out) {
    const ccbf_work *work = &controller->work;
    real sums[RANK] = {0}, poisoned = 0.0;
    real slope = differentiate_rows_by(controller, t, x, axis, out->scratch);
    for (int i = 0; i < NC; i++) {
        if (work->role[i] == HARD) {
            const ccbf_row *row = &work->rows[i];
            const ccbf_row_slope *along = &out->scratch[i];
            const ccbf_weight_goal *goal = goal_of(settings, row);
            const row_leverage leverage = leverage_of(row, controller->memory.filtered[i], barrier);
            const real b_w = move_along(&leverage, barrier->best, along->h, along->rate, sums);
            slope -= goal->cost * (row->w - goal->target) * along->target;
            //@if branches
            if (i >= CCBF_NC) {
                continue;
            }
            //@end
            out->Phi_wt[i] = system->pull * b_w - goal->cost * along->target + along->J_w;
        }
    }
    /* Time is the last axis, so Phi_wt can hold each state's column on the way. */
    for (int i = 0; i < CCBF_NC; i++) {
        if (work->role[i] == HARD) {
            out->Phi_wt[i] += coupled_part(&work->rows[i], system, sums);
            poisoned += poison(out->Phi_wt[i]);
        }
        if (axis < NX) {
            out->Phi_wx[i][axis] = out->Phi_wt[i];
        }
    }
    slope += system->pull * sums[SUM_B];
    *(axis < NX ? &out->Phi_x[axis] : &out->Phi_t) = slope;
    return poisoned + poison(slope) == 0.0;
}

CCBF_SELDOM ccbf_status ccbf_potential(ccbf_controller *controller, real t, const real x[NX],
                                       ccbf_potential_terms *out) {
    ccbf_work *work = &controller->work;
    filter_settings settings;
    barrier_state barrier;
    newton_system system;
    clear(out, sizeof *out);
    if (!evaluate_weighted_point(controller, t, x, &settings, &barrier)) {
        return CCBF_BAD_VALUE;
    }
    out->b = barrier.b;
    if (barrier.b >= 0.0) {
        return CCBF_INFEASIBLE;
    }
    //@if objective
    evaluate_objective(controller, t, x);
    //@end
    out->Phi = potential_value(work, &settings, &barrier);
    (void)assemble_system(controller, &settings, &barrier, 0, -1e30, &system);
    int finite = poison(out->Phi) == 0.0;
    for (int axis = 0; axis <= NX; axis++) {
        finite &=
            differentiate_potential_by(controller, &settings, &barrier, &system, t, x, axis, out);
    }
    for (int i = 0; i < CCBF_NC; i++) {
        for (int j = 0; j < CCBF_NC && work->role[i] == HARD; j++) {
            out->Phi_w[i] = work->rows[i].weight_rate[0];
            out->Phi_ww[i][j] = work->role[j] == HARD ? hessian_entry(work, &system, i, j) : 0.0;
        }
    }
    out->regularised = assemble_system(controller, &settings, &barrier, 1, DIAGONAL_FLOOR, &system);
    out->regularised |= solve_system(work, &system);
    for (int i = 0; i < CCBF_NC; i++) {
        for (int j = 0; j < NU && work->role[i] == HARD; j++) {
            out->mu[i] = work->rows[i].weight_rate[0];
            out->nu[i][j] = work->rows[i].weight_rate[1 + j];
            finite &= poison(out->mu[i]) + poison(out->nu[i][j]) == 0.0;
        }
    }
    return finite ? CCBF_OK : CCBF_BAD_VALUE;
}
//@end
