/* ---- The filter: one inequality for each row ---- */

/* Unlike the other methods' filters this one cannot fail: every value has been found finite. */
static int filter_input(ccbf_controller *controller, const filter_settings *settings,
                        const row_summary *summary, const real nominal[NU],
                        filter_decision *decision) {
    decision->H = summary->hard_h;
    decision->b = -solve_inequalities(controller, settings, nominal, summary->count, decision);
    return 1;
}
