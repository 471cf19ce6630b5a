/* Not timed: steps an adaptive filter and gives, in place of u, whether the step was a plain one,
 * and the weights and filters that it left. It needs the spec's own tables to stay as they are. */
#include "filter_names.h"
#include "replay.h"

static FILTER(controller) controller;

void contender_prepare(const double *sample, const void *scene) {
    (void)scene;
    if (sample[SAMPLE_STARTS_RUN] != 0) {
        FILTER(init)(&controller);
    }
}

int contender_step(const double *sample, double *u) {
    const double *x = sample + SAMPLE_STATE;
    double input[NU], *out = u;
    const int status = (int)FILTER(step)(&controller, sample[SAMPLE_TIME], x, x + NX, input);
    *out++ = sample[SAMPLE_STARTS_RUN] == 0 && !controller.info.repaired &&
             !controller.info.regularised && !controller.info.held;
    for (int i = 0; i < NC; i++) {
        *out++ = controller.memory.weight[i];
    }
    for (int k = 0; k <= NU; k++) {
        for (int i = 0; i < NC; i++) {
            *out++ = controller.memory.filtered[i][k];
        }
    }
    return status;
}
