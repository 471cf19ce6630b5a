typedef struct {
    struct {
        real low[NU], high[NU], cost[NU];
    } limits;
    real clearance;
} lane_settings;

typedef struct {
    real terms[1 + NU]; /* terms[0] + terms[1..] . u >= 0 */
} lane_condition;

typedef struct {
    lane_condition *conditions; /* one for each active row */
    int count;
    truth finite, outside;
} lane_problem;

CCBF_LANEWISE void read_settings(const ccbf_controller *controller, lane_settings *settings) {
    //@insert lane_limits
}

CCBF_LANEWISE void evaluate_alpha(const ccbf_controller *controller, real H, real out[3]) {
    //@insert alpha
}

CCBF_LANEWISE real fastest_fall(real h) {
    //@insert fastest_fall
}

CCBF_LANEWISE void admit(const ccbf_controller *controller, const lane_settings *settings,
                         lane_problem *problem, real h, const real rate[1 + NU]) {
    real *const terms = problem->conditions[problem->count++].terms;
    real alpha[3];
    evaluate_alpha(controller, h - settings->clearance, alpha);
    const real allowance = clamp(alpha[0], spread(-LARGEST / 2), fastest_fall(magnitude(h)));
    real total = h + allowance;
    CCBF_UNROLLED
    for (int k = 0; k <= NU; k++) {
        total += rate[k];
        terms[k] = k == 0 ? rate[k] + allowance : rate[k];
    }
    problem->finite &= is_finite(total);
    problem->outside |= h < 0;
}

CCBF_LANEWISE void evaluate_expressions(const ccbf_controller *controller,
                                        const lane_settings *settings, real t, const real state[NX],
                                        lane_problem *problem) {
    real rate[1 + NU];
    //@insert lane_conditions
}
