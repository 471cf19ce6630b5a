/* What a step of the filter computes, as expressions of the graph. The emitter writes these and
 * `ccbf verify` proves things of them, so that the two cannot drift apart. */
#ifndef CCBF_MODEL_STEP_H
#define CCBF_MODEL_STEP_H

#include "model/branches.h"

typedef struct {
    Expr h;
    const Expr *rates, *settle; /* as in the branch */
    const Expr *slopes;         /* of each rate along each motion, or NULL if none is needed */
    const Expr *target_rates;   /* of w* along each motion, or NULL */
} StepRow;
/* One for each of `model->branches`, regrouped for the loop over its table. */
const StepRow *step_rows(const Model *model);

/* A value that depends on the parameters alone, and the field of the settings that holds it. */
typedef struct {
    const char *field;
    int input; /* its index, if the field has one for each input; otherwise -1 */
    Expr value;
} StepSetting;
/* Those of the method, ending with a NULL field. */
const StepSetting *method_settings(const Model *model);
/* The range of a weight that moves or is frozen: strictly inside its bounds, in a float too. */
Expr least_weight(const Model *model);
Expr largest_weight(const Model *model);

/* In VAR_ROW: the fall that takes a row to zero in one period. No method lets it fall faster. */
Expr fastest_fall(const Model *model);
/* Past this w h, phi = exp(-w h) is below the rounding of H, and the row is left out of it. */
int negligible_exponent(bool single);

/* phi, differentiated by each letter of `by`, which are h and w. */
Expr phi_partial(const Model *model, const char *by);
/* The `by` of each partial that the method needs, ending with NULL. */
const char *const *phi_partials(const Model *model);

#endif
