/* The many-row QP, part 3: rows that cannot all be met. These phases are primal, so u stays within
 * the box and the rows that must hold wherever the iteration limit stops them. */

enum { QP_IDLE_LIMIT = 2 * NU + 2 }; /* successive releases that may fail to move u */

/* Follows a move for `length`, or up to the first constraint before `end` that blocks it, which is
 * then held. Returns whether one did. One that depends on those held can only seem to block. */
static int qp_advance(qp_problem *problem, qp_basis *basis, int end, const real move[NU],
                      real length, real u[NU]) {
    int blocker = QP_NONE;
    for (int id = 0; id < end; id++) {
        real storage[1 + NU];
        real slope[NU];
        const real fall = -qp_slope(&qp_inequality_of(problem, id, storage)[1], move);
        const real slack = qp_slack(problem, id, u);
        const real room = slack > 0.0 ? slack : 0.0;
        if (room < length * fall && qp_sure_slopes(problem, basis, id, slope) != QP_NONE) {
            length = room / fall;
            blocker = id;
        }
    }
    for (int j = 0; j < NU; j++) {
        const real next = u[j] + length * move[j];
        if (isfinite(next)) {
            u[j] = clamp(next, problem->limits->low[j], problem->limits->high[j]);
        }
    }
    qp_snap(problem->limits, blocker, u);
    qp_track_size(problem, u);
    if (blocker != QP_NONE) {
        qp_hold_cleanly(problem, basis, blocker);
    }
    return blocker != QP_NONE;
}

/* The slot of a held constraint that the penalty would fall by leaving: one of the first `fixed`,
 * or a penalised row on its boundary. Constraints take turns in order of number, starting after
 * `previous`, so one that blocks again at once cannot starve the rest. */
static int qp_penalty_release(const qp_problem *problem, const qp_basis *basis, int fixed,
                              qp_span span, const real u[NU], int previous) {
    int slot = QP_NONE;
    int soonest = 2 * span.end;
    for (int k = 0; k < basis->count; k++) {
        const int id = basis->held[k];
        const int turn = id > previous ? id : id + span.end;
        if (turn < soonest && (k < fixed || !qp_violated(problem, id, u, QP_STRICTLY)) &&
            qp_descends(problem, span, u, basis->direction[k])) {
            slot = k;
            soonest = turn;
        }
    }
    return slot;
}

static int qp_moved(const qp_problem *problem, const real from[NU], const real to[NU],
                    real roundings) {
    for (int j = 0; j < NU; j++) {
        if (fabs(to[j] - from[j]) > roundings * EPSILON * problem->size[j]) {
            return 1;
        }
    }
    return 0;
}

/* Minimises the sum of squared violations by Newton's method. */
static void qp_minimise_penalty(qp_problem *problem, qp_basis *basis, qp_span span, real u[NU]) {
    int stalled = 0; /* the last move was lost in rounding */
    int released = QP_NONE;
    int idle_releases = 0;
    qp_clear(problem->limits, basis);
    for (int iteration = 0; iteration < QP_PHASE_LIMIT; iteration++) {
        const int fixed = basis->count;
        qp_strictness how = QP_OR_TOUCHING;
        real move[NU] = {0};
        problem->iterations++;
        qp_hold_violated(problem, basis, span, u, how);
        if (stalled || !qp_least_squares(problem, basis, fixed, span, u, move)) {
            const int slot = qp_penalty_release(problem, basis, fixed, span, u, released);
            if (slot == QP_NONE || ++idle_releases > QP_IDLE_LIMIT) {
                return;
            }
            released = basis->held[slot];
            if (slot < fixed) {
                qp_rebuild(problem, basis, fixed, slot);
                stalled = 0;
                continue;
            }
            /* Least squares would lift a large row off its boundary by less than rounding. */
            qp_copy(move, basis->direction[slot]);
            how = QP_STRICTLY;
        }
        const real length = qp_line_search(problem, span, u, move, how);
        real before[NU];
        qp_copy(before, u);
        qp_rebuild(problem, basis, fixed, QP_NONE);
        const int blocked = qp_advance(problem, basis, span.first, move, length, u);
        stalled = !blocked && !qp_moved(problem, before, u, 2.0);
        idle_releases = qp_moved(problem, before, u, 64.0) ? 0 : idle_releases;
    }
}

/* Every least-violating input gives the violated rows the same values, so this holds those rows
 * where they are and moves as near to the nominal as the other constraints allow. A row
 * whose violation may be only rounding is just kept from getting worse. */
static void qp_approach(qp_problem *problem, qp_basis *basis, qp_span span, const real nominal[NU],
                        real u[NU]) {
    qp_clear(problem->limits, basis);
    qp_hold_violated(problem, basis, span, u, QP_BEYOND_DOUBT);
    const int locked = basis->count;
    for (int iteration = 0; iteration < QP_PHASE_LIMIT; iteration++) {
        real move[NU] = {0};
        problem->iterations++;
        qp_add_free_move(problem, basis, nominal, u, move);
        if (qp_advance(problem, basis, span.end, move, 1.0, u)) {
            continue;
        }
        real pull[NU];
        for (int j = 0; j < NU; j++) {
            pull[j] = problem->limits->cost[j] * qp_denoise(nominal[j] - u[j], problem->size[j]);
        }
        int slot = QP_NONE;
        for (int k = locked; k < basis->count; k++) {
            if (qp_slope(pull, basis->direction[k]) > 0.0 &&
                (slot == QP_NONE || basis->held[k] < basis->held[slot])) {
                slot = k;
            }
        }
        if (slot == QP_NONE) {
            return;
        }
        qp_rebuild(problem, basis, basis->count, slot);
    }
}

/* From a u that meets the rows before `first`, finds the input that keeps them and violates rows
 * [first, end) least. Returns whether those too are met, to rounding. */
static int qp_relax(qp_problem *problem, qp_basis *basis, int first, int end,
                    const real nominal[NU], real u[NU]) {
    const qp_span span = {QP_BOUNDS + first, QP_BOUNDS + end};
    qp_minimise_penalty(problem, basis, span, u);
    qp_approach(problem, basis, span, nominal, u);
    for (int id = span.first; id < span.end; id++) {
        if (qp_violated(problem, id, u, QP_STRICTLY)) {
            return 0;
        }
    }
    return 1;
}
