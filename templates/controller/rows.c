/* ---- The rows: each constraint scaled and lifted, with its rate ---- */

enum { INACTIVE, HARD, SOFT };

typedef struct {
    real hard_stage, soft_stage; /* the least value of any stage, h included */
    real hard_h;                 /* the least h of a hard row */
    int tightest;                /* that row, or -1 */
    int valid;
    //@if objective
    real t; /* where the rows were evaluated */
    const real *x;
    //@end
} row_summary;

static inline void note_stage(real *least, real stage) {
    *least = lesser(stage, *least);
}

/* Entries that are zero by structure are not written: ccbf_init has cleared them. */
static void evaluate_expressions(ccbf_controller *controller, real t, const real state[NX],
                                 row_summary *summary) {
    unsigned char *const role = controller->work.role;
    ccbf_row *const rows = controller->work.rows;
    //@insert rows
}

/* Returns whether every value that the filter needs is finite. */
static int evaluate_rows(ccbf_controller *controller, real t, const real x[NX],
                         row_summary *summary) {
    summary->hard_stage = summary->soft_stage = LARGEST;
    summary->valid = 1;
    //@if objective
    summary->t = t;
    summary->x = x;
    //@end
    evaluate_expressions(controller, t, x, summary);

    real poisoned = poison(summary->hard_stage) + poison(summary->soft_stage), least = LARGEST;
    int tightest = -1;
    for (int i = 0; i < NC; i++) {
        const ccbf_row *row = &controller->work.rows[i];
        if (controller->work.role[i] == INACTIVE) {
            continue;
        }
        real total = row->h;
        CCBF_UNROLLED
        for (int k = 0; k <= NU; k++) {
            total += row->rate[k];
            //@if settling
            total += row->settle[k];
            //@end
        }
        poisoned += poison(total);
        //@if soft
        if (controller->work.role[i] == SOFT) {
            note_stage(&summary->soft_stage, row->h);
            continue;
        }
        //@end
        if (row->h < least) {
            least = row->h;
            tightest = i;
        }
    }
    summary->hard_h = least;
    note_stage(&summary->hard_stage, least);
    summary->tightest = tightest;
    return summary->valid && poisoned == 0;
}

/* A rate, or a condition of the same form, at the input u. */
static inline real value_at(const real rate[1 + NU], const real u[NU]) {
    real value = rate[0];
    CCBF_UNROLLED
    for (int j = 0; j < NU; j++) {
        value += rate[1 + j] * u[j];
    }
    return value;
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
