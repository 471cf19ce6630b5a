/* A generated filter as a contender. filter_names.h, which is written beside the filter, includes
 * its header and defines FILTER(step) as NAME_step, NX, NU, NC and HAS_TABLES. */
#include <string.h>

#include "filter_names.h"
#include "replay.h"

static FILTER(controller) controller;

size_t filter_state_bytes(void) {
    return sizeof controller;
}

/* Returns the size of the spec's own tables, and copies them to `scene` unless that is NULL. */
size_t filter_first_scene(void *scene) {
#if HAS_TABLES
    FILTER(init)(&controller);
    if (scene) {
        memcpy(scene, &controller.tables, sizeof controller.tables);
    }
    return sizeof controller.tables;
#else
    (void)scene;
    return 0;
#endif
}

void contender_prepare(const double *sample, const void *scene) {
    if (sample[SAMPLE_STARTS_RUN] != 0) {
        FILTER(init)(&controller);
    }
#if HAS_TABLES
    if (scene) {
        memcpy(&controller.tables, scene, sizeof controller.tables);
    }
#else
    (void)scene;
#endif
}

int contender_step(const double *sample, double *u) {
    const double *x = sample + SAMPLE_STATE;
    return (int)FILTER(step)(&controller, sample[SAMPLE_TIME], x, x + NX, u);
}
