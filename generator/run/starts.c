#include "run/starts.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "spec/source.h"
#include "spec/token.h"

enum { MAX_STARTS_BYTES = 16 << 20 };

typedef struct {
    const Model *model;
    const Source *source;
    int at;
    char separator;
    Place place; /* of the last cell */
} Reader;

static bool at_line_end(const Reader *reader) {
    return strchr("\r\n", reader->source->text[reader->at]) != NULL;
}

/* Passes blank lines and lines of separators alone. Returns whether another line follows. */
static bool next_line(Reader *reader) {
    const char *text = reader->source->text;
    for (;;) {
        const int end = reader->at + (int)strspn(text + reader->at, " \t,;");
        if (!strchr("\r\n", text[end])) {
            return true;
        }
        if (!text[end]) {
            return false;
        }
        reader->at = end + 1;
    }
}

static const char *next_cell(Reader *reader, char *cell, size_t size) {
    const char *text = reader->source->text;
    const char stops[] = {reader->separator, '\r', '\n', '\0'};
    int start = reader->at + (int)strspn(text + reader->at, " \"");
    int end = start + (int)strcspn(text + start, stops);
    reader->at = end + (text[end] == reader->separator);
    while (end > start && strchr(" \"", text[end - 1])) {
        end--;
    }
    reader->place = (Place){reader->source, start};
    if ((size_t)(end - start) >= size) {
        fail_at(reader->model->context, reader->place,
                "this cell is too long for a name or number");
    }
    snprintf(cell, size, "%.*s", end - start, text + start);
    return cell;
}

static int match_cell(const Model *model, const char *name, StartField *field) {
    int matches = 0;
    for (int i = 0; i < model->table_count; i++) {
        const Table *table = &model->tables[i];
        const size_t length = strlen(table->name);
        const char *rest =
            starts_with(name, table->name) && name[length] == '.' ? name + length + 1 : name;
        for (int k = 0; k < table->column_count; k++) {
            if (!starts_with(rest, table->columns[k].name)) {
                continue;
            }
            const char *digits = rest + strlen(table->columns[k].name);
            const long slot = strtol(digits, NULL, 10);
            if (*digits && !digits[strspn(digits, "0123456789")] && slot < table->capacity) {
                *field = (StartField){{.kind = VAR_COLUMN, .index = k, .table = i}, (int)slot};
                matches++;
            }
        }
    }
    return matches;
}

static StartField read_field(Reader *reader, const char *text) {
    const Model *model = reader->model;
    const char *name = ascii_name(model->context->arena, text);
    name = name ? name : text;
    for (int i = 0; i < model->state_count; i++) {
        if (same(name, model->states[i].name)) {
            return (StartField){{.kind = VAR_STATE, .index = i}, 0};
        }
    }
    for (int i = 0; i < model->parameter_count; i++) {
        if (same(name, model->parameters[i].name)) {
            return (StartField){{.kind = VAR_PARAMETER, .index = i}, 0};
        }
    }
    StartField field = {.slot = 0};
    if (match_cell(model, name, &field) != 1) {
        fail_at(model->context, reader->place,
                "'%s' is not one state, parameter or table cell\n"
                "the first line names them; a cell is TABLE.COLUMN and a slot, as in obstacles.cx0",
                text);
    }
    return field;
}

static void read_header(Reader *reader, Starts *starts) {
    Context *context = reader->model->context;
    const char *line = reader->source->text + reader->at;
    const char first_stop = line[strcspn(line, ",;\t\r\n")];
    reader->separator = (char)(first_stop == ';' || first_stop == '\t' ? first_stop : ',');
    while (!at_line_end(reader)) {
        char cell[4 * MAX_NAME_LENGTH];
        const StartField field = read_field(reader, next_cell(reader, cell, sizeof cell));
        for (int i = 0; i < starts->field_count; i++) {
            const StartField *other = &starts->fields[i];
            if (other->target.kind == field.target.kind && other->slot == field.slot &&
                other->target.index == field.target.index &&
                other->target.table == field.target.table) {
                fail_at(context, reader->place, "'%s' is given twice", cell);
            }
        }
        *APPEND(context->arena, starts->fields, starts->field_count) = field;
    }
}

static double read_value(Reader *reader) {
    char cell[64], *end;
    const double value = strtod(next_cell(reader, cell, sizeof cell), &end);
    if (end == cell || *end || !isfinite(value)) {
        fail_at(reader->model->context, reader->place,
                "expected a number, not '%s'\ngive one for each name, with a point for decimals",
                cell);
    }
    return value;
}

const Starts *starts_read(const Model *model, const char *path) {
    Context *context = model->context;
    Reader reader = {.model = model, .source = source_read(context, path, MAX_STARTS_BYTES)};
    Starts *starts = NEW(context->arena, Starts, 1);
    if (next_line(&reader)) {
        read_header(&reader, starts);
    }
    int value_count = 0;
    for (; next_line(&reader); starts->count++) {
        for (int i = 0; i < starts->field_count; i++) {
            const double value = read_value(&reader);
            *APPEND(context->arena, starts->values, value_count) = value;
        }
        if (!at_line_end(&reader)) {
            fail_at(context, (Place){reader.source, reader.at},
                    "this line has more values than the %d names\nwrite decimals with a point",
                    starts->field_count);
        }
    }
    if (starts->count == 0) {
        fail_at(context, (Place){reader.source, 0},
                "this file has no starts\nit needs a line of names, then a line for each run");
    }
    return starts;
}
