/* A figure: a title, an inline SVG with two axes, and a key. What is drawn between `frame_begin`
 * and `frame_end` is clipped to the axes.
 *
 * A `style` is one or more classes of templates/report/style.css: a colour (c0 to c7, good, warn,
 * bad, grey, ink) and then any of dashed, faint, area. */
#ifndef CCBF_REPORT_FRAME_H
#define CCBF_REPORT_FRAME_H

#include <math.h>

#include "base/text.h"

typedef struct {
    double low, high;
} Extent;
#define NO_EXTENT ((Extent){INFINITY, -INFINITY})

/* Ignores a value that is not finite. */
void extent_include(Extent *extent, double value);
/* Wider at each end by `share` of its length. The result is finite and has a length. */
Extent extent_padded(Extent extent, double share);

typedef struct {
    Text *page;
    const char *title, *x_label, *y_label; /* plain text; the labels may be NULL */
    Extent x, y;
    int width, height; /* of the area inside the axes, in pixels */
    bool bare_y;       /* no numbers on the y axis */
    double knee;       /* if not 0, y is linear near 0 and logarithmic past this power of ten */
    Text key;
} Frame;

/* Fill in the members above `key` first. */
void frame_begin(Frame *frame);
void frame_end(Frame *frame);

/* Pixels from the top left of the area inside the axes, for SVG of the caller's own. */
double frame_x(const Frame *frame, double x);
double frame_y(const Frame *frame, double y);

typedef struct {
    double x, y;
} Vertex;

/* A vertex with a NaN makes a gap. `tip` shows under the pointer, and may be NULL. */
void frame_line(Frame *frame, const char *style, const char *tip, const Vertex *line, int count);
void frame_box(Frame *frame, const char *style, Extent x, Extent y);
void frame_dot(Frame *frame, const char *style, const char *tip, Vertex at);
void frame_cross(Frame *frame, const char *style, const char *tip, Vertex at);

typedef enum { KEY_LINE, KEY_BOX, KEY_DOT, KEY_CROSS } KeyShape;
/* Adds an entry to the key, unless it is there already. */
void frame_key(Frame *frame, KeyShape shape, const char *style, const char *label);

#endif
