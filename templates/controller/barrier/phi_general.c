/* ---- phi(h, w), as the spec gives it ---- */

typedef ccbf_phi phi_terms;

static inline void compute_phi_of(const ccbf_controller *controller, ccbf_row *row, real shift) {
    const real h = row->h, w = row->w;
    //@insert phi
}

static CCBF_INLINED phi_terms phi_of(const ccbf_row *row) {
    return row->phi;
}

/* Only an exponential can be rescaled. */
static real overflow_shift(const ccbf_work *work) {
    (void)work;
    return 0.0;
}
