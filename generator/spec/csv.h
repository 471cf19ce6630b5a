/* Reads a table of numbers from a CSV file, as spreadsheets and scripts write one. A title above
 * the names, a row of units below them, and columns of remarks or of nothing are passed over, each
 * with a warning. */
#ifndef CCBF_SPEC_CSV_H
#define CCBF_SPEC_CSV_H

#include "base/context.h"
#include "base/limits.h"

typedef enum { CSV_NUMBERS, CSV_REMARKS, CSV_EMPTY } CsvContent;

typedef struct {
    const char *name; /* "" if it has none */
    Place place;
    CsvContent content;
    bool wanted; /* at first, whether it holds numbers */
} CsvColumn;

typedef struct {
    Context *context;
    const Source *source;
    CsvColumn *columns;
    int column_count;
    int name_count; /* the columns after these are past the end of the line of names */
    bool has_names; /* or else it starts with numbers */
    char separator;
    int first_row; /* its offset in the source */
} Csv;

/* Finds the line of names and the columns. `is_name`, which may be NULL, helps to tell that line
 * from a title. */
Csv csv_open(Context *context, const Source *source,
             bool (*is_name)(const void *closure, const char *text), const void *closure);

typedef struct {
    double *values; /* `count` rows of `width` */
    int width;
    long count;
} CsvRows;
/* The wanted columns, in which every cell must be a finite number. */
CsvRows csv_rows(const Csv *csv);

#endif
