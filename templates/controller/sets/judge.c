/* ---- Whether a tube keeps the constraints and ends inside `until` ---- */

typedef struct {
    const ccbf_controller *controller;
    const filter_settings *settings;
    outlook view;
    int standing; /* of the commitment */
    int parked;   /* at the end of its escape, or with none */
    //@if rationed_roll_outs
    int roll_outs_left;
    //@end
} guard_scene;

/* The least scaled margin in a box, from `from` to `to` seconds on. Leaves out the rows that are
 * `trusted`, unless that is NULL. */
static real least_margin_over(const ccbf_controller *controller, const outlook *view, real from,
                              real to, const ccbf_box *box, const unsigned char *trusted) {
    margin_tally tally = {LARGEST, 0};
    //@insert least_margin_over
    return tally.least + poison(tally.total);
}

/* Negative if a constraint is violated now, whatever the errors. */
static real greatest_margin(const ccbf_controller *controller, const outlook *view) {
    margin_tally tally = {LARGEST, 0};
    //@insert greatest_margin
    return tally.least + poison(tally.total);
}

/* Not negative if `until` holds all over the box. */
static CCBF_INLINED real least_depth(const ccbf_controller *controller, int policy, real t,
                                     const real initial[NX + 1], const ccbf_box *box) {
    real depth;
    //@insert least_depth
    return depth;
}

/* A parked plant may find itself inside the margin, where no tube could pass and so no input could
 * take it out. One that ends further out, having lost much less than that on the way, will do. */
static int leads_out(const guard_scene *scene, const ccbf_escape *escape, real start, real finish,
                     const ccbf_box *end, real least) {
    ccbf_box first;
    box_around(escape->start.centre, escape->start.radius, &first);
    const real before =
        least_margin_over(scene->controller, &scene->view, start, start, &first, NULL);
    const real after =
        least_margin_over(scene->controller, &scene->view, finish, finish, end, NULL);
    const real gain = lesser(after - before, fabs(before) + scene->settings->backup_margin);
    return gain > 0 && before - least <= 0.25 * gain;
}

/* Rolls out the tube of an escape that starts `start` seconds from now. What lies in the past does
 * not count. May stop early, as not arrived, once the margin is below `hopeless`. */
static escape_path judge(const guard_scene *scene, const ccbf_escape *escape, real start,
                         const unsigned char *trusted, real hopeless) {
    const ccbf_controller *const controller = scene->controller;
    escape_path path = path_of(LARGEST, -LARGEST, 0);
    tube_growth tube;
    ccbf_box swept, end;
    real to = start;
    //@if limited_policies
    const input_limits *const limits = &scene->settings->widest;
    //@else
    const input_limits *const limits = &scene->settings->limits;
    //@end
    begin_growing(escape, &tube);
    while (!path.arrived && tube.pieces < CCBF_TUBE_LENGTH && path.margin >= hopeless) {
        if (!add_piece(controller, limits, escape, &tube, &swept, &end)) {
            path.margin = -LARGEST;
            return path;
        }
        const real from = to, elapsed = (real)periods_in(tube.pieces) * CCBF_PERIOD;
        to = start + elapsed;
        path.depth = least_depth(controller, escape->policy, escape->initial[NX] + elapsed,
                                 escape->initial, &end);
        path.arrived = path.depth >= 0;
        //@if limited_policies
        path.arrived &= !tube.ramping;
        //@end
        if (to > 0 || path.arrived) {
            const real margin =
                least_margin_over(controller, &scene->view, from, to, &swept, trusted);
            path.margin = margin >= path.margin ? path.margin
                          : margin > -LARGEST   ? margin
                                                : -LARGEST;
        }
    }
    //@if limited_policies
    path.arrived &= tube.lawful;
    //@end
    path.pieces = tube.pieces;
    path.depth = path.arrived ? LARGEST : path.depth > -LARGEST ? path.depth : -LARGEST;
    path.leaving = path.arrived && scene->parked && !trusted &&
                   path.margin < 2 * scene->settings->backup_margin &&
                   leads_out(scene, escape, start, to, &end, path.margin);
    return path;
}

static void plan_from(const outlook *view, int policy, const real first[NU], ccbf_escape *escape) {
    escape->start = view->front;
    escape->policy = policy;
    copy_reals(escape->first, first, NU);
    copy_reals(escape->initial, view->front.centre, NX);
    escape->initial[NX] = view->t + CCBF_DELAY * CCBF_PERIOD;
}

static escape_path roll_out(guard_scene *scene, int policy, const real first[NU], real hopeless) {
    ccbf_escape escape;
    //@if rationed_roll_outs
    if (scene->roll_outs_left == 0) {
        return path_of(-LARGEST, -LARGEST, 0);
    }
    scene->roll_outs_left--;
    //@end
    plan_from(&scene->view, policy, first, &escape);
    return judge(scene, &escape, CCBF_DELAY * CCBF_PERIOD, NULL, hopeless);
}
