#include "spec/csv.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "spec/token.h"

static const char EMPTY_CELLS[] = " \t,;\"";

static const char *here(const Csv *csv) {
    return csv->source->text + csv->at;
}

bool csv_at_line_end(const Csv *csv) {
    return strchr("\r\n", here(csv)[strspn(here(csv), EMPTY_CELLS)]) != NULL;
}

static bool pass_line(Csv *csv) {
    csv->at += (int)strcspn(here(csv), "\r\n");
    csv->at += *here(csv) != '\0';
    return *here(csv) != '\0';
}

bool csv_next_line(Csv *csv) {
    while (csv_at_line_end(csv)) {
        if (!pass_line(csv)) {
            return false;
        }
    }
    return true;
}

Csv csv_open(Context *context, const Source *source) {
    Csv csv = {.context = context, .source = source, .separator = ','};
    /* Further down, a '#' is more likely a spreadsheet's #N/A than a comment. Excel's "sep=;" says
     * nothing that the names do not. */
    while (csv_next_line(&csv) && (*here(&csv) == '#' || starts_with(here(&csv), "sep="))) {
        pass_line(&csv);
    }
    for (const char *separator = ",;\t|"; *separator; separator++) {
        if (memchr(here(&csv), *separator, strcspn(here(&csv), "\r\n"))) {
            csv.separator = *separator;
            break;
        }
    }
    return csv;
}

static void pass_padding(Csv *csv) {
    csv->at += (int)strspn(here(csv), csv->separator == '\t' ? " " : " \t");
}

const char *csv_text(Csv *csv) {
    const char stops[] = {csv->separator, '\r', '\n', '\0'};
    pass_padding(csv);
    const bool quoted = *here(csv) == '"';
    csv->at += quoted;
    pass_padding(csv);
    const char *start = here(csv);
    size_t length = strcspn(start, quoted ? "\"\r\n" : stops);
    csv->place = (Place){csv->source, csv->at};
    const bool closed = start[length] == '"';
    csv->at += (int)length + closed;
    pass_padding(csv);
    if (quoted != closed || !strchr(stops, *here(csv))) {
        fail_at(csv->context, csv->place, "the quotes of this cell do not match");
    }
    csv->at += *here(csv) == csv->separator;
    while (length > 0 && strchr(" \t", start[length - 1])) {
        length--;
    }
    if (length >= sizeof csv->cell) {
        fail_at(csv->context, csv->place, "this cell is too long for a name or number");
    }
    csv->cell[length] = '\0';
    return memcpy(csv->cell, start, length);
}

/* Semicolons between cells mark a file with decimal commas. There 1.234 may mean a thousand, so
 * the file must keep to one mark; anywhere else it is 1,234 that may. */
static void check_decimal_mark(Csv *csv, char mark) {
    if (mark == ',' && csv->separator != ';') {
        fail_at(csv->context, csv->place,
                "the comma in '%s' could mark decimals or thousands\n"
                "write decimals with a point, or put semicolons between the cells",
                csv->cell);
    }
    if (csv->decimal_mark && mark != csv->decimal_mark) {
        fail_at(csv->context, csv->place,
                "this file has both points and commas in numbers, so '%s' is ambiguous\n"
                "write decimals with a point, and no mark for thousands",
                csv->cell);
    }
    csv->decimal_mark = mark;
}

double csv_number(Csv *csv) {
    char plain[sizeof csv->cell], *end = plain;
    size_t length = 0;
    for (const char *at = csv_text(csv); *at;) {
        const int minus = (unsigned char)*at >= 0x80 ? minus_length(at) : 0;
        if (*at == '.' || *at == ',') {
            check_decimal_mark(csv, *at);
        }
        plain[length++] = (char)(minus ? '-' : *at == ',' ? '.' : *at);
        at += minus ? minus : 1;
    }
    plain[length] = '\0';
    /* strtod alone would also take hexadecimal, inf and nan. */
    const double value = strspn(plain, "0123456789+-.eE") == length ? strtod(plain, &end) : 0;
    if (end == plain || *end || !isfinite(value)) {
        fail_at(csv->context, csv->place,
                "expected a number, not '%s'\ngive one for each name, with a point for decimals",
                csv->cell);
    }
    return value;
}
