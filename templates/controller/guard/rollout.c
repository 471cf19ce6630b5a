/* ---- Roll-outs of the backup policies on the model ---- */

enum { HORIZON = @{horizon}, HELD_PERIODS = @{held_periods} };

/* Not negative where the policy's `until` holds. */
static CCBF_INLINED real until_value(const ccbf_controller *controller, int policy, real t,
                                     const real state[NX]) {
    real value;
    //@insert until_value
    return value;
}

/* How much that value changes, at most, if each state changes by all of its own size. */
static real until_size(const ccbf_controller *controller, int policy, real t,
                       const real state[NX]) {
    real size;
    //@insert until_size
    return size;
}

/* The share of a state by which the plant may end up elsewhere than a roll-out predicts. */
//@if float
static const real PREDICTION_ERROR = 2e-6;
//@else
static const real PREDICTION_ERROR = 1e-9;
//@end

typedef struct {
    const ccbf_controller *controller;
    const filter_settings *settings;
    real t;
    const real *x;
} guard_scene;

//@if limited_policies
/* Replaces `input` by the policy's next. */
static limited_input next_input(const guard_scene *scene, int policy, real ahead,
                                const real state[NX], real input[NU]) {
    const input_limits *const widest = &scene->settings->widest;
    const limit_site site = {scene->t + ahead, ahead, state};
    real previous[NU];
    copy_reals(previous, input, NU);
    policy_input(scene->controller, widest, policy, site.t, state, input);
    return limit_input(scene->controller, widest, &site, previous, input);
}

static int is_allowed_now(const guard_scene *scene, const real u[NU]) {
    const limit_site site = {scene->t, 0.0, scene->x};
    input_limits given = scene->settings->widest;
    copy_reals(given.low, u, NU);
    copy_reals(given.high, u, NU);
    return are_allowed(scene->controller, &site, &given);
}

//@end
static void first_input(const guard_scene *scene, int policy, real u[NU]) {
    //@if limited_policies
    //@if rates
    copy_reals(u, scene->settings->previous, NU);
    //@else
    clear(u, sizeof(real) * NU);
    //@end
    (void)next_input(scene, policy, 0.0, scene->x, u);
    //@else
    policy_input(scene->controller, &scene->settings->limits, policy, scene->t, scene->x, u);
    //@end
}

static int holds_now(const guard_scene *scene) {
    real margin = least_margin(scene->controller, scene->t, 0.0, scene->x);
    //@if stretches
    real here[1][COORDINATE_COUNT];
    find_coordinates(scene->controller, scene->t, 0.0, scene->x, here[0]);
    margin = lesser(margin, least_along(scene->controller, here, 1, 0.0));
    //@end
    return margin >= 0.0;
}

/* Where a policy only keeps the plant as deep in `until` as it finds it, the edge of `until` is a
 * cliff that one period's input hardly shows. Holding the input for longer gives warning of it. */
static real depth_if_held(const guard_scene *scene, int policy, const real input[NU]) {
    real state[NX], depth = LARGEST;
    copy_reals(state, scene->x, NX);
    for (int step = 0; step < HELD_PERIODS; step++) {
        const real now = scene->t + (real)step * CCBF_PERIOD;
        predict(scene->controller, now, state, input, state);
        depth = lesser(depth, until_value(scene->controller, policy, now + CCBF_PERIOD, state));
    }
    return depth;
}

/* Applies `first` for one period and the policy from then on. May stop early, as not arrived, once
 * the margin is below `hopeless`. */
static escape_path roll_out(const guard_scene *scene, int policy, const real first[NU],
                            real hopeless) {
    const ccbf_controller *const controller = scene->controller;
    //@if limited_policies
    int lawful = is_allowed_now(scene, first);
    //@else
    const input_limits *const limits = &scene->settings->limits;
    //@end
    const real t = scene->t;
    escape_path path = path_of(LARGEST, -LARGEST, 0);
    real first_depth = 0.0;
    real state[NX], next[NX], input[NU], now = t;
    copy_reals(state, scene->x, NX);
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
        path.depth = until_value(controller, policy, now, state);
        first_depth = step == 1 ? path.depth : first_depth;
        if (path.arrived) {
            break;
        }
        //@if stretches
        real margin = least_margin(controller, now, ahead, state);
        find_coordinates(controller, now, ahead, state, samples[unchecked]);
        unchecked++;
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
        /* A path that arrives at once goes on a step, to see what the policy does to `until`. */
        path.arrived = path.depth >= 0.0;
        //@if limited_policies
        /* While a rate holds the input back, the plant is not yet under the policy. */
        const limited_input limited = next_input(scene, policy, ahead, state, input);
        lawful &= limited.allowed;
        path.arrived &= !limited.ramping;
        //@end
        if (path.arrived && step > 1) {
            break;
        }
        //@if !limited_policies
        policy_input(controller, limits, policy, now, state, input);
        //@end
    }
    //@if limited_policies
    path.arrived &= lawful;
    //@end
    //@if stretches
    if (unchecked > 0 && path.margin >= hopeless) {
        path.margin = least_along(controller, samples, unchecked, path.margin);
        path.arrived &= path.margin > -LARGEST;
    }
    //@end
    copy_reals(next, state, NX);
    path.margin = all_finite(next, NX) ? path.margin : -LARGEST;
    if (path.arrived) {
        const real size = until_size(controller, policy, now, next);
        const real doubt = size < LARGEST ? PREDICTION_ERROR * size : 0.0;
        path.depth = path.depth > first_depth + doubt ? LARGEST
                                                      : depth_if_held(scene, policy, first) - doubt;
    }
    path.depth = path.depth > -LARGEST ? path.depth : -LARGEST;
    return path;
}
