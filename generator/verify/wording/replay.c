/* The arguments that make the first step of `ccbf simulate` meet a counterexample. */
#include "spec/token.h"
#include "verify/wording/wording.h"

typedef struct {
    Arena *arena;
    const char **items;
    int count;
} List;

static void add_item(List *list, const char *item) {
    *APPEND(list->arena, list->items, list->count) = item;
}

/* A name as `map` spells it, which may be in Greek. */
static const char *spelling(Arena *arena, const Value *map, const char *name) {
    for (int i = 0; map && map->kind == VALUE_MAP && i < map->count; i++) {
        const char *ascii = ascii_name(arena, map->items[i]->key);
        if (ascii && same(ascii, name)) {
            return map->items[i]->key;
        }
    }
    return name;
}

static void set_axis(List *list, const Model *model, const Axis *axis, double value) {
    const Value *map = axis->kind == VAR_STATE
                           ? value_get(value_get(model->document, "scenario"), "start")
                           : value_get(model->document, "parameters");
    const char *section = axis->kind == VAR_STATE       ? "scenario.start"
                          : axis->kind == VAR_PARAMETER ? "parameters"
                                                        : "scenario";
    const char *key =
        axis->kind == VAR_TIME ? "start_time" : spelling(list->arena, map, axis->name);
    add_item(list, arena_format(list->arena, "%s.%s=%s", section, key, decimal(value).digits));
}

/* A table is given as it stands at the start time, so a later start needs it moved on. */
static void move_table(List *list, const Model *model, int index, double seconds) {
    const Table *table = &model->tables[index];
    const char *name = spelling(list->arena, value_get(model->document, "tables"), table->name);
    for (int slot = 0; slot < table->row_count; slot++) {
        Point point = starting_point(model, index, slot);
        point.values[VAR_AHEAD] = &seconds;
        for (int i = 0; i < table->column_count; i++) {
            const double value = graph_evaluate(model->graph, table->columns[i].ahead, &point);
            if (value != table->cells[slot * table->column_count + i]) {
                add_item(list, arena_format(list->arena, "tables.%s.rows.%d.%d=%s", name, slot, i,
                                            decimal(value).digits));
            }
        }
    }
}

double value_at(const Problem *problem, Expr expr, const double *point) {
    const Model *model = problem->model;
    double *parameters = NEW(model->context->arena, double, model->parameter_count + 1);
    for (int i = 0; i < model->parameter_count; i++) {
        parameters[i] = model->defaults[i];
    }
    Point at = starting_point(model, NO_TABLE, 0);
    at.values[VAR_STATE] = point;
    at.values[VAR_PARAMETER] = parameters;
    for (int i = model->state_count; i < problem->axis_count; i++) {
        if (i == problem->time_axis) {
            at.values[VAR_TIME] = &point[i];
        } else {
            parameters[problem->axes[i].index] = point[i];
        }
    }
    return graph_evaluate(model->graph, expr, &at);
}

/* Otherwise the weights would be fixed at their values at the new start. */
static void keep_weights(List *list, const Problem *problem, const double *point) {
    const Model *model = problem->model;
    Text weights = {.arena = list->arena};
    for (int i = 0; i < model->constraint_count; i++) {
        const Expr frozen = problem->frozen_weights[i];
        const double weight =
            value_at(problem, frozen == NO_EXPR ? largest_weight(model) : frozen, point);
        if (!isfinite(weight)) {
            return;
        }
        text_add_item(&weights, ",", decimal(weight).digits);
    }
    add_item(list, arena_format(list->arena, "controller.weight_start=[%s]", weights.data));
}

/* With lower weights the rows may add up to a negative H, and the filter would say OUTSIDE. */
static void start_with_greatest_weights(List *list, const Problem *problem, const double *point) {
    const Controller *controller = &problem->model->controller;
    const double high = value_at(problem, controller->weight_max, point);
    const double low = value_at(problem, controller->weight_min, point);
    add_item(list, arena_format(list->arena, "controller.weight_start=%.12g",
                                high - 1e-6 * (high - low)));
}

const char **replay_assignments(const Problem *problem, const double *point) {
    const Model *model = problem->model;
    List list = {.arena = model->context->arena};
    for (int i = 0; i < problem->axis_count; i++) {
        set_axis(&list, model, &problem->axes[i], point[i]);
    }
    for (int i = 0; i < model->table_count && problem->time_axis >= 0; i++) {
        move_table(&list, model, i, point[problem->time_axis] - model->scenario.start_time);
    }
    if (problem->frozen_weights && model->constraints[0].weight_start == NO_EXPR) {
        keep_weights(&list, problem, point);
    } else if (is_adaptive(problem) && problem->row_count > 1) {
        start_with_greatest_weights(&list, problem, point);
    }
    /* Each of these would hide what the filter does at the point. */
    if (model->scenario.goal != NO_EXPR && value_at(problem, model->scenario.goal, point) >= 0) {
        add_item(&list, "scenario.goal=null");
    }
    static const char *const HIDING[] = {"noise", "skipped", "errors", "error_scale"};
    for (int i = 0; i < COUNT_OF(HIDING); i++) {
        if (value_get(value_get(model->document, "scenario"), HIDING[i])) {
            add_item(&list, arena_format(list.arena, "scenario.%s=null", HIDING[i]));
        }
    }
    if (model->uncertainty.given) {
        add_item(&list, "uncertainty=null");
    }
    if (model->backup.policy_count) {
        add_item(&list, "backup=null");
    }
    add_item(&list, NULL);
    return list.items;
}
