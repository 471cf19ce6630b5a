/* The `uncertainty` section: what the spec knows of its own errors. */
#include <math.h>
#include <string.h>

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
    const Expr bound =
        read_expression(model, value, (Scope){IN_STATE | (table ? USES(VAR_COLUMN) : 0), table});
    if (!(uses_of(model->graph, bound) & ~IN_PARAMETERS)) {
        require(model, NULL, bound, NOT_NEGATIVE, value->place, "a bound");
    }
    return bound;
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

static void check_bounds(Model *model, const Value *map) {
    for (int i = 0; map && i < map->count; i++) {
        const Value *item = map->items[i];
        const char *dot = strchr(item->key, '.');
        const int table = dot ? find_table(model,
                                           arena_copy(model->context->arena, item->key,
                                                      (size_t)(dot - item->key)),
                                           item->key_place)
                              : NO_TABLE;
        const Expr bound = read_bound(model, item, dot ? &model->tables[table] : NULL);
        for (int slot = 0; slot < (dot ? model->tables[table].row_count : 1); slot++) {
            const Point start = starting_point(model, table, slot);
            const double value = graph_evaluate(model->graph, bound, &start);
            if (!(value >= 0) || !isfinite(value)) {
                fail_at(model->context, item->place,
                        "a bound must be finite, and zero or more, but this is %g at the start\n"
                        "for a share of a value, write 0.05*abs(v)",
                        value);
            }
        }
    }
}

void check_uncertainty(Model *model) {
    const Value *section = value_get(model->document, "uncertainty");
    check_bounds(model, value_get(section, "measurement"));
    check_bounds(model, value_get(section, "disturbance"));
}
