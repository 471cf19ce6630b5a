/* The settings under `controller` that hold for all constraints. */
#include "model/reader.h"

const char *const METHOD_NAMES[] = {"adaptive", "static", "ecbf", "hocbf", NULL};

static const char *const CONTROLLER_KEYS[] = {"method",
                                              "solver",
                                              "flow_gain",
                                              "flow_barrier",
                                              "phi",
                                              "alpha",
                                              "lift",
                                              "braking",
                                              "weight",
                                              "weight_min",
                                              "weight_max",
                                              "weight_start",
                                              "weight_cost",
                                              "objective",
                                              "gain",
                                              "barrier",
                                              "viability_weight",
                                              "smoothing",
                                              "margin",
                                              "clearance",
                                              "filter_rate",
                                              NULL};

static void read_solver(Model *model, const Value *map) {
    static const char *const solvers[] = {"exact", "flow", NULL};
    Controller *controller = &model->controller;
    const Value *solver = value_get(map, "solver");
    controller->flow = as_choice(model->context, solver, solvers) == 1;
    if (controller->flow && !is_consolidated(model)) {
        fail_at(model->context, solver->place,
                "'solver: flow' follows the one row of 'adaptive' or 'static'\n"
                "use 'solver: exact' with '%s'",
                METHOD_NAMES[controller->method]);
    }
    const Value *barrier = value_get(map, "flow_barrier");
    controller->flow_barrier =
        barrier ? read_setting(model, NULL, barrier, 0, POSITIVE) : controller->barrier;

    const Value *gain = value_get(map, "flow_gain");
    const bool listed = gain && gain->kind == VALUE_LIST;
    if (listed && gain->count != model->input_count) {
        fail_at(model->context, gain->place, "'flow_gain' lists %d, but there are %d inputs",
                gain->count, model->input_count);
    }
    for (int j = 0; j < model->input_count; j++) {
        model->inputs[j].flow_gain =
            read_setting(model, NULL, listed ? gain->items[j] : gain, 100, POSITIVE);
    }
}

void read_controller(Model *model) {
    Controller *controller = &model->controller;
    const Value *map =
        as_record(model->context, value_get(model->document, "controller"), CONTROLLER_KEYS);
    controller->method = as_choice(model->context, value_get(map, "method"), METHOD_NAMES);
    const struct {
        const char *key;
        Expr *setting;
        double otherwise;
        Sign sign;
    } settings[] = {
        {"weight_min", &controller->weight_min, 0.01, NOT_NEGATIVE},
        {"weight_max", &controller->weight_max, 50, POSITIVE},
        {"barrier", &controller->barrier, 100, POSITIVE},
        {"viability_weight", &controller->viability_weight, 0.001, POSITIVE},
        {"smoothing", &controller->smoothing, 0.01, NOT_NEGATIVE},
        {"margin", &controller->margin, 0, NOT_NEGATIVE},
        {"clearance", &controller->clearance, is_consolidated(model) ? 0.001 : 0, NOT_NEGATIVE},
        {"filter_rate", &controller->filter_rate, 50, NOT_NEGATIVE}};
    for (int i = 0; i < COUNT_OF(settings); i++) {
        *settings[i].setting = read_setting(model, NULL, value_get(map, settings[i].key),
                                            settings[i].otherwise, settings[i].sign);
    }
    require(model, NULL, subtract(model->graph, controller->weight_max, controller->weight_min),
            POSITIVE, map->key_place, "'weight_max' minus 'weight_min'");
    const Value *clearance = value_get(map, "clearance");
    if (clearance && is_consolidated(model)) {
        require(model, NULL, subtract(model->graph, ONE, controller->clearance), POSITIVE,
                clearance->place, "H stays below 1, so 1 minus 'clearance'");
    }
    read_solver(model, map);
    read_phi(model, value_get(map, "phi"));
    read_alpha(model, value_get(map, "alpha"));
}
