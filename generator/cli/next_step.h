/* What to try after runs that failed or left a doubt. */
#ifndef CCBF_CLI_NEXT_STEP_H
#define CCBF_CLI_NEXT_STEP_H

#include "cli/cli.h"
#include "run/outcome.h"

/* Commands to paste, each after a line that says why. Nothing if the runs passed with no doubt. */
void print_next_steps(const Model *model, const Options *options, const Outcome *outcome);

#endif
