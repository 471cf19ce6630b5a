/* ---- phi(h, w) = exp(-w h) ---- */

/* Past this -w h, far outside the safe set, all rows are scaled down together. */
static const real LARGEST_EXPONENT = 12.0;

/* phi and its partial derivatives: `hw` is by h and then by w, and so on. */
typedef struct {
    real value, h, w, hh, hw, ww, hhw, hww, www;
} phi_terms;

static inline void compute_phi_of(const ccbf_controller *controller, ccbf_row *row, real shift) {
    const real exponent = row->w * row->h + shift;
    (void)controller;
    row->phi.value = exponent > NEGLIGIBLE_EXPONENT ? 0.0 : exp(-exponent);
}

static CCBF_INLINED phi_terms phi_of(const ccbf_row *row) {
    const real h = row->h, w = row->w, value = row->phi.value;
    const real by_h = -w * value, by_w = -h * value, third = (2.0 - h * w) * value;
    const phi_terms phi = {value,     by_h,      by_w,      -w * by_h,     (h * w - 1.0) * value,
                           -h * by_w, w * third, h * third, h * (h * by_w)};
    return phi;
}

/* What to add to every exponent so that none overflows. */
static real overflow_shift(const ccbf_work *work) {
    real shift = 0.0;
    for (int n = 0; n < work->near_count; n++) {
        const ccbf_row *row = &work->rows[work->near_rows[n]];
        shift = greater(shift, -row->w * row->h - LARGEST_EXPONENT);
    }
    /* Past 1 / EPSILON the shift would round the exponent away. */
    return lesser(shift, 1.0 / EPSILON);
}
