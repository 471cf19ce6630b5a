/* ---- Roll-outs of the backup policies on the model ---- */

enum { POLICY_COUNT = @{policy_count}, HORIZON = @{horizon} };

static CCBF_INLINED void policy_input(const ccbf_controller *controller, const input_limits *limits,
                                      int policy, real t, const real state[NX], real out[NU]) {
    //@insert policies
    CCBF_UNROLLED
    for (int j = 0; j < NU; j++) {
        out[j] = clamp(out[j], limits->low[j], limits->high[j]);
    }
}

/* The backup's `until`. */
static CCBF_INLINED int has_arrived(const ccbf_controller *controller, real t,
                                    const real state[NX]) {
    //@insert until
}

typedef struct {
    real margin; /* the least on the way; -LARGEST if a value was not finite */
    int arrived;
} escape_path;

static CCBF_INLINED void copy_reals(real to[], const real from[], int count) {
    CCBF_UNROLLED_LONG
    for (int i = 0; i < count; i++) {
        to[i] = from[i];
    }
}

/* Applies `first` for one period and the policy from then on. May stop early, as not arrived, once
 * the margin is below `hopeless`. */
static escape_path roll_out(const ccbf_controller *controller, const input_limits *limits,
                            int policy, real t, const real x[NX], const real first[NU],
                            real hopeless) {
    escape_path path = {LARGEST, 0};
    real state[NX], next[NX], input[NU], now = t;
    copy_reals(state, x, NX);
    copy_reals(input, first, NU);
    //@if stretches
    real samples[STRETCH_LENGTH][COORDINATE_COUNT];
    int unchecked = 0;
    //@end
    //@if angles
    angle_terms angles[ANGLE_COUNT];
    start_angles(controller, now, state, angles);
    //@end
    for (int step = 1; step <= HORIZON + 1; step++) {
        const real ahead = (real)step * CCBF_PERIOD;
        //@if angles
        if (!predict_by_turning(controller, now, state, input, angles, next)) {
            /* Copies, so that the hot variables need no address and can stay in registers. */
            real slow_state[NX], slow_input[NU];
            copy_reals(slow_state, state, NX);
            copy_reals(slow_input, input, NU);
            predict(controller, now, slow_state, slow_input, slow_state);
            copy_reals(next, slow_state, NX);
            start_angles(controller, t + ahead, next, angles);
        }
        //@else
        predict(controller, now, state, input, next);
        //@end
        copy_reals(state, next, NX);
        now = t + ahead;
        //@if stretches
        real margin = least_margin(controller, now, ahead, state);
        find_coordinates(controller, now, ahead, state, samples[unchecked++]);
        if (unchecked == STRETCH_LENGTH) {
            margin = lesser(margin, least_along(controller, samples, unchecked, path.margin));
            unchecked = 0;
        }
        //@else
        const real margin = least_margin(controller, now, ahead, state);
        //@end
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
        policy_input(controller, limits, policy, now, state, input);
    }
    //@if stretches
    if (unchecked > 0 && path.margin >= hopeless) {
        path.margin = least_along(controller, samples, unchecked, path.margin);
        path.arrived &= path.margin > -LARGEST;
    }
    //@end
    CCBF_UNROLLED_LONG
    for (int i = 0; i < NX; i++) {
        path.margin = poison(state[i]) == 0 ? path.margin : -LARGEST;
    }
    return path;
}

static int passes(escape_path path, real margin) {
    return path.arrived && path.margin >= margin;
}
