/* The outline of a region that is known only by a test of its points. */
#ifndef CCBF_REPORT_CONTOUR_H
#define CCBF_REPORT_CONTOUR_H

#include "report/frame.h"

/* Pixels between the points that are tested. A part of the region smaller than this may be lost. */
enum { CONTOUR_SPACING = 3 };

typedef struct {
    /* The `d` of an SVG path, for the even-odd rule; "" if no point in view is inside. It closes
     * well beyond the axes, so only true edges show. */
    const char *path;
    Vertex label_at; /* in pixels: the highest point of an edge with room round it, or NaN */
} Contour;

Contour contour_of(const Frame *frame, bool (*inside)(void *closure, Vertex at), void *closure);

#endif
