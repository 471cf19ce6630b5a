/* ---- The commitment: if no new tube passes, the last one that did still holds ---- */

//@if parameters
/* Not zero if a parameter that moves the plant or a policy has changed. */
static real motion_change(const ccbf_controller *controller, const ccbf_commitment *then) {
    //@insert motion_change
}

//@end
//@if changeable
/* Marks the rows that may be just what they were `since` seconds ago. Returns whether all are. */
static int find_trusted(const ccbf_controller *controller, const outlook *view,
                        const ccbf_commitment *then, real since, unsigned char trusted[CCBF_NC]) {
    //@insert row_changes
    return all;
}

//@end
static void set_scene(const ccbf_controller *controller, const filter_settings *settings,
                      guard_scene *scene) {
    scene->controller = controller;
    scene->settings = settings;
    scene->standing = LAPSED;
    scene->parked = 1;
    scene->lead = 0;
    //@if rationed_roll_outs
    scene->strides_left = @{most_roll_outs} * CCBF_TUBE_LENGTH;
    //@end
}

/* The tube holds only if the plant has been given, and has done, what it was rolled out for. */
static void review_standing(ccbf_controller *controller, guard_scene *scene) {
    const ccbf_commitment *then = &controller->memory.commitment;
    int holds = then->pieces > 0 && scene->view.continues;
    //@if delay
    for (int k = 0; k < CCBF_DELAY * NU; k++) {
        holds &=
            controller->memory.in_flight[k / NU][k % NU] == controller->memory.sent[k / NU][k % NU];
    }
    //@end
    //@if parameters
    holds = holds && motion_change(controller, then) == 0.0;
    //@end
    //@if rates
    for (int j = 0; j < NU; j++) {
        holds &= scene->settings->previous[j] == controller->memory.last_input[j];
    }
    //@end
    //@if limited_policies
    holds &= scene->settings->limits_met || then->age < periods_in(then->pieces);
    //@end
    scene->standing = holds ? UNCHECKED : LAPSED;
    scene->parked = !holds || then->leaving || then->age >= periods_in(then->pieces);
    //@if changeable
    if (holds && !find_trusted(controller, &scene->view, then, (real)then->age * CCBF_PERIOD,
                               controller->work.trusted)) {
        scene->standing = DOUBTED;
    }
    //@end
}

static int is_committed(guard_scene *scene) {
    //@if changeable
    if (scene->standing == DOUBTED) {
        const ccbf_commitment *then = &scene->controller->memory.commitment;
        const unsigned char *trusted = scene->controller->work.trusted;
        const real margin = scene->settings->backup_margin, delay = (real)CCBF_DELAY * CCBF_PERIOD;
        const escape_path path = judge(scene, &then->escape, delay - (real)then->age * CCBF_PERIOD,
                                       trusted, margin, NULL);
        //@if delay
        const ccbf_box *awaited = &scene->view.awaited;
        //@else
        const ccbf_box *awaited = &scene->view.present;
        //@end
        const int clears =
            path.arrived && path.margin >= margin &&
            least_margin_over(scene->controller, &scene->view, 0.0, delay, awaited, trusted) >= 0.0;
        scene->standing = clears ? UNCHECKED : LAPSED;
    }
    //@end
    if (scene->standing == UNCHECKED) {
        const int violated = !(greatest_margin(scene->controller, &scene->view) >= 0.0);
        scene->view.surprised |= violated;
        scene->standing = violated ? LAPSED : BINDING;
    }
    return scene->standing == BINDING;
}

/* Whether the plant is safe until this step's input acts, from when on a tube answers for it. */
static int holds_now(guard_scene *scene) {
    //@if delay
    return least_margin_over(scene->controller, &scene->view, 0.0, (real)CCBF_DELAY * CCBF_PERIOD,
                             &scene->view.awaited, NULL) >= 0.0 ||
           is_committed(scene);
    //@else
    (void)scene;
    return 1;
    //@end
}

//@if delay
static void expected_rates(const ccbf_controller *controller, real t, const real state[NX],
                           const real input[NU], real out[NX]) {
    //@insert expected_rates
}

//@end
/* The state that a policy sees. Tubes allow for the error of just this prediction, which moving it
 * into the set of possible states can only make smaller. */
