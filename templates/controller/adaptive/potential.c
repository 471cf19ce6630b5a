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
    real pull;                /* Phi's derivative by b */
    real strength[RANK];      /* Phi's second derivative by each sum */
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
    for (int n = 0; n < work->near_count; n++) {
        const ccbf_row *row = &work->rows[work->near_rows[n]];
        const real w = row->w;
        const ccbf_weight_goal *goal = goal_of(settings, row);
        value +=
            0.5 * goal->cost * squared(w - goal->target) -
            settings->barrier_weight * log((w - settings->weight_min) * (settings->weight_max - w));
    }
    //@if objective
    value += work->J;
    //@end
    return value;
}

/* The gradient and the curvature of a weight's cost and of the barriers on its bounds. */
static CCBF_INLINED real convex_part(const filter_settings *settings, const ccbf_row *row,
                                     real *gradient) {
    const ccbf_weight_goal *goal = goal_of(settings, row);
    const real from_below = 1.0 / (row->w - settings->weight_min);
    const real from_above = 1.0 / (settings->weight_max - row->w);
    *gradient =
        goal->cost * (row->w - goal->target) + settings->barrier_weight * (from_above - from_below);
    return goal->cost + settings->barrier_weight * (squared(from_below) + squared(from_above));
}

/* How the sums change with one row's weight, with its h and with its rate. */
typedef struct {
    real by_w[RANK], b_ww;           /* each sum's derivative by w, and b's second */
    real b_by_h, q_by_h[NU], H_by_h; /* each sum's by h */
    real b_w_by_h, b_w_by_rate;      /* those of b_w, by h and by h' at the best input */
} row_leverage;

static CCBF_INLINED row_leverage leverage_of(const ccbf_row *row, const real filtered[1 + NU],
                                             const barrier_state *barrier) {
    const phi_terms phi = phi_of(row);
    const real h_rate = value_at(row->rate, barrier->best);
    const real w_rate = value_at(filtered, barrier->best), alpha_slope = barrier->alpha[1];
    row_leverage leverage;
    leverage.by_w[SUM_B] = phi.hw * h_rate + phi.ww * w_rate + alpha_slope * phi.w;
    leverage.b_ww = phi.hww * h_rate + phi.www * w_rate + alpha_slope * phi.ww;
    leverage.b_by_h = phi.hh * h_rate + phi.hw * w_rate + alpha_slope * phi.h;
    leverage.b_w_by_h = phi.hhw * h_rate + phi.hww * w_rate + alpha_slope * phi.hw;
    leverage.b_w_by_rate = phi.hw;
    leverage.H_by_h = -phi.h;
    CCBF_UNROLLED
    for (int j = 0; j < NU; j++) {
        leverage.by_w[SUM_Q + j] = -phi.hw * row->rate[1 + j] - phi.ww * filtered[1 + j];
        leverage.q_by_h[j] = -phi.hh * row->rate[1 + j] - phi.hw * filtered[1 + j];
    }
    //@if curved_alpha
    leverage.by_w[SUM_H] = -phi.w;
    //@end
    return leverage;
}

/* Along a direction in which a row's h changes at `h_slope` and its rate at `slope`: adds the row
 * to `sums`, and returns its own part of the change of b_w. */
static CCBF_INLINED real move_along(const row_leverage *leverage, const real best[NU], real h_slope,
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

/* Sets `side` to a row's share of P Phi_w, and of the mixed derivatives that come from its cost. */
static CCBF_INLINED void start_sides(const filter_settings *settings, const ccbf_row *row,
                                     real gradient, real side[1 + NU]) {
    CCBF_UNROLLED
    for (int k = 0; k <= NU; k++) {
        side[k] = k == 0 ? goal_of(settings, row)->gain * gradient : 0.0;
        //@if weights_vary
        side[k] -= row->goal.cost * row->target_rate[k];
        //@end
    }
}

static CCBF_INLINED void start_system(const filter_settings *settings, const barrier_state *barrier,
                                      newton_system *system) {
    const real inverse_b = -1.0 / barrier->b;
    clear(system->rates, sizeof system->rates);
    system->pull = settings->viability_weight * inverse_b;
    system->strength[SUM_B] = system->pull * inverse_b;
    CCBF_UNROLLED
    for (int j = 0; j < NU; j++) {
        system->strength[SUM_Q + j] = -system->pull * barrier->bend[j];
    }
    //@if curved_alpha
    system->strength[SUM_H] = -system->pull * barrier->alpha[2];
    //@end
}

/* Leaves Phi_ww in `diagonal`, `factor` and `strength`, and the right-hand sides in `weight_rate`:
 * P Phi_w + Phi_wx f + Phi_wt and Phi_wx g if the plant is `moving`, otherwise Phi_w and zeros.
 * Returns whether a diagonal entry had to be raised to `safe` times its convex part. */
static int assemble_system(ccbf_controller *controller, const filter_settings *settings,
                           const barrier_state *barrier, int moving, real safe,
                           newton_system *system) {
    ccbf_row *const rows = controller->work.rows;
    //@if gain_matrix
    real gradients[NC] = {0};
    //@end
    int raised = 0;
    start_system(settings, barrier, system);
    const real pull = system->pull;
    for (int n = 0; n < controller->work.near_count; n++) {
        const int i = controller->work.near_rows[n];
        ccbf_row *row = &rows[i];
        const row_leverage leverage = leverage_of(row, controller->memory.filtered[i], barrier);
        real gradient, side[1 + NU];
        const real convex = convex_part(settings, row, &gradient);
        const real diagonal = convex + pull * leverage.b_ww;
        raised |= diagonal < safe * convex;
        row->diagonal = diagonal < safe * convex ? safe * convex : diagonal;
        gradient += pull * leverage.by_w[SUM_B];
        //@if objective
        gradient += controller->work.J_w[i];
        //@end
        //@if gain_matrix
        gradients[i] = gradient;
        start_sides(settings, row, 0.0, side);
        //@else
        start_sides(settings, row, gradient, side);
        //@end
        CCBF_UNROLLED
        for (int r = 0; r < RANK; r++) {
            row->factor[r] = leverage.by_w[r];
        }
        if (!moving) {
            clear(row->weight_rate, sizeof row->weight_rate);
            row->weight_rate[0] = gradient;
            continue;
        }
        CCBF_UNROLLED
        for (int k = 0; k <= NU; k++) {
            //@if objective
            side[k] += controller->work.J_w_rate[i][k];
            //@end
            row->weight_rate[k] =
                side[k] + pull * move_along(&leverage, barrier->best, row->rate[k], row->slope[k],
                                            system->rates[k]);
        }
    }
    //@if gain_matrix
    if (!moving) {
        return raised;
    }
    //@insert gain_products
    //@end
    return raised;
}

/* The entry of Phi_ww for two hard rows. */
static real hessian_entry(const ccbf_work *work, const newton_system *system, int i, int j) {
    real entry = i == j ? work->rows[i].diagonal : 0.0;
    for (int r = 0; r < RANK; r++) {
        entry += system->strength[r] * work->rows[i].factor[r] * work->rows[j].factor[r];
    }
    //@if objective
    entry += work->J_ww[i][j];
    //@end
    return entry;
}

/* The part of a row's mixed derivative that comes through the sums. */
static real coupled_part(const ccbf_row *row, const newton_system *system, const real sums[RANK]) {
    real part = 0.0;
    for (int r = 0; r < RANK; r++) {
        part += system->strength[r] * sums[r] * row->factor[r];
    }
    return part;
}
