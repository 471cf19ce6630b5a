/* ---- Phi, which the weights minimise, and its derivatives ----
 *
 * The weights reach log(-b) only through a few sums over the rows: b itself, each q, and H inside
 * alpha. So Phi_ww is a diagonal plus, for each such sum z, a term strength * z_w z_w^T, and a
 * mixed derivative is a part of the row's own plus strength * z' * z_w. A row keeps its entry of
 * each z_w in `factor`. */

//@if curved_alpha
enum { SUM_B, SUM_Q, SUM_H = SUM_Q + NU, RANK };
//@else
enum { SUM_B, SUM_Q, RANK = SUM_Q + NU };
//@end

/* Curvature below this share of its convex part is not safely positive. */
static const real SAFE_CURVATURE = 0.1;

typedef struct {
    real pull; /* Phi's derivative by b */
    real strength[RANK];
    real rates[1 + NU][RANK]; /* of the sums, along f and each column of g, the weights still */
                              //@if objective
    const row_summary *point; /* at which a search evaluates the objective again */
    //@end
} newton_system;

//@if objective
static void evaluate_objective(ccbf_controller *controller, real t, const real state[NX]) {
    ccbf_work *const work = &controller->work;
    //@insert objective_terms
}

//@end
static real potential_value(const ccbf_work *work, const filter_settings *settings,
                            const barrier_state *barrier) {
    real value = -settings->viability_weight * log(-barrier->b);
    for (int i = 0; i < NC; i++) {
        if (work->role[i] == HARD) {
            const real w = work->rows[i].w;
            const ccbf_weight_goal *goal = goal_of(settings, &work->rows[i]);
            value += 0.5 * goal->cost * square(w - goal->target) -
                     settings->barrier_weight *
                         log((w - settings->weight_min) * (settings->weight_max - w));
        }
    }
    //@if objective
    value += work->J;
    //@end
    return value;
}

/* The gradient and the curvature of a weight's cost and of the barriers on its bounds. */
static inline real convex_part(const filter_settings *settings, const ccbf_row *row,
                               real *gradient) {
    const ccbf_weight_goal *goal = goal_of(settings, row);
    const real below = row->w - settings->weight_min, above = settings->weight_max - row->w;
    const real inverse = 1 / (below * above);
    const real from_below = above * inverse, from_above = below * inverse;
    *gradient =
        goal->cost * (row->w - goal->target) + settings->barrier_weight * (from_above - from_below);
    return goal->cost + settings->barrier_weight * (square(from_below) + square(from_above));
}

/* Sets a row's `factor`, and returns its own part of b_ww. */
static inline real differentiate_sums(ccbf_row *row, const real filtered[1 + NU],
                                      const barrier_state *barrier) {
    const phi_terms phi = phi_of(row);
    const real h_rate = value_at(row->rate, barrier->best);
    const real w_rate = value_at(filtered, barrier->best);
    row->factor[SUM_B] = phi.hw * h_rate + phi.ww * w_rate + barrier->alpha[1] * phi.w;
    CCBF_UNROLLED
    for (int j = 0; j < NU; j++) {
        row->factor[SUM_Q + j] = -phi.hw * row->rate[1 + j] - phi.ww * filtered[1 + j];
    }
    //@if curved_alpha
    row->factor[SUM_H] = -phi.w;
    //@end
    return phi.hww * h_rate + phi.www * w_rate + barrier->alpha[1] * phi.ww;
}

/* Leaves Phi_w in each row's weight_rate[0], and Phi_ww in `diagonal`, `factor` and `strength`.
 * Returns whether a diagonal entry had to be raised to `safe` times its convex part. */
static int assemble_system(ccbf_controller *controller, const filter_settings *settings,
                           const barrier_state *barrier, real safe, newton_system *system) {
    const real inverse_b = -1 / barrier->b, pull = settings->viability_weight * inverse_b;
    int raised = 0;
    clear(system->rates, sizeof system->rates);
    system->pull = pull;
    system->strength[SUM_B] = pull * inverse_b;
    CCBF_UNROLLED
    for (int j = 0; j < NU; j++) {
        system->strength[SUM_Q + j] = -pull * barrier->bend[j];
    }
    //@if curved_alpha
    system->strength[SUM_H] = -pull * barrier->alpha[2];
    //@end
    for (int i = 0; i < NC; i++) {
        ccbf_row *row = &controller->work.rows[i];
        if (controller->work.role[i] != HARD) {
            continue;
        }
        real gradient;
        const real convex = convex_part(settings, row, &gradient);
        real diagonal = convex;
        if (!is_negligible(row)) {
            diagonal += pull * differentiate_sums(row, controller->memory.filtered[i], barrier);
            gradient += pull * row->factor[SUM_B];
            if (diagonal < safe * convex) {
                diagonal = safe * convex;
                raised = 1;
            }
        }
        //@if objective
        gradient += controller->work.J_w[i];
        //@end
        row->diagonal = diagonal;
        row->weight_rate[0] = gradient;
        CCBF_UNROLLED
        for (int j = 0; j < NU; j++) {
            row->weight_rate[1 + j] = 0;
        }
    }
    return raised;
}

