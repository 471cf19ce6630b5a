/* The parts of `model_advise`, and what they share. Private to advice/. */
#ifndef CCBF_ADVICE_PARTS_H
#define CCBF_ADVICE_PARTS_H

#include "advice/advice.h"
#include "model/branches.h"
#include "model/reader.h"

void advise_on_name(const Model *model);
void advise_on_kinks(const Model *model);
void advise_on_switches(const Model *model);
/* Returns whether it warned. */
bool advise_on_left_out(const Model *model, const Constraint *branch);
void advise_on_sampling(const Model *model);
void advise_on_unused(const Model *model);

/* `starting_rows`, or fewer if evaluating them all would take too long for mere advice. */
int advised_rows(const Model *model, const Constraint *constraint);
Place place_of_setting(const Model *model, const Constraint *constraint, const char *key);
double value_at_start(const Model *model, const Constraint *constraint, int slot, Expr expr);
/* A positive `value` to so many digits, by floor, ceil or round: advice must hold as printed. */
double rounded(double value, int digits, double (*direction)(double));

#endif
