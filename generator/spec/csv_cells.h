/* The lines, cells and numbers of a CSV file. For the readers in spec/. */
#ifndef CCBF_SPEC_CSV_CELLS_H
#define CCBF_SPEC_CSV_CELLS_H

#include "spec/csv.h"

typedef struct {
    Context *context;
    const Source *source;
    int at;
    char separator;
    char decimal_mark; /* the one that the file has used so far, or 0 */
} Cursor;

typedef struct {
    Place place;
    bool unmatched, too_long; /* of its quotes; for `text`, which then holds its start */
    char text[4 * (2 * MAX_NAME_LENGTH + 8)]; /* without quotes and padding */
} Cell;

/* Passes blank lines. Returns whether another line follows. */
bool cursor_next_line(Cursor *cursor);
void cursor_pass_line(Cursor *cursor);
/* Whether the rest of the line has only empty cells. */
bool cursor_at_line_end(const Cursor *cursor);
/* Takes the separator that this line shows. */
void cursor_choose_separator(Cursor *cursor);
void cursor_read(Cursor *cursor, Cell *cell);

/* Whether it is meant for a number, well formed or not. A date or `1/s` is not. */
bool is_numeric(const Cell *cell);
/* These raise an error at the cell if it is not one. */
const char *cell_text(const Cursor *cursor, const Cell *cell);
double cell_number(Cursor *cursor, const Cell *cell);

#endif
