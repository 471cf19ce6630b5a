/* Everything that a step computes from the spec's expressions, each of which must have a value in
 * the real type. */
#include "verify/claims/problem.h"

Slot add_need(Problem *problem, Slot slot, int row, const char *what) {
    const Step *step = &problem->tape->steps[slot];
    if (step->op != OP_CONSTANT || magnitude(step->value) > problem->tape->largest / HEADROOM) {
        *APPEND(problem->model->context->arena, problem->needs, problem->need_count) =
            (Need){slot, row, what, false};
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

/* The step takes a condition's value at inputs up to their bounds. */
static void add_reach(Problem *problem, Slot gain, int input, int row) {
    const Slot bounds[] = {problem->lows[input], problem->highs[input]};
    for (int i = 0; i < COUNT_OF(bounds) && gain != ZERO; i++) {
        add_need(problem, tape_apply(problem->tape, OP_MUL, gain, bounds[i]), row, "the rate");
    }
}

static void import_soft_row(Problem *problem, const Constraint *branch, const StepRow *values,
                            int row) {
    const Model *model = problem->model;
    import_requirements(problem, &branch->requirements, row);
    for (int stage = 0; stage + 1 < branch->stage_count; stage++) {
        import_need(problem, branch->stages[stage], row, "the value");
    }
    import_need(problem, whole_of(model, branch)->h, row, "the value");
    import_alpha(problem, import_need(problem, values->h, row, "the value"), row);
    const Expr *const lists[] = {values->rates, values->settle};
    for (int i = 0; i < COUNT_OF(lists) && lists[i]; i++) {
        import_need(problem, lists[i][0], row, "the rate");
        for (int j = 0; j < model->input_count; j++) {
            add_reach(problem, import_need(problem, lists[i][1 + j], row, "the rate"), j, row);
        }
    }
}

static void import_weight_law(Problem *problem, const ActiveRow *row) {
    const int width = 1 + problem->model->input_count;
    bind_row(problem, row->branch, row->slot);
    import_need(problem, row->branch->weight, row->index, "the weight");
    const int first = problem->need_count;
    for (int k = 0; k < width * width; k++) {
        import_need(problem, row->values->slopes[k], row->index, "the second derivative");
    }
    for (int i = first; i < problem->need_count; i++) {
        problem->needs[i].curvature = true;
    }
    for (int k = 0; row->values->target_rates && k < width; k++) {
        import_need(problem, row->values->target_rates[k], row->index, "the weight's rate");
    }
}

/* b has the square of what each input can add, in `static` too. */
static void add_squares(Problem *problem, const Condition *barrier) {
    Tape *tape = problem->tape;
    const Slot half = tape_constant(tape, exactly(0.5)), two = tape_constant(tape, exactly(2));
    add_need(problem, tape_apply(tape, OP_POW, problem->smoothing, two), NO_ROW, "'smoothing'");
    add_need(problem, barrier->rates[0], NO_ROW, "the rate of H");
    for (int j = 0; j < problem->model->input_count; j++) {
        const Slot range = tape_apply(tape, OP_SUB, problem->highs[j], problem->lows[j]);
        const Slot reach =
            tape_apply(tape, OP_MUL, tape_apply(tape, OP_MUL, half, range), barrier->rates[1 + j]);
        add_need(problem, tape_apply(tape, OP_POW, reach, two), NO_ROW, "the rate of H");
    }
}

/* The derivatives of phi and alpha that only the weights' law needs. */
static void import_shape_derivatives(Problem *problem, const Condition *condition) {
    const Controller *controller = &problem->model->controller;
    Graph *graph = problem->model->graph;
    Slot *const *bound = problem->bindings.slots;
    for (const char *const *by = phi_partials(problem->model); *by && !controller->exponential_phi;
         by++) {
        const Expr partial = phi_partial(problem->model, *by);
        for (int i = 0; i < problem->row_count; i++) {
            bound[VAR_ROW][0] = problem->rows[i].h;
            bound[VAR_WEIGHT][0] = condition->terms[i].weight;
            import_need(problem, partial, problem->rows[i].index, "a derivative of phi");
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

/* Among all of the filter's rows, the private ones too. */
static int position_of(const ActiveRow *row) {
    return row->branch->first_row + row->slot;
}

static void import_objective(Problem *problem, const Condition *condition) {
    const Model *model = problem->model;
    Graph *graph = model->graph;
    for (int i = 0; i < problem->row_count; i++) {
        problem->bindings.slots[VAR_ROW_WEIGHT][position_of(&problem->rows[i])] =
            condition->terms[i].weight;
        problem->bindings.slots[VAR_ROW_ACTIVE][position_of(&problem->rows[i])] = ONE;
    }
    import_need(problem, model->controller.objective, NO_ROW, "the objective");
    for (int i = 0; i < problem->row_count; i++) {
        const char *what = "a derivative of the objective";
        const Expr gradient =
            derive_by(graph, model->controller.objective,
                      graph_variable(graph, VAR_ROW_WEIGHT, position_of(&problem->rows[i])));
        import_need(problem, gradient, NO_ROW, what);
        for (int j = 0; j < problem->row_count; j++) {
            const Expr weight =
                graph_variable(graph, VAR_ROW_WEIGHT, position_of(&problem->rows[j]));
            import_need(problem, derive_by(graph, gradient, weight), NO_ROW, what);
        }
        for (int k = 0; k <= model->input_count; k++) {
            import_need(problem, derive_along(model->motions[k], gradient), NO_ROW, what);
        }
    }
}

static void import_fixed_values(Problem *problem) {
    const Model *model = problem->model;
    for (int i = 0; i < problem->axis_count; i++) {
        const Axis *axis = &problem->axes[i];
        add_need(problem, problem->bindings.slots[axis->kind][axis->index], NO_ROW, axis->name);
    }
    for (const StepSetting *each = method_settings(model); each->field; each++) {
        import_need(problem, each->value, NO_ROW, "a setting");
    }
    const Expr *matrix = is_adaptive(problem) ? model->controller.gain_matrix : NULL;
    for (int i = 0; matrix && i < model->row_count * model->row_count; i++) {
        import_need(problem, matrix[i], NO_ROW, "the gain matrix");
    }
}

void import_other_needs(Problem *problem) {
    const Model *model = problem->model;
    import_fixed_values(problem);
    for (int i = 0; i < model->branch_count; i++) {
        const Constraint *branch = &model->branches[i];
        for (int slot = 0; slot < starting_rows(model, branch) && branch->soft; slot++) {
            bind_row(problem, branch, slot);
            import_soft_row(problem, branch, &problem->values[i],
                            whole_of(model, branch)->first_row + slot);
        }
    }
    for (int i = 0; i < problem->condition_count; i++) {
        const Condition *condition = &problem->conditions[i];
        for (int j = 0; j < model->input_count; j++) {
            add_reach(problem, condition->rates[1 + j], j,
                      condition->row ? condition->row->index : NO_ROW);
        }
    }
    if (is_consolidated(model)) {
        add_squares(problem, problem->conditions);
    }
    for (int i = 0; i < problem->row_count && is_adaptive(problem); i++) {
        import_weight_law(problem, &problem->rows[i]);
    }
    /* The greatest weights come first, since a counterexample is looked for there. */
    const Condition *conditions[] = {problem->conditions, &problem->adapted};
    for (int i = 0; i < COUNT_OF(conditions) && is_adaptive(problem); i++) {
        import_shape_derivatives(problem, conditions[i]);
        add_squares(problem, conditions[i]);
        if (model->controller.objective != NO_EXPR) {
            import_objective(problem, conditions[i]);
        }
    }
}
