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
    Map headings, loose_headings; /* by name, and by `loosened` name */
    bool told_of_spelling;
    int unknown;      /* names that were passed over */
    uint64_t **given; /* for each table and slot, a bit for each column that the file has */
    Starts *starts;
} Reader;

/* In lower case, with underscores for spaces, and without a unit in brackets after it. */
static const char *loosened(Arena *arena, const char *name) {
    size_t length = strcspn(name, "([");
    length = length > 0 && name[length] && name[length - 1] == ' ' ? length - 1 : strlen(name);
    char *loose = arena_copy(arena, name, length);
    for (char *at = loose; *at; at++) {
        *at = (char)(*at == ' ' ? '_' : tolower((unsigned char)*at));
    }
    return loose;
}

static void add_heading(Reader *reader, const char *name, VariableKind kind, int table, int index) {
    for (int loose = 0; loose < 2; loose++) {
        Map *map = loose ? &reader->loose_headings : &reader->headings;
        const char *key = loose ? loosened(reader->arena, name) : name;
        Heading *heading = NEW(reader->arena, Heading, 1);
        *heading = (Heading){{.name = name, .kind = kind, .table = table, .index = index},
                             map_get(map, key) != NULL};
        map_put(map, key, heading);
    }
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
static int match_cell(const Reader *reader, const Map *headings, const char *name,
                      StartField *field) {
    enum { LONGEST_SLOT = 6 };
    int matches = 0;
    const size_t length = strlen(name);
    for (size_t end = length;
         end > 0 && length - end < LONGEST_SLOT && isdigit((unsigned char)name[end - 1]);) {
        end--;
        const Heading *heading = map_get(headings, arena_copy(reader->arena, name, end));
        const int slot = (int)strtol(name + end, NULL, 10);
        if (heading && heading->target.kind == VAR_COLUMN &&
            (heading->ambiguous || slot < reader->model->tables[heading->target.table].capacity)) {
            *field = (StartField){heading->target, slot};
            matches += 1 + heading->ambiguous;
        }
    }
    return matches;
}

/* Whether `text` names one thing. Another spelling serves, unless the spec gives it a meaning of
 * its own, as to a constant V beside a state v. */
static bool match(const Reader *reader, const char *text, StartField *field, bool *exact) {
    const char *name = ascii_text(reader->arena, text);
    for (int loose = 0; loose < 2; loose++) {
        const Map *headings = loose ? &reader->loose_headings : &reader->headings;
        const char *key = loose ? loosened(reader->arena, name) : name;
        const Heading *heading = map_get(headings, key);
        *exact = !loose;
        if (heading && heading->target.kind != VAR_COLUMN) {
            *field = (StartField){heading->target, 0};
            return !heading->ambiguous;
        }
        const int matches = match_cell(reader, headings, key, field);
        if (matches || map_get(&reader->model->symbols, name)) {
            return matches == 1;
        }
    }
    return false;
}

static bool is_name(const void *reader, const char *text) {
    return match(reader, text, &(StartField){0}, &(bool){false});
}

static const char *suggest(const Reader *reader, const char *name) {
    const Model *model = reader->model;
    const char **names = NULL;
    int count = 0;
    for (int i = 0; i < model->state_count + model->parameter_count; i++) {
        *APPEND(reader->arena, names, count) = i < model->state_count
                                                   ? model->states[i].name
                                                   : model->parameters[i - model->state_count].name;
    }
    for (int i = 0; i < model->table_count; i++) {
        for (int k = 0; k < model->tables[i].column_count; k++) {
            *APPEND(reader->arena, names, count) = arena_format(
                reader->arena, "%s.%s0", model->tables[i].name, model->tables[i].columns[k].name);
        }
    }
    *APPEND(reader->arena, names, count) = NULL;
    return did_you_mean(reader->arena, name, names);
}

/* Only what cannot be a start is passed over: a misspelt name must not leave a run unchanged. */
static void check_unknown(Reader *reader, const CsvColumn *column) {
    enum { MOST_UNKNOWN = 100 };
    Context *context = reader->csv.context;
    if (!*column->name && column->content == CSV_NUMBERS) {
        fail_at(context, column->place,
                "this column has no name\nremove it; from pandas, write with index=False");
    }
    if (!*column->name) {
        return;
    }
    const char *near = suggest(reader, ascii_text(reader->arena, column->name));
    if (*near || column->content == CSV_NUMBERS || ++reader->unknown > MOST_UNKNOWN) {
        fail_at(context, column->place,
                "'%s' is not one state, parameter or table cell%s\n"
                "the first line names them; a cell is TABLE.COLUMN and a slot from 0 to below "
                "the capacity, as in obstacles.cx0",
                column->name, near);
    }
}

/* Returns whether the column is one to read. */
static bool read_field(Reader *reader, const CsvColumn *column, StartField *field) {
    bool exact = true;
    if (!match(reader, column->name, field, &exact)) {
        check_unknown(reader, column);
        return false;
    }
    if (!exact && !reader->told_of_spelling) {
        reader->told_of_spelling = true;
        warn_at(reader->csv.context, column->place,
                "'%s' is read as '%s%s', and any other name likewise\n"
                "capitals, spaces and a unit in brackets are passed over; nothing is converted",
                column->name, field->target.name,
                field->target.kind == VAR_COLUMN ? arena_format(reader->arena, "%d", field->slot)
                                                 : "");
    }
    field->target.place = column->place;
    return column->content != CSV_EMPTY;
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
        warn_at(reader->csv.context, reader->starts->fields[0].target.place,
                "this file leaves out %d of the spec's rows of '%s', which will not be active\n"
                "to keep a row, give a column of its slot",
                dropped, table->name);
    }
}

static void read_header(Reader *reader) {
    Starts *starts = reader->starts;
    bool *given_variables = NEW(reader->arena, bool, MAX_STATES + MAX_PARAMETERS);
    for (int i = 0; i < reader->csv.column_count; i++) {
        CsvColumn *column = &reader->csv.columns[i];
        StartField field = {.slot = 0};
        column->wanted = read_field(reader, column, &field);
        if (!column->wanted) {
            continue;
        }
        if (!note_field(reader, &field, given_variables)) {
            fail_at(reader->csv.context, column->place, "'%s' is given twice", column->name);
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
                     .headings = {.arena = context->arena},
                     .loose_headings = {.arena = context->arena},
                     .starts = starts};
    list_headings(&reader);
    reader.csv = csv_open(context, source, is_name, &reader);
    if (reader.csv.column_count && !reader.csv.has_names) {
        fail_at(
            context, reader.csv.columns[0].place,
            "these columns have no names\nthe first line names states, parameters and table cells");
    }
    read_header(&reader);
    if (starts->field_count == 0) {
        fail_at(context, (Place){source, 0},
                "this file has no starts\nit needs a line of names, then a line for each run");
    }
    const CsvRows rows = csv_rows(&reader.csv);
    starts->values = rows.values;
    starts->count = rows.count;
    return starts;
}

const Starts *starts_read(const Model *model, const char *path) {
    return starts_parse(model, source_read(model->context, path, MAX_STARTS_BYTES));
}
