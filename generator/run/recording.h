/* Records the cases of a self-test by running the generated filter. */
#ifndef CCBF_RUN_RECORDING_H
#define CCBF_RUN_RECORDING_H

#include "emit/extras.h"

/* Needs a C compiler, as a simulation does. The result depends on the spec alone. */
const Recording *record_cases(const Model *model, bool single);

#endif
