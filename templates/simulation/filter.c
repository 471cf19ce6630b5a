/* Presents the generated filter to the simulator, through its public API alone. */
#include <float.h>
#include <math.h>

#include "filter/@{name}.h"
#include "plugin.h"

static void to_reals(ccbf_real *to, const double *from, int count) {
    for (int i = 0; i < count; i++) {
        to[i] = (ccbf_real)from[i];
    }
}

static void reset(void *controller) {
    ccbf_init(controller);
}

static void load(void *instance, const double *parameters, const double *cells) {
    ccbf_controller *controller = instance;
    (void)controller;
    (void)parameters;
    (void)cells;
    //@insert load_parameters
    //@insert load_tables
}

static void advance(void *instance, double t, const double *x, const double *nominal, double *u,
                    StepReport *report) {
    ccbf_controller *controller = instance;
    ccbf_real state[CCBF_NX], input[CCBF_NU];
    to_reals(state, x, CCBF_NX);
    to_reals(input, nominal, CCBF_NU);
    const ccbf_status status = ccbf_step(controller, (ccbf_real)t, state, input, input);
    for (int j = 0; j < CCBF_NU; j++) {
        u[j] = input[j];
    }
    const ccbf_info *info = &controller->info;
    const StepReport refused = {BAD_VALUE_STEP, {0}, -1, NAN, NAN, 0};
    const StepReport done = {(StepStatus)status,
                             {info->changed, info->infeasible, info->outside, info->repaired,
                              info->regularised, info->held, info->guarded, info->gave_way},
                             info->tightest,
                             info->H,
                             info->b,
                             info->filter_error};
    *report = status == CCBF_BAD_VALUE ? refused : done;
    //@if uncertain
    report->events[SURPRISED_EVENT] = status != CCBF_BAD_VALUE && info->surprised;
    //@end
}

static void read_row_values(const void *instance, double *h, double *weights) {
    const ccbf_controller *controller = instance;
    for (int i = 0; i < CCBF_NC; i++) {
        h[i] = controller->info.h[i] < 1e38 ? controller->info.h[i] : NAN;
        //@if consolidated
        weights[i] = controller->memory.weight[i] > 0 ? controller->memory.weight[i] : NAN;
        //@else
        weights[i] = NAN;
        //@end
    }
}

//@if guard
static int recoverable(const void *controller, double t, const double *x) {
    ccbf_real state[CCBF_NX];
    to_reals(state, x, CCBF_NX);
    return ccbf_recoverable(controller, (ccbf_real)t, state);
}

//@end
//@if tubes
static int copy_pieces(const void *controller, double *out) {
    static ccbf_tube_piece pieces[CCBF_TUBE_LENGTH]; /* too many for a stack; one thread asks */
    const int count = ccbf_tube(controller, pieces);
    for (int k = 0; k < count; k++) {
        *out++ = pieces[k].from;
        *out++ = pieces[k].to;
        for (int i = 0; i < CCBF_NX; i++) {
            *out++ = pieces[k].low[i];
            *out++ = pieces[k].high[i];
        }
    }
    return count;
}

//@end
const FilterPlugin SimulatedFilter = {
    .size = sizeof(ccbf_controller),
    .epsilon = sizeof(ccbf_real) == sizeof(float) ? (double)FLT_EPSILON : DBL_EPSILON,
    .init = reset,
    .load = load,
    .step = advance,
    .read_row_values = read_row_values,
    //@if guard
    .recoverable = recoverable,
    //@end
    //@if tubes
    .read_tube = copy_pieces,
    .tube_length = CCBF_TUBE_LENGTH,
    //@end
};
