/* The many-row QP, part 4: the dual active-set method of Goldfarb and Idnani, and the solver. */

typedef struct {
    int hard_met;
    int soft_met;
    int iterations;
} qp_result;

/* One solve runs at most three dual phases and four primal ones. */
//@if joint_limits
enum { QP_ITERATION_LIMIT = 8 * QP_PHASE_LIMIT }; /* and one more to restore the limits */
//@else
enum { QP_ITERATION_LIMIT = 7 * QP_PHASE_LIMIT };
//@end

static int qp_all_hold(real rows[][1 + NU], int first, int end, const real u[NU]) {
    for (int i = first; i < end; i++) {
        if (!qp_holds(rows[i], u)) {
            return 0;
        }
    }
    return 1;
}

/* A broken bound, else the broken row that costs most to reach, else QP_NONE. */
static inline int qp_most_broken(const qp_problem *problem, int count, const real u[NU]) {
    const input_limits *limits = problem->limits;
    CCBF_UNROLLED
    for (int j = 0; j < NU; j++) {
        if (!(u[j] >= limits->low[j] && u[j] <= limits->high[j])) {
            return 2 * j + (u[j] > limits->high[j]);
        }
    }
    int worst = QP_NONE;
    real largest = 0.0;
    for (int i = 0; i < count; i++) {
        const real *row = problem->rows[i];
        if (!qp_holds(row, u)) {
            const real value = value_at(row, u);
            real reach = 0.0;
            CCBF_UNROLLED
            for (int j = 0; j < NU; j++) {
                reach += row[1 + j] * row[1 + j] / limits->cost[j];
            }
            const real distance = value * value / (reach + qp_underflow());
            if (worst == QP_NONE || distance > largest) {
                largest = distance;
                worst = QP_BOUNDS + i;
            }
        }
    }
    return worst;
}

/* Holds a broken constraint, first releasing each held one whose multiplier falls to zero on the
 * way. Returns 0 if the constraint cannot be reached, or if the iterations pass `deadline`. */
static inline int qp_enter(qp_problem *problem, qp_basis *basis, real multiplier[NU], int id,
                           real shortfall, int deadline) {
    real gained = 0.0;
    while (problem->iterations < deadline) {
        const int count = basis->count;
        if (count < 0 || count > NU) {
            return 0; /* cannot happen, but shows static analysers that the indices are in range */
        }
        real slope[NU];
        const int steepest = qp_slopes(problem, basis, id, count, slope);
        real rate = 0.0; /* the shortfall falls by rate * scale for each unit of multiplier */
        real scale = 0.0;
        real length = 0.0;
        problem->iterations++;
        if (steepest != QP_NONE) {
            scale = slope[steepest];
            for (int k = count; k < NU; k++) {
                rate += basis->weight[k] * slope[k] * (slope[k] / scale);
            }
            length = shortfall / scale / rate;
        }
        int leaving = QP_NONE;
        for (int k = 0; k < count; k++) {
            const int unlimited = steepest == QP_NONE && leaving == QP_NONE;
            if (slope[k] > 0.0 && (unlimited || multiplier[k] < length * slope[k])) {
                length = multiplier[k] / slope[k];
                leaving = k;
            }
        }
        for (int k = 0; k < count; k++) {
            multiplier[k] -= length * slope[k];
        }
        gained += length;
        if (leaving == QP_NONE) {
            if (steepest != QP_NONE) {
                multiplier[count] = gained;
                qp_hold_along(basis, id, slope, steepest);
            }
            return steepest != QP_NONE;
        }
        shortfall -= length * rate * scale;
        for (int k = 1; k < NU; k++) {
            multiplier[k - 1] = multiplier[k > leaving ? k : k - 1];
        }
        qp_rebuild(problem, basis, count, leaving);
        if (basis->count != count - 1) {
            return 0;
        }
    }
    return 0;
}

/* Moves u to the point nearest the target on the held constraints. It works from their present
 * slacks, so earlier rounding errors are corrected instead of carried along. */
static inline void qp_settle(const qp_problem *problem, const qp_basis *basis,
                             const real target[NU], real u[NU]) {
    real move[NU] = {0};
    qp_add_free_move(problem, basis, target, u, move);
    for (int k = 0; k < basis->count; k++) {
        qp_add_scaled(move, -qp_slack(problem, basis->held[k], u), basis->direction[k]);
    }
    qp_add_scaled(u, 1.0, move);
    for (int k = 0; k < basis->count; k++) {
        qp_snap(problem->limits, basis->held[k], u);
    }
}

/* Finds the u nearest the target within the box and the first `count` rows. Returns 1 only after
 * checking all of them at that u; otherwise u is of no use. */
