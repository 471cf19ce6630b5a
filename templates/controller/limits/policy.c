/* ---- A backup policy within the limits on the inputs ----
 *
 * A roll-out cannot afford a QP at each step, and a tube could not enclose one. So a policy's
 * inputs are drawn in toward an anchor, an allowed input near zero, until they meet the limits. A
 * path passes only if they then do. */

//@if hard_limits
//@if joint_limits
/* A row with several inputs in it cannot narrow the box, but moves the anchor to where it holds. */
static void fold_or_push(limit_list *list, const real row[1 + NU]) {
    const real shortfall = -value_at(row, list->anchor);
    real stiffness = 0.0;
    int count = 0, last = 0;
    for (int j = 0; j < NU; j++) {
        stiffness += squared(row[1 + j]) / list->limits->cost[j];
        count += row[1 + j] != 0.0;
        last = row[1 + j] != 0.0 ? j : last;
    }
    if (count <= 1) {
        fold_into_range(list, last, row);
    }
    for (int j = 0; j < NU && shortfall > 0.0 && stiffness > 0.0; j++) {
        list->anchor[j] += shortfall / stiffness * row[1 + j] / list->limits->cost[j];
    }
}

//@end
static void probe_limit(limit_list *list, const real row[1 + NU]) {
    if (list->task == FOLD) {
        //@if joint_limits
        fold_or_push(list, row);
        //@else
        fold_into_range(list, 0, row);
        //@end
        return;
    }
    real worst = row[0], size = fabs(row[0]);
    for (int j = 0; j < NU; j++) {
        const real term =
            row[1 + j] * (row[1 + j] > 0.0 ? list->limits->low : list->limits->high)[j];
        worst += term;
        size += fabs(term);
    }
    if (list->task == CHECK) {
        list->met &= worst >= -4.0 * (real)(NU + 3) * EPSILON * size;
    }
    if (list->task == SHRINK && worst < 0.0) {
        const real room = greater(value_at(row, list->anchor), 0.0);
        list->share = lesser(list->share, room / (room - worst));
    }
}

//@end
/* Whether every input in the box keeps the bounds and the constraints on the inputs. */
static int are_allowed(const ccbf_controller *controller, const limit_site *site,
                       const input_limits *inputs) {
    int allowed = 1;
    (void)controller;
    (void)site;
    (void)inputs;
    //@if moving_bounds
    input_limits here = *inputs;
    evaluate_range(controller, site, &here);
    for (int j = 0; j < NU; j++) {
        const real rounding = 8.0 * EPSILON * (fabs(inputs->low[j]) + fabs(inputs->high[j]));
        allowed &= inputs->low[j] >= here.low[j] - rounding && poison(here.low[j]) == 0.0 &&
                   inputs->high[j] <= here.high[j] + rounding && poison(here.high[j]) == 0.0;
    }
    //@end
    //@if hard_limits
    input_limits tested = *inputs;
    limit_list list;
    begin_list(&tested, &list);
    list.task = CHECK;
    evaluate_limits(controller, site, &list);
    allowed &= list.met && list.finite;
    //@end
    return allowed;
}

/* Moves and shrinks a box of inputs to within the bounds and the constraints, if it can. */
static void draw_in(const ccbf_controller *controller, const input_limits *widest,
                    const limit_site *site, input_limits *inputs) {
    input_limits allowed = *widest;
    limit_list list;
    begin_list(&allowed, &list);
    gather_range(controller, site, &list);
    //@if hard_limits
    for (int j = 0; j < NU; j++) {
        list.anchor[j] = clamp(0.0, allowed.low[j], allowed.high[j]);
    }
    list.task = FOLD;
    evaluate_limits(controller, site, &list);
    //@end
    for (int j = 0; j < NU; j++) {
        inputs->low[j] = clamp(inputs->low[j], allowed.low[j], allowed.high[j]);
        inputs->high[j] = clamp(inputs->high[j], allowed.low[j], allowed.high[j]);
    }
    //@if hard_limits&joint_limits
    for (int j = 0; j < NU; j++) {
        list.anchor[j] = clamp(list.anchor[j], allowed.low[j], allowed.high[j]);
    }
    list.limits = inputs;
    list.task = SHRINK;
    list.share = 1.0;
    evaluate_limits(controller, site, &list);
    for (int j = 0; j < NU && list.share < 1.0; j++) {
        const real anchor = list.anchor[j];
        inputs->low[j] =
            clamp(anchor + list.share * (inputs->low[j] - anchor), allowed.low[j], allowed.high[j]);
        inputs->high[j] = clamp(anchor + list.share * (inputs->high[j] - anchor), allowed.low[j],
                                allowed.high[j]);
    }
    //@end
}

//@if rates
/* Brings u within the rates of the input before it. Returns whether it had to. */
static int ramp_from(const input_limits *widest, const real previous[NU], real u[NU]) {
    int ramping = 0;
    for (int j = 0; j < NU; j++) {
        const real most = widest->largest_change[j];
        const real reached = clamp(u[j], previous[j] - most, previous[j] + most);
        ramping |= reached != u[j];
        u[j] = reached;
    }
    return ramping;
}

//@end
typedef struct {
    int allowed; /* it keeps every limit */
    int ramping; /* a rate holds it back */
} limited_input;

/* Brings a policy's input u within the limits. */
static limited_input limit_input(const ccbf_controller *controller, const input_limits *widest,
                                 const limit_site *site, const real previous[NU], real u[NU]) {
    limited_input result = {0, 0};
    input_limits wanted = *widest, given = *widest;
    copy_reals(wanted.low, u, NU);
    copy_reals(wanted.high, u, NU);
    (void)previous;
    for (int pass = 0; pass < 2 && !result.allowed; pass++) {
        if (pass > 0) {
            draw_in(controller, widest, site, &wanted);
        }
        copy_reals(u, wanted.low, NU);
        //@if rates
        result.ramping = ramp_from(widest, previous, u);
        //@end
        copy_reals(given.low, u, NU);
        copy_reals(given.high, u, NU);
        result.allowed = are_allowed(controller, site, &given);
    }
    return result;
}
