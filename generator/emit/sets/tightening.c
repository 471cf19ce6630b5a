/* What the barrier filter's rows give up to the uncertainty, to first order: the most that each is
 * lower anywhere in the set of states, and the most that errors can take from its rate. */
#include "emit/sets/sets.h"

static void add_effect(Graph *graph, Expr *sum, Expr expr, Expr variable, Expr size) {
    if (size != ZERO) {
        *sum = add(graph, *sum,
                   multiply(graph, absolute(graph, derive_by(graph, expr, variable)), size));
    }
}

/* The filter uses the program's value of a parameter, wherever that is in the range. */
static Expr parameter_doubt(const Model *model, Expr expr) {
    Graph *graph = model->graph;
    Expr sum = ZERO;
    for (int k = 0; k < model->uncertainty.parameters.count; k++) {
        const Range *range = &model->uncertainty.parameters.items[k];
        const Expr value = model->parameters[range->index].variable;
        add_effect(graph, &sum, expr, value,
                   greatest(graph, subtract(graph, graph_constant(graph, range->high), value),
                            subtract(graph, value, graph_constant(graph, range->low))));
    }
    return sum;
}

Expr doubt_in(const Emitter *emitter, int table, Expr expr) {
    const Model *model = emitter->model;
    Graph *graph = model->graph;
    if (!model->uncertainty.given) {
        return ZERO;
    }
    Expr sum = parameter_doubt(model, expr);
    for (int i = 0; i < model->state_count; i++) {
        add_effect(graph, &sum, expr, model->states[i].variable,
                   held_value(emitter, "settings->spread[%s]", emitter->state_ids[i]));
    }
    for (int i = 0; i < model->uncertainty.cell_count; i++) {
        const CellError *error = &model->uncertainty.cells[i];
        if (error->table == table) {
            add_effect(graph, &sum, expr, model->tables[table].columns[error->column].variable,
                       absolute(graph, error->bound));
        }
    }
    return sum;
}

static Expr push_on(const Model *model, Expr expr) {
    Graph *graph = model->graph;
    Expr sum = ZERO;
    for (int i = 0; i < model->state_count; i++) {
        add_effect(graph, &sum, expr, model->states[i].variable,
                   absolute(graph, model->uncertainty.disturbance[i]));
    }
    return sum;
}

/* A wrong gain costs in proportion to the input, for which the last one stands in. */
static Expr loss_from(const Emitter *emitter, Expr expr, const Expr *rates) {
    const Model *model = emitter->model;
    Graph *graph = model->graph;
    Expr rate = rates[0];
    for (int j = 0; j < model->input_count; j++) {
        const Expr last =
            held_value(emitter, "controller->memory.last_input[%s]", emitter->input_ids[j]);
        rate = add(graph, rate, multiply(graph, rates[1 + j], last));
    }
    return add(graph, push_on(model, expr), parameter_doubt(model, rate));
}

Tightening tightening_of(const Emitter *emitter, const Constraint *branch) {
    const Model *model = emitter->model;
    Graph *graph = model->graph;
    Tightening tightening = {.rate = ZERO};
    if (!model->uncertainty.given) {
        return tightening;
    }
    graph->place = branch->keep->place;
    /* A stage has the rate of the one before it, and so what a disturbance can do to that. */
    Expr carried = ZERO;
    for (int k = 0; k < branch->stage_count; k++) {
        if (k > 0 && branch->lift_rates[k] != NO_EXPR) {
            carried =
                add(graph, carried,
                    divide(graph, push_on(model, branch->stages[k - 1]), branch->lift_rates[k]));
        }
        tightening.stages[k] =
            add(graph, carried, doubt_in(emitter, branch->table, branch->stages[k]));
    }
    tightening.rate = loss_from(emitter, branch->h, branch->rates);
    if (branch->settle) {
        /* The settling row asks the same of the plant at rest, through h' and the margin. */
        const Expr speed = derive_along(constraint_motion(model, branch, 0), branch->stages[0]);
        tightening.settle = add(graph, loss_from(emitter, speed, branch->settle),
                                doubt_in(emitter, branch->table, branch->settle[0]));
    }
    return tightening;
}
