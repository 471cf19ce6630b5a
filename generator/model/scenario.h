/* The words of the `scenario` section that later stages share. */
#ifndef CCBF_MODEL_SCENARIO_H
#define CCBF_MODEL_SCENARIO_H

#include "model/model.h"

/* How a run draws the errors that `uncertainty` declares. */
typedef enum {
    ERRORS_UNIFORM,
    ERRORS_CORNER,
    ERRORS_AIMED,
    ERRORS_GAUSSIAN,
    ERRORS_MIXED /* not a kind: the runs take the first three in turn */
} ErrorKind;
enum { ERROR_KINDS = ERRORS_MIXED };
extern const char *const ERROR_KIND_NAMES[];

/* Whether the filter's readings differ from the truth, or its inputs from those that act. */
bool has_wrong_readings(const Model *model);
bool has_late_inputs(const Model *model);

#endif
