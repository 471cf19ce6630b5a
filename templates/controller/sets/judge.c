/* ---- Whether a tube keeps the constraints and ends inside `until` ---- */

/* A commitment is DOUBTED when a table or parameter has changed, until its tube is judged again. */
enum { LAPSED, UNCHECKED, DOUBTED, BINDING };

typedef struct {
    const ccbf_controller *controller;
    const filter_settings *settings;
    outlook view;
    int standing; /* of the commitment */
    int lead;     /* of the escapes that are being tried */
    int parked;   /* at the end of its escape, or with none */
    //@if rationed_roll_outs
    int strides_left;
    //@end
} guard_scene;

/* The least scaled margin in a box, from `from` to `to` seconds on. Leaves out the rows that are
 * `trusted`, unless that is NULL. */
static real least_margin_over(const ccbf_controller *controller, const outlook *view, real from,
                              real to, const ccbf_box *box, const unsigned char *trusted) {
    margin_tally tally = {LARGEST, 0.0};
    //@insert least_margin_over
    return tally.least + poison(tally.total);
}

/* Negative if a constraint is violated now, whatever the errors. */
static real greatest_margin(const ccbf_controller *controller, const outlook *view) {
    margin_tally tally = {LARGEST, 0.0};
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

/* The margin of the states on which this step's input will act. */
static real margin_at_start(const guard_scene *scene) {
    const real delay = (real)CCBF_DELAY * CCBF_PERIOD;
    ccbf_box box;
    box_around(scene->view.front.centre, scene->view.front.radius, &box);
    return least_margin_over(scene->controller, &scene->view, delay, delay, &box, NULL);
}

/* A parked plant may find itself at the edge of the margin, or inside it, where no tube could pass
 * and so no input could take it out. */
static int is_cornered(const guard_scene *scene) {
    return scene->parked && margin_at_start(scene) < 2.0 * scene->settings->backup_margin;
}

/* There a tube leads out if it ends further out, having lost much less than that on the way. It
 * passes only if it ends with the whole margin, which is for the motion that follows: else each
 * new escape could give some of that away. One that does not is still better than no backup. */
static void judge_leaving(const guard_scene *scene, real finish, const ccbf_box *end,
                          escape_path *path) {
    const real margin = scene->settings->backup_margin, before = margin_at_start(scene);
    const real after =
        least_margin_over(scene->controller, &scene->view, finish, finish, end, NULL);
    const real gain = lesser(after - before, fabs(before) + margin);
    path->leaving = gain > 0.0 && before - path->margin <= 0.25 * gain &&
                    (after >= margin || scene->standing == LAPSED);
    path->arrived = !path->leaving || after >= margin;
}

static CCBF_INLINED int retries_in(const tube_growth *tube) {
    //@if guesses&rationed_roll_outs
    return tube->front.retries;
    //@else
    (void)tube;
    return 0;
    //@end
}

/* Rolls out the tube of an escape that starts `start` seconds from now. What lies in the past does
 * not count. Stops, as not arrived, once the margin is below `hopeless`. Takes its strides from
 * `ration`, unless that is NULL, and a tube that runs out tells nothing. */
static escape_path judge(const guard_scene *scene, const ccbf_escape *escape, real start,
                         const unsigned char *trusted, real hopeless, int *ration) {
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
        if (ration != NULL && *ration <= 0) {
            return path_of(-LARGEST, -LARGEST, 0);
        }
        const int retries = retries_in(&tube);
        const int enclosed = add_piece(controller, limits, escape, &tube, &swept, &end);
        if (ration != NULL) {
            *ration -= 1 + (retries_in(&tube) - retries);
        }
        if (!enclosed) {
            path.margin = -LARGEST;
            return path;
        }
        const real from = to, elapsed = (real)periods_in(tube.pieces) * CCBF_PERIOD;
        to = start + elapsed;
        path.depth = least_depth(controller, escape->policy, escape->initial[NX] + elapsed,
                                 escape->initial, &end);
        path.arrived = path.depth >= 0.0 && tube.pieces > escape->lead;
        //@if limited_policies
        path.arrived &= !tube.ramping;
        //@end
        if (to > 0.0 || path.arrived) {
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
    path.lead = escape->lead;
    path.depth = path.arrived ? LARGEST : path.depth > -LARGEST ? path.depth : -LARGEST;
    if (path.arrived && trusted == NULL && path.margin < 2.0 * scene->settings->backup_margin &&
        is_cornered(scene)) {
        judge_leaving(scene, to, &end, &path);
    }
    return path;
}

static void plan_from(const outlook *view, int policy, const real first[NU], int lead,
                      ccbf_escape *escape) {
    escape->lead = lead;
    escape->start = view->front;
    escape->policy = policy;
    copy_reals(escape->first, first, NU);
    copy_reals(escape->initial, view->front.centre, NX);
    escape->initial[NX] = view->t + (real)CCBF_DELAY * CCBF_PERIOD;
}

static escape_path roll_out(guard_scene *scene, int policy, const real first[NU], real hopeless) {
    ccbf_escape escape;
    plan_from(&scene->view, policy, first, scene->lead, &escape);
    //@if rationed_roll_outs
    int *const ration = &scene->strides_left;
    //@else
    int *const ration = NULL;
    //@end
    return judge(scene, &escape, (real)CCBF_DELAY * CCBF_PERIOD, NULL, hopeless, ration);
}
