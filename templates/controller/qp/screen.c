/* Most of a large number of rows hold for every input within the bounds. Those stay out of the QP,
 * whose answer they cannot change. The rows are screened in one loop, once all are set. */

/* What a row must have to spare: far more than underflow takes, or than an active row keeps. */
static real least_spare(void) {
    return 1024.0 * EPSILON;
}

static CCBF_INLINED int admit(ccbf_controller *controller, const filter_settings *settings,
                              row_summary *summary, int index, int role) {
    (void)settings;
    (void)summary;
    controller->work.role[index] = (unsigned char)role;
    return role;
}

/* A value that rate + allowance exceeds wherever each |u[j]| <= extent[j], rounding included. The
 * even and the odd inputs are summed apart, so that a compiler may use a vector. */
static CCBF_INLINED real lowest_value(const real rate[1 + NU], real allowance,
                                      const real extent[NU]) {
    real even = 0.0;
    real odd = NU % 2 != 0 ? fabs(rate[NU]) * extent[NU - 1] : 0.0;
    for (int j = 0; j + 1 < NU; j += 2) {
        even += fabs(rate[1 + j]) * extent[j];
        odd += fabs(rate[2 + j]) * extent[j + 1];
    }
    return rate[0] + allowance - (1.0 + (real)(NU + 3) * EPSILON) * (even + odd);
}

/* Checks the rows, and adds to the QP the hard ones that some input may break. */
static void screen_inequalities(ccbf_controller *controller, const filter_settings *settings,
                                row_summary *out) {
    ccbf_work *const work = &controller->work;
    row_summary summary = *out;
    real extent[NU];
    for (int j = 0; j < NU; j++) {
        extent[j] = greater(-settings->limits.low[j], settings->limits.high[j]);
    }
    for (int i = 0; i < NC; i++) {
        const ccbf_row *row = &work->rows[i];
        const int role = work->role[i];
        work->lowest[i] = LARGEST;
        if (role == INACTIVE) {
            continue;
        }
        const real allowance = allowance_of(controller, settings, row);
        real lowest = lowest_value(row->rate, allowance, extent);
        lowest += poison(lowest + row->h); /* so a row that is not finite goes on to its check */
        //@if settling
        if (has_settle(row)) {
            const real settling = lowest_value(row->settle, 0.0, extent);
            lowest = lesser(lowest, settling + poison(settling));
        }
        //@end
        note_h(&summary, row, i, role);
        if (role == HARD && lowest > least_spare()) {
            work->lowest[i] = lowest;
            continue;
        }
        summary.poisoned += poison(sum_of_terms(row, row->h + allowance));
        if (role == HARD) {
            summary.count = add_row_to_qp(work, row, allowance, summary.count);
        }
    }
    *out = summary;
}

/* Lowers `least` to the least value at u of an inequality that was left out. */
static real least_of_all(const ccbf_controller *controller, const filter_settings *settings,
                         const real u[NU], real least) {
    const int end = least > least_spare() ? NC : 0;
    for (int i = 0; i < end; i++) {
        if (controller->work.lowest[i] < least) {
            const ccbf_row *row = &controller->work.rows[i];
            note_stage(&least, value_at(row->rate, u) + allowance_of(controller, settings, row));
            //@if settling
            note_stage(&least, has_settle(row) ? value_at(row->settle, u) : LARGEST);
            //@end
        }
    }
    return least;
}
