#include "spec/number_table.h"

#include <string.h>
#include <strings.h>

#include "spec/csv.h"
#include "spec/csv_cells.h"
#include "symbolic/curve.h"

enum { MOST_TITLE_LINES = 100, NOT_TAKEN = -1 };

/* Where the numbers are: `positions` has each column's place in the table. */
typedef struct {
    Cursor start;
    int *positions;
    int column_count, taken;
} Layout;

typedef struct {
    int first, last, count; /* of the cells that are numbers */
    int words;
} NumberRun;

static NumberRun numbers_in_line(Cursor *cursor) {
    NumberRun run = {0, 0, 0, 0};
    for (int k = 0; !cursor_at_line_end(cursor); k++) {
        Cell cell;
        cursor_read(cursor, &cell);
        if (is_numeric(&cell)) {
            run.first = run.count++ == 0 ? k : run.first;
            run.last = k;
        } else {
            run.words += *cell.text != '\0';
        }
    }
    return run;
}

/* A grid's first line of numbers is an axis, and starts later than the next. Under a name for each
 * column, such a line is rather a point that lacks its first number. */
static bool find_grid(Cursor cursor, Layout *layout) {
    int names = 0;
    for (int lines = 0; lines < MOST_TITLE_LINES && cursor_next_line(&cursor); lines++) {
        cursor_choose_separator(&cursor);
        const Cursor start = cursor;
        const NumberRun axis = numbers_in_line(&cursor);
        if (axis.count < 2) {
            names = axis.words;
            continue;
        }
        const NumberRun row = cursor_next_line(&cursor) ? numbers_in_line(&cursor) : axis;
        const int width = axis.last + 1 - row.first;
        if (row.first >= axis.first || row.count < 2 || names == width) {
            return false;
        }
        *layout =
            (Layout){start, NEW(cursor.context->arena, int, axis.last + 1), axis.last + 1, width};
        for (int k = 0; k < layout->column_count; k++) {
            layout->positions[k] = k < row.first ? NOT_TAKEN : k - row.first;
        }
        return true;
    }
    return false;
}

static bool is_listed_name(const void *names, const char *text) {
    const Value *list = names;
    for (int i = 0; list && i < list->count; i++) {
        if (strcasecmp(list->items[i]->text, text) == 0) {
            return true;
        }
    }
    return false;
}

static void take_named_column(const Csv *csv, const Value *name, Layout *layout) {
    Context *context = csv->context;
    const char **known = NEW(context->arena, const char *, csv->column_count + 1);
    const int position = layout->taken;
    for (int k = 0; k < csv->column_count; k++) {
        known[k] = csv->columns[k].name;
        if (strcasecmp(known[k], name->text) != 0) {
            continue;
        }
        if (layout->taken > position || layout->positions[k] != NOT_TAKEN) {
            fail_at(context, name->place, "the column '%.80s' comes twice, here or in the file",
                    name->text);
        }
        layout->positions[k] = layout->taken++;
    }
    if (layout->taken == position) {
        fail_at(context, name->place, "the file has no column '%.80s'%s", name->text,
                did_you_mean(context->arena, name->text, known));
    }
}

/* pandas and R number the rows in a first column that has no name. */
static void take_numeric_columns(const Csv *csv, Layout *layout) {
    int count = 0;
    for (int k = 0; k < csv->column_count; k++) {
        count += csv->columns[k].content == CSV_NUMBERS;
    }
    const bool numbered = csv->has_names && count > 2 && csv->columns[0].content == CSV_NUMBERS &&
                          !*csv->columns[0].name;
    const CsvColumn *passed = NULL; /* the first that might have been meant */
    for (int k = 0; k < csv->column_count; k++) {
        const CsvColumn *column = &csv->columns[k];
        if (k >= numbered && column->content == CSV_NUMBERS) {
            layout->positions[k] = layout->taken++;
        } else if (!passed && (*column->name || column->content != CSV_EMPTY)) {
            passed = column;
        }
    }
    if (passed && layout->taken >= 2) {
        warn_at(csv->context, passed->place,
                "this column is passed over, since %s\n"
                "to be sure of the right ones, name them in 'columns' beside 'file'",
                passed->content == CSV_NUMBERS ? "it has no name, and is taken to number the rows"
                                               : "it holds few numbers or none");
    }
}

