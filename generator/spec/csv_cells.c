#include "spec/csv_cells.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "spec/token.h"

static const char EMPTY_CELLS[] = " \t,;\"";

static const char *here(const Cursor *cursor) {
    return cursor->source->text + cursor->at;
}

bool cursor_at_line_end(const Cursor *cursor) {
    return strchr("\r\n", here(cursor)[strspn(here(cursor), EMPTY_CELLS)]) != NULL;
}

void cursor_pass_line(Cursor *cursor) {
    cursor->at += (int)strcspn(here(cursor), "\r\n");
    cursor->at += *here(cursor) != '\0';
}

bool cursor_next_line(Cursor *cursor) {
    while (*here(cursor) && cursor_at_line_end(cursor)) {
        cursor_pass_line(cursor);
    }
    return *here(cursor) != '\0';
}

/* With semicolons, commas are decimal marks. A tab beside commas is padding. Spaces separate only
 * numbers, since a name may hold one. */
void cursor_choose_separator(Cursor *cursor) {
    cursor->separator = ',';
    for (const char *separator = ";,\t|"; *separator; separator++) {
        if (memchr(here(cursor), *separator, strcspn(here(cursor), "\r\n"))) {
            cursor->separator = *separator;
            return;
        }
    }
    Cursor spaced = *cursor;
    Cell first, second;
    spaced.separator = ' ';
    cursor_read(&spaced, &first);
    cursor_read(&spaced, &second);
    cursor->separator = is_numeric(&first) && is_numeric(&second) ? ' ' : ',';
}

static const char *past_padding(const Cursor *cursor, const char *at) {
    return at + strspn(at, cursor->separator == '\t' ? " " : " \t");
}

/* A quoted remark may hold doubled quotes and line ends. NULL if none closes it. */
static const char *closing_quote(const char *at) {
    at = strchr(at, '"');
    while (at && at[1] == '"') {
        at = strchr(at + 2, '"');
    }
    return at;
}

void cursor_read(Cursor *cursor, Cell *cell) {
    const char stops[] = {cursor->separator, '\r', '\n', '\0'};
    const char *start = past_padding(cursor, here(cursor));
    const char *end = start + strcspn(start, stops), *next = end;
    cell->unmatched = false;
    if (*start == '"') {
        const char *closing = closing_quote(start + 1);
        start = past_padding(cursor, start + 1);
        cell->unmatched = !closing || !strchr(stops, *past_padding(cursor, closing + 1));
        end = cell->unmatched ? start + strcspn(start, stops) : closing;
        next = cell->unmatched ? end : past_padding(cursor, closing + 1);
    }
    cursor->at = (int)(next - cursor->source->text) + (*next == cursor->separator);
    while (end > start && strchr(" \t", end[-1])) {
        end--;
    }
    cell->place = (Place){cursor->source, (int)(start - cursor->source->text)};
    cell->too_long = (size_t)(end - start) >= sizeof cell->text;
    const size_t length = cell->too_long ? sizeof cell->text - 1 : (size_t)(end - start);
    memcpy(cell->text, start, length);
    cell->text[length] = '\0';
}

bool is_numeric(const Cell *cell) {
    const char *at = cell->text + minus_length(cell->text);
    at += strspn(at, "+-.,");
    const char after = at[strspn(at, "0123456789.,")];
    return isdigit((unsigned char)*at) && (!after || after == 'e' || after == 'E');
}

const char *cell_text(const Cursor *cursor, const Cell *cell) {
    if (cell->unmatched) {
        fail_at(cursor->context, cell->place, "the quotes of this cell do not match");
    }
    if (cell->too_long) {
        fail_at(cursor->context, cell->place, "this cell is too long for a name or number");
    }
    return cell->text;
}

/* Semicolons between cells mark a file with decimal commas. There 1.234 may mean a thousand, so
 * the file must keep to one mark; anywhere else it is 1,234 that may. */
static void check_decimal_mark(Cursor *cursor, const Cell *cell, char mark) {
    if (mark == ',' && cursor->separator != ';') {
        fail_at(cursor->context, cell->place,
                "the comma in '%s' could mark decimals or thousands\n"
                "write decimals with a point, or put semicolons between the cells",
                cell->text);
    }
    if (cursor->decimal_mark && mark != cursor->decimal_mark) {
        fail_at(cursor->context, cell->place,
                "this file has both points and commas in numbers, so '%s' is ambiguous\n"
                "write decimals with a point, and no mark for thousands",
                cell->text);
    }
    cursor->decimal_mark = mark;
}

double cell_number(Cursor *cursor, const Cell *cell) {
    char plain[sizeof cell->text], *end = plain;
    size_t length = 0;
    for (const char *at = cell_text(cursor, cell); *at;) {
        const int minus = (unsigned char)*at >= 0x80 ? minus_length(at) : 0;
        if (*at == '.' || *at == ',') {
            check_decimal_mark(cursor, cell, *at);
        }
        plain[length++] = (char)(minus ? '-' : *at == ',' ? '.' : *at);
        at += minus ? minus : 1;
    }
    plain[length] = '\0';
    /* strtod alone would also take hexadecimal, inf and nan. */
    const double value = strspn(plain, "0123456789+-.eE") == length ? strtod(plain, &end) : 0;
    if (end == plain || *end || !isfinite(value)) {
        fail_at(cursor->context, cell->place,
                "expected a number, not '%s'\ngive one for each name, with a point for decimals",
                cell->text);
    }
    return value;
}
