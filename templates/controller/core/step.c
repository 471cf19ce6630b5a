/* ---- One step ---- */

static void publish_findings(ccbf_controller *controller, const row_summary *summary,
                             const filter_decision *decision) {
    ccbf_info *info = &controller->info;
    //@if branches
    real least = LARGEST;
    info->tightest = -1;
    for (int i = 0; i < CCBF_NC; i++) {
        info->h[i] = controller->work.rows[i].shown;
        if (info->h[i] < least && controller->work.role[i] != SOFT) {
            least = info->h[i];
            info->tightest = i;
        }
    }
    (void)summary;
    //@else
    CCBF_UNROLLED
    for (int i = 0; i < NC; i++) {
        info->h[i] = controller->work.rows[i].h;
    }
    info->tightest = summary->tightest;
    //@end
    info->H = decision->H;
    info->b = decision->b;
    info->filter_error = decision->filter_error;
    info->infeasible = !decision->met;
    info->repaired = decision->repaired;
    info->regularised = decision->regularised;
    info->held = decision->held;
    //@if soft
    info->gave_way = !decision->soft_met || summary->soft_stage < 0.0;
    //@end
}

ccbf_status ccbf_step(ccbf_controller *controller, real t, const real x[NX],
                      const real u_nominal[NU], real u[NU]) {
    filter_settings settings;
    row_summary summary;
    filter_decision decision;
    real nominal[NU];
    clear(&decision, sizeof decision);

    int known = read_settings(controller, &settings) && poison(t) == 0.0 && all_finite(x, NX);
    //@if tubes
    guard_scene scene;
    outlook *const view = &scene.view;
    set_scene(controller, &settings, &scene);
    //@else
    //@if guard
    guard_scene scene = {controller, &settings, t, x};
    //@end
    //@if sets
    outlook view[1];
    //@end
    //@end
    //@if sets
    known = known && look_ahead(controller, t, x, 1, view);
    //@end
    //@if input_limits&sets
    known &= read_limits(controller, &controller->work, known ? view : NULL, t, x, &settings);
    //@end
    //@if input_limits&!sets
    known &= read_limits(controller, &controller->work, t, x, &settings);
    //@end
    //@if tubes
    if (known) {
        review_standing(controller, &scene);
    }
    //@end
    //@if uncertain
    /* The filter works where the plant will be when its input acts. */
    if (known) {
        t += (real)CCBF_DELAY * CCBF_PERIOD;
        x = view->front.centre;
        copy_reals(settings.spread, view->front.radius, NX);
    }
    //@end
    CCBF_UNROLLED
    for (int j = 0; j < NU; j++) {
        //@if narrowed
        nominal[j] = clamp(u_nominal[j], settings.bounds.low[j], settings.bounds.high[j]);
        //@else
        nominal[j] = clamp(u_nominal[j], settings.limits.low[j], settings.limits.high[j]);
        //@end
        //@if nominal_first
        settings.nominal[j] = nominal[j];
        //@end
    }
    if (!known || !all_finite(u_nominal, NU) ||
        !evaluate_rows_at(controller, &settings, t, x, &summary) ||
        !filter_input(controller, &settings, &summary, nominal, &decision)) {
        /* Nothing has vouched for the nominal input, so it is not passed on. */
        clear(nominal, sizeof nominal);
        make_usable(&settings.limits, nominal);
        //@if guard
        if (known) {
            fall_back(controller, &scene, nominal);
        }
        //@end
        for (int j = 0; j < NU; j++) {
            u[j] = nominal[j];
        }
        //@if sets
        send_input(controller, known ? view : NULL, nominal);
        //@end
        //@if rates
        remember_input(controller, u);
        //@end
        return CCBF_BAD_VALUE;
    }
    ccbf_info *info = &controller->info;
    info->outside = decision.H < 0.0 || summary.hard_stage < 0.0;
    if (info->outside) {
        recover(controller, &settings, t, x, nominal, &summary, &decision);
    }
    //@if input_limits
    decision.met = decision.met && settings.limits_met;
    //@end
    publish_findings(controller, &summary, &decision);

    //@if guard
    const ccbf_status status = apply_guard(controller, &scene, decision.u);
    //@else
    const ccbf_status status = info->outside  ? CCBF_OUTSIDE
                               : decision.met ? CCBF_OK
                                              : CCBF_INFEASIBLE;
    //@end
    //@if input_limits
    info->limits_conflict = !settings.limits_met && status != CCBF_OK;
    //@end
    //@if sets
    info->surprised = (unsigned char)view->surprised;
    send_input(controller, view, decision.u);
    //@end
    //@if adaptive
    advance_weights(controller, &settings, decision.u);
    //@end
    //@if static
    keep_weights(controller);
    //@end

    int changed = 0;
    CCBF_UNROLLED
    for (int j = 0; j < NU; j++) {
        //@if flow
        controller->memory.flow_offset[j] = decision.flow_offset[j];
        //@end
        //@if input_limits
        nominal[j] = clamp(u_nominal[j], settings.bounds.low[j], settings.bounds.high[j]);
        //@end
        changed |= decision.u[j] != nominal[j];
        u[j] = decision.u[j];
    }
    info->changed = (unsigned char)changed;
    //@if rates
    remember_input(controller, u);
    //@end
    return status;
}

const char *ccbf_status_name(ccbf_status status) {
    switch (status) {
    case CCBF_OK: return "OK";
    case CCBF_INFEASIBLE: return "INFEASIBLE";
    case CCBF_OUTSIDE: return "OUTSIDE";
    case CCBF_NO_BACKUP: return "NO_BACKUP";
    case CCBF_BAD_VALUE: return "BAD_VALUE";
    default: return "UNKNOWN";
    }
}
