/* ---- Searches for weights: the repair of b >= 0, and the first step's minimiser ---- */

/* Each search evaluates the barrier at most this many times. */
//@if weight_start
enum { REPAIR_TRIALS = @{repair_trials} };
//@else
enum { REPAIR_TRIALS = @{repair_trials}, START_TRIALS = @{start_trials} };
//@end

/* A search keeps its direction in weight_rate[0]. Returns whether the barrier is finite there. */
static int move_weights(ccbf_controller *controller, const filter_settings *settings, real length,
                        barrier_state *barrier) {
    ccbf_work *work = &controller->work;
    for (int n = 0; n < work->near_count; n++) {
        ccbf_row *row = &work->rows[work->near_rows[n]];
        row->w = allowed_weight(settings, row->w + length * row->weight_rate[0]);
    }
    return evaluate_H_and_b(controller, settings, 0.0, barrier);
}

/* Steepest descent on b in the logarithms of the weights, long enough to take b as far below zero
 * as it is above. Returns 0 if b does not depend on the weights. */
static int aim_repair(ccbf_controller *controller, const filter_settings *settings,
                      const barrier_state *barrier) {
    ccbf_work *work = &controller->work;
    real steepness = 0.0;
    for (int n = 0; n < work->near_count; n++) {
        const int i = work->near_rows[n];
        ccbf_row *row = &work->rows[i];
        row->weight_rate[0] =
            -row->w * leverage_of(row, controller->memory.filtered[i], barrier).by_w[SUM_B];
        steepness += squared(row->weight_rate[0]);
    }
    const real length = (2.0 * barrier->b + 0.01 * fabs(barrier->alpha[0])) / steepness;
    if (!(length < LARGEST)) {
        return 0;
    }
    for (int n = 0; n < work->near_count; n++) {
        ccbf_row *row = &work->rows[work->near_rows[n]];
        const real aim = row->w * (1.0 + clamp(length * row->weight_rate[0], -0.5, 0.5));
        row->weight_rate[0] = clamp(aim - row->w, 0.5 * (settings->weight_min - row->w),
                                    0.5 * (settings->weight_max - row->w));
    }
    return 1;
}

/* Lowers b without making H negative, or lower if it already is. Returns whether b < 0; if not,
 * the weights are as they were. */
static CCBF_SELDOM int repair_weights(ccbf_controller *controller, const filter_settings *settings,
                                      barrier_state *barrier) {
    const real least_H = lesser(barrier->H, 0.0);
    real lowest = barrier->b, length = 1.0;
    for (int trial = 0; trial < REPAIR_TRIALS; trial++) {
        if (length == 1.0 && !aim_repair(controller, settings, barrier)) {
            break;
        }
        /* After a trial that failed, go back half the way. */
        const int finite =
            move_weights(controller, settings, length == 1.0 ? 1.0 : -length, barrier);
        if (!finite || barrier->H < least_H || barrier->b >= lowest) {
            length /= 2.0;
            continue;
        }
        if (barrier->b < 0.0) {
            return 1;
        }
        lowest = barrier->b;
        length = 1.0;
    }
    for (int i = 0; i < NC; i++) {
        controller->work.rows[i].w = present_weight(controller, settings, i);
    }
    (void)evaluate_H_and_b(controller, settings, 0.0, barrier);
    return 0;
}

//@if !weight_start
/* The Newton direction, shortened to stay inside the bounds. Returns its largest relative move,
 * which is not finite if the direction is not. */
static real aim_newton(ccbf_controller *controller, const filter_settings *settings,
                       const barrier_state *barrier, newton_system *system) {
    ccbf_work *work = &controller->work;
    (void)assemble_system(controller, settings, barrier, 0, DIAGONAL_FLOOR, system);
    (void)solve_system(work, system);
    real size = 0.0;
    for (int n = 0; n < work->near_count; n++) {
        const ccbf_row *row = &work->rows[work->near_rows[n]];
        const real move = row->weight_rate[0];
        const real bound = move < 0.0 ? settings->weight_min : settings->weight_max;
        size = greater(size, move / (bound - row->w));
    }
    for (int n = 0; n < work->near_count && size > 0.9; n++) {
        work->rows[work->near_rows[n]].weight_rate[0] *= 0.9 / size;
    }
    return size;
}

/* Damped Newton on Phi from weights with b < 0, which it keeps so, and H not negative. */
static CCBF_SELDOM void descend_to_minimiser(ccbf_controller *controller,
                                             const filter_settings *settings,
                                             barrier_state *barrier, newton_system *system) {
    const real least_H = lesser(barrier->H, 0.0);
    real lowest = potential_value(&controller->work, settings, barrier), length = 1.0;
    for (int trial = 0; trial <= START_TRIALS; trial++) {
        const int last = trial == START_TRIALS;
        if (length == 1.0) {
            const real size = last ? 0.0 : aim_newton(controller, settings, barrier, system);
            if (!(size > sqrt(EPSILON) && size < LARGEST)) {
                break;
            }
        }
        /* After a trial that failed, go back half the way, or all of it at the end. */
        const real move = length == 1.0 ? 1.0 : last ? -2.0 * length : -length;
        const int finite = move_weights(controller, settings, move, barrier);
        //@if objective
        evaluate_objective(controller, system->point->t, system->point->x);
        //@end
        const real value = finite && barrier->b < 0.0 && barrier->H >= least_H
                               ? potential_value(&controller->work, settings, barrier)
                               : LARGEST;
        length = value <= lowest ? 1.0 : length / 2.0;
        lowest = value <= lowest ? value : lowest;
    }
}

//@end
