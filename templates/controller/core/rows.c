/* ---- The rows: each constraint scaled and lifted, with its rate ---- */

//@if far_rows
/* A DISTANT row is a hard one whose phi is far below the rounding of H. It takes no part in the
 * condition, and its weight moves on its own. */
enum { INACTIVE, HARD, SOFT, DISTANT };
//@else
enum { INACTIVE, HARD, SOFT };
//@end

typedef struct {
    real hard_stage, soft_stage; /* the least value of any stage, h included */
    real hard_h;                 /* the least h of a hard row */
    int tightest;                /* that row, or -1 */
    int count;                   /* of the rows that make up H, or else of the hard inequalities */
    int valid;
    real poisoned;
    //@if nominal_first
    real nominal_value; /* the least value of an inequality at the nominal input */
    real gains;         /* the sum of the sizes of all their gains */
    //@end
    //@if objective
    real t; /* where the rows were evaluated */
    const real *x;
    //@end
} row_summary;

/* A rate, or a condition of the same form, at the input u. */
static CCBF_INLINED real value_at(const real rate[1 + NU], const real u[NU]) {
    real value = rate[0];
    CCBF_UNROLLED
    for (int j = 0; j < NU; j++) {
        value += rate[1 + j] * u[j];
    }
    return value;
}

//@if consolidated
//@include controller/barrier/weights.c
//@end
//@if many_rows
//@include controller/qp/add_inequality.c
//@end
/* A stage that is not finite leaves none after it finite, so the check of h covers it. */
static CCBF_INLINED void note_stage(real *least, real stage) {
    *least = *least < stage ? *least : stage;
}

static CCBF_INLINED void note_h(row_summary *summary, const ccbf_row *row, int index, int role) {
    if (role == SOFT) {
        note_stage(&summary->soft_stage, row->h);
    }
    if (role != SOFT && row->h < summary->hard_h) {
        summary->hard_h = row->h;
        summary->tightest = index;
    }
}

//@if nominal_first
/* Tries the nominal input on rate + allowance while their terms are at hand, and checks those. */
static CCBF_INLINED void probe_inequality(row_summary *summary, const real nominal[NU],
                                          const real rate[1 + NU], real allowance) {
    real value = rate[0] + allowance;
    real gains = fabs(rate[1]);
    //@if gentle_alpha
    summary->poisoned += value; /* the whole sum is checked */
    //@else
    summary->poisoned += poison(value);
    //@end
    value += rate[1] * nominal[0];
    CCBF_UNROLLED
    for (int j = 1; j < NU; j++) {
        value += rate[1 + j] * nominal[j];
        gains += fabs(rate[1 + j]);
    }
    summary->gains += gains;
    note_stage(&summary->nominal_value, value);
}

//@else
/* Finite only if every term of the row is. */
static CCBF_INLINED real sum_of_terms(const ccbf_row *row, real total) {
    CCBF_UNROLLED
    for (int k = 0; k <= NU; k++) {
        total += row->rate[k];
        //@if settling
        total += row->settle[k];
        //@end
    }
    return total;
}

//@end
//@if screened
//@include controller/qp/screen.c
//@else
/* Takes in a row whose h and rate are set, and returns the role that it gives it. */
static CCBF_PER_CONSTRAINT int admit(ccbf_controller *controller, const filter_settings *settings,
                                     row_summary *summary, int index, int role) {
    ccbf_row *row = &controller->work.rows[index];
    //@if consolidated
    real total = row->h;
    //@if soft
    total += role == SOFT ? allowance_of(controller, settings, row) : 0.0;
    //@end
    summary->poisoned += poison(sum_of_terms(row, total));
    //@else
    const real allowance = allowance_of(controller, settings, row);
    //@if nominal_first
    probe_inequality(summary, settings->nominal, row->rate, allowance);
    //@if settling
    if (has_settle(row)) {
        probe_inequality(summary, settings->nominal, row->settle, 0.0);
    }
    //@end
    //@if !gentle_alpha
    summary->poisoned += poison(row->h); /* which the allowance may hide */
    //@end
    //@else
    summary->poisoned += poison(sum_of_terms(row, row->h + allowance));
    //@end
    //@end
    note_h(summary, row, index, role);
    //@if consolidated
    if (role == HARD) {
        row->w = present_weight(controller, settings, index);
        //@if far_rows
        role = row->w * row->h > settings->far_exponent ? DISTANT : HARD;
        //@end
    }
    if (role == HARD) {
        controller->work.near_rows[summary->count] = (@{index_type})index;
        summary->count++;
    }
    //@else
    if (role == HARD) {
        summary->count = add_row_to_qp(&controller->work, row, allowance, summary->count);
    }
    //@end
    controller->work.role[index] = (unsigned char)role;
    return role;
}
//@end

//@if tables_in_use
static CCBF_INLINED void dismiss(ccbf_controller *controller, int index) {
    controller->work.role[index] = INACTIVE;
    controller->work.rows[index].h = LARGEST;
    //@if branches
    controller->work.rows[index].shown = LARGEST;
    //@end
}

//@end
/* Entries that are zero by structure are not written: ccbf_init has cleared them. */
static CCBF_INLINED void evaluate_expressions(ccbf_controller *controller,
                                              const filter_settings *settings, real t,
                                              const real state[NX], row_summary *summary) {
    //@insert rows
}

/* Returns whether every value that the filter needs is finite. */
static CCBF_PER_STEP int evaluate_rows_at(ccbf_controller *controller,
                                          const filter_settings *settings, real t, const real x[NX],
                                          row_summary *out) {
    row_summary summary;
    summary.hard_stage = LARGEST;
    summary.soft_stage = LARGEST;
    summary.hard_h = LARGEST;
    summary.tightest = -1;
    summary.count = 0;
    summary.valid = 1;
    summary.poisoned = 0.0;
    //@if nominal_first
    summary.nominal_value = LARGEST;
    summary.gains = 0.0;
    //@end
    //@if objective
    summary.t = t;
    summary.x = x;
    //@end
    //@if few_rows
    const filter_settings copy = *settings; /* which a compiler can see that no row overwrites */
    evaluate_expressions(controller, &copy, t, x, &summary);
    //@else
    evaluate_expressions(controller, settings, t, x, &summary);
    //@end
    //@if screened
    screen_inequalities(controller, settings, &summary);
    //@end
    //@if nominal_first
    summary.poisoned = poison(summary.poisoned + summary.gains);
    //@end
    note_stage(&summary.hard_stage, summary.hard_h);
    //@if consolidated
    controller->work.near_count = (@{index_type})summary.count;
    //@end
    *out = summary;
    return summary.valid && summary.poisoned == 0.0;
}

/* What the filter found, to be published in `info` once the step cannot fail. */
typedef struct {
    real u[NU];
    real H, b, filter_error;
    unsigned char met, soft_met, repaired, regularised, held;
    //@if flow
    real flow_offset[NU];
    //@end
} filter_decision;
