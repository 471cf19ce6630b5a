/* Reads names and numbers from a CSV file, as spreadsheets and scripts write one. */
#ifndef CCBF_SPEC_CSV_H
#define CCBF_SPEC_CSV_H

#include "base/context.h"
#include "base/limits.h"

typedef struct {
    Context *context;
    const Source *source;
    int at;
    char separator;
    char decimal_mark; /* the one that the file has used so far, or 0 */
    Place place;       /* of the last cell */
    char cell[4 * (2 * MAX_NAME_LENGTH + 8)];
} Csv;

/* Stands at the first line that is not blank or a comment; that line shows the separator. */
Csv csv_open(Context *context, const Source *source);
/* Passes blank lines. Returns whether another line follows. */
bool csv_next_line(Csv *csv);
/* Whether the rest of the line has only empty cells. */
bool csv_at_line_end(const Csv *csv);
/* The next cell without its quotes and padding. It lasts until the next call. */
const char *csv_text(Csv *csv);
double csv_number(Csv *csv);

#endif
