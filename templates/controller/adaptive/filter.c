/* ---- The filter: one condition, with weights that adapt to keep it satisfiable ---- */

/* The condition is linear in the weights' rate, which holds only for a step of modest size. */
static const real LARGEST_WEIGHT_CHANGE = 0.25;

static CCBF_INLINED real next_weight(const filter_settings *settings, real w, real unlimited) {
    const real reach = LARGEST_WEIGHT_CHANGE * w;
    return allowed_weight(settings, clamp(unlimited, w - reach, w + reach));
}

static CCBF_INLINED real euler_weight(real w, const real rate[1 + NU], const real u[NU]) {
    return w + CCBF_PERIOD * value_at(rate, u);
}

/* The condition H' + alpha >= 0 with the weights moving at mu + nu u. Returns whether it is finite.
 */
static CCBF_INLINED int form_condition(const ccbf_work *work, const barrier_state *barrier,
                                       real condition[1 + NU]) {
    real sums[1 + NU], total = 0.0;
    CCBF_UNROLLED
    for (int k = 0; k <= NU; k++) {
        sums[k] = barrier->held[k];
    }
    for (int n = 0; n < work->near_count; n++) {
        const ccbf_row *row = &work->rows[work->near_rows[n]];
        const real H_w = -phi_of(row).w;
        CCBF_UNROLLED
        for (int k = 0; k <= NU; k++) {
            sums[k] += H_w * row->weight_rate[k];
        }
    }
    CCBF_UNROLLED
    for (int k = 0; k <= NU; k++) {
        condition[k] = sums[k];
        total += sums[k];
    }
    return poison(total) == 0.0;
}

/* Sets mu and nu. Returns 0 if the weights cannot adapt. */
static int adapt_weights(ccbf_controller *controller, const filter_settings *settings,
                         barrier_state *barrier, newton_system *system, filter_decision *decision) {
    if (barrier->b >= 0.0) {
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
        descend_to_minimiser(controller, settings, barrier, system);
    }
    //@end
    int regularised = assemble_system(controller, settings, barrier, 1, DIAGONAL_FLOOR, system);
    regularised |= solve_system(&controller->work, system);
    decision->regularised = (unsigned char)regularised;
    return 1;
}

/* If a limit would cut a weight's step short under u, the condition counted on a change that will
 * not happen. Then every weight's rate is fixed at what will happen, and this returns 1. */
static int fix_limited_rates(ccbf_work *work, const filter_settings *settings, const real u[NU]) {
    int limited = 0;
    for (int n = 0; n < work->near_count; n++) {
        const ccbf_row *row = &work->rows[work->near_rows[n]];
        const real unlimited = euler_weight(row->w, row->weight_rate, u);
        limited |= next_weight(settings, row->w, unlimited) != unlimited;
    }
    for (int n = 0; n < work->near_count && limited; n++) {
        ccbf_row *row = &work->rows[work->near_rows[n]];
        const real change =
            next_weight(settings, row->w, euler_weight(row->w, row->weight_rate, u)) - row->w;
        clear(row->weight_rate, sizeof row->weight_rate);
        row->weight_rate[0] = change / CCBF_PERIOD;
    }
    return limited;
}

//@if !joint_limits
/* How far b, which uses the filtered rates, overstates what the best input can do. */
static real filter_error(const input_limits *limits, const real expected[1 + NU],
                         const real condition[1 + NU]) {
    real error = expected[0] - condition[0];
    CCBF_UNROLLED
    for (int j = 0; j < NU; j++) {
        error += expected[1 + j] * (expected[1 + j] > 0.0 ? limits->high[j] : limits->low[j]) -
                 condition[1 + j] * (condition[1 + j] > 0.0 ? limits->high[j] : limits->low[j]);
    }
    return error;
}

