/* What follows from a spec's curves being in files of their own. */
#ifndef CCBF_MODEL_CURVES_H
#define CCBF_MODEL_CURVES_H

#include "model/model.h"

/* A hash of the spec's meaning, which includes the points in those files. */
uint64_t spec_hash(const Model *model);
/* Raises an error if writing `output`, which may be NULL, would replace one of them. */
void protect_curve_files(const Model *model, const char *output);
/* Changes and returns a copy of the model's document, so that it finds them when saved at `path`.
 */
Value *with_curve_files_from(const Model *model, Value *document, const char *path);

#endif
