/* Evaluation at the values that the spec itself gives. */
#include "model/model.h"

double default_value(const Model *model, Expr expr) {
    const Point point = {.values[VAR_PARAMETER] = model->defaults};
    return graph_evaluate(model->graph, expr, &point);
}

Point starting_point(const Model *model, int table_index, int slot) {
    Point point = {.values = {[VAR_PARAMETER] = model->defaults,
                              [VAR_STATE] = model->scenario.start,
                              [VAR_TIME] = &model->scenario.start_time}};
    if (table_index != NO_TABLE) {
        const Table *table = &model->tables[table_index];
        for (int i = 0; i < table->column_count; i++) {
            model->column_values[model->graph->nodes[table->columns[i].variable].index] =
                table->cells[slot * table->column_count + i];
        }
        point.values[VAR_COLUMN] = model->column_values;
    }
    return point;
}

int starting_rows(const Model *model, const Constraint *constraint) {
    return constraint->table == NO_TABLE ? 1 : model->tables[constraint->table].row_count;
}
