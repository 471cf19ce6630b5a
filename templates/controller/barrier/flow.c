/* ---- The interior-point flow: u tracks the minimiser of Omega, the QP with log barriers ---- */

enum { FLOW_ITERATIONS = @{flow_iterations} };

static int is_pinned(const input_limits *limits, int j) {
    return limits->low[j] == limits->high[j];
}

static real just_inside(const input_limits *limits, int j, real value) {
    const real edge = lesser(EPSILON * (fabs(limits->low[j]) + fabs(limits->high[j])),
                             0.5 * (limits->high[j] - limits->low[j]));
    return clamp(value, limits->low[j] + edge, limits->high[j] - edge);
}

static int is_strictly_inside(const input_limits *limits, const real condition[1 + NU],
                              const real u[NU]) {
    int inside = value_at(condition, u) > 0.0;
    for (int j = 0; j < NU; j++) {
        inside &= is_pinned(limits, j) || (u[j] > limits->low[j] && u[j] < limits->high[j]);
    }
    return inside;
}

/* Moves the exact QP's input inside by about as much as the barriers would push it. */
static void enter_interior(const filter_settings *settings, const real condition[1 + NU],
                           real u[NU]) {
    const input_limits *limits = &settings->limits;
    real centre[NU], spread = 0.0, stiffness = 0.0;
    for (int j = 0; j < NU; j++) {
        const real radius = 0.5 * (limits->high[j] - limits->low[j]);
        centre[j] = limits->low[j] + radius;
        spread += fabs(condition[1 + j]) * radius;
        stiffness += settings->flow_barrier * limits->cost[j] * radius * radius;
    }
    /* The way from the best corner to the centre, half as far as the condition holds. */
    const real best = value_at(condition, centre) + spread;
    const real inward = best < spread ? 0.5 * best / spread : 0.5;
    const real share = clamp(1.0 / stiffness, 64.0 * EPSILON, 0.5);
    for (int j = 0; j < NU; j++) {
        const real corner = condition[1 + j] > 0.0 ? limits->high[j] : limits->low[j];
        const real inner =
            condition[1 + j] == 0.0 ? centre[j] : corner + inward * (centre[j] - corner);
        u[j] += share * (inner - u[j]);
    }
}

/* s Omega is self-concordant, so a Newton step damped by 1 / (1 + decrement) stays inside. Its
 * Hessian is a diagonal plus one rank-one term. Returns the decrement. */
static real approach_centre(const filter_settings *settings, const real nominal[NU],
                            const real condition[1 + NU], real u[NU]) {
    const input_limits *limits = &settings->limits;
    const real slack = value_at(condition, u);
    real own[NU], compliance[NU], along = 0.0, norm = 0.0;
    for (int j = 0; j < NU; j++) {
        own[j] = 0.0;
        compliance[j] = 0.0;
        if (!is_pinned(limits, j)) {
            const real below = 1.0 / (u[j] - limits->low[j]),
                       above = 1.0 / (limits->high[j] - u[j]);
            const real cost = settings->flow_barrier * limits->cost[j];
            own[j] = cost * (u[j] - nominal[j]) - below + above;
            compliance[j] = 1.0 / (cost + below * below + above * above);
        }
        along += condition[1 + j] * compliance[j] * own[j];
        norm += condition[1 + j] * compliance[j] * condition[1 + j];
    }
    const real multiplier = (slack + along) / (slack * slack + norm);
    real move[NU], decrement = 0.0, change = 0.0;
    for (int j = 0; j < NU; j++) {
        const real pull = multiplier * condition[1 + j] - own[j];
        move[j] = compliance[j] * pull;
        decrement += move[j] * pull;
        change += condition[1 + j] * move[j];
    }
    decrement = sqrt(decrement + squared(change / slack));
    for (int j = 0; j < NU; j++) {
        u[j] += move[j] / (1.0 + decrement);
    }
    return decrement;
}

/* Replaces the exact QP's input in `decision` by the flow's. The change of the exact input since
 * the last step, which follows the condition and the nominal input, is the prediction. */
static void follow_flow(const ccbf_controller *controller, const filter_settings *settings,
                        const real nominal[NU], const real condition[1 + NU],
                        filter_decision *decision) {
    const input_limits *limits = &settings->limits;
    real centre[NU], u[NU];
    for (int j = 0; j < NU; j++) {
        centre[j] = decision->u[j];
        u[j] = is_pinned(limits, j) ? centre[j] : centre[j] + controller->memory.flow_offset[j];
    }
    enter_interior(settings, condition, centre);
    const int predicted = is_strictly_inside(limits, condition, u);
    for (int j = 0; j < NU; j++) {
        u[j] = predicted ? u[j] : centre[j];
    }
    for (int i = 0; i < FLOW_ITERATIONS && is_strictly_inside(limits, condition, centre); i++) {
        if (approach_centre(settings, nominal, condition, centre) < 1e-4) {
            break;
        }
    }
    for (int j = 0; j < NU; j++) {
        u[j] += settings->flow_share[j] * (centre[j] - u[j]);
    }
    const int inside =
        is_strictly_inside(limits, condition, u) && find_crossing(&controller->work, u) == NULL;
    for (int j = 0; j < NU; j++) {
        u[j] = inside ? u[j] : just_inside(limits, j, decision->u[j]);
        decision->flow_offset[j] = u[j] - decision->u[j];
        decision->u[j] = u[j];
    }
    decision->met = value_at(condition, u) >= 0.0;
}
