/* The outline of a region that is known only by a test of its points. */
#ifndef CCBF_REPORT_CONTOUR_H
#define CCBF_REPORT_CONTOUR_H

#include "report/frame.h"

/* Pixels between the points that are tested. A part of the region smaller than this may be lost. */
enum { CONTOUR_SPACING = 3 };

/* The `d` of an SVG path, for the even-odd rule; "" if no point in view is inside. The outline
 * closes well beyond the axes, so only true edges show. */
const char *contour_of(const Frame *frame, bool (*inside)(void *closure, Vertex at), void *closure);

#endif
