/* In a tube, each piece clamps the policy to a box of inputs that are allowed all over the piece.
 * The guard does the same when it follows that tube. */
static void find_allowed(const ccbf_controller *controller, const input_limits *widest, real t,
                         const real reach[NU], tube_growth *tube) {
    input_limits wanted = *widest;
    limit_site site;
    for (int j = 0; j < NU; j++) {
        const real radius = reach[j] + tube->input.noise[j] + ROUNDING * reach[j];
        wanted.low[j] = clamp(tube->input.middle[j] - radius, widest->low[j], widest->high[j]);
        wanted.high[j] = clamp(tube->input.middle[j] + radius, widest->low[j], widest->high[j]);
    }
    clear(&site, sizeof site);
    site.t = t;
    site.to = (real)STRIDE * CCBF_PERIOD;
    box_around(tube->front.centre, tube->stride.hull, &site.box);
    tube->allowed = wanted;
    draw_in(controller, widest, &site, &tube->allowed);
    //@if limits_use_state
    /* Where the piece goes depends on its inputs, so that is guessed here and checked later. */
    const ccbf_box start = site.box;
    const input_limits assumed = tube->allowed;
    //@if rates
    (void)ramp_from(widest, tube->given.low, tube->allowed.low);
    (void)ramp_from(widest, tube->given.high, tube->allowed.high);
    //@end
    (void)sweep_site(controller, &tube->front, tube->stride.hull, STRIDE, &tube->allowed, &site);
    /* Inputs among those that were swept go no further. Others need a wider guess. */
    for (int pass = 0, among = 0; pass < 2 && !among; pass++) {
        for (int i = 0; i < NX; i++) {
            const real travel =
                (site.box.high[i] - start.high[i]) + (start.low[i] - site.box.low[i]);
            site.box.low[i] -= (pass ? 0.22 : 0.02) * travel;
            site.box.high[i] += (pass ? 0.22 : 0.02) * travel;
        }
        tube->allowed = wanted;
        draw_in(controller, widest, &site, &tube->allowed);
        among = 1;
        for (int j = 0; j < NU; j++) {
            among &= tube->allowed.low[j] >= assumed.low[j];
            among &= tube->allowed.high[j] <= assumed.high[j];
        }
    }
    //@end
}

//@if rates
/* How far a value is past `most` either way. */
static real excess_over(real value, real most) {
    return value - clamp(value, -most, most);
}

/* Input j is the policy's plus the excess of the last piece's, `before`, over that. The two follow
 * the same state, so they differ far less than their ranges would suggest. By the chord of the
 * excess, the input is a mean of the two. Returns its value at the centre of the set. */
static real mix_with_last(int j, real most, const held_input *before, tube_growth *tube) {
    const stride_terms *const stride = &tube->stride;
    const real span = (real)(tube->pieces > 1 ? STRIDE : 1) * CCBF_PERIOD;
    held_input *const input = &tube->input;
    const real value = input->middle[j] + input->offset[j];
    real last = before->middle[j] + before->offset[j], last_noise = before->noise[j], apart = 0.0;
    for (int i = 0; i < NX; i++) {
        const real gain = before->gain[j][i];
        last += gain * (stride->shift[i] - span * stride->speed[i]);
        last_noise +=
            fabs(gain) * (span * stride->speed_doubt[i] + ROUNDING * fabs(tube->front.centre[i]));
        apart += fabs(gain - input->gain[j][i]) * stride->hull[i];
    }
    const real rounding = ROUNDING * (fabs(last) + fabs(value) + apart);
    const real gap = last - value, doubt = last_noise + input->noise[j] + apart + rounding;
    const real low = gap - doubt, high = gap + doubt;
    const real rise = excess_over(high, most) - excess_over(low, most);
    const real share = high > low ? clamp(rise / (high - low), 0.0, 1.0) : 0.0;
    const real corners[] = {low, clamp(-most, low, high), clamp(most, low, high), high};
    real least = LARGEST, greatest = -LARGEST;
    for (int k = 0; k < 4; k++) {
        const real rest = excess_over(corners[k], most) - share * corners[k];
        least = lesser(least, rest);
        greatest = greater(greatest, rest);
    }
    for (int i = 0; i < NX; i++) {
        input->gain[j][i] += share * (before->gain[j][i] - input->gain[j][i]);
    }
    input->noise[j] += share * (last_noise - input->noise[j]) + 0.5 * (greatest - least) + rounding;
    tube->ramping |= !(fabs(gap) <= most);
    return value + share * gap + 0.5 * (least + greatest);
}

/* Takes in that the input moves from the last piece's no faster than its rate. */
static void enclose_ramp(const input_limits *widest, const held_input *before, tube_growth *tube) {
    held_input *const input = &tube->input;
    real low[NU], high[NU];
    for (int j = 0; j < NU; j++) {
        low[j] = input->middle[j] - input->radius[j];
        high[j] = input->middle[j] + input->radius[j];
    }
    (void)ramp_from(widest, tube->given.low, low);
    (void)ramp_from(widest, tube->given.high, high);
    tube->ramping = 0;
    for (int j = 0; j < NU; j++) {
        const real value = mix_with_last(j, widest->largest_change[j], before, tube);
        input->middle[j] = 0.5 * low[j] + 0.5 * high[j];
        input->radius[j] = 0.5 * high[j] - 0.5 * low[j];
        input->offset[j] = value - input->middle[j];
    }
}

//@end
/* Notes the inputs of the piece that has just been added, and whether they keep the limits. */
static void check_piece(const ccbf_controller *controller, const input_limits *widest, real t,
                        int periods, const ccbf_box *swept, tube_growth *tube) {
    limit_site site;
    clear(&site, sizeof site);
    site.t = t;
    site.to = (real)periods * CCBF_PERIOD;
    site.box = *swept;
    tube->given = *widest;
    for (int j = 0; j < NU; j++) {
        tube->given.low[j] = tube->input.middle[j] - tube->input.radius[j];
        tube->given.high[j] = tube->input.middle[j] + tube->input.radius[j];
    }
    tube->lawful &= are_allowed(controller, &site, &tube->given);
}
