/* ---- The filter: one condition, with weights that adapt to keep it satisfiable ---- */

/* The condition is linear in the weights' rate, which holds only for a step of modest size. */
static const real LARGEST_WEIGHT_CHANGE = 0.25;

static inline real next_weight(const filter_settings *settings, const ccbf_row *row,
                               real unlimited) {
    const real reach = LARGEST_WEIGHT_CHANGE * row->w;
    return inside_bounds(settings, clamp(unlimited, row->w - reach, row->w + reach));
}

static inline real euler_weight(const ccbf_row *row, const real u[NU]) {
    return row->w + CCBF_PERIOD * value_at(row->weight_rate, u);
}

/* The condition H' + alpha >= 0 with the weights moving at mu + nu u. Returns whether it is finite,
 * and with it every mu and nu. */
static int form_condition(const ccbf_work *work, const barrier_state *barrier,
                          real condition[1 + NU]) {
    real sums[1 + NU], total = 0;
    CCBF_UNROLLED
    for (int k = 0; k <= NU; k++) {
        sums[k] = barrier->held[k];
    }
    for (int i = 0; i < NC; i++) {
        if (work->role[i] == HARD) {
            const real H_w = -phi_of(&work->rows[i]).w;
            CCBF_UNROLLED
            for (int k = 0; k <= NU; k++) {
                sums[k] += H_w * work->rows[i].weight_rate[k];
            }
        }
    }
    CCBF_UNROLLED
    for (int k = 0; k <= NU; k++) {
        total += condition[k] = sums[k];
    }
    return poison(total) == 0;
}

/* Sets mu and nu. Returns 0 if the weights cannot adapt. */
static int adapt_weights(ccbf_controller *controller, const filter_settings *settings,
                         barrier_state *barrier, newton_system *system, filter_decision *decision) {
    if (barrier->b >= 0) {
        if (!repair_weights(controller, settings, barrier)) {
            return 0;
        }
        decision->repaired = 1;
    }
    //@if objective
    evaluate_objective(controller, system->point->t, system->point->x);
    //@end
    //@if !weight_start
    if (!controller->memory.started) {
        minimise_potential(controller, settings, barrier, system);
    }
    //@end
    int regularised = assemble_system(controller, settings, barrier, DIAGONAL_FLOOR, system);
    add_motion(controller, settings, barrier, system);
    regularised |= solve_system(&controller->work, system);
    decision->regularised = (unsigned char)regularised;
    return 1;
}

/* If a limit would cut a weight's step short under u, the condition counted on a change that will
 * not happen. Then every weight's rate is fixed at what will happen, and this returns 1. */
static int fix_limited_rates(ccbf_work *work, const filter_settings *settings, const real u[NU]) {
    int limited = 0;
    for (int i = 0; i < NC; i++) {
        if (work->role[i] == HARD && !is_negligible(&work->rows[i])) {
            const real unlimited = euler_weight(&work->rows[i], u);
            limited |= next_weight(settings, &work->rows[i], unlimited) != unlimited;
        }
    }
    for (int i = 0; i < NC && limited; i++) {
        ccbf_row *row = &work->rows[i];
        const real change = next_weight(settings, row, euler_weight(row, u)) - row->w;
        clear(row->weight_rate, sizeof row->weight_rate);
        row->weight_rate[0] = change / CCBF_PERIOD;
    }
    return limited;
}

/* How far b, which uses the filtered rates, overstates what the best input can do. */
static real filter_error(const input_limits *limits, const real expected[1 + NU],
                         const real condition[1 + NU]) {
    real error = expected[0] - condition[0];
    CCBF_UNROLLED
    for (int j = 0; j < NU; j++) {
        error += expected[1 + j] * (expected[1 + j] > 0 ? limits->high[j] : limits->low[j]) -
                 condition[1 + j] * (condition[1 + j] > 0 ? limits->high[j] : limits->low[j]);
    }
    return error;
}

/* Returns 0 if a value was not finite. */
static int filter_input(ccbf_controller *controller, const filter_settings *settings,
                        const row_summary *summary, const real nominal[NU],
                        filter_decision *decision) {
    ccbf_work *work = &controller->work;
    barrier_state barrier;
    newton_system system;
    real condition[1 + NU];
    //@if objective
    system.point = summary;
    //@end
    if (!begin_barrier(controller, settings, summary, &barrier)) {
        return 0;
    }
    /* While a row is negative, lowering its weight would raise H without moving the plant. */
    int adapting = summary->hard_h >= 0 &&
                   adapt_weights(controller, settings, &barrier, &system, decision) &&
                   form_condition(work, &barrier, condition);
    if (adapting) {
        choose_input(controller, settings, nominal, condition, decision);
        if (fix_limited_rates(work, settings, decision->u)) {
            adapting = form_condition(work, &barrier, condition);
            if (adapting) {
                choose_input(controller, settings, nominal, condition, decision);
            }
        }
    }
    if (!adapting) {
        for (int i = 0; i < NC; i++) {
            clear(work->rows[i].weight_rate, sizeof work->rows[i].weight_rate);
        }
        choose_input(controller, settings, nominal, barrier.held, decision);
    }
    decision->held = !adapting;
    decision->H = barrier.H;
    decision->b = barrier.b;
    decision->filter_error =
        filter_error(&settings->limits, barrier.expected, adapting ? condition : barrier.held);
    return 1;
}

/* One Euler step of the weights under the input that is applied, and one of their filters. */
static void advance_weights(ccbf_controller *controller, const filter_settings *settings,
                            const real u[NU]) {
    ccbf_memory *memory = &controller->memory;
    const real share = settings->filter_share;
    for (int i = 0; i < NC; i++) {
        const ccbf_row *row = &controller->work.rows[i];
        if (controller->work.role[i] != HARD) {
            memory->weight[i] = 0;
            clear(memory->filtered[i], sizeof memory->filtered[i]);
            continue;
        }
        memory->weight[i] = next_weight(settings, row, euler_weight(row, u));
        CCBF_UNROLLED
        for (int k = 0; k <= NU; k++) {
            const real filtered =
                memory->filtered[i][k] + share * (row->weight_rate[k] - memory->filtered[i][k]);
            /* Decay would end in subnormal numbers, which are slow on many processors. */
            memory->filtered[i][k] = fabs(filtered) > EPSILON * EPSILON ? filtered : 0;
        }
    }
    memory->started = 1;
}
