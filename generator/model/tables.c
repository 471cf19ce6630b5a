/* Tables: data that changes at run time, with one constraint row for each active slot. */
#include "model/reader.h"

int find_column(Model *model, const Table *table, const char *text, Place place) {
    const char *name = read_name(model, text, place);
    const char **names = NEW(model->context->arena, const char *, table->column_count + 1);
    for (int i = 0; i < table->column_count; i++) {
        names[i] = table->columns[i].name;
    }
    const int column = index_of(names, name);
    if (column < 0) {
        fail_at(model->context, place, "the table '%s' has no column '%s'%s", table->name, name,
                did_you_mean(model->context->arena, name, names));
    }
    return column;
}

int find_table(Model *model, const char *text, Place place) {
    const char *name = read_name(model, text, place);
    const char **names = NEW(model->context->arena, const char *, model->table_count + 1);
    for (int i = 0; i < model->table_count; i++) {
        names[i] = model->tables[i].name;
    }
    const int table = index_of(names, name);
    if (table < 0) {
        fail_at(model->context, place, "unknown table '%s'%s", name,
                did_you_mean(model->context->arena, name, names));
    }
    return table;
}

static void read_columns(Model *model, Table *table, const Value *entry) {
    Context *context = model->context;
    const Value *list =
        as_list(context, value_require(context, entry, "columns", "columns: [cx, cy, r]"));
    if (list->count == 0) {
        fail_at(context, list->place, "a table needs at least one column");
    }
    check_limit(model, list->count, MAX_COLUMNS, list->key_place, "columns");
    table->column_count = list->count;
    table->columns = NEW(context->arena, Column, list->count);
    Map taken = {.arena = context->arena};
    for (int i = 0; i < list->count; i++) {
        const Value *item = list->items[i];
        const char *name = read_new_name(model, &taken, as_text(context, item), item->place);
        Symbol *symbol = declare(model, SYMBOL_COLUMN, name, item->place, model->column_name_count);
        if (symbol->expr == NO_EXPR) {
            symbol->expr = graph_variable(model->graph, VAR_COLUMN, model->column_name_count++);
            model->graph->nodes[symbol->expr].name = name;
        }
        table->columns[i] = (Column){.name = name, .variable = symbol->expr, .rate = NO_COLUMN};
    }
}

static void read_rows(Model *model, Table *table, const Value *entry) {
    Context *context = model->context;
    const Value *rows = as_list(context, value_get(entry, "rows"));
    const Value *capacity = value_get(entry, "capacity");
    check_limit(model, rows->count, MAX_ROWS, rows->key_place, "rows");
    table->row_count = rows->count;
    table->capacity = capacity ? read_count(model, capacity, MAX_ROWS) : rows->count;
    if (table->capacity == 0) {
        fail_at(context, table->place, "the table '%s' has no room\ngive 'rows' or a 'capacity'",
                table->name);
    }
    if (capacity && table->capacity < rows->count) {
        fail_at(context, capacity->place, "a capacity of %d cannot hold the %d rows",
                table->capacity, rows->count);
    }
    table->cells = NEW(context->arena, double, rows->count * table->column_count);
    for (int slot = 0; slot < rows->count; slot++) {
        const Value *row = as_list(context, rows->items[slot]);
        if (row->count != table->column_count) {
            fail_at(context, row->place,
                    "this row has %d value%s, but the table has %d column%s\n"
                    "give one value a column, and write decimals with a point",
                    row->count, plural(row->count), table->column_count,
                    plural(table->column_count));
        }
        for (int i = 0; i < row->count; i++) {
            table->cells[slot * row->count + i] = read_number(model, row->items[i]);
        }
    }
}

/* Rates form chains (position, velocity, acceleration), so the Taylor series ends and is exact. */
static Expr column_ahead(Model *model, const Table *table, int index, int order, Place place) {
    Graph *graph = model->graph;
    const Column *column = &table->columns[index];
    if (column->rate == NO_COLUMN) {
        return column->variable;
    }
    if (order > table->column_count) {
        fail_at(model->context, place,
                "the rates of '%s' form a cycle\nend each chain at a column that is constant",
                column->name);
    }
    const Expr span =
        multiply(graph, graph_constant(graph, 1.0 / order), graph_variable(graph, VAR_AHEAD, 0));
    return add(graph, column->variable,
               multiply(graph, span, column_ahead(model, table, column->rate, order + 1, place)));
}

static void read_rates(Model *model, Table *table, const Value *entry) {
    const Value *rates = as_map(model->context, value_get(entry, "rates"));
    for (int i = 0; i < rates->count; i++) {
        const Value *item = rates->items[i];
        Column *column = &table->columns[find_column(model, table, item->key, item->key_place)];
        if (column->rate != NO_COLUMN) {
            fail_at(model->context, item->key_place, "'%s' is given twice", column->name);
        }
        column->rate = find_column(model, table, as_text(model->context, item), item->place);
        table->moves = true;
    }
    for (int i = 0; i < table->column_count; i++) {
        table->columns[i].ahead = column_ahead(model, table, i, 1, rates->key_place);
    }
}

void read_tables(Model *model) {
    static const char *const keys[] = {"columns", "rows", "capacity", "rates", NULL};
    Context *context = model->context;
    const Value *map = as_map(context, value_get(model->document, "tables"));
    check_limit(model, map->count, MAX_TABLES, map->key_place, "tables");
    model->table_count = map->count;
    model->tables = NEW(context->arena, Table, map->count);
    Map taken = {.arena = context->arena};
    for (int i = 0; i < map->count; i++) {
        const Value *entry = as_record(context, map->items[i], keys);
        Table *table = &model->tables[i];
        table->place = map->items[i]->key_place;
        table->name = read_new_name(model, &taken, map->items[i]->key, table->place);
        read_columns(model, table, entry);
    }
    model->column_values = NEW(context->arena, double, model->column_name_count);
    for (int i = 0, slots = 0; i < map->count; i++) {
        read_rows(model, &model->tables[i], map->items[i]);
        slots += model->tables[i].capacity;
        check_limit(model, slots, MAX_ROWS, model->tables[i].place, "table slots");
        read_rates(model, &model->tables[i], map->items[i]);
    }
}

Expr with_table_ahead(const Model *model, int index, Expr expr, Expr seconds) {
    if (index == NO_TABLE || !model->tables[index].moves) {
        return expr;
    }
    const Table *table = &model->tables[index];
    const Expr ahead = graph_variable(model->graph, VAR_AHEAD, 0);
    Expr now[MAX_COLUMNS], then[MAX_COLUMNS];
    for (int k = 0; k < table->column_count; k++) {
        now[k] = table->columns[k].variable;
        then[k] = graph_substitute(model->graph, table->columns[k].ahead, &ahead, &seconds, 1);
    }
    return graph_substitute(model->graph, expr, now, then, table->column_count);
}
