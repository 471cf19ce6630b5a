/* Warnings about a spec that is valid but unlikely to do what its author wants. */
#ifndef CCBF_ADVICE_ADVICE_H
#define CCBF_ADVICE_ADVICE_H

#include "model/model.h"

void model_advise(const Model *model);
/* The settings that this method and these constraints make no use of, or NULL. */
const char *idle_settings(const Model *model);
/* The largest alpha(H) / H, from near the edge to as far inside as the start lies. */
double steepest_alpha(const Model *model);

#endif
