#include "nearest.h"

#include <stdlib.h>

#include "api.h"
#include "utils.h"

static DAQPWorkspace work;
static DAQPProblem qp;
static double upper[NU + QP_ROWS];
static int stale;

void nearest_reset(void) {
    static Problem blank;
    stale = 1;
    if (qp.n) {
        return;
    }
    for (int i = 0; i < NU + QP_ROWS; i++) {
        upper[i] = DAQP_INF;
    }
    qp = (DAQPProblem){.n = NU,
                       .m = NU + QP_ROWS,
                       .ms = NU,
                       .A = blank.gains,
                       .bupper = upper,
                       .blower = blank.lower};
    if (setup_daqp(&qp, &work, NULL) < 0) {
        abort();
    }
    work.settings->primal_tol = 1e-9;
}

int nearest_input(Problem *problem, const double *nominal, double *u) {
    int needed = 0;
    for (int i = 0; i < QP_ROWS; i++) {
        needed |= problem->lower[NU + i] > 0;
    }
    for (int j = 0; j < NU; j++) {
        u[j] = nominal[j];
        upper[j] = problem->upper[j];
    }
    if (!needed) {
        return 0;
    }
    double z[NU];
    DAQPResult result = {.x = z};
    qp.A = problem->gains;
    qp.blower = problem->lower;
    const int forget = stale || !WARM_START ? DAQP_UPDATE_sense : 0;
    result.exitflag = daqp_update_ldp(DAQP_UPDATE_M | DAQP_UPDATE_d | forget, &work, &qp);
    if (result.exitflag >= 0) {
        daqp_solve(&result, &work);
    }
    stale = result.exitflag <= 0;
    for (int j = 0; j < NU && !stale; j++) {
        u[j] += INPUT_SCALES[j] * z[j];
    }
    return stale;
}
