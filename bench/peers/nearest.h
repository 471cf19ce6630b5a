/* The peers' QP, by DAQP. It is posed in z = sqrt(cost) (u - nominal), so that DAQP has no Hessian
 * to factor and no linear term. peer.h, written beside each CasADi function, gives the sizes. */
#ifndef BENCH_PEERS_NEAREST_H
#define BENCH_PEERS_NEAREST_H

#include "peer.h"

/* The bounds on z, then those on gains . z. CasADi fills it all in. */
typedef struct {
    double gains[QP_ROWS * NU], lower[NU + QP_ROWS], upper[NU];
} Problem;

/* Allocates the workspace, once, and forgets the active set. */
void nearest_reset(void);

/* Returns 0, or 1 if no input satisfies the rows; u is then the nominal input. */
int nearest_input(Problem *problem, const double *nominal, double *u);

#endif
