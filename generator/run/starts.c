#include "run/starts.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "spec/csv.h"
#include "spec/source.h"
#include "spec/token.h"

/* What a heading can name. A bare column is ambiguous if several tables have it. */
typedef struct {
    Range target;
    bool ambiguous;
} Heading;

typedef struct {
    const Model *model;
    Arena *arena;
    Csv csv;
    Map headings;
    uint64_t **given; /* for each table and slot, a bit for each column that the file has */
    Starts *starts;
} Reader;

static void add_heading(Reader *reader, const char *name, VariableKind kind, int table, int index) {
    Heading *heading = NEW(reader->arena, Heading, 1);
    *heading = (Heading){{.kind = kind, .table = table, .index = index},
                         map_get(&reader->headings, name) != NULL};
    map_put(&reader->headings, name, heading);
}

static void list_headings(Reader *reader) {
    const Model *model = reader->model;
    reader->given = NEW(reader->arena, uint64_t *, model->table_count);
    for (int i = 0; i < model->state_count; i++) {
        add_heading(reader, model->states[i].name, VAR_STATE, 0, i);
    }
    for (int i = 0; i < model->parameter_count; i++) {
        add_heading(reader, model->parameters[i].name, VAR_PARAMETER, 0, i);
    }
    for (int i = 0; i < model->table_count; i++) {
        const Table *table = &model->tables[i];
        reader->given[i] = NEW(reader->arena, uint64_t, table->capacity);
        for (int k = 0; k < table->column_count; k++) {
            const char *column = table->columns[k].name;
            add_heading(reader, column, VAR_COLUMN, i, k);
            add_heading(reader, arena_format(reader->arena, "%s.%s", table->name, column),
                        VAR_COLUMN, i, k);
        }
    }
}

/* A column's own name may end in digits, so each split is tried. Returns how many fit. */
static int match_cell(const Reader *reader, const char *name, StartField *field) {
    enum { LONGEST_SLOT = 6 };
    int matches = 0;
    const size_t length = strlen(name);
    for (size_t end = length;
         end > 0 && length - end < LONGEST_SLOT && isdigit((unsigned char)name[end - 1]);) {
        end--;
        const Heading *heading = map_get(&reader->headings, arena_copy(reader->arena, name, end));
        const int slot = (int)strtol(name + end, NULL, 10);
        if (heading && heading->target.kind == VAR_COLUMN &&
            (heading->ambiguous || slot < reader->model->tables[heading->target.table].capacity)) {
            *field = (StartField){heading->target, slot};
            matches += 1 + heading->ambiguous;
        }
    }
    return matches;
}

static const char *suggest(const Reader *reader, const char *name) {
    const Model *model = reader->model;
    const int count = model->state_count + model->parameter_count;
    const char **names = NEW(reader->arena, const char *, count + 1);
    for (int i = 0; i < count; i++) {
        names[i] = i < model->state_count ? model->states[i].name
                                          : model->parameters[i - model->state_count].name;
    }
    return did_you_mean(reader->arena, name, names);
}

static StartField read_field(Reader *reader) {
    const char *text = csv_text(&reader->csv);
    const char *name = ascii_text(reader->arena, text);
    const Heading *heading = map_get(&reader->headings, name);
    StartField field = {.slot = 0};
    if (heading && heading->target.kind != VAR_COLUMN) {
        field.target = heading->target;
    } else if (!*name) {
        fail_at(reader->csv.context, reader->csv.place,
                "this column has no name\nremove it; from pandas, write with index=False");
    } else if (match_cell(reader, name, &field) != 1) {
        fail_at(reader->csv.context, reader->csv.place,
                "'%s' is not one state, parameter or table cell%s\n"
                "the first line names them; a cell is TABLE.COLUMN and a slot from 0 to below "
                "the capacity, as in obstacles.cx0",
                text, suggest(reader, name));
    }
    field.target.place = reader->csv.place;
    return field;
}

