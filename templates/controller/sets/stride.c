/* ---- Carrying a set of states forward, under an input that is held ---- */

/* What rounding may take from a value in one stride, and a floor that keeps widths from sinking
 * into the subnormal numbers. */
//@if float
static const real ROUNDING = 8.0 * FLT_EPSILON, NARROWEST = FLT_EPSILON * FLT_EPSILON;
//@else
static const real ROUNDING = 8.0 * DBL_EPSILON, NARROWEST = DBL_EPSILON * DBL_EPSILON;
//@end

/* The input is within `radius` of `middle`. It is also within `noise` of
 * middle + offset + gain (x - the centre of the set). */
typedef struct {
    real middle[NU], radius[NU], offset[NU];
    //@if tubes
    real noise[NU], gain[NU][NX];
    //@end
    //@if medians
    real free_offset[NU], free_noise[NU], free_gain[NU][NX]; /* the same before it is clamped */
    //@end
} held_input;

typedef struct {
    /* Given: the half-widths of the whole set. */
    real hull[NX];
    //@if cycles|parts
    real boxed[NX]; /* and of the part of it that is to stay a box */
    //@end
    //@if cycles
    real boxed_share; /* of the input's noise */
    //@end
    //@if predicts
    real misread_before[NX], drift_before[NX];
    //@end

    /* Found: the greatest speeds down and up, how the centre moves, and the new box. */
    real fall[NX], rise[NX], shift[NX], radius[NX];
    //@if rates&tubes
    real speed[NX], speed_doubt[NX]; /* every speed is within the second of the first */
    //@end
    //@if cycles|parts
    real map[NX][NX], push[NU][NX]; /* what becomes of each axis, and of each input's noise */
    //@end
    //@if predicts
    real misread[NX], drift[NX], slack[NX];
    //@end
} stride_terms;

static void linearise(const ccbf_controller *controller, real t, real span, const ccbf_front *front,
                      const held_input *input, stride_terms *stride) {
    //@insert linearisation
}

//@if predicts
/* The states whose prediction through the delay matters to a policy. */
static const unsigned char PREDICTED[NX] = {@{predicted}};

//@end
//@if guesses
/* Where a state's speed depends on how far it goes, that is guessed, and the result holds only if
 * the guess covers it. Returns whether it does, and guesses again. */
static CCBF_INLINED int check_guesses(ccbf_front *front, const stride_terms *stride) {
    static const unsigned char guessed[NX] = { @{guessed} };
    int covered = 1;
    CCBF_UNROLLED_LONG
    for (int i = 0; i < NX; i++) {
        if (guessed[i]) {
            const real extra = 0.1 * (stride->fall[i] + stride->rise[i]) + NARROWEST;
            covered &= stride->fall[i] <= front->fall[i] && stride->rise[i] <= front->rise[i];
            front->fall[i] = greater(1.2 * stride->fall[i] + extra, 0.7 * front->fall[i]);
            front->rise[i] = greater(1.2 * stride->rise[i] + extra, 0.7 * front->rise[i]);
            //@if predicts
            if (PREDICTED[i]) {
                covered &= stride->slack[i] <= front->slack[i];
                front->slack[i] = 1.2 * stride->slack[i] + NARROWEST;
            }
            //@end
        }
    }
    return covered;
}

//@end
//@if predicts
static CCBF_INLINED void note_prediction_errors(ccbf_front *front, const stride_terms *stride,
                                                int periods) {
    front->filled += periods;
    const int full = front->filled >= CCBF_DELAY;
    CCBF_UNROLLED_LONG
    for (int i = 0; i < NX; i++) {
        if (PREDICTED[i]) {
            const real misread = greater(stride->misread[i], front->lately_misread[i]);
            const real drift = greater(stride->drift[i], front->lately_drifted[i]);
            front->misread[i] = full ? misread : greater(misread, front->misread[i]);
            front->drift[i] = full ? drift : greater(drift, front->drift[i]);
            front->lately_misread[i] = full ? 0.0 : misread;
            front->lately_drifted[i] = full ? 0.0 : drift;
        }
    }
    front->filled = full ? 0 : front->filled;
}

static CCBF_INLINED void recall_prediction_errors(const ccbf_front *front, stride_terms *stride) {
    CCBF_UNROLLED_LONG
    for (int i = 0; i < NX; i++) {
        stride->misread_before[i] = PREDICTED[i] ? front->misread[i] : 0.0;
        stride->drift_before[i] = PREDICTED[i] ? front->drift[i] : 0.0;
    }
}

//@end
/* Moves the centre and the box on, and sets `swept` to all that the paths can reach from where they
 * start. Returns 0 if they could not be enclosed. */
static CCBF_INLINED int move_set(const ccbf_controller *controller, real t, real span,
                                 const held_input *input, ccbf_front *front, stride_terms *stride,
                                 ccbf_box *swept) {
    real total = 0.0;
    linearise(controller, t, span, front, input, stride);
    //@if guesses
    int trials = 0;
    while (!check_guesses(front, stride)) {
        trials++;
        if (trials == @{guess_trials}) {
            return 0;
        }
        //@if rationed_roll_outs
        front->retries++;
        //@end
        linearise(controller, t, span, front, input, stride);
    }
    //@end
    CCBF_UNROLLED_LONG
    for (int i = 0; i < NX; i++) {
        const real fall = span * stride->fall[i], rise = span * stride->rise[i];
        const real size =
            fabs(front->centre[i]) + stride->radius[i] + stride->hull[i] + fall + rise;
        swept->low[i] = front->centre[i] - stride->hull[i] - fall;
        swept->high[i] = front->centre[i] + stride->hull[i] + rise;
        front->centre[i] += stride->shift[i];
        front->radius[i] = stride->radius[i] + ROUNDING * size + NARROWEST;
        total += front->centre[i] + front->radius[i];
    }
    return poison(total) == 0.0;
}

//@if parts
//@include controller/sets/parts.c
//@else
static CCBF_INLINED int take_stride(const ccbf_controller *controller, real t, int periods,
                                    const held_input *input, ccbf_front *front,
                                    stride_terms *stride, ccbf_box *swept) {
    if (!move_set(controller, t, (real)periods * CCBF_PERIOD, input, front, stride, swept)) {
        return 0;
    }
    //@if predicts
    note_prediction_errors(front, stride, periods);
    //@end
    return 1;
}

//@end
/* A stride of one period, for a box and an input that is known. */
static int pass_period(const ccbf_controller *controller, real t, const real u[NU],
                       ccbf_front *front, ccbf_box *swept) {
    held_input input;
    stride_terms stride;
    clear(&input, sizeof input);
    copy_reals(input.middle, u, NU);
    copy_reals(stride.hull, front->radius, NX);
    //@if cycles|parts
    copy_reals(stride.boxed, front->radius, NX);
    //@end
    //@if cycles
    stride.boxed_share = 1.0;
    //@end
    //@if predicts
    recall_prediction_errors(front, &stride);
    //@end
    return take_stride(controller, t, 1, &input, front, &stride, swept);
}
