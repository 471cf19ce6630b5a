static CCBF_INLINED void add_to_qp(real inequality[1 + NU], const real rate[1 + NU],
                                   real allowance) {
    inequality[0] = rate[0] + allowance;
    CCBF_UNROLLED
    for (int j = 0; j < NU; j++) {
        inequality[1 + j] = rate[1 + j];
    }
}

//@if !gentle_alpha
static CCBF_INLINED real fastest_fall(real h) {
    //@insert fastest_fall
}

//@end
/* How fast a row may fall: alpha(h - clearance), but never through zero in one period. */
static CCBF_INLINED real allowance_of(const ccbf_controller *controller,
                                      const filter_settings *settings, const ccbf_row *row) {
    real alpha[3];
    evaluate_alpha(controller, row->h - settings->clearance, alpha);
    //@if gentle_alpha
    return alpha[0]; /* a line that is never so steep */
    //@else
    return clamp(alpha[0], -LARGEST / 2.0, fastest_fall(fabs(row->h)));
    //@end
}

//@if settling
static CCBF_INLINED int has_settle(const ccbf_row *row) {
    return row->settle[0] != 0.0 || value_at(row->settle, &row->settle[1]) != 0.0;
}

//@end
/* Adds h' + allowance >= 0 after the first `count` inequalities, and returns the new count. */
static CCBF_INLINED int add_row_to_qp(ccbf_work *work, const ccbf_row *row, real allowance,
                                      int count) {
    add_to_qp(work->inequalities[count], row->rate, allowance);
    count++;
    //@if settling
    if (has_settle(row)) {
        add_to_qp(work->inequalities[count], row->settle, 0.0);
        count++;
    }
    //@end
    return count;
}
