/* The numbers of a CSV file with their places, in columns or in a grid. */
#ifndef CCBF_SPEC_NUMBER_TABLE_H
#define CCBF_SPEC_NUMBER_TABLE_H

#include "spec/document.h"

typedef struct {
    double value;
    Place place;
} Number;

typedef struct {
    Number *cells; /* row by row */
    int rows, columns;
    bool has_corner; /* its first cell is no number, so the first row and column are axes */
} NumberTable;

/* Takes the columns that `names` lists, or if that is NULL, all that hold numbers. */
NumberTable number_table_read(Context *context, const Source *source, const Value *names);

#endif
