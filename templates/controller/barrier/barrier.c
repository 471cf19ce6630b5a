/* ---- The barrier H = 1 - sum phi(h, w), and b, which says whether an input can keep it ---- */

typedef struct {
    real H, b;
    real alpha[3];           /* alpha(H - clearance) and two derivatives */
    real held[1 + NU];       /* the condition H' + alpha >= 0, with the weights held */
    real expected[1 + NU];   /* the same with the weights moving at mu_f + nu_f u: drift, then q */
    real best[NU], bend[NU]; /* the first and second derivatives of reach(q) */
} barrier_state;

/* The most that an allowed input can add to the condition, smoothed from below. */
static CCBF_INLINED real evaluate_reach(const filter_settings *settings, barrier_state *barrier) {
    const real smoothing = settings->smoothing;
    real reach = 0.0;
    //@if joint_limits
    if (settings->limits.count > 0) {
        clear(barrier->bend, sizeof barrier->bend);
        return reach_within_limits(&settings->limits, smoothing, &barrier->expected[1],
                                   barrier->best);
    }
    //@end
    CCBF_UNROLLED
    for (int j = 0; j < NU; j++) {
        const real radius = 0.5 * (settings->limits.high[j] - settings->limits.low[j]);
        const real centre = settings->limits.low[j] + radius, q = barrier->expected[1 + j];
        const real root = sqrt(squared(radius * q) + squared(smoothing));
        const real ratio = root > 0.0 ? 1.0 / root : 0.0;
        reach += centre * q + (root - smoothing);
        barrier->best[j] = centre + radius * (radius * q * ratio);
        barrier->bend[j] = squared(radius * smoothing * ratio) * ratio;
    }
    return reach;
}

/* Returns whether the result is finite. */
static int evaluate_H_and_b(ccbf_controller *controller, const filter_settings *settings,
                            real shift, barrier_state *barrier) {
    ccbf_work *const work = &controller->work;
    /* A loop of its own, as a call to libm would push the sums out of their registers. */
    for (int n = 0; n < work->near_count; n++) {
        compute_phi_of(controller, &work->rows[work->near_rows[n]], shift);
    }
    real sum = 0.0, held[1 + NU] = {0}, adapting[1 + NU] = {0};
    for (int n = 0; n < work->near_count; n++) {
        const int i = work->near_rows[n];
        const ccbf_row *row = &work->rows[i];
        //@if !far_rows
        if (row->phi.value == 0.0) {
            continue;
        }
        //@end
        const phi_terms phi = phi_of(row);
        sum += phi.value;
        CCBF_UNROLLED
        for (int k = 0; k <= NU; k++) {
            held[k] -= phi.h * row->rate[k];
            //@if adaptive
            adapting[k] -= phi.w * controller->memory.filtered[i][k];
            //@end
        }
    }
    barrier->H = 1.0 - sum;
    evaluate_alpha(controller, barrier->H - settings->clearance, barrier->alpha);
    held[0] += barrier->alpha[0];
    CCBF_UNROLLED
    for (int k = 0; k <= NU; k++) {
        barrier->held[k] = held[k];
        barrier->expected[k] = held[k] + adapting[k];
    }
    barrier->b = settings->margin - barrier->expected[0] - evaluate_reach(settings, barrier);
    return poison(barrier->H) + poison(barrier->b) == 0.0;
}

/* The barrier at the weights that the last step left. Returns 0 if a value was not finite. */
static int first_barrier_value(ccbf_controller *controller, const filter_settings *settings,
                               const row_summary *summary, barrier_state *barrier) {
    const int violated = summary->hard_h < 0.0;
    if (evaluate_H_and_b(controller, settings, violated ? overflow_shift(&controller->work) : 0.0,
                         barrier)) {
        return 1;
    }
    /* Far outside, phi or alpha may have no finite value. The way back needs neither. */
    clear(barrier, sizeof *barrier);
    barrier->H = -LARGEST;
    barrier->b = LARGEST;
    barrier->held[0] = -1.0;
    barrier->expected[0] = -1.0;
    return violated;
}
