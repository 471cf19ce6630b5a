/* Maps whose keys are states, parameters, the time or the columns of tables. */
#include <math.h>
#include <string.h>

#include "model/reader.h"

static Range name_range(Model *model, const Value *item, unsigned kinds) {
    Range range = {
        .name = item->key, .place = item->key_place, .kind = VAR_TIME, .table = NO_TABLE};
    const char *dot = strchr(item->key, '.');
    if ((kinds & ALSO_COLUMNS) && dot) {
        const char *table = arena_copy(model->context->arena, item->key, (size_t)(dot - item->key));
        range.kind = VAR_COLUMN;
        range.table = find_table(model, table, range.place);
        range.index = find_column(model, &model->tables[range.table], dot + 1, range.place);
        range.name = arena_format(model->context->arena, "%s.%s", model->tables[range.table].name,
                                  model->tables[range.table].columns[range.index].name);
    } else if (!(kinds & ALSO_TIME) || !same(item->key, "t")) {
        Symbol *symbol = find_symbol(model, item->key, range.place, kinds,
                                     !(kinds & PARAMETERS) ? "state"
                                     : kinds & STATES      ? "state or parameter"
                                                           : "parameter");
        range.name = symbol->name;
        range.kind = symbol->kind == SYMBOL_STATE ? VAR_STATE : VAR_PARAMETER;
        range.index = symbol->index;
    }
    return range;
}

Ranges name_ranges(Model *model, const Value *map, unsigned kinds) {
    Ranges ranges = {NEW(model->context->arena, Range, map->count), map->count};
    Map targets = {.arena = model->context->arena};
    for (int i = 0; i < map->count; i++) {
        const Value *item = map->items[i];
        Range *range = &ranges.items[i];
        *range = name_range(model, item, kinds);
        const char *target =
            arena_format(targets.arena, "%d %d %d", range->kind, range->table, range->index);
        if (map_get(&targets, target)) {
            fail_at(model->context, range->place, "'%s' is given twice", item->key);
        }
        map_put(&targets, target, range);
    }
    return ranges;
}

Ranges read_ranges(Model *model, const Value *value, unsigned kinds) {
    const Value *map = as_map(model->context, value);
    const Ranges ranges = name_ranges(model, map, kinds);
    for (int i = 0; i < map->count; i++) {
        const Value *item = map->items[i];
        Range *range = &ranges.items[i];
        if ((kinds & ALSO_ONE_VALUE) && item->kind == VALUE_TEXT) {
            range->low = range->high = read_number(model, item);
            continue;
        }
        if (item->kind != VALUE_LIST || item->count != 2) {
            fail_at(model->context, item->place,
                    "'%s' should be a range\nwrite [low, high], and decimals with a point",
                    item->key);
        }
        range->low = read_number(model, item->items[0]);
        range->high = read_number(model, item->items[1]);
        if (range->low > range->high) {
            fail_at(model->context, item->place, "this range runs backwards, from %g to %g",
                    range->low, range->high);
        }
        if (isinf(range->high - range->low)) {
            fail_at(model->context, item->place,
                    "this range is wider than the limit of a double, 1e308");
        }
    }
    return ranges;
}
