/* ---- The filter: one inequality for each row ---- */

//@if nominal_first
/* Whether every inequality holds at the nominal input, by more than rounding can explain. */
static CCBF_INLINED int clears_all(const row_summary *summary, const real nominal[NU]) {
    real size = fabs(nominal[0]);
    CCBF_UNROLLED
    for (int j = 1; j < NU; j++) {
        size += fabs(nominal[j]);
    }
    return summary->nominal_value > (real)(NU + 1) * EPSILON * size * summary->gains;
}

//@end
/* Unlike the other methods' filters this one cannot fail: every value has been found finite. */
static int filter_input(ccbf_controller *controller, const filter_settings *settings,
                        const row_summary *summary, const real nominal[NU],
                        filter_decision *decision) {
    decision->H = summary->hard_h;
    //@if nominal_first
    if (clears_all(summary, nominal)) {
        qp_copy(decision->u, nominal);
        decision->b = -summary->nominal_value;
        decision->met = 1;
        return 1;
    }
    //@end
    const real least = solve_inequalities(controller, settings, nominal, summary->count, decision);
    //@if screened
    decision->b = -least_of_all(controller, settings, decision->u, least);
    //@else
    decision->b = -least;
    //@end
    return 1;
}
