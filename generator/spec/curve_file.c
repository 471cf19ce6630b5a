#include "spec/curve_file.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/limits.h"
#include "spec/number_table.h"
#include "spec/source.h"

static const char PICK_COLUMNS[] =
    "for a curve of one argument, pick two with 'columns: [NAME, NAME]' beside 'file'";

static const Source *open_file(Context *context, const char *path, Place place) {
    struct stat status;
    if (stat(path, &status) != 0 || access(path, R_OK) != 0) {
        fail_at(context, place, "cannot read '%s': %s\nthe path starts from the spec's folder",
                path, strerror(errno));
    }
    if (!S_ISREG(status.st_mode)) {
        fail_at(context, place, "cannot read '%s': it is not a file", path);
    }
    return source_read(context, path, MAX_CURVE_BYTES);
}

/* Takes every `stride`th number. They may fall, as those of a discharge do; returns whether so. */
static bool read_axis(Context *context, Curve *curve, int axis, const Number *first, int count,
                      long stride) {
    if (count < 2) {
        fail_at(context, first->place, "a curve needs two points or more along each axis");
    }
    long rises = 0;
    for (int i = 1; i < count; i++) {
        rises += first[i * stride].value >= first[(i - 1) * stride].value ? 1 : -1;
    }
    curve->counts[axis] = count;
    curve->at[axis] = NEW(context->arena, double, count);
    for (int i = 0; i < count; i++) {
        const Number *point = &first[i * stride];
        const double before = i > 0 ? point[-stride].value : 0;
        if (i > 0 && (rises < 0 ? point->value >= before : point->value <= before)) {
            fail_at(context, point->place,
                    "the points of '%s' are out of order: %s follows %s\n"
                    "sort them and give each once, or name the right 'columns' beside 'file'",
                    curve->name, decimal(point->value).digits, decimal(before).digits);
        }
        curve->at[axis][rises < 0 ? count - 1 - i : i] = point->value;
    }
    return rises < 0;
}

/* The first column is an axis. With a corner, so is the first row. */
static void read_grid(Context *context, Curve *curve, NumberTable table) {
    const int rows = table.rows - table.has_corner, columns = table.columns - 1;
    const Number *body = table.cells + (table.has_corner ? table.columns : 0);
    curve->axis_count = table.has_corner ? 2 : 1;
    const bool falls = read_axis(context, curve, 0, body, rows, table.columns);
    const bool falls_across =
        table.has_corner && read_axis(context, curve, 1, table.cells + 1, columns, 1);
    curve->terms[CURVE_VALUE] = NEW(context->arena, double, rows *columns);
    for (int i = 0; i < rows; i++) {
        for (int j = 0; j < columns; j++) {
            const int point =
                curve_point(curve, falls ? rows - 1 - i : i, falls_across ? columns - 1 - j : j);
            curve->terms[CURVE_VALUE][point] = body[i * table.columns + 1 + j].value;
        }
    }
}

static int compare_numbers(const void *one, const void *other) {
    const double left = *(const double *)one, right = *(const double *)other;
    return (left > right) - (left < right);
}

/* By the first two cells, and then by their order in the file. */
static int compare_rows(const void *one, const void *other) {
    const Number *left = one, *right = other;
    const int first = compare_numbers(&left[0].value, &right[0].value);
    const int second = compare_numbers(&left[1].value, &right[1].value);
    return first ? first : second ? second : left->place.offset - right->place.offset;
}

static void gather_axis(Context *context, Curve *curve, int axis, NumberTable table) {
    double *at = curve->at[axis] = NEW(context->arena, double, table.rows);
    for (int i = 0; i < table.rows; i++) {
        at[i] = table.cells[3 * i + axis].value;
    }
    qsort(at, (size_t)table.rows, sizeof *at, compare_numbers);
    int count = 1;
    for (int i = 1; i < table.rows; i++) {
        if (at[i] != at[count - 1]) {
            at[count++] = at[i];
        }
    }
    if (count < 2) {
        fail_at(context, table.cells[axis].place,
                "a curve needs two points or more along each axis\n%s", PICK_COLUMNS);
    }
    curve->counts[axis] = count;
}

/* A line for each point of a surface, in any order. */
static void read_triples(Context *context, Curve *curve, NumberTable table) {
    curve->axis_count = 2;
    gather_axis(context, curve, 0, table);
    gather_axis(context, curve, 1, table);
    qsort(table.cells, (size_t)table.rows, 3 * sizeof(Number), compare_rows);
    curve->terms[CURVE_VALUE] = NEW(context->arena, double, table.rows);
    for (int i = 0; i < table.rows || i / curve->counts[1] < curve->counts[0]; i++) {
        const Number *row = &table.cells[3 * (i < table.rows ? i : i - 1)];
        if (i > 0 && i < table.rows && row[0].value == row[-3].value &&
            row[1].value == row[-2].value) {
            fail_at(context, row->place, "the point (%g, %g) of '%s' is given twice", row[0].value,
                    row[1].value, curve->name);
        }
        const double x = curve->at[0][i / curve->counts[1]], y = curve->at[1][i % curve->counts[1]];
        if (i == table.rows || row[0].value != x || row[1].value != y) {
            fail_at(context, row->place,
                    "three columns make a curve of two arguments, but this one is ragged: it has "
                    "no value at (%g, %g)\n%s",
                    x, y, PICK_COLUMNS);
        }
        curve->terms[CURVE_VALUE][i] = row[2].value;
    }
}

void curve_file_read(Context *context, Curve *curve, Place place, const Value *columns) {
    if (columns && (as_list(context, columns)->count < 2 || columns->count > 1 + MAX_AXES)) {
        fail_at(context, columns->place,
                "'columns' names one argument or two, and then the value\n"
                "for example, columns: [charge, voltage]");
    }
    const NumberTable table =
        number_table_read(context, open_file(context, curve->path, place), columns);
    if (table.has_corner || table.columns == 2) {
        read_grid(context, curve, table);
    } else if (table.columns == 3) {
        read_triples(context, curve, table);
    } else {
        fail_at(context, table.cells->place,
                "this file has %d columns of numbers\n%s; for a grid, leave its first cell empty",
                table.columns, PICK_COLUMNS);
    }
}
