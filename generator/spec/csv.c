#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "spec/csv_cells.h"

enum { MOST_TITLE_LINES = 100 };

typedef struct {
    int numbers, words, names; /* names are words too */
    int missing;               /* words that stand for a number that is missing or broken */
} Tally;

typedef struct {
    bool (*is_name)(const void *closure, const char *text);
    const void *closure;
} Names;

static bool stands_for_number(const char *text) {
    static const char *const words[] = {"nan", "inf", "infinity", "na", "n/a", "null"};
    text += *text == '-' || *text == '+';
    bool found = *text == '#' || (isdigit((unsigned char)*text) && !starts_with(text, "1/"));
    for (int i = 0; i < COUNT_OF(words); i++) {
        found |= strcasecmp(text, words[i]) == 0;
    }
    return found;
}

static Tally tally_line(Cursor *cursor, Names names) {
    Tally tally = {0};
    while (!cursor_at_line_end(cursor)) {
        Cell cell;
        cursor_read(cursor, &cell);
        if (is_numeric(&cell)) {
            tally.numbers++;
        } else if (*cell.text) {
            tally.words++;
            tally.names += names.is_name && names.is_name(names.closure, cell.text);
            tally.missing += stands_for_number(cell.text);
        }
    }
    return tally;
}

/* Further down, a '#' is more likely a spreadsheet's #N/A than a comment. Excel's "sep=;" says
 * nothing that the names do not. */
static bool pass_comments(Cursor *cursor) {
    while (cursor_next_line(cursor) && (cursor->source->text[cursor->at] == '#' ||
                                        starts_with(cursor->source->text + cursor->at, "sep="))) {
        cursor_pass_line(cursor);
    }
    cursor_choose_separator(cursor);
    return cursor_next_line(cursor);
}

/* Of the lines above the numbers, the first with the most known names, or else the most words. */
static Cursor find_names(Cursor cursor, Names names) {
    pass_comments(&cursor);
    const int first = cursor.at;
    Cursor best = cursor, tied = cursor;
    Tally most = {0};
    for (int lines = 0; lines < MOST_TITLE_LINES && pass_comments(&cursor); lines++) {
        const Cursor line = cursor;
        const Tally tally = tally_line(&cursor, names);
        if (tally.numbers > tally.words || (tally.numbers && most.names)) {
            best.separator = (char)(line.separator == ' ' ? ' ' : best.separator);
            break;
        }
        if (!tally.numbers && (tally.names > most.names ||
                               (!most.names && !tally.names && tally.words > most.words))) {
            best = tied = line;
            most = tally;
        } else if (!tally.numbers && !most.names && tally.words == most.words) {
            /* A title with a comma in it: only units, split alike, can follow the names. */
            best = line.separator == tied.separator ? tied : line;
            tied = line;
        } else if (tally.names > most.names) {
            return line; /* with a number among them, which is the caller's to refuse */
        }
    }
    if (best.at != first) {
        warn_at(cursor.context, (Place){cursor.source, first},
                "this is passed over as a title, down to the names on line %d",
                line_of((Place){cursor.source, best.at}));
    }
    return best;
}

static void pass_units(Cursor *cursor) {
    if (!cursor_next_line(cursor)) {
        return;
    }
    Cursor after = *cursor;
    const Tally tally = tally_line(&after, (Names){0});
    if (!tally.numbers && !tally.missing && cursor_next_line(&after)) {
        warn_at(cursor->context, (Place){cursor->source, cursor->at},
                "this line is passed over as a row of units\n"
                "nothing is converted, so the numbers must be in the spec's own units");
        *cursor = after;
    }
}

static void add_column(Csv *csv, const char *name, Place place) {
    if (csv->column_count == MAX_STARTS_COLUMNS) {
        fail_at(csv->context, place, "this file is past the limit of %d columns",
                MAX_STARTS_COLUMNS);
    }
    *APPEND(csv->context->arena, csv->columns, csv->column_count) =
        (CsvColumn){.name = name, .place = place, .content = CSV_EMPTY};
}

