/* The data and functions of the spec's curves. Only what a file's code calls is written in it. */
#ifndef CCBF_EMIT_CURVE_SLOTS_H
#define CCBF_EMIT_CURVE_SLOTS_H

#include "emit/slots.h"

/* The name of a function that gives a derivative of the curve, of order 0 for its value:
 *     real f(real x, int order)
 *     real f(real x, real y, int order_x, int order_y) */
const char *curve_function(const Emitter *emitter, const Curve *curve);

/* The name of a function that bounds the curve over a box, rounding included:
 *     void f(const real low[AXES], const real high[AXES], real out[1 + AXES][2])
 * out[0] gets the least and greatest value, and out[1 + k] those of the slope along axis k. Ends
 * may be infinite; a NaN makes every bound NaN. It takes the same steps as evaluating the curve
 * a few times, and looks at MAX_CURVE_BLOCKS stored bounds at most. */
const char *curve_enclosure(const Emitter *emitter, const Curve *curve);
enum { MAX_CURVE_BLOCKS = 256 };

/* What must stand before `emitter->callers` for its calls of these; "" if it has none. */
const char *emit_curves(Emitter *emitter);

/* The arguments that give an axis to a function of the templates: its array and its length. */
const char *curve_axis(const Emitter *emitter, const Curve *curve, int axis);
/* curve_blocks.c: the function that `curve_enclosure` names, and its data. */
void write_curve_enclosure(const Emitter *emitter, const Curve *curve, Text *out);

#endif
