/* ---- The filter: one inequality for each row ---- */

/* Returns 0 if a value was not finite. */
static int filter_input(ccbf_controller *controller, const filter_settings *settings,
                        const row_summary *summary, const real nominal[NU],
                        filter_decision *decision) {
    const int hard_count = add_inequalities(controller, settings, HARD, 0);
    if (hard_count < 0) {
        return 0;
    }
    decision->H = summary->hard_h;
    decision->b = -solve_inequalities(controller, settings, nominal, hard_count, decision);
    return 1;
}
