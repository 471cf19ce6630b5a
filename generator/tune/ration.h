/* Chooses `backup.rollouts`, which bounds the worst step of a guard on sets. */
#ifndef CCBF_TUNE_RATION_H
#define CCBF_TUNE_RATION_H

#include "tune/addition.h"
#include "tune/trial.h"

/* Sets the fewest that serve `runs` training runs as well as no limit does. Empty if none does, or
 * if the spec has its own number or no use for one. */
Addition choose_ration(const Value *document, const Rig *rig, bool single, long runs);

#endif
