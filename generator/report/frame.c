#include "report/frame.h"

#include <string.h>

#include "report/page.h"

enum {
    LEFT = 58,
    RIGHT = 18,
    TOP = 8,
    BOTTOM = 22,
    LABEL_ROOM = 16,
    TEXT_HEIGHT = 12,
    KNEE_DECADES = 4
};
/* Browsers draw in single precision, so a point far outside the axes is brought nearer. */
static const double FARTHEST_PIXEL = 1e5;
static const double LARGEST_ON_AXIS = 1e300;

void extent_include(Extent *extent, double value) {
    if (isfinite(value)) {
        extent->low = fmin(extent->low, value);
        extent->high = fmax(extent->high, value);
    }
}

static double within(double value, double limit) {
    return fmax(-limit, fmin(limit, value));
}

Extent extent_padded(Extent extent, double share) {
    if (!(extent.low <= extent.high)) {
        return (Extent){-1, 1};
    }
    const double low = within(extent.low, LARGEST_ON_AXIS);
    const double high = within(extent.high, LARGEST_ON_AXIS);
    const double size = fmax(fabs(low), fabs(high));
    const double pad = size < 1 / LARGEST_ON_AXIS   ? 1
                       : high - low <= 1e-13 * size ? 0.1 * size
                                                    : share * (high - low);
    return (Extent){low - pad, high + pad};
}

double frame_x(const Frame *frame, double x) {
    return within((x - frame->x.low) / (frame->x.high - frame->x.low) * frame->width,
                  FARTHEST_PIXEL);
}

static double height_of(const Frame *frame, double y) {
    return frame->knee > 0 ? asinh(y / frame->knee) : y;
}

double frame_y(const Frame *frame, double y) {
    const double top = height_of(frame, frame->y.high), bottom = height_of(frame, frame->y.low);
    return within((top - height_of(frame, y)) / (top - bottom) * frame->height, FARTHEST_PIXEL);
}

/* Ticks stand at `offset + i * step`. The offset keeps the labels of a narrow axis short. */
typedef struct {
    double step, offset;
    long first, last;
} Ticks;

static Ticks choose_ticks(Extent extent, int most) {
    const double length = extent.high - extent.low, rough = length / fmax(most, 5);
    const double decade = pow(10, floor(log10(rough))), ratio = rough / decade;
    Ticks ticks = {.step = decade * (ratio <= 1 ? 1 : ratio <= 2 ? 2 : ratio <= 5 ? 5 : 10)};
    if (fabs(extent.low) > 2000 * length) {
        ticks.offset = round(extent.low / (10 * decade)) * 10 * decade;
    }
    ticks.first = lround(ceil((extent.low - ticks.offset) / ticks.step - 1e-9));
    ticks.last = lround(floor((extent.high - ticks.offset) / ticks.step + 1e-9));
    return ticks;
}

static const char *axis_label(Arena *arena, const char *label, Ticks ticks) {
    label = escaped(arena, label ? label : "");
    return ticks.offset == 0 ? label : arena_format(arena, "%s (add %.14g)", label, ticks.offset);
}

static void draw_x_axis(Frame *frame) {
    const Ticks ticks = choose_ticks(frame->x, frame->width / 52);
    for (long i = ticks.first; i <= ticks.last; i++) {
        const double value = (double)i * ticks.step, x = frame_x(frame, ticks.offset + value);
        text_format(frame->page,
                    "<path class=\"rule\" d=\"M%.1f 0v%d\"/><text class=\"x\" x=\"%.1f\" "
                    "y=\"%d\">%.6g</text>",
                    x, frame->height, x, frame->height + 15, value);
    }
    text_format(frame->page, "<text class=\"label\" x=\"%d\" y=\"%d\">%s</text>\n",
                frame->width / 2, frame->height + 32,
                axis_label(frame->page->arena, frame->x_label, ticks));
}

static void draw_y_tick(Frame *frame, double value, double label) {
    const double y = frame_y(frame, value);
    text_format(frame->page,
                "<path class=\"rule\" d=\"M0 %.1fh%d\"/><text class=\"y\" x=\"-6\" "
                "y=\"%.1f\">%.6g</text>",
                y, frame->width, y, label);
}

static void draw_decades(Frame *frame) {
    draw_y_tick(frame, 0, 0);
    for (int decade = 0; decade < KNEE_DECADES; decade++) {
        const double size = frame->knee * pow(10, decade);
        if (frame_y(frame, 0) - frame_y(frame, size) < TEXT_HEIGHT) {
            continue;
        }
        if (size <= frame->y.high) {
            draw_y_tick(frame, size, size);
        }
        if (-size >= frame->y.low) {
            draw_y_tick(frame, -size, -size);
        }
    }
}

