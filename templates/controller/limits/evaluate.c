/* ---- The limits on the inputs, beyond a fixed box ---- */

//@if sets
/* Where they must hold: all over `box`, from `from` to `to` seconds after t. */
typedef struct {
    real t, from, to;
    ccbf_box box;
    ccbf_box present; /* the states in which the tables were read */
} limit_site;
//@else
/* Where they must hold: at one state, with the tables `ahead` seconds on. */
typedef struct {
    real t, ahead;
    const real *x;
} limit_site;
//@end

//@if limited_policies&hard_limits
/* A step gathers the rows. A roll-out has no room for them, and takes a pass for each other task.
 */
enum { GATHER, FOLD, SHRINK, CHECK };

//@end
/* What becomes of each inequality. One that has no value is left out, so that the rest can still be
 * kept. */
typedef struct {
    input_limits *limits;
    int finite, met;
    //@if sets
    real reach[NU]; /* the largest |u| that they must allow for */
    //@end
    //@if soft_limits
    real (*soft_rows)[1 + NU]; /* NULL to leave them out */
    int soft_count;
    //@end
    //@if limited_policies&hard_limits
    int task;
    real anchor[NU], share;
    //@end
} limit_list;

static void begin_list(input_limits *limits, limit_list *list) {
    clear(list, sizeof *list);
    list->limits = limits;
    list->finite = 1;
    list->met = 1;
}

//@if moving_bounds
static void evaluate_range(const ccbf_controller *controller, const limit_site *view,
                           input_limits *out) {
    //@if sets
    //@insert bounds_over
    //@else
    const real t = view->t, *const state = view->x;
    //@insert bounds_here
    //@end
}

//@end
/* Narrows the box to the bounds at the site. Bounds that cross meet half way. */
static void gather_range(const ccbf_controller *controller, const limit_site *site,
                         limit_list *list) {
    input_limits *const limits = list->limits;
    input_limits here = *limits;
    //@if moving_bounds
    evaluate_range(controller, site, &here);
    //@else
    (void)controller;
    (void)site;
    //@end
    for (int j = 0; j < NU; j++) {
        const int ordered = limits->low[j] <= limits->high[j];
        const real least = ordered ? limits->low[j] : -LARGEST;
        const real most = ordered ? limits->high[j] : LARGEST;
        const int has_low = ordered && poison(here.low[j]) == 0.0;
        const int has_high = ordered && poison(here.high[j]) == 0.0;
        const real low = has_low ? greater(here.low[j], least) : least;
        const real high = has_high ? lesser(here.high[j], most) : most;
        const real middle = 0.5 * low + 0.5 * high;
        list->finite &= has_low && has_high && is_positive(here.cost[j]);
        list->met &= low <= high;
        limits->low[j] = clamp(lesser(low, middle), least, most);
        limits->high[j] = clamp(greater(high, middle), least, most);
        limits->cost[j] = is_positive(here.cost[j]) ? here.cost[j] : 1.0;
    }
}

//@if rates
static void gather_rates(const real previous[NU], limit_list *list) {
    input_limits *const limits = list->limits;
    for (int j = 0; j < NU; j++) {
        const real low = previous[j] - limits->largest_change[j];
        const real high = previous[j] + limits->largest_change[j];
        list->finite &= poison(previous[j]) == 0.0;
        if (low <= high && poison(previous[j]) == 0.0) {
            list->met &= low <= limits->high[j] && high >= limits->low[j];
            limits->low[j] = clamp(low, limits->low[j], limits->high[j]);
            limits->high[j] = clamp(high, limits->low[j], limits->high[j]);
        }
    }
}

//@end
//@if limit_rows
//@include controller/limits/rows.c
//@end
//@if sets&limits_use_state
/* Widens the site's box, which is within `hull` of the front's centre, to all that the plant can
 * reach under any input in a box. Returns 0 if that could not be enclosed. */
static int sweep_site(const ccbf_controller *controller, const ccbf_front *start,
                      const real hull[NX], int periods, const input_limits *inputs,
                      limit_site *site) {
    ccbf_front front = *start;
    held_input input;
    stride_terms stride;
    ccbf_box swept;
    clear(&input, sizeof input);
    clear(&stride, sizeof stride);
    for (int j = 0; j < NU; j++) {
        input.middle[j] = 0.5 * inputs->low[j] + 0.5 * inputs->high[j];
        input.radius[j] = 0.5 * inputs->high[j] - 0.5 * inputs->low[j];
        //@if tubes
        input.noise[j] = input.radius[j];
        //@end
    }
    copy_reals(stride.hull, hull, NX);
    //@if predicts
    recall_prediction_errors(&front, &stride);
    //@end
    if (!take_stride(controller, site->t + site->from, periods, &input, &front, &stride, &swept)) {
        return 0;
    }
    site->box = swept;
    return 1;
}

//@end
