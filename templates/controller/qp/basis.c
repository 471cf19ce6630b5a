/* The many-row QP, part 1: evaluating rows, and the directions that a working set leaves free. */

/* Constraints are numbered: input j has bounds 2 j (low) and 2 j + 1 (high), then come the rows. */
enum { QP_NONE = -1, QP_BOUNDS = 2 * NU, QP_PHASE_LIMIT = 32 + 16 * NU + 2 * QP_ROWS };

typedef struct {
    const input_limits *limits;
    real (*rows)[1 + NU];
    real size[NU]; /* the largest |u_j| so far, which sets the rounding error in u_j */
    int iterations;
} qp_problem;

/* For k < count, direction k raises constraint held[k] by one and leaves the other held ones alone.
 * The remaining, free, directions change no held constraint. Each is orthogonal to every other
 * direction in the metric of the cost, and has squared length 1 / weight there. */
typedef struct {
    int count;
    int held[NU];
    real direction[NU][NU];
    real weight[NU];
} qp_basis;

static inline void qp_copy(real to[NU], const real from[NU]) {
    for (int j = 0; j < NU; j++) {
        to[j] = from[j];
    }
}

static inline void qp_add_scaled(real to[NU], real factor, const real from[NU]) {
    CCBF_UNROLLED
    for (int j = 0; j < NU; j++) {
        to[j] += factor * from[j];
    }
}

/* Exceeds all that underflow can take from a row's value, even with subnormals flushed to zero. */
static inline real qp_underflow(void) {
    return EPSILON * EPSILON * EPSILON * EPSILON * EPSILON;
}

/* How far inside a row to aim: over twice the worst rounding error of value_at. */
static inline real qp_margin(const real row[1 + NU], const real size[NU]) {
    real magnitude = fabs(row[0]);
    CCBF_UNROLLED
    for (int j = 0; j < NU; j++) {
        magnitude += fabs(row[1 + j] * size[j]);
    }
    return (real)(NU + 3) * EPSILON * magnitude + qp_underflow();
}

/* Proves a row's sign near zero by recovering the rounding error of each product and sum. */
static int qp_holds_exactly(const real row[1 + NU], const real u[NU]) {
    real sum = row[0];
    real error = 0.0;
    real doubt = 0.0;
    for (int j = 0; j < NU; j++) {
        const real product = row[1 + j] * u[j];
        const real product_error = fma(row[1 + j], u[j], -product);
        const real next = sum + product;
        const real added = next - sum;
        const real sum_error = (sum - (next - added)) + (product - added);
        sum = next;
        error += product_error + sum_error;
        doubt += (real)(NU + 3) * EPSILON * (fabs(product_error) + fabs(sum_error));
        if (row[1 + j] != 0.0 && u[j] != 0.0 &&
            fabs(product) * EPSILON * EPSILON < qp_underflow()) {
            doubt += qp_underflow();
        }
    }
    return sum + error >= doubt;
}

/* True only if the row is >= 0 both as computed and in exact arithmetic. Overflow gives false. */
static inline int qp_holds(const real row[1 + NU], const real u[NU]) {
    const real value = value_at(row, u);
    return value >= 0.0 && (value > 0.5 * qp_margin(row, u) || qp_holds_exactly(row, u));
}

/* A sum that cancels down to its rounding error counts as zero. This reveals dependent rows by a
 * test that no scaling of rows, inputs or costs affects. */
static inline real qp_denoise(real sum, real magnitude) {
    const real roundings = sizeof(real) > sizeof(float) ? 512.0 : 64.0; /* float has few to spare */
    return fabs(sum) < roundings * EPSILON * magnitude ? 0.0 : sum;
}

static inline real qp_difference(real a, real b) {
    return qp_denoise(a - b, fabs(a));
}

static inline real qp_slope(const real gain[NU], const real direction[NU]) {
    real sum = 0.0;
    real magnitude = 0.0;
    CCBF_UNROLLED
    for (int j = 0; j < NU; j++) {
        sum += gain[j] * direction[j];
        magnitude += fabs(gain[j] * direction[j]);
    }
    return qp_denoise(sum, magnitude);
}

/* Any constraint as an inequality; a bound is built in `storage`. */
static inline const real *qp_inequality_of(const qp_problem *problem, int id,
                                           real storage[1 + NU]) {
    if (id >= QP_BOUNDS) {
        return problem->rows[id - QP_BOUNDS];
    }
    const int input = id / 2;
    for (int j = 0; j < NU; j++) {
        storage[1 + j] = j != input ? 0.0 : id % 2 ? -1.0 : 1.0;
    }
    storage[0] = id % 2 ? problem->limits->high[input] : -problem->limits->low[input];
    return storage;
}

/* How far u is inside a constraint, less the margin. Bounds can be met exactly and need none. */
static inline real qp_slack(const qp_problem *problem, int id, const real u[NU]) {
    real storage[1 + NU];
    const real *row = qp_inequality_of(problem, id, storage);
    return value_at(row, u) - (id >= QP_BOUNDS ? qp_margin(row, problem->size) : 0.0);
}

/* Finds a constraint's slope along each direction from `first` on, and returns the steepest of
 * those directions, or QP_NONE if none changes the constraint. */
