/* ---- From the barrier condition to the input ---- */

/* The hard row that u, at its present rate, takes furthest below zero in one period, or NULL. */
static CCBF_INLINED const ccbf_row *find_crossing(const ccbf_work *work, const real u[NU]) {
    const ccbf_row *crossing = NULL;
    real least = 0.0;
    for (int i = 0; i < NC; i++) {
        const real next = work->rows[i].h + CCBF_PERIOD * value_at(work->rows[i].rate, u);
        if (next < least && work->role[i] != INACTIVE && work->role[i] != SOFT &&
            work->rows[i].h >= 0.0) {
            least = next;
            crossing = &work->rows[i];
        }
    }
    return crossing;
}

/* phi feels a row only within a few 1 / w of zero, and a fast plant can pass through all of that
 * between two samples with the condition met. Such a row is slowed to go half the way. Returns
 * whether the input then meets the condition and takes no row through zero. */
static int slow_crossings(const ccbf_work *work, const input_limits *limits,
                          const real condition[1 + NU], const ccbf_row *first, real u[NU]) {
    const ccbf_row *crossing = first;
    for (int pass = 0; pass < NU && crossing != NULL; pass++) {
        real slowed[1 + NU], between[NU];
        for (int k = 0; k <= NU; k++) {
            slowed[k] = crossing->rate[k];
        }
        slowed[0] += 0.5 * crossing->h / CCBF_PERIOD;
        (void)solve_one(limits, u, slowed, between);
        (void)solve_one(limits, between, condition, u);
        crossing = find_crossing(work, u);
    }
    return crossing == NULL && value_at(condition, u) >= 0.0;
}

/* Returns whether a row had to be slowed. */
static CCBF_INLINED int choose_exactly(ccbf_controller *controller, const filter_settings *settings,
                                       const real nominal[NU], const real condition[1 + NU],
                                       filter_decision *decision) {
    ccbf_work *work = &controller->work;
    //@if soft
    add_to_qp(work->inequalities[0], condition, 0.0);
    (void)solve_inequalities(controller, settings, nominal, 1, decision);
    //@else
    decision->met = (unsigned char)solve_one(&settings->limits, nominal, condition, decision->u);
    //@end
    const ccbf_row *crossing = decision->met ? find_crossing(work, decision->u) : NULL;
    if (crossing != NULL) {
        decision->met = (unsigned char)slow_crossings(work, &settings->limits, condition, crossing,
                                                      decision->u);
        //@if soft
        decision->soft_met = 0;
        //@end
    }
    return crossing != NULL;
}

//@if flow
//@include controller/barrier/flow.c

static void choose_by_flow(ccbf_controller *controller, const filter_settings *settings,
                           const real nominal[NU], const real condition[1 + NU],
                           filter_decision *decision) {
    /* Only the condition has a barrier. Where more shaped the input, the flow aims at the result.
     */
    //@if soft
    (void)choose_exactly(controller, settings, nominal, condition, decision);
    follow_flow(controller, settings, decision->u, condition, decision);
    //@else
    const int slowed = choose_exactly(controller, settings, nominal, condition, decision);
    follow_flow(controller, settings, slowed ? decision->u : nominal, condition, decision);
    //@end
    decision->met = decision->met && find_crossing(&controller->work, decision->u) == NULL;
}

//@end
static void choose_input(ccbf_controller *controller, const filter_settings *settings,
                         const real nominal[NU], const real condition[1 + NU],
                         filter_decision *decision) {
    //@if flow&narrowed
    /* Barriers on a rate would hold the input back, so the flow has only those of the bounds. */
    filter_settings loose = *settings;
    real flowing[NU];
    loose.limits = settings->bounds;
    choose_by_flow(controller, &loose, nominal, condition, decision);
    for (int j = 0; j < NU; j++) {
        flowing[j] = decision->u[j];
    }
    (void)choose_exactly(controller, settings, flowing, condition, decision);
    //@end
    //@if flow&!narrowed
    choose_by_flow(controller, settings, nominal, condition, decision);
    //@end
    //@if !flow
    (void)choose_exactly(controller, settings, nominal, condition, decision);
    //@end
}
