/* ---- Tubes: every path of a backup policy, whatever the errors within their bounds ---- */

enum { STRIDE = @{stride} };
//@if cycles

/* A box cannot turn, so it would grow without end in a loop that swings. There the set is the box
 * plus a multiple, from -1 to 1, of each generator. Once in an EPOCH of strides the box's edges
 * and the input's noise become new ones. */
enum { EPOCH = @{epoch}, GENERATORS = @{generator_count} };
//@end

typedef struct {
    ccbf_front front;
    stride_terms stride; /* of which `hull` is that of the whole set */
    held_input input;
    int pieces;
    //@if limited_policies
    input_limits allowed, given; /* what the last piece clamps the policy to, and all its inputs */
    int lawful, ramping;         /* every piece keeps the limits; a rate holds the last one back */
    //@end
    //@if cycles
    int count;
    real generators[GENERATORS][NX];
    //@end
} tube_growth;

/* Sets the input's middle, gain and noise, for a state within `radius` of `centre`. */
static CCBF_INLINED void linearise_policy(const ccbf_controller *controller, int policy, real t,
                                          const real initial[NX + 1], const real centre[NX],
                                          const real radius[NX], held_input *input) {
    //@insert policy_planes
}

/* How much each input can change with the states, if each changes by its size. */
static CCBF_INLINED void sense(const held_input *input, const real sizes[NX], real out[NU]) {
    //@insert sensing
}

/* The states that a policy reads. Every other gain is zero. */
static const unsigned char SENSED[NX] = {@{sensed}};

/* Clamps an input that is within `reach` of its middle, by the chord of the clamp. */
static CCBF_INLINED void saturate(const input_limits *limits, int j, real reach,
                                  held_input *input) {
    const real low = input->middle[j] - reach, high = input->middle[j] + reach;
    input->radius[j] = reach;
    input->offset[j] = 0.0;
    //@if medians
    const real free_middle = input->middle[j];
    input->free_noise[j] = input->noise[j];
    CCBF_UNROLLED_LONG
    for (int i = 0; i < NX; i++) {
        if (SENSED[i] != 0U) {
            input->free_gain[j][i] = input->gain[j][i];
        }
    }
    //@end
    if (low < limits->low[j] || high > limits->high[j]) {
        const real least = clamp(low, limits->low[j], limits->high[j]);
        const real most = clamp(high, limits->low[j], limits->high[j]);
        const real slope = most > least ? (most - least) / (high - low) : 0.0;
        const real below = slope * (least - low), above = slope * (high - most);
        input->middle[j] = 0.5 * (least + most);
        input->radius[j] = 0.5 * (most - least);
        input->offset[j] = 0.5 * (above - below);
        input->noise[j] = slope * input->noise[j] + 0.5 * (above + below);
        CCBF_UNROLLED_LONG
        for (int i = 0; i < NX; i++) {
            if (SENSED[i] != 0U) {
                input->gain[j][i] *= slope;
            }
        }
    }
    //@if medians
    input->free_offset[j] = free_middle - input->middle[j];
    //@end
}

//@if limited_policies
//@include controller/limits/tube.c
//@end
/* What the policy can make of any state of the set, as it would misread it. */
static CCBF_INLINED void enclose_policy(const ccbf_controller *controller,
                                        const input_limits *limits, const ccbf_escape *escape,
                                        real t, tube_growth *tube) {
    const ccbf_front *front = &tube->front;
    held_input *input = &tube->input;
    real misread[NX], radius[NX], misled[NU], reach[NU];
    //@if rates
    const held_input before = *input;
    //@end
    //@if !predicts
    ccbf_box box;
    box_around(front->centre, tube->stride.hull, &box);
    find_misreading(controller, t, &box, misread);
    //@end
    CCBF_UNROLLED_LONG
    for (int i = 0; i < NX; i++) {
        //@if predicts
        misread[i] = tube->stride.misread_before[i] +
                     (real)CCBF_DELAY * CCBF_PERIOD * tube->stride.drift_before[i];
        //@end
        misread[i] += ROUNDING * fabs(front->centre[i]);
        radius[i] = tube->stride.hull[i] + misread[i];
    }
    linearise_policy(controller, escape->policy, t, escape->initial, front->centre, radius, input);
    sense(input, misread, misled);
    sense(input, front->radius, reach);
    //@if cycles
    for (int k = 0; k < tube->count; k++) {
        CCBF_UNROLLED
        for (int j = 0; j < NU; j++) {
            real along = 0.0;
            CCBF_UNROLLED_LONG
            for (int i = 0; i < NX; i++) {
                along += input->gain[j][i] * tube->generators[k][i];
            }
            reach[j] += fabs(along);
        }
    }
    //@end
    CCBF_UNROLLED
    for (int j = 0; j < NU; j++) {
        input->noise[j] += misled[j] + ROUNDING * fabs(input->middle[j]);
        //@if !limited_policies
        saturate(limits, j, reach[j] + input->noise[j], input);
        //@end
    }
    //@if limited_policies
    find_allowed(controller, limits, t, reach, tube);
    for (int j = 0; j < NU; j++) {
        saturate(&tube->allowed, j, reach[j] + input->noise[j], input);
    }
    //@end
    //@if rates
    enclose_ramp(limits, &before, tube);
    //@end
}

//@if cycles
static const unsigned char IN_CYCLE[NX] = {@{in_cycle}}, SWINGING_INPUTS[NU] = {@{swinging_inputs}};

/* Moves the generators on, and adds them to the hull. `edges` is the box that the stride began
 * with. */
