//@insert plant_tables

static void plant_start(const real *parameters, real *out) {
    //@insert start
}

static void plant_bounds(const real *parameters, real *low, real *high) {
    //@insert bounds
}

static void plant_bounds_at(const real *parameters, real t, const real *state, real *low,
                            real *high) {
    //@insert bounds_at
}

static void plant_rates(const real *parameters, real *out) {
    //@insert rates_of_inputs
}

static void plant_limits(const real *parameters, const PlantTables *cells, real t,
                         const real *state, const real *input, const real *direction, real *out,
                         real *sizes) {
    //@insert limit_margins
}

static void plant_dynamics(const real *parameters, real t, const real *state, const real *input,
                           real *out) {
    //@insert dynamics
}

static void plant_nominal(const real *parameters, real t, const real *state, real *out) {
    //@insert nominal
}

static void plant_constraints(const real *parameters, const PlantTables *cells, real t,
                              const real *state, real *out) {
    //@insert constraints
}

static real plant_goal(const real *parameters, real t, const real *state) {
    //@insert goal
}

static void plant_reading_errors(const real *parameters, real t, const real *state, real *out) {
    //@insert reading_bounds
}

static void plant_push_errors(const real *parameters, real t, const real *state, real *out) {
    //@insert push_bounds
}

static void plant_cell_errors(const real *parameters, const PlantTables *cells, real t,
                              const real *state, real *out) {
    //@insert cell_bounds
}

static real plant_error_scale(const real *parameters, real t, const real *state) {
    //@insert error_scale
}

const PlantPlugin SimulatedPlant = {
    .start = plant_start,
    .bounds = plant_bounds,
    .bounds_at = plant_bounds_at,
    .rates = plant_rates,
    .limits = plant_limits,
    .dynamics = plant_dynamics,
    .nominal = plant_nominal,
    .constraints = plant_constraints,
    .goal = plant_goal,
    .reading_bounds = plant_reading_errors,
    .push_bounds = plant_push_errors,
    .cell_bounds = plant_cell_errors,
    .error_scale = plant_error_scale,
};
