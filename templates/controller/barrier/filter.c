/* ---- The filter: one condition, with the weights held ---- */

/* Returns 0 if a value was not finite. */
static int filter_input(ccbf_controller *controller, const filter_settings *settings,
                        const row_summary *summary, const real nominal[NU],
                        filter_decision *decision) {
    barrier_state barrier;
    if (!first_barrier_value(controller, settings, summary, &barrier)) {
        return 0;
    }
    decision->H = barrier.H;
    decision->b = barrier.b;
    choose_input(controller, settings, nominal, barrier.held, decision);
    return 1;
}

static void keep_weights(ccbf_controller *controller) {
    for (int i = 0; i < NC; i++) {
        controller->memory.weight[i] =
            controller->work.role[i] == HARD ? controller->work.rows[i].w : 0.0;
    }
}