/* A column holds numbers if most of its cells do: the odd one out is then an error. */
static void find_contents(Csv *csv, Cursor cursor) {
    long *leads = NEW(csv->context->arena, long, MAX_STARTS_COLUMNS); /* of numbers over words */
    while (cursor_next_line(&cursor)) {
        for (int i = 0; !cursor_at_line_end(&cursor); i++) {
            Cell cell;
            cursor_read(&cursor, &cell);
            if (i == csv->column_count) {
                add_column(csv, "", cell.place);
            }
            CsvColumn *column = &csv->columns[i];
            if (*cell.text) {
                leads[i] += is_numeric(&cell) ? 1 : -1;
                column->wanted = leads[i] > 0;
                column->content = column->wanted ? CSV_NUMBERS : CSV_REMARKS;
            }
            if (i >= csv->name_count && is_numeric(&cell)) {
                fail_at(csv->context, cell.place,
                        "this line has more values than the %d name%s\nwrite decimals with a point",
                        csv->name_count, plural(csv->name_count));
            }
        }
    }
}

Csv csv_open(Context *context, const Source *source,
             bool (*is_name)(const void *closure, const char *text), const void *closure) {
    Cursor cursor =
        find_names((Cursor){.context = context, .source = source}, (Names){is_name, closure});
    Csv csv = {.context = context, .source = source, .separator = cursor.separator};
    Cursor start = cursor;
    csv.has_names = tally_line(&start, (Names){0}).words > 0;
    start = cursor;
    while (!cursor_at_line_end(&cursor)) {
        Cell cell;
        cursor_read(&cursor, &cell);
        const char *name = csv.has_names ? cell_text(&cursor, &cell) : "";
        add_column(&csv, arena_format(context->arena, "%s", name), cell.place);
    }
    csv.name_count = csv.column_count;
    if (csv.has_names) {
        pass_units(&cursor);
    } else {
        cursor = start;
    }
    csv.first_row = cursor.at;
    find_contents(&csv, cursor);
    return csv;
}

static void warn_of_unwanted(const Csv *csv) {
    enum { MOST_WARNINGS = 5 };
    for (int i = 0, count = 0; i < csv->column_count; i++) {
        const CsvColumn *column = &csv->columns[i];
        if (column->wanted || (!*column->name && column->content == CSV_EMPTY)) {
            continue;
        }
        warn_at(csv->context, column->place, "this column is passed over, since %s%s",
                column->content == CSV_EMPTY     ? "it is empty"
                : column->content == CSV_REMARKS ? "it holds remarks"
                                                 : "it is not needed",
                count == MOST_WARNINGS ? "; so is any other like it" : "");
        if (count++ == MOST_WARNINGS) {
            return;
        }
    }
}

CsvRows csv_rows(const Csv *csv) {
    Cursor cursor = {csv->context, csv->source, csv->first_row, csv->separator, 0};
    /* Each value but the last takes a digit and a separator. */
    CsvRows rows = {.values = NEW(csv->context->arena, double, csv->source->length / 2 + 1)};
    int needed = 0; /* the columns up to the last that is wanted */
    for (int i = 0; i < csv->column_count; i++) {
        rows.width += csv->columns[i].wanted;
        needed = csv->columns[i].wanted ? i + 1 : needed;
    }
    for (double *value = rows.values; cursor_next_line(&cursor); rows.count++) {
        for (int i = 0; i < needed || !cursor_at_line_end(&cursor); i++) {
            Cell cell;
            cursor_read(&cursor, &cell);
            if (i < needed && csv->columns[i].wanted) {
                const double number = cell_number(&cursor, &cell);
                *value++ = number;
            }
        }
    }
    warn_of_unwanted(csv);
    return rows;
}
