/* The many-row QP, part 2: the penalty, a sum of squared violations, and moves that lower it. */

enum { QP_SEARCH_LIMIT = 32 }; /* passes over the rows in one line search */

/* Constraints before `first` must hold; the rows from there to before `end` are penalised. */
typedef struct {
    int first, end;
} qp_span;

/* What counts as violated: a slack below this many times the row's rounding noise. */
typedef enum { QP_OR_TOUCHING = 1, QP_STRICTLY = -3, QP_BEYOND_DOUBT = -256 } qp_strictness;

static real qp_noise(const qp_problem *problem, int id) {
    return qp_margin(problem->rows[id - QP_BOUNDS], problem->size);
}

static int qp_violated(const qp_problem *problem, int id, const real u[NU], qp_strictness how) {
    return qp_slack(problem, id, u) < (real)how * qp_noise(problem, id);
}

/* Holds a constraint, then takes out of each direction what cancellation has left in it along the
 * held ones. Such a remainder would make a row parallel to a held one look independent. */
static void qp_hold_cleanly(const qp_problem *problem, qp_basis *basis, int id) {
    qp_hold(problem, basis, id);
    for (int i = 0; i < NU && i < basis->count; i++) {
        real slope[NU];
        (void)qp_slopes(problem, basis, basis->held[i], 0, slope);
        for (int k = 0; k < NU; k++) {
            for (int j = 0; j < NU && k != i && slope[k] != 0.0; j++) {
                basis->direction[k][j] =
                    qp_difference(basis->direction[k][j], slope[k] * basis->direction[i][j]);
            }
        }
    }
}

/* Like qp_slopes, but allows for the error of the directions themselves: a constraint that is a
 * combination of held ones inherits the rounding error of each of them. */
static int qp_sure_slopes(const qp_problem *problem, const qp_basis *basis, int id,
                          real slope[NU]) {
    real inherited[NU] = {0};
    (void)qp_slopes(problem, basis, id, 0, slope);
    for (int k = 0; k < NU && k < basis->count; k++) {
        real storage[1 + NU];
        const real *gain = &qp_inequality_of(problem, basis->held[k], storage)[1];
        for (int j = 0; j < NU; j++) {
            inherited[j] += fabs(slope[k] * gain[j]);
        }
    }
    int steepest = QP_NONE;
    real largest = 0.0;
    for (int k = 0; k < NU; k++) {
        real magnitude = 0.0;
        for (int j = 0; j < NU; j++) {
            magnitude += inherited[j] * fabs(basis->direction[k][j]);
        }
        slope[k] = qp_denoise(slope[k], magnitude);
        if (k >= basis->count && fabs(slope[k]) > largest) {
            largest = fabs(slope[k]);
            steepest = k;
        }
    }
    return steepest;
}

/* Holds rows that span the violated ones. Taking the steepest first keeps the rounding error of
 * large rows from drowning small ones. */
static void qp_hold_violated(const qp_problem *problem, qp_basis *basis, qp_span span,
                             const real u[NU], qp_strictness how) {
    for (int slot = basis->count; slot < NU; slot++) {
        int chosen = QP_NONE;
        real largest = 0.0;
        for (int id = span.first; id < span.end; id++) {
            if (qp_violated(problem, id, u, how) && !qp_is_held(basis, id)) {
                real slope[NU];
                const int steepest = qp_sure_slopes(problem, basis, id, slope);
                if (steepest != QP_NONE && fabs(slope[steepest]) > largest) {
                    largest = fabs(slope[steepest]);
                    chosen = id;
                }
            }
        }
        if (chosen == QP_NONE) {
            return;
        }
        qp_hold_cleanly(problem, basis, chosen);
    }
}

