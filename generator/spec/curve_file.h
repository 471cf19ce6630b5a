/* Reads a curve's points from a CSV file. docs/spec.md gives the layouts. */
#ifndef CCBF_SPEC_CURVE_FILE_H
#define CCBF_SPEC_CURVE_FILE_H

#include "spec/document.h"
#include "symbolic/curve.h"

/* Fills in the axes and values from `curve->path`, which the spec names at `place`. `columns` lists
 * the names of the columns to take, or is NULL. */
void curve_file_read(Context *context, Curve *curve, Place place, const Value *columns);

#endif
