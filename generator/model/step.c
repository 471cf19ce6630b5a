#include "model/step.h"

#include "symbolic/hoist.h"

enum { HOISTED_NODES = 2000 };

static bool is_adaptive(const Model *model) {
    return model->controller.method == METHOD_ADAPTIVE;
}

static const Expr *target_rates(const Model *model, const Constraint *branch) {
    Expr *rates = NEW(model->context->arena, Expr, 1 + model->input_count);
    for (int k = 0; k <= model->input_count; k++) {
        rates[k] = derive_along(constraint_motion(model, branch, k), branch->weight);
    }
    return rates;
}

static StepRow values_of(const Model *model, const Constraint *branch, int *allowance) {
    const int width = 1 + model->input_count;
    const bool adapts = !branch->soft && is_adaptive(model);
    Expr *all = NEW(model->context->arena, Expr, 1 + width * (adapts ? 1 + width : 2));
    int count = 0;
    model->graph->place = branch->keep->place;
    all[count++] = branch->h;
    for (int k = 0; k < width; k++) {
        all[count++] = branch->rates[k];
    }
    for (int k = 0; branch->settle && k < width; k++) {
        all[count++] = branch->settle[k];
    }
    for (int k = 0; adapts && k < width; k++) {
        Direction *motion = constraint_motion(model, branch, k);
        for (int j = 0; j < width; j++) {
            all[count++] = derive_along(motion, branch->rates[j]);
        }
    }
    if (branch->row_count > 1) {
        hoist_coefficients(model->graph, branch->stages[0], all, count, allowance);
    }
    return (StepRow){.h = all[0],
                     .rates = all + 1,
                     .settle = branch->settle ? all + 1 + width : NULL,
                     .slopes = adapts ? all + 1 + width : NULL,
                     .target_rates = adapts && weight_varies(model, branch)
                                         ? target_rates(model, branch)
                                         : NULL};
}

const StepRow *step_rows(const Model *model) {
    StepRow *values = NEW(model->context->arena, StepRow, model->branch_count);
    int allowance = HOISTED_NODES;
    for (int i = 0; i < model->branch_count; i++) {
        values[i] = values_of(model, &model->branches[i], &allowance);
    }
    return values;
}

static Expr weight_edge(const Model *model) {
    Graph *graph = model->graph;
    const Controller *controller = &model->controller;
    const Expr range = subtract(graph, controller->weight_max, controller->weight_min);
    return graph_apply(graph, OP_MIN,
                       multiply(graph, graph_constant(graph, 1e-6), controller->weight_max),
                       multiply(graph, graph_constant(graph, 0.25), range));
}

Expr least_weight(const Model *model) {
    return add(model->graph, model->controller.weight_min, weight_edge(model));
}

Expr largest_weight(const Model *model) {
    return subtract(model->graph, model->controller.weight_max, weight_edge(model));
}

/* How much of the way a first-order lag goes in one period. */
static Expr share_per_period(const Model *model, Expr rate) {
    Graph *graph = model->graph;
    const Expr exponent = multiply(graph, graph_constant(graph, -model->period), rate);
    return subtract(graph, ONE, graph_apply(graph, OP_EXP, exponent, ZERO));
}

const StepSetting *method_settings(const Model *model) {
    const Controller *controller = &model->controller;
    Graph *graph = model->graph;
    const bool consolidated = is_consolidated(model), adaptive = is_adaptive(model);
    bool bounded = adaptive;
    for (int i = 0; i < model->constraint_count && consolidated; i++) {
        bounded |= weight_varies(model, &model->constraints[i]);
    }
    const struct {
        bool used;
        Expr value;
        const char *field;
    } all[] = {{true, controller->clearance, "clearance"},
               {consolidated, controller->weight_min, "weight_min"},
               {consolidated, controller->weight_max, "weight_max"},
               {bounded, least_weight(model), "least_weight"},
               {bounded, largest_weight(model), "largest_weight"},
               {consolidated, controller->smoothing, "smoothing"},
               {consolidated, controller->margin, "margin"},
               {adaptive, divide(graph, ONE, controller->barrier), "barrier_weight"},
               {adaptive, divide(graph, controller->viability_weight, controller->barrier),
                "viability_weight"},
               {adaptive, share_per_period(model, controller->filter_rate), "filter_share"},
               {controller->flow, controller->flow_barrier, "flow_barrier"}};
    StepSetting *settings =
        NEW(model->context->arena, StepSetting, COUNT_OF(all) + model->input_count + 1);
    int count = 0;
    for (int i = 0; i < COUNT_OF(all); i++) {
        if (all[i].used) {
            settings[count++] = (StepSetting){all[i].field, -1, all[i].value};
        }
    }
    for (int j = 0; controller->flow && j < model->input_count; j++) {
        settings[count++] =
            (StepSetting){"flow_share", j, share_per_period(model, model->inputs[j].flow_gain)};
    }
    return settings;
}

Expr fastest_fall(const Model *model) {
    Graph *graph = model->graph;
    return multiply(graph, graph_constant(graph, 1 / model->period),
                    graph_variable(graph, VAR_ROW, 0));
}

int negligible_exponent(bool single) {
    return single ? 24 : 42;
}

Expr phi_partial(const Model *model, const char *by) {
    Expr partial = model->controller.phi;
    for (; *by; by++) {
        partial = derive_by(model->graph, partial,
                            graph_variable(model->graph, *by == 'h' ? VAR_ROW : VAR_WEIGHT, 0));
    }
    return partial;
}

const char *const *phi_partials(const Model *model) {
    static const char *const first[] = {"h", "w", NULL};
    static const char *const all[] = {"h", "w", "hh", "hw", "ww", "hhw", "hww", "www", NULL};
    return is_adaptive(model) ? all : first;
}
