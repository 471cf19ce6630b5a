CCBF_LANEWISE real value_at(const real terms[1 + NU], const real u[NU]) {
    real value = terms[0];
    CCBF_UNROLLED
    for (int j = 0; j < NU; j++) {
        value += terms[1 + j] * u[j];
    }
    return value;
}

/* Returns where the condition was met by plain Newton steps, among the `open` lanes. */
CCBF_LANEWISE truth solve_one(const lane_settings *settings, const real nominal[NU],
                              const real terms[1 + NU], truth open, real u[NU]) {
    const real *const gain = terms + 1;
    real value = value_at(terms, nominal);
    CCBF_UNROLLED
    for (int j = 0; j < NU; j++) {
        u[j] = nominal[j];
    }
    for (int pass = 0; pass < NU + 2 && any(open & (value < 0)); pass++) {
        real direction[NU], slope = {0}, size = magnitude(terms[0]);
        CCBF_UNROLLED
        for (int j = 0; j < NU; j++) {
            const truth movable = ((gain[j] > 0) & (u[j] != settings->limits.high[j])) |
                                  ((gain[j] < 0) & (u[j] != settings->limits.low[j]));
            direction[j] = choose(movable, gain[j] / settings->limits.cost[j], spread(0));
            slope += gain[j] * direction[j];
            size += magnitude(gain[j] * u[j]);
        }
        const real lambda = ((NU + 3) * EPSILON * size - value) / slope;
        open &= (value >= 0) | ((slope > EPSILON * EPSILON) & (slope < 1 / (EPSILON * EPSILON)) &
                                (lambda > 0) & (lambda < LARGEST));
        CCBF_UNROLLED
        for (int j = 0; j < NU; j++) {
            const real next = u[j] + lambda * direction[j];
            u[j] = choose(value < 0, clamp(next, settings->limits.low[j], settings->limits.high[j]),
                          u[j]);
        }
        value = value_at(terms, u);
    }
    return open & (value >= 0);
}

/* A condition's value at u, after allowing for rounding. */
CCBF_LANEWISE real sure_value(const real terms[1 + NU], const real u[NU]) {
    real size = magnitude(terms[1] * u[0]);
    CCBF_UNROLLED
    for (int j = 1; j < NU; j++) {
        size += magnitude(terms[1 + j] * u[j]);
    }
    return value_at(terms, u) - (NU + 1) * EPSILON * size;
}

CCBF_LANEWISE truth meets_all(const lane_problem *problem, const real u[NU]) {
    truth met = ~(truth){0};
    for (int i = 0; i < problem->count; i++) {
        met &= sure_value(problem->conditions[i].terms, u) >= 0;
    }
    return met;
}

/* Sets `worst` to the condition with the least value at u. Returns where no value overflowed. */
CCBF_LANEWISE truth find_worst(const lane_problem *problem, const real u[NU],
                               lane_condition *worst) {
    real least = spread(LARGEST);
    truth in_range = ~(truth){0};
    for (int i = 0; i < problem->count; i++) {
        const real value = sure_value(problem->conditions[i].terms, u);
        const truth lower = value < least;
        in_range &= value > -LARGEST;
        least = choose(lower, value, least);
        CCBF_UNROLLED
        for (int k = 0; k <= NU; k++) {
            worst->terms[k] = choose(lower, problem->conditions[i].terms[k], worst->terms[k]);
        }
    }
    return in_range;
}

/* Tries the condition `first` alone, then the one that its input breaks most. Returns the lanes in
 * which u meets every condition. */
CCBF_LANEWISE truth try_one_alone(const lane_settings *settings, const lane_problem *problem,
                                  int first, const real nominal[NU], real u[NU]) {
    lane_condition tried = {{{0}}};
    if (problem->count > 0) {
        tried = problem->conditions[first < problem->count ? first : 0];
    }
    truth open = solve_one(settings, nominal, tried.terms, problem->finite, u);
    const truth settled = open & meets_all(problem, u);
    open &= ~settled;
    if (!any(open)) {
        return settled;
    }
    real second[NU];
    open &= find_worst(problem, u, &tried);
    open = solve_one(settings, nominal, tried.terms, open, second);
    CCBF_UNROLLED
    for (int j = 0; j < NU; j++) {
        u[j] = choose(open, second[j], u[j]);
    }
    return settled | (open & meets_all(problem, u));
}
