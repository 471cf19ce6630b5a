/* ---- Solving with a Phi_ww that the objective has coupled (L D L^T) ---- */

/* The objective may supply the curvature that a diagonal entry lacks, so only pivots are raised. */
static const real DIAGONAL_FLOOR = -1e30;

/* Sets the lower triangle of Phi_ww and completes the right-hand sides. A row that is not hard
 * becomes a row of the identity. */
static void fill_dense_system(ccbf_work *work, const newton_system *system) {
    for (int i = 0; i < NC; i++) {
        ccbf_row *row = &work->rows[i];
        const int hard = work->role[i] == HARD;
        for (int j = 0; j <= i; j++) {
            const real identity = i == j ? 1.0 : 0.0;
            work->Phi_ww[i][j] =
                hard && work->role[j] == HARD ? hessian_entry(work, system, i, j) : identity;
        }
        for (int k = 0; k <= NU; k++) {
            row->weight_rate[k] =
                hard ? -row->weight_rate[k] - coupled_part(row, system, system->rates[k]) : 0.0;
        }
    }
}

/* Replaces each right-hand side in `weight_rate` by -Phi_ww^-1 times it. Returns whether Phi_ww was
 * regularised. */
static int solve_system(ccbf_work *work, const newton_system *system) {
    ccbf_row *const rows = work->rows;
    int raised = 0;
    fill_dense_system(work, system);
    for (int i = 0; i < NC; i++) {
        const real own =
            work->role[i] == HARD ? fabs(rows[i].diagonal) + fabs(work->J_ww[i][i]) : 1.0;
        if (work->Phi_ww[i][i] < sqrt(EPSILON) * own) {
            work->Phi_ww[i][i] = greater(-work->Phi_ww[i][i], SAFE_CURVATURE * own);
            raised = 1;
        }
        for (int below = i + 1; below < NC; below++) {
            const real ratio = work->Phi_ww[below][i] / work->Phi_ww[i][i];
            for (int j = i + 1; j <= below; j++) {
                work->Phi_ww[below][j] -= ratio * work->Phi_ww[j][i];
            }
            for (int k = 0; k <= NU; k++) {
                rows[below].weight_rate[k] -= ratio * rows[i].weight_rate[k];
            }
        }
    }
    for (int i = NC - 1; i >= 0; i--) {
        for (int k = 0; k <= NU; k++) {
            for (int below = i + 1; below < NC; below++) {
                rows[i].weight_rate[k] -= work->Phi_ww[below][i] * rows[below].weight_rate[k];
            }
            rows[i].weight_rate[k] /= work->Phi_ww[i][i];
        }
    }
    return raised;
}
