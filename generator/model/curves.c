/* Reads `curves`: functions that are given by their points, in the spec or in a file. */
#include "model/curves.h"

#include <math.h>
#include <string.h>

#include "base/files.h"
#include "model/reader.h"
#include "spec/curve_file.h"
#include "spec/paths.h"
#include "spec/token.h"

/* A plain number does not pass through the graph, which a long curve would fill. */
static double read_point(Model *model, const Value *value) {
    const int minus = minus_length(as_text(model->context, value));
    const Token token = token_read(model->context, value, minus);
    if (token.kind != TOKEN_NUMBER || value->text[token.end]) {
        return read_number(model, value);
    }
    return minus ? 0 - token.number : token.number;
}

static void read_axis(Model *model, Curve *curve, int axis, const Value *value) {
    Context *context = model->context;
    const Value *list = as_list(context, value);
    if (list->count < 2) {
        fail_at(context, list->place, "a curve needs two points or more along each axis");
    }
    double *at = curve->at[axis] = NEW(context->arena, double, list->count);
    curve->counts[axis] = list->count;
    for (int i = 0; i < list->count; i++) {
        at[i] = read_point(model, list->items[i]);
        if (i > 0 && at[i] <= at[i - 1]) {
            fail_at(context, list->items[i]->place,
                    "the points of '%s' are out of order: %s follows %s\n"
                    "each must be above the one before; write decimals with a point",
                    curve->name, decimal(at[i]).digits, decimal(at[i - 1]).digits);
        }
    }
}

static const Value *list_along(Model *model, const Curve *curve, int axis, const Value *value) {
    const Value *list = as_list(model->context, value);
    const bool of_rows = axis + 1 < curve->axis_count;
    if (list->count != curve->counts[axis]) {
        fail_at(model->context, list->place, "this has %d %s%s, but %s'at' has %d points\n%s",
                list->count, of_rows ? "row" : "value", plural(list->count),
                of_rows ? "the first list of "
                : axis  ? "the second list of "
                        : "",
                curve->counts[axis],
                of_rows ? "give a row for each, with a value for each point of the second list"
                        : "give a value for each, and write decimals with a point");
    }
    return list;
}

static void read_inline(Model *model, Curve *curve, const Value *entry) {
    static const char *const example = "{at: [0, 1], values: [5, 7]}, or {file: points.csv}";
    Context *context = model->context;
    const Value *at = as_list(context, value_require(context, entry, "at", example));
    const bool surface = at->count > 0 && at->items[0]->kind == VALUE_LIST;
    if (surface && at->count != MAX_AXES) {
        fail_at(context, at->place,
                "a curve has one argument or two\nwrite at: [0, 1], or at: [[0, 1], [0, 5]]");
    }
    curve->axis_count = surface ? 2 : 1;
    for (int axis = 0; axis < curve->axis_count; axis++) {
        read_axis(model, curve, axis, surface ? at->items[axis] : at);
    }
    const Value *rows =
        list_along(model, curve, 0, value_require(context, entry, "values", example));
    for (int i = 0, count = 0; i < rows->count; i++) {
        const Value *row = surface ? list_along(model, curve, 1, rows->items[i]) : NULL;
        for (int j = 0; j < curve->counts[1]; j++) {
            const double value = read_point(model, row ? row->items[j] : rows->items[i]);
            *APPEND(context->arena, curve->terms[CURVE_VALUE], count) = value;
        }
    }
}

static void read_points(Model *model, Curve *curve, const Value *entry) {
    Context *context = model->context;
    const Value *file = value_get(entry, "file"), *columns = value_get(entry, "columns");
    const Value *at = value_get(entry, "at"), *inlined = at ? at : value_get(entry, "values");
    if (file && inlined) {
        fail_at(context, inlined->key_place, "'%s' has both 'file' and '%s'\nremove one",
                curve->name, inlined->key);
    }
    if (columns && !file) {
        fail_at(context, columns->key_place, "'columns' picks from a 'file', and there is none");
    }
    if (file) {
        curve->path = path_beside(context->arena, model->document->place.source->path,
                                  as_text(context, file));
        curve_file_read(context, curve, file->place, columns);
    } else {
        read_inline(model, curve, entry);
    }
}

