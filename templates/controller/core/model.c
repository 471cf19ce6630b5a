/* ---- The model ---- */

void ccbf_dynamics(const ccbf_controller *controller, real t, const real state[NX],
                   const real input[NU], real out[NX]) {
    //@insert dynamics
}

void ccbf_f(const ccbf_controller *controller, real t, const real state[NX], real out[NX]) {
    //@insert f
}

void ccbf_g(const ccbf_controller *controller, real t, const real state[NX], real out[NX][NU]) {
    clear(out, sizeof(real) * NX * NU);
    //@insert g
}

void ccbf_constraints(const ccbf_controller *controller, real t, const real state[NX],
                      real out[CCBF_NC]) {
    //@insert constraints
}

void ccbf_bounds(const ccbf_controller *controller, real low[NU], real high[NU]) {
    //@insert bounds
}

//@if moving_bounds
void ccbf_bounds_at(const ccbf_controller *controller, real t, const real state[NX], real low[NU],
                    real high[NU]) {
    //@insert bounds_at
}

//@end
void ccbf_nominal(const ccbf_controller *controller, real t, const real state[NX], real out[NU]) {
    //@insert nominal
}

const char *ccbf_constraint_name(int row) {
    if (row < 0) {
        return "none";
    }
    //@insert constraint_names
    return "none";
}