//@end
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
    if (!first_barrier_value(controller, settings, summary, &barrier)) {
        return 0;
    }
    /* While a row is negative, lowering its weight would raise H without moving the plant. */
    int adapting = summary->hard_h >= 0.0 &&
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
        for (int n = 0; n < work->near_count; n++) {
            clear(work->rows[work->near_rows[n]].weight_rate, sizeof work->rows[0].weight_rate);
        }
        choose_input(controller, settings, nominal, barrier.held, decision);
    }
    decision->held = !adapting;
    decision->H = barrier.H;
    decision->b = barrier.b;
    //@if joint_limits
    decision->filter_error = value_at(barrier.expected, barrier.best) -
                             value_at(adapting ? condition : barrier.held, barrier.best);
    //@else
    decision->filter_error =
        filter_error(&settings->limits, barrier.expected, adapting ? condition : barrier.held);
    //@end
    return 1;
}

typedef struct {
    real from, to;       /* one Euler step of a weight */
    real intake[1 + NU]; /* what the filters take in of its rate */
} weight_move;

static CCBF_INLINED weight_move plan_move(const filter_settings *settings, real w,
                                          const real rate[1 + NU], const real u[NU]) {
    /* `tiny` stops a decay short of the subnormal numbers, which are slow on many processors. */
    const real tiny = EPSILON * EPSILON * EPSILON;
    weight_move move;
    move.from = w;
    move.to = next_weight(settings, w, euler_weight(w, rate, u));
    CCBF_UNROLLED
    for (int k = 0; k <= NU; k++) {
        move.intake[k] = settings->filter_share * (rate[k] + tiny);
    }
    return move;
}

static CCBF_INLINED void make_move(const weight_move *move, real kept_share, real *weight,
                                   real filtered[1 + NU]) {
    *weight = move->to;
    CCBF_UNROLLED
    for (int k = 0; k <= NU; k++) {
        filtered[k] = kept_share * filtered[k] + move->intake[k];
    }
}

//@if far_rows
/* For a DISTANT row, Phi is the weight's own cost and the barriers on its bounds. */
static CCBF_INLINED weight_move plan_lone_move(const filter_settings *settings, const ccbf_row *row,
                                               int held, const real u[NU]) {
    real rate[1 + NU] = {0}, gradient;
    if (!held) {
        const real inverse = -1.0 / convex_part(settings, row, &gradient);
        start_sides(settings, row, gradient, rate);
        //@if weights_vary
        for (int k = 0; k <= NU; k++) {
            rate[k] = poison(inverse * rate[k]) == 0.0 ? inverse * rate[k] : 0.0;
        }
        //@else
        rate[0] *= inverse;
        //@end
    }
    return plan_move(settings, row->w, rate, u);
}

//@end
/* Moves the weights under the input that is applied. */
static void advance_weights(ccbf_controller *controller, const filter_settings *settings,
                            const real u[NU]) {
    ccbf_memory *memory = &controller->memory;
    const real kept_share = 1.0 - settings->filter_share;
    //@if far_rows
    weight_move lone = {0.0, 0.0, {0}};
    //@end
    for (int i = 0; i < NC; i++) {
        const ccbf_row *row = &controller->work.rows[i];
        const int role = controller->work.role[i];
        //@if far_rows
        if (role == DISTANT) {
            //@if own_weights
            lone = plan_lone_move(settings, row, controller->info.held, u);
            //@else
            /* Rows that have always been distant have one weight, and so one move. */
            if (row->w != lone.from) {
                lone = plan_lone_move(settings, row, controller->info.held, u);
            }
            //@end
            make_move(&lone, kept_share, &memory->weight[i], memory->filtered[i]);
            continue;
        }
        //@end
        if (role == HARD) {
            const weight_move move = plan_move(settings, row->w, row->weight_rate, u);
            make_move(&move, kept_share, &memory->weight[i], memory->filtered[i]);
        } else {
            memory->weight[i] = 0.0;
            clear(memory->filtered[i], sizeof memory->filtered[i]);
        }
    }
    memory->started = 1;
}