static void check_slopes(Model *model, const Curve *curve) {
    const int surface = curve->axis_count == 2;
    for (int i = 0; i + 1 < curve->counts[0]; i++) {
        for (int j = 0; j + surface < curve->counts[1]; j++) {
            const CurveBounds first = curve_bounds(curve, (int[]){1, 0}, i, j);
            const CurveBounds second = curve_bounds(curve, (int[]){0, 1}, i, j);
            if (!isfinite(first.high - first.low + second.high - second.low)) {
                fail_at(
                    model->context, curve->place,
                    "after %g, the steps or slopes of '%s' are past the limit of a double, 1e308",
                    curve->at[0][i], curve->name);
            }
        }
    }
}

static void declare_curves(Model *model, const Value *map) {
    Graph *graph = model->graph;
    Map taken = {.arena = model->context->arena};
    check_limit(model, map->count, MAX_CURVES, map->key_place, "curves");
    graph->curves = NEW(model->context->arena, Curve, map->count);
    graph->curve_count = map->count;
    for (int i = 0; i < map->count; i++) {
        const Place place = map->items[i]->key_place;
        const char *name = read_new_name(model, &taken, map->items[i]->key, place);
        if (is_function_name(name) || same(name, "if")) {
            fail_at(model->context, place, "'%s' is built in, so it cannot name a curve\nrename it",
                    name);
        }
        graph->curves[i] = (Curve){.name = name, .place = place, .counts = {1, 1}};
    }
}

void read_curves(Model *model) {
    static const char *const keys[] = {"at", "values", "file", "columns", "shape", NULL};
    static const char *const shapes[] = {"cubic", "linear", NULL};
    Context *context = model->context;
    const Value *map = as_map(context, value_get(model->document, "curves"));
    declare_curves(model, map);
    for (int i = 0, points = 0; i < map->count; i++) {
        const Value *entry = as_record(context, map->items[i], keys);
        /* The graph's copy has no axes, and so cannot be called, until it is whole. */
        Curve curve = model->graph->curves[i];
        curve.linear = as_choice(context, value_get(entry, "shape"), shapes) == 1;
        read_points(model, &curve, entry);
        points += curve_size(&curve);
        check_limit(model, points, MAX_CURVE_POINTS, curve.place, "points of curves");
        curve_fit(context->arena, &curve);
        check_slopes(model, &curve);
        model->graph->curves[i] = curve;
    }
}

uint64_t spec_hash(const Model *model) {
    uint64_t hash = value_hash(HASH_START, model->document);
    for (int i = 0; i < model->graph->curve_count; i++) {
        const Curve *curve = &model->graph->curves[i];
        const double *const lists[] = {curve->at[0], curve->at[1], curve->terms[CURVE_VALUE]};
        const int counts[] = {curve->counts[0], curve->counts[1], curve_size(curve)};
        for (int k = 0; curve->path && k < COUNT_OF(lists); k++) {
            for (int n = 0; lists[k] && n < counts[k]; n++) {
                const Decimal number = decimal(lists[k][n]);
                hash = hash_bytes(hash, number.digits, strlen(number.digits) + 1);
            }
            hash = hash_bytes(hash, "]", 1);
        }
    }
    return hash;
}

void protect_curve_files(const Model *model, const char *output) {
    for (int i = 0; output && i < model->graph->curve_count; i++) {
        const Curve *curve = &model->graph->curves[i];
        if (curve->path && same_file(output, curve->path)) {
            fail_at(model->context, NOWHERE, "'%s' holds the curve '%s', so it is not overwritten",
                    output, curve->name);
        }
    }
}

Value *with_curve_files_from(const Model *model, Value *document, const char *path) {
    const Value *map = value_get(document, "curves");
    for (int i = 0; i < model->graph->curve_count; i++) {
        Value *file = value_get(map->items[i], "file");
        if (file) {
            file->text = path_moved(model->context->arena, file->text,
                                    model->document->place.source->path, path);
        }
    }
    return document;
}
