/* ---- The margins of the hard constraints along a roll-out ---- */

/* The least scaled margin, with the tables `ahead` seconds on. */
static CCBF_INLINED real least_margin(const ccbf_controller *controller, real t, real ahead,
                                      const real state[NX]) {
    margin_tally tally = {LARGEST, 0.0};
    //@insert least_margin
    return tally.least + poison(tally.total);
}
//@if stretches

/* `least_margin` leaves out the large tables. Most of their rows are out of reach, so they are
 * checked against a stretch of samples at once: a row is passed over if it cannot be the least
 * anywhere in the box around them. The coordinates are all that those rows need of a sample. */
enum { COORDINATE_COUNT = @{coordinate_count}, STRETCH_LENGTH = @{stretch_length} };

static CCBF_INLINED void find_coordinates(const ccbf_controller *controller, real t, real ahead,
                                          const real state[NX], real out[COORDINATE_COUNT]) {
    //@insert coordinates
}

/* Where to start checking a row whose margin is at least `bound` throughout the box. */
static CCBF_INLINED int first_in_doubt(const margin_tally *tally, real bound, int count) {
    return bound >= tally->least ? count : 0;
}

/* The lesser of `so_far` and the large tables' margins at `count` samples; -LARGEST if a value was
 * not finite. */
static real least_along(const ccbf_controller *controller, real samples[][COORDINATE_COUNT],
                        int count, real so_far) {
    margin_tally tally = {so_far, 0.0};
    real low[COORDINATE_COUNT], high[COORDINATE_COUNT];
    int n;
    for (int k = 0; k < COORDINATE_COUNT; k++) {
        low[k] = LARGEST;
        high[k] = -LARGEST;
        for (n = 0; n < count; n++) {
            low[k] = low[k] < samples[n][k] ? low[k] : samples[n][k];
            high[k] = high[k] > samples[n][k] ? high[k] : samples[n][k];
            tally.total += samples[n][k];
        }
    }
    //@insert stretch_margins
    return poison(tally.total) == 0.0 ? tally.least : -LARGEST;
}
//@end
