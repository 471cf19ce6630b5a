/* This plant is too quick for a whole stride to be enclosed at once, so each is taken in parts. */
enum { PERIOD_PARTS = @{parts_a_period}, STRIDE_PARTS = @{parts_a_stride} };

/* Carries through one part a change of the state that comes with a change of the input. */
static void carry_change(const stride_terms *part, const real input[NU], real change[NX]) {
    real moved[NX] = {0};
    for (int i = 0; i < NX; i++) {
        for (int j = 0; j < NX + NU; j++) {
            moved[i] +=
                j < NX ? part->map[j][i] * change[j] : part->push[j - NX][i] * input[j - NX];
        }
    }
    copy_reals(change, moved, NX);
}

/* The input is held through all the parts, so each axis of the set and each input's noise is
 * followed to the end, with the input that goes with it. */
static void carry_edges(const stride_terms *part, const held_input *input, stride_terms *stride) {
    for (int j = 0; j < NX + NU; j++) {
        real change[NU];
        for (int k = 0; k < NU; k++) {
            //@if tubes
            change[k] = j < NX ? input->gain[k][j] : j - NX == k ? input->noise[k] : 0.0;
            //@else
            change[k] = j - NX == k ? input->radius[k] : 0.0;
            //@end
        }
        carry_change(part, change, j < NX ? stride->map[j] : stride->push[j - NX]);
    }
}

/* Adds to `widths` what has become of a box, and of `share` of the noise of each input. */
static void add_edges(const stride_terms *stride, const real box[NX], const real share[NU],
                      real widths[NX]) {
    for (int i = 0; i < NX; i++) {
        for (int j = 0; j < NX + NU; j++) {
            widths[i] += j < NX ? fabs(stride->map[j][i]) * box[j]
                                : fabs(stride->push[j - NX][i]) * share[j - NX];
        }
    }
}

static int take_stride(const ccbf_controller *controller, real t, int periods,
                       const held_input *input, ccbf_front *front, stride_terms *stride,
                       ccbf_box *swept) {
    const int count = periods > 1 ? STRIDE_PARTS : PERIOD_PARTS;
    const real span = (real)periods * CCBF_PERIOD / (real)count;
    stride_terms part;
    real share[NU];
    clear(&part, sizeof part);
    clear(front->radius, sizeof front->radius);
    clear(stride->map, sizeof stride->map);
    clear(stride->push, sizeof stride->push);
    for (int i = 0; i < NX; i++) {
        stride->map[i][i] = 1.0;
        stride->fall[i] = 0.0;
        stride->rise[i] = 0.0;
        stride->shift[i] = 0.0;
        swept->low[i] = front->centre[i];
        swept->high[i] = front->centre[i];
    }
    for (int j = 0; j < NU; j++) {
        share[j] = 1.0;
    }
    for (int n = 0; n < count; n++) {
        ccbf_box reached;
        /* So far `front` has as its box only the errors that came on the way. */
        copy_reals(part.boxed, front->radius, NX);
        copy_reals(part.hull, front->radius, NX);
        add_edges(stride, stride->hull, share, part.hull);
        //@if predicts
        recall_prediction_errors(front, &part);
        //@end
        if (!move_set(controller, t + (real)n * span, span, input, front, &part, &reached)) {
            return 0;
        }
        //@if predicts
        note_prediction_errors(front, &part, n + 1 == count ? periods : 0);
        //@end
        carry_edges(&part, input, stride);
        for (int i = 0; i < NX; i++) {
            stride->fall[i] = greater(stride->fall[i], part.fall[i]);
            stride->rise[i] = greater(stride->rise[i], part.rise[i]);
            stride->shift[i] += part.shift[i];
            swept->low[i] = lesser(swept->low[i], reached.low[i]);
            swept->high[i] = greater(swept->high[i], reached.high[i]);
        }
    }
    //@if rates&tubes
    for (int i = 0; i < NX; i++) {
        stride->speed[i] = 0.5 * (stride->rise[i] - stride->fall[i]);
        stride->speed_doubt[i] = 0.5 * (stride->rise[i] + stride->fall[i]);
    }
    //@end
    //@if cycles
    static const unsigned char swinging[NU] = { @{swinging_inputs} };
    for (int j = 0; j < NU; j++) {
        share[j] = swinging[j] ? stride->boxed_share : 1.0;
    }
    //@end
    add_edges(stride, stride->boxed, share, front->radius);
    return all_finite(front->radius, NX);
}
