/* ---- The inputs that this step may give ----
 *
 * The bounds come first, then the rates, then the constraints on the inputs. Where they conflict,
 * each is kept as nearly as those before it allow. */

//@if joint_limits
/* Finds an input that meets the rows. If none does, they are loosened until the nearest does. */
static void find_inside(limit_list *list) {
    input_limits *const limits = list->limits;
    const int count = limits->count;
    real idle[NU], nearest[NU], size[NU];
    for (int j = 0; j < NU; j++) {
        idle[j] = clamp(0.0, limits->low[j], limits->high[j]);
        limits->inside[j] = idle[j];
    }
    limits->count = 0;
    const int met = solve_many(limits, idle, limits->rows, count, count, nearest).hard_met;
    limits->count = count;
    for (int j = 0; j < NU; j++) {
        limits->inside[j] = nearest[j];
        size[j] = fabs(nearest[j]) + fabs(idle[j]);
    }
    for (int i = 0; i < count && !met; i++) {
        list->met &= qp_nearly_holds(limits->rows[i], size, nearest);
        limits->rows[i][0] -= lesser(value_at(limits->rows[i], nearest), 0.0);
    }
}

//@end
/* Narrows the list's box by the constraints on the inputs, or gives it their rows. */
static void gather_limits(const ccbf_controller *controller, ccbf_work *work,
                          const limit_site *site, limit_list *list) {
    (void)controller;
    (void)site;
    (void)list;
    if (work == NULL) {
        return;
    }
    //@if soft_limits
    list->soft_rows = work->soft_limits;
    list->soft_count = 0;
    //@end
    //@if joint_limits
    list->limits->rows = work->stacked;
    //@end
    //@if limit_rows
    evaluate_limits(controller, site, list);
    //@end
    //@if joint_limits
    find_inside(list);
    //@end
}

//@if sets
/* With a `view`, the limits must hold for every state from when the input acts until the next one
 * does. Without one there is only the reading to go by. */
static void find_site(const ccbf_controller *controller, const outlook *view, real t,
                      const real x[NX], limit_site *site, limit_list *list) {
    site->t = t;
    site->from = 0.0;
    site->to = 0.0;
    copy_reals(site->box.low, x, NX);
    copy_reals(site->box.high, x, NX);
    site->present = site->box;
    if (view == NULL) {
        return;
    }
    site->from = (real)CCBF_DELAY * CCBF_PERIOD;
    site->to = site->from + CCBF_PERIOD;
    site->present = view->present;
    box_around(view->front.centre, view->front.radius, &site->box);
    //@if limits_use_state
    gather_range(controller, site, list);
    input_limits inputs = *list->limits;
    //@if rates
    limit_list reachable;
    begin_list(&inputs, &reachable);
    if (controller->memory.has_previous) {
        gather_rates(controller->memory.previous_input, &reachable);
    }
    //@end
    list->finite &= sweep_site(controller, &view->front, view->front.radius, 1, &inputs, site);
    //@else
    (void)controller;
    (void)list;
    //@end
}

//@end
/* Narrows the limits that `read_settings` has left, which can then be used whatever either returns.
 * With no `work`, it leaves out the constraints on the inputs. Returns whether all had values. */
static int read_limits(const ccbf_controller *controller, ccbf_work *work,
                       //@if sets
                       const outlook *view,
                       //@end
                       real t, const real x[NX], filter_settings *settings) {
    limit_list list;
    begin_list(&settings->limits, &list);
    //@if joint_limits
    settings->limits.rows = NULL;
    settings->limits.count = 0;
    clear(settings->limits.inside, sizeof settings->limits.inside);
    //@end
    //@if limited_policies
    settings->widest = settings->limits;
    //@end
    //@if sets
    limit_site site;
    find_site(controller, view, t, x, &site, &list);
    //@else
    const limit_site site = {t, 0.0, x};
    //@end
    gather_range(controller, &site, &list);
    settings->bounds = settings->limits;
    //@if rates
    for (int j = 0; j < NU; j++) {
        settings->previous[j] = controller->memory.previous_input[j];
    }
    if (!controller->memory.has_previous) {
        list.finite &= all_finite(settings->previous, NU);
        gather_limits(controller, work, &site, &list);
        make_usable(&settings->limits, settings->previous);
        settings->limits = settings->bounds;
    }
    gather_rates(settings->previous, &list);
    //@end
    gather_limits(controller, work, &site, &list);
    //@if joint_limits
    /* A QP within the bounds alone has no rows of limits, and must not write over these. */
    settings->bounds.rows = work != NULL ? &work->stacked[settings->limits.count] : NULL;
    qp_copy(settings->bounds.inside, settings->limits.inside);
    //@end
    //@if soft_limits
    settings->soft_limit_count = list.soft_count;
    //@end
    settings->limits_met = list.met;
    return list.finite;
}
//@if rates

static void remember_input(ccbf_controller *controller, const real u[NU]) {
    for (int j = 0; j < NU; j++) {
        controller->memory.previous_input[j] = u[j];
    }
    controller->memory.has_previous = 1;
}
//@end