/* A first point with a remark beside it, or a fault in it, must not pass for a line of names. */
static void doubt_first_line(const Csv *csv, Layout *layout) {
    const char *text = csv->source->text;
    Cursor line = layout->start;
    line.at = csv->columns[0].place.offset;
    while (line.at > 0 && !strchr("\r\n", text[line.at - 1])) {
        line.at--;
    }
    if (starts_with(text + line.at, "0,1") && strchr("\r\n", text[line.at + strlen("0,1")])) {
        warn_at(csv->context, csv->columns[0].place,
                "this is taken as a point, but may be a header, as pandas writes one\n"
                "put names above the numbers");
    }
    Cursor ahead = line;
    const NumberRun run = numbers_in_line(&ahead);
    if (run.count > 0 && layout->positions[run.first] == 0) {
        layout->start = line;
    }
}

static Layout find_columns(Context *context, const Source *source, const Value *names) {
    for (int i = 0; names && i < names->count; i++) {
        as_text(context, names->items[i]);
    }
    const Csv csv = csv_open(context, source, is_listed_name, names);
    Layout layout = {{context, source, csv.first_row, csv.separator, 0},
                     NEW(context->arena, int, csv.column_count),
                     csv.column_count,
                     0};
    for (int k = 0; k < csv.column_count; k++) {
        layout.positions[k] = NOT_TAKEN;
    }
    for (int i = 0; names && i < names->count; i++) {
        take_named_column(&csv, names->items[i], &layout);
    }
    if (!names) {
        take_numeric_columns(&csv, &layout);
    }
    if (layout.taken < 2 || !cursor_next_line(&layout.start)) {
        fail_at(context, (Place){source, csv.first_row},
                "this file has no two columns of numbers\n"
                "give a header, then a line such as 0.5,3.7 for each point, with no units");
    }
    if (!names) {
        doubt_first_line(&csv, &layout);
    }
    return layout;
}

static void read_row(const Layout *layout, Cursor *cursor, Number *row, int first_position) {
    for (int k = 0; k < layout->column_count || !cursor_at_line_end(cursor); k++) {
        Cell cell;
        cursor_read(cursor, &cell);
        if (k >= layout->column_count && is_numeric(&cell)) {
            fail_at(cursor->context, cell.place,
                    "the grid is ragged: this line has more values than the first has points\n"
                    "give one for each, and write decimals with a point");
        }
        if (k < layout->column_count && layout->positions[k] >= first_position) {
            row[layout->positions[k]] = (Number){cell_number(cursor, &cell), cell.place};
        }
    }
}

NumberTable number_table_read(Context *context, const Source *source, const Value *names) {
    Layout layout;
    NumberTable table = {
        .has_corner = !names && find_grid((Cursor){.context = context, .source = source}, &layout)};
    layout = table.has_corner ? layout : find_columns(context, source, names);
    table.columns = layout.taken;
    Cursor cursor = layout.start;
    Number *row = NEW(context->arena, Number, table.columns);
    for (int count = 0; cursor_next_line(&cursor); table.rows++) {
        if (count + table.columns > (1 + MAX_AXES) * MAX_CURVE_POINTS) {
            fail_at(context, (Place){source, cursor.at},
                    "this file is past the limit of %d points of curves", MAX_CURVE_POINTS);
        }
        read_row(&layout, &cursor, row, table.has_corner && table.rows == 0);
        for (int k = 0; k < table.columns; k++) {
            *APPEND(context->arena, table.cells, count) = row[k];
        }
    }
    return table;
}