static void draw_y_axis(Frame *frame) {
    Ticks ticks = {0};
    if (frame->knee > 0) {
        draw_decades(frame);
    } else {
        ticks = choose_ticks(frame->y, frame->height / (frame->height > 250 ? 52 : 18));
        for (long i = ticks.first; i <= ticks.last; i++) {
            draw_y_tick(frame, ticks.offset + (double)i * ticks.step, (double)i * ticks.step);
        }
    }
    text_format(frame->page,
                "<text class=\"label\" transform=\"rotate(-90)\" x=\"%d\" y=\"%d\">%s</text>\n",
                -frame->height / 2, 12 - LEFT,
                axis_label(frame->page->arena, frame->y_label, ticks));
}

void frame_begin(Frame *frame) {
    Text *page = frame->page;
    const char *title = escaped(page->arena, frame->title);
    const int width = LEFT + frame->width + RIGHT;
    frame->x = extent_padded(frame->x, 0);
    frame->y = extent_padded(frame->y, 0);
    frame->key = (Text){.arena = page->arena};
    text_format(page,
                "<figure style=\"width:%dpx\"><figcaption>%s</figcaption>\n"
                "<svg role=\"img\" aria-label=\"%s\" viewBox=\"%d %d %d %d\">\n",
                width, title, title, -LEFT, -TOP, width, TOP + frame->height + BOTTOM + LABEL_ROOM);
    draw_x_axis(frame);
    if (!frame->bare_y) {
        draw_y_axis(frame);
    }
    text_format(page, "<svg class=\"data\" width=\"%d\" height=\"%d\">\n", frame->width,
                frame->height);
}

void frame_end(Frame *frame) {
    text_format(frame->page,
                "</svg><rect class=\"border\" width=\"%d\" height=\"%d\"/></svg>\n"
                "<div class=\"key\">%s</div></figure>\n",
                frame->width, frame->height, text_string(&frame->key));
}

static void end_shape(Frame *frame, const char *tag, const char *tip) {
    if (tip) {
        text_format(frame->page, "><title>%s</title></%s>\n", escaped(frame->page->arena, tip),
                    tag);
    } else {
        text_add(frame->page, "/>\n");
    }
}

void frame_line(Frame *frame, const char *style, const char *tip, const Vertex *line, int count) {
    text_format(frame->page, "<path class=\"line %s\" d=\"", style);
    bool pen_down = false;
    for (int i = 0; i < count; i++) {
        const bool gap = isnan(line[i].x) || isnan(line[i].y);
        if (!gap) {
            /* `h0` leaves a dot where a stroke has only one vertex. */
            text_format(frame->page, pen_down ? "L%.1f %.1f" : "M%.1f %.1fh0",
                        frame_x(frame, line[i].x), frame_y(frame, line[i].y));
        }
        pen_down = !gap;
    }
    text_add(frame->page, "\"");
    end_shape(frame, "path", tip);
}

void frame_box(Frame *frame, const char *style, Extent x, Extent y) {
    text_format(frame->page, "<path class=\"box %s\" d=\"M%.1f %.1fH%.1fV%.1fH%.1fz\"/>\n", style,
                frame_x(frame, x.low), frame_y(frame, y.low), frame_x(frame, x.high),
                frame_y(frame, y.high), frame_x(frame, x.low));
}

void frame_dot(Frame *frame, const char *style, const char *tip, Vertex at) {
    text_format(frame->page, "<circle class=\"dot %s\" cx=\"%.1f\" cy=\"%.1f\" r=\"3.5\"", style,
                frame_x(frame, at.x), frame_y(frame, at.y));
    end_shape(frame, "circle", tip);
}

void frame_cross(Frame *frame, const char *style, const char *tip, Vertex at) {
    text_format(frame->page, "<path class=\"cross %s\" d=\"M%.1f %.1fm-4 -4l8 8m0 -8l-8 8\"", style,
                frame_x(frame, at.x), frame_y(frame, at.y));
    end_shape(frame, "path", tip);
}

void frame_key(Frame *frame, KeyShape shape, const char *style, const char *label) {
    static const char *const shapes[] = {"path d=\"M1 6h16\" class=\"line",
                                         "path d=\"M3 1h12v10h-12z\" class=\"box",
                                         "circle cx=\"9\" cy=\"6\" r=\"3.5\" class=\"dot",
                                         "path d=\"M5 2l8 8m0 -8l-8 8\" class=\"cross"};
    Arena *arena = frame->page->arena;
    const char *entry =
        arena_format(arena, "<span><svg viewBox=\"0 0 18 12\"><%s %s\"/></svg>%s</span>",
                     shapes[shape], style, escaped(arena, label));
    if (!strstr(text_string(&frame->key), entry)) {
        text_add(&frame->key, entry);
    }
}
