/* ---- Roll-outs of the backup policies on the model ---- */

enum { POLICY_COUNT = @{policy_count}, HORIZON = @{horizon} };

static inline void policy_input(const ccbf_controller *controller, int policy, real t,
                                const real state[NX], real out[NU]) {
    //@insert policies
}

/* The backup's `until`. */
static inline int has_arrived(const ccbf_controller *controller, real t, const real state[NX]) {
    //@insert until
}

/* The least scaled margin of the hard constraints, with the tables `ahead` seconds on. */
static inline real least_margin(const ccbf_controller *controller, real t, real ahead,
                                const real state[NX]) {
    real least = LARGEST;
    //@insert least_margin
    return least;
}

/* One Runge-Kutta step of one period, in place. */
static inline void predict(const ccbf_controller *controller, real t, real state[NX],
                           const real input[NU]) {
    real slope[NX], probe[NX], sum[NX];
    ccbf_dynamics(controller, t, state, input, sum);
    for (int i = 0; i < NX; i++) {
        slope[i] = sum[i];
    }
    for (int stage = 1; stage < 4; stage++) {
        const real span = stage < 3 ? 0.5 * CCBF_PERIOD : CCBF_PERIOD;
        for (int i = 0; i < NX; i++) {
            probe[i] = state[i] + span * slope[i];
        }
        ccbf_dynamics(controller, t + span, probe, input, slope);
        for (int i = 0; i < NX; i++) {
            sum[i] += stage < 3 ? 2 * slope[i] : slope[i];
        }
    }
    for (int i = 0; i < NX; i++) {
        state[i] += CCBF_PERIOD / 6 * sum[i];
    }
}

typedef struct {
    real margin; /* the least on the way; -LARGEST if a value was not finite */
    int arrived;
} escape_path;

/* Applies `first` for one period and the policy from then on. Stops early, as not arrived, once
 * the margin is below `hopeless`. */
static escape_path roll_out(const ccbf_controller *controller, int policy, real t, const real x[NX],
                            const real first[NU], real hopeless) {
    escape_path path = {LARGEST, 0};
    real state[NX], input[NU], now = t;
    for (int i = 0; i < NX; i++) {
        state[i] = x[i];
    }
    for (int j = 0; j < NU; j++) {
        input[j] = first[j];
    }
    for (int step = 1; step <= HORIZON + 1; step++) {
        const real ahead = (real)step * CCBF_PERIOD;
        predict(controller, now, state, input);
        now = t + ahead;
        const real margin = least_margin(controller, now, ahead, state);
        if (!(margin >= path.margin)) {
            path.margin = margin > -LARGEST ? margin : -LARGEST;
            if (path.margin < hopeless || path.margin == -LARGEST) {
                break;
            }
        }
        if (has_arrived(controller, now, state)) {
            path.arrived = 1;
            break;
        }
        policy_input(controller, policy, now, state, input);
    }
    for (int i = 0; i < NX; i++) {
        if (poison(state[i]) != 0) {
            path.margin = -LARGEST;
        }
    }
    return path;
}

static int passes(escape_path path, real margin) {
    return path.arrived && path.margin >= margin;
}
