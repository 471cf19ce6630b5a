/* ---- phi(h, w) = exp(-w h) ---- */

/* Past the first, phi and its derivatives are far below the rounding of H, so the row is skipped.
 * Past the second, far outside the safe set, all rows are scaled down together. */
//@if float
static const real NEGLIGIBLE_EXPONENT = 28, LARGEST_EXPONENT = 12;
//@else
static const real NEGLIGIBLE_EXPONENT = 50, LARGEST_EXPONENT = 12;
//@end

/* phi and its partial derivatives. */
typedef struct {
    real value, h, w, hh, hw, ww, hhw, hww, www;
} phi_terms;

static inline int is_negligible(const ccbf_row *row) {
    return row->phi.value == 0;
}

static inline void evaluate_phi(const ccbf_controller *controller, ccbf_row *row, real shift) {
    const real exponent = row->w * row->h + shift;
    (void)controller;
    row->phi.value = exponent > NEGLIGIBLE_EXPONENT ? 0 : exp(-exponent);
}

static inline phi_terms phi_of(const ccbf_row *row) {
    const real h = row->h, w = row->w, value = row->phi.value;
    const real third = (2 - h * w) * value;
    const phi_terms phi = {value,         -w * value,          -h * value,
                           w * w * value, (h * w - 1) * value, h * h * value,
                           w * third,     h * third,           -h * h * h * value};
    return phi;
}

/* What to add to every exponent so that none overflows and the condition keeps its direction. */
static real overflow_shift(const ccbf_work *work) {
    real shift = 0;
    for (int i = 0; i < NC; i++) {
        if (work->role[i] == HARD) {
            shift = greater(shift, -work->rows[i].w * work->rows[i].h - LARGEST_EXPONENT);
        }
    }
    /* Past 1 / EPSILON the shift would round the exponent away; `steer_back` takes over. */
    return lesser(shift, 1 / EPSILON);
}