static CCBF_INLINED void move_generators(tube_growth *tube, const real edges[NX], int renewing) {
    const stride_terms *stride = &tube->stride;
    real map[NX][NX], hull[NX];
    const int old_count = tube->count;
    for (int i = 0; i < NX; i++) {
        copy_reals(map[i], stride->map[i], NX);
        hull[i] = stride->hull[i];
    }
    for (int k = 0; k < old_count; k++) {
        real moved[NX];
        CCBF_UNROLLED_LONG
        for (int i = 0; i < NX; i++) {
            moved[i] = map[0][i] * tube->generators[k][0];
            CCBF_UNROLLED_LONG
            for (int j = 1; j < NX; j++) {
                moved[i] += map[j][i] * tube->generators[k][j];
            }
            hull[i] += fabs(moved[i]);
        }
        copy_reals(tube->generators[k], moved, NX);
    }
    for (int j = 0; j < NX + NU && renewing; j++) {
        if (j < NX ? IN_CYCLE[j] : SWINGING_INPUTS[j - NX]) {
            for (int i = 0; i < NX; i++) {
                tube->generators[tube->count][i] =
                    j < NX ? map[j][i] * edges[j] : stride->push[j - NX][i];
                hull[i] += fabs(tube->generators[tube->count][i]);
            }
            tube->count++;
        }
    }
    copy_reals(tube->stride.hull, hull, NX);
}

//@end
static void begin_growing(const ccbf_escape *escape, tube_growth *tube) {
    tube->front = escape->start;
    tube->pieces = 0;
    //@if guesses&rationed_roll_outs
    tube->front.retries = 0;
    //@end
    //@if limited_policies
    clear(&tube->allowed, sizeof tube->allowed);
    clear(&tube->given, sizeof tube->given);
    tube->lawful = 1;
    //@if rates
    tube->ramping = 1;
    //@else
    tube->ramping = 0;
    //@end
    //@end
    //@if cycles
    tube->count = 0;
    clear(&tube->stride, sizeof tube->stride);
    //@end
    clear(&tube->input, sizeof tube->input);
    copy_reals(tube->input.middle, escape->first, NU);
    copy_reals(tube->stride.hull, escape->start.radius, NX);
}

/* Periods from the start of a tube to the end of so many pieces. */
static int periods_in(int pieces) {
    return pieces > 0 ? 1 + (pieces - 1) * STRIDE : 0;
}

/* Adds a piece, which stays in `swept` and ends in `end`. Returns 0 if it could not be enclosed. */
static int add_piece(const ccbf_controller *controller, const input_limits *limits,
                     const ccbf_escape *escape, tube_growth *tube, ccbf_box *swept, ccbf_box *end) {
    stride_terms *const stride = &tube->stride;
    const real t = escape->initial[NX] + (real)periods_in(tube->pieces) * CCBF_PERIOD;
    const int periods = tube->pieces > 0 ? STRIDE : 1;
    //@if predicts
    recall_prediction_errors(&tube->front, stride);
    //@end
    if (tube->pieces > escape->lead) {
        enclose_policy(controller, limits, escape, t, tube);
    }
    //@if cycles|parts
    copy_reals(stride->boxed, tube->front.radius, NX);
    //@end
    //@if cycles
    real edges[NX];
    const int renewing = tube->pieces % EPOCH == 0;
    stride->boxed_share = renewing ? 0.0 : 1.0;
    for (int i = 0; i < NX; i++) {
        edges[i] = stride->boxed[i];
        stride->boxed[i] = renewing && IN_CYCLE[i] ? 0.0 : edges[i];
    }
    //@end
    if (!take_stride(controller, t, periods, &tube->input, &tube->front, stride, swept)) {
        return 0;
    }
    copy_reals(stride->hull, tube->front.radius, NX);
    //@if cycles
    move_generators(tube, edges, renewing);
    //@end
    box_around(tube->front.centre, stride->hull, end);
    /* A path can no more be far from where it ends than from where it starts. */
    CCBF_UNROLLED_LONG
    for (int i = 0; i < NX; i++) {
        const real low = end->low[i] - (real)periods * CCBF_PERIOD * stride->rise[i];
        const real high = end->high[i] + (real)periods * CCBF_PERIOD * stride->fall[i];
        swept->low[i] = swept->low[i] > low ? swept->low[i] : low;
        swept->high[i] = swept->high[i] < high ? swept->high[i] : high;
    }
    //@if limited_policies
    check_piece(controller, limits, t, periods, swept, tube);
    //@end
    tube->pieces++;
    return 1;
}

CCBF_SELDOM int ccbf_tube(const ccbf_controller *controller,
                          ccbf_tube_piece out[CCBF_TUBE_LENGTH]) {
    const ccbf_commitment *commitment = &controller->memory.commitment;
    filter_settings settings;
    tube_growth tube;
    ccbf_box swept, end;
    //@if joint_limits
    clear(&settings, sizeof settings);
    //@end
    (void)read_settings(controller, &settings);
    begin_growing(&commitment->escape, &tube);
    while (tube.pieces < commitment->pieces &&
           add_piece(controller, &settings.limits, &commitment->escape, &tube, &swept, &end)) {
        ccbf_tube_piece *piece = &out[tube.pieces - 1];
        piece->from =
            commitment->escape.initial[NX] + (real)periods_in(tube.pieces - 1) * CCBF_PERIOD;
        piece->to = commitment->escape.initial[NX] + (real)periods_in(tube.pieces) * CCBF_PERIOD;
        copy_reals(piece->low, swept.low, NX);
        copy_reals(piece->high, swept.high, NX);
    }
    return tube.pieces;
}