static void predict_reading(const guard_scene *scene, real state[NX]) {
    const outlook *view = &scene->view;
    copy_reals(state, view->reading, NX);
    //@if delay
    const int parts = @{parts_a_period};
    const real span = CCBF_PERIOD / (real)parts;
    for (int k = 0; k < CCBF_DELAY * parts; k++) {
        real rates[NX];
        expected_rates(scene->controller, view->t + (real)k * span, state,
                       scene->controller->memory.in_flight[k / parts], rates);
        for (int i = 0; i < NX; i++) {
            state[i] += span * rates[i];
        }
    }
    //@end
    for (int i = 0; i < NX; i++) {
        state[i] = clamp(state[i], view->front.centre[i] - view->front.radius[i],
                         view->front.centre[i] + view->front.radius[i]);
    }
}

//@if limited_policies
static void limit_first_input(const ccbf_controller *controller, const filter_settings *settings,
                              const outlook *view, real u[NU]) {
    input_limits inputs = settings->widest;
    limit_list list;
    limit_site site;
    begin_list(&inputs, &list);
    find_site(controller, view, view->t, view->reading, &site, &list);
    //@if rates
    (void)limit_input(controller, &settings->widest, &site, settings->previous, u);
    //@else
    (void)limit_input(controller, &settings->widest, &site, u, u);
    //@end
}

//@end
/* The input of an escape that starts now. */
static void first_input(const guard_scene *scene, int policy, real u[NU]) {
    real initial[NX + 1];
    copy_reals(initial, scene->view.front.centre, NX);
    initial[NX] = scene->view.t + (real)CCBF_DELAY * CCBF_PERIOD;
    //@if limited_policies
    const input_limits *const widest = &scene->settings->widest;
    policy_input(scene->controller, widest, policy, initial[NX], initial, initial, u);
    limit_first_input(scene->controller, scene->settings, &scene->view, u);
    //@else
    policy_input(scene->controller, &scene->settings->limits, policy, initial[NX], initial, initial,
                 u);
    //@end
}

/* Whether the policy is to give a new input in this step. */
static int starts_stride(const ccbf_commitment *then) {
    return (then->age - 1) % STRIDE == 0 && then->age > then->escape.lead * STRIDE;
}

//@if limited_policies
/* Within its tube the policy has the limits of that tube's piece, and past it those of the step. */
static void committed_input(const guard_scene *scene, real u[NU]) {
    const ccbf_controller *const controller = scene->controller;
    const ccbf_commitment *then = &controller->memory.commitment;
    const input_limits *const widest = &scene->settings->widest;
    const int within = then->age < periods_in(then->pieces);
    copy_reals(u, controller->memory.last_input, NU);
    if (starts_stride(then)) {
        tube_growth tube;
        ccbf_box swept, end;
        real state[NX];
        begin_growing(&then->escape, &tube);
        int grown = within;
        while (grown && periods_in(tube.pieces) <= then->age) {
            grown = add_piece(controller, widest, &then->escape, &tube, &swept, &end);
        }
        predict_reading(scene, state);
        policy_input(controller, within ? &tube.allowed : widest, then->escape.policy,
                     then->escape.initial[NX] + (real)then->age * CCBF_PERIOD, then->escape.initial,
                     state, u);
        //@if rates
        (void)ramp_from(widest, controller->memory.last_input, u);
        //@end
    }
    if (!within) {
        make_usable(&scene->settings->limits, u);
    }
}

//@else
static void committed_input(const guard_scene *scene, real u[NU]) {
    const ccbf_commitment *then = &scene->controller->memory.commitment;
    real state[NX];
    if (!starts_stride(then)) {
        copy_reals(u, scene->controller->memory.last_input, NU);
        return;
    }
    predict_reading(scene, state);
    policy_input(scene->controller, &scene->settings->limits, then->escape.policy,
                 then->escape.initial[NX] + (real)then->age * CCBF_PERIOD, then->escape.initial,
                 state, u);
}

//@end
/* Takes on the tube of the input that is sent, or goes on with the last one if `path` has none. */
static void commit(ccbf_controller *controller, const guard_scene *scene, int policy,
                   const real u[NU], escape_path path) {
    ccbf_commitment *const commitment = &controller->memory.commitment;
    if (path.pieces > 0) {
        plan_from(&scene->view, policy, u, path.lead, &commitment->escape);
        commitment->t = scene->view.t;
        commitment->margin = path.margin;
        commitment->present = scene->view.present;
        //@if parameters
        commitment->params = controller->params;
        //@end
        //@if tables_in_use
        commitment->tables = controller->tables;
        //@end
        commitment->pieces = path.pieces;
        commitment->leaving = path.leaving;
        commitment->age = 0;
    }
    /* The count stops short of overflow, and keeps its place in the stride. */
    commitment->age += commitment->age < 1000000000 ? 1 : 1 - STRIDE;
}