/* How b_w, b, q and H change with one row's h and with its rate. */
typedef struct {
    real b_w_by_h, b_w_by_rate, b_by_h, q_by_h[NU], H_by_h;
} row_leverage;

static inline row_leverage leverage_of(const ccbf_row *row, const real filtered[1 + NU],
                                       const barrier_state *barrier) {
    const phi_terms phi = phi_of(row);
    const real h_rate = value_at(row->rate, barrier->best);
    const real w_rate = value_at(filtered, barrier->best);
    row_leverage leverage;
    leverage.b_w_by_h = phi.hhw * h_rate + phi.hww * w_rate + barrier->alpha[1] * phi.hw;
    leverage.b_w_by_rate = phi.hw;
    leverage.b_by_h = phi.hh * h_rate + phi.hw * w_rate + barrier->alpha[1] * phi.h;
    leverage.H_by_h = -phi.h;
    CCBF_UNROLLED
    for (int j = 0; j < NU; j++) {
        leverage.q_by_h[j] = -phi.hh * row->rate[1 + j] - phi.hw * filtered[1 + j];
    }
    return leverage;
}

/* Along a direction in which a row's h changes at `h_slope` and its rate at `slope`: adds the row
 * to `sums`, and returns its own part of the change of b_w. */
static inline real move_along(const row_leverage *leverage, const real best[NU], real h_slope,
                              const real slope[1 + NU], real sums[RANK]) {
    const real rate_slope = value_at(slope, best);
    sums[SUM_B] += leverage->b_by_h * h_slope - leverage->H_by_h * rate_slope;
    CCBF_UNROLLED
    for (int j = 0; j < NU; j++) {
        sums[SUM_Q + j] += leverage->q_by_h[j] * h_slope + leverage->H_by_h * slope[1 + j];
    }
    //@if curved_alpha
    sums[SUM_H] += leverage->H_by_h * h_slope;
    //@end
    return leverage->b_w_by_h * h_slope + leverage->b_w_by_rate * rate_slope;
}

//@if gain_matrix
/* Multiplies Phi_w by the gain matrix P. */
static void apply_gain(ccbf_controller *controller) {
    ccbf_row *const rows = controller->work.rows;
    real gradient[NC];
    for (int i = 0; i < NC; i++) {
        gradient[i] = controller->work.role[i] == HARD ? rows[i].weight_rate[0] : 0;
    }
    //@insert gain_products
}

//@end
/* Turns Phi_w into the right-hand sides P Phi_w + Phi_wx f + Phi_wt and Phi_wx g. */
static void add_motion(ccbf_controller *controller, const filter_settings *settings,
                       const barrier_state *barrier, newton_system *system) {
    //@if gain_matrix
    apply_gain(controller);
    //@end
    for (int i = 0; i < NC; i++) {
        ccbf_row *row = &controller->work.rows[i];
        if (controller->work.role[i] != HARD) {
            continue;
        }
        row->weight_rate[0] *= goal_of(settings, row)->gain;
        //@if weights_vary|objective
        for (int k = 0; k <= NU; k++) {
            //@if weights_vary
            row->weight_rate[k] -= row->goal.cost * row->target_rate[k];
            //@end
            //@if objective
            row->weight_rate[k] += controller->work.J_w_rate[i][k];
            //@end
        }
        //@end
        if (is_negligible(row)) {
            continue;
        }
        const row_leverage leverage = leverage_of(row, controller->memory.filtered[i], barrier);
        CCBF_UNROLLED
        for (int k = 0; k <= NU; k++) {
            row->weight_rate[k] += system->pull * move_along(&leverage, barrier->best, row->rate[k],
                                                             row->slope[k], system->rates[k]);
        }
    }
}

/* The entry of Phi_ww for two hard rows. */
static real hessian_entry(const ccbf_work *work, const newton_system *system, int i, int j) {
    real entry = i == j ? work->rows[i].diagonal : 0;
    if (!is_negligible(&work->rows[i]) && !is_negligible(&work->rows[j])) {
        for (int r = 0; r < RANK; r++) {
            entry += system->strength[r] * work->rows[i].factor[r] * work->rows[j].factor[r];
        }
    }
    //@if objective
    entry += work->J_ww[i][j];
    //@end
    return entry;
}

/* The part of a row's mixed derivative that comes through the sums. */
static real coupled_part(const ccbf_row *row, const newton_system *system, const real sums[RANK]) {
    real part = 0;
    for (int r = 0; r < RANK && !is_negligible(row); r++) {
        part += system->strength[r] * sums[r] * row->factor[r];
    }
    return part;
}
