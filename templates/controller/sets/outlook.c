/* ---- The states that the plant may be in: now, and when this step's input will act ---- */

enum { READING_TRIALS = 32 };

typedef struct {
    real t;
    const real *reading;
    ccbf_box present;
    ccbf_front front; /* after the delay */
    //@if delay
    ccbf_box awaited; /* all that the plant may reach until then */
    ccbf_front next;  /* one period from now */
    //@end
    int continues; /* from the last step's set */
    int surprised;
} outlook;

/* The most that a reading can be wrong by, for a true state in the box. */
static CCBF_INLINED void find_misreading(const ccbf_controller *controller, real t,
                                         const ccbf_box *box, real out[NX]) {
    //@insert misreading
}

static CCBF_INLINED void box_around(const real centre[NX], const real radius[NX], ccbf_box *box) {
    CCBF_UNROLLED_LONG
    for (int i = 0; i < NX; i++) {
        box->low[i] = centre[i] - radius[i];
        box->high[i] = centre[i] + radius[i];
    }
}

/* Keeps of the box what could give this reading. Returns 0 if that is nothing. */
static int cut_to_reading(const ccbf_controller *controller, real t, const real reading[NX],
                          ccbf_box *box) {
    real misread[NX];
    int possible = 1;
    find_misreading(controller, t, box, misread);
    for (int i = 0; i < NX; i++) {
        const real radius = misread[i] + ROUNDING * (fabs(reading[i]) + misread[i]) + NARROWEST;
        box->low[i] = greater(box->low[i], reading[i] - radius);
        box->high[i] = lesser(box->high[i], reading[i] + radius);
        possible &= box->low[i] <= box->high[i];
    }
    return possible;
}

/* From the reading alone. A bound is in the true state, so the box grows until it covers its own
 * bounds. Returns 0 if they grow as fast as it does. */
static int start_afresh(const ccbf_controller *controller, real t, const real reading[NX],
                        ccbf_box *box) {
    real radius[NX] = {0}, misread[NX];
    int covered = 0;
    for (int trial = 0; trial < READING_TRIALS && !covered; trial++) {
        box_around(reading, radius, box);
        find_misreading(controller, t, box, misread);
        covered = trial > 0;
        for (int i = 0; i < NX; i++) {
            covered &= misread[i] + ROUNDING * fabs(reading[i]) <= radius[i];
            radius[i] = 1.1 * (misread[i] + ROUNDING * fabs(reading[i])) + NARROWEST;
        }
    }
    return covered && cut_to_reading(controller, t, reading, box);
}

/* Whether one period has passed since the last step, as far as `t` tells. */
static int is_on_time(const ccbf_memory *memory, real t) {
    const real late = t - memory->last_time - CCBF_PERIOD;
    //@if timed
    return fabs(late) <= 0.5 * CCBF_PERIOD + ROUNDING * fabs(t);
    //@else
    return late <= 0.5 * CCBF_PERIOD + ROUNDING * fabs(t);
    //@end
}

/* Goes on from the last step if `remembering`. Returns 0 if a value was not finite. */
static int look_ahead(const ccbf_controller *controller, real t, const real reading[NX],
                      int remembering, outlook *view) {
    const ccbf_memory *memory = &controller->memory;
    const int expected = remembering && memory->has_forecast;
    view->t = t;
    view->reading = reading;
    box_around(memory->forecast.centre, memory->forecast.radius, &view->present);
    view->continues =
        expected && is_on_time(memory, t) && cut_to_reading(controller, t, reading, &view->present);
    view->surprised = expected && !view->continues;
    if (!view->continues && !start_afresh(controller, t, reading, &view->present)) {
        return 0;
    }
    clear(&view->front, sizeof view->front);
    for (int i = 0; i < NX; i++) {
        view->front.centre[i] = 0.5 * view->present.low[i] + 0.5 * view->present.high[i];
        view->front.radius[i] = greater(view->present.high[i] - view->front.centre[i],
                                        view->front.centre[i] - view->present.low[i]);
        //@if guesses
        view->front.fall[i] = view->continues ? memory->forecast.fall[i] : 0.0;
        view->front.rise[i] = view->continues ? memory->forecast.rise[i] : 0.0;
        //@end
        //@if guesses&predicts
        view->front.slack[i] = view->continues ? memory->forecast.slack[i] : 0.0;
        //@end
    }
    //@if delay
    view->awaited = view->present;
    for (int k = 0; k < CCBF_DELAY; k++) {
        ccbf_box swept;
        if (!all_finite(memory->in_flight[k], NU) ||
            !pass_period(controller, t + (real)k * CCBF_PERIOD, memory->in_flight[k], &view->front,
                         &swept)) {
            return 0;
        }
        for (int i = 0; i < NX; i++) {
            view->awaited.low[i] = lesser(view->awaited.low[i], swept.low[i]);
            view->awaited.high[i] = greater(view->awaited.high[i], swept.high[i]);
        }
        if (k == 0) {
            view->next = view->front;
        }
    }
    //@end
    return all_finite(view->front.radius, NX);
}

/* Notes the input that this step gives. `view` is NULL if the state is not known. */
static void send_input(ccbf_controller *controller, const outlook *view, const real u[NU]) {
    ccbf_memory *const memory = &controller->memory;
    memory->has_forecast = view != NULL;
    if (view != NULL) {
        memory->last_time = view->t;
        //@if delay
        memory->forecast = view->next;
        //@else
        ccbf_box swept;
        memory->forecast = view->front;
        memory->has_forecast = pass_period(controller, view->t, u, &memory->forecast, &swept);
        //@end
    }
    copy_reals(memory->last_input, u, NU);
    //@if delay
    for (int k = 0; k < CCBF_DELAY; k++) {
        copy_reals(memory->in_flight[k], k + 1 < CCBF_DELAY ? memory->in_flight[k + 1] : u, NU);
        //@if tubes
        copy_reals(memory->sent[k], memory->in_flight[k], NU);
        //@end
    }
    //@end
}