static int qp_project(qp_problem *problem, qp_basis *basis, int count, const real target[NU],
                      real u[NU]) {
    const int deadline = problem->iterations + QP_PHASE_LIMIT;
    real multiplier[NU] = {0};
    qp_start(problem, target, u);
    int broken = qp_most_broken(problem, count, u);
    if (broken == QP_NONE) {
        return 1;
    }
    qp_clear(problem->limits, basis);
    for (int j = 0; j < NU; j++) {
        if (u[j] != target[j] && problem->limits->low[j] < problem->limits->high[j]) {
            multiplier[basis->count] = problem->limits->cost[j] * fabs(u[j] - target[j]);
            qp_hold(problem, basis, 2 * j + (u[j] < target[j]));
        }
    }
    while (broken != QP_NONE && problem->iterations < deadline) {
        if (broken >= QP_BOUNDS) {
            qp_track_size(problem, u);
        }
        if (qp_is_held(basis, broken)) {
            problem->iterations++; /* only rounding broke it, and settling again mends that */
        } else if (!qp_enter(problem, basis, multiplier, broken, -qp_slack(problem, broken, u),
                             deadline)) {
            return 0;
        }
        qp_settle(problem, basis, target, u);
        broken = qp_most_broken(problem, count, u);
    }
    return broken == QP_NONE;
}

/* The best input when the rows cannot all be met with a margin. */
static void qp_compromise(qp_problem *problem, qp_basis *basis, int hard_count, int count,
                          const real nominal[NU], real u[NU]) {
    const int has_soft = hard_count < count;
    if (!has_soft || !qp_project(problem, basis, hard_count, nominal, u)) {
        //@if joint_limits
        const int first = problem->limits->count;
        qp_start(problem, problem->limits->inside, u);
        //@else
        const int first = 0;
        qp_start(problem, nominal, u);
        //@end
        if (!qp_relax(problem, basis, first, hard_count, nominal, u)) {
            return;
        }
    }
    real hard_only[NU];
    real relaxed[NU];
    qp_copy(hard_only, u);
    if (has_soft) {
        (void)qp_relax(problem, basis, hard_count, count, nominal, u);
    }
    /* Sliding along a hard row can use up its margin, and a projection restores it. Where there is
     * no room for that, meeting the hard rows matters more than the soft ones. */
    qp_copy(relaxed, u);
    if (!qp_project(problem, basis, hard_count, relaxed, u)) {
        qp_copy(u, qp_all_hold(problem->rows, 0, hard_count, hard_only) ? hard_only : relaxed);
    }
}

//@if joint_limits
/* Limits may leave no room at all, as an equation does, and then hold only to rounding. */
static int qp_nearly_holds(const real row[1 + NU], const real size[NU], const real u[NU]) {
    return value_at(row, u) >= -8.0 * qp_margin(row, size);
}

/* Whatever has become of the other rows, the limits' own must hold. */
static void qp_restore_limits(qp_problem *problem, qp_basis *basis, real u[NU]) {
    const input_limits *limits = problem->limits;
    real relaxed[NU];
    qp_copy(relaxed, u);
    for (int i = 0; i < limits->count; i++) {
        if (!qp_nearly_holds(limits->rows[i], problem->size, u)) {
            if (!qp_project(problem, basis, limits->count, relaxed, u)) {
                qp_copy(u, limits->inside);
            }
            return;
        }
    }
}

/* The limits' rows count as part of the box in what follows. */
//@end
/* Minimises sum cost_j (u_j - nominal_j)^2 within the box, the hard rows [0, hard_count) and the
 * soft rows [hard_count, count). If the hard rows cannot be met, u has their least sum of squared
 * violations and the soft rows are ignored; otherwise the same goes for the soft rows, within the
 * hard ones. Ties go to the u nearest the nominal, which must be finite. u is always in the box. */
static qp_result solve_many(const input_limits *limits, const real nominal[NU], real rows[][1 + NU],
                            int hard_count, int count, real u[NU]) {
    //@if joint_limits
    const int first = limits->count;
    for (int i = 0; i < count; i++) {
        for (int k = 0; k <= NU; k++) {
            limits->rows[first + i][k] = rows[i][k];
        }
    }
    rows = limits->rows;
    hard_count += first;
    count += first;
    //@else
    const int first = 0;
    //@end
    qp_problem problem = {limits, rows, {0}, 0};
    qp_basis basis;
    qp_result result = {1, 1, 0};
    if (!qp_project(&problem, &basis, count, nominal, u)) {
        qp_compromise(&problem, &basis, hard_count, count, nominal, u);
        //@if joint_limits
        qp_restore_limits(&problem, &basis, u);
        //@end
        result.hard_met = qp_all_hold(rows, first, hard_count, u);
        result.soft_met = qp_all_hold(rows, hard_count, count, u);
    }
    result.iterations = problem.iterations;
    return result;
}