/* Whether the violated rows gain more along a direction than rounding could account for. */
static int qp_descends(const qp_problem *problem, qp_span span, const real u[NU],
                       const real direction[NU]) {
    real worst_case = 0.0;
    for (int id = span.first; id < span.end; id++) {
        if (qp_violated(problem, id, u, QP_STRICTLY)) {
            const real slope = qp_slope(&problem->rows[id - QP_BOUNDS][1], direction);
            worst_case += slope * qp_slack(problem, id, u) + fabs(slope) * qp_noise(problem, id);
        }
    }
    return worst_case < 0.0;
}

/* Solves a positive definite system in the unknowns [first, end), in place. */
static void qp_solve_definite(real matrix[NU][NU], real x[NU], int first, int end) {
    for (int k = first; k < end; k++) {
        for (int i = first; i < end; i++) {
            const real factor = i == k ? 0.0 : matrix[i][k] / matrix[k][k];
            qp_add_scaled(matrix[i], -factor, matrix[k]);
            x[i] -= factor * x[k];
        }
    }
    for (int k = first; k < end; k++) {
        x[k] /= matrix[k][k];
    }
}

/* Adds the least-squares move for the violated rows to `move`; returns 0 if it is mere rounding.
 * The unknowns are the changes in the rows held from slot `fixed` on. Those being the steepest,
 * the normal equations are well conditioned however the rows are scaled. */
static int qp_least_squares(const qp_problem *problem, const qp_basis *basis, int fixed,
                            qp_span span, const real u[NU], real move[NU]) {
    real matrix[NU][NU];
    real change[NU] = {0};
    real noise[NU] = {0};
    for (int k = 0; k < NU; k++) {
        for (int j = 0; j < NU; j++) {
            matrix[k][j] = 0.0;
        }
    }
    for (int id = span.first; id < span.end; id++) {
        if (qp_violated(problem, id, u, QP_OR_TOUCHING)) {
            const real slack = qp_slack(problem, id, u);
            const real slack_noise = qp_noise(problem, id);
            real slope[NU];
            (void)qp_sure_slopes(problem, basis, id, slope);
            for (int k = fixed; k < basis->count; k++) {
                qp_add_scaled(matrix[k], slope[k], slope);
                change[k] -= slope[k] * slack;
                noise[k] += fabs(slope[k]) * slack_noise;
            }
        }
    }
    int sloping = 0;
    int distant = 0;
    for (int k = fixed; k < basis->count; k++) {
        sloping |= fabs(change[k]) > 0.5 * noise[k];
    }
    qp_solve_definite(matrix, change, fixed, basis->count);
    for (int k = fixed; k < basis->count; k++) {
        distant |= fabs(change[k]) > 3.0 * qp_noise(problem, basis->held[k]);
        qp_add_scaled(move, change[k], basis->direction[k]);
    }
    return sloping && distant;
}

/* How far to follow a move. Rows violated at u count as squares all the way, which bounds the
 * penalty from above and makes its slope convex, so Newton's method descends onto the root. */
static real qp_line_search(const qp_problem *problem, qp_span span, const real u[NU],
                           const real move[NU], qp_strictness how) {
    real length = 0.0;
    for (int pass = 0; pass < QP_SEARCH_LIMIT; pass++) {
        real descent = 0.0;
        real curvature = 0.0;
        for (int id = span.first; id < span.end; id++) {
            const real slope = qp_slope(&problem->rows[id - QP_BOUNDS][1], move);
            const int violated = qp_violated(problem, id, u, how);
            real slack = qp_slack(problem, id, u);
            slack = violated || slack > 0.0 ? slack : 0.0;
            if (violated || slack + length * slope < 0.0) {
                /* A least-squares move has its minimum at 1, which summing would only blur. */
                descent += violated && how == QP_OR_TOUCHING ? slope * slope : -slack * slope;
                curvature += slope * slope;
            }
        }
        const real root = descent > 0.0 && curvature > 0.0 ? descent / curvature : 0.0;
        if (pass > 0 && !(root < length)) {
            break;
        }
        length = root;
    }
    return length;
}
