/* ---- The filter: one inequality for each row ---- */

/* Returns 0 if a value was not finite. */
static int filter_input(ccbf_controller *controller, const filter_settings *settings,
                        const row_summary *summary, const real nominal[NU],
                        filter_decision *decision) {
    const int hard_count = add_inequalities(controller, settings, HARD, 0);
    solve_inequalities(controller, settings, nominal, hard_count, decision);

    /* The verdict comes from the rows themselves, not from the solver's copy of them. */
    real least = LARGEST;
    for (int i = 0; i < NC; i++) {
        const ccbf_row *row = &controller->work.rows[i];
        if (controller->work.role[i] == HARD) {
            least = lesser(
                value_at(row->rate, decision->u) + allowance_of(controller, settings, row), least);
        }
    }
    decision->met = decision->met && least >= 0;
    decision->H = summary->hard_h;
    decision->b = -least;
    return !isnan(least);
}
