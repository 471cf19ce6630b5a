/* The `uncertainty` section: what the spec knows of its own errors. */
#include <math.h>

#include "model/reader.h"

int read_delay(Model *model, const Value *value) {
    if (!value) {
        return 0;
    }
    const double seconds = read_number(model, value), periods = seconds / model->period;
    if (seconds < 0) {
        fail_at(model->context, value->place, "'delay' must be zero or more, but is %g", seconds);
    }
    if (periods > MAX_DELAY_STEPS + 0.5) {
        fail_at(model->context, value->place, "'delay' is past the limit of %d periods",
                MAX_DELAY_STEPS);
    }
    if (fabs(periods - round(periods)) > 1e-6) {
        fail_at(model->context, value->place,
                "'delay' must be whole periods of %g s, but is %.4g of them\n"
                "write %g, and hold each input back until then",
                model->period, periods, ceil(periods) * model->period);
    }
    return (int)round(periods);
}

static Expr read_bound(Model *model, const Value *value, const Table *table) {
    if (value->kind != VALUE_TEXT) {
        fail_at(model->context, value->place,
                "'%s' should be one bound\nwrite the most that it can be wrong by, either way",
                value->key);
    }
    return read_expression(model, value, (Scope){IN_STATE | (table ? USES(VAR_COLUMN) : 0), table});
}

static void read_measurement(Model *model, const Value *value) {
    Uncertainty *uncertainty = &model->uncertainty;
    const Value *map = as_map(model->context, value);
    const Ranges named = name_ranges(model, map, STATES | ALSO_COLUMNS);
    for (int i = 0; i < map->count; i++) {
        const Range *target = &named.items[i];
        if (target->kind == VAR_STATE) {
            uncertainty->measurement[target->index] = read_bound(model, map->items[i], NULL);
            continue;
        }
        const CellError error = {target->table, target->index,
                                 read_bound(model, map->items[i], &model->tables[target->table])};
        *APPEND(model->context->arena, uncertainty->cells, uncertainty->cell_count) = error;
    }
}

void read_uncertainty(Model *model) {
    static const char *const keys[] = {"measurement", "disturbance", "parameters", "delay", NULL};
    Uncertainty *uncertainty = &model->uncertainty;
    const Value *section = value_get(model->document, "uncertainty");
    const Value *map = as_record(model->context, section, keys);
    uncertainty->given = section != NULL;
    uncertainty->place = section ? section->key_place : NOWHERE;
    uncertainty->measurement = NEW(model->context->arena, Expr, model->state_count);
    uncertainty->disturbance = NEW(model->context->arena, Expr, model->state_count);
    read_measurement(model, value_get(map, "measurement"));
    const Value **pushes = read_by_symbol(model, value_get(map, "disturbance"), SYMBOL_STATE);
    for (int i = 0; i < model->state_count; i++) {
        uncertainty->disturbance[i] = pushes[i] ? read_bound(model, pushes[i], NULL) : ZERO;
    }
    uncertainty->parameters = read_ranges(model, value_get(map, "parameters"), PARAMETERS);
    uncertainty->delay = read_delay(model, value_get(map, "delay"));
}