static inline int qp_slopes(const qp_problem *problem, const qp_basis *basis, int id, int first,
                            real slope[NU]) {
    real storage[1 + NU];
    const real *gain = &qp_inequality_of(problem, id, storage)[1];
    int steepest = QP_NONE;
    real largest = 0.0;
    CCBF_UNROLLED
    for (int k = 0; k < NU; k++) {
        slope[k] = qp_slope(gain, basis->direction[k]);
        if (k >= first && fabs(slope[k]) > largest) {
            largest = fabs(slope[k]);
            steepest = k;
        }
    }
    return steepest;
}

static inline int qp_is_held(const qp_basis *basis, int id) {
    for (int k = 0; k < basis->count; k++) {
        if (basis->held[k] == id) {
            return 1;
        }
    }
    return 0;
}

/* A plane rotation without square roots. `pivot` is the shortest move so far that raises some row
 * by one, and direction k raises that row by `slope`. Returns the pivot's new weight. */
static inline real qp_rotate(qp_basis *basis, int k, real slope, real pivot[NU], real weight) {
    const real total = weight + basis->weight[k] * slope * slope;
    const real kept = weight / total;
    const real taken = basis->weight[k] * slope / total;
    CCBF_UNROLLED
    for (int j = 0; j < NU; j++) {
        const real old = basis->direction[k][j];
        basis->direction[k][j] = qp_difference(old, slope * pivot[j]);
        pivot[j] = qp_difference(kept * pivot[j], -taken * old);
    }
    basis->weight[k] *= kept;
    return total;
}

/* Holds a constraint, given what qp_slopes found for it among the free directions. */
static inline void qp_hold_along(qp_basis *basis, int id, real slope[NU], int steepest) {
    const int slot = basis->count;
    /* Slopes relative to the steepest can be squared whatever the scale of the row. */
    const real scale = 1.0 / slope[steepest];
    real weight = basis->weight[steepest];
    real pivot[NU];
    qp_copy(pivot, basis->direction[steepest]);
    qp_copy(basis->direction[steepest], basis->direction[slot]);
    basis->weight[steepest] = basis->weight[slot];
    slope[steepest] = slope[slot];
    for (int k = slot + 1; k < NU; k++) {
        if (slope[k] != 0.0) {
            weight = qp_rotate(basis, k, slope[k] * scale, pivot, weight);
        }
    }
    for (int j = 0; j < NU; j++) {
        pivot[j] *= scale;
        basis->direction[slot][j] = pivot[j];
        for (int k = 0; k < NU - 1 && k < slot; k++) {
            basis->direction[k][j] = qp_difference(basis->direction[k][j], slope[k] * pivot[j]);
        }
    }
    basis->held[slot] = id;
    basis->count++;
}

/* Holds a constraint unless it depends on those already held. */
static void qp_hold(const qp_problem *problem, qp_basis *basis, int id) {
    real slope[NU];
    const int steepest = qp_slopes(problem, basis, id, basis->count, slope);
    if (steepest != QP_NONE) {
        qp_hold_along(basis, id, slope, steepest);
    }
}

/* Frees every input that can move. One with low == high gets a zero direction. */
static inline void qp_clear(const input_limits *limits, qp_basis *basis) {
    basis->count = 0;
    CCBF_UNROLLED
    for (int k = 0; k < NU; k++) {
        for (int j = 0; j < NU; j++) {
            basis->direction[k][j] = 0.0;
        }
        basis->direction[k][k] = limits->low[k] < limits->high[k] ? 1.0 : 0.0;
        basis->weight[k] = 1.0 / limits->cost[k];
    }
}

/* Keeps the first `count` held constraints but for the one in slot `released`. Starting afresh
 * stops the error of an ill-conditioned working set from outliving it. */
static void qp_rebuild(const qp_problem *problem, qp_basis *basis, int count, int released) {
    qp_clear(problem->limits, basis);
    for (int k = 0; k < count; k++) {
        if (k != released) {
            qp_hold(problem, basis, basis->held[k]);
        }
    }
}

/* Adds to `move` the free move that brings u nearest to the target. */
static inline void qp_add_free_move(const qp_problem *problem, const qp_basis *basis,
                                    const real target[NU], const real u[NU], real move[NU]) {
    for (int k = basis->count; k < NU; k++) {
        real pull = 0.0;
        CCBF_UNROLLED
        for (int j = 0; j < NU; j++) {
            pull += basis->direction[k][j] * problem->limits->cost[j] * (target[j] - u[j]);
        }
        qp_add_scaled(move, basis->weight[k] * pull, basis->direction[k]);
    }
}

/* Puts u exactly on a constraint that is a bound. */
static inline void qp_snap(const input_limits *limits, int id, real u[NU]) {
    if (id >= 0 && id < QP_BOUNDS) {
        u[id / 2] = id % 2 ? limits->high[id / 2] : limits->low[id / 2];
    }
}

/* Margins only grow, or a degenerate corner at zero would be chased through ever smaller ones. */
static inline void qp_track_size(qp_problem *problem, const real u[NU]) {
    for (int j = 0; j < NU; j++) {
        problem->size[j] = fabs(u[j]) > problem->size[j] ? fabs(u[j]) : problem->size[j];
    }
}

static inline void qp_start(qp_problem *problem, const real target[NU], real u[NU]) {
    CCBF_UNROLLED
    for (int j = 0; j < NU; j++) {
        u[j] = clamp(target[j], problem->limits->low[j], problem->limits->high[j]);
        problem->size[j] = fabs(u[j]);
    }
}
