static CCBF_INLINED const ccbf_weight_goal *goal_of(const filter_settings *settings,
                                                    const ccbf_row *row) {
    //@if own_weights
    (void)settings;
    return &row->goal;
    //@else
    (void)row;
    return &settings->goal;
    //@end
}

//@if adaptive|weights_vary
static CCBF_INLINED real allowed_weight(const filter_settings *settings, real weight) {
    return clamp(weight, settings->least_weight, settings->largest_weight);
}

//@end
/* The weight that a row starts a step with. A step works on a copy, so one that fails changes
 * nothing. */
static CCBF_INLINED real present_weight(const ccbf_controller *controller,
                                        const filter_settings *settings, int index) {
    const ccbf_weight_goal *goal = goal_of(settings, &controller->work.rows[index]);
    //@if adaptive|weights_vary
    const real last = controller->memory.weight[index];
    //@if weight_start
    const real weight = allowed_weight(settings, last > 0.0 ? last : goal->start);
    //@else
    const real weight = allowed_weight(settings, last > 0.0 ? last : goal->target);
    //@end
    //@if static
    return goal->frozen > 0.0 ? weight : goal->target;
    //@else
    return weight;
    //@end
    //@else
    return goal->target;
    //@end
}
