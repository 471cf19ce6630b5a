/* Everything that a step computes from the spec's expressions, each of which must be defined. */
#include "verify/claims/problem.h"

static Slot add_need(Problem *problem, Slot slot, int row, const char *what) {
    if (problem->tape->steps[slot].op != OP_CONSTANT) {
        *APPEND(problem->model->context->arena, problem->needs, problem->need_count) =
            (Need){slot, row, what};
    }
    return slot;
}

Slot import_need(Problem *problem, Expr expr, int row, const char *what) {
    return add_need(problem, import(problem, expr), row, what);
}

/* A root is defined just where its argument is not negative, and a logarithm where it is
 * positive. */
void import_requirements(Problem *problem, const Requirements *requirements, int row) {
    for (int i = 0; i < requirements->count; i++) {
        const Requirement *requirement = &requirements->items[i];
        const Slot value = import(problem, requirement->expr);
        add_need(
            problem,
            tape_apply(problem->tape, requirement->may_be_zero ? OP_SQRT : OP_LOG, value, ZERO),
            row, NULL);
    }
}

static void import_soft_row(Problem *problem, const Constraint *constraint, int row) {
    const Model *model = problem->model;
    import_requirements(problem, &constraint->requirements, row);
    for (int stage = 0; stage < constraint->stage_count; stage++) {
        import_need(problem, constraint->stages[stage], row, "the value");
    }
    for (int k = 0; k <= model->input_count; k++) {
        import_need(problem, constraint->rates[k], row, "the rate");
        import_need(problem, constraint->settle ? constraint->settle[k] : ZERO, row, "the rate");
    }
}

static void import_weight_law(Problem *problem, const Constraint *constraint, int row) {
    const Model *model = problem->model;
    for (int k = 0; k <= model->input_count; k++) {
        Direction *motion = constraint_motion(model, constraint, k);
        for (int j = 0; j <= model->input_count; j++) {
            import_need(problem, derive_along(motion, constraint->rates[j]), row,
                        "the second derivative");
        }
        import_need(problem, derive_along(motion, constraint->weight), row, "the weight's rate");
    }
}

/* The derivatives of phi and alpha that only the weights' law needs. */
static void import_shape_derivatives(Problem *problem, const Condition *condition) {
    const Controller *controller = &problem->model->controller;
    Graph *graph = problem->model->graph;
    Slot *const *bound = problem->bindings.slots;
    const Expr h = graph_variable(graph, VAR_ROW, 0), w = graph_variable(graph, VAR_WEIGHT, 0);
    const Expr by_h = derive_by(graph, controller->phi, h);
    const Expr by_w = derive_by(graph, controller->phi, w);
    const Expr second[] = {derive_by(graph, by_h, h), derive_by(graph, by_h, w),
                           derive_by(graph, by_w, w)};
    for (int k = 0; k < COUNT_OF(second) && !controller->exponential_phi; k++) {
        const Expr third = derive_by(graph, second[k], w);
        for (int i = 0; i < problem->row_count; i++) {
            bound[VAR_ROW][0] = problem->rows[i].h;
            bound[VAR_WEIGHT][0] = condition->terms[i].weight;
            import_need(problem, second[k], problem->rows[i].index, "a derivative of phi");
            import_need(problem, third, problem->rows[i].index, "a derivative of phi");
        }
    }
    bound[VAR_BARRIER][0] =
        tape_apply(problem->tape, OP_SUB, condition->H, import(problem, controller->clearance));
    Expr alpha = controller->alpha;
    for (int order = 1; order <= 2; order++) {
        alpha = derive_by(graph, alpha, graph_variable(graph, VAR_BARRIER, 0));
        import_need(problem, alpha, NO_ROW, "a derivative of alpha");
    }
}

static void import_objective(Problem *problem, const Condition *condition) {
    const Model *model = problem->model;
    Graph *graph = model->graph;
    for (int i = 0; i < problem->row_count; i++) {
        problem->bindings.slots[VAR_ROW_WEIGHT][problem->rows[i].index] =
            condition->terms[i].weight;
        problem->bindings.slots[VAR_ROW_ACTIVE][problem->rows[i].index] = ONE;
    }
    import_need(problem, model->controller.objective, NO_ROW, "the objective");
    for (int i = 0; i < problem->row_count; i++) {
        const char *what = "a derivative of the objective";
        const Expr gradient =
            derive_by(graph, model->controller.objective,
                      graph_variable(graph, VAR_ROW_WEIGHT, problem->rows[i].index));
        import_need(problem, gradient, NO_ROW, what);
        for (int j = 0; j < problem->row_count; j++) {
            const Expr weight = graph_variable(graph, VAR_ROW_WEIGHT, problem->rows[j].index);
            import_need(problem, derive_by(graph, gradient, weight), NO_ROW, what);
        }
        for (int k = 0; k <= model->input_count; k++) {
            import_need(problem, derive_along(model->motions[k], gradient), NO_ROW, what);
        }
    }
}

void import_other_needs(Problem *problem) {
    const Model *model = problem->model;
    for (int i = 0; i < model->constraint_count; i++) {
        const Constraint *constraint = &model->constraints[i];
        for (int slot = 0; slot < starting_rows(model, constraint); slot++) {
            const int row = constraint->first_row + slot;
            bind_row(problem, constraint, slot);
            if (constraint->soft) {
                import_soft_row(problem, constraint, row);
            } else if (is_adaptive(problem)) {
                import_need(problem, constraint->weight, row, "the weight");
                import_weight_law(problem, constraint, row);
            }
        }
    }
    /* The greatest weights come first, since a counterexample is looked for there. */
    const Condition *conditions[] = {problem->conditions, &problem->adapted};
    for (int i = 0; i < COUNT_OF(conditions) && is_adaptive(problem); i++) {
        import_shape_derivatives(problem, conditions[i]);
        if (model->controller.objective != NO_EXPR) {
            import_objective(problem, conditions[i]);
        }
    }
}
