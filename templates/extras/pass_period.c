/* Stands in for the machine: one Runge-Kutta step of the model, with u held. */
static void pass_period(const ccbf_controller *filter, ccbf_real t, ccbf_real state[CCBF_NX],
                        const ccbf_real u[CCBF_NU]) {
    ccbf_real slope[CCBF_NX] = {0}, sum[CCBF_NX] = {0}, probe[CCBF_NX];
    for (int stage = 0; stage < 4; stage++) {
        const int middle = stage == 1 || stage == 2;
        const ccbf_real ahead = stage == 0 ? 0 : middle ? CCBF_PERIOD / 2 : CCBF_PERIOD;
        for (int i = 0; i < CCBF_NX; i++) {
            probe[i] = state[i] + ahead * slope[i];
        }
        ccbf_dynamics(filter, t + ahead, probe, u, slope);
        for (int i = 0; i < CCBF_NX; i++) {
            sum[i] += middle ? 2 * slope[i] : slope[i];
        }
    }
    for (int i = 0; i < CCBF_NX; i++) {
        state[i] += CCBF_PERIOD / 6 * sum[i];
    }
}
