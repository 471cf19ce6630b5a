#include "emit/curve_slots.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "emit/block.h"

enum { LINE_WIDTH = 100 };

static const char *const TERM_NAMES[MAX_AXES][CURVE_TERMS] = {
    {"values", "slopes"}, {"values", "slopes_x", "slopes_y", "twists"}};

/* Each name has the spec's prefix, which no local has, and an ending that no public name has. */
const char *curve_function(const Emitter *emitter, const Curve *curve) {
    return arena_format(emitter->arena, "%s_%s_curve", emitter->model->name, curve->name);
}

const char *curve_enclosure(const Emitter *emitter, const Curve *curve) {
    return arena_format(emitter->arena, "%s_%s_enclosure", emitter->model->name, curve->name);
}

static const char *curve_points(const Emitter *emitter, const Curve *curve) {
    return arena_format(emitter->arena, "%s_%s_points", emitter->model->name, curve->name);
}

static const char *axis_name(const Curve *curve, int axis) {
    return curve->axis_count == 1 ? "at" : axis == 0 ? "at_x" : "at_y";
}

const char *curve_axis(const Emitter *emitter, const Curve *curve, int axis) {
    return arena_format(emitter->arena, "%s.%s, %d", curve_points(emitter, curve),
                        axis_name(curve, axis), curve->counts[axis]);
}

static int term_count(const Curve *curve) {
    return curve->linear ? 1 : 1 << curve->axis_count;
}

/* The tail of a bell curve is no reason to refuse a float. */
static double storable(const Emitter *emitter, double value) {
    return emitter->single && fabs(value) < FLT_MIN ? 0 : value;
}

static void check_spacing(const Emitter *emitter, const Curve *curve, int axis) {
    const double *at = curve->at[axis];
    for (int i = 1; emitter->single && i < curve->counts[axis]; i++) {
        const float step = (float)storable(emitter, at[i]) - (float)storable(emitter, at[i - 1]);
        if (!isnormal(step)) {
            fail_at(emitter->model->context, curve->place,
                    "a float cannot hold the step from %s to %s in '%s'\n"
                    "change the origin or the units, or use --real double",
                    decimal(at[i - 1]).digits, decimal(at[i]).digits, curve->name);
        }
    }
}

static void write_numbers(const Emitter *emitter, const Curve *curve, const double *numbers,
                          int count, int row_length, Text *out) {
    size_t line_start = out->length;
    text_add(out, "    {");
    for (int i = 0; i < count; i++) {
        const Decimal literal = c_number(emitter, storable(emitter, numbers[i]), curve->place);
        const bool wraps = out->length - line_start + strlen(literal.digits) + 4 > LINE_WIDTH;
        if (i > 0 && (wraps || i % row_length == 0)) {
            text_add(out, ",\n     ");
            line_start = out->length - 5;
        } else if (i > 0) {
            text_add(out, ", ");
        }
        text_add(out, literal.digits);
    }
    text_add(out, "},\n");
}

static void write_points(const Emitter *emitter, const Curve *curve, Text *out) {
    const int size = curve_size(curve);
    text_format(out, "/* %s: %s through %d points. */\nstatic const struct {\n", curve->name,
                curve->linear ? "straight lines" : "a monotone cubic", size);
    for (int axis = 0; axis < curve->axis_count; axis++) {
        text_format(out, "    real %s[%d];\n", axis_name(curve, axis), curve->counts[axis]);
    }
    for (int term = 0; term < term_count(curve); term++) {
        text_format(out, "    real %s[%d];\n", TERM_NAMES[curve->axis_count - 1][term], size);
    }
    text_format(out, "} %s = {\n", curve_points(emitter, curve));
    for (int axis = 0; axis < curve->axis_count; axis++) {
        write_numbers(emitter, curve, curve->at[axis], curve->counts[axis], size, out);
        check_spacing(emitter, curve, axis);
    }
    for (int term = 0; term < term_count(curve); term++) {
        write_numbers(emitter, curve, curve->terms[term], size,
                      curve->axis_count == 1 ? size : curve->counts[1], out);
    }
    text_add(out, "};\n\n");
}

static void write_function(const Emitter *emitter, const Curve *curve, Text *out) {
    const bool surface = curve->axis_count == 2;
    const char *points = curve_points(emitter, curve);
    text_format(out, "static real %s(%s) {\n    return %s(", curve_function(emitter, curve),
                surface ? "real x, real y, int order_x, int order_y" : "real x, int order",
                surface ? "over_surface" : "along_curve");
    for (int axis = 0; axis < curve->axis_count; axis++) {
        text_format(out, "\n        %s,", curve_axis(emitter, curve, axis));
    }
    for (int term = 0; term < 1 << curve->axis_count; term++) {
        if (term < term_count(curve)) {
            text_format(out, "\n        %s.%s,", points, TERM_NAMES[surface][term]);
        } else {
            text_add(out, " NULL,");
        }
    }
    text_format(out, " %s);\n}\n\n", surface ? "x, y, order_x, order_y" : "x, order");
}

const char *emit_curves(Emitter *emitter) {
    const Graph *graph = emitter->model->graph;
    Text points = {.arena = emitter->arena}, functions = points;
    for (int i = 0; i < graph->curve_count; i++) {
        const Curve *curve = &graph->curves[i];
        const bool enclosed = has_identifier(emitter->callers, curve_enclosure(emitter, curve));
        if (enclosed || has_identifier(emitter->callers, curve_function(emitter, curve))) {
            write_points(emitter, curve, &points);
            write_function(emitter, curve, &functions);
        }
        if (enclosed) {
            write_curve_enclosure(emitter, curve, &functions);
        }
    }
    if (!functions.length) {
        return "";
    }
    Emitter of_curves = *emitter;
    of_curves.callers = functions.data;
    return arena_format(emitter->arena, "%s%s%s", render(&of_curves, "controller/curves/pieces.c"),
                        points.data, functions.data);
}
