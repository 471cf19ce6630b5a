/* Chooses `backup.rollouts`, which bounds the worst step of a guard on sets. */
#ifndef CCBF_TUNE_RATION_H
#define CCBF_TUNE_RATION_H

#include "tune/trial.h"

/* The fewest that serve `runs` training runs as well as no limit does. 0 if none does, or if the
 * spec has its own number or no use for one. */
int choose_ration(const Value *document, const Rig *rig, bool single, long runs);

#endif