/* Returns false if the file has named the field before. */
static bool note_field(Reader *reader, const StartField *field, bool *given_variables) {
    const Range *target = &field->target;
    if (target->kind == VAR_COLUMN) {
        uint64_t *columns = &reader->given[target->table][field->slot];
        const bool fresh = !(*columns >> target->index & 1);
        *columns |= UINT64_C(1) << target->index;
        return fresh;
    }
    bool *given = &given_variables[target->index + (target->kind == VAR_STATE ? 0 : MAX_STATES)];
    const bool fresh = !*given;
    *given = true;
    return fresh;
}

/* A slot past the spec's rows has no values to fall back on, and a radius of 0 is no default. */
static void check_complete(const Reader *reader, const StartField *field) {
    const Table *table = &reader->model->tables[field->target.table];
    for (int k = 0; k < table->column_count && field->slot >= table->row_count; k++) {
        if (!(reader->given[field->target.table][field->slot] >> k & 1)) {
            fail_at(reader->csv.context, field->target.place,
                    "slot %d of '%s' has no '%s', here or in the spec\nadd a column %s.%s%d",
                    field->slot, table->name, table->columns[k].name, table->name,
                    table->columns[k].name, field->slot);
        }
    }
}

static void warn_of_dropped_rows(const Reader *reader, int index) {
    const Table *table = &reader->model->tables[index];
    int named = 0, dropped = 0;
    for (int slot = 0; reader->given[index] && slot < table->capacity; slot++) {
        named += reader->given[index][slot] != 0;
        dropped += !reader->given[index][slot] && slot < table->row_count;
    }
    if (named && dropped) {
        warn_at(reader->csv.context, reader->csv.place,
                "this file leaves out %d of the spec's rows of '%s', which will not be active\n"
                "to keep a row, give a column of its slot",
                dropped, table->name);
    }
}

static void read_header(Reader *reader) {
    Starts *starts = reader->starts;
    bool *given_variables = NEW(reader->arena, bool, MAX_STATES + MAX_PARAMETERS);
    while (!csv_at_line_end(&reader->csv)) {
        if (starts->field_count == MAX_STARTS_COLUMNS) {
            fail_at(reader->csv.context, reader->csv.place,
                    "this file is past the limit of %d columns", MAX_STARTS_COLUMNS);
        }
        const StartField field = read_field(reader);
        if (!note_field(reader, &field, given_variables)) {
            fail_at(reader->csv.context, reader->csv.place, "'%s' is given twice",
                    reader->csv.cell);
        }
        *APPEND(reader->arena, starts->fields, starts->field_count) = field;
    }
    for (int i = 0; i < starts->field_count; i++) {
        if (starts->fields[i].target.kind == VAR_COLUMN) {
            check_complete(reader, &starts->fields[i]);
        }
    }
    for (int i = 0; i < reader->model->table_count; i++) {
        warn_of_dropped_rows(reader, i);
    }
}

const Starts *starts_parse(const Model *model, const Source *source) {
    Context *context = model->context;
    Starts *starts = NEW(context->arena, Starts, 1);
    Reader reader = {.model = model,
                     .arena = context->arena,
                     .csv = csv_open(context, source),
                     .headings = {.arena = context->arena},
                     .starts = starts};
    list_headings(&reader);
    read_header(&reader);
    /* Each value but the last takes a digit and a separator. */
    starts->values = NEW(context->arena, double, source->length / 2 + 1);
    for (double *value = starts->values; csv_next_line(&reader.csv); starts->count++) {
        for (int i = 0; i < starts->field_count; i++) {
            *value++ = csv_number(&reader.csv);
        }
        if (!csv_at_line_end(&reader.csv)) {
            fail_at(context, (Place){source, reader.csv.at},
                    "this line has more values than the %d name%s\nwrite decimals with a point",
                    starts->field_count, plural(starts->field_count));
        }
    }
    if (starts->count == 0) {
        fail_at(context, (Place){source, 0},
                "this file has no starts\nit needs a line of names, then a line for each run");
    }
    return starts;
}

const Starts *starts_read(const Model *model, const char *path) {
    return starts_parse(model, source_read(model->context, path, MAX_STARTS_BYTES));
}
