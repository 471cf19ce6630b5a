/* ---- Predicting the plant one period ahead, by a Runge-Kutta step ---- */

//@if angles
/* Nearly all of a roll-out's time would go to sin, cos and tan. An angle turns little in one
 * period, so they are carried along by the addition formulas and a short series in the turn. Up to
 * LARGEST_TURN that errs about as much as the Runge-Kutta step does; past it, libm takes over. */
enum { ANGLE_COUNT = @{angle_count} };
static const real LARGEST_TURN = 0.0625;

typedef struct {
    real value, sin, cos, tan;
} angle_terms;

static CCBF_INLINED void find_angles(const ccbf_controller *controller, real t,
                                     const real state[NX], real out[ANGLE_COUNT]) {
    //@insert angle_values
}

static CCBF_INLINED void start_angles(const ccbf_controller *controller, real t,
                                      const real state[NX], angle_terms angles[ANGLE_COUNT]) {
    real values[ANGLE_COUNT];
    find_angles(controller, t, state, values);
    //@insert angle_starts
}

/* Terms that are `carried` to the next period get a longer series, as their errors add up. */
static CCBF_INLINED angle_terms turn_to(angle_terms from, real value, int carried) {
    const real turn = value - from.value, z = turn * turn;
    const real sine = turn + turn * z * (carried ? z * (1.0 / 120.0) - 1.0 / 6.0 : -1.0 / 6.0);
    const real cosine_less_1 =
        z * (z * (carried ? 1.0 / 24.0 - z * (1.0 / 720.0) : 1.0 / 24.0) - 0.5);
    const real tangent =
        turn + turn * z * (carried ? 1.0 / 3.0 + z * (2.0 / 15.0 + z * (17.0 / 315.0)) : 1.0 / 3.0);
    const angle_terms to = {value, from.sin + (from.sin * cosine_less_1 + from.cos * sine),
                            from.cos + (from.cos * cosine_less_1 - from.sin * sine),
                            (from.tan + tangent) / (1.0 - from.tan * tangent)};
    return to;
}

/* Turns each angle to where it is in `state`, and raises `widest` to the largest squared turn. */
static CCBF_INLINED void turn_angles(const ccbf_controller *controller, real t,
                                     const real state[NX], const angle_terms from[ANGLE_COUNT],
                                     int carried, angle_terms to[ANGLE_COUNT], real *widest) {
    real values[ANGLE_COUNT];
    find_angles(controller, t, state, values);
    CCBF_UNROLLED_LONG
    for (int k = 0; k < ANGLE_COUNT; k++) {
        const real z = squared(values[k] - from[k].value);
        /* An angle in the branch of an `if` that is not taken may have no value yet. */
        *widest = z <= *widest ? *widest : z >= 0.0 ? z : LARGEST;
        to[k] = turn_to(from[k], values[k], carried);
    }
}

static CCBF_INLINED void dynamics_at_angles(const ccbf_controller *controller, real t,
                                            const real state[NX], const real input[NU],
                                            const angle_terms angles[ANGLE_COUNT], real out[NX]) {
    //@insert dynamics_at_angles
}

//@end
static CCBF_INLINED void step_along(const real from[NX], real span, const real slope[NX],
                                    real to[NX]) {
    CCBF_UNROLLED_LONG
    for (int i = 0; i < NX; i++) {
        to[i] = from[i] + span * slope[i];
    }
}

static CCBF_INLINED void combine_stages(const real state[NX], real slopes[4][NX], real next[NX]) {
    CCBF_UNROLLED_LONG
    for (int i = 0; i < NX; i++) {
        next[i] =
            state[i] + CCBF_PERIOD / 6.0 *
                           ((slopes[0][i] + slopes[3][i]) + 2.0 * (slopes[1][i] + slopes[2][i]));
    }
}

static void predict(const ccbf_controller *controller, real t, const real state[NX],
                    const real input[NU], real next[NX]) {
    real slopes[4][NX], probe[NX];
    ccbf_dynamics(controller, t, state, input, slopes[0]);
    CCBF_UNROLLED_LONG
    for (int stage = 1; stage < 4; stage++) {
        const real span = stage < 3 ? 0.5 * CCBF_PERIOD : CCBF_PERIOD;
        step_along(state, span, slopes[stage - 1], probe);
        ccbf_dynamics(controller, t + span, probe, input, slopes[stage]);
    }
    combine_stages(state, slopes, next);
}

//@if angles
/* As `predict`, and moves `angles` on to `next`. Returns 0 if one turned too far for that. */
static CCBF_INLINED int predict_by_turning(const ccbf_controller *controller, real t,
                                           const real state[NX], const real input[NU],
                                           angle_terms angles[ANGLE_COUNT], real next[NX]) {
    real slopes[4][NX], probe[NX], widest = 0.0;
    angle_terms turned[ANGLE_COUNT];
    dynamics_at_angles(controller, t, state, input, angles, slopes[0]);
    CCBF_UNROLLED_LONG
    for (int stage = 1; stage < 4; stage++) {
        const real span = stage < 3 ? 0.5 * CCBF_PERIOD : CCBF_PERIOD;
        step_along(state, span, slopes[stage - 1], probe);
        turn_angles(controller, t + span, probe, angles, 0, turned, &widest);
        dynamics_at_angles(controller, t + span, probe, input, turned, slopes[stage]);
    }
    combine_stages(state, slopes, next);
    turn_angles(controller, t + CCBF_PERIOD, next, angles, 1, angles, &widest);
    return widest <= LARGEST_TURN * LARGEST_TURN;
}

//@end
