/* Bounds on a curve over blocks of its cells, from which the generated code bounds it over a box.
 */
#include <float.h>
#include <math.h>

#include "emit/block.h"
#include "emit/curve_slots.h"

/* As curve_limits in templates/controller/curves/blocks.c. */
typedef struct {
    double low, high, rounding, rates[MAX_AXES];
} Limits;

static double largest(CurveBounds bounds) {
    return fmax(-bounds.low, bounds.high);
}

/* Part 0 is the value and part 1 + k the slope along axis k; `along` is a further derivative. */
static CurveBounds part_bounds(const Curve *curve, int part, int along, const int cell[MAX_AXES]) {
    const int orders[] = {(part == 1) + (along == 0), (part == 2) + (along == 1)};
    return curve_bounds(curve, orders, cell[0], cell[1]);
}

/* Of the value: from rounding the values, from rounding the grid and the argument, and from the
 * arithmetic of a piece, whose terms reach several times its rise. */
static double value_rounding(const Emitter *emitter, const Curve *curve, const int cell[MAX_AXES]) {
    double size = 8 * largest(part_bounds(curve, 0, -1, cell));
    for (int axis = 0; axis < MAX_AXES && axis < curve->axis_count; axis++) {
        const double *at = curve->at[axis] + cell[axis];
        size += largest(part_bounds(curve, 0, axis, cell)) *
                (8 * fmax(-at[0], at[1]) + 64 * (at[1] - at[0]));
    }
    return emitter->single ? size * FLT_EPSILON + 4 * FLT_MIN : size * DBL_EPSILON + 4 * DBL_MIN;
}

static void add_cell(const Emitter *emitter, const Curve *curve, int part, const int cell[MAX_AXES],
                     Limits *limits) {
    const CurveBounds bounds = part_bounds(curve, part, -1, cell);
    double rounding = value_rounding(emitter, curve, cell);
    if (part > 0) {
        const double *at = curve->at[part - 1] + cell[part - 1];
        rounding *= 4 / (at[1] - at[0]);
    }
    limits->low = fmin(limits->low, bounds.low - 2 * rounding);
    limits->high = fmax(limits->high, bounds.high + 2 * rounding);
    limits->rounding = fmax(limits->rounding, rounding);
    for (int axis = 0; part > 0 && axis < curve->axis_count; axis++) {
        const double *at = curve->at[axis] + cell[axis];
        const double rate = largest(part_bounds(curve, part, axis, cell));
        limits->rates[axis] = fmax(limits->rates[axis], rate + 8 * rounding / (at[1] - at[0]));
    }
}

static int piece_count(const Curve *curve, int axis) {
    return axis < curve->axis_count ? curve->counts[axis] - 1 : 1;
}

static int block_count(const Curve *curve, int axis, int length) {
    return (piece_count(curve, axis) - 1) / length + 1;
}

static void write_block(const Emitter *emitter, const Curve *curve, const int first[MAX_AXES],
                        const int lengths[MAX_AXES], Text *out) {
    for (int part = 0; part <= curve->axis_count; part++) {
        Limits limits = {INFINITY, -INFINITY, 0, {0, 0}};
        for (int i = first[0]; i < first[0] + lengths[0] && i < piece_count(curve, 0); i++) {
            for (int j = first[1]; j < first[1] + lengths[1] && j < piece_count(curve, 1); j++) {
                add_cell(emitter, curve, part, (int[]){i, j}, &limits);
            }
        }
        const double numbers[] = {limits.low, limits.high, limits.rounding, limits.rates[0],
                                  limits.rates[1]};
        static const char *const before[] = {"    {", ", ", ", ", ", {", ", "};
        for (int k = 0; k < COUNT_OF(numbers); k++) {
            const bool tiny = emitter->single && numbers[k] != 0 && fabs(numbers[k]) < FLT_MIN;
            const double number = !tiny ? numbers[k] : k == 0 ? -FLT_MIN : FLT_MIN;
            text_format(out, "%s%s", before[k], c_number(emitter, number, curve->place).digits);
        }
        text_add(out, "}},\n");
    }
}

static void write_function(const Emitter *emitter, const Curve *curve, const char *blocks,
                           const int lengths[MAX_AXES], Text *out) {
    static const char *const arguments[MAX_AXES][1 + MAX_AXES] = {
        {"sides[0].middle, 0", "sides[0].middle, 1"},
        {"sides[0].middle, sides[1].middle, 0, 0", "sides[0].middle, sides[1].middle, 1, 0",
         "sides[0].middle, sides[1].middle, 0, 1"}};
    const int axes = curve->axis_count == 1 ? 1 : MAX_AXES;
    text_format(out, "static void %s(const real low[%d], const real high[%d], real out[%d][2]) {\n",
                curve_enclosure(emitter, curve), axes, axes, 1 + axes);
    text_format(out, "    curve_side sides[%d];\n    real at_middle[%d];\n", axes, 1 + axes);
    for (int k = 0; k < axes; k++) {
        text_format(out, "    find_curve_side(%s, %d, %d, low[%d], high[%d], &sides[%d]);\n",
                    curve_axis(emitter, curve, k), lengths[k], curve->linear, k, k, k);
    }
    for (int part = 0; part <= axes; part++) {
        text_format(out, "    at_middle[%d] = %s(%s);\n", part, curve_function(emitter, curve),
                    arguments[axes - 1][part]);
    }
    text_format(out, "    enclose_curve_over(%s, %d, sides, at_middle, out);\n}\n\n", blocks, axes);
}

void write_curve_enclosure(const Emitter *emitter, const Curve *curve, Text *out) {
    Arena *arena = emitter->arena;
    int lengths[MAX_AXES] = {1, 1};
    while (block_count(curve, 0, lengths[0]) * block_count(curve, 1, lengths[1]) >
           MAX_CURVE_BLOCKS) {
        lengths[block_count(curve, 1, lengths[1]) > block_count(curve, 0, lengths[0])]++;
    }
    const char *blocks = arena_format(arena, "%s_%s_blocks", emitter->model->name, curve->name);
    text_format(out, "static const curve_limits %s[] = {\n", blocks);
    for (int i = 0; i < piece_count(curve, 0); i += lengths[0]) {
        for (int j = 0; j < piece_count(curve, 1); j += lengths[1]) {
            write_block(emitter, curve, (int[]){i, j}, lengths, out);
        }
    }
    text_add(out, "};\n\n");
    write_function(emitter, curve, blocks, lengths, out);
}
