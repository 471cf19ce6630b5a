/* ---- The backup policies, and what is found on their paths ---- */

enum { POLICY_COUNT = @{policy_count} };

static CCBF_INLINED void policy_input(const ccbf_controller *controller, const input_limits *limits,
                                      int policy, real t,
                                      //@if tubes
                                      const real initial[NX + 1],
                                      //@end
                                      const real state[NX], real out[NU]) {
    //@insert policies
    CCBF_UNROLLED
    for (int j = 0; j < NU; j++) {
        out[j] = clamp(out[j], limits->low[j], limits->high[j]);
    }
}

typedef struct {
    real margin; /* the least on the way; -LARGEST if a value was not finite */
    real depth;  /* how far inside `until` it ends; LARGEST if that needs no watching */
    int arrived;
    //@if tubes
    int leaving; /* it starts inside the margin, and leads out */
    int pieces;  /* of its tube; 0 for the path of the commitment */
    int lead;    /* strides for which it goes on with its first input */
    //@end
} escape_path;

static CCBF_INLINED escape_path path_of(real margin, real depth, int arrived) {
    escape_path path;
    path.margin = margin;
    path.depth = depth;
    path.arrived = arrived;
    //@if tubes
    path.leaving = 0;
    path.pieces = 0;
    path.lead = 0;
    //@end
    return path;
}

typedef struct {
    real least, total; /* the total is there to catch a value that is not finite */
} margin_tally;

static CCBF_INLINED void note_margin(margin_tally *tally, real margin) {
    tally->least = tally->least < margin ? tally->least : margin;
    tally->total += margin;
}
