/* ---- Solving with Phi_ww in time linear in the rows (the Woodbury identity) ---- */

/* The identity needs a positive diagonal. */
static const real DIAGONAL_FLOOR = 0.1;

/* Solves (1 / strength + gram) y = projected in place, for each right-hand side. The k-th pivot is
 * the factor by which the k-th term changes the determinant of Phi_ww. The one term that is always
 * positive goes first; a later one that would take too much is weakened. Returns whether one was.
 */
static CCBF_INLINED int solve_reduced(const real strength[RANK], real gram[RANK][RANK],
                                      real projected[1 + NU][RANK]) {
    real inverse[RANK];
    int weakened = 0;
    CCBF_UNROLLED
    for (int r = 0; r < RANK; r++) {
        const real pivot = 1.0 + strength[r] * gram[r][r];
        weakened |= pivot < SAFE_CURVATURE;
        inverse[r] = pivot < SAFE_CURVATURE ? (SAFE_CURVATURE - 1.0) / (SAFE_CURVATURE * gram[r][r])
                                            : strength[r] / pivot;
        CCBF_UNROLLED
        for (int below = r + 1; below < RANK; below++) {
            const real ratio = gram[r][below] * inverse[r];
            CCBF_UNROLLED
            for (int column = below; column < RANK; column++) {
                gram[below][column] -= ratio * gram[r][column];
            }
            CCBF_UNROLLED
            for (int k = 0; k <= NU; k++) {
                projected[k][below] -= ratio * projected[k][r];
            }
        }
    }
    CCBF_UNROLLED
    for (int k = 0; k <= NU; k++) {
        CCBF_UNROLLED
        for (int r = RANK - 1; r >= 0; r--) {
            CCBF_UNROLLED
            for (int column = r + 1; column < RANK; column++) {
                projected[k][r] -= gram[r][column] * projected[k][column];
            }
            projected[k][r] *= inverse[r];
        }
    }
    return weakened;
}

/* Replaces each right-hand side in `weight_rate` by -Phi_ww^-1 times it. Returns whether Phi_ww was
 * regularised. */
static int solve_system(ccbf_work *work, const newton_system *system) {
    real gram[RANK][RANK], projected[1 + NU][RANK];
    /* Frama-C 25 crashes on an initialiser for an array of arrays with these sizes. */
    CCBF_UNROLLED
    for (int r = 0; r < RANK; r++) {
        CCBF_UNROLLED
        for (int column = 0; column < RANK; column++) {
            gram[r][column] = 0.0;
        }
    }
    CCBF_UNROLLED
    for (int k = 0; k <= NU; k++) {
        CCBF_UNROLLED
        for (int r = 0; r < RANK; r++) {
            projected[k][r] = system->rates[k][r];
        }
    }
    for (int n = 0; n < work->near_count; n++) {
        ccbf_row *row = &work->rows[work->near_rows[n]];
        const real inverse = 1.0 / row->diagonal;
        row->diagonal = inverse;
        CCBF_UNROLLED
        for (int k = 0; k <= NU; k++) {
            row->weight_rate[k] *= -inverse;
        }
        CCBF_UNROLLED
        for (int r = 0; r < RANK; r++) {
            CCBF_UNROLLED
            for (int column = r; column < RANK; column++) {
                gram[r][column] += row->factor[r] * inverse * row->factor[column];
            }
            CCBF_UNROLLED
            for (int k = 0; k <= NU; k++) {
                projected[k][r] += row->factor[r] * row->weight_rate[k];
            }
        }
    }
    const int weakened = solve_reduced(system->strength, gram, projected);
    for (int n = 0; n < work->near_count; n++) {
        ccbf_row *row = &work->rows[work->near_rows[n]];
        CCBF_UNROLLED
        for (int k = 0; k <= NU; k++) {
            real correction = 0.0;
            CCBF_UNROLLED
            for (int r = 0; r < RANK; r++) {
                correction += row->factor[r] * projected[k][r];
            }
            row->weight_rate[k] -= row->diagonal * correction;
        }
    }
    return weakened;
}
